"""Identical cells, state by state: how many are lit, and for how long."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.birth import BirthChain
from relibench.domain.cells.methods.solver import NotExact, like_intensities
from relibench.domain.cells.methods.system import build_system
from relibench.domain.cells.model.study import Study
from relibench.domain.errors import InputError
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress


@dataclass(frozen=True, eq=False)
class States:
    """State k has k cells lit. `probabilities` and `within_pulse_us` go up to n; the rest stop at n − 1."""

    pulse_us: float
    lag_us: float
    chain: BirthChain
    intensities_per_us: Floats
    all_lit: Probability
    probabilities: Floats
    within_pulse_us: Floats
    unlimited_us: Floats


def like_states(study: Study, progress: Progress) -> States:
    """Or `InputError`, if the cells are not identical."""
    try:
        intensities, lag = like_intensities(build_system(study.group, study.sample, progress))
    except NotExact as reason:
        raise InputError(
            f"these cells do not form a birth chain: {reason}. That takes one exponential distribution, "
            "with no priming or with priming by number of lit cells"
        ) from None
    chain, time = BirthChain.of_cells(intensities, progress), max(study.pulse_us - lag, 0)
    all_lit = chain.probability(time)
    within, unlimited = chain.times_in_states(time), 1 / chain.rates_per_us
    within[0] += min(lag, study.pulse_us)
    unlimited[0] += lag
    probabilities = np.append(chain.state_probabilities(time), all_lit.value)
    within = np.append(within, chain.time_after_last(time))
    return States(study.pulse_us, lag, chain, intensities, all_lit, probabilities, within, unlimited)

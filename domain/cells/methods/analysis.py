"""A group's answer, by the fastest method that is exact for it, or else by simulation."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.methods.answer import Answer
from relibench.domain.cells.methods.bounds import slower_delay
from relibench.domain.cells.methods.histogram import SmoothedHistogram, Tally
from relibench.domain.cells.methods.simulation import Runs, Simulator, simulate
from relibench.domain.cells.methods.solver import NotExact, solve_exactly
from relibench.domain.cells.methods.system import System, build_system
from relibench.domain.cells.model.study import MAX_CHAIN_CELLS, Method, Study
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

RESAMPLES = 200
_SIMULATED_RESAMPLES = 40


@dataclass(frozen=True, eq=False)
class Analysis:
    """`cell_lit` and `cell_dark` are each cell's chances at the end of the pulse, in the group's order."""

    study: Study
    system: System
    method: Method
    answer: Answer
    mean_us: float
    deviation_us: float
    cell_lit: Floats
    cell_dark: Floats
    why_simulated: str = ""

    @property
    def probability(self) -> Probability:
        """That all cells light within the pulse, with its complement."""
        return self.answer.probability

    @property
    def shortest_pulse_us(self) -> float | None:
        """For the study's target. None if the group is simulated, and the runs do not reach so far."""
        return self.answer.shortest_pulse_us


def analyse(study: Study, progress: Progress | None = None) -> Analysis:
    """The probability that the whole group lights within the pulse, its delay, and the pulse it needs.

    Unprimed and strongly primed cells cost O(1) for each law, identical cells O(n), and any other
    exponential cells n · 2^n for each cluster of up to 22. Everything else is simulated.

    `study` gives the group, pulse and target. `progress` follows the work, and can cancel it.

    >>> from relibench.domain.cells import like_cells
    >>> round(analyse(Study(group=like_cells(4, [0.05, 0.2, 0.35, 0.5]), pulse_us=10)).probability.value, 6)
    0.582751
    """
    progress = progress or Progress()
    return analyse_system(study, build_system(study.group, study.sample, progress), progress)


def analyse_system(
    study: Study, system: System, progress: Progress, most_cells: int = MAX_CHAIN_CELLS
) -> Analysis:
    try:
        solution = solve_exactly(system, progress, most_cells)
    except NotExact as reason:
        return _simulated(study, system, str(reason), progress)
    answer = Answer.of(solution.delay, solution.description, study)
    cells = solution.cell_tails(study.pulse_us)
    return Analysis(study, system, solution.method, answer, *solution.delay.moments, *cells)


def _simulated(study: Study, system: System, reason: str, progress: Progress) -> Analysis:
    progress.report(message="Simulating")
    found = simulate(Simulator(system, study.runs, study.seed), study.pulse_us, progress)
    slower = slower_delay(system, np.array(study.group.cells), progress)
    description = f"{found.runs.count:,} runs, seed {study.seed}, {study.group.clock} rule"
    answer = Answer.of(found.runs, description, study, slower)
    return Analysis(study, system, "simulation", answer, *found.runs.moments, *found.cell_tails, reason)


def bootstrap_band(analysis: Analysis, times: Floats, progress: Progress) -> Tails:
    """The 95% band of the failure probability, over samples drawn again from the measured one."""
    study, system, delay = analysis.study, analysis.system, analysis.answer.delay
    count = _SIMULATED_RESAMPLES if isinstance(delay, Runs) else RESAMPLES
    curves = []
    for index, tally in enumerate(Tally.of(study.sample).resamples(count, study.seed)):
        progress.report(index / count, "Resampling the measured delays")
        laws = tuple(
            SmoothedHistogram(tally, law.lag_us) if isinstance(law, SmoothedHistogram) else law
            for law in system.laws
        )
        again = dataclasses.replace(system, laws=laws)
        if isinstance(delay, Runs):
            # One seed for all, so that the band shows the sample's scatter and little of the runs'.
            simulator = Simulator(again, max(delay.count // 20, 100), study.seed)
            curves.append(simulate(simulator, study.pulse_us, progress.part(0, 0)).runs.tails(times)[1])
        else:
            curves.append(solve_exactly(again, progress).delay.tails(times)[1])
    low, high = np.quantile(curves, [0.025, 0.975], axis=0)
    return low, high

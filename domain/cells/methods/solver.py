"""The exact methods, where each applies, and the choice among them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.engine.chain_rates import Cluster
from relibench.domain.cells.methods.birth import BirthChain, like_cell_dark, like_cell_lit
from relibench.domain.cells.methods.chain import FullChain, cluster_of, clusters
from relibench.domain.cells.methods.delay import Delay, Rescaled, extreme
from relibench.domain.cells.methods.system import System
from relibench.domain.cells.model.study import MAX_CHAIN_CELLS, Method
from relibench.domain.progress import Progress


class NotExact(Exception):
    """A method does not apply. The message says why, as a clause."""


@dataclass(frozen=True, eq=False)
class Solution:
    method: Method
    description: str
    delay: Delay
    cell_tails: Callable[[float], Tails]


def maximum(system: System) -> Solution:
    """The group with no priming, whatever priming it has."""

    def cell_tails(time: float) -> Tails:
        found = {kind: system.alone(*kind).probability(time) for kind in system.kinds}
        each = [found[kind] for kind in zip(system.law_of.tolist(), system.speeds.tolist(), strict=True)]
        return np.array([p.value for p in each]), np.array([p.complement for p in each])

    delay = extreme(system.parts(), latest=True)
    return Solution("maximum", "latest of independent delays", delay, cell_tails)


def minimum(system: System) -> Solution:
    """The group with strong priming, whatever priming it has."""
    delay = extreme(system.parts(), latest=False)
    description = "earliest of independent delays"
    return Solution("minimum", description, delay, lambda time: delay.tails(np.full(system.count, time)))


def _chain_lag(system: System) -> float:
    if system.strong:
        raise NotExact("the first ignition lights all cells at once")
    if (lag := system.chain_lag_us) is not None:
        return lag
    if not all(system.laws[law].memoryless for law, _ in system.kinds):
        raise NotExact("the delays are not exponential")
    raise NotExact(
        "the formative lag starts again at each ignition" if system.restarts else "the lags differ"
    )


def like_intensities(system: System) -> tuple[Floats, float]:
    """The intensity of a dark cell while 0 … n − 1 are lit, and the common lag; or `NotExact`."""
    lag, count, gains = _chain_lag(system), system.count, system.gains.values
    own = system.intensities() * system.speeds
    if np.ptp(own):
        raise NotExact("the cells' distributions differ")
    if not len(gains):
        return own * system.pace, lag
    if len(system.rules.keys) or len(gains) < count * (count - 1) or np.ptp(gains) or np.ptp(system.speeds):
        raise NotExact("priming depends on which cells are lit, and not only on how many")
    return own + system.intensities() * gains[0] * np.arange(count), lag


def birth_chain(system: System, progress: Progress) -> Solution:
    intensities, lag = like_intensities(system)
    chain = BirthChain.of_cells(intensities, progress)

    def cell_tails(time: float) -> Tails:
        dark = like_cell_dark(intensities, max(time - lag, 0), progress)
        lit = 1 - dark if dark < 0.5 else like_cell_lit(chain, max(time - lag, 0))
        return np.full(system.count, lit), np.full(system.count, dark)

    description = f"birth chain of {system.count + 1:,} states"
    return Solution("birth_chain", description, Rescaled(chain, lag_us=lag), cell_tails)


def full_chain(
    system: System,
    progress: Progress,
    most_cells: int = MAX_CHAIN_CELLS,
    chains: dict[Cluster, FullChain] | None = None,
) -> Solution:
    """Clusters that do not prime each other multiply. Equal ones are solved once, and kept in `chains`."""
    lag, members = _chain_lag(system), clusters(system)
    largest = max(map(len, members))
    if largest > most_cells:
        raise NotExact(f"{largest:,} cells prime each other, and the full chain is limited to {most_cells}")
    solved = {} if chains is None else chains
    described = []
    for cells in members:
        progress.check()
        described.append(cluster := cluster_of(system, cells))
        if cluster not in solved:
            solved[cluster] = FullChain(cluster, progress)
    copies = Counter(solved[cluster] for cluster in described)

    def cell_tails(time: float) -> Tails:
        found = {chain: chain.cell_tails(max(time - lag, 0)) for chain in copies}
        lit, dark = np.empty(system.count), np.empty(system.count)
        for cells, cluster in zip(members, described, strict=True):
            lit[cells], dark[cells] = found[solved[cluster]]
        return lit, dark

    description = f"full chain of {2**largest:,} states"
    if len(members) > 1:
        description = f"full chains of {len(members):,} separate clusters, of up to {largest} cells"
    delay = Rescaled(extreme(list(copies.items()), latest=True), lag_us=lag)
    return Solution("full_chain", description, delay, cell_tails)


def solve_exactly(system: System, progress: Progress, most_cells: int = MAX_CHAIN_CELLS) -> Solution:
    """By the fastest method that is exact for the group, or `NotExact`."""
    if system.strong:
        return minimum(system)
    if not system.paced and not len(system.gains.keys):
        if system.restarts:
            raise NotExact("the restart rule ties the cells together")
        return maximum(system)
    try:
        return birth_chain(system, progress)
    except NotExact:
        return full_chain(system, progress, most_cells)

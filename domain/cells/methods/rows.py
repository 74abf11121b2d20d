"""A frame as rows of lit pixels, and the exact methods for all its rows at once.

A frame is right only if every row is, so each row may take the one above as correctly lit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relibench.domain.cells.engine.arrays import Floats, Integers, Tails
from relibench.domain.cells.engine.chain_rates import Cluster
from relibench.domain.cells.methods.birth import BirthChain, like_cell_dark
from relibench.domain.cells.methods.chain import FullChain
from relibench.domain.cells.methods.delay import Delay, Extreme, Rescaled, log_of
from relibench.domain.cells.methods.gains import reach_pitches
from relibench.domain.cells.methods.laws import CellLaw
from relibench.domain.cells.methods.solver import NotExact, Solution, full_chain
from relibench.domain.cells.methods.system import System, assemble, cell_law, pace_of
from relibench.domain.cells.model.study import Priming, Study
from relibench.domain.progress import Progress

_MOST_CLUSTER_CELLS = 14
_MOST_CLUSTERS = 1500
_PIECE_CELLS = 8
_SKETCH_SIZES = 40


@dataclass(frozen=True, eq=False)
class Rows:
    """The lit pixels in reading order. Each has a kind, which indexes `speeds`."""

    ys: Integers
    xs: Integers
    kinds: NDArray[np.uint8]
    speeds: Floats
    law: CellLaw
    priming: Priming
    restart_rule: bool

    @classmethod
    def of(cls, lit: NDArray[np.bool_], study: Study) -> Rows:
        """A pixel's pattern is 3 if the one above is lit, plus the number lit of the two beside that."""
        frame, group, law = study.frame, study.group, cell_law(study.group.law, study.sample)
        above = np.pad(lit[:-1], ((1, 0), (1, 1))).view(np.uint8)
        patterns = (3 * above[:, 1:-1] + above[:, :-2] + above[:, 2:])[lit]
        all_speeds = 1 + frame.above_gain * (np.arange(6) // 3) + frame.diagonal_gain * (np.arange(6) % 3)
        speeds = np.unique([speed for kind, speed in enumerate(all_speeds) if (patterns == kind).any()])
        kinds = np.searchsorted(speeds, all_speeds).astype(np.uint8)[patterns]
        ys, xs = np.nonzero(lit)
        return cls(ys, xs, kinds, speeds, law, group.priming, group.clock == "restart")

    @cached_property
    def starts(self) -> Integers:
        """Where each row with lit pixels begins, and then the end of the last."""
        return np.concatenate([[0], np.flatnonzero(np.diff(self.ys)) + 1, [len(self.ys)]])

    @property
    def restarts(self) -> bool:
        ageing = not self.law.memoryless or bool(self.law.lag_us)
        return self.restart_rule and ageing and self.priming.kind != "strong"

    def pace(self) -> Floats:
        """Of the longest row, by its number of lit pixels."""
        return pace_of(self.priming, self.law, int(np.diff(self.starts).max()))

    @property
    def reach(self) -> float:
        by_distance = self.priming.kind in ("distance", "distance_table")
        return reach_pitches(self.priming, 1e-17) if by_distance else 0.0

    def alone(self) -> list[Delay]:
        return [Rescaled(self.law, float(speed)) for speed in self.speeds]

    def system(self, xs: Integers, kinds: NDArray[np.uint8], progress: Progress) -> System:
        """Some pixels of one row."""
        places, law_of = np.column_stack([xs, 0 * xs]), np.zeros(len(xs), np.int64)
        return assemble(
            (self.law,), law_of, self.speeds[kinds], places, self.priming, self.restart_rule, progress
        )


@dataclass(frozen=True, eq=False)
class Solved:
    """`sketch` is a cheaper delay that is close enough to draw, and to start a search from."""

    description: str
    delay: Delay
    sketch: Delay
    pixel_dark: Callable[[float], Floats]


def solve_rows(rows: Rows, progress: Progress) -> Solved:
    """Or `NotExact`."""
    if rows.priming.kind == "strong":
        return _strong(rows)
    if rows.restarts:
        raise NotExact("the restart rule ties the cells of a row together")
    paced = (rows.pace() != 1).any()
    if not paced and rows.reach < 1:
        return independent(rows)
    if not rows.law.memoryless:
        raise NotExact("the delays are not exponential")
    if paced and len(rows.speeds) == 1:
        return _like(rows, progress)
    apart = np.flatnonzero((np.diff(rows.xs) > rows.reach) | (np.diff(rows.ys) != 0)) + 1
    return _clustered(rows, rows.starts if paced else np.concatenate([[0], apart, [len(rows.xs)]]), progress)


def independent(rows: Rows) -> Solved:
    laws = rows.alone()
    delay = Extreme(list(zip(laws, np.bincount(rows.kinds).tolist(), strict=True)), latest=True)

    def pixel_dark(time: float) -> Floats:
        return np.array([law.probability(time).complement for law in laws])[rows.kinds]

    return Solved("product over independent cells", delay, delay, pixel_dark)


class _StrongRows(Delay):
    """The latest of the rows' first ignitions. `counts` holds each row's number of pixels of each kind."""

    def __init__(self, laws: list[Delay], counts: Integers) -> None:
        self._laws, self._counts, self.typical_us = laws, counts, laws[0].typical_us

    def row_logs(self, times: Floats) -> Floats:
        """The logarithm of each row's chance of being dark."""
        logs = np.array([log_of(*law.tails(times)[::-1]) for law in self._laws])
        return np.asarray(self._counts @ np.maximum(logs, -1e4))

    def tails(self, times: Floats) -> Tails:
        logs = self.row_logs(times)
        total = log_of(-np.expm1(logs), np.exp(logs)).sum(axis=0)
        return np.exp(total), 0.0 - np.expm1(total)

    def density(self, times: Floats) -> Floats:
        logs = self.row_logs(times)
        with np.errstate(all="ignore"):
            by_kind = np.array([law.density(times) / law.tails(times)[1] for law in self._laws])
            hazards = self._counts @ by_kind
            return np.asarray(np.nan_to_num(self.tails(times)[0] * (hazards / np.expm1(-logs)).sum(axis=0)))


def _strong(rows: Rows) -> Solved:
    counts = [
        np.add.reduceat(rows.kinds == kind, rows.starts[:-1], dtype=np.int64)
        for kind in range(len(rows.speeds))
    ]
    delay = _StrongRows(rows.alone(), np.column_stack(counts))

    def pixel_dark(time: float) -> Floats:
        return np.repeat(np.exp(delay.row_logs(np.array([time]))[:, 0]), np.diff(rows.starts))

    return Solved("product over strongly primed rows", delay, delay, pixel_dark)


def _like(rows: Rows, progress: Progress) -> Solved:
    lengths = np.diff(rows.starts)
    sizes, size_of, copies = np.unique(lengths, return_inverse=True, return_counts=True)
    speed = float(rows.speeds[0])
    intensities = rows.law.intensity_per_us * speed * rows.pace()
    lag = rows.law.lag_us / speed

    def latest(counts: Integers, weights: Floats | Integers) -> Delay:
        pairs = zip(counts.tolist(), weights.tolist(), strict=True)
        parts = [
            (BirthChain.of_cells(intensities[:count], progress), weight) for count, weight in pairs if weight
        ]
        return Rescaled(Extreme(parts, latest=True), lag_us=lag)

    def pixel_dark(time: float) -> Floats:
        dark = [like_cell_dark(intensities[:size], max(time - lag, 0), progress) for size in sizes]
        return np.repeat(np.array(dark)[size_of], lengths)

    sketch = delay = latest(sizes, copies)
    if len(sizes) > _SKETCH_SIZES:
        # Each row is shared between the two nearest of a few sizes.
        nodes = np.unique(np.geomspace(sizes[0], sizes[-1], _SKETCH_SIZES).round().astype(np.int64))
        shares = [np.interp(sizes, nodes, unit) @ copies for unit in np.eye(len(nodes))]
        sketch = latest(nodes, np.array(shares))
    return Solved(f"birth chains of {len(lengths):,} rows", delay, sketch, pixel_dark)


def _clustered(rows: Rows, starts: Integers, progress: Progress) -> Solved:
    if (largest := int(np.diff(starts).max())) > _MOST_CLUSTER_CELLS:
        cause = f"{largest:,} pixels of a row prime each other, and a frame's full chains are limited to"
        raise NotExact(f"{cause} {_MOST_CLUSTER_CELLS}")
    chains: dict[Cluster, FullChain] = {}
    numbers: dict[tuple[bytes, bytes], int] = {}
    solutions: list[Solution] = []
    order = []
    # Priming by count knows no distances, so there clusters differ only in their kinds.
    gaps = np.diff(rows.xs) if rows.reach else np.zeros(len(rows.xs), np.int64)
    for first, last in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        progress.check()
        key = gaps[first : last - 1].tobytes(), rows.kinds[first:last].tobytes()
        if key not in numbers:
            if len(numbers) == _MOST_CLUSTERS:
                raise NotExact(f"the rows hold more than {_MOST_CLUSTERS:,} different clusters")
            numbers[key] = len(solutions)
            system = rows.system(rows.xs[first:last], rows.kinds[first:last], progress)
            solutions.append(full_chain(system, progress, chains=chains))
        order.append(numbers[key])
    delay = Extreme([(solutions[number].delay, n) for number, n in Counter(order).items()], latest=True)

    def pixel_dark(time: float) -> Floats:
        dark = [solution.cell_tails(time)[1] for solution in solutions]
        return np.concatenate([dark[number] for number in order])

    return Solved(f"full chains of {len(order):,} clusters", delay, delay, pixel_dark)


def slower_rows(rows: Rows, progress: Progress) -> Delay | None:
    """An exact delay that the frame's own never exceeds, as in `bounds.slower_delay`."""
    if rows.restarts or rows.pace().min() < 1:
        return None
    if not rows.law.memoryless or rows.reach < 1:
        return independent(rows).delay
    # Short pieces of adjoining pixels, each as slow as its slowest, come in few varieties.
    index = np.arange(len(rows.xs))
    opens = np.concatenate([[True], (np.diff(rows.xs) != 1) | (np.diff(rows.ys) != 0)])
    starts = np.flatnonzero((index - np.maximum.accumulate(index * opens)) % _PIECE_CELLS == 0)
    slowest = np.minimum.reduceat(rows.kinds, starts)
    varieties = np.diff(starts, append=len(index)) * len(rows.speeds) + slowest
    parts = []
    for variety, copies in zip(*np.unique(varieties, return_counts=True), strict=True):
        size, kind = divmod(int(variety), len(rows.speeds))
        piece = rows.system(np.arange(size), np.full(size, kind, np.uint8), progress)
        parts.append((full_chain(piece, progress).delay, int(copies)))
    return Extreme(parts, latest=True)

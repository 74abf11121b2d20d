"""A group as the methods see it: arrays of laws, clock speeds and gains."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relibench.domain.cells.engine.arrays import Floats, Integers
from relibench.domain.cells.methods.delay import Delay, Rescaled
from relibench.domain.cells.methods.gains import gain_at, reach_pitches
from relibench.domain.cells.methods.histogram import SmoothedHistogram, Tally
from relibench.domain.cells.methods.laws import CellLaw, parametric_law
from relibench.domain.cells.model.study import MAX_EXPLICIT_CELLS, Group, Law, Priming, Sample
from relibench.domain.errors import InputError
from relibench.domain.progress import Progress

MAX_PAIRS = 20_000_000
MAX_RESTART_CELLS = 2000
_BATCH = 128


class Lists(NamedTuple):
    """For each cell i, the entries ``starts[i]`` to ``starts[i + 1]`` of `keys` and `values`."""

    starts: Integers
    keys: Integers
    values: Floats

    @classmethod
    def of(cls, rows: Sequence[Sequence[tuple[int, float]]]) -> Lists:
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        keys = np.array([key for row in rows for key, _ in row], dtype=np.int64)
        return cls(starts, keys, np.array([value for row in rows for _, value in row], dtype=float))

    @classmethod
    def empty(cls, count: int) -> Lists:
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0))

    def row(self, cell: int) -> tuple[Integers, Floats]:
        span = slice(self.starts[cell], self.starts[cell + 1])
        return self.keys[span], self.values[span]


@dataclass(frozen=True, eq=False)
class System:
    """Cell i follows ``laws[law_of[i]]`` on a clock that starts at ``speeds[i]``. Cells count from 0.

    One of three things may then change the clocks. While k cells are lit all run `pace[k]` times faster.
    Or an ignition adds `gains` (by lit cell: whom, how much) to some speeds. Or the first of a cell's
    `rules` (a lit set as bits, a speed) that is all lit sets its speed; `gains` then says whom to check.
    """

    laws: tuple[CellLaw, ...]
    law_of: Integers
    speeds: Floats
    pace: Floats
    gains: Lists
    rules: Lists
    restart_rule: bool

    @property
    def count(self) -> int:
        return len(self.law_of)

    @property
    def strong(self) -> bool:
        return bool(np.isinf(self.pace[-1]))

    @property
    def paced(self) -> bool:
        return bool((self.pace != 1).any())

    @cached_property
    def kinds(self) -> Counter[tuple[int, float]]:
        """How many cells have each law and starting speed."""
        return Counter(zip(self.law_of.tolist(), self.speeds.tolist(), strict=True))

    @property
    def restarts(self) -> bool:
        """Whether the restart rule is in force and makes a difference."""
        ageing = any(not self.laws[law].memoryless or self.laws[law].lag_us for law, _ in self.kinds)
        return self.restart_rule and ageing and self.count > 1 and not self.strong

    @property
    def chain_lag_us(self) -> float | None:
        """The time after which the cells form a Markov chain, or None if they never do.

        A lag that all cells share is over before any can light, so it only shifts the chain.
        """
        lags = {self.laws[law].lag_us / speed for law, speed in self.kinds}
        markov = all(self.laws[law].memoryless for law, _ in self.kinds) and not self.restarts
        return lags.pop() if markov and len(lags) == 1 else None

    @property
    def only_speeds_up(self) -> bool:
        """Whether no cell can light later than it would alone."""
        return not self.restarts and self.pace.min() >= 1 and self.rules.values.min(initial=1) >= 1

    def intensities(self) -> Floats:
        """Each cell's intensity at a speed of 1."""
        return np.array([law.intensity_per_us for law in self.laws])[self.law_of]

    def alone(self, law: int, speed: float) -> Delay:
        return self.laws[law] if speed == 1 else Rescaled(self.laws[law], speed)

    def parts(self) -> list[tuple[Delay, int]]:
        """The delays that the cells would have alone, with their numbers."""
        return [(self.alone(*kind), copies) for kind, copies in self.kinds.items()]

    def with_priming_scaled(self, factor: float) -> System:
        """With every gain multiplied. Where priming slows a clock, the gain is taken in the delay."""

        def scaled(speeds: Floats) -> Floats:
            slower = 1 / (1 + factor * (1 / np.minimum(speeds, 1) - 1))
            return np.asarray(slower + factor * np.maximum(speeds - 1, 0))

        gains = self.gains._replace(values=self.gains.values * factor)
        rules = self.rules._replace(values=scaled(self.rules.values))
        if not factor:
            gains = rules = Lists.empty(self.count)
        return dataclasses.replace(self, pace=scaled(self.pace), gains=gains, rules=rules)


def cell_law(law: Law, sample: Sample) -> CellLaw:
    return SmoothedHistogram(Tally.of(sample), law.lag_us) if law.kind == "measured" else parametric_law(law)


def build_system(group: Group, sample: Sample, progress: Progress, *, primed: bool = True) -> System:
    """Or `InputError`, if the group is empty or past a limit."""
    count = len(group.cells)
    if not count:
        raise InputError("the group is empty: paint some cells, or pick a preset")
    distinct = list(dict.fromkeys(group.laws()))
    law_of = np.zeros(count, np.int64)
    for own in group.own_laws:
        law_of[np.array(own.cells) - 1] = distinct.index(own.law)
    laws = tuple(cell_law(law, sample) for law in distinct)
    priming = group.priming if primed else Priming()
    places = np.array(group.cells, dtype=np.int64)
    return assemble(laws, law_of, np.ones(count), places, priming, group.clock == "restart", progress)


def assemble(
    laws: tuple[CellLaw, ...],
    law_of: Integers,
    speeds: Floats,
    places: Integers,
    priming: Priming,
    restart_rule: bool,
    progress: Progress,
) -> System:
    """The first law is the common one."""
    count = len(law_of)
    gains = rules = Lists.empty(count)
    if priming.kind in ("distance", "distance_table"):
        gains = _distance_gains(places, priming, progress)
    elif priming.kind == "explicit" and priming.explicit:
        gains, rules = _explicit_rules(priming, [laws[law].intensity_per_us for law in law_of])
    return System(laws, law_of, speeds, pace_of(priming, laws[0], count), gains, rules, restart_rule)


def pace_of(priming: Priming, law: CellLaw, count: int) -> Floats:
    pace = np.ones(count)
    if priming.kind == "strong":
        pace[1:] = np.inf
    elif priming.kind == "count" and priming.intensities_per_us:
        listed = np.array(priming.intensities_per_us[:count]) / law.intensity_per_us
        pace[1:] = listed[np.minimum(np.arange(count - 1), len(listed) - 1)]
    return pace


def _distance_gains(places: Integers, priming: Priming, progress: Progress) -> Lists:
    # A gain below 1e-17 is lost in rounding. Large groups drop more, to keep their lists in memory.
    reach = reach_pitches(priming, 1e-17 if len(places) <= 2000 else 1e-9)
    counts, keys, values, pairs = [np.zeros(1, np.int64)], [], [], 0
    for first in range(0, len(places), _BATCH):
        progress.check()
        batch = places[first : first + _BATCH]
        boxed = (places >= batch.min(axis=0) - reach) & (places <= batch.max(axis=0) + reach)
        near = np.flatnonzero(boxed.all(axis=1))
        squares = (batch[:, :1] - places[near, 0]) ** 2 + (batch[:, 1:] - places[near, 1]) ** 2
        sources, targets = np.nonzero((squares > 0) & (squares <= reach**2))
        gains = gain_at(priming, np.sqrt(squares[sources, targets]))
        counts.append(np.bincount(sources[gains > 0], minlength=len(batch)))
        keys.append(near[targets[gains > 0]])
        values.append(gains[gains > 0])
        if (pairs := pairs + len(keys[-1])) > MAX_PAIRS:
            raise InputError(f"more than {MAX_PAIRS:,} pairs of cells prime each other: shorten the reach")
    return Lists(np.cumsum(np.concatenate(counts)), np.concatenate(keys), np.concatenate(values))


def _explicit_rules(priming: Priming, intensities: Sequence[float]) -> tuple[Lists, Lists]:
    if len(intensities) > MAX_EXPLICIT_CELLS:
        raise InputError(f"explicit intensities are limited to groups of {MAX_EXPLICIT_CELLS} cells")
    rules: list[list[tuple[int, float]]] = [[] for _ in intensities]
    watchers: list[set[int]] = [set() for _ in intensities]
    for cell, lit, intensity in sorted(priming.explicit, key=lambda entry: (-len(entry[1]), -entry[2])):
        rules[cell - 1].append((sum(1 << other - 1 for other in lit), intensity / intensities[cell - 1]))
        for other in lit:
            watchers[other - 1].add(cell - 1)
    return Lists.of([[(cell, 0.0) for cell in sorted(cells)] for cells in watchers]), Lists.of(rules)

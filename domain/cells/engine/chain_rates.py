"""The clusters of a group, and the intensities of one cluster in the form that the kernels read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relibench.domain.cells.engine.arrays import Floats, Integers
from relibench.domain.progress import Progress

_LOW_CELLS = 9


@dataclass(frozen=True)
class Cluster:
    """The values of a `System` for one cluster, with intensities for speeds. Equal clusters compare equal."""

    intensities: tuple[float, ...]
    pace: tuple[float, ...]
    gains: tuple[tuple[float, ...], ...]
    """What each lit cell (row) adds to each other cell's intensity."""
    rules: tuple[tuple[tuple[int, float], ...], ...]


def bits(count: int) -> Floats:
    """For each of the 2^count sets, a row of 0 and 1."""
    return (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(float)


class Rates:
    """See `chain_kernel` for the layout."""

    def __init__(self, cluster: Cluster, progress: Progress) -> None:
        self.count = count = len(cluster.intensities)
        self.low_cells = min(count, _LOW_CELLS)
        self.low_lit, self.high_lit = bits(self.low_cells), bits(count - self.low_cells)
        gains = np.array(cluster.gains)
        self.offsets = self.high_lit @ gains[self.low_cells :]
        self.rows = np.empty(self.offsets.shape, np.int64)
        self.exits = np.zeros((len(self.high_lit), len(self.low_lit)))
        tables: list[Floats] = []
        for cell in range(count):
            progress.check()
            table, rows = self._table(cluster, cell, self.low_lit @ gains[: self.low_cells, cell], progress)
            self.rows[:, cell] = rows + sum(map(len, tables))
            tables.append(table)
            if cell < self.low_cells:
                self.exits += (table[rows] + self.offsets[:, cell, None]) * self.low_dark[cell]
            else:
                dark = self.high_lit[:, cell - self.low_cells] == 0
                self.exits[dark] += table[rows[dark]] + self.offsets[dark, cell, None]
        self.table = np.concatenate(tables)
        self.fastest = float(self.exits.max())
        self.slowest = float(self.exits.ravel()[:-1].min())

    @cached_property
    def low_dark(self) -> Floats:
        return np.ascontiguousarray(1 - self.low_lit.T)

    def _table(
        self, cluster: Cluster, cell: int, gained: Floats, progress: Progress
    ) -> tuple[Floats, Integers]:
        """A cell's distinct rows of intensities, and which one each block uses."""
        own, rules = cluster.intensities[cell], cluster.rules[cell]
        highs, lows = np.arange(len(self.high_lit)), np.arange(len(self.low_lit))
        if set(cluster.pace) != {1.0}:
            lit = np.arange(self.count - self.low_cells + 1)[:, None] + np.bitwise_count(lows)
            return own * np.append(cluster.pace, 0)[lit], np.bitwise_count(highs).astype(np.int64)
        watched = np.bitwise_or.reduce([0, *(mask for mask, _ in rules)]) >> self.low_cells
        patterns, rows = np.unique(highs & watched, return_inverse=True)
        table = np.tile(own + gained, (len(patterns), 1))
        for mask, intensity in reversed(rules):
            progress.check()
            high, low = divmod(mask, len(lows))
            table[np.ix_(patterns & high == high, lows & low == low)] = intensity
        return table, rows

    def marginals(self, by_low: np.ndarray, by_high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From sums over states by their low and by their high bits: each cell's lit and dark share."""
        # Not by matrix products, whose library keeps threads spinning on the cores that the kernels need.
        low, high = (
            np.einsum("...s,ks->...k", *pair) for pair in zip((by_low, by_high), self._flags, strict=True)
        )
        (low_lit, low_dark), (high_lit, high_dark) = np.split(low, 2, axis=-1), np.split(high, 2, axis=-1)
        return np.concatenate([low_lit, high_lit], axis=-1), np.concatenate([low_dark, high_dark], axis=-1)

    @cached_property
    def _flags(self) -> list[Floats]:
        return [np.ascontiguousarray(np.vstack([lit.T, 1 - lit.T])) for lit in (self.low_lit, self.high_lit)]

"""Any layout of exponential cells, exactly: the chain of 2^n states."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache

import numpy as np

from relibench.domain.cells.engine.arrays import Floats, Integers, Tails
from relibench.domain.cells.engine.chain_contours import Contours, chain_moments
from relibench.domain.cells.engine.chain_rates import Cluster, Rates
from relibench.domain.cells.engine.chain_steps import CELLS, DARK, DENSITY, LIT, Steps
from relibench.domain.cells.methods.delay import Delay
from relibench.domain.cells.methods.system import System
from relibench.domain.progress import Progress

# About where the contours for a whole curve become cheaper than the steps.
_STIFF_STEPS = 3000
_EARLY_STEPS = 400
_MOST_STEPS = 6000
_KEPT_FROM_CELLS = 15


class _Work:
    """What has been computed for a cluster so far. Jobs take turns at it."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster, self._lock, self._ready = cluster, threading.Lock(), False

    @contextmanager
    def turn(self, progress: Progress) -> Iterator[_Work]:
        while not self._lock.acquire(timeout=0.05):
            progress.check()
        try:
            progress.check()
            if not self._ready:
                rates = Rates(self._cluster, progress)
                self.moments = mean, deviation = chain_moments(rates, progress)
                self.steps, self.contours = Steps(rates), Contours(rates, mean)
                stiff = self.steps.needed(mean + 20 * deviation) > _STIFF_STEPS
                # A pulse far beyond the target is cheaper by one contour than by thousands of large steps.
                large = rates.count >= _KEPT_FROM_CELLS
                self._most_steps = self.steps.needed(mean + 30 * deviation) if large else _MOST_STEPS
                if stiff:
                    self._most_steps = _EARLY_STEPS
                self._ready = True
            yield self
        finally:
            self._lock.release()

    def stepped(self, time: float) -> bool:
        return self.steps.needed(time) <= self._most_steps


# A large cluster takes seconds, and a new pulse or target should not start it again.
_kept_work = lru_cache(maxsize=2)(_Work)


def forget_chains() -> None:
    """Free the large chains that are kept for further edits."""
    _kept_work.cache_clear()


class FullChain(Delay):
    """The time to light one cluster of up to 22 cells.

    Uniformisation costs n · 2^n for each step, and takes about (fastest rate × time) steps. Past 3,000
    steps, as under very strong priming, the Laplace transform is inverted instead. Memory is about
    40 · 2^n bytes.
    """

    def __init__(self, cluster: Cluster, progress: Progress) -> None:
        self._work = (_kept_work if len(cluster.intensities) >= _KEPT_FROM_CELLS else _Work)(cluster)
        self._progress = progress
        self.typical_us = self.moments[0]

    @cached_property
    def moments(self) -> tuple[float, float]:
        with self._work.turn(self._progress) as work:
            return work.moments

    def _values(self, times: Floats) -> Floats:
        values, progress = np.empty((len(times), CELLS)), self._progress
        with self._work.turn(progress) as work:
            for index in np.argsort(-times):
                progress.check()
                if work.stepped(time := float(times[index])):
                    values[index] = work.steps.values(time, progress)[:CELLS]
                else:
                    values[index] = work.contours.group(time, progress)[0]
        return values

    def tails(self, times: Floats) -> Tails:
        values = self._values(times)
        return _from_smaller_tail(values[:, LIT], values[:, DARK])

    def density(self, times: Floats) -> Floats:
        return self._values(times)[:, DENSITY]

    def relative_error(self, time: float) -> float:
        with self._work.turn(self._progress) as work:
            return 0.0 if work.stepped(time) else work.contours.group(time, self._progress)[1]

    def cell_tails(self, time: float) -> Tails:
        progress = self._progress
        with self._work.turn(progress) as work:
            stepped = work.stepped(time)
            values = (
                work.steps.values(time, progress)[CELLS:] if stepped else work.contours.cells(time, progress)
            )
        return _from_smaller_tail(*np.split(values, 2))


def _from_smaller_tail(lit: Floats, dark: Floats) -> Tails:
    """The larger tail from the smaller, so that rounding cannot carry it past 1."""
    return np.where(lit > dark, 1 - dark, lit), np.where(lit > dark, dark, 1 - lit)


def clusters(system: System) -> list[Integers]:
    """The sets of cells that prime each other, directly or through others."""
    if system.paced:
        return [np.arange(system.count)]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    gains = system.gains
    links = csr_array((np.ones(len(gains.keys)), gains.keys, gains.starts), (system.count, system.count))
    labels = connected_components(links, connection="weak")[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def cluster_of(system: System, cells: Integers) -> Cluster:
    unit = system.intensities()[cells]
    gains, rules = np.zeros((len(cells), len(cells))), []
    for place, cell in enumerate(cells):
        targets, values = system.gains.row(cell)
        gains[place, np.searchsorted(cells, targets)] = values
        masks, speeds = system.rules.row(cell)
        masks = (masks[:, None] >> cells & 1) @ (1 << np.arange(len(cells)))
        rules.append(tuple(zip(masks.tolist(), (speeds * unit[place]).tolist(), strict=True)))
    return Cluster(
        tuple((unit * system.speeds[cells]).tolist()),
        tuple(system.pace[: len(cells)].tolist()),
        tuple(map(tuple, (gains * unit).tolist())),
        tuple(rules),
    )

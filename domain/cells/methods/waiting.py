"""A pulse that waits for the k-th ignition and then holds, where that can be solved exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.methods.birth import BirthChain
from relibench.domain.cells.methods.delay import Delay, Rescaled, log_of
from relibench.domain.cells.methods.quadrature import integrate
from relibench.domain.cells.methods.solver import NotExact, like_intensities, minimum
from relibench.domain.cells.methods.system import System
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

_LEVELS = (1e-30, 1e-12, 1e-6, 1e-3, 0.1, 0.5)


class OrderStatistic(Delay):
    """The k-th shortest of n independent delays with one law."""

    def __init__(self, law: Delay, rank: int, count: int) -> None:
        self._law, self._before, self._after = law, rank - 1, count - rank
        self.typical_us = law.typical_us

    def tails(self, times: Floats) -> Tails:
        lit, dark = self._law.tails(times)
        a, b = self._before + 1, self._after + 1
        return (
            np.where(lit < 0.5, special.betainc(a, b, lit), special.betaincc(b, a, dark)),
            np.where(lit < 0.5, special.betaincc(a, b, lit), special.betainc(b, a, dark)),
        )

    def density(self, times: Floats) -> Floats:
        lit, dark = self._law.tails(times)
        logs = special.xlogy(self._before, lit) + special.xlogy(self._after, dark)
        with np.errstate(invalid="ignore"):
            weights = np.exp(logs - special.betaln(self._before + 1, self._after + 1))
            return np.asarray(weights * self._law.density(times))


@dataclass(frozen=True, eq=False)
class Waiting:
    """`awaited` is the time of the k-th ignition.

    ``rest(times, windows)`` gives the chances that all other cells light, and that they do not, within
    a window that opens at that ignition.
    """

    awaited: Delay
    rest: Callable[[Floats, Floats], Tails]
    longest_us: float

    @cached_property
    def _edges(self) -> Floats:
        levels = [Probability(each, 1 - each) for each in _LEVELS]
        levels += [Probability(1 - each, each) for each in _LEVELS]
        return np.minimum([0, *map(self.awaited.quantile, levels), math.inf], self.longest_us)

    def is_integrable(self) -> bool:
        """A density with a pole, or a law with some probability at time 0, defeats the quadrature."""
        found = integrate(self.awaited.density, self._edges)[0]
        return math.isclose(found, self.awaited.probability(self.longest_us).value, rel_tol=1e-9)

    def all_lit(self, hold_us: float) -> Probability:
        def both(times: Floats) -> Floats:
            windows = np.minimum(hold_us, self.longest_us - times)
            densities = np.nan_to_num(self.awaited.density(times), posinf=0.0)
            return np.asarray(densities * np.array(self.rest(times, windows)))

        lit, dark = integrate(both, [*self._edges, max(self.longest_us - hold_us, 0)])
        dark += self.awaited.probability(self.longest_us).complement
        if dark < 0.5:
            return Probability(float(1 - dark), float(dark))
        return Probability(float(lit), float(1 - lit))

    def mean_pulse_us(self, hold_us: float) -> float:
        edges = np.minimum(self._edges, max(self.longest_us - hold_us, 0))
        return min(hold_us, self.longest_us) + float(integrate(lambda t: self.awaited.tails(t)[1], edges)[0])


def exact_waiting(system: System, ignitions: int, longest_us: float, progress: Progress) -> Waiting | None:
    """For strongly primed cells, unprimed cells with one law, and the birth chain."""
    others = system.count - ignitions

    def none_left(times: Floats, windows: Floats) -> Tails:
        return np.ones(len(times)), np.zeros(len(times))

    if system.strong:
        found = Waiting(minimum(system).delay, none_left, longest_us)
    elif not (system.paced or len(system.gains.keys) or system.restarts) and len(system.kinds) == 1:
        law = system.parts()[0][0]

        def independent(times: Floats, windows: Floats) -> Tails:
            progress.check()
            (lit, dark), (lit_later, dark_later) = law.tails(times), law.tails(times + windows)
            gained = np.maximum(np.where(lit < 0.5, lit_later - lit, dark - dark_later), 0)
            alive = np.maximum(dark, 1e-305)
            logs = others * log_of(gained / alive, np.minimum(dark_later / alive, 1))
            return np.exp(logs), -np.expm1(logs)

        awaited = OrderStatistic(law, ignitions, system.count)
        found = Waiting(awaited, independent if others else none_left, longest_us)
    else:
        try:
            intensities, lag = like_intensities(system)
        except NotExact:
            return None
        before, after = np.split(BirthChain.of_cells(intensities, progress).rates_per_us, [ignitions])

        def chained(times: Floats, windows: Floats) -> Tails:
            distinct, index = np.unique(windows, return_inverse=True)
            lit, dark = BirthChain(after, progress).tails(distinct)
            return lit[index], dark[index]

        first = Rescaled(BirthChain(before, progress), lag_us=lag)
        found = Waiting(first, chained if others else none_left, longest_us)
    return found if found.is_integrable() else None

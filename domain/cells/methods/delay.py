"""A random delay, of one cell or of a group, and the delays that are built from others."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.methods.quadrature import integrate
from relibench.domain.numbers import Probability

_SMALLEST = 5e-324


def log_of(value: Floats, complement: Floats) -> Floats:
    """The logarithm of a probability, accurate also near 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement), np.log(value))


class Delay(ABC):
    """A distribution on times from 0, with full relative accuracy in both tails."""

    typical_us: float
    """Any positive time in the body of the distribution, where searches begin."""

    @abstractmethod
    def tails(self, times: Floats) -> Tails: ...

    @abstractmethod
    def density(self, times: Floats) -> Floats: ...

    def relative_error(self, time: float) -> float:
        """An estimate for the smaller tail, from a method that can lose digits; otherwise 0."""
        return 0.0

    def probability(self, time: float) -> Probability:
        lit, dark = self.tails(np.array([float(time)]))
        return Probability(float(lit[0]), float(dark[0]))

    def quantile(self, level: Probability, start: float | None = None, stride: float = 1.2) -> float:
        """The shortest time that reaches a probability: Brent's method on the logarithm of the odds."""
        wanted = math.log(level.value) - math.log(level.complement)

        @cache
        def excess(time: float) -> float:
            found = self.probability(time)
            return math.log(found.value + _SMALLEST) - math.log(found.complement + _SMALLEST) - wanted

        # Short strides first, because the full chain's work grows with the latest time asked for.
        near = far = start or self.typical_us
        stride = stride if excess(near) < 0 else 1 / stride
        while (excess(far) < 0) == (stride > 1):
            if not 1e-280 < far < 1e280:
                return 0.0 if stride < 1 else math.inf
            further = far * stride
            if stride > 1 and excess(far) > excess(near):
                aim = far - excess(far) * (far - near) / (excess(far) - excess(near))
                further = min(further, 1.02 * aim)
            near, far, stride = far, further, min(max(stride**1.25, 1e-3), 1e3)
        return float(brentq(excess, near, far, xtol=_SMALLEST, rtol=1e-14, maxiter=500))

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and deviation."""
        return self._integrated_moments()

    def _integrated_moments(self) -> tuple[float, float]:
        """By integrating each tail outwards from the median so that none cancels."""
        median = self.quantile(Probability(0.5, 0.5))
        width = self.quantile(Probability(0.9, 0.1), median) - median or self.typical_us * 1e-13

        def tail(side: int, offsets: Floats) -> Floats:
            beyond = self.tails(np.maximum(median + side * offsets, 0))[side > 0]
            return np.array([beyond, 2 * offsets * beyond])

        edges = [0.0, width]
        while self.probability(median + edges[-1]).complement * (edges[-1] / width) ** 2 > 1e-13:
            edges.append(1.5 * edges[-1])
        above = integrate(lambda offsets: tail(1, offsets), edges)
        below = integrate(
            lambda offsets: tail(-1, offsets), np.minimum([0, *width * 2.0 ** np.arange(60), median], median)
        )
        shift = float(above[0] - below[0])
        return median + shift, math.sqrt(max(above[1] + below[1] - shift**2, 0))


class Rescaled(Delay):
    """Another delay on a faster clock, and then after a lag."""

    def __init__(self, inner: Delay, speed: float = 1.0, lag_us: float = 0.0) -> None:
        self._inner, self._speed, self._lag_us = inner, speed, lag_us
        self.typical_us = lag_us + inner.typical_us / speed

    def _own(self, times: Floats) -> Floats:
        return np.maximum(times - self._lag_us, 0) * self._speed

    def tails(self, times: Floats) -> Tails:
        return self._inner.tails(self._own(times))

    def density(self, times: Floats) -> Floats:
        return np.where(times < self._lag_us, 0, self._inner.density(self._own(times)) * self._speed)

    def relative_error(self, time: float) -> float:
        return self._inner.relative_error(max(time - self._lag_us, 0) * self._speed)

    @cached_property
    def moments(self) -> tuple[float, float]:
        mean, deviation = self._inner.moments
        return self._lag_us + mean / self._speed, deviation / self._speed


class Extreme(Delay):
    """The latest, or the earliest, of independent delays. Each part comes with its number of copies."""

    def __init__(self, parts: Sequence[tuple[Delay, float]], *, latest: bool) -> None:
        self._parts, self._order = parts, 1 if latest else -1
        self.typical_us = (max if latest else min)(part.typical_us for part, _ in parts)

    def _logs(self, times: Floats) -> Floats:
        """For each part, the logarithm of the tail that multiplies."""
        both = np.array([part.tails(times)[:: self._order] for part, _ in self._parts])
        return log_of(both[:, 0], both[:, 1])

    def _total(self, logs: Floats) -> Floats:
        return np.asarray((np.array([[copies] for _, copies in self._parts]) * logs).sum(axis=0))

    def tails(self, times: Floats) -> Tails:
        total = self._total(self._logs(times))
        every, not_every = np.exp(total), 0.0 - np.expm1(total)
        return (every, not_every) if self._order == 1 else (not_every, every)

    def density(self, times: Floats) -> Floats:
        logs = self._logs(times)
        total = self._total(logs)
        with np.errstate(invalid="ignore"):
            terms = [
                copies * part.density(times) * np.exp(total - log)
                for (part, copies), log in zip(self._parts, logs, strict=True)
            ]
        return np.asarray(np.nansum(terms, axis=0))

    def relative_error(self, time: float) -> float:
        whole = self.probability(time)
        if whole.value < 0.5 or not whole.complement:
            return max(part.relative_error(time) for part, _ in self._parts)
        errors = (
            n * part.relative_error(time) * part.probability(time).complement for part, n in self._parts
        )
        return sum(errors) / whole.complement


def extreme(parts: Sequence[tuple[Delay, float]], *, latest: bool) -> Delay:
    """`Extreme`, but a lone delay stays itself and keeps its closed-form moments."""
    return parts[0][0] if len(parts) == 1 == parts[0][1] else Extreme(parts, latest=latest)

"""Strong priming and none, and the simple distributions that stand in for them."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.methods.delay import Delay, extreme
from relibench.domain.cells.methods.laws import Exponential, Lognormal, Weibull, weibull_log_spread
from relibench.domain.cells.methods.simulation import span
from relibench.domain.cells.methods.system import System
from relibench.domain.progress import Progress


class Gumbel(Delay):
    """The law of a maximum. Unlike a real delay, it leaves some probability at time 0."""

    def __init__(self, mean_us: float, deviation_us: float) -> None:
        self.scale_us = deviation_us * math.sqrt(6) / math.pi
        self.mode_us, self.typical_us = mean_us - np.euler_gamma * self.scale_us, mean_us

    def _intensity(self, times: Floats) -> Floats:
        return np.exp(np.minimum((self.mode_us - times) / self.scale_us, 700))

    def tails(self, times: Floats) -> Tails:
        return np.exp(-self._intensity(times)), -np.expm1(-self._intensity(times))

    def density(self, times: Floats) -> Floats:
        return self._intensity(times) * np.exp(-self._intensity(times)) / self.scale_us


@dataclass(frozen=True, eq=False)
class Approximation:
    """`error` is the largest difference from the true distribution function."""

    key: str
    delay: Delay
    parameters: dict[str, float]
    error: float


@dataclass(frozen=True, eq=False)
class Extremity:
    latest: bool
    delay: Delay
    approximations: tuple[Approximation, ...]


def extremity(system: System, progress: Progress, *, latest: bool) -> Extremity:
    """The maximum or the minimum of the cells' own delays, with laws matched to its mean and deviation."""
    exact = extreme(system.parts(), latest=latest)
    mean, deviation = exact.moments
    spread = max(math.log1p((deviation / mean) ** 2), 1e-28)
    matched: list[tuple[str, Delay, dict[str, float]]] = []
    if latest:
        a, sigma = math.log(mean) - spread / 2, math.sqrt(spread)
        matched.append(("lognormal", Lognormal(sigma, math.exp(a)), {"a": a, "sigma": sigma}))
        gumbel = Gumbel(mean, max(deviation, 1e-14 * mean))
        matched.append(("gumbel", gumbel, {"mode": gumbel.mode_us, "scale": gumbel.scale_us}))
    else:
        shape = math.exp(brentq(lambda log: weibull_log_spread(math.exp(log)) - spread, -4, 40, xtol=1e-14))
        scale = mean / math.gamma(1 + 1 / shape)
        matched.append(("weibull", Weibull(shape, scale), {"shape": shape, "scale": scale}))
    means: Counter[float] = Counter()
    for part, copies in system.parts():
        means[part.moments[0]] += copies
    memoryless = extreme([(Exponential(1 / each), copies) for each, copies in means.items()], latest=latest)
    matched.append(("exponential", memoryless, {}))
    approximations = []
    for key, delay, parameters in matched:
        progress.check()
        approximations.append(Approximation(key, delay, parameters, _largest_difference(exact, delay)))
    return Extremity(latest, exact, tuple(approximations))


def _largest_difference(one: Delay, other: Delay) -> float:
    """The greatest gap between two distribution functions, by closing in on the peaks."""
    first, last = span(one, 1e-5, 1e-5)
    # Even steps miss the start of a very skewed law, and steps in the logarithm miss a narrow one.
    offsets = np.concatenate([np.linspace(0, 1, 300), np.geomspace(1e-30, 1, 300)])
    times = np.unique(np.concatenate([first + (last - first) * offsets, np.linspace(0, first, 20)]))
    gaps = one.tails(times)[0] - other.tails(times)[0]
    largest = 0.0
    for sign in (1, -1):
        near, signed = times, sign * gaps
        for _ in range(4):
            peak = int(signed.argmax())
            largest = max(largest, float(signed[peak]))
            near = np.linspace(near[max(peak - 1, 0)], near[min(peak + 1, len(near) - 1)], 21)
            signed = sign * (one.tails(near)[0] - other.tails(near)[0])
    return largest

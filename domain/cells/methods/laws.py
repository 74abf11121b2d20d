"""The laws of one cell's delay: tails, density, moments and random draws."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy import special

from relibench.domain.cells.engine.arrays import Floats, Tails
from relibench.domain.cells.methods.delay import Delay, log_of
from relibench.domain.cells.model.study import Law

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class CellLaw(Delay):
    """A random wait after a formative lag. The private methods see only the wait."""

    memoryless = False

    def __init__(self, lag_us: float, mean_wait_us: float, deviation_us: float) -> None:
        self.lag_us, self._deviation_us = lag_us, deviation_us
        self.typical_us = lag_us + mean_wait_us
        self.intensity_per_us = 1 / mean_wait_us
        """What a primed intensity is compared with, to give the speed of the cell's clock."""

    @abstractmethod
    def _tails(self, waits: Floats) -> Tails: ...

    @abstractmethod
    def _log_density(self, waits: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats: ...

    def tails(self, times: Floats) -> Tails:
        with np.errstate(divide="ignore", over="ignore"):
            return self._tails(np.maximum(times - self.lag_us, 0))

    def log_density(self, times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            logs = self._log_density(np.maximum(times - self.lag_us, 0))
        return np.where((times < self.lag_us) | np.isnan(logs), -np.inf, logs)

    def log_survival(self, times: Floats) -> Floats:
        return log_of(*self.tails(times)[::-1])

    def density(self, times: Floats) -> Floats:
        return np.exp(self.log_density(times))

    def draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        waits = self._draw(random, size)
        return waits + self.lag_us if self.lag_us else waits

    @cached_property
    def moments(self) -> tuple[float, float]:
        return self.typical_us, self._deviation_us


class Exponential(CellLaw):
    memoryless = True

    def __init__(self, intensity_per_us: float, lag_us: float = 0.0) -> None:
        super().__init__(lag_us, 1 / intensity_per_us, 1 / intensity_per_us)
        self.intensity_per_us = intensity_per_us

    def _tails(self, waits: Floats) -> Tails:
        return -np.expm1(-self.intensity_per_us * waits), np.exp(-self.intensity_per_us * waits)

    def _log_density(self, waits: Floats) -> Floats:
        return math.log(self.intensity_per_us) - self.intensity_per_us * waits

    def log_survival(self, times: Floats) -> Floats:
        return -self.intensity_per_us * np.maximum(times - self.lag_us, 0)

    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return random.exponential(1 / self.intensity_per_us, size)


class Gamma(CellLaw):
    def __init__(self, shape: float, scale_us: float, lag_us: float = 0.0) -> None:
        super().__init__(lag_us, shape * scale_us, math.sqrt(shape) * scale_us)
        self._shape, self._scale = shape, scale_us

    def _tails(self, waits: Floats) -> Tails:
        x = waits / self._scale
        return special.gammainc(self._shape, x), special.gammaincc(self._shape, x)

    def _log_density(self, waits: Floats) -> Floats:
        x = waits / self._scale
        logs: Floats = special.xlogy(self._shape - 1, x) - x
        return logs - math.lgamma(self._shape) - math.log(self._scale)

    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return random.gamma(self._shape, self._scale, size)


def weibull_log_spread(shape: float) -> float:
    """ln(1 + variance / mean²)."""
    if shape < 100:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)
    # The two logarithms cancel; their Taylor series does not.
    return float(sum(special.zeta(k) * (2**k - 2) / k * (-1 / shape) ** k for k in range(2, 12)))


class Weibull(CellLaw):
    def __init__(self, shape: float, scale_us: float, lag_us: float = 0.0) -> None:
        mean = scale_us * math.gamma(1 + 1 / shape)
        super().__init__(lag_us, mean, mean * math.sqrt(math.expm1(weibull_log_spread(shape))))
        self._shape, self._scale = shape, scale_us

    def _tails(self, waits: Floats) -> Tails:
        hazard = (waits / self._scale) ** self._shape
        return -np.expm1(-hazard), np.exp(-hazard)

    def _log_density(self, waits: Floats) -> Floats:
        x = waits / self._scale
        logs: Floats = special.xlogy(self._shape - 1, x) - x**self._shape
        return logs + math.log(self._shape / self._scale)

    def log_survival(self, times: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -((np.maximum(times - self.lag_us, 0) / self._scale) ** self._shape)

    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return self._scale * random.weibull(self._shape, size)


class Lognormal(CellLaw):
    def __init__(self, shape: float, scale_us: float, lag_us: float = 0.0) -> None:
        mean = scale_us * math.exp(shape**2 / 2)
        super().__init__(lag_us, mean, mean * math.sqrt(math.expm1(shape**2)))
        self._shape, self._scale = shape, scale_us

    def _tails(self, waits: Floats) -> Tails:
        z = np.log(waits / self._scale) / self._shape
        return special.ndtr(z), special.ndtr(-z)

    def _log_density(self, waits: Floats) -> Floats:
        z = np.log(waits / self._scale) / self._shape
        return np.asarray(-(z**2) / 2 - np.log(waits * self._shape) - LOG_ROOT_TWO_PI)

    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        return random.lognormal(math.log(self._scale), self._shape, size)


class ExGaussian(CellLaw):
    """An exponential wait after a Gaussian formative time. A negative sum counts as 0."""

    def __init__(self, intensity_per_us: float, spread_us: float, centre_us: float) -> None:
        super().__init__(0.0, centre_us + 1 / intensity_per_us, math.hypot(spread_us, 1 / intensity_per_us))
        self.intensity_per_us, self._spread, self._centre = intensity_per_us, spread_us, centre_us

    def _log_waiting(self, z: Floats) -> Floats:
        """ln P(still dark | the formative time is over) = ln M(z − v) − ln M(z), for Mills' ratio M."""
        v = self._spread * self.intensity_per_us
        if v < 0.5:
            # The difference would cancel, so integrate the derivative of ln M.
            x = z[:, None] - v * (1 + _NODES) / 2
            slope = np.maximum(x + math.sqrt(2 / math.pi) / special.erfcx(-x / math.sqrt(2)), 0)
            return np.asarray(-v / 2 * (slope @ _WEIGHTS))

        def log_ratio(x: Floats) -> Floats:
            return np.where(x < 20, np.log(special.erfcx(-x / math.sqrt(2)) / 2), x * x / 2)

        with np.errstate(invalid="ignore"):
            return np.where(z - v > 20, -v * (z - v / 2), np.minimum(log_ratio(z - v) - log_ratio(z), 0))

    def _tails(self, waits: Floats) -> Tails:
        z = (waits - self._centre) / self._spread
        formed, waiting = special.ndtr(z), self._log_waiting(z)
        return -formed * np.expm1(waiting), special.ndtr(-z) + formed * np.exp(waiting)

    def _log_density(self, waits: Floats) -> Floats:
        z, v = (waits - self._centre) / self._spread, self._spread * self.intensity_per_us
        if v < 4:
            # One special function instead of up to nine; its terms cancel only where v is large.
            return np.asarray(math.log(self.intensity_per_us) + special.log_ndtr(z - v) - v * (z - v / 2))
        return np.asarray(math.log(self.intensity_per_us) + special.log_ndtr(z) + self._log_waiting(z))

    def log_survival(self, times: Floats) -> Floats:
        z, v = (np.maximum(times, 0) - self._centre) / self._spread, self._spread * self.intensity_per_us
        if v >= 4:
            return super().log_survival(times)
        logs: Floats = np.logaddexp(special.log_ndtr(-z), special.log_ndtr(z - v) - v * (z - v / 2))
        # The sum loses the digits of a survival near 1.
        if (early := logs > -0.01).any():
            logs[early] = super().log_survival(times[early])
        return logs

    def _draw(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        formed = random.normal(self._centre, self._spread, size)
        return np.maximum(formed + random.exponential(1 / self.intensity_per_us, size), 0)

    @cached_property
    def moments(self) -> tuple[float, float]:
        if self._centre > 8 * self._spread:
            return self.typical_us, self._deviation_us
        return self._integrated_moments()


def parametric_law(law: Law) -> CellLaw:
    """Any law but a measured one. Gamma and Weibull laws of shape 1 are recognised as exponential."""
    if law.kind == "exponential":
        return Exponential(law.intensity_per_us, law.lag_us)
    if law.kind == "exgaussian":
        return ExGaussian(law.intensity_per_us, law.spread_us, law.lag_us)
    if law.kind == "lognormal":
        return Lognormal(law.shape, law.scale_us, law.lag_us)
    if law.shape == 1:
        return Exponential(1 / law.scale_us, law.lag_us)
    return (Gamma if law.kind == "gamma" else Weibull)(law.shape, law.scale_us, law.lag_us)

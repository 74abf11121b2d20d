"""The error laws, as functions of y = error / RMS. All take numbers or arrays.

Tails are computed directly and never as 1 − F, so that risks of 1e-15 keep their digits.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relibench.domain.errors import InputError
from relibench.domain.navigation.model.accuracy import SHAPE, Law
from relibench.domain.navigation.model.surface import Floats
from relibench.domain.numbers import Probability, complement

M_LAW_SHAPE = 1.4
# Kondrashikhin's form is not the unit-variance Laplace law: its standard deviation is 1.128 RMS.
_LAPLACE_RATE = math.sqrt(math.pi / 2)
_BOUNDS = {"harmonic": math.sqrt(2), "uniform": math.sqrt(3)}


def bound(law: Law) -> float:
    """The largest possible error / RMS, which is infinite for most laws."""
    return _BOUNDS.get(law.name, math.inf)


def _power(law: Law) -> tuple[float, float]:
    """The exponent s and the scale λ of a density ∝ exp(−|y / λ|^s)."""
    if law.name == "laplace":
        return 1.0, 1 / _LAPLACE_RATE
    shape = {"gauss": 2.0, "m-law": M_LAW_SHAPE}.get(law.name, law.shape)
    return shape, math.exp((math.lgamma(1 / shape) - math.lgamma(3 / shape)) / 2)


def density(law: Law, y: ArrayLike) -> Floats:
    size, edge = np.abs(np.asarray(y, float)), bound(law)
    if law.name == "uniform":
        return np.where(size <= edge, 0.5 / edge, 0.0)
    with np.errstate(all="ignore"):
        if law.name == "harmonic":
            return np.where(size < edge, 1 / (math.pi * np.sqrt((edge - size) * (edge + size))), 0.0)
        shape, scale = _power(law)
        return np.asarray(np.exp(-((size / scale) ** shape)) / (2 * scale * math.gamma(1 + 1 / shape)))


def exceedance(law: Law, y: ArrayLike) -> Floats:
    """The two-sided tail, P(|error| > |y| RMS)."""
    size = np.minimum(np.abs(np.asarray(y, float)), bound(law))
    if law.name == "uniform":
        return np.asarray(1 - size / bound(law))
    if law.name == "harmonic":
        return np.asarray(np.arccos(size / bound(law)) * (2 / math.pi))
    if law.name == "laplace":
        return np.asarray(np.exp(-_LAPLACE_RATE * size))
    if law.name == "gauss":
        return np.asarray(special.erfc(size / math.sqrt(2)))
    shape, scale = _power(law)
    with np.errstate(over="ignore"):
        return np.asarray(special.gammaincc(1 / shape, (size / scale) ** shape))


def tail(law: Law, y: ArrayLike) -> Floats:
    """The one-sided tail, 1 − F(y)."""
    half = exceedance(law, y) / 2
    return np.where(np.asarray(y) >= 0, half, 1 - half)


def distribution(law: Law, y: ArrayLike) -> Floats:
    """The ordinary distribution function F(y): the probability of clearing one hazard."""
    return tail(law, -np.asarray(y, float))


def exceeded(law: Law, risk: ArrayLike) -> Floats:
    """The inverse of `exceedance`: the y that |error| / RMS exceeds with this probability."""
    share = np.asarray(risk, float)
    if law.name == "uniform":
        return np.asarray(bound(law) * (1 - share))
    if law.name == "harmonic":
        return np.asarray(bound(law) * np.cos(share * (math.pi / 2)))
    if law.name == "laplace":
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(share) / _LAPLACE_RATE)
    if law.name == "gauss":
        return np.asarray(-special.ndtri(share / 2))
    shape, scale = _power(law)
    return np.asarray(scale * special.gammainccinv(1 / shape, share) ** (1 / shape))


def quantile(law: Law, probability: float) -> float:
    """The two-sided quantile K(P), for which F(K) = (1 + P) / 2.

    >>> round(quantile(Law(name="laplace"), 0.997), 4)
    4.635
    """
    return float(exceeded(law, complement(probability)))


def excess(law: Law) -> float:
    """The excess kurtosis."""
    fixed = {"harmonic": -1.5, "uniform": -1.2, "gauss": 0.0, "laplace": 3.0}
    return fixed[law.name] if law.name in fixed else _power_excess(_power(law)[0])


def _power_excess(shape: float) -> float:
    return math.exp(math.lgamma(5 / shape) + math.lgamma(1 / shape) - 2 * math.lgamma(3 / shape)) - 3


def law_with_excess(wanted: float) -> Law:
    """The exponential-power law of this excess kurtosis, by bisection on its exponent."""
    low, high = SHAPE.at_least or 0.0, SHAPE.at_most or 0.0
    least, most = _power_excess(high), _power_excess(low)
    if not least <= wanted <= most:
        raise InputError(
            f"an exponential-power distribution has an excess kurtosis from {least:.3f} to {most:.0f}"
        )
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _power_excess(middle) > wanted else (low, middle)
    return Law(name="power", shape=high)


def least_squares_factor(law: Law) -> float:
    """What the RMS is multiplied by after a least-squares fix from at most four measurements."""
    return float(np.interp(excess(law), (-1.2, 0, _power_excess(M_LAW_SHAPE), 3), (1.06, 1, 1.02, 1.04)))


def mits(risk: float) -> float:
    """A risk as violations per thousand passages."""
    return 1000 * risk


def clearing(risk: float) -> Probability:
    """1 − risk, with its complement."""
    return Probability(1 - risk, risk)


def surviving(hazard: float) -> Probability:
    """exp(−hazard), with its complement."""
    return Probability(math.exp(-hazard), -math.expm1(-hazard))


def combined_mits(first: float, second: float) -> float:
    """The risk from two independent sources."""
    return first + second - first * second / 1000


def track_mits(law: Law, distance: float, rms_ratio: float = 1.0) -> float:
    """The risk of one hazard at `distance` assumed RMS errors, if the true RMS is `rms_ratio` times that."""
    return mits(float(tail(law, distance / rms_ratio)))


def equal_density_contour(law: Law, reach: float) -> tuple[Floats, Floats]:
    """The contour of two independent errors' density through (reach, 0), in units of each RMS.

    It is |x|^s + |y|^s = reach^s. A bounded law has only the square that bounds it.
    """
    if math.isfinite(edge := bound(law)):
        return edge * np.array([1.0, -1, -1, 1, 1]), edge * np.array([1.0, 1, -1, -1, 1])
    shape = {"gauss": 2.0, "m-law": M_LAW_SHAPE, "laplace": 1.0}.get(law.name, law.shape)
    angle = np.linspace(0, math.tau, 361)
    x, y = np.cos(angle).round(15), np.sin(angle).round(15)
    radius = reach / (np.abs(x) ** shape + np.abs(y) ** shape) ** (1 / shape)
    return radius * x, radius * y

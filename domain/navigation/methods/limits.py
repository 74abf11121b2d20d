"""From position errors to safe distances and back: the formulas for one hazard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.methods.radial_error import radial_quantile, radial_risk
from relibench.domain.navigation.methods.sample_factor import sample_factor
from relibench.domain.navigation.methods.track import unit_vectors
from relibench.domain.navigation.model.accuracy import Accuracy, Law, PositionError
from relibench.domain.navigation.model.surface import Floats


def covariances(accuracies: Sequence[Accuracy]) -> Floats:
    """Rows of (east variance, north variance, covariance): the order in which the sheet has its axes."""
    return np.array([accuracy.covariance() for accuracy in accuracies], float)[:, [1, 0, 2]]


def pedal(form: Floats, bearing: ArrayLike) -> Floats:
    """The RMS towards a bearing in radians: the pedal curve of the ellipse whose covariance is `form`."""
    east, north = np.sin(np.asarray(bearing)), np.cos(np.asarray(bearing))
    squared = form[..., 0] * east**2 + form[..., 1] * north**2 + 2 * form[..., 2] * east * north
    return np.asarray(np.sqrt(np.maximum(squared, 0)))


def semi_axes(form: Floats) -> tuple[float, float, float]:
    """The major and minor semi-axes, and the major one's bearing in radians."""
    east, north, cross = map(float, form)
    mean, swing = (east + north) / 2, math.hypot((north - east) / 2, cross)
    return math.sqrt(mean + swing), math.sqrt(max(mean - swing, 0)), math.atan2(2 * cross, north - east) / 2


def ellipse_points(form: Floats, angles: Floats) -> Floats:
    """Points (east, north) round the ellipse, from the end of its major axis."""
    major, minor, axis = semi_axes(form)
    along, across = unit_vectors(axis), unit_vectors(axis + math.pi / 2)
    return np.outer(major * np.cos(angles), along) + np.outer(minor * np.sin(angles), across)


def _stretched(form: Floats, east: ArrayLike, north: ArrayLike) -> Floats:
    e, n = np.asarray(east), np.asarray(north)
    return np.asarray(form * np.stack([e * e, n * n, e * n], axis=-1))


@dataclass(frozen=True)
class Limits:
    """The laws, quantiles K and factors on the RMS for one required probability, as (east, north).

    Where the axes follow different laws, a hazard's error takes the larger K.
    """

    probability: float
    axis_laws: tuple[Law, Law]
    quantiles: tuple[float, float]
    factors: tuple[float, float]
    """K_h, times the least-squares factor where that applies."""

    @property
    def quantile(self) -> float:
        return max(self.quantiles)

    @property
    def law(self) -> Law:
        return self.axis_laws[self.quantiles.index(self.quantile)]

    @property
    def is_mixed(self) -> bool:
        return self.axis_laws[0] != self.axis_laws[1]

    def raised(self, covariance: Floats) -> Floats:
        """The covariance with each RMS at its upper limit."""
        return _stretched(covariance, *self.factors)

    def form(self, covariance: Floats) -> Floats:
        """The covariance scaled so that its pedal curve is the ship's limit error."""
        return _stretched(self.raised(covariance), *self.quantiles)

    def limit_m(self, covariance: Floats, bearing: ArrayLike, hazard_rms_m: ArrayLike) -> Floats:
        """K m_D: the safe distance without the margin."""
        return np.asarray(
            np.hypot(pedal(self.form(covariance), bearing), self.quantile * np.asarray(hazard_rms_m))
        )

    def risk(self, clearance_m: Floats, covariance: Floats, bearing: Floats, hazard_rms_m: Floats) -> Floats:
        """The chance of not clearing a hazard `clearance_m` beyond the margin: 1 − F(clearance / m_D).

        With two laws it is half the risk at which the safe distance would equal this one.
        """
        raised = self.raised(covariance)
        if not self.is_mixed:
            return laws.tail(
                self.law, clearance_m / np.maximum(np.hypot(pedal(raised, bearing), hazard_rms_m), 1e-12)
            )
        low, high = np.full(np.shape(clearance_m), -690.0), np.zeros(np.shape(clearance_m))
        for _ in range(48):
            middle = (low + high) / 2
            east, north = (laws.exceeded(law, np.exp(middle)) for law in self.axis_laws)
            limit = np.hypot(
                pedal(_stretched(raised, east, north), bearing), np.maximum(east, north) * hazard_rms_m
            )
            beyond = limit > np.abs(clearance_m)
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        half = np.exp(high) / 2
        return np.where(clearance_m >= 0, half, 1 - half)

    def admissible_rms_m(self, clearance_m: ArrayLike, hazard_rms_m: ArrayLike) -> Floats:
        """The largest linear RMS of the ship, before K_h, that keeps a passing safe; 0 if none does."""
        left = np.maximum(clearance_m, 0) ** 2 - (self.quantile * np.asarray(hazard_rms_m)) ** 2
        return np.asarray(np.sqrt(np.maximum(left, 0)) / self.widest_per_rms)

    @property
    def widest_per_rms(self) -> float:
        """K K_h, of the axis where it is larger."""
        return max(self.quantiles[0] * self.factors[0], self.quantiles[1] * self.factors[1])

    def _circle(self, accuracy: Accuracy) -> tuple[float, Law, float, Law]:
        """K_h M, the major axis's law, the ratio of the axes and the minor axis's law."""
        if accuracy.form == "radial":  # the worst that it can hide is an error all on one axis
            return max(self.factors) * accuracy.rms_m, self.law, 0.0, self.law
        raised = self.raised(covariances([accuracy])[0])
        major, minor, _ = semi_axes(raised)
        first, second = self.axis_laws if raised[0] >= raised[1] else self.axis_laws[::-1]
        if abs(raised[2]) > 1e-12 * major**2:  # turned axes mix the two laws
            first = second = self.law
        return math.hypot(major, minor), first, round(minor / major, 9), second

    def circle(self, accuracy: Accuracy) -> tuple[float, float]:
        """K_R, and the radius K_R K_h M in metres that holds the ship with the required probability."""
        radial_m, law, ratio, minor_law = self._circle(accuracy)
        factor = radial_quantile(law, self.probability, ratio, minor_law)
        return factor, factor * radial_m

    def circle_risk(self, accuracy: Accuracy, radius_m: float) -> float:
        """The chance that the ship is outside a circle of this radius."""
        radial_m, law, ratio, minor_law = self._circle(accuracy)
        return radial_risk(law, radius_m / radial_m, ratio, minor_law) if radius_m > 0 else 1.0


@lru_cache(maxsize=64)
def limits_of(error: PositionError, probability: float) -> Limits:
    east, north = error.east_law or error.law, error.law

    def factor(law: Law) -> float:
        fixing = laws.least_squares_factor(law) if error.few_measurements else 1.0
        return sample_factor(error, probability, law) * fixing

    quantiles = laws.quantile(east, probability), laws.quantile(north, probability)
    return Limits(probability, (east, north), quantiles, (factor(east), factor(north)))

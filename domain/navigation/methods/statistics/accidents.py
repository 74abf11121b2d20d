"""The accident rate of a fleet or port, with its confidence limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from relibench.domain.navigation.model.statistics import Period
from relibench.domain.numbers import complement


class Rate(NamedTuple):
    """Accidents for each ship and year, between its one-sided limits."""

    value: float
    low: float
    high: float


def accident_rate(accidents: int, ship_years: float, confidence: float) -> Rate:
    """λ with λ / r₁ and λ / r₂, from chi-square quantiles. With no accidents the lower limit is 0."""
    low = special.gammaincinv(accidents, complement(confidence)) if accidents else 0.0
    high = special.gammainccinv(accidents + 1, complement(confidence))
    return Rate(accidents / ship_years, float(low) / ship_years, float(high) / ship_years)


def rate_of(periods: Sequence[Period], confidence: float) -> Rate:
    exposure = math.fsum(one.ships * one.years for one in periods)
    return accident_rate(sum(one.accidents for one in periods), exposure, confidence)


def is_uneven(periods: Sequence[Period], rate: float) -> bool:
    """Pearson's test of one common rate, at 1%, where the counts are large enough for it."""
    expected = np.array([rate * one.ships * one.years for one in periods])
    if len(periods) < 2 or expected.mean() < 2 or expected.min() < 0.5:
        return False
    spread = float(((np.array([one.accidents for one in periods]) - expected) ** 2 / expected).sum())
    return bool(special.chdtrc(len(periods) - 1, spread) < 0.01)

"""K_h: how much an RMS is raised for having been measured from few samples."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.model.accuracy import Law, PositionError
from relibench.domain.numbers import complement

_SAMPLES = (10, 20, 40, 50)
_PROBABILITIES = (0.9, 0.99, 0.997, 0.999)
# Only N = 10 is published for P = 0.9; the rest of that row falls off as the next row does.
_GAUSS = ((1.15, 1.085, 1.035, 1), (1.30, 1.17, 1.07, 1), (1.48, 1.21, 1.09, 1), (2.36, 1.71, 1.23, 1))
_LAPLACE = ((1.15, 1.085, 1.035, 1), (1.35, 1.20, 1.08, 1), (1.61, 1.24, 1.11, 1), (2.58, 1.93, 1.23, 1))


def table_factor(samples: float, probability: float, excess: float) -> float:
    """The published K_h, interpolated in N, log(1 − P) and excess; 1 for N > 50 or P < 0.9.

    Below 10 samples or above P = 0.999 it is the Student ratio, but no less than the table's edge.
    """
    if samples > _SAMPLES[-1] or probability < _PROBABILITIES[0]:
        return 1.0
    nines = [-math.log1p(-p) for p in _PROBABILITIES]
    by_law = [
        np.interp(-math.log1p(-probability), nines, [np.interp(samples, _SAMPLES, row) for row in table])
        for table in (_GAUSS, _LAPLACE)
    ]
    factor = float(np.interp(excess, (0, 3), by_law))
    if samples < _SAMPLES[0] or probability > _PROBABILITIES[-1]:
        return max(factor, student_factor(samples, probability))
    return factor


def student_factor(samples: float, probability: float) -> float:
    """Student's two-sided quantile over the normal one."""
    half_risk = complement(probability) / 2
    return float(special.stdtrit(samples - 1, half_risk) / special.ndtri(half_risk))


def chi_square_factor(samples: float, confidence: float) -> float:
    """The upper confidence limit of a normal standard deviation, over its estimate."""
    return math.sqrt((samples - 1) / special.chdtri(samples - 1, confidence))


def sample_factor(error: PositionError, probability: float, law: Law | None = None) -> float:
    """K_h by the rule that `error` chooses, for its own law unless another is given."""
    if error.samples is None:
        return 1.0
    if error.sample_rule == "student":
        return student_factor(error.samples, probability)
    if error.sample_rule == "chi-square":
        return chi_square_factor(error.samples, error.confidence)
    return table_factor(error.samples, probability, laws.excess(law or error.law))

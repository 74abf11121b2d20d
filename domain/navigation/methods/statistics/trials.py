"""The risks of a trial that passes equipment when none of N errors exceeds the limit for P."""

from __future__ import annotations

import math

from relibench.domain.navigation.methods.laws import surviving
from relibench.domain.numbers import Probability, complement


def hazard_per_sample(probability: float) -> float:
    return -math.log1p(-complement(probability))


def customer_risk(probability: float, samples: int) -> Probability:
    """P^N. Its complement is the maker's risk."""
    return surviving(samples * hazard_per_sample(probability))


def samples_for_risk(probability: float, risk: float) -> int:
    """The least N whose customer's risk is no more than `risk`."""
    exact = -math.log(risk) / hazard_per_sample(probability)
    return max(math.ceil(exact * (1 - 1e-14)), 1)  # 0.9³ is 0.729, whatever the logarithms round to

"""The confidence interval of a probability that was counted in simulated runs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray


def clopper_pearson(
    events: ArrayLike, trials: int, confidence: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The two-sided interval for each count. It holds at any count, none included."""
    from scipy import special

    count, tail = np.asarray(events, float), (1 - confidence) / 2
    low = special.betaincinv(np.maximum(count, 1), trials - count + 1, tail)
    high = special.betainccinv(count + 1, np.maximum(trials - count, 1), tail)
    return np.where(count > 0, low, 0.0), np.where(count < trials, high, 1.0)

"""How often a Gaussian error strays beyond a limit, by Rice's formula."""

from __future__ import annotations

import math
from collections.abc import Sequence

from relibench.domain.navigation.model.statistics import Channel
from relibench.domain.numbers import complement


def frequency_per_h(channel: Channel) -> float:
    return math.hypot(channel.alpha_per_h, channel.beta_per_h)


def mean_time_h(limit: float, channels: Sequence[Channel]) -> float:
    """t_B = (π / ω) exp(k² / 2), by Rice's formula. The channels' rates add."""
    return math.pi / sum(map(frequency_per_h, channels)) * math.exp(limit**2 / 2)


def longest_time_h(mean_h: float, probability: float) -> float:
    """The time for which the chance of no excursion stays at `probability`."""
    return -mean_h * math.log1p(-complement(probability))

"""How much a lit cell speeds up others, by distance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from relibench.domain.cells.model.study import Priming

if TYPE_CHECKING:
    from relibench.domain.cells.engine.arrays import Floats

# So that a distance typed as 1.41 takes in the diagonal neighbours.
_SLACK_PITCHES = 0.005


def reach_pitches(priming: Priming, least_gain: float) -> float:
    """The distance beyond which every gain is 0, or below `least_gain`."""
    if priming.kind == "distance_table":
        return priming.gains[-1][0] + _SLACK_PITCHES if priming.gains else 0.0
    if priming.gain <= least_gain:
        return 0.0
    fading = 1 + priming.range_pitches * math.log(priming.gain / least_gain)
    return min(fading, (priming.reach_pitches or math.inf) + _SLACK_PITCHES)


def gain_at(priming: Priming, distances: Floats) -> Floats:
    """For distances within the reach. A table is interpolated linearly, and is level before its first row."""
    if priming.kind == "distance_table":
        listed, gains = np.array(priming.gains or [(1.0, 0.0)]).T
        return np.asarray(np.interp(distances, listed, gains))
    return priming.gain * np.exp((1 - distances) / priming.range_pitches)

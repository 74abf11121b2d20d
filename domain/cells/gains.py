"""How much a lit cell speeds up others, by distance."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from relibench.domain.cells.model import Group, Priming

if TYPE_CHECKING:
    from relibench.domain.cells.engine.quadrature import Floats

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


def primed_by(group: Group, cell: int) -> dict[int, tuple[float, str]]:
    """The cells that one lit cell primes, by number: how strongly (0 to 1), and the figure to show."""
    priming = group.priming
    others = [number for number in range(1, len(group.cells) + 1) if number != cell]
    if priming.kind == "strong":
        return dict.fromkeys(others, (1.0, "∞"))
    if priming.kind == "count" and priming.intensities_per_us:
        return dict.fromkeys(others, (1.0, f"{priming.intensities_per_us[0]:.3g}"))
    values: dict[int, float] = {}
    if priming.kind == "explicit":
        # The smallest set that holds the cell shows its own effect best.
        for other, lit, intensity in sorted(priming.explicit, key=lambda entry: -len(entry[1])):
            if cell in lit:
                values[other] = intensity
    elif priming.kind in ("distance", "distance_table"):
        distances = np.hypot(*(np.array(group.cells) - group.cells[cell - 1]).T)
        near = np.flatnonzero((distances > 0) & (distances <= reach_pitches(priming, 1e-3)))
        gains = gain_at(priming, distances[near])
        values = {int(index) + 1: float(gain) for index, gain in zip(near, gains, strict=True) if gain}
    sign, most = "" if priming.kind == "explicit" else "+", max(values.values(), default=1)
    return {other: (value / most, f"{sign}{value:.3g}") for other, value in values.items()}

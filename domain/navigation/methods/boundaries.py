"""The risk of clearing both sides of a piece of track, as a function of its offset to starboard.

The hazard that bounds the corridor is the one with least room at the required probability. Nearer the
middle, a distant but badly charted one may be the greater risk. So each side holds several straight
boundaries, each standing for the hazard that was found weakest at some offset.
"""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.surface import Flags, Floats, Ints

LANE_M, RMS_M, HAZARD_RMS_M, COSINE = range(4)
"""A boundary's values. Lengths are along the beam: those towards the hazard, divided by the cosine between
the two. The lane runs from the track to the boundary's margin, and is infinite where there is no boundary."""

_GRID = np.linspace(-1, 1, 9)
_SIGNS = np.array([1.0, -1.0])[:, None, None]


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Port comes before starboard. Boundary 0 is the edge of the assigned lane or of the chart."""

    values: Floats
    """By [value, boundary, side, piece]."""
    traffic_lane: Floats
    """By [value, side, piece]: the corridor's own boundary, within which the best track is sought."""

    def take(self, pieces: Ints | Flags) -> Boundaries:
        return Boundaries(self.values[..., pieces], self.traffic_lane[..., pieces])

    def with_ship_rms(self, rms_m: Floats) -> Boundaries:
        """For another error of the ship, the same in every direction, given by [side, piece]."""
        values = self.values.copy()
        values[RMS_M] = np.hypot(rms_m / values[COSINE], values[HAZARD_RMS_M])
        return dataclasses.replace(self, values=values)

    def clearances(self, offset_m: Floats) -> Floats:
        """Clearance / RMS by [boundary, side, piece, try], for offsets by [piece, try]."""
        lane, rms = self.values[LANE_M, ..., None], self.values[RMS_M, ..., None]
        return np.asarray((lane + _SIGNS * offset_m) / np.maximum(rms, 1e-12))

    def risk(self, law: Law, offset_m: Floats) -> Floats:
        """1 − P, as the sum of each side's greatest risk, for offsets by [piece, try]."""
        return np.asarray(np.minimum(laws.tail(law, self.clearances(offset_m).min(axis=0)).sum(axis=0), 1))

    def best(self, law: Law, rounds: int) -> tuple[Floats, Floats]:
        """The safest offset within the traffic lane and its risk, on a grid refined 4 times each round."""
        (port, starboard), rms = self.traffic_lane[LANE_M], self.traffic_lane[RMS_M]
        rows, width = np.arange(len(port)), (port + starboard)[:, None]
        # Where the risk is flat, as under a bounded law, the lane is shared in proportion to the errors.
        share, reach = (rms[0] / np.maximum(rms[0] + rms[1], 1e-300))[:, None], 1.0
        for _ in range(rounds):
            shares = np.hstack([share, np.clip(share + reach * _GRID, 0, 1)])
            risks = self.risk(law, shares * width - port[:, None])
            chosen = np.argmin(risks, axis=1)
            share, reach = shares[rows, chosen][:, None], reach / 4
        return (share * width)[:, 0] - port, risks[rows, chosen]

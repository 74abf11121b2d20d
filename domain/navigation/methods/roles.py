"""What each object of a chart is to the ship, once its surroundings and the user's acceptances count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from relibench.domain.navigation.methods.shapes import Layer
from relibench.domain.navigation.model.chart import Acceptance
from relibench.domain.navigation.model.features import BANDS, Needs
from relibench.domain.navigation.model.surface import Flags, Ints, Surface

_SPAN_MARK_M = 10.0
_FIXED_MARKS = ("BCN", "DAYMAR")

Accepted = tuple[tuple[int, Acceptance], ...]


@dataclass(frozen=True, eq=False)
class Roles:
    """For each feature, its `Role`, and whether an acceptance covers that role."""

    role: NDArray[np.str_]
    accepted: Flags

    def open(self, role: str) -> Flags:
        """Those of this role that are not accepted."""
        return np.asarray((self.role == role) & ~self.accepted)


def roles_of(layer: Layer, needs: Needs, accepted: Accepted) -> Roles:
    role = np.array([feature.role(needs) for feature in layer.features], "U9")
    role[shapely.is_empty(layer.shapes)] = "harmless"
    as_danger, as_alert = np.zeros((2, len(role)), bool)
    for index, acceptance in accepted:
        as_danger[index], as_alert[index] = acceptance.as_danger, True
    # A shoal stands for the soundings in it, until the user accepts the shoal.
    sounding, area = _soundings_in_areas(layer)
    role[sounding[(role[area] == "danger") & ~as_danger[area]]] = "harmless"
    beacon, span = _beacons_on_spans(layer)
    role[beacon[(role[span] == "alert") | as_danger[span]]] = "alert"
    return Roles(role, np.where(role == "danger", as_danger, as_alert & (role != "harmless")))


def _soundings_in_areas(layer: Layer) -> tuple[Ints, Ints]:
    soundings = np.flatnonzero(layer.of_kind("sounding"))
    areas = np.flatnonzero(layer.of_kind(*BANDS, "land", "unsurveyed") & (len(soundings) > 0))
    area, sounding = shapely.STRtree(layer.shapes[soundings]).query(layer.shapes[areas], "intersects")
    return soundings[sounding], areas[area]


def _beacons_on_spans(layer: Layer) -> tuple[Ints, Ints]:
    """Only a bridge carries a beacon. One that stands under a cable stands in the water."""
    classes = [feature.layer.upper() for feature in layer.features]
    drawn = ~shapely.is_empty(layer.shapes)
    beacons = np.flatnonzero(drawn & np.array([name.startswith(_FIXED_MARKS) for name in classes], bool))
    spans = np.flatnonzero(drawn & np.array([name == "BRIDGE" for name in classes], bool))
    reach = _SPAN_MARK_M / Surface(False).scale(layer.bounds[spans, 1])
    span, beacon = shapely.STRtree(layer.shapes[beacons]).query(layer.shapes[spans], "dwithin", reach)
    return beacons[beacon], spans[span]

"""What the ship must keep clear of or be told of, with each edge's position error.

Each stage is cached on just the inputs that decide it, so moving a waypoint rebuilds nothing and
changing an error setting does not sort the edges again.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from relibench.domain.navigation.engine.edges import EdgeIndex, Land
from relibench.domain.navigation.methods import shapes
from relibench.domain.navigation.methods.coverage import coverage_of
from relibench.domain.navigation.methods.hazard_error import HazardError, Survey, error_of_feature
from relibench.domain.navigation.methods.roles import Accepted, Roles, roles_of
from relibench.domain.navigation.methods.survey import drop_sheltered_doubts, survey_of, surveys
from relibench.domain.navigation.model.chart import Chart
from relibench.domain.navigation.model.chart_object import ChartObject
from relibench.domain.navigation.model.features import BANDS, POOR_ZONES, Needs
from relibench.domain.navigation.model.passage import ChartErrors, Hazard, Passage
from relibench.domain.navigation.model.surface import Flags, Floats, Ints, Surface
from relibench.domain.progress import Progress

_LONGEST_EDGE = 200.0  # so that an edge seldom spans two zones of confidence, or the end of a headland
_BUILDING = threading.Lock()

Judged = tuple[tuple[shapes.Layer, Roles], ...]
"""Each chart, and then the drawn hazards."""


@dataclass(frozen=True, eq=False)
class Objects:
    """Some of a passage's objects, on the sheet of `index.surface`.

    `index` holds all their edges with the position errors. Its owners are `parts` (single points, lines
    and polygons); `hazard` leads from an edge to its row of `items`.
    """

    judged: Judged
    items: Ints
    """Rows of (layer, feature)."""
    parts: shapes.Shapes
    index: EdgeIndex
    hazard: Ints
    case: Ints
    """For each edge, its entry in `surveys` and `errors`."""
    surveys: Sequence[Survey]
    errors: Sequence[HazardError]

    def danger_of(self, edge: int, point: Sequence[float] | None = None) -> ChartObject:
        """The edge's object. A long one is named for `point`, or else for the edge."""
        number, feature = map(int, self.items[self.hazard[edge]])
        x, y = self.index.edges[edge, :2].tolist() if point is None else point
        return self.judged[number][0].object_at(number, feature, (x, y))

    def error_of(self, edge: int) -> HazardError:
        return self.errors[int(self.case[edge])]

    def survey_of(self, edge: int) -> Survey:
        return self.surveys[int(self.case[edge])]


@dataclass(frozen=True, eq=False)
class Dangers(Objects):
    """Everything dangerous to one ship that the user has not accepted."""

    notices: Objects
    """What the user is only told of: alerts, unchecked classes, whatever is accepted, poor zones, and
    dangers of doubtful position with all that doubt counted."""
    coverage: EdgeIndex | None
    """The outline of charted water, or None if all water is taken as charted."""
    contour_m: float | None
    """As `safety_contour_m` gives it."""


@contextmanager
def _building(progress: Progress) -> Iterator[None]:
    # Several jobs ask at once after an import; one builds while the others wait for its result.
    while not _BUILDING.acquire(timeout=0.1):
        progress.check()
    try:
        yield
    finally:
        _BUILDING.release()


def judge_layers(passage: Passage, progress: Progress) -> Judged:
    *on_charts, on_drawn = (tuple(accepted.items()) for accepted in passage.acceptances())
    with _building(progress):
        charts = _judged(
            shapes.chart_layers(shapes.chart_key(passage.charts)), passage.needs, tuple(on_charts)
        )
        return (
            *charts,
            *_judged((shapes.drawn_layer(passage.hazards, passage.plane),), passage.needs, (on_drawn,)),
        )


@lru_cache(maxsize=4)
def _judged(layers: tuple[shapes.Layer, ...], needs: Needs, accepted: tuple[Accepted, ...]) -> Judged:
    return tuple((layer, roles_of(layer, needs, own)) for layer, own in zip(layers, accepted, strict=True))


def dangers_of(passage: Passage, progress: Progress | None = None) -> Dangers:
    """The passage's dangers: O(n log n) in the vertices at first, and then free until they change."""
    progress, surface = progress or Progress(), Surface(passage.plane)
    judged = judge_layers(passage, progress)
    with _building(progress):
        for dangerous in (True, False):
            progress.check()
            _indexed(judged, surface, dangerous)
        progress.check()
        everywhere = passage.assume_charted and not passage.states_coverage
        settings = passage.charts, passage.hazards, passage.chart_errors
        return _dangers(judged, surface, settings, passage.needs.depth_m, everywhere)


@dataclass(frozen=True, eq=False)
class _Edges:
    """Of one layer. `part` leads from an edge to `parts`, and `part_item` from there to `features`."""

    features: Ints
    parts: shapes.Shapes
    part_item: Ints
    ends: Floats
    part: Ints
    survey: Floats
    is_land: Flags


@lru_cache(maxsize=4)
def _chart_edges(charts: Judged, dangerous: bool, shielded: bool) -> list[_Edges]:
    return [_layer_edges(layer, roles, dangerous, shielded) for layer, roles in charts]


def _layer_edges(layer: shapes.Layer, roles: Roles, dangerous: bool, shielded: bool) -> _Edges:
    chosen = roles.open("danger")
    if not dangerous:
        poor = layer.of_kind("quality") & np.isin([one.zone for one in layer.features], POOR_ZONES)
        doubted = np.array([one.doubt > 0 for one in layer.features], bool) & ~layer.of_kind(*BANDS, "land")
        chosen = np.where(chosen, doubted, (roles.role != "harmless") | poor)
    features = np.flatnonzero(chosen)
    parts, part_item = shapes.simple_parts(layer.shapes[features])
    cut = dangerous and (shielded or layer.of_kind("quality").any())
    step = max(_LONGEST_EDGE, float(shapely.length(parts).sum()) / 500_000)
    ends, part = shapes.outlines(shapely.segmentize(parts, step) if cut else parts)
    feature = features[part_item[part]]
    # The limit of a caution area is where it is drawn, however well the water was surveyed.
    physical = ((roles.role == "danger") | layer.of_kind("mark", "overhead", "farm", "building"))[feature]
    survey = np.zeros((len(ends), len(Survey._fields)))
    survey[physical] = surveys(layer, ends[physical], feature[physical])
    if dangerous:
        drop_sheltered_doubts(layer, roles, ends, survey)
    is_land = layer.of_kind("land")[feature] & (ends[:, :2] != ends[:, 2:]).any(axis=1)
    return _Edges(features, parts, part_item, ends, part, survey, is_land)


@lru_cache(maxsize=4)
def _indexed(judged: Judged, surface: Surface, dangerous: bool) -> tuple[Objects, Ints]:
    """With no position errors yet; and the item of each survey."""
    shielded = any(layer.of_kind("land").any() for layer, _ in judged)
    groups = [*_chart_edges(judged[:-1], dangerous, shielded), _layer_edges(*judged[-1], dangerous, shielded)]
    first_item = np.cumsum([0, *(len(group.features) for group in groups)])
    first_part = np.cumsum([0, *(len(group.parts) for group in groups)])
    layer = np.repeat(np.arange(len(groups)), np.diff(first_item))
    items = np.column_stack([layer, np.concatenate([group.features for group in groups])])
    parts = np.concatenate([group.parts for group in groups])
    part_item = np.concatenate([group.part_item + first_item[at] for at, group in enumerate(groups)])
    part = np.concatenate([group.part + first_part[at] for at, group in enumerate(groups)])
    ends, survey, is_land = (
        np.concatenate([getattr(group, name) for group in groups]) for name in ("ends", "survey", "is_land")
    )
    index, order = EdgeIndex.sorted(surface, ends, part, shapely.get_dimensions(parts) == 2)
    land = Land.of(ends[is_land]) if dangerous else _indexed(judged, surface, True)[0].index.land
    # Neighbouring edges of an object mostly share their survey, so each run of them is one case.
    begins = np.diff(np.column_stack([part_item[part], survey]), axis=0, prepend=-1).any(axis=1)
    objects = Objects(
        judged,
        items,
        parts,
        index.behind(land),
        part_item[index.owner],
        (np.cumsum(begins) - 1)[order],
        [survey_of(row) for row in survey[begins].tolist()],
        (),
    )
    return objects, part_item[part[begins]]


Settings = tuple[tuple[Chart, ...], tuple[Hazard, ...], ChartErrors]


def _with_errors(judged: Judged, surface: Surface, dangerous: bool, settings: Settings) -> dict[str, Any]:
    (charts, hazards, chart_errors), (objects, item) = settings, _indexed(judged, surface, dangerous)
    errors = []
    for (number, feature), survey in zip(objects.items[item].tolist(), objects.surveys, strict=True):
        layer = judged[number][0]
        one = ChartObject(None if layer.is_drawn else number, feature, layer.features[feature])
        errors.append(error_of_feature(charts, chart_errors, one, survey, hazards))
    index = objects.index.with_errors(np.array([one.rms_m for one in errors], float)[objects.case])
    return vars(objects) | {"index": index, "errors": errors}


@lru_cache(maxsize=2)
def _dangers(
    judged: Judged, surface: Surface, settings: Settings, depth_m: float, everywhere: bool
) -> Dangers:
    drawn = shapes.drawn_layer(tuple(one for one in settings[1] if one.kind == "coverage"), surface.plane)
    return Dangers(
        **_with_errors(judged, surface, True, settings),
        notices=Objects(**_with_errors(judged, surface, False, settings)),
        coverage=None if everywhere else coverage_of(judged[:-1], drawn, surface),
        contour_m=safety_contour_m([layer for layer, _ in judged[:-1]], depth_m),
    )


def safety_contour_m(layers: Sequence[shapes.Layer], safety_depth_m: float) -> float | None:
    """The contour that in effect bounds safe water: the least depth of the shallowest safe band."""
    bands = [
        one for layer in layers for one in layer.features if one.kind == "depth" and one.deepest_m is not None
    ]
    if not bands:
        return safety_depth_m
    return min(
        (one.depth_m for one in bands if one.depth_m is not None and one.depth_m >= safety_depth_m),
        default=None,
    )

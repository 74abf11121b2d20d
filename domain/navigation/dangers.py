"""What the ship must keep clear of, with each edge's position error, and which water is charted.

Each stage is cached on just the inputs that decide it, so moving a waypoint rebuilds nothing and
changing an error setting does not sort the edges again.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from relibench.domain.navigation.chart import Chart, Danger
from relibench.domain.navigation.edges import EdgeIndex
from relibench.domain.navigation.hazard_error import HazardError, error_of_feature
from relibench.domain.navigation.model import ChartErrors, Hazard, Passage
from relibench.domain.navigation.shapes import (
    ChartKey,
    Layer,
    Shapes,
    chart_key,
    chart_layers,
    drawn_layer,
    outlines,
    round_the_earth,
    simple_parts,
)
from relibench.domain.navigation.surface import Floats, Ints, Surface
from relibench.domain.progress import Progress

_LONGEST_EDGE = 200.0  # so that an edge seldom spans two zones of confidence
_SEAM = 0.5  # neighbouring cells meet within rounding; a narrower gap is not uncharted water
_BUILDING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Dangers:
    """Everything dangerous at one safety depth, on the sheet of `index.surface`.

    `index` holds all edges with their position errors. Its owners are `parts` (single points, lines
    and polygons); `hazard` leads from an edge to its entry in `items`.
    """

    items: Sequence[Danger]
    parts: Shapes
    index: EdgeIndex
    hazard: Ints
    errors: Sequence[HazardError]
    error: Ints
    """For each edge, its entry in `errors`."""
    coverage: EdgeIndex | None
    """The outline of charted water, or None if all water is taken as charted."""
    notes: tuple[str, ...]

    def danger_of(self, edge: int) -> Danger:
        return self.items[int(self.hazard[edge])]

    def error_of(self, edge: int) -> HazardError:
        return self.errors[int(self.error[edge])]


@contextmanager
def _building(progress: Progress) -> Iterator[None]:
    # Several jobs ask at once after an import; one builds while the others wait for its result.
    while not _BUILDING.acquire(timeout=0.1):
        progress.check()
    try:
        yield
    finally:
        _BUILDING.release()


def layers_of(passage: Passage, progress: Progress) -> list[Layer]:
    """One for each chart, and then the drawn hazards."""
    with _building(progress):
        return [*chart_layers(chart_key(passage.charts)), drawn_layer(passage.hazards, passage.plane)]


def dangers_of(passage: Passage, progress: Progress | None = None) -> Dangers:
    """The passage's dangers: O(n log n) in the vertices at first, and then free until they change."""
    progress = progress or Progress()
    layers_of(passage, progress)
    with _building(progress):
        progress.check()
        _chart_edges(chart_key(passage.charts), passage.safety_depth_m)
        progress.check()
        everywhere = passage.assume_charted and not passage.states_coverage
        return _dangers(
            passage.charts,
            passage.hazards,
            passage.plane,
            passage.safety_depth_m,
            passage.chart_errors,
            everywhere,
        )


@dataclass(frozen=True, eq=False)
class _Edges:
    items: list[Danger]
    parts: Shapes
    part_item: Ints
    ends: Floats
    part: Ints
    zone: Ints


def zones_at(layer: Layer, points: Floats) -> Ints:
    """The worst CATZOC code at each point, or 0."""
    zones = np.zeros(len(points), np.int64)
    for index in np.flatnonzero(layer.of_kind("quality")).tolist():
        west, south, east, north = shapely.bounds(layer.shapes[index])
        x, y = points.T
        near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
        if len(near):
            private = shapely.from_wkb(shapely.to_wkb(layer.shapes[index]))
            shapely.prepare(private)
            inside = near[shapely.intersects_xy(private, x[near], y[near])]
            zones[inside] = np.maximum(zones[inside], layer.features[index].zone)
    return zones


def _layer_edges(layer: Layer, chart: int | None, safety_depth_m: float) -> _Edges:
    chosen = np.flatnonzero(layer.dangers(safety_depth_m))
    parts, part_item = simple_parts(layer.shapes[chosen])
    zoned = layer.of_kind("quality").any()
    step = max(_LONGEST_EDGE, float(shapely.length(parts).sum()) / 500_000)
    ends, part = outlines(shapely.segmentize(parts, step) if zoned else parts)
    items = [Danger(chart, index, layer.features[index]) for index in chosen.tolist()]
    own = np.array([item.feature.zone for item in items], np.int64)[part_item[part]]
    sides = [own, own]
    if zoned:
        # Zones often end on a contour, so look just to each side of an edge.
        middle, along = (ends[:, :2] + ends[:, 2:]) / 2, ends[:, 2:] - ends[:, :2]
        aside = along[:, ::-1] * (0.1, -0.1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        sides = [np.where(own > 0, own, zones_at(layer, middle + sign * aside)) for sign in (-1, 1)]
    return _Edges(items, parts, part_item, ends, part, np.column_stack(sides))


@lru_cache(maxsize=2)
def _chart_edges(key: ChartKey, safety_depth_m: float) -> list[_Edges]:
    return [_layer_edges(layer, chart, safety_depth_m) for chart, layer in enumerate(chart_layers(key))]


@lru_cache(maxsize=2)
def _indexed(
    key: ChartKey, hazards: tuple[Hazard, ...], plane: bool, safety_depth_m: float
) -> tuple[list[Danger], Shapes, EdgeIndex, Ints, Ints]:
    groups = [
        *_chart_edges(key, safety_depth_m),
        _layer_edges(drawn_layer(hazards, plane), None, safety_depth_m),
    ]
    first_item = np.cumsum([0, *(len(group.items) for group in groups)])
    first_part = np.cumsum([0, *(len(group.parts) for group in groups)])
    parts = np.concatenate([group.parts for group in groups])
    part_item = np.concatenate([group.part_item + first_item[at] for at, group in enumerate(groups)])
    part = np.concatenate([group.part + first_part[at] for at, group in enumerate(groups)])
    ends = np.concatenate([group.ends for group in groups])
    index, order = EdgeIndex.sorted(Surface(plane), ends, part, shapely.get_dimensions(parts) == 2)
    zones = np.concatenate([group.zone for group in groups])[order]
    return [item for group in groups for item in group.items], parts, index, part_item[index.owner], zones


@lru_cache(maxsize=2)
def _coverage(key: ChartKey, drawn: tuple[Hazard, ...], plane: bool) -> EdgeIndex:
    surface, layers = Surface(plane), [*chart_layers(key), drawn_layer(drawn, plane)]
    areas = np.concatenate([layer.shapes[layer.of_kind("coverage")] for layer in layers])
    charted = round_the_earth(shapely.union_all(areas), surface.period)
    if len(areas) > 1:
        charted = charted.buffer(_SEAM, join_style="mitre").buffer(-_SEAM, join_style="mitre")
    parts, _ = simple_parts(np.array([charted], object))
    parts = parts[shapely.get_dimensions(parts) == 2]
    return EdgeIndex.sorted(surface, *outlines(parts), np.ones(len(parts), bool), repeats=False)[0]


@lru_cache(maxsize=2)
def _dangers(
    charts: tuple[Chart, ...],
    hazards: tuple[Hazard, ...],
    plane: bool,
    safety_depth_m: float,
    settings: ChartErrors,
    everywhere: bool,
) -> Dangers:
    key = chart_key(charts)
    items, parts, index, hazard, zones = _indexed(key, hazards, plane, safety_depth_m)
    cases, error = np.unique((hazard * 8 + zones[:, 0]) * 8 + zones[:, 1], return_inverse=True)
    errors = []
    for case in cases.tolist():
        sides = {case // 8 % 8, case % 8} - {0} or {0}
        errors.append(
            max(error_of_feature(charts, settings, items[case // 64], zone, hazards) for zone in sides)
        )
    index = index.with_errors(np.array([one.rms_m for one in errors], float)[error])
    drawn_cover = tuple(one for one in hazards if one.kind == "coverage")
    notes = [note for chart in charts for note in chart.notes] + list(drawn_layer(hazards, plane).notes)
    contour_m = safety_contour_m(chart_layers(key), safety_depth_m)
    if contour_m != safety_depth_m:
        found = "there is none deep enough" if contour_m is None else f"the {contour_m:g} m contour is used"
        notes.append(f"The chart has no {safety_depth_m:g} m contour; {found}.")
    coverage = None if everywhere else _coverage(key, drawn_cover, plane)
    return Dangers(items, parts, index, hazard, errors, error, coverage, tuple(notes))


def safety_contour_m(layers: Sequence[Layer], safety_depth_m: float) -> float | None:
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

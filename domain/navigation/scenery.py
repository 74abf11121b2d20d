"""What a window on the chart shows: its shapes, cut to the window and thinned to its pixels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from relibench.domain.navigation.chart import Danger, Feature
from relibench.domain.navigation.dangers import layers_of, zones_at
from relibench.domain.navigation.details import Details, describe
from relibench.domain.navigation.model import Passage
from relibench.domain.navigation.shapes import Layer, Shapes, simple_parts
from relibench.domain.navigation.surface import Flags, Floats, Surface, Window
from relibench.domain.progress import Progress

_SPARE_PIXELS = 8
_SOUNDING_PIXELS = 40
_SOUNDINGS_FROM = 1 / 2500  # metres per pixel, over the chart's scale: about the size at which it was printed
_SNAP = 2  # steps per pixel
_SYMBOLS = ("rock", "wreck", "obstruction")


@dataclass(frozen=True, eq=False)
class Strokes:
    """Pixel positions, and whether each is joined to the next. Rings turn so that holes subtract."""

    points: Floats
    joined: Flags


@dataclass(eq=False)
class Scenery:
    """Shapes in pixels, by style: a feature's kind, with depths sorted into bands about the safety depth."""

    areas: dict[str, Strokes] = field(default_factory=dict)
    lines: dict[str, Strokes] = field(default_factory=dict)
    points: dict[str, Floats] = field(default_factory=dict)
    soundings: list[tuple[float, float, float]] = field(default_factory=list)


def style_of(feature: Feature, safety_depth_m: float) -> str:
    danger, depth = feature.is_danger(safety_depth_m), feature.depth_m
    if feature.kind in ("depth", "dredged"):
        if depth is None:
            return "shallow"
        if danger:
            return "drying" if depth < 0 else "very shallow" if depth < safety_depth_m / 2 else "shallow"
        return "safe" if depth < 2 * safety_depth_m else "deep"
    return f"deep {feature.kind}" if feature.kind in _SYMBOLS and not danger else feature.kind


def _copies(
    layer: Layer, surface: Surface, box: tuple[float, float, float, float]
) -> Iterator[tuple[float, Flags]]:
    """For each turn round the Earth that brings shapes into a box: its shift, and those shapes."""
    bounds, (west, south, east, north) = layer.bounds, box
    nearest = float(surface.turns(0.0, (west + east) / 2))
    for shift in {nearest - surface.period, nearest, nearest + surface.period}:
        seen = (
            (bounds[:, 2] + shift >= west)
            & (bounds[:, 0] + shift <= east)
            & (bounds[:, 3] >= south)
            & (bounds[:, 1] <= north)
        )
        if seen.any():
            yield shift, seen


def strokes(lines: Shapes, window: Window, shift: float = 0.0) -> Strokes:
    """Lines or rings in pixels, without the points that fall on the one before."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    # Snapping, unlike simplifying, treats an edge that two areas share alike in both.
    pixels = np.round(window.pixels(points + np.array([shift, 0])) * _SNAP) / _SNAP
    kept = np.ones(len(line), bool)
    kept[1:] = (pixels[1:] != pixels[:-1]).any(axis=1) | (line[1:] != line[:-1])
    line = line[kept]
    return Strokes(pixels[kept], np.append(line[1:] == line[:-1], False)[: len(line)])


def _cut(shapes: Shapes, box: tuple[float, float, float, float]) -> Shapes:
    try:
        return np.asarray(shapely.clip_by_rect(shapes, *box))
    except shapely.errors.GEOSException:  # the quick method fails on some slivers
        return np.asarray(shapely.intersection(shapes, shapely.box(*box)))


def _joined(parts: list[Strokes]) -> Strokes:
    return Strokes(
        np.concatenate([part.points for part in parts]), np.concatenate([part.joined for part in parts])
    )


def scenery(passage: Passage, window: Window, progress: Progress) -> Scenery:
    """The cost is that of the vertices of the shapes that reach into the window."""
    surface, box = Surface(passage.plane), window.box(_SPARE_PIXELS)
    metres_per_pixel = window.unit * float(surface.scale((box[1] + box[3]) / 2))
    areas, lines = defaultdict[str, list[Strokes]](list), defaultdict[str, list[Strokes]](list)
    dots, soundings = defaultdict[str, list[Floats]](list), []
    scales = [*(chart.scale for chart in passage.charts), None]
    for layer, scale in zip(layers_of(passage, progress), scales, strict=True):
        styles = np.array([style_of(feature, passage.safety_depth_m) for feature in layer.features], str)
        close = scale is None or metres_per_pixel < scale * _SOUNDINGS_FROM
        for shift, seen in _copies(layer, surface, box):
            for style in (
                set(styles[seen].tolist()) - {"quality"} - (set() if close else {"sounding", "mark"})
            ):
                progress.check()
                chosen = np.flatnonzero(seen & (styles == style))
                if style == "sounding":
                    depths = np.array([layer.features[at].depth_m for at in chosen.tolist()], float)
                    soundings.append(
                        np.column_stack([window.pixels(layer.bounds[chosen, :2] + (shift, 0)), depths])
                    )
                    continue
                parts, _ = simple_parts(
                    _cut(layer.shapes[chosen], (box[0] - shift, box[1], box[2] - shift, box[3]))
                )
                size, bounds = shapely.get_dimensions(parts), shapely.bounds(parts).reshape(-1, 4)
                areas[style].append(
                    strokes(shapely.get_rings(shapely.orient_polygons(parts[size == 2])), window, shift)
                )
                lines[style].append(strokes(parts[size == 1], window, shift))
                # An isolated danger must not vanish for being smaller than a pixel.
                tiny = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) < 2 * window.unit
                marked = (size == 0) | (
                    tiny & (style in (*_SYMBOLS, "land", "shallow", "very shallow", "drying"))
                )
                dots[style].append(window.pixels(bounds[marked, :2] + (shift, 0)))
    return Scenery(
        {style: _joined(parts) for style, parts in areas.items()},
        {style: _joined(parts) for style, parts in lines.items()},
        {style: np.unique(np.round(np.concatenate(parts)), axis=0) for style, parts in dots.items()},
        _shoalest(np.concatenate(soundings)) if soundings else [],
    )


def _shoalest(soundings: Floats) -> list[tuple[float, float, float]]:
    """As many soundings as can be read, the shallower first."""
    taken: dict[tuple[int, int], tuple[float, float, float]] = {}
    for x, y, depth in soundings[np.argsort(soundings[:, 2])][np.sort(soundings[:, 2]) < np.inf].tolist():
        column, row = int(2 * x // _SOUNDING_PIXELS), int(3 * y // _SOUNDING_PIXELS)
        if not any((column + i, row + j) in taken for i in (-1, 0, 1) for j in (-1, 0, 1)):
            taken[column, row] = (x, y, depth)
    return list(taken.values())


def identify(
    passage: Passage, point: tuple[float, float], reach: float, progress: Progress
) -> Details | None:
    """The feature at a point of the sheet: a point within `reach` before a line, and that before an area."""
    surface, layers, found = Surface(passage.plane), layers_of(passage, progress), []
    x, y = point
    for number, layer in enumerate(layers):
        for shift, seen in _copies(layer, surface, (x - reach, y - reach, x + reach, y + reach)):
            here = shapely.Point(x - shift, y)
            for index in np.flatnonzero(seen).tolist():
                feature, shape = layer.features[index], layer.shapes[index]
                drawn, size, apart = (
                    number == len(passage.charts),
                    shapely.get_dimensions(shape),
                    shape.distance(here),
                )
                if feature.kind in ("quality", "sounding") or apart > (
                    reach if size < 2 or shape.area < reach**2 else 0
                ):
                    continue
                if feature.kind != "coverage" or (drawn and shape.boundary.distance(here) <= reach):
                    harmless = feature.kind != "coverage" and not feature.is_danger(passage.safety_depth_m)
                    found.append(((size, harmless, apart, shape.area), number, index))
    if not found:
        return None
    _, number, index = min(found)
    chart = number if number < len(passage.charts) else None
    return describe_at(passage, Danger(chart, index, layers[number].features[index]), point, progress)


def describe_at(passage: Passage, danger: Danger, point: tuple[float, float], progress: Progress) -> Details:
    """A feature where it comes nearest to a point: a long one may lie in several zones of confidence."""
    layer = layers_of(passage, progress)[-1 if danger.chart is None else danger.chart]
    shift = float(Surface(passage.plane).turns(layer.bounds[danger.index, ::2].mean(), point[0]))
    nearest = shapely.shortest_line(layer.shapes[danger.index], shapely.Point(point[0] - shift, point[1]))
    x, y = shapely.get_coordinates(nearest)[0].tolist()
    zone = danger.feature.zone or int(zones_at(layer, np.array([(x, y)]))[0])
    return describe(passage, danger, zone, (x + shift, y))

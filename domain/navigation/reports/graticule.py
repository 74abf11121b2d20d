"""Round meridians, parallels and scale-bar lengths for a window on the chart."""

from __future__ import annotations

import math

from relibench.domain.navigation.model.coordinates import Direction, format_degrees
from relibench.domain.navigation.model.passage import UNIT_METRES, Unit
from relibench.domain.navigation.model.surface import RADIUS_M, Surface, Window
from relibench.domain.numbers import format_number

_FRACTIONS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_MINUTES = (*_FRACTIONS, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 5400)
_APART_PIXELS = 120


def round_up(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least)


def graticule(window: Window, direction: Direction, decimal: bool) -> list[tuple[float, str]]:
    """The pixel and label of each meridian ("east") or parallel ("north")."""
    surface, (west, south, east, north) = Surface(False), window.box()
    low, high = math.degrees(west / RADIUS_M), math.degrees(east / RADIUS_M)
    if direction == "north":
        low, high = (max(min(surface.position((0, y))[1], 89), -89) for y in (south, north))
    least = max((high - low) * _APART_PIXELS / (window.width if direction == "east" else window.height), 1e-6)
    step = next((minutes / 60 for minutes in _MINUTES if minutes / 60 >= least), 180)
    places = max(-math.floor(math.log10(step * 60) + 1e-9), 0)
    if decimal and least < 1:
        step = round_up(least)
        places = -math.floor(math.log10(step) + 1e-9) - 2
    lines = []
    for number in range(math.ceil(low / step), math.floor(high / step) + 1):
        x, y = window.pixels(
            surface.project((number * step, 0) if direction == "east" else (0, number * step))
        )
        lines.append(
            (
                float(x if direction == "east" else y),
                format_degrees(number * step, direction, places, decimal),
            )
        )
    return lines


def scale_bar(window: Window, surface: Surface, unit: Unit, least_pixels: float) -> tuple[float, str]:
    """The length in pixels and the label of a round distance, true at the middle of the window."""
    per_pixel = window.unit * float(surface.scale(window.point(0, window.height / 2)[1])) / UNIT_METRES[unit]
    length = round_up(per_pixel * least_pixels)
    label = (
        f"{format_number(length / 1000)} km"
        if unit == "m" and length >= 1000
        else f"{format_number(length)} {unit}"
    )
    return length / per_pixel, label

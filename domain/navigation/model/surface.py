"""The flat sheet on which all geometry is done: Mercator's chart of WGS 84, or the user's own plane.

Mercator keeps angles, so bearings are true, rhumb lines are straight and small circles stay round.
Only its scale varies, and `Surface.scale` undoes that. One sheet serves the whole Earth, so nothing
is ever projected twice.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

RADIUS_M = 6378137.0
FLATTENING = 1 / 298.257223563
_E = math.sqrt(FLATTENING * (2 - FLATTENING))
_CIRCLE_SIDES = 36


def _latitude(y: ArrayLike, rounds: int = 5) -> Floats:
    isometric = np.clip(np.asarray(y, float) / RADIUS_M, -15, 15)
    sine = np.tanh(isometric)
    for _ in range(rounds):  # each gains a factor of e² = 1/150
        stretched = isometric + _E * np.arctanh(_E * sine)
        sine = np.tanh(stretched)
    return np.asarray(np.arctan(np.sinh(stretched)))


@dataclass(frozen=True)
class Surface:
    """Points are arrays whose last axis is (x, y) on the sheet, or (east, north) as positions."""

    plane: bool

    @property
    def period(self) -> float:
        """The x that 360° of longitude spans, or 0 on a plane."""
        return 0.0 if self.plane else 2 * math.pi * RADIUS_M

    def project(self, positions: ArrayLike) -> Floats:
        points = np.array(positions, float)
        if not self.plane:
            latitude = np.radians(points[..., 1])
            points[..., 0] = RADIUS_M * np.radians(points[..., 0])
            points[..., 1] = RADIUS_M * (
                np.arcsinh(np.tan(latitude)) - _E * np.arctanh(_E * np.sin(latitude))
            )
        return points

    def project_line(self, positions: ArrayLike) -> Floats:
        """Consecutive positions joined the short way round, so that x runs on past the 180° meridian."""
        points = self.project(positions).reshape(-1, 2)
        if not self.plane:
            points[:, 0] = np.unwrap(points[:, 0], period=self.period)
        return points

    def positions(self, points: ArrayLike) -> Floats:
        result = np.array(points, float)
        if not self.plane:
            result[..., 0] = (np.degrees(result[..., 0] / RADIUS_M) + 180) % 360 - 180
            result[..., 1] = np.degrees(_latitude(result[..., 1]))
        return result

    def position(self, point: ArrayLike) -> tuple[float, float]:
        east, north = self.positions(point)
        return float(east), float(north)

    def scale(self, y: ArrayLike) -> Floats:
        """Metres on the ground for one unit of the sheet."""
        if self.plane:
            return np.ones_like(y, float)
        latitude = _latitude(y, 3)
        return np.asarray(np.cos(latitude) / np.sqrt(1 - (_E * np.sin(latitude)) ** 2))

    def turns(self, x: ArrayLike, towards: float) -> Floats:
        """The whole turns round the Earth to add to x to bring it nearest to `towards`."""
        offset = towards - np.asarray(x, float)
        if self.plane:
            return np.asarray(np.zeros_like(offset))
        return np.asarray(np.round(offset / self.period) * self.period)

    def distance_m(self, start: Floats, end: Floats) -> Floats:
        """Along the geodesic."""
        if self.plane:
            return np.asarray(np.hypot(*(end - start).T))
        from pyproj import Geod

        return np.asarray(Geod(ellps="WGS84").inv(*self.positions(start).T, *self.positions(end).T)[2])

    def rhumb(self, start: Floats, end: Floats) -> tuple[float, float]:
        """The length in metres and the bearing in degrees of a straight line on the sheet."""
        nodes, weights = np.polynomial.legendre.leggauss(16)
        scale = self.scale(start[1] + (end[1] - start[1]) * (nodes + 1) / 2) @ weights / 2
        return float(math.dist(start, end) * scale), math.degrees(math.atan2(*(end - start))) % 360

    def circle(self, centre: ArrayLike, radius_m: float) -> tuple[tuple[float, float], ...]:
        """The positions of a polygon that holds the whole circle round a position."""
        middle, angles = self.project(centre), math.tau * (np.arange(_CIRCLE_SIDES) + 0.5) / _CIRCLE_SIDES
        reach = radius_m / math.cos(math.pi / _CIRCLE_SIDES) / float(self.scale(middle[1]))
        corners = self.positions(middle + reach * np.column_stack([np.sin(angles), np.cos(angles)]))
        return tuple((east, north) for east, north in corners.tolist())

    def great_circle(self, start: Floats, end: Floats, pieces: int) -> Floats:
        """Evenly spaced points of the geodesic, both ends included."""
        if self.plane or pieces < 2:
            return np.linspace(start, end, pieces + 1)
        from pyproj import Geod

        between = Geod(ellps="WGS84").npts(*self.position(start), *self.position(end), pieces - 1)
        points = self.project_line([self.position(start), *between, self.position(end)])
        points[:, 0] += self.turns(points[0, 0], start[0])
        points[0], points[-1] = start, (end[0] + self.turns(end[0], points[-1, 0]), end[1])
        return points


@dataclass(frozen=True)
class Window:
    """A view of the sheet: its top left corner, the sheet's units per pixel, and its size in pixels."""

    west: float
    north: float
    unit: float
    width: int
    height: int

    def pixels(self, points: ArrayLike) -> Floats:
        return np.asarray((np.asarray(points, float) - (self.west, self.north)) / (self.unit, -self.unit))

    def point(self, x: float, y: float) -> Floats:
        return np.array([self.west + x * self.unit, self.north - y * self.unit])

    def box(self, spare_pixels: float = 0) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        spare = spare_pixels * self.unit
        east, south = self.west + self.width * self.unit, self.north - self.height * self.unit
        return self.west - spare, south - spare, east + spare, self.north + spare

    def widened(self, pixels: int) -> Window:
        west, _, _, north = self.box(pixels)
        return Window(west, north, self.unit, self.width + 2 * pixels, self.height + 2 * pixels)

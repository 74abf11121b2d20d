"""The path that the ship follows: rhumb lines, great circles and turns, cut into short straight pieces."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relibench.domain.errors import InputError
from relibench.domain.navigation.model.passage import MAX_LATITUDE, Route
from relibench.domain.navigation.model.surface import Flags, Floats, Ints, Surface

_PIECES = 600
_LONGEST_PIECE_M = 2000.0  # a great circle then leaves its chord by under 0.1 m in middle latitudes
_MOST_PIECES = 200_000
_ARC_ERROR_M = 0.05


@dataclass(frozen=True, eq=False)
class Track:
    """Piece i runs from `points[i]` to `points[i + 1]` on the sheet, and belongs to `leg[i]` (from 0).

    Every leg has at least one piece, and half of each turn at its ends.
    """

    surface: Surface
    waypoints: Floats
    points: Floats
    scale: Floats
    """Metres per unit of the sheet, at each point."""
    run_m: Floats
    """The distance sailed to each point."""
    leg: Ints
    heading: Floats
    """Of each piece, in radians clockwise from north."""
    tightened: list[int]
    """The waypoints whose turn radius did not fit, and was made smaller."""

    @property
    def length_m(self) -> float:
        return float(self.run_m[-1])

    @property
    def first_pieces(self) -> Ints:
        """Where each leg starts, followed by the number of pieces."""
        return np.searchsorted(self.leg, np.arange(len(self.waypoints)))

    @property
    def middle_run_m(self) -> Floats:
        return (self.run_m[:-1] + self.run_m[1:]) / 2

    def piece_at(self, run_m: ArrayLike) -> Ints:
        return np.asarray(np.clip(np.searchsorted(self.run_m, run_m, "right") - 1, 0, len(self.leg) - 1))

    def leg_at(self, run_m: float) -> int:
        return int(self.leg[self.piece_at(run_m)])

    def point_at(self, run_m: ArrayLike) -> Floats:
        run = np.asarray(run_m, float)
        return np.stack([np.interp(run, self.run_m, axis) for axis in self.points.T], axis=-1)


def runs(marked: Flags) -> list[tuple[int, int]]:
    """Each unbroken run of true values, as (first, one past the last)."""
    ends = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def unit_vectors(bearing: ArrayLike) -> Floats:
    angle = np.asarray(bearing, float)
    vectors = np.empty((*angle.shape, 2))
    vectors[..., 0], vectors[..., 1] = np.sin(angle), np.cos(angle)
    return vectors


def lay_track(route: Route, plane: bool, pieces: int = _PIECES) -> Track:
    """Cut the route into about `pieces` pieces, or more where they would be over 2 km long."""
    if len(route.waypoints) < 2:
        raise InputError("the route needs at least two waypoints; draw or import one")
    surface = Surface(plane)
    corners = surface.project_line([waypoint.position for waypoint in route.waypoints])
    scales = surface.scale(corners[:, 1])
    lengths = np.hypot(*np.diff(corners, axis=0).T) * surface.scale((corners[1:, 1] + corners[:-1, 1]) / 2)
    total = float(lengths.sum())
    step = max(min(total / pieces, _LONGEST_PIECE_M), total / _MOST_PIECES, 0.01)
    lines = []
    for leg, length in enumerate(lengths):
        count, start, end = max(math.ceil(length / step), 1), corners[leg], corners[leg + 1]
        if route.waypoints[leg + 1].great_circle and not plane:
            line = surface.great_circle(start, end, count)
            if np.abs(line[:, 1]).max() > surface.project((0, MAX_LATITUDE))[1] + 1:
                raise InputError(f"the great circle goes beyond ±{MAX_LATITUDE:g}°", place=f"leg {leg + 1}")
            corners[leg + 1 :, 0] += line[-1, 0] - end[0]  # half-way round, it may go the other way
        else:
            line = start + (end - start) * (np.arange(count + 1) / count)[:, None]
        lines.append(line)
    tight = _round_turns(lines, route, scales, lengths, step)
    points = np.concatenate([lines[0][:1], *(line[1:] for line in lines)])
    steps = np.diff(points, axis=0)
    piece_m = np.hypot(*steps.T) * surface.scale((points[1:, 1] + points[:-1, 1]) / 2)
    # A repeated waypoint has no heading of its own, and keeps that of the piece before it.
    moving = np.where(piece_m > 1e-6, np.arange(len(steps)), np.argmax(piece_m > 1e-6))
    heading = np.arctan2(*steps[np.maximum.accumulate(moving)].T)
    leg_of_piece = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    run_m = np.concatenate([[0], np.cumsum(piece_m)])
    return Track(surface, corners, points, surface.scale(points[:, 1]), run_m, leg_of_piece, heading, tight)


def _round_turns(
    lines: list[Floats], route: Route, scales: Floats, lengths: Floats, step: float
) -> list[int]:
    """Replace corners by tangent arcs, in place, and list those tightened to fit their legs."""
    courses = [(math.atan2(*(line[1] - line[0])), math.atan2(*(line[-1] - line[-2]))) for line in lines]
    turns, tangents = np.zeros(len(scales)), np.zeros(len(scales))
    for index in range(1, len(lines)):
        if route.waypoints[index].turn_radius_m and min(lengths[index - 1], lengths[index]) > 1e-6:
            turns[index] = math.remainder(courses[index][0] - courses[index - 1][1], math.tau)
            tangents[index] = route.waypoints[index].turn_radius_m * math.tan(
                min(abs(turns[index]), 3.14) / 2
            )
    room = np.minimum(0.999 * lengths / np.maximum(tangents[:-1] + tangents[1:], 1e-300), 1)
    tightened = []
    for index in np.flatnonzero(tangents > 1e-3).tolist():
        share, turn = min(room[index - 1], room[index]), turns[index]
        if share < 0.998:
            tightened.append(index)
        tangent = tangents[index] * share / scales[index]
        radius = tangent / math.tan(abs(turn) / 2)
        radius_m, course, corner = radius * scales[index], courses[index - 1][1], lines[index][0]
        half = math.ceil(abs(turn) / 2 / min(math.sqrt(8 * _ARC_ERROR_M / radius_m), step / radius_m, 0.1))
        inward = course + math.copysign(math.pi / 2, turn)
        centre = corner - tangent * unit_vectors(course) + radius * unit_vectors(inward)
        arc = centre - radius * unit_vectors(inward + np.linspace(0, turn, 2 * half + 1))
        before, after = lines[index - 1], lines[index]
        kept = np.flatnonzero(np.hypot(*(before - corner).T) > tangent * 1.0001)
        lines[index - 1] = np.concatenate([before[: kept[-1] + 1 if len(kept) else 1], arc[: half + 1]])
        kept = np.flatnonzero(np.hypot(*(after - corner).T) > tangent * 1.0001)
        lines[index] = np.concatenate([arc[half:], after[kept[0] if len(kept) else -1 :]])
    return tightened

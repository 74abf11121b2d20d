"""A route on its way to a chart plotter, with what the user should know of it."""

from __future__ import annotations

from relibench.domain.navigation.formats.route_files import gpx_bytes, rtz_bytes
from relibench.domain.navigation.methods.check import check_route
from relibench.domain.navigation.methods.corridor import cross_track_limits, find_corridor
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports.caveats import legs_named
from relibench.domain.progress import Progress


def route_bytes(passage: Passage, suffix: str, progress: Progress) -> tuple[bytes, list[str]]:
    """GPX, or RTZ with the corridor as its cross-track limits."""
    if suffix.lower() == ".gpx":
        later = passage.route.waypoints[1:]
        curved = any(one.great_circle for one in later) or any(one.turn_radius_m for one in later[:-1])
        note = "GPX has no great circles or turn radii, so its track is not the one checked. RTZ has both."
        return gpx_bytes(passage), [note] if curved else []
    limits = cross_track_limits(find_corridor(check_route(passage, progress), progress), progress)
    without = [leg for leg, (_, _, cause) in enumerate(limits) if cause]
    note = "The track is not within a corridor on {}; the cross-track limits there were written as 0."
    return rtz_bytes(passage, limits), [note.format(legs_named(without))] if without else []

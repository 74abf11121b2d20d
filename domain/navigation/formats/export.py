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
    later = passage.route.waypoints[1:]
    lanes = any(one.lane_port_m is not None or one.lane_starboard_m is not None for one in later)
    errors = any(one.accuracy for one in later)
    lost = "{} does not keep the legs' own {}. An export of the table of waypoints keeps everything."
    if suffix.lower() == ".gpx":
        notes = []
        if any(one.great_circle for one in later) or any(one.turn_radius_m for one in later[:-1]):
            notes.append(
                "GPX has no great circles or turn radii, so its track is not the one checked. RTZ has both."
            )
        if lanes or errors:
            notes.append(lost.format("GPX", "lanes or RMS"))
        return gpx_bytes(passage), [" ".join(notes)] if notes else []
    limits = cross_track_limits(find_corridor(check_route(passage, progress), progress), progress)
    without = [leg for leg, (_, _, cause) in enumerate(limits) if cause]
    note = "The track is not within a corridor on {}; the cross-track limits there were written as 0."
    notes = [note.format(legs_named(without))] if without else []
    return rtz_bytes(passage, limits), [*notes, lost.format("RTZ", "RMS")] if errors else notes

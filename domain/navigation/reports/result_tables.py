"""The tables of a route check."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from relibench.domain.navigation.methods.check import LISTED_LIMITS, Leg, RouteCheck
from relibench.domain.navigation.methods.corridor import Corridor, Section, corridor_state
from relibench.domain.navigation.methods.laws import clearing, mits
from relibench.domain.navigation.methods.safety_figure import Watch
from relibench.domain.navigation.model.coordinates import format_position
from relibench.domain.navigation.model.passage import Unit
from relibench.domain.navigation.reports import measures
from relibench.domain.navigation.reports.findings import TONES
from relibench.domain.navigation.reports.lazy_rows import LazyRows
from relibench.domain.numbers import Probability
from relibench.domain.results import Column, Table, Value

_LEG = Column("Leg", tip="Leg 1 runs from the first waypoint to the second")
_VERDICT = Column("Verdict", tip="Uncharted water is never safe")
_PROBABILITY = Column(
    "Probability", digits=5, tip="Of clearing the hazard. On a track that touches it, this is an upper bound"
)
_TO_THE_EDGE = "From the track to the corridor's edge; negative if the track is beyond it"
_LARGEST = Column(
    "Largest RMS",
    "m",
    decimals=1,
    tip="The ship's largest linear RMS error, before K_h, that would still be safe",
)


def _stretch_columns(unit: Unit) -> list[Column]:
    return [measures.distance_column(title, unit, "Along the route") for title in ("From", "To")]


def _chance(probability: Probability) -> list[Value]:
    return [probability, mits(probability.complement)]


def _verdict_tones(verdicts: Sequence[str]) -> measures.Tones:
    """For a table whose second column is the verdict."""
    return {(row, 1): TONES[verdict] for row, verdict in enumerate(verdicts)}


def has_chances(check: RouteCheck, leg: Leg) -> bool:
    """A chart says nothing of a leg that leaves it. A bare list gives the chance of clearing its hazards."""
    return leg.verdict != "uncharted" or (leg.governing is not None and not check.passage.states_coverage)


def legs_table(check: RouteCheck) -> Table:
    unit, size = check.passage.unit, measures.in_unit(check.passage)
    columns = [
        _LEG,
        _VERDICT,
        measures.distance_column("Least distance", unit, "To the nearest danger"),
        Column("Governing hazard", tip="The one with the least probability, which need not be the nearest"),
        measures.distance_column("Distance", unit, "To the governing hazard"),
        measures.distance_column("Safe distance", unit, "From the governing hazard"),
        _PROBABILITY,
        measures.risk_column(),
        _LARGEST,
        measures.distance_column("Length", unit),
        Column("Course", "°", decimals=1, tip="True; at the start of a great circle"),
    ]
    rows: list[list[Value]] = []
    for number, leg in enumerate(check.legs, 1):
        passing: list[Value] = [None] * 7
        if (weakest := leg.governing) is not None:
            chance = (
                [*_chance(weakest.probability), leg.admissible_rms_m]
                if has_chances(check, leg)
                else [None] * 3
            )
            passing = [
                size(leg.distance_m),
                weakest.danger.title,
                size(weakest.distance_m),
                size(weakest.safe_distance_m),
                *chance,
            ]
        rows.append([number, leg.verdict, *passing, size(leg.length_m), leg.course_deg])
    tones = _verdict_tones([leg.verdict for leg in check.legs])
    return measures.route_table("legs", "Legs", columns, rows, tones=tones)


def hazards_table(check: RouteCheck) -> Table:
    passage, size = check.passage, measures.in_unit(check.passage)
    unit, surface = passage.unit, check.track.surface
    columns = [
        Column("Hazard"),
        _VERDICT,
        _LEG,
        measures.distance_column("Distance", unit),
        measures.distance_column("Safe distance", unit, "K × combined RMS + margin"),
        _PROBABILITY,
        measures.risk_column(),
        _LARGEST,
        Column("Ship RMS", "m", decimals=1, tip="Towards the hazard, raised by K_h"),
        Column("Hazard RMS", "m", decimals=1, tip="The error of its charted position"),
        Column("Combined RMS", "m", decimals=1, tip="m_D, the root of the two squares"),
        Column("K", decimals=3, tip="The distribution's two-sided quantile"),
        measures.distance_column("Margin", unit),
        Column("Hazard RMS from", tip="The source of its position error"),
        Column("Largest combined RMS", "m", decimals=1, tip="(distance − margin) / K"),
        Column("Bearing", "°", decimals=0, tip="True, from the ship"),
        Column("Position", tip="Of the hazard's nearest point"),
    ]

    def row(index: int) -> list[Value]:
        passing = check.passings[index]
        return [
            passing.danger.title,
            verdicts[index],
            passing.leg + 1,
            size(passing.distance_m),
            size(passing.safe_distance_m),
            *_chance(passing.probability),
            passing.admissible_rms_m,
            passing.ship_rms_m,
            passing.error.rms_m,
            passing.combined_rms_m,
            (passing.safe_distance_m - passing.margin_m) / max(passing.combined_rms_m, 1e-300),
            size(passing.margin_m),
            passing.error.source,
            passing.admissible_combined_m,
            passing.bearing_deg,
            format_position(tuple(places[index]), passage),
        ]

    places = surface.positions(np.reshape([one.hazard_point for one in check.passings], (-1, 2))).tolist()
    verdicts = ["safe" if passing.is_safe else "unsafe" for passing in check.passings]
    note = (
        f"Each at its closest approach. On a large chart, only those within {LISTED_LIMITS:g} limit errors."
    )
    rows = LazyRows(len(verdicts), row)
    return measures.route_table("hazards", "Hazards", columns, rows, note, _verdict_tones(verdicts))


def radial_table(check: RouteCheck) -> Table:
    passage, size, unit = check.passage, measures.in_unit(check.passage), check.passage.unit
    columns = [
        _LEG,
        _VERDICT,
        Column("K_R", decimals=4, tip="The radial quantile of the distribution"),
        measures.distance_column("Circle radius", unit, "K_R × K_h × radial RMS"),
        measures.distance_column("Room", unit, "From the track to the nearest grown hazard"),
        Column("Limiting hazard", tip="The grown hazard nearest to the track"),
        measures.distance_column("Grown by", unit, "Margin + K × hazard RMS"),
        Column("Probability", digits=5, tip="That the ship is inside a circle as large as the room"),
        measures.risk_column(),
    ]
    rows: list[list[Value]] = []
    for index, leg in enumerate(check.legs):
        circle, rest = leg.circle, list[Value]([None] * 5)
        if circle.limiting is not None:
            rest[:3] = (
                size(circle.room_m),
                circle.limiting.danger.title,
                size(circle.limiting.distance_m - circle.room_m),
            )
            if circle.verdict != "uncharted":
                risk = check.limits.circle_risk(passage.leg_accuracy(index), circle.room_m)
                rest[3:] = _chance(clearing(risk))
        rows.append([index + 1, circle.verdict, circle.factor, size(circle.radius_m), *rest])
    note = "The swept circle must not touch a grown hazard. This is more cautious than the main check."
    tones = _verdict_tones([leg.circle.verdict for leg in check.legs])
    return measures.route_table("radial", "Radial method", columns, rows, note, tones)


def corridor_table(corridor: Corridor, sections: Sequence[Section | None]) -> Table:
    passage = corridor.check.passage
    unit, size = passage.unit, measures.in_unit(passage)
    columns = [
        _LEG,
        Column("Corridor"),
        measures.distance_column("Width", unit, "Of the manoeuvring corridor"),
        measures.distance_column("To port", unit, _TO_THE_EDGE),
        measures.distance_column("To starboard", unit, _TO_THE_EDGE),
        measures.distance_column("Best offset", unit, "Of the safest track, to starboard of this one"),
        Column("Best probability", digits=5, tip="Of clearing both sides on the safest track"),
        Column("On track", digits=5, tip="The probability of clearing both sides on this track"),
        _LARGEST,
        measures.distance_column("Traffic lane", unit, "The width between the two margins"),
        measures.distance_column("Run", unit, "From the start of the route"),
        Column("Port bound", tip="What limits the corridor to port"),
        Column("Starboard bound", tip="What limits the corridor to starboard"),
    ]
    rows: list[list[Value]] = []
    states = corridor_state(corridor)
    for number, (state, section) in enumerate(zip(states, sections, strict=True), 1):
        rest: list[Value] = [None] * 11
        if section is not None and (state != "closed" or section.width_m == 0):
            rest = [
                *map(size, (section.width_m, *section.limit_m, section.best_offset_m)),
                section.best,
                section.on_track,
                section.admissible_rms_m,
                size(max(sum(section.lane_m), 0)),
                size(section.run_m),
                *section.bounds,
            ]
        rows.append([number, state, *rest])
    tones = _verdict_tones([{"open": "safe", "closed": "unsafe"}.get(state, state) for state in states])
    note = "Each leg at its narrowest. Beside open water, the probabilities and the RMS are lower bounds."
    return measures.route_table("corridor", "Corridor", columns, rows, note, tones)


def closures_table(corridor: Corridor) -> Table:
    check, size = corridor.check, measures.in_unit(corridor.check.passage)
    track, unit = check.track, check.passage.unit
    columns = [
        _LEG,
        *_stretch_columns(unit),
        measures.distance_column("Short by", unit, "How much wider the water would have to be"),
        Column("Between"),
        Column("Position"),
    ]
    rows: list[list[Value]] = []
    for first, last in corridor.closures():
        piece, short = corridor.narrowest(first, last), None
        if piece is not None and corridor.known[first:last].all():
            short, between = size(-float(corridor.width_m[piece])), " and ".join(corridor.bounds(piece))
        else:
            piece = first + int((~corridor.known[first:last]).argmax())
            between = f"the track runs into {check.dangers.danger_of(int(check.profile.edge[piece])).title}"
        place = format_position(track.surface.position(track.points[piece]), check.passage)
        start, end = map(size, track.run_m[[first, last]].tolist())
        rows.append([int(track.leg[piece]) + 1, start, end, short, between, place])
    note = "Where no offset from the track is safe." if rows else "The corridor is nowhere closed."
    return measures.route_table("closures", "Closures", columns, rows, note)


def alarms_table(watch: Watch) -> Table:
    track, unit, size = watch.check.track, watch.passage.unit, measures.in_unit(watch.passage)
    columns = [_LEG, *_stretch_columns(unit), Column("Hazard")]
    rows: list[list[Value]] = [
        [track.leg_at(one.start_m) + 1, size(one.start_m), size(one.end_m), one.danger.title]
        for one in watch.alarms
    ]
    note = "" if rows else "The figure of safety touches no known hazard."
    return measures.route_table("alarms", "Figure of safety alarms", columns, rows, note)

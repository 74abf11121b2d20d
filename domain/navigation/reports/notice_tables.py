"""The tables of what a route meets besides dangers."""

from __future__ import annotations

from relibench.domain.navigation.methods.check import RouteCheck
from relibench.domain.navigation.methods.notices import Notice
from relibench.domain.navigation.model.passage import UNIT_METRES, Passage
from relibench.domain.navigation.reports.caveats import notice_text
from relibench.domain.navigation.reports.measures import Tones, distance_column, route_table
from relibench.domain.results import Column, Table, Value

_LEGS = Column("Legs", tip="Those that enter it or come within its safe distance")
_CLASS = Column("Class", tip="Its S-57 object class")
_TEXT = Column("Text", tip="What the chart says of it")


def listed_alerts(check: RouteCheck) -> list[Notice]:
    """The rows of `alerts_table`."""
    return sorted([*check.notices.alerts, *check.notices.unchecked], key=lambda one: one.run_m or 0)


def _where_columns(passage: Passage) -> list[Column]:
    return [
        distance_column("Distance", passage.unit, "The least, from the track; 0 where the track enters it"),
        distance_column(
            "Run", passage.unit, "From the start of the route to where it is entered, or else nearest"
        ),
    ]


def _where(notice: Notice, passage: Passage) -> list[Value]:
    return [None if m is None else m / UNIT_METRES[passage.unit] for m in (notice.distance_m, notice.run_m)]


def _legs(notice: Notice) -> str:
    spans: list[list[int]] = []
    for leg in notice.legs:
        if spans and spans[-1][1] == leg:
            spans[-1][1] += 1
        else:
            spans.append([leg + 1, leg + 1])
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in spans)


def alerts_table(check: RouteCheck) -> Table:
    passage, rows = check.passage, list[list[Value]]()
    tones: Tones = {}
    for row, one in enumerate(listed_alerts(check)):
        title = one.item.title
        if one.item.feature.kind == "unchecked":
            title, tones[row, None] = f"Not checked: {title}", "warning"
        rows.append(
            [_legs(one), *_where(one, passage), title, notice_text(one, passage), one.item.feature.layer]
        )
    columns = [_LEGS, *_where_columns(passage), Column("Alert"), _TEXT, _CLASS]
    note = "In route order. Alerts leave the verdict alone." if rows else "The route meets no alerts."
    return route_table("alerts", "Alerts", columns, rows, note, tones)


def accepted_table(check: RouteCheck) -> Table:
    passage = check.passage
    columns = [
        _LEGS,
        Column("Object"),
        Column("As", tip="What it was accepted as"),
        Column("Reason"),
        *_where_columns(passage),
        _TEXT,
    ]
    rows: list[list[Value]] = [
        [
            _legs(one),
            one.item.title,
            "hazard" if one.is_danger else "alert",
            one.reason,
            *_where(one, passage),
            notice_text(one, passage),
        ]
        for one in check.notices.accepted
    ]
    return route_table("accepted", "Accepted", columns, rows, "These are left out of every check.")

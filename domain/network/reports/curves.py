"""The plots of R and Q against one input."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from relibench.domain.errors import InputError
from relibench.domain.network.methods.curves import (
    Curve,
    against_link_q,
    against_mission_time,
    against_transit_limit,
)
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.network.reports.intervals import Q_COLUMN, R_COLUMN
from relibench.domain.numbers import complement, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

Input = Literal["link_p", "transit_limit", "mission_time_h"]
INPUTS: tuple[Input, ...] = ("link_p", "transit_limit", "mission_time_h")


def curve_report(network: Network, against: Input, progress: Progress) -> Summary:
    """Two plots: R and Q on a plain scale, then Q on a logarithmic one.

    The table and the first plot have the key `against`, and the second plot has that with "_log".
    """
    problem = Problem.of(network)
    guides: list[Guide] = []
    warnings, note = [], ""
    if against == "link_p":
        curve = against_link_q(problem, progress)
        xs: Sequence[float] = [complement(q) for q in curve.inputs]
        links = [link for link in range(len(network.links)) if link not in problem.idle]
        alike = len({problem.ratings[link] for link in links}) == 1
        as_set = [("p", problem.p.item(links[0])), ("q", problem.q.item(links[0]))] if alike else []
        note = "The shared-risk groups keep their own values." if network.groups else ""
        guides = [Guide(f"As set: {name} = {format_number(value)}", "x", value) for name, value in as_set]
        axis, log_axis = Axis("p of every link"), Axis("q of every link", log=True)
        plots = [
            _plot(against, "the links' p", axis, xs, curve, guides[:1], log=False),
            _plot(against, "the links' q", log_axis, curve.inputs, curve, guides[1:], log=True),
        ]
    else:
        if against == "transit_limit":
            curve, name = against_transit_limit(problem, progress), "the transit limit"
            axis = Axis("Transit limit", "nodes", whole=True)
            if curve.cut_short:
                warnings.append(
                    f"The curve stops at a limit of {curve.inputs[-1]:g}, as higher ones take too long."
                )
        elif (found := against_mission_time(problem, progress)) is not None:
            curve, name, axis = found, "the mission time", Axis("Mission time", "h")
        else:
            raise InputError(
                "give some links, nodes or groups a failure rate: nothing else changes with the mission time"
            )
        set_to = network.transit_limit if against == "transit_limit" else network.mission_time_h
        if set_to is not None and curve.inputs and set_to <= curve.inputs[-1]:
            guides.append(Guide(f"As set: {format_number(set_to)}", "x", set_to))
        xs = curve.inputs
        plots = [_plot(against, name, axis, xs, curve, guides, log=log) for log in (False, True)]
    points = [
        {
            against: x,
            "reliability": each.reliability,
            "unreliability": each.unreliability,
            "unreliability_interval": list(each.unreliability_interval),
        }
        for x, each in zip(xs, curve.solutions, strict=True)
    ]
    columns, solved = [Column(axis.title, axis.unit)], list(zip(xs, curve.solutions, strict=True))
    rows: list[list[Value]]
    if curve.exact:
        columns += [R_COLUMN, Q_COLUMN]
        rows = [[x, each.interval.middle, each.unreliability] for x, each in solved]
    else:
        warnings.append("Some points of the curve are not exact: the band shows their certified bounds.")
        for column in (R_COLUMN, Q_COLUMN):
            columns += [Column(f"{column.title} at {end}", tip=column.tip) for end in ("least", "most")]
        rows = [[x, s.interval.lower, s.interval.upper, *s.unreliability_interval] for x, s in solved]
    table = Table(plots[0].title, columns, rows, note, key=against)
    return Summary(Headline(plots[0].title), {against: points}, warnings, [table], plots)


def _plot(
    key: str, name: str, x: Axis, xs: Sequence[float], curve: Curve, guides: Sequence[Guide], *, log: bool
) -> Plot:
    solutions, series = curve.solutions, []
    of_r = "R", 0, [(each.interval.lower.value, each.interval.upper.value) for each in solutions]
    of_q = "Q", 1, [each.unreliability_interval for each in solutions]
    for number, (label, colour, limits) in enumerate([of_q] if log else [of_r, of_q]):
        if not curve.exact:
            # A bound that is 0 but for the allowance for rounding would stretch a logarithmic axis.
            lows, highs = ([q if q > 1e-300 else 0.0 for q in ends] for ends in zip(*limits, strict=True))
            series.append(Series(f"Bounds of {label}", xs, lows, "band", highs, colour=colour))
        if sum(each.exact for each in solutions) > 2 or len(solutions) <= 4:
            values = [low if s.exact else float("nan") for s, (low, _) in zip(solutions, limits, strict=True)]
            kind: Literal["dashed", "line"] = "dashed" if number else "line"
            series.append(Series(label, xs, values, "line+points" if x.whole else kind, colour=colour))
    if log:
        return Plot(f"Q against {name}", x, Axis("Q", log=True), series, guides, key=f"{key}_log")
    return Plot(f"R and Q against {name}", x, Axis("Probability", limits=(0, 1)), series, guides, key=key)

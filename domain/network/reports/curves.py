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
from relibench.domain.numbers import complement, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

Input = Literal["link_p", "transit_limit", "mission_time_h"]
INPUTS: tuple[Input, ...] = ("link_p", "transit_limit", "mission_time_h")


def curve_report(network: Network, against: Input, progress: Progress) -> Summary:
    """Two plots: R and Q on a plain scale, then Q on a logarithmic one."""
    problem = Problem.of(network)
    guides: list[Guide] = []
    warnings = []
    if against == "link_p":
        curve = against_link_q(problem, progress)
        xs: Sequence[float] = [complement(q) for q in curve.inputs]
        alike = set(problem.ratings[: len(network.links)])
        as_set = [("p", float(problem.p[0])), ("q", float(problem.q[0]))] if len(alike) == 1 else []
        guides = [Guide(f"As set: {name} = {format_number(value)}", "x", value) for name, value in as_set]
        plots = [
            _plot("R and Q against the links' p", Axis("p of every link"), xs, curve, guides[:1]),
            _plot(
                "Q against the links' q",
                Axis("q of every link", log=True),
                curve.inputs,
                curve,
                guides[1:],
                log=True,
            ),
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
                "give some links or nodes a failure rate: nothing else changes with the mission time"
            )
        set_to = network.transit_limit if against == "transit_limit" else network.mission_time_h
        if set_to is not None and curve.inputs and set_to <= curve.inputs[-1]:
            guides.append(Guide(f"As set: {format_number(set_to)}", "x", set_to))
        xs = curve.inputs
        plots = [
            _plot(f"R and Q against {name}", axis, xs, curve, guides),
            _plot(f"Q against {name}", axis, xs, curve, guides, log=True),
        ]
    if not all(solution.exact for solution in curve.solutions):
        warnings.append("Some points of the curve are not exact: the band shows their certified bounds.")
    points = [
        {
            against: x,
            "reliability": each.reliability,
            "unreliability": each.unreliability,
            "unreliability_interval": list(each.unreliability_interval),
        }
        for x, each in zip(xs, curve.solutions, strict=True)
    ]
    columns = [Column(plots[0].x.title, plots[0].x.unit)]
    rows: list[list[Value]]
    if all(each.exact for each in curve.solutions):
        columns += [Column("R", digits=9), Column("Q")]
        rows = [
            [x, each.interval.middle, each.unreliability] for x, each in zip(xs, curve.solutions, strict=True)
        ]
    else:
        columns += [Column("R at least"), Column("R at most"), Column("Q at least"), Column("Q at most")]
        rows = [
            [x, each.interval.lower, each.interval.upper, *each.unreliability_interval]
            for x, each in zip(xs, curve.solutions, strict=True)
        ]
    table = Table(plots[0].title, columns, rows)
    return Summary(Headline(plots[0].title), {against: points}, warnings, [table], plots)


def _plot(
    title: str, x: Axis, xs: Sequence[float], curve: Curve, guides: Sequence[Guide] = (), *, log: bool = False
) -> Plot:
    series = []
    solutions = curve.solutions
    for colour, name in enumerate("RQ"):
        if log and name == "R":
            continue
        limits = [
            (s.interval.lower.value, s.interval.upper.value) if name == "R" else s.unreliability_interval
            for s in solutions
        ]
        if not all(solution.exact for solution in solutions):
            # A bound that is 0 but for the allowance for rounding would stretch a logarithmic axis.
            lows, highs = zip(
                *([end if end > 1e-300 else 0.0 for end in pair] for pair in limits), strict=True
            )
            series.append(Series(f"Bounds of {name}", xs, lows, "band", highs, colour=colour))
        values = [
            low if solution.exact else float("nan")
            for solution, (low, _) in zip(solutions, limits, strict=True)
        ]
        if sum(solution.exact for solution in solutions) <= 2 and len(solutions) > 4:
            continue
        series.append(
            Series(
                name,
                xs,
                values,
                "line+points" if x.whole else "line" if name == "R" or log else "dashed",
                colour=colour,
            )
        )
    return Plot(title, x, Axis("Q", log=True) if log else Axis("Probability", limits=(0, 1)), series, guides)

"""The class of a measured or computed availability, beside the class that the verdict stands for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from relibench.domain.downtime import HOURS_PER_YEAR, downtime_hours, downtime_text
from relibench.domain.judgement.methods.classes import classes_reached, judged_classes
from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.judgement.model.classes import SCALES
from relibench.domain.judgement.reports.steps import Step
from relibench.domain.numbers import Probability, complement, rounded_bound
from relibench.domain.results import Axis, Column, Guide, Plot, Series, Table, Tone, Value

_SOURCES = {
    "typed": "as entered",
    "exact": "taken from the Network tab, exact",
    "bounded": "taken from the Network tab, certified bounds",
    "simulated": "taken from the Network tab, simulated, with its confidence interval",
}


def _availability_text(unavailability: float, upward: bool | None) -> str:
    if upward is not None:
        unavailability = rounded_bound(unavailability, 4, upward)
    return Probability(complement(unavailability), unavailability).text(8)


def availability_sentence(model: Assessment) -> str:
    """The availability, where it came from, its downtime and its class; "" without one."""
    if (figure := model.availability) is None:
        return ""
    ends: list[tuple[float, bool | None]] = [(figure.unavailability, None)]
    if figure.interval:
        ends = [(figure.interval[0], False), (figure.interval[1], True)]
    classes = classes_reached(figure, SCALES[model.class_scale])
    verdict = f"class {classes[0]}" if len(classes) == 1 else f"class undecided, from {' to '.join(classes)}"
    value = " to ".join(_availability_text(*end) for end in ends[::-1])
    down = " to ".join(downtime_text(*end) for end in ends)
    lead = (
        "If the network's probabilities are availabilities: availability"
        if figure.assumed
        else "Availability"
    )
    return f"{lead} {value} ({_SOURCES[figure.method]}), down {down} a year: {verdict}."


def availability_warnings(model: Assessment) -> list[str]:
    if model.availability is None or not model.availability.assumed:
        return []
    return [
        "The network's probabilities are not marked as availabilities. If they are chances of lasting a "
        "mission, the figure's downtime and class do not apply."
    ]


def agreement(model: Assessment, terms: Sequence[int]) -> str:
    """How the verdict's class compares with the figure's, if both are known and single."""
    scale, judged = SCALES[model.class_scale], judged_classes(model, terms)
    reached = classes_reached(model.availability, scale)
    if len(judged) != 1 or len(reached) != 1:
        return ""
    if judged == reached:
        return "The verdict and the figure agree."
    better = scale.names.index(judged[0]) > scale.names.index(reached[0])
    return f"The verdict is more {'hopeful' if better else 'cautious'} than the figure."


def class_table(model: Assessment, terms: Sequence[int]) -> Table:
    """The chosen scale, best class first, with the verdict's and the figure's places on it."""
    scale, judged = SCALES[model.class_scale], judged_classes(model, terms)
    reached = classes_reached(model.availability, scale)
    spanned = (
        scale.names[scale.names.index(reached[0]) : scale.names.index(reached[-1]) + 1] if reached else []
    )
    rows: list[list[Value]] = []
    tones: dict[tuple[int, int | None], Tone] = {}
    for grade in reversed(scale.grades):
        marks = ["verdict"] * (grade.name in judged)
        marks += ["figure" if len(spanned) == 1 else "figure?"] * (grade.name in spanned)
        limit = grade.most_unavailability
        hours = "" if limit == 1 else f"{'up to' if grade.includes_limit else 'under'} {downtime_text(limit)}"
        tones[len(rows), None] = "good" if marks else "neutral"
        rows.append([grade.name, ", ".join(marks), grade.definition, hours])
    columns = [
        Column("Class"),
        Column("Holds", tip="The class of the verdict, and of the availability figure"),
        Column("Defined as"),
        Column("Down a year", tip="The true downtime at the class's limit, in a year of 8760 h"),
    ]
    return Table(scale.title, columns, rows, tones=tones)


def class_plot(model: Assessment, terms: Sequence[int]) -> Plot:
    """The downtimes that each class covers, with the verdict's class and the figure on them."""
    scale, figure, judged = SCALES[model.class_scale], model.availability, judged_classes(model, terms)
    grades = scale.grades[::-1]
    limits = [downtime_hours(grade.most_unavailability) for grade in grades[:-1]]
    ends = [downtime_hours(end) for end in figure.interval or (figure.unavailability,)] if figure else []
    labels = ("The figure",) if len(ends) == 1 else ("The figure at best", "The figure at worst")
    guides = [Guide(label, "x", end) for label, end in zip(labels, ends, strict=False) if end]
    # The best and the worst class are open-ended, so they are drawn a little past everything else.
    shown = [*limits, *filter(None, ends)]
    edges = [min(shown) / 3, *limits, min(max(shown) * 3, HOURS_PER_YEAR)]
    series = []
    for colour, label in enumerate(("Range of a class", "Class of the verdict")):
        rows = [row for row, grade in enumerate(grades) if (grade.name in judged) == bool(colour)]
        hours = [each for row in rows for each in (edges[row], edges[row + 1], math.nan)]
        places = [each for row in rows for each in (row, row, math.nan)]
        closed = [(edges[end], row) for row in rows for end in (row, row + 1) if 0 < end < len(grades)]
        if rows:
            at, on = zip(*closed, strict=True)
            series += [
                Series(label, hours, places, colour=colour),
                Series("", at, on, "points", colour=colour),
            ]
    names = Axis("Class", categories=[grade.name for grade in grades])
    return Plot(scale.title, Axis("Downtime", "h a year", log=True), names, series, guides)


def availability_data(figure: Availability) -> dict[str, Any]:
    return {
        "availability": complement(figure.unavailability),
        "unavailability": figure.unavailability,
        "unavailability_interval": figure.interval,
        "method": figure.method,
        "assumed": figure.assumed,
        "downtime_hours": downtime_hours(figure.unavailability),
        "classes": {key: classes_reached(figure, scale) for key, scale in SCALES.items()},
    }


def class_step(model: Assessment, best: Sequence[int]) -> Step:
    return Step(class_table(model, best), class_plot(model, best))

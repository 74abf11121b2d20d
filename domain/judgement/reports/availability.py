"""The class of a measured or computed availability, beside the class that the verdict stands for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from relibench.domain.downtime import HOURS_PER_YEAR, downtime_hours, downtime_text
from relibench.domain.judgement.methods.classes import classes_reached, judged_classes
from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.judgement.model.classes import SCALES, Scale
from relibench.domain.judgement.reports.steps import Rows, Step, Tones
from relibench.domain.numbers import Probability, complement, rounded_bound
from relibench.domain.results import Axis, Column, Guide, Plot, Series, Table

_SOURCES = {
    "typed": "as entered",
    "exact": "taken from the Network tab, exact for its inputs",
    "bounded": "taken from the Network tab, certified bounds",
    "simulated": "taken from the Network tab, simulated, with its confidence interval",
}


def _availability_text(unavailability: float, upward: bool | None) -> str:
    if upward is not None:
        unavailability = rounded_bound(unavailability, 4, upward)
    return Probability(complement(unavailability), unavailability).text(8)


def availability_sentence(model: Assessment) -> str:
    """The availability, where it came from, its downtime and its class; "" without one."""
    if (known := model.availability) is None:
        return ""
    ends: list[tuple[float, bool | None]] = [(known.unavailability, None)]
    if known.interval:
        ends = [(known.interval[0], False), (known.interval[1], True)]
    classes = classes_reached(known, SCALES[model.class_scale])
    verdict = f"class {classes[0]}" if len(classes) == 1 else f"class undecided, from {' to '.join(classes)}"
    value = " to ".join(_availability_text(*end) for end in ends[::-1])
    down = " to ".join(downtime_text(*end) for end in ends)
    lead = "Availability"
    if known.assumed:
        lead = "If the network's probabilities are availabilities: availability"
    return f"{lead} {value} ({_SOURCES[known.method]}), down {down} a year: {verdict}."


def availability_warnings(model: Assessment) -> list[str]:
    if model.availability is None or not model.availability.assumed:
        return []
    return [
        "The network's probabilities are not marked as availabilities. If they are chances of lasting a "
        "mission, the downtime and class do not apply."
    ]


def agreement(model: Assessment, terms: Sequence[int]) -> str:
    """How the verdict's class compares with the availability's, if both are known and single."""
    scale, judged = SCALES[model.class_scale], judged_classes(model, terms)
    reached = classes_reached(model.availability, scale)
    if len(judged) != 1 or len(reached) != 1:
        return ""
    if judged == reached:
        return "The verdict and the availability agree."
    better = scale.names.index(judged[0]) > scale.names.index(reached[0])
    return f"The verdict is more {'hopeful' if better else 'cautious'} than the availability."


def class_step(model: Assessment, terms: Sequence[int]) -> Step:
    """The chosen scale, best class first, with the verdict's and the availability's places on it."""
    scale, judged = SCALES[model.class_scale], judged_classes(model, terms)
    reached = [scale.names.index(name) for name in classes_reached(model.availability, scale)]
    spanned = scale.names[reached[0] : reached[-1] + 1] if reached else []
    rows, tones = Rows(), Tones()
    for grade in reversed(scale.grades):
        marks = ["verdict"] if grade.name in judged else []
        if grade.name in spanned:
            marks.append("availability" if len(spanned) == 1 else "availability?")
        limit = grade.most_unavailability
        hours = "" if limit == 1 else f"{'up to' if grade.includes_limit else 'under'} {downtime_text(limit)}"
        tones[len(rows), None] = "good" if marks else "neutral"
        rows.append([grade.name, ", ".join(marks), grade.definition, hours])
    columns = [
        Column("Class"),
        Column("Reached by", tip="The class of the verdict, and of the measured or computed availability"),
        Column("Defined as"),
        Column("Down a year", tip="The true downtime at the class's limit, in a year of 8760 h"),
    ]
    table = Table(scale.title, columns, rows, tones=tones)
    return Step(table, _class_plot(scale, model.availability, judged)).keyed("class")


def _class_plot(scale: Scale, known: Availability | None, judged: Sequence[str]) -> Plot:
    """The downtimes that each class covers, with the verdict's class and the availability on them."""
    grades = scale.grades[::-1]
    limits = [downtime_hours(grade.most_unavailability) for grade in grades[:-1]]
    ends = [downtime_hours(end) for end in known.interval or (known.unavailability,)] if known else []
    labels = ("Downtime",) if len(ends) == 1 else ("Downtime at best", "Downtime at worst")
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
            series.append(Series(label, hours, places, colour=colour))
            series.append(Series("", at, on, "points", colour=colour))
    names = Axis("Class", categories=[grade.name for grade in grades])
    return Plot(scale.title, Axis("Downtime", "h a year", log=True), names, series, guides)


def availability_data(known: Availability) -> dict[str, Any]:
    return {
        "availability": complement(known.unavailability),
        "unavailability": known.unavailability,
        "unavailability_interval": known.interval,
        "method": known.method,
        "assumed": known.assumed,
        "downtime_hours": downtime_hours(known.unavailability),
        "classes": {key: classes_reached(known, scale) for key, scale in SCALES.items()},
    }

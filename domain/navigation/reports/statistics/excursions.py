"""How often a Gaussian error strays beyond a limit, along a long hazard."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from relibench.domain import results
from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.methods.laws import surviving
from relibench.domain.navigation.methods.statistics.excursions import (
    frequency_per_h,
    longest_time_h,
    mean_time_h,
)
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import Channel, Excursions
from relibench.domain.navigation.reports.measures import duration_text, required_text
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

INERTIAL_ALLOWANCES = {0.99: 0.38, 0.997: 0.10}
"""By how much an inertial system's limit error is raised, at each P for which that is published."""
INERTIAL_MARGIN = 0.5


def _inertial_table(settings: Excursions, channels: Sequence[Channel]) -> Table:
    rows: list[list[Value]] = []
    for probability, allowance in INERTIAL_ALLOWANCES.items():
        limit = laws.quantile(Law(name="gauss"), probability)
        raised = limit * (1 + allowance)
        allowed = longest_time_h(mean_time_h(raised, channels), probability)
        sizes = (settings.rms_m * factor for factor in (limit, raised, INERTIAL_MARGIN))
        rows.append([probability, 100 * allowance, *sizes, allowed])
    columns = [
        Column("P", tip="The required probability"),
        Column("Allowance", "%", tip="Added to the limit error"),
        Column("Limit error", "m", 4, tip="K × RMS"),
        Column("Raised", "m", 4, tip="The limit error with its allowance"),
    ]
    columns += [
        Column("Least margin", "m", 4, tip="Half the RMS"),
        Column("Allowed", "h", 4, tip="After a fix, at the raised limit"),
    ]
    note = (
        f"For m_D = {settings.rms_m:g} m. For radio or satellite fixes, use the RMS of the disturbed periods."
    )
    return Table("Inertial allowances", columns, rows, note, key="inertial")


def summarise_excursions(passage: Passage, progress: Progress) -> Summary:
    settings = passage.statistics.excursions
    limit, probability, duration_h = settings.limit, settings.probability, settings.duration_h
    cases = {"One channel": [settings.north]}
    if settings.two_channels:
        cases = {"Both": [settings.north, settings.east], "North": [settings.north], "East": [settings.east]}
    means = {name: mean_time_h(limit, channels) for name, channels in cases.items()}
    channels, mean_h = next(iter(cases.values())), next(iter(means.values()))
    allowed_h, none = longest_time_h(mean_h, probability), surviving(duration_h / mean_h)
    required = required_text(probability)

    def values(limit: float, channels: Sequence[Channel]) -> list[Value]:
        mean = mean_time_h(limit, channels)
        return [mean, surviving(duration_h / mean), longest_time_h(mean, probability)]

    columns = [
        Column("Mean time between", "h", 4, tip="From one excursion beyond the limit to the next"),
        Column(f"None in {duration_h:g} h", tip="The probability of no excursion in that time"),
    ]
    columns.append(Column("Allowed after a fix", "h", 4, tip=f"The time for which P = {required} holds"))
    inputs: list[list[Value]] = [["Limit k", limit, "RMS"], ["Required probability", required, ""]]
    for name, channel in zip(("north", "east"), channels, strict=False):
        suffix = f", {name}" if settings.two_channels else ""
        inputs += [[f"α{suffix}", channel.alpha_per_h, "1/h"], [f"β{suffix}", channel.beta_per_h, "1/h"]]
    tables = [
        Table(
            "Excursions by channel",
            [
                Column("Channel"),
                Column("ω", "1/h", 4, tip="How fast the error changes: √(α² + β²)"),
                *columns,
            ],
            [[name, sum(map(frequency_per_h, each)), *values(limit, each)] for name, each in cases.items()],
            key="by_channel",
        ),
        Table(
            "Excursions by limit",
            [Column("Limit", "RMS", tip="In RMS errors"), *columns],
            [[k, *values(k, channels)] for k in sorted({1.96, 2.58, 3.0, 3.5, 4.0, 5.0, limit})],
            key="by_limit",
        ),
        _inertial_table(settings, channels),
        results.quantities("inputs", "Inputs", inputs),
    ]
    hours = np.linspace(0, 1.5 * max(allowed_h, duration_h), 200)
    limits = np.linspace(min(1, limit), max(5, limit), 200)
    plots = [
        Plot(
            "Chance of no excursion",
            Axis("Time after a fix", "h"),
            Axis("Probability"),
            [Series(name, hours, np.exp(-hours / mean)) for name, mean in means.items()],
            [Guide(f"P = {required}", "y", probability), Guide(f"{duration_h:g} h", "x", duration_h)],
            key="chance",
        ),
        Plot(
            "Mean time between excursions",
            Axis("Limit / RMS"),
            Axis("Mean time", "h", log=True),
            [Series(name, limits, [mean_time_h(k, each) for k in limits]) for name, each in cases.items()],
            [Guide(f"k = {limit:g}", "x", limit)],
            key="mean_time",
        ),
    ]
    headline = Headline(
        f"Fix again within {duration_text(3600 * allowed_h)}",
        f"P = {required} holds for so long. The error passes {limit:g} RMS once in "
        f"{duration_text(3600 * mean_h)} on average. The chance of no excursion in "
        f"{format_number(duration_h)} h is {none.text()}.",
        "Rice's formula, for Gauss errors; heavier tails stray more often",
        "approximate",
        "good" if duration_h <= allowed_h else "bad",
    )
    warnings = (
        ["Below about 2 RMS, excursions are not rare, and the formula is rough."] if limit < 1.9 else []
    )
    data = {"mean_time_h": mean_h, "probability_of_none": none.value, "longest_time_h": allowed_h}
    return Summary(headline, data, warnings, tables, plots)

"""The accident rate of a fleet or port, with its confidence limits, and what it forecasts."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from relibench.domain import results
from relibench.domain.errors import InputError
from relibench.domain.navigation.methods.laws import surviving
from relibench.domain.navigation.methods.statistics.accidents import Rate, is_uneven, rate_of
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import Accidents
from relibench.domain.navigation.reports.measures import required_text
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

_MOST_COUNTS = 60
_MOST_EXPECTED = 10**12


def _between(rate: float) -> float:
    return 1 / rate if rate else math.inf


def _record_parts(settings: Accidents, whole: Rate) -> tuple[Table, list[Plot]]:
    periods, confidence = settings.periods, settings.confidence
    rates = [rate_of([one], confidence) for one in periods]
    names = [one.name or str(number) for number, one in enumerate(periods, 1)]
    # The chance that a ship which served through the record had no accident: exp(−∫λ).
    hazards = np.cumsum([rate.value * one.years for rate, one in zip(rates, periods, strict=True)])
    rows: list[list[Value]] = [
        [name, one.accidents, one.ships, one.years, *rate, _between(rate.value), surviving(hazard)]
        for name, one, rate, hazard in zip(names, periods, rates, hazards.tolist(), strict=True)
    ]
    ends = np.cumsum([0, *(one.years for one in periods)])
    total = sum(one.accidents for one in periods)
    rows.append(["All", total, None, float(ends[-1]), *whole, _between(whole.value), None])
    columns = [Column("Period"), Column("Accidents"), Column("Ships"), Column("Years")]
    columns += [Column("Rate", "1/year", 4), Column("At least", digits=4), Column("At most", digits=4)]
    columns.append(Column("Between", "years", 4, tip="The mean time between one ship's accidents"))
    columns.append(Column("None so far", digits=4, tip="For one ship, from the start, at the changing rate"))
    note = f"Rates are for one ship. Each limit is one-sided, at a confidence of {required_text(confidence)}."
    value, low, high = np.repeat(np.array(rates), 2, axis=0).T
    edges, elapsed = np.repeat(ends, 2)[1:-1], Axis("Time from the start of the record", "years")
    axes = elapsed, Axis("Rate for one ship", "1/year", limits=(0, float(high.max())))
    series = [Series("Rate", edges, value, colour=0), Series("Limits", edges, low, "band", high, colour=0)]
    guides = [Guide("All periods", "y", whole.value)]
    by_period = Plot("Accident rate by period", *axes, series, guides, key="rates")
    years = np.union1d(ends, np.linspace(0, ends[-1], 200))
    axes = elapsed, Axis("Probability of no accident")
    series = [
        Series("At the changing rate", years, np.exp(-np.interp(years, ends, np.append(0, hazards)))),
        Series("At the overall rate", years, np.exp(-whole.value * years), "dashed"),
    ]
    so_far = Plot("One ship through the record", *axes, series, key="one_ship")
    return Table("Rate by period", columns, rows, note, key="rates"), [by_period, so_far]


def _count_parts(expected: float, title: str) -> tuple[Table, Plot]:
    """Poisson's law, over the counts that matter."""
    spread = 4 * math.sqrt(expected)
    low, high = max(math.floor(expected - spread), 0), math.ceil(expected + spread) + 3
    counts = np.arange(low, high + 1, math.ceil((high - low + 1) / _MOST_COUNTS), dtype=float)
    if expected < 1e6:
        exactly = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
    else:  # those terms would cancel; the difference of neighbouring sums does not
        exactly = np.abs(special.pdtr(counts, expected) - special.pdtr(counts - 1, expected))
    at_most, more = special.pdtr(counts, expected).tolist(), special.pdtrc(counts, expected).tolist()
    rows: list[list[Value]] = [
        [int(count), float(chance), Probability(below, above), Probability(above, below)]
        for count, chance, below, above in zip(counts, exactly, at_most, more, strict=True)
    ]
    columns = [
        Column("Accidents"),
        Column("Exactly", digits=4),
        Column("At most", digits=4),
        Column("More", digits=4),
    ]
    axes = Axis("Accidents", whole=True), Axis("Probability")
    plot = Plot(title, *axes, [Series("", counts, exactly, "bars")], key="counts")
    return Table(
        title, columns, rows, f"Poisson, with {format_number(expected, 4)} expected.", key="counts"
    ), plot


def _forecast_parts(settings: Accidents, rate: Rate, limited: bool) -> tuple[Table, Plot]:
    """Where the record has no accident, the rate is not taken as zero: only its upper limit is shown."""
    ships, shown = settings.ships, [("Probability", rate.value)] if rate.value else []
    shown += [("At least", rate.high), *([("At most", rate.low)] if rate.low else [])] if limited else []
    rows: list[list[Value]] = [
        [years, *(surviving(each * ships * years) for _, each in shown)]
        for years in sorted({1.0, 5.0, 10.0, 20.0, 30.0, settings.years})
    ]
    columns = [Column("Service", "years"), *(Column(name, digits=4) for name, _ in shown)]
    years = np.linspace(0, 2 * settings.years, 200)
    middle, high, low = (np.exp(-each * ships * years) for each in rate)
    series = [Series("At the rate", years, middle, colour=0)] if rate.value else []
    series += [Series("Limits", years, low, "band", high, colour=0)] if limited else []
    title, axes = "Accident-free service", (Axis("Service", "years"), Axis("Probability of no accident"))
    guide = Guide(f"{settings.years:g} years", "x", settings.years)
    return Table(title, columns, rows, f"For {_fleet(ships)}.", key="service"), Plot(
        title, *axes, series, [guide], key="service"
    )


def _fleet(ships: float) -> str:
    return "one ship" if ships == 1 else f"{format_number(ships)} ships"


def summarise_accidents(passage: Passage, progress: Progress) -> Summary:
    settings = passage.statistics.accidents
    periods, given = settings.periods, settings.rate_per_year
    if not periods and given is None:
        raise InputError("import or type an accident record, or give a rate")
    plots: list[Plot] = []
    tables, warnings, rate = [], [], Rate(0, 0, 0)
    if periods:
        rate = rate_of(periods, settings.confidence)
        table, plots = _record_parts(settings, rate)
        tables.append(table)
        if is_uneven(periods, rate.value):
            warnings.append("The periods' rates differ by more than chance, so the overall rate may mislead.")
    rate = rate if given is None else Rate(given, given, given)
    exposure, level = settings.ships * settings.years, required_text(settings.confidence)
    used = rate.value or rate.high
    free, service = surviving(used * exposure), f"{_fleet(settings.ships)} in {settings.years:g} years"
    if used * exposure > _MOST_EXPECTED:
        raise InputError(f"more than the limit of {_MOST_EXPECTED:,} accidents are expected; check the units")
    forecast = _forecast_parts(settings, rate, given is None)
    limit = "" if rate.value else " at the upper limit"
    counts = _count_parts(used * exposure, f"Number of accidents{limit}")
    inputs: list[list[Value]] = [
        [f"Rate for one ship{limit}", used, "1/year"],
        ["Mean time between its accidents", 1 / used, "years"],
        ["Ships in the forecast", settings.ships, ""],
        ["Service", settings.years, "years"],
        ["Expected accidents", used * exposure, ""],
        ["Probability of none", free, ""],
    ]
    tables += [forecast[0], counts[0], results.quantities("forecast", "Forecast", inputs)]
    plots = [*plots[:1], forecast[1], counts[1], *plots[1:]]
    value, low, high = (format_number(each, 3) for each in rate)
    if rate.value:
        text = f"{value} accidents a ship-year"
        limits = (
            f"At least {low}, and at most {high}, each with confidence {level}. " if given is None else ""
        )
        detail = f"{limits}A ship has one in {format_number(1 / used, 3)} years on average. "
        detail += f"The chance of none for {service} is {free.text(3)}."
    else:
        text = f"At most {high} accidents a ship-year"
        detail = f"None is on record; the limit has confidence {level}. "
        detail += f"The chance of none for {service} is at least {free.text(3)}."
    method = "the Poisson distribution, " + (
        "with chi-square limits" if given is None else "at the given rate"
    )
    data = {
        "rate_per_year": rate.value or None,
        "rate_limits": [rate.low, rate.high] if given is None else None,
        "mean_time_years": _between(rate.value),
        "accident_free": free.value if rate.value else None,
        "period_rates": [one.accidents / (one.ships * one.years) for one in periods],
    }
    headline = Headline(text, detail, method, "estimated" if given is None else "exact")
    return Summary(headline, data, warnings, tables, plots)

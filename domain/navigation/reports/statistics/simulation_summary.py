"""A simulated passage in words, tables and plots, beside the weakest passing and the product rule."""

from __future__ import annotations

import math

import numpy as np

from relibench.domain.navigation.methods.laws import mits
from relibench.domain.navigation.methods.statistics.simulation import (
    Cluster,
    SimulatedPassage,
    binomial_interval,
    clusters,
    contact_marks,
    correlation_of,
    simulate_passage,
)
from relibench.domain.navigation.model.coordinates import format_position
from relibench.domain.navigation.model.passage import DISCLAIMER, UNIT_METRES, Passage
from relibench.domain.navigation.model.surface import Floats
from relibench.domain.navigation.reports.caveats import (
    accepted_count,
    caveats,
    is_qualified,
    legs_named,
    partial_chart_warnings,
)
from relibench.domain.navigation.reports.measures import (
    CLUSTERS_TITLE,
    distance_column,
    duration_text,
    format_distance,
    quantities,
    required_text,
)
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table, Tone, Value

_BINS = 60
_MOST_FACTORS = 200
_MOST_EDGES = 4000
_FEW_CONTACTS = 10


def _clear(risk: float) -> Probability:
    return Probability(1 - risk, risk)


def _chance(probability: Probability) -> str:
    if not probability.complement:
        return "above 1\u00a0−\u00a01e-300"
    nines = max(-math.floor(math.log10(probability.complement)), 2)
    return probability.text(3 if nines > 4 else nines + 2).replace(" ", "\u00a0")


def _headline(simulated: SimulatedPassage) -> Headline:
    check, count = simulated.check, simulated.passages
    settings, weakest = check.passage.statistics.simulation, check.weakest
    low, high = simulated.contact_interval
    level = f"{format_number(100 * settings.confidence)}%"
    if (clean := simulated.clean) is not None:
        text = f"Clean passage: {_chance(clean)}"
        lines = [
            f"{simulated.contacts:,} of {count:,} passages had a contact. The {level} interval is "
            f"{_chance(_clear(high))} to {_chance(_clear(low))}."
        ]
    elif simulated.contacts:
        text = f"Clean passage: at most {format_number(1 - low, 3)}"
        lines = [f"All {count:,} passages had a contact; the limit has {level} confidence."]
    else:
        text = f"Risk of contact: at most {format_number(high, 3)}"
        lines = [f"None of {count:,} passages had a contact; the upper limit has {level} confidence."]
    if count < settings.passages:
        lines[0] = f"So far, of the {settings.passages:,} to be sailed: {lines[0]}"
    if weakest is not None:
        lines.append(
            f"Weakest passing, which gives the verdict ({check.verdict}): {_chance(weakest.probability)}."
        )
        lines.append(f"Product rule, for independent errors: {_chance(simulated.product)}.")
    if not all(leg.charted for leg in check.legs):
        text = f"Partly uncharted. Known hazards alone, {text[0].lower()}{text[1:]}"
    if accepted := accepted_count(check):
        lines.append(f"Not counted: {accepted}.")
    doubtful = check.verdict == "uncharted" or is_qualified(check)
    tone: Tone = "bad" if check.verdict == "unsafe" else "warning" if doubtful else "neutral"
    return Headline(
        text, "\n".join(lines), f"{count:,} passages, seed {settings.seed}. {DISCLAIMER}", "simulated", tone
    )


def _warnings(simulated: SimulatedPassage) -> list[str]:
    check = simulated.check
    found = [*partial_chart_warnings(check.passage), *caveats(check)]
    settings = check.passage.statistics.simulation
    if uncharted := [index for index, leg in enumerate(check.legs) if not leg.charted]:
        found.append(
            f"Uncharted water is on or near {legs_named(uncharted)}; only known hazards were counted."
        )
    if aground := [index for index, leg in enumerate(check.legs) if leg.distance_m == 0]:
        found.append(
            f"The track itself runs into a hazard on {legs_named(aground)}, so the two rules are too high."
        )
    if simulated.step_s * correlation_of(settings).frequency > 0.2:
        found.append(
            "The time step is long beside the correlation time. Errors are joined by straight lines between "
            "steps, so a short hazard's risk is understated."
        )
    if 0 < simulated.contacts < _FEW_CONTACTS and simulated.passages == settings.passages:
        found.append("So few contacts give a wide interval; sail more passages to narrow it.")
    if not settings.wrong_side and not check.passage.ship.margin_m:
        found.append(
            "With no margin, and wrong-side passings not counted, a point hazard can never be touched."
        )
    return found


def _methods_table(simulated: SimulatedPassage) -> Table:
    (low, high), clean, weakest = simulated.contact_interval, simulated.clean, simulated.check.weakest
    chances: list[tuple[str, Probability, str]] = []
    if weakest is not None:
        chances.append(("Weakest passing", weakest.probability, "One hazard alone; this gives the verdict"))
        chances.append(("Product rule", simulated.product, "Every passing, if their errors are independent"))
    if clean is not None:
        chances.append(("Simulation", clean, "Every hazard, with correlated errors"))
    level = f"At a confidence of {required_text(simulated.check.passage.statistics.simulation.confidence)}"
    chances += [("Simulation, at least", _clear(high), level)] if high < 1 else []
    chances += [("Simulation, at most", _clear(low), level)] if low > 0 else []
    return Table(
        "Three answers",
        [Column("Method"), Column("Probability"), Column("Risk", "mits", 4), Column("What it counts")],
        [[name, chance, mits(chance.complement), meaning] for name, chance, meaning in chances],
    )


def _clusters_table(simulated: SimulatedPassage, found: list[Cluster]) -> Table:
    passage, surface = simulated.check.passage, simulated.near.track.surface
    columns = [Column("Hazard"), Column("Leg"), Column("Contacts"), Column("Share", "%", decimals=1)]
    columns += [
        Column("Risk", "mits", 3),
        distance_column("Along the route", passage.unit),
        Column("Position"),
    ]
    rows: list[list[Value]] = [
        [
            one.hazard,
            one.leg + 1,
            one.contacts,
            100 * one.contacts / simulated.contacts,
            mits(one.contacts / simulated.passages),
            one.run_m / UNIT_METRES[passage.unit],
            format_position(surface.position(one.point), passage),
        ]
        for one in found
    ]
    return Table(CLUSTERS_TITLE, columns, rows, "A passage ends at its first contact.")


def _factors_table(simulated: SimulatedPassage) -> Table:
    unit = simulated.check.passage.unit
    size, factors = UNIT_METRES[unit], sorted(simulated.factors, key=lambda one: -one.risk * one.count)
    columns = [distance_column("Along the route", unit), Column("Side"), Column("Hazard")]
    columns += [distance_column("Distance", unit), Column("Probability"), Column("Times counted")]
    rows: list[list[Value]] = [
        [
            one.run_m / size,
            "starboard" if one.starboard else "port",
            one.hazard,
            one.distance_m / size,
            _clear(one.risk),
            one.count,
        ]
        for one in sorted(factors[:_MOST_FACTORS], key=lambda one: one.run_m)
    ]
    length = format_distance(simulated.correlation_length_m, unit)
    note = f"Each side counts once in a correlation length, {length}."
    note += f" The {len(rows)} weakest of {len(factors)} are listed." * (len(rows) < len(factors))
    return Table("Factors of the product rule", columns, rows, note)


def _inputs_table(simulated: SimulatedPassage) -> Table:
    check = simulated.check
    passage, settings = check.passage, check.passage.statistics.simulation
    names = " north, ".join(dict.fromkeys(law.title for law in check.limits.axis_laws[::-1]))
    rows: list[list[Value]] = [
        ["Passages", simulated.passages, ""],
        ["Seed", settings.seed, ""],
        ["Speed", passage.ship.speed_kn, "kn"],
        ["Position error", passage.error.accuracy.title, ""],
        ["Law", names + " east" * check.limits.is_mixed, ""],
        ["Factor on the RMS", max(check.limits.factors), ""],
        ["Correlation time 1/α", settings.correlation_s, "s"],
        ["Period", "none" if settings.period_s is None else settings.period_s, "s"],
        [
            "Time step",
            "none: errors never change" if settings.constant else duration_text(simulated.step_s),
            "",
        ],
        [
            "One chart error covers",
            settings.chart_length_m or "a whole hazard",
            "m" * bool(settings.chart_length_m),
        ],
        ["Margin", passage.ship.margin_m, "m"],
        ["Wrong side counts as contact", settings.wrong_side, ""],
    ]
    return quantities("Inputs", rows)


def _tracks_plot(simulated: SimulatedPassage) -> Plot:
    """On the sheet's own axes, scaled to be true in the middle of the route."""
    near, unit = simulated.near, simulated.check.passage.unit
    track = near.track
    origin = np.zeros(2) if track.surface.plane else track.points[0]
    scale = float(np.median(track.scale)) / UNIT_METRES[unit]

    def drawn(label: str, lines: list[Floats], colour: int, dashed: bool = False) -> list[Series]:
        parts = [part for line in lines for part in (line, np.full((1, 2), np.nan))]
        x, y = ((np.concatenate(parts or [np.zeros((0, 2))]) - origin) * scale).T
        return [Series(label, x, y, "dashed" if dashed else "line", colour=colour)] if lines else []

    order = np.argsort(near.distance_m, kind="stable")
    pairs = order[np.sort(np.unique(near.edge[order], return_index=True)[1])[:_MOST_EDGES]]
    per_metre = 2 / (track.scale[:-1] + track.scale[1:])[near.block[pairs], None, None]
    edges = track.points[near.block[pairs], None] + near.ends_m[pairs].reshape(-1, 2, 2) * per_metre
    single = (edges[:, 0] == edges[:, 1]).all(axis=1)
    series = drawn("Hazards within reach", list(edges[~single]), 6)
    series += drawn("Clean", [line[::2] for line in simulated.clean_tracks[:4]], 0)
    series += drawn("Ending in a contact", list(simulated.contact_tracks[:4]), 1)
    series += drawn("Plan", [track.points], 2, dashed=True)
    for label, points, colour in (
        ("Point hazards", edges[single, 0], 6),
        ("Contacts", contact_marks(simulated), 3),
    ):
        if len(points):
            x, y = ((points - origin) * scale).T
            series.append(Series(label, x, y, "points", colour=colour))
    low, high = (track.points.min(axis=0) - origin) * scale, (track.points.max(axis=0) - origin) * scale
    spare = 0.08 * float((high - low).max()) + 4 * float(near.widest_m.max()) / UNIT_METRES[unit]
    names = ("x", "y") if track.surface.plane else ("East of the start", "North of the start")
    x_axis, y_axis = (
        Axis(name, unit, limits=(low[i] - spare, high[i] + spare)) for i, name in enumerate(names)
    )
    return Plot("Sample tracks", x_axis, y_axis, series, equal_scale=True)


def _run_plots(simulated: SimulatedPassage) -> list[Plot]:
    passage, count = simulated.check.passage, simulated.passages
    size, along = UNIT_METRES[passage.unit], Axis("Along the route", passage.unit)
    counts, ends = np.histogram(simulated.contact_run_m, _BINS, (0, max(simulated.near.track.length_m, 1e-9)))
    ends, so_far = ends / size, np.append(0, np.cumsum(counts))
    confidence, width = passage.statistics.simulation.confidence, float(ends[1] - ends[0])
    low, high = 1000 * np.array([binomial_interval(each, count, confidence) for each in so_far.tolist()]).T
    series = [Series("Simulation", ends, 1000 * so_far / count, colour=0)] if simulated.contacts else []
    series.append(Series("Its limits", ends, low, "band", high, colour=0))
    if simulated.factors:
        kept = np.cumprod([1, *((1 - one.risk) ** one.count for one in simulated.factors)])
        places = [0, *(one.run_m / size for one in simulated.factors), ends[-1]]
        series.append(
            Series("Product rule", places, 1000 * (1 - np.append(kept, kept[-1])), "steps", colour=1)
        )
    plots = [Plot("Risk gathered along the route", along, Axis("Risk so far", "mits"), series)]
    if simulated.contacts:
        bars = Series("", ends[:-1] + width / 2, counts, "bars", width=width)
        plots.append(Plot("Contacts along the route", along, Axis("First contacts", whole=True), [bars]))
    return plots


def describe_simulation(simulated: SimulatedPassage) -> Summary:
    found, clean, weakest = clusters(simulated), simulated.clean, simulated.check.weakest
    low, high = simulated.contact_interval
    data = {
        "passages": simulated.passages,
        "contacts": simulated.contacts,
        "charted": all(leg.charted for leg in simulated.check.legs),
        "clean_probability": clean and clean.value,
        "clean_interval": [1 - high, 1 - low],
        "contact_interval": [low, high],
        "weakest_passing": weakest and weakest.probability.value,
        "product_rule": simulated.product.value,
        "clusters": [
            {"hazard": one.hazard, "leg": one.leg + 1, "contacts": one.contacts, "run_m": one.run_m}
            for one in found
        ],
    }
    tables = [_methods_table(simulated), _clusters_table(simulated, found), _factors_table(simulated)]
    tables = [table for table in (*tables, _inputs_table(simulated)) if table.rows]
    plots = [*_run_plots(simulated), _tracks_plot(simulated)]
    return Summary(_headline(simulated), data, _warnings(simulated), tables, plots)


def summarise_simulation(passage: Passage, progress: Progress) -> Summary:
    return describe_simulation(simulate_passage(passage, progress))

"""The error laws side by side, and what it costs to assume the wrong one."""

from __future__ import annotations

import numpy as np

from relibench.domain import results
from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.methods.laws import combined_mits, equal_density_contour, track_mits
from relibench.domain.navigation.methods.radial_error import radial_quantile, radial_risk
from relibench.domain.navigation.methods.statistics.identification import SCALE, power_law
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import LawExplorer
from relibench.domain.navigation.reports.measures import PER_THOUSAND, required_text, risk_column
from relibench.domain.numbers import complement, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

_GAUSS = Law(name="gauss")
_PROBABILITIES = (0.9, 0.95, 0.99, 0.997, 0.999)
_EXCESSES = (-1, -0.5, 0.5, 1.6, 2, 3, 4, 6, 8, 11)
_RMS_RATIOS = (1.0, 1.1, 1.25, 1.5, 2.0)
_NAME = Column("Distribution")
_ACROSS = Axis("Error / RMS")


def _plain(law: Law) -> Law:
    return law if law.name == "power" else Law(name=law.name)


def _quantile_table(settings: LawExplorer, shown: list[Law], levels: list[float]) -> Table:
    every = sorted({*shown, *map(power_law, _EXCESSES)}, key=lambda law: (laws.excess(law), law.name))
    columns = [_NAME, Column("Excess kurtosis", decimals=2, tip="0 for Gauss; larger for heavier tails")]
    columns += [
        Column(f"K at {required_text(level)}", decimals=4, tip="The two-sided quantile") for level in levels
    ]
    rows: list[list[Value]] = [
        [law.title, laws.excess(law), *(laws.quantile(law, level) for level in levels)] for law in every
    ]
    note = "K is two-sided: the error stays within K RMS with the probability P."
    title = "Quantiles by excess kurtosis"
    return Table(title, columns, rows, note, {(every.index(shown[0]), None): "good"}, key="quantiles")


def _cost_table(settings: LawExplorer, shown: list[Law]) -> Table:
    laid, ratios = (
        laws.quantile(settings.assumed, settings.probability),
        sorted({*_RMS_RATIOS, settings.rms_ratio}),
    )
    columns = [Column("True distribution"), *(risk_column(f"RMS × {ratio:g}") for ratio in ratios)]
    rows: list[list[Value]] = [
        [law.title, *(track_mits(law, laid, ratio) for ratio in ratios)] for law in shown
    ]
    note = (
        f"For one hazard at {laid:.4g} RMS, the safe distance for P = "
        f"{required_text(settings.probability)} under {settings.assumed.title}. "
        "Hazards on both sides double them."
    )
    return Table("Risk from a wrong distribution or RMS", columns, rows, note, key="cost")


def _tables(settings: LawExplorer, shown: list[Law], progress: Progress) -> list[Table]:
    levels, y = sorted({*_PROBABILITIES, settings.probability}), settings.distance
    ratio = 1 / settings.axis_ratio
    axes = f"Independent axes in the ratio {settings.axis_ratio:g} : 1. K_R is in radial RMS errors, M."
    values, radial, ratios = (list[list[Value]]() for _ in range(3))
    for law in shown:
        progress.check()
        beyond, outside = float(laws.exceedance(law, y)), radial_risk(law, y, ratio) if y else 1.0
        chances = [laws.clearing(risk) for risk in (beyond / 2, beyond)]
        values.append(
            [law.title, float(laws.density(law, y)), *chances, laws.mits(beyond / 2), laws.mits(beyond)]
        )
        factors = [radial_quantile(law, level, ratio) for level in levels]
        radial.append([law.title, *factors, laws.clearing(outside)])
        from_gauss = (laws.quantile(law, level) / laws.quantile(_GAUSS, level) for level in levels[1:])
        ratios.append([law.title, laws.least_squares_factor(law), *from_gauss])
    at_y = [
        Column("Density", digits=4, tip="Of error / RMS"),
        Column("One-sided F", tip="The chance of clearing one hazard"),
        Column("Two-sided", tip="The chance of a smaller error, to either side"),
    ]
    at_y += [risk_column("One side", 4), risk_column("Both sides", 4)]
    circles = [
        Column(f"K_R at {required_text(level)}", decimals=4, tip="The radial quantile") for level in levels
    ]
    conversions = [
        Column(f"From Gauss at {required_text(level)}", decimals=3, tip="K over that of Gauss")
        for level in levels[1:]
    ]
    circles.append(Column(f"Within {y:g} M", tip="The probability of falling within so many radial RMS"))
    fixing = Column("Least squares", decimals=3, tip="The factor on the RMS of a fix from few measurements")
    note = (
        "The first multiplies the RMS of a fix from at most four measurements; the others, a distance "
        "that was worked out under Gauss."
    )
    return [
        _quantile_table(settings, shown, levels),
        _cost_table(settings, shown),
        Table(f"The distributions at {y:g} RMS", [_NAME, *at_y], values, key="values"),
        Table("Radial quantiles and probabilities", [_NAME, *circles], radial, axes, key="radial"),
        Table(
            "Least-squares and conversion factors", [_NAME, fixing, *conversions], ratios, note, key="factors"
        ),
    ]


def _function_plots(settings: LawExplorer, shown: list[Law]) -> list[Plot]:
    risk, size = complement(settings.probability), Axis("Size of the error / RMS")
    reach = max(4.0, 1.1 * settings.distance, 1.1 * laws.quantile(settings.law, settings.probability))
    both, sizes = np.linspace(-reach, reach, 801), np.linspace(0, reach, 401)
    # On a log scale a bounded law's tail plunges in the last hair before its bound.
    sizes = np.union1d(
        sizes, [float(laws.exceeded(law, risk / 50)) for law in shown if laws.bound(law) < reach]
    )
    at_y, at_p = (
        Guide(f"{settings.distance:g} RMS", "x", settings.distance),
        Guide("P", "y", settings.probability),
    )
    peak = max(0.75, 1.05 * float(laws.density(settings.law, 0)))
    densities = [Series(law.title, both, laws.density(law, both)) for law in shown]
    tails = [Series(law.title, sizes, laws.exceedance(law, sizes)) for law in shown]
    one_sided = [Series(law.title, both, laws.distribution(law, both)) for law in shown]
    two_sided = [Series(law.title, sizes, 1 - laws.exceedance(law, sizes)) for law in shown]
    larger = Axis("Probability of a larger error", log=True, limits=(risk / 30, 1))
    smaller = Axis("Probability of a smaller error")
    return [
        Plot("Density", _ACROSS, Axis("Density", limits=(0, peak)), densities, key="density"),
        Plot("Two-sided tail", size, larger, tails, [at_y, Guide("1 − P", "y", risk)], key="tail"),
        Plot("One-sided function", _ACROSS, Axis("Probability F"), one_sided, [at_y], key="one_sided"),
        Plot("Two-sided function", size, smaller, two_sided, [at_y, at_p], key="two_sided"),
    ]


def _further_plots(settings: LawExplorer, shown: list[Law], progress: Progress) -> list[Plot]:
    probability, ratio = settings.probability, 1 / settings.axis_ratio
    scale = [power_law(excess) for excess in np.linspace(-1.19, 11, 60).tolist()]
    excesses, required = [laws.excess(law) for law in scale], required_text(probability)
    quantiles = [
        Series(f"P = {required_text(level)}", excesses, [laws.quantile(law, level) for law in scale])
        for level in sorted({*_PROBABILITIES[1:], probability})
    ]
    named = [laws.excess(law) for law in shown], [laws.quantile(law, probability) for law in shown]
    quantiles.append(Series(f"The named distributions at {required}", *named, "points"))
    radii = np.linspace(0.01, max(3, 1.1 * radial_quantile(shown[0], probability, ratio)), 80)
    ratios, laid = (
        np.linspace(min(0.8, settings.rms_ratio), max(2, settings.rms_ratio), 100),
        laws.quantile(settings.assumed, probability),
    )
    circles, contours, costs = [], [], []
    for law in shown:
        progress.check()
        circles.append(Series(law.title, radii, [1 - radial_risk(law, r, ratio) for r in radii.tolist()]))
        x, y = equal_density_contour(law, laws.quantile(law, probability))
        contours.append(Series(law.title, x, y * ratio))
        costs.append(Series(law.title, ratios, [track_mits(law, laid, each) for each in ratios.tolist()]))
    fixing = Series("", excesses, [laws.least_squares_factor(law) for law in scale])
    intended = Guide("Intended", "y", laws.mits(complement(probability) / 2))
    excess = Axis("Excess kurtosis")
    radial_axes = Axis("Radius / radial RMS"), Axis("Probability of falling inside")
    contour_axes = Axis("Along the major axis / its RMS"), Axis("Along the minor axis")
    cost_axes = Axis("True RMS / assumed RMS"), Axis("Risk", PER_THOUSAND)
    return [
        Plot("Quantiles by excess kurtosis", excess, Axis("Quantile K"), quantiles, key="quantiles"),
        Plot("Radial probability", *radial_axes, circles, key="radial"),
        Plot("Contours of equal density", *contour_axes, contours, equal_scale=True, key="contours"),
        Plot("Least-squares factor", excess, Axis("Factor on the RMS"), [fixing], key="least_squares"),
        Plot("Cost of a wrong distribution or RMS", *cost_axes, costs, [intended], key="cost"),
    ]


def summarise_laws(passage: Passage, progress: Progress) -> Summary:
    settings = passage.statistics.laws
    law, assumed, probability = settings.law, settings.assumed, settings.probability
    shown = list(dict.fromkeys(map(_plain, (law, assumed, *(Law(name=name) for name in SCALE[::-1])))))
    quantile, laid = laws.quantile(law, probability), laws.quantile(assumed, probability)
    intended, wrong_law = laws.mits(complement(probability) / 2), track_mits(law, laid)
    both = track_mits(law, laid, settings.rms_ratio)
    total = combined_mits(both, settings.other_mits)
    detail = (
        f"A track laid under {assumed.title}, at {laid:.4g} RMS from a hazard, means to risk "
        f"{format_number(intended, 3)} {PER_THOUSAND}. It really risks {format_number(wrong_law, 3)}"
    )
    if settings.rms_ratio != 1:
        detail += f", and {format_number(both, 3)} if the RMS is {settings.rms_ratio:g} times as large"
    if settings.other_mits:
        detail += f". With the other source, that is {format_number(total, 3)}"
    headline = Headline(
        f"K = {quantile:.4f} at P = {required_text(probability)}",
        f"{law.title}, of excess kurtosis {laws.excess(law):z.3g}.\n{detail}.",
        "for the distribution as chosen",
    )
    risks = [
        (f"Intended, under {assumed.title}", intended),
        (f"Under {law.title}", wrong_law),
        (f"With {settings.rms_ratio:g} times the RMS alone", track_mits(assumed, laid, settings.rms_ratio)),
        ("With both", both),
        ("Another, independent source", settings.other_mits),
        ("Together", total),
    ]
    data = {
        "quantile": quantile,
        "radial_quantile": radial_quantile(law, probability, 1 / settings.axis_ratio),
        "excess": laws.excess(law),
        "least_squares_factor": laws.least_squares_factor(law),
        "mits": {"intended": intended, "true_law": wrong_law, "true_law_and_rms": both, "combined": total},
    }
    track = results.quantities("risks", "Risk of the track", [(*risk, PER_THOUSAND) for risk in risks])
    tables = [*_tables(settings, shown, progress), track]
    plots = [*_function_plots(settings, shown), *_further_plots(settings, shown, progress)]
    return Summary(headline, data, (), tables, plots)

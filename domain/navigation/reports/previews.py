"""Plots of the ship, its position error and its figures of safety, which need no chart."""

from __future__ import annotations

import math
from typing import get_args

import numpy as np

from relibench.domain.navigation.methods.limits import covariances, ellipse_points, limits_of, pedal
from relibench.domain.navigation.methods.safety_figure_shape import (
    BEARINGS,
    hull_m,
    look_ahead_m,
    margin_m,
    radius_m,
)
from relibench.domain.navigation.methods.track import unit_vectors
from relibench.domain.navigation.model.accuracy import Accuracy, PositionError
from relibench.domain.navigation.model.passage import DISCLAIMER, UNIT_METRES, Form, Passage
from relibench.domain.navigation.model.surface import Floats
from relibench.domain.navigation.reports.graticule import round_up
from relibench.domain.results import Axis, Plot, Series

FORM_TITLES: dict[Form, str] = {
    "pedal": "Pedal curve",
    "radial": "Radial",
    "ellipse": "Ellipse",
    "sector": "Sector",
}


def _round_curve(label: str, radius: Floats, colour: int, dashed: bool = False) -> Series:
    x, y = (unit_vectors(BEARINGS) * radius[:, None]).T
    return Series(label, x, y, "dashed" if dashed else "line", colour=colour)


def _polar_grid(reach: float) -> tuple[Series, float]:
    """Range rings at a round step, with a spoke every 30°."""
    step = round_up(max(reach, 1e-9) / 4)
    rings, gap = np.arange(1, math.ceil(reach / step) + 1) * step, np.full((1, 2), np.nan)
    lines = [ring * unit_vectors(BEARINGS[::6]) for ring in rings]
    lines += [np.outer([0, rings[-1]], spoke) for spoke in unit_vectors(BEARINGS[:-1:60])]
    x, y = np.concatenate([part for line in lines for part in (line, gap)]).T
    return Series("", x, y, "grid"), step


def forms_plot(passage: Passage, accuracy: Accuracy, heading_deg: float, hazard_rms_m: float) -> Plot:
    """The four figures round a ship on this heading, head up."""
    size, heading, series = UNIT_METRES[passage.unit], math.radians(heading_deg), []
    gauss = passage.error.law.name == "gauss" == (passage.error.east_law or passage.error.law).name
    reach = 0.0
    for colour, form in enumerate(get_args(Form)):
        radius = radius_m(passage, accuracy, form, heading, hazard_rms_m) / size
        label = FORM_TITLES[form] + (" (Gauss only)" if form == "ellipse" and not gauss else "")
        series.append(_round_curve(label, radius, colour, dashed=form != passage.figure.form))
        reach = max(reach, float(radius.max()))
    if passage.figure.form == "sector":
        series.append(Series("", [0, 0], [0, look_ahead_m(passage) / size], colour=3))
    grid, step = _polar_grid(reach)
    series = [grid, *series, _round_curve("Hull", hull_m(passage.ship) / size, 6)]
    title = "Figures of safety"
    axes = Axis(f"To starboard, in rings of {step:g}", passage.unit), Axis("Ahead", passage.unit)
    return Plot(title, *axes, series, equal_scale=True, caption=DISCLAIMER, key="safety_figures")


def ship_plot(passage: Passage) -> Plot:
    """The hull with the margins round it."""
    ship = passage.ship
    sides = np.repeat([-ship.margin_m, ship.margin_m], 3)
    length = [ship.bow_m - ship.length_m, ship.bow_m, math.nan]
    series = [
        _round_curve("Hull", hull_m(ship), 6),
        _round_curve("Margin of the figure", margin_m(passage, "radial"), 0),
        Series(f"Safety margin, {ship.margin_m:g} m", sides, length * 2, "dashed", colour=1),
        Series("Conning point", [0], [0], "points", colour=2),
    ]
    return Plot("Ship", Axis("To starboard", "m"), Axis("Ahead", "m"), series, equal_scale=True, key="ship")


def error_plot(error: PositionError, probability: float) -> Plot:
    """The RMS ellipse and its pedal curve, with the limit error and the circle that follow from them."""
    limits, covariance = limits_of(error, probability), covariances([error.accuracy])[0]
    x, y = ellipse_points(covariance, BEARINGS).T
    series = [
        Series("RMS ellipse", x, y, colour=6),
        _round_curve("RMS by bearing", pedal(covariance, BEARINGS), 2, dashed=True),
        _round_curve("Limit error by bearing", pedal(limits.form(covariance), BEARINGS), 0),
        _round_curve(
            "Circle that holds P", np.full(len(BEARINGS), limits.circle(error.accuracy)[1]), 1, dashed=True
        ),
    ]
    axes = Axis("East", "m"), Axis("North", "m")
    return Plot("Position error", *axes, series, equal_scale=True, key="position_error")

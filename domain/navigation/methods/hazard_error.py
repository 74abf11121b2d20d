"""How far a hazard may be from where it is charted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from relibench.domain.navigation.model.chart import Chart
from relibench.domain.navigation.model.chart_object import ChartObject
from relibench.domain.navigation.model.features import DOUBTS, POOR_ZONES, SEABED, ZONES, Feature
from relibench.domain.navigation.model.passage import Basis, ChartErrors, Hazard

_RMS_PER_95_PERCENT = 2.45
_ZONE_ACCURACY_M = {"A1": 5.0, "A2": 20.0, "B": 50.0, "C": 500.0}
_LIMITS = ("limit", "restricted", "anchorage", "cable", "traffic", "lane", "fairway", "unchecked")


class Survey(NamedTuple):
    """What the chart says of one position; 0 where it says nothing."""

    zone: int = 0
    doubt: int = 0
    accuracy_m: float = 0
    """POSACC of the object itself."""
    area_accuracy_m: float = 0


class HazardError(NamedTuple):
    rms_m: float
    source: str


def plotting_rms_m(scale: float, on_paper: bool) -> float:
    return scale / (2000 if on_paper else 1500)


def contour_terms_m(errors: ChartErrors) -> tuple[float, float, float]:
    """How far sounding error, sea level and change of draught each move a depth contour."""
    run = errors.run_per_depth
    return (
        run * errors.depth_rms_m,
        run * errors.sea_level_range_m / 8**0.5,
        run * errors.draught_change_m / 3**0.5,
    )


def formula_error(basis: Basis, scale: float, errors: ChartErrors) -> HazardError:
    charted, plotted = scale / 1000, plotting_rms_m(scale, errors.on_paper)
    contour = math.hypot(charted, *contour_terms_m(errors))
    rms_m, name = {
        "position": (charted, "charted position"),
        "contour": (contour, "depth contour"),
        "exact line": (plotted, "plotted line"),
        "offset line": (math.hypot(plotted, contour), "line off a contour"),
    }[basis]
    return HazardError(rms_m, f"{name} at 1:{scale:,.0f}")


def chart_basis(feature: Feature) -> Basis:
    """The formula that suits an imported feature. Only a sloping bottom moves with the depth."""
    return "contour" if feature.kind == "depth" else "exact line" if feature.kind in _LIMITS else "position"


def hazard_error(
    feature: Feature,
    survey: Survey,
    basis: Basis,
    scale: int | None,
    errors: ChartErrors,
    own_rms_m: float | None,
) -> HazardError:
    """The first that applies: the user's or the file's value, POSACC, CATZOC, the formula.

    A position that the chart doubts is no better than CATZOC C, unless its own accuracy is stated.
    """
    for value, source in (
        (own_rms_m, "set for this hazard"),
        (errors.rms_m, "set for all hazards"),
        (feature.rms_m, "given in the file"),
    ):
        if value is not None:
            return HazardError(value, source)
    if survey.accuracy_m:
        return _at_95_percent(survey.accuracy_m, f"POSACC {survey.accuracy_m:g} m")
    error = formula_error(basis, scale or errors.scale, errors)
    if survey.area_accuracy_m:
        error = _at_95_percent(survey.area_accuracy_m, f"POSACC {survey.area_accuracy_m:g} m for the area")
    elif survey.zone and errors.use_zones:
        by_zone = _zone_error(feature, survey.zone, errors)
        # CATZOC rates the depth survey, and a poor survey does not move the coast.
        error = by_zone if feature.kind in SEABED else min(by_zone, error)
    if survey.doubt in DOUBTS:
        doubted = _at_95_percent(_ZONE_ACCURACY_M["C"], f"position {DOUBTS[survey.doubt]}, taken as CATZOC C")
        return doubted if doubted.rms_m >= error.rms_m else error
    return error


def _at_95_percent(accuracy_m: float, source: str) -> HazardError:
    return HazardError(accuracy_m / _RMS_PER_95_PERCENT, source)


def _zone_error(feature: Feature, zone: int, errors: ChartErrors) -> HazardError:
    name = ZONES[zone]
    if zone in POOR_ZONES:
        return _at_95_percent(errors.poor_zone_m, f"CATZOC {name}, taken as {errors.poor_zone_m:g} m")
    depth_m = max(feature.deepest_m or 0, feature.depth_m or 0, 0) if name == "A1" else 0
    return _at_95_percent(_ZONE_ACCURACY_M[name] + 0.05 * depth_m, f"CATZOC {name}")


def own_error(hazard: Hazard, errors: ChartErrors) -> HazardError:
    """Of a hazard that the user drew or listed."""
    return hazard_error(hazard.feature, Survey(), hazard.basis, None, errors, hazard.rms_m)


def error_of_feature(
    charts: Sequence[Chart], errors: ChartErrors, item: ChartObject, survey: Survey, hazards: Sequence[Hazard]
) -> HazardError:
    if item.chart is None:
        return own_error(hazards[item.index], errors)
    chart = charts[item.chart]
    own = dict(chart.overrides).get(item.index)
    return hazard_error(item.feature, survey, chart_basis(item.feature), chart.scale, errors, own)

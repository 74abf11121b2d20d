"""How far a hazard may be from where it is charted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from relibench.domain.navigation.chart import ZONES, Chart, Danger, Feature
from relibench.domain.navigation.model import Basis, ChartErrors, Hazard

_RMS_PER_95_PERCENT = 2.45
_ZONE_ACCURACY_M = {"A1": 5.0, "A2": 20.0, "B": 50.0, "C": 500.0}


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
    return "contour" if feature.kind == "depth" else "exact line" if feature.kind == "limit" else "position"


def hazard_error(
    feature: Feature, zone: int, basis: Basis, scale: int | None, errors: ChartErrors, own_rms_m: float | None
) -> HazardError:
    """The first that applies: the hazard's own value, one for all, the file's, CATZOC, the formula."""
    for value, source in (
        (own_rms_m, "set for this hazard"),
        (errors.rms_m, "set for all hazards"),
        (feature.rms_m, "given in the file"),
    ):
        if value is not None:
            return HazardError(value, source)
    name = ZONES[zone] if errors.use_zones else ""
    if name in _ZONE_ACCURACY_M:
        depth_m = max(feature.deepest_m or 0, feature.depth_m or 0, 0) if name == "A1" else 0
        return HazardError((_ZONE_ACCURACY_M[name] + 0.05 * depth_m) / _RMS_PER_95_PERCENT, f"CATZOC {name}")
    rms_m, source = formula_error(basis, scale or errors.scale, errors)
    return HazardError(rms_m, f"{source} (CATZOC {name} gives no accuracy)" if name else source)


def error_of_feature(
    charts: Sequence[Chart], errors: ChartErrors, danger: Danger, zone: int, hazards: Sequence[Hazard]
) -> HazardError:
    feature = danger.feature
    if danger.chart is None:
        return hazard_error(feature, 0, hazards[danger.index].basis, None, errors, feature.rms_m)
    chart = charts[danger.chart]
    own = dict(chart.overrides).get(danger.index)
    return hazard_error(feature, zone, chart_basis(feature), chart.scale, errors, own)

"""What the user is told about one feature of the chart."""

from __future__ import annotations

from dataclasses import dataclass

from relibench.domain.navigation.chart import KIND_TITLES, ZONES, Danger
from relibench.domain.navigation.hazard_error import HazardError, error_of_feature
from relibench.domain.navigation.model import Passage


@dataclass(frozen=True)
class Details:
    """`error` is None for anything that is no danger. `point` is where it was clicked, on the sheet."""

    danger: Danger
    zone: int
    point: tuple[float, float] | None
    description: str
    error: HazardError | None
    own_rms_m: float | None

    def again(self, passage: Passage) -> Details:
        """The same feature, after an edit that has added or removed none."""
        if self.danger.chart is None:
            return describe_drawn(passage, self.danger.index)
        return describe(passage, self.danger, self.zone, self.point)


def describe(passage: Passage, danger: Danger, zone: int, point: tuple[float, float] | None) -> Details:
    feature, chart = danger.feature, None if danger.chart is None else passage.charts[danger.chart]
    is_danger = feature.is_danger(passage.safety_depth_m)
    facts = [
        f"{feature.layer} of {chart.name}" if chart and feature.layer else KIND_TITLES[feature.kind],
        *([] if feature.layer else [chart.name if chart else "your own"]),
        *([f"CATZOC {ZONES[zone]}"] if zone else []),
        f"{'a' if is_danger else 'no'} danger at {passage.safety_depth_m:g} m",
    ]
    error = error_of_feature(passage.charts, passage.chart_errors, danger, zone, passage.hazards)
    own = dict(chart.overrides).get(danger.index) if chart else feature.rms_m
    return Details(danger, zone, point, ", ".join(facts), error if is_danger else None, own)


def describe_drawn(passage: Passage, index: int) -> Details:
    return describe(passage, Danger(None, index, passage.hazards[index].feature), 0, None)

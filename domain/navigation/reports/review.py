"""Everything that the window shows of a passage, worked out in one go so that it follows a drag."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relibench.domain.navigation.methods.check import RouteCheck, check_route
from relibench.domain.navigation.methods.corridor import Corridor, Section, find_corridor
from relibench.domain.navigation.methods.notices import Notice
from relibench.domain.navigation.methods.overlays import CorridorOutline, corridor_outline
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports import notice_tables, plots, result_tables
from relibench.domain.navigation.reports.findings import headline, warnings
from relibench.domain.progress import Progress
from relibench.domain.results import Headline, Plot, Table


@dataclass(frozen=True, eq=False)
class Review:
    check: RouteCheck
    corridor: Corridor
    outline: CorridorOutline
    headline: Headline
    warnings: Sequence[str]
    legs: Table
    hazards: Table
    alerts: Table
    accepted: Table
    closures: Table
    risk_profile: Plot
    width_profile: Plot

    @property
    def narrowest_run_m(self) -> float | None:
        piece = self.corridor.narrowest(0, len(self.corridor.known))
        return None if piece is None else float(self.check.track.middle_run_m[piece])

    @property
    def listed_alerts(self) -> Sequence[Notice]:
        return notice_tables.listed_alerts(self.check)

    def cross_section(self, section: Section) -> Plot:
        return plots.cross_section(self.corridor, section)


def review(passage: Passage, progress: Progress) -> Review:
    check = check_route(passage, progress.part(0, 0.7))
    corridor = find_corridor(check, progress)
    return Review(
        check,
        corridor,
        corridor_outline(corridor),
        headline(check),
        warnings(check, corridor),
        result_tables.legs_table(check),
        result_tables.hazards_table(check),
        notice_tables.alerts_table(check),
        notice_tables.accepted_table(check),
        result_tables.closures_table(corridor),
        plots.probability_profile(corridor),
        plots.width_profile(corridor),
    )

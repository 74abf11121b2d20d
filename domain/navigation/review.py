"""Everything that the window shows of a passage, worked out in one go so that it follows a drag."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relibench.domain.navigation import plots, result_tables
from relibench.domain.navigation.check import RouteCheck, check_route
from relibench.domain.navigation.corridor import Corridor, Section, find_corridor
from relibench.domain.navigation.findings import headline, warnings
from relibench.domain.navigation.model import Passage
from relibench.domain.navigation.overlays import CorridorOutline, corridor_outline
from relibench.domain.progress import Progress
from relibench.domain.results import Headline, Plot, Table


@dataclass(frozen=True, eq=False)
class Review:
    check: RouteCheck
    corridor: Corridor
    sections: Sequence[Section | None]
    """The narrowest of each leg."""
    outline: CorridorOutline
    headline: Headline
    warnings: Sequence[str]
    legs: Table
    hazards: Table
    widths: Table
    closures: Table
    risk_profile: Plot
    width_profile: Plot

    @property
    def narrowest(self) -> Section | None:
        return min(filter(None, self.sections), key=lambda section: sum(section.limit_m), default=None)

    def section_at(self, run_m: float) -> Section | None:
        piece = int(self.check.track.piece_at(run_m))
        return self.corridor.sections([piece])[0] if self.corridor.known[piece] else None

    def cross_section(self, section: Section) -> Plot:
        return plots.cross_section(self.corridor, section)


def review(passage: Passage, progress: Progress) -> Review:
    check = check_route(passage, progress.part(0, 0.7))
    corridor = find_corridor(check, progress)
    sections = result_tables.leg_sections(corridor)
    return Review(
        check,
        corridor,
        sections,
        corridor_outline(corridor),
        headline(check),
        warnings(check, corridor),
        result_tables.legs_table(check),
        result_tables.hazards_table(check),
        result_tables.corridor_table(corridor, sections),
        result_tables.closures_table(corridor),
        plots.probability_profile(corridor),
        plots.width_profile(corridor),
    )

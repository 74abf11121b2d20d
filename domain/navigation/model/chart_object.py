"""One object of a passage's charts, and a name that tells it from the others."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from relibench.domain.navigation.model.coordinates import format_degrees
from relibench.domain.navigation.model.features import Feature
from relibench.domain.navigation.model.surface import Surface


@dataclass(frozen=True)
class ChartObject:
    """Feature number `index` of chart number `chart`, or of the drawn hazards if that is None."""

    chart: int | None
    index: int
    feature: Feature
    point: tuple[float, float] | None = field(default=None, compare=False)
    """On the sheet. It is given only where the feature has no name of its own to go by."""

    @cached_property
    def title(self) -> str:
        """Such as ``Wreck Maria, 3.2 m`` or ``Pier, 47°16.31′N 122°24.52′W``."""
        if self.point is not None:
            east, north = Surface(False).position(self.point)
            return (
                f"{self.feature.title}, {format_degrees(north, 'north', 2)} {format_degrees(east, 'east', 2)}"
            )
        unnamed = self.chart is None and not self.feature.name
        return f"{self.feature.title} (no. {self.index + 1})" if unnamed else self.feature.title

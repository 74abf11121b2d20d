"""The chart with simulated tracks and the places where they made contact."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPen

from relibench.domain.navigation.model.surface import Floats
from relibench.gui.figures.legend import LegendEntry
from relibench.gui.navigation.canvas.chart_view import ChartView
from relibench.gui.navigation.canvas.overlay import Overlay
from relibench.gui.navigation.canvas.painting import at_pixel, faded, pen
from relibench.gui.shell.jobs import Jobs

_MOST_LABELS = 6


@dataclass(frozen=True, eq=False)
class Tracks:
    """Lines and points of the sheet. A cluster is its place, its contacts and its share of all."""

    plan: Floats
    clean: Sequence[Floats]
    touching: Sequence[Floats]
    marks: Floats
    clusters: Sequence[tuple[tuple[float, float], int, float]]


class TracksView(ChartView):
    tracks: Tracks | None = None

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.title = self.tr("Simulated passages")
        self.setAccessibleName(self.title)

    def show_tracks(self, tracks: Tracks | None) -> None:
        if tracks is not self.tracks:
            self.tracks, self._entries = tracks, []  # the legend also depends on the tracks
            self.refresh()

    def fit(self) -> None:
        """The route matters here, and not the hazards that lie far from it."""
        if len(self.waypoints) > 1:
            self.show_points(self.waypoints if self.tracks is None else self.tracks.plan, 0.1)
        else:
            super().fit()

    def _pens(self) -> tuple[QPen, QPen, QPen]:
        colours = self.colours
        plan = pen(colours.foreground, 1.5, Qt.PenStyle.DashLine)
        return plan, pen(faded(colours.series[0], 0.7)), pen(colours.bad)

    def set_legend(self, entries: Sequence[LegendEntry]) -> None:
        own = []
        if (tracks := self.tracks) is not None:
            plan, clean, touching = self._pens()
            own = [LegendEntry(self.tr("Plan"), plan)]
            own += [LegendEntry(self.tr("Clean"), clean)] if tracks.clean else []
            if tracks.touching:
                own.append(LegendEntry(self.tr("To a contact"), touching))
                own.append(LegendEntry(self.tr("Contacts"), None, QBrush(QColor(self.colours.bad)), "o"))
        super().set_legend([*entries, *own])

    def paint_over(self, overlay: Overlay) -> None:
        if (tracks := self.tracks) is None:
            return
        painter, (plan, clean, touching) = overlay.painter, self._pens()
        for lines, stroke in ((tracks.touching, touching), (tracks.clean, clean), ([tracks.plan], plan)):
            for line in lines:  # one path each: Qt is slow on a path that crosses itself often
                overlay.lines([line], stroke)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colours.bad))
        for mark in tracks.marks:
            painter.drawEllipse(at_pixel(overlay.window, mark), 2.0, 2.0)
        for point, contacts, share in tracks.clusters[:_MOST_LABELS]:
            place, radius = at_pixel(overlay.window, point), 5 + 16 * math.sqrt(share)
            painter.setPen(pen(self.colours.bad, 1.5))
            painter.setBrush(faded(self.colours.bad, 0.15))
            painter.drawEllipse(place, radius, radius)
            overlay.label(place + QPointF(radius + 2, 0), f"{contacts:,}", self.colours.bad)

"""The plain-text furniture of a figure: its title and caption, and a legend that never covers data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen, QTransform
from PySide6.QtWidgets import QApplication, QGraphicsWidget, QStyleOptionGraphicsItem, QWidget

_SAMPLE = 24
_GAP = 14
_MOST_LINES = 6


@dataclass(frozen=True)
class LegendEntry:
    """A line (`pen`), a patch (`brush`, outlined by `pen`) or a pyqtgraph `symbol` filled with `brush`."""

    label: str
    pen: QPen | None = None
    brush: QBrush | None = None
    symbol: str = ""


class Caption(QGraphicsWidget):
    """Centred, wrapping text."""

    _FLAGS = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap

    def __init__(self, bold: bool = False) -> None:
        super().__init__()
        self.text = ""
        self.colour = QColor()
        self._font = QFont(QApplication.font())
        self._font.setBold(bold)

    def height_for(self, width: float) -> float:
        if not self.text:
            return 0
        return (
            QFontMetricsF(self._font).boundingRect(QRectF(0, 0, width, 1e4), self._FLAGS, self.text).height()
            + 4
        )

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        painter.setFont(self._font)
        painter.setPen(self.colour)
        painter.drawText(self.rect(), self._FLAGS, self.text)


class Legend(QGraphicsWidget):
    """Entries flowing in centred lines beneath the plot."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        self.colour = QColor()
        self._metrics = QFontMetricsF(QApplication.font())
        self._line_height = self._metrics.height() + 3

    def _lines(self, width: float) -> list[list[tuple[LegendEntry, str, float]]]:
        lines: list[list[tuple[LegendEntry, str, float]]] = []
        room = 0.0
        for index, entry in enumerate(self.entries):
            text = self._metrics.elidedText(entry.label, Qt.TextElideMode.ElideMiddle, width - _SAMPLE - _GAP)
            needed = _SAMPLE + 5 + self._metrics.horizontalAdvance(text) + _GAP
            if needed > room:
                if len(lines) == _MOST_LINES:
                    more = self.tr("and {} more").format(len(self.entries) - index)
                    return [
                        *lines,
                        [(LegendEntry(more), more, 2 * _SAMPLE + self._metrics.horizontalAdvance(more))],
                    ]
                lines.append([])
                room = width + _GAP
            lines[-1].append((entry, text, needed))
            room -= needed
        return lines

    def height_for(self, width: float) -> float:
        return len(self._lines(width)) * self._line_height

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(QApplication.font())
        for number, line in enumerate(self._lines(self.rect().width())):
            x = (self.rect().width() - sum(needed for _, _, needed in line) + _GAP) / 2
            y = (number + 0.5) * self._line_height
            for entry, text, needed in line:
                _draw_sample(painter, entry, x, y)
                painter.setPen(self.colour)
                baseline = y + (self._metrics.ascent() - self._metrics.descent()) / 2
                painter.drawText(QPointF(x + _SAMPLE + 5, baseline), text)
                x += needed


def _draw_sample(painter: QPainter, entry: LegendEntry, x: float, y: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen if entry.pen is None else entry.pen)
    painter.setBrush(Qt.BrushStyle.NoBrush if entry.brush is None else entry.brush)
    if entry.brush is not None and not entry.symbol:
        painter.drawRect(QRectF(x + 3, y - 5, _SAMPLE - 6, 10))
    else:
        painter.drawLine(QPointF(x, y), QPointF(x + _SAMPLE, y))
    if entry.symbol:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.drawPath(QTransform(9, 0, 0, 9, x + _SAMPLE / 2, y).map(Symbols[entry.symbol]))

"""Painting the grid of cells."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF, QTransform

from relibench.domain.cells.model.study import Position
from relibench.gui.cells.canvas.shading import ramp
from relibench.gui.figures.figure import Figure

LIT_COLOUR = "#ffd23f"
_HALF_SIDE = 0.44
_OUTLINE_PIXELS = 12
_LABEL_PIXELS = 24
_VALUE_PIXELS = 38
_MOST_MARKS = 1500


@dataclass(eq=False)
class GridContent:
    """What to paint. Cells are given by their numbers, from 1; `levels` and `lit` by their order."""

    cells: tuple[Position, ...] = ()
    places: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    own: frozenset[int] = frozenset()
    selected: frozenset[int] = frozenset()
    primed: Mapping[int, tuple[float, str]] = field(default_factory=dict)
    levels: NDArray[np.uint8] | None = None
    lit: NDArray[np.bool_] | None = None
    latest: int = 0
    cursor: Position | None = None
    band: QRectF | None = None


def dark_colour(figure: Figure) -> QColor:
    return figure.colours.tint(figure.colours.foreground, 0.22)


def _ink(fill: QColor) -> QColor:
    return QColor(
        "#ffffff" if 0.3 * fill.red() + 0.59 * fill.green() + 0.11 * fill.blue() < 125 else "#111111"
    )


class GridItem(pg.GraphicsObject):  # type: ignore[misc]
    """Works in pixels, so that lines and numbers stay sharp at any zoom."""

    def __init__(self, figure: Figure, content: GridContent) -> None:
        super().__init__()
        self._figure, self._content = figure, content

    def boundingRect(self) -> QRectF:
        return QRectF(self._figure.box.viewRect())

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: object) -> None:
        content, view, to_pixels = self._content, self.boundingRect(), painter.transform()
        pitch = abs(to_pixels.m11())
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, pitch >= _OUTLINE_PIXELS)
        if pitch >= _OUTLINE_PIXELS:
            self._paint_lines(painter, view, to_pixels)
        x, y = content.places.T
        seen = np.flatnonzero(
            (x > view.left() - 1) & (x < view.right() + 1) & (y > view.top() - 1) & (y < view.bottom() + 1)
        )
        # Gaps and outlines of less than a pixel would only draw a moiré.
        half = _HALF_SIDE * pitch if pitch >= _OUTLINE_PIXELS else max(pitch / 2, 0.6)
        lefts = (x[seen] * to_pixels.m11() + to_pixels.dx() - half).tolist()
        tops = (y[seen] * to_pixels.m22() + to_pixels.dy() - half).tolist()
        boxes = {
            number: QRectF(left, top, 2 * half, 2 * half)
            for number, left, top in zip((seen + 1).tolist(), lefts, tops, strict=True)
        }
        fills = self._paint_fills(painter, boxes)
        self._paint_marks(painter, boxes, fills, pitch)
        if pitch >= _LABEL_PIXELS:
            self._paint_labels(painter, boxes, fills, pitch)
        if not self._figure.exporting:
            self._paint_cursor(painter, to_pixels)

    def _paint_lines(self, painter: QPainter, view: QRectF, to_pixels: QTransform) -> None:
        columns = (x + 0.5 for x in range(math.floor(view.left()) - 1, math.ceil(view.right())))
        rows = (y + 0.5 for y in range(math.floor(view.top()) - 1, math.ceil(view.bottom())))
        lines = [QLineF(x, view.top(), x, view.bottom()) for x in columns]
        lines += [QLineF(view.left(), y, view.right(), y) for y in rows]
        painter.setPen(QPen(QColor(self._figure.colours.grid), 1))
        painter.drawLines([to_pixels.map(line) for line in lines])

    def _paint_fills(self, painter: QPainter, boxes: Mapping[int, QRectF]) -> dict[int, QColor]:
        content, colours = self._content, self._figure.colours
        if content.lit is not None:
            palette, levels = [dark_colour(self._figure), QColor(LIT_COLOUR)], content.lit.tolist()
        elif content.levels is not None:
            palette, levels = ramp(), content.levels.tolist()
        else:
            palette, levels = [colours.tint(colours.accent, 0.35)], [0] * len(content.cells)
        by_level: dict[int, list[QRectF]] = {}
        for number, box in boxes.items():
            by_level.setdefault(levels[number - 1], []).append(box)
        painter.setPen(Qt.PenStyle.NoPen)
        for level, alike in by_level.items():
            painter.setBrush(palette[level])
            painter.drawRects(alike)
        return {number: palette[levels[number - 1]] for number in boxes}

    def _paint_marks(
        self, painter: QPainter, boxes: Mapping[int, QRectF], fills: Mapping[int, QColor], pitch: float
    ) -> None:
        content, colours = self._content, self._figure.colours
        for number in [number for number in content.own if number in boxes][:_MOST_MARKS]:
            corner, side = boxes[number].topLeft(), 0.32 * boxes[number].width()
            painter.setBrush(_ink(fills[number]))
            painter.drawPolygon(QPolygonF([corner, corner + QPointF(side, 0), corner + QPointF(0, side)]))
        marks: dict[tuple[str, float], list[int]] = {}
        if content.lit is None:
            for number, (strength, _) in content.primed.items():
                marks.setdefault((colours.good, round(strength, 1)), []).append(number)
        marks[colours.foreground, 1] = list(content.selected) if content.lit is None else [content.latest]
        for (name, strength), numbers in marks.items():
            colour = QColor(name)
            if pitch >= _OUTLINE_PIXELS:
                width = 1 + (min(pitch / 12, 4) - 1) * strength
                painter.setPen(QPen(colour, width, j=Qt.PenJoinStyle.MiterJoin))
                painter.setBrush(Qt.BrushStyle.NoBrush)
            else:
                colour.setAlphaF(0.15 + 0.55 * strength)
                painter.setBrush(colour)
            if marked := [boxes[number] for number in numbers if number in boxes]:
                painter.drawRects(marked)

    def _paint_labels(
        self, painter: QPainter, boxes: Mapping[int, QRectF], fills: Mapping[int, QColor], pitch: float
    ) -> None:
        primed = self._content.primed if self._content.lit is None and pitch >= _VALUE_PIXELS else {}
        plain = QFont(self._figure.font())
        digits = len(str(len(self._content.cells)))
        plain.setPixelSize(round(min(max(pitch * min(0.27 if primed else 0.38, 1.15 / digits), 8), 15)))
        bold = QFont(plain)
        bold.setBold(True)
        bold.setPixelSize(round(min(max(pitch * 0.19, 8), 14)))
        for number, box in boxes.items():
            painter.setPen(_ink(fills[number]))
            painter.setFont(plain)
            shift = 0.3 * box.height() if number in primed else 0
            painter.drawText(box.adjusted(0, 0, 0, -shift), Qt.AlignmentFlag.AlignCenter, str(number))
            if shift:
                painter.setFont(bold)
                painter.drawText(
                    box.adjusted(-9, 1.4 * shift, 9, 0), Qt.AlignmentFlag.AlignCenter, primed[number][1]
                )

    def _paint_cursor(self, painter: QPainter, to_pixels: QTransform) -> None:
        content = self._content
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(self._figure.colours.accent), 2, Qt.PenStyle.DotLine))
        if content.band is not None:
            painter.drawRect(to_pixels.mapRect(content.band))
        if content.cursor is not None and self._figure.hasFocus():
            painter.drawRect(
                to_pixels.mapRect(QRectF(content.cursor[0] - 0.5, content.cursor[1] - 0.5, 1, 1))
            )

"""Painting the chart itself: into an image off the GUI thread for the screen, or as vectors for export."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPainter, QPainterPath

from relibench.domain.navigation.model import Passage
from relibench.domain.navigation.surface import Window
from relibench.domain.progress import Progress
from relibench.gui.navigation.painting import chart_colour, faded, path_of, pen

if TYPE_CHECKING:
    from relibench.domain.navigation.scenery import Strokes

_SAFE = ("coverage", "deep", "safe")
_UNSAFE = ("shallow", "very shallow", "drying", "unsurveyed")
_ISOLATED = ("obstruction", "wreck", "rock")
_DEEP_ISOLATED = tuple(f"deep {kind}" for kind in _ISOLATED)
_SYMBOL_LINES = {
    "rock": ((-4, 0, 4, 0), (0, -4, 0, 4)),
    "wreck": ((-5, 0, 5, 0), (0, -3.5, 0, 3.5), (-3, -2, -3, 2), (3, -2, 3, 2)),
    "obstruction": ((-2.5, -2.5, 2.5, 2.5), (-2.5, 2.5, 2.5, -2.5)),
}
_POINTS_A_CALL = 4000


@dataclass(frozen=True, eq=False)
class Backdrop:
    """An image of a window of the chart. Panning and zooming move it until a fresh one arrives."""

    window: Window
    image: QImage

    def paint(self, painter: QPainter, window: Window) -> None:
        own = self.window
        x, y = window.pixels((own.west, own.north))
        zoom = own.unit / window.unit
        if zoom < 64:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, abs(zoom - 1) > 1e-6)
            painter.drawImage(QRectF(x, y, own.width * zoom, own.height * zoom), self.image)


def empty_colour_name(passage: Passage) -> str:
    return "deep" if passage.assume_charted and not passage.states_coverage else "uncharted"


def render(passage: Passage, window: Window, dark: bool, ratio: float, progress: Progress) -> Backdrop:
    image = QImage(round(window.width * ratio), round(window.height * ratio), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        paint_chart(painter, passage, window, dark, progress)
    return Backdrop(window, image)


def paint_chart(painter: QPainter, passage: Passage, window: Window, dark: bool, progress: Progress) -> None:
    from relibench.domain.navigation.scenery import scenery

    seen = scenery(passage, window, progress)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(
        QRectF(0, 0, window.width, window.height), chart_colour(empty_colour_name(passage), dark)
    )

    def fill(style: str, colour: str = "", opacity: float = 1) -> None:
        progress.check()
        if (area := seen.areas.get(style)) is not None:
            # Outlines hide the edges, and a smoothed fill would hold the interpreter several times as long.
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.fillPath(
                path_of(area.points, area.joined), faded(chart_colour(colour or style, dark), opacity)
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def stroke(
        lines: Strokes | None, colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> None:
        # Qt's time grows faster than a path's length, and it holds the interpreter meanwhile.
        painter.setPen(pen(chart_colour(colour, dark), width, style))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        step = _POINTS_A_CALL if width <= 1 else _POINTS_A_CALL // 20
        for start in range(0, 0 if lines is None else len(lines.points), step):
            progress.check()
            if lines is not None:
                part = slice(start, start + step + 1)
                painter.drawPath(path_of(lines.points[part], lines.joined[part]))

    for style in _SAFE:
        fill(style)
    for style in _SAFE:
        stroke(seen.areas.get(style), "contour", 1)
    # The fills that follow hide all of this line but its half on the safe side: the safety contour.
    for style in _UNSAFE:
        stroke(seen.areas.get(style), "safety contour", 3.4)
    for style in _UNSAFE:
        fill(style)
    for style in _UNSAFE:
        stroke(seen.areas.get(style), "contour", 1)
        stroke(seen.lines.get(style), "safety contour", 2)
    for style in _ISOLATED:
        fill(style, "very shallow")
    fill("land")
    fill("structure")
    fill("limit", opacity=0.15)
    for outlines, width in ((seen.areas, 1.0), (seen.lines, 2.0)):
        for style in (*_DEEP_ISOLATED, *_ISOLATED):
            stroke(
                outlines.get(style),
                "danger" if style in _ISOLATED else "harmless",
                width,
                Qt.PenStyle.DotLine,
            )
        stroke(outlines.get("land"), "coast", width)
        stroke(outlines.get("structure"), "structure", 1 if passage.charts else width)
        stroke(outlines.get("limit"), "limit", 2, Qt.PenStyle.DashLine)
    _paint_soundings(painter, seen.soundings, passage.safety_depth_m, dark)
    for style in sorted(seen.points, key=lambda name: name in _ISOLATED):
        progress.check()
        _paint_symbols(painter, style, seen.points[style].tolist(), dark)


def _paint_soundings(
    painter: QPainter, soundings: list[tuple[float, float, float]], safety_m: float, dark: bool
) -> None:
    before, font = painter.font(), QFont(painter.font())
    font.setPixelSize(10)
    font.setItalic(True)
    painter.setFont(font)
    for x, y, depth in soundings:
        painter.setPen(chart_colour("danger" if depth < safety_m else "harmless", dark))
        painter.drawText(QRectF(x - 20, y - 7, 40, 14), Qt.AlignmentFlag.AlignCenter, f"{depth:g}")
    painter.setFont(before)


def _paint_symbols(painter: QPainter, style: str, places: list[list[float]], dark: bool) -> None:
    kind, deep = style.removeprefix("deep "), style in _DEEP_ISOLATED
    colour = {"mark": "limit", "limit": "limit", "structure": "structure", "land": "coast"}.get(
        style, "safety contour"
    )
    ink = chart_colour("harmless" if deep else "danger" if kind in _ISOLATED else colour, dark)
    painter.setPen(pen(ink))
    painter.setBrush(chart_colour("very shallow", dark) if kind in _ISOLATED else ink)
    for x, y in places:
        if style == "mark":
            mark = QPainterPath(QPointF(x, y - 4))
            for dx, dy in ((3, 0), (0, 4), (-3, 0), (0, -4)):
                mark.lineTo(x + dx, y + dy)
            painter.strokePath(mark, painter.pen())
        elif kind not in _ISOLATED:
            painter.drawEllipse(QPointF(x, y), 1.3, 1.3)
        else:
            if not deep:
                painter.drawEllipse(QPointF(x, y), 5.5, 5.5)
            for x0, y0, x1, y1 in _SYMBOL_LINES[kind]:
                painter.drawLine(QLineF(x + x0 * 0.8, y + y0 * 0.8, x + x1 * 0.8, y + y1 * 0.8))

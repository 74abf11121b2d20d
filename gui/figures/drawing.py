"""A picture recorded once, in page coordinates, that any of Qt's devices can replay faithfully.

Qt's SVG and PDF writers get pixel-wide pens and data-sized transforms wrong: strokes become enormous,
coordinates lose digits, and nothing scales with the resolution. So the scene is painted into a
recorder that applies every transform itself, and the writers see only plain paths, text and images.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QFont,
    QGuiApplication,
    QImage,
    QPaintDevice,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QTextItem,
    QTransform,
)

PIXELS_PER_INCH = 96


@dataclass
class _Step:
    draw: Callable[[QPainter], None]
    clip: QPainterPath | None
    opacity: float


@dataclass
class Drawing:
    """Sizes are in pixels of 1/96 inch."""

    width: int
    height: int
    title: str = ""
    steps: list[_Step] = field(default_factory=list)

    def record(self, paint: Callable[[QPainter], object]) -> None:
        """Add whatever `paint` draws."""
        device = _Device(self)
        with QPainter(device) as painter:
            paint(painter)

    def replay(self, painter: QPainter) -> None:
        """Draw on white, at the painter's origin and scale."""
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(QRectF(0, 0, self.width, self.height), Qt.GlobalColor.white)
        clip = None
        painter.save()
        for step in self.steps:
            if step.clip is not clip:
                clip = step.clip
                painter.restore()
                painter.save()
                if clip is not None:
                    painter.setClipPath(clip, Qt.ClipOperation.IntersectClip)
            painter.setOpacity(step.opacity)
            step.draw(painter)
        painter.restore()
        painter.restore()


def _screen_dpi() -> int:
    return round(QGuiApplication.primaryScreen().logicalDotsPerInch())


class _Engine(QPaintEngine):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self._drawing = drawing
        self._clip: QPainterPath | None = None

    def begin(self, device: QPaintDevice) -> bool:
        return True

    def end(self) -> bool:
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, state: Any) -> None:
        """Nothing to keep: each drawing call reads the painter."""

    def _add(self, draw: Callable[[QPainter], None], bounds: QRectF) -> None:
        painter = self.painter()
        clip = None
        visible = QRectF(0, 0, self._drawing.width, self._drawing.height)
        if painter.hasClipping():
            # Views clip to rectangles only; QPainter.clipPath loses precision under data transforms.
            area = painter.combinedTransform().mapRect(painter.clipBoundingRect())
            visible &= area
            if self._clip is None or self._clip.boundingRect().toRect() != visible.toRect():
                self._clip = QPainterPath()
                self._clip.addRect(visible)
            clip = self._clip
        if visible.intersects(bounds):
            self._drawing.steps.append(_Step(draw, clip, painter.opacity()))

    def _shape(self, path: QPainterPath, brush: QBrush) -> None:
        transform, pen = self.painter().combinedTransform(), QPen(self.painter().pen())
        path = transform.map(path)
        scale = 1 if pen.isCosmetic() else math.sqrt(abs(transform.determinant()))
        pen.setWidthF(pen.widthF() * scale or 1)
        pen.setCosmetic(False)
        if brush.gradient() is not None or brush.style() == Qt.BrushStyle.TexturePattern:
            brush.setTransform(brush.transform() * transform)

        def draw(painter: QPainter) -> None:
            painter.setPen(pen)
            painter.setBrush(brush)
            painter.drawPath(path)

        reach = pen.widthF() + 1
        self._add(draw, path.controlPointRect().adjusted(-reach, -reach, reach, reach))

    def drawPath(self, path: QPainterPath) -> None:
        self._shape(path, QBrush(self.painter().brush()))

    def drawPolygon(self, points: Sequence[QPoint | QPointF], mode: QPaintEngine.PolygonDrawMode) -> None:  # type: ignore[override]
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(point) for point in points]))
        if mode == QPaintEngine.PolygonDrawMode.PolylineMode:
            self._shape(path, QBrush())
            return
        path.closeSubpath()
        if mode == QPaintEngine.PolygonDrawMode.WindingMode:
            path.setFillRule(Qt.FillRule.WindingFill)
        self.drawPath(path)

    def drawTextItem(self, position: QPointF, item: QTextItem) -> None:  # type: ignore[override]
        text, font, colour = item.text(), QFont(item.font()), self.painter().pen().color()
        # A size in points would depend on each device's resolution, and hinting on its scale.
        if font.pixelSize() < 0:
            font.setPixelSize(max(1, round(font.pointSizeF() * _screen_dpi() / 72)))
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        transform = QTransform.fromTranslate(position.x(), position.y()) * self.painter().combinedTransform()

        def draw(painter: QPainter) -> None:
            painter.save()
            painter.setTransform(transform, True)
            painter.setPen(colour)
            painter.setFont(font)
            painter.drawText(QPointF(), text)
            painter.restore()

        height = font.pixelSize()
        self._add(draw, transform.mapRect(QRectF(0, -height, item.width() + 1, 1.5 * height)))

    def drawImage(self, target: QRectF, image: QImage, source: QRectF, flags: Any = None) -> None:  # type: ignore[override]
        piece, area, transform = (
            image.copy(source.toAlignedRect()),
            QRectF(target),
            self.painter().combinedTransform(),
        )
        # Viewers blur small images as they enlarge them, which would smear a map of cells.
        factor = min(
            transform.mapRect(area).width() / max(piece.width(), 1),
            2048 / max(piece.width(), piece.height(), 1),
        )
        if factor >= 2:
            piece = piece.scaled(piece.size() * math.ceil(factor))

        def draw(painter: QPainter) -> None:
            painter.save()
            painter.setTransform(transform, True)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, factor < 1)
            painter.drawImage(area, piece)
            painter.restore()

        self._add(draw, transform.mapRect(area))

    def drawPixmap(self, target: QRectF, pixmap: QPixmap, source: QRectF) -> None:  # type: ignore[override]
        self.drawImage(target, pixmap.toImage(), source)


class _Device(QPaintDevice):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self._engine = _Engine(drawing)
        # An image of the page's size answers every question about the device as the screen would.
        self._like = QImage(drawing.width, drawing.height, QImage.Format.Format_ARGB32)

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: QPaintDevice.PaintDeviceMetric) -> int:
        return self._like.metric(metric)

"""A `Drawing` as PNG, SVG or PDF."""

from __future__ import annotations

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from relibench.domain.errors import InputError
from relibench.domain.files import write_bytes
from relibench.gui.figures.drawing import PIXELS_PER_INCH, Drawing

MAX_PIXELS = 100_000_000
_METRES_PER_INCH = 0.0254


def image_size(width: int, height: int, dpi: int) -> QSize:
    return QSize(round(width * dpi / PIXELS_PER_INCH), round(height * dpi / PIXELS_PER_INCH))


def as_image(drawing: Drawing, dpi: int) -> QImage:
    """Pixels at a resolution; text and lines grow with it."""
    size = image_size(drawing.width, drawing.height, dpi)
    if size.width() * size.height() > MAX_PIXELS:
        raise InputError(f"the image would be larger than the limit of {MAX_PIXELS // 1_000_000} megapixels")
    image = QImage(size, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        painter.scale(dpi / PIXELS_PER_INCH, dpi / PIXELS_PER_INCH)
        drawing.replay(painter)
    image.setDotsPerMeterX(round(dpi / _METRES_PER_INCH))
    image.setDotsPerMeterY(round(dpi / _METRES_PER_INCH))
    return image


def memory_file() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def as_png(drawing: Drawing, dpi: int) -> bytes:
    buffer = memory_file()
    as_image(drawing, dpi).save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def as_svg(drawing: Drawing) -> bytes:
    buffer = memory_file()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # SVG Tiny cannot clip
    generator.setOutputDevice(buffer)
    generator.setTitle(drawing.title)
    generator.setResolution(PIXELS_PER_INCH)
    generator.setSize(QSize(drawing.width, drawing.height))
    generator.setViewBox(QRect(0, 0, drawing.width, drawing.height))
    with QPainter(generator) as painter:
        drawing.replay(painter)
    svg = re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", b" ", bytes(buffer.data().data()))
    # Browsers do not know Qt's names for the system font, and would fall back on a serif one.
    return re.sub(rb'font-family="([^"]*)"', rb"""font-family="'\1', 'DejaVu Sans', sans-serif" """, svg)


def as_pdf(drawing: Drawing) -> bytes:
    buffer = memory_file()
    writer = QPdfWriter(buffer)
    writer.setTitle(drawing.title)
    writer.setCreator("Relibench")
    writer.setResolution(PIXELS_PER_INCH)
    inches = QSizeF(drawing.width, drawing.height) / PIXELS_PER_INCH
    writer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        drawing.replay(painter)
    return bytes(buffer.data().data())


def write_drawing(drawing: Drawing, path: Path, dpi: int = 300) -> None:
    """Write SVG, PDF or (for any other ending) PNG, atomically."""
    vector = {".svg": as_svg, ".pdf": as_pdf}.get(path.suffix.lower())
    write_bytes(path, vector(drawing) if vector else as_png(drawing, dpi))

"""Pictures from files and from typed text. Both are safe on a job's thread."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, QRect, Qt
from PySide6.QtGui import (
    QFont,
    QFontMetrics,
    QGuiApplication,
    QImage,
    QImageIOHandler,
    QImageReader,
    QPainter,
)

from relibench.domain.account import Ledger
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES, Picture, check_size
from relibench.domain.errors import InputError, quoted
from relibench.domain.files import read_bytes
from relibench.domain.signatures import refuse_other_kinds

_RASTER_FORMATS = {suffix[1:] for suffix in PICTURE_SUFFIXES}
_MARGIN = 2


def read_picture(path: Path, ledger: Ledger | None = None) -> Picture:
    """Transparent parts count as black, which is a panel's own colour."""
    ledger = ledger or Ledger(path.name)
    data, buffer = read_bytes(path), QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    if bytes(reader.format().data()).decode() not in _RASTER_FORMATS or not (size := reader.size()).isValid():
        refuse_other_kinds(data, path.name, "a picture that can be read", but=["picture"])
        raise InputError("this is not a picture in PNG, JPEG, BMP, GIF, TIFF, WebP or PNM", source=path.name)
    turned = bool(reader.transformation() & reader.transformation().TransformationRotate90)
    check_size(*((size.height(), size.width()) if turned else (size.width(), size.height())), path.name)
    frames, image = reader.imageCount(), reader.read()
    if image.isNull():
        raise InputError(f"the picture is damaged ({reader.errorString()})", source=path.name)
    if frames > 1:
        ledger.note("skipped", f"{path.name}: only the first of its {frames:,} frames or pages was read.")
    if reader.transformation() != QImageIOHandler.Transformation.TransformationNone:
        ledger.note("detail", "The picture was turned or mirrored as its file asks.")
    _note_colours(image, ledger)
    image.setDevicePixelRatio(1)
    flat = QImage(image.size(), QImage.Format.Format_RGB32)
    flat.fill(Qt.GlobalColor.black)
    with QPainter(flat) as painter:
        painter.drawImage(0, 0, image)
    return _picture(path.name, flat)


def _note_colours(image: QImage, ledger: Ledger) -> None:
    plain = image.convertToFormat(QImage.Format.Format_ARGB32)
    if (np.frombuffer(plain.constBits(), np.uint32) >> 24 < 255).any():
        ledger.note("assumed", f"{ledger.source}: its transparent parts were read as black.")
    if not plain.allGray():
        ledger.note("detail", "Each pixel is as bright as its brightest colour.")
    ledger.note("detail", "Brightness is kept in 16 levels.")


def text_picture(text: str, height_px: int) -> Picture:
    """White letters on black, in the application's font. The project keeps the pixels, not the font."""
    font = QFont(QGuiApplication.font())
    font.setPixelSize(height_px)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    box = QFontMetrics(font).boundingRect(QRect(0, 0, 10**6, 10**6), Qt.TextFlag.TextExpandTabs, text)
    width, height = box.width() + 2 * _MARGIN, box.height() + 2 * _MARGIN
    check_size(width, height)
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.black)
    with QPainter(image) as painter:
        painter.setFont(font)
        painter.setPen(Qt.GlobalColor.white)
        painter.drawText(box.translated(_MARGIN, _MARGIN), Qt.TextFlag.TextExpandTabs, text)
    return _picture(quoted(text, 30), image)


def _picture(name: str, image: QImage) -> Picture:
    """A pixel is as bright as its brightest colour, as a pure red one must light too."""
    pixels = np.frombuffer(image.constBits(), np.uint32)
    grey = np.maximum(np.maximum(pixels & 255, pixels >> 8 & 255), pixels >> 16 & 255).astype(np.uint8)
    return Picture.from_grey(name, image.width(), image.height(), grey.tobytes())

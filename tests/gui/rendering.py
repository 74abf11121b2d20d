"""Reading exported files back, as pixels and as text."""

from xml.etree import ElementTree

import numpy as np
import pypdfium2
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer


def image_pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def pixels(path, width):
    """An exported PNG (as it is), SVG or PDF as rows of RGB."""
    if path.suffix == ".pdf":
        page = pypdfium2.PdfDocument(path)[0]
        return page.render(scale=width / page.get_width(), rev_byteorder=True).to_numpy()[..., :3].astype(int)
    if path.suffix == ".svg":
        renderer = QSvgRenderer(str(path))
        box = renderer.viewBox()
        image = QImage(width, round(width * box.height() / box.width()), QImage.Format.Format_RGB32)
        image.fill("black")
        with QPainter(image) as painter:
            renderer.render(painter)
        return image_pixels(image)
    return image_pixels(QImage(str(path)))


def text(path):
    """The words in an SVG or PDF, without spacing, which each format handles in its own way."""
    if path.suffix == ".pdf":
        words = pypdfium2.PdfDocument(path)[0].get_textpage().get_text_bounded()
    else:
        words = "".join(each.text or "" for each in ElementTree.parse(path).iterfind(".//{*}text"))
    return "".join(words.split())


def where(rgb, colour, tolerance=40):
    """The rows and columns of the pixels that have a colour."""
    return np.nonzero(np.abs(rgb - QColor(colour).getRgb()[:3]).sum(axis=2) < tolerance)

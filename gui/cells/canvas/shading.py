"""The colours of a chance of darkness, from the safest cell to the weakest."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QBrush, QColor

from relibench.domain.numbers import format_number
from relibench.gui.figures.legend import LegendEntry

if TYPE_CHECKING:
    from relibench.domain.cells.reports.frame import Shades

# Blue, violet and red: ever darker, so that the order needs no colour vision.
_ANCHORS = ((140, 196, 232), (158, 120, 200), (190, 20, 45))


@cache
def ramp() -> list[QColor]:
    """By the levels of `Shades`; level 0 is transparent."""
    channels = [np.interp(np.arange(1, 256), [1, 128, 255], each) for each in zip(*_ANCHORS, strict=True)]
    return [QColor(0, 0, 0, 0), *(QColor(*map(round, colour)) for colour in zip(*channels, strict=True))]


def dark_text(chance: float) -> str:
    if not chance:
        return QCoreApplication.translate("Shading", "P(dark) too small to find")
    return QCoreApplication.translate("Shading", "P(dark) = {}").format(format_number(chance))


def shade_legend(shades: Shades) -> list[LegendEntry]:
    if not shades.most:
        return [LegendEntry(dark_text(0), brush=QBrush(ramp()[1]))]
    spread = shades.most / shades.least - 1 if shades.least else 0
    digits = 2 if spread > 0.5 else 3 if spread > 0.05 or not spread else 7
    texts = {
        level: format_number(shades.value(level), digits) for level in ((1, 128, 255) if spread else (1,))
    }
    name = QCoreApplication.translate("Shading", "P(dark)")
    texts[1] = f"{name} {'≤' if spread else '='} {texts[1]}"
    return [LegendEntry(text, brush=QBrush(ramp()[level])) for level, text in texts.items()]

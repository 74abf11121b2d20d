"""Choosing the format and size of an exported figure."""

from __future__ import annotations

from typing import Literal

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from relibench.domain.model import Model
from relibench.domain.numbers import Range
from relibench.gui.figures.drawing import PIXELS_PER_INCH
from relibench.gui.figures.formats import image_size
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.text import Label

_SIDE_MM = Range(at_least=50, at_most=1200)


class ExportSettings(Model):
    suffix: Literal[".png", ".svg", ".pdf"] = ".png"
    width_mm: float = 200
    height_mm: float = 130
    dpi: int = 300

    @property
    def size(self) -> tuple[int, int]:
        """In pixels of 1/96 inch."""
        return round(self.width_mm / 25.4 * PIXELS_PER_INCH), round(self.height_mm / 25.4 * PIXELS_PER_INCH)


class ExportDialog(FormDialog[ExportSettings]):
    """Remembers the last choice, as the figures of one report should match."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, self.tr("Export figure"))
        form = self.form
        formats = {".png": self.tr("PNG image"), ".svg": self.tr("SVG drawing"), ".pdf": self.tr("PDF page")}
        form.choice("suffix", self.tr("Format"), formats, tip=self.tr("SVG and PDF stay sharp at any size"))
        tip = self.tr("The size in print. Text keeps its size, so a larger figure has more room.")
        form.number("width_mm", self.tr("Width"), _SIDE_MM, unit=self.tr("mm"), tip=tip)
        form.number("height_mm", self.tr("Height"), _SIDE_MM, unit=self.tr("mm"), tip=tip)
        resolution = Range(at_least=48, at_most=1200, whole=True)
        form.number(
            "dpi", self.tr("Resolution"), resolution, unit=self.tr("dpi"), tip=self.tr("300 suits print")
        )
        self._pixels = Label(muted=True)
        form.rows.addRow("", self._pixels)
        self.changed.connect(self._describe)

    def _describe(self, settings: ExportSettings) -> None:
        size, raster = image_size(*settings.size, settings.dpi), settings.suffix == ".png"
        self.form.fields["dpi"].setEnabled(raster)
        self._pixels.setText(self.tr("{} × {} pixels").format(size.width(), size.height()) if raster else "")

    def choose(self) -> ExportSettings | None:
        try:
            last = ExportSettings.model_validate_json(str(QSettings().value("export", "{}")))
        except ValueError:
            last = ExportSettings()
        chosen = self.ask(last)
        if chosen is not None:
            QSettings().setValue("export", chosen.model_dump_json())
        return chosen

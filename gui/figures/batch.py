"""Writing plots without a window."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from PySide6.QtWidgets import QApplication

from relibench.domain.errors import InputError
from relibench.domain.files import safe_name
from relibench.domain.results import Plot, Summary
from relibench.gui.figures.drawing import Drawing
from relibench.gui.figures.export_dialog import ExportSettings
from relibench.gui.figures.formats import write_drawing
from relibench.gui.figures.plot import PlotView


def start_qt_without_screen() -> None:
    if QApplication.instance() is None:
        if sys.platform.startswith("linux"):  # elsewhere there is always a screen, and only it has fonts
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QApplication([])


def draw_plots(plots: Iterable[Plot], width: int, height: int) -> Iterator[Drawing]:
    view = PlotView()
    try:
        for plot in plots:
            view.show_plot(plot)
            yield view.drawing(width, height)
    finally:
        view.deleteLater()


def write_plots(summaries: Mapping[str, Summary], folder: Path) -> None:
    """Write every plot as ``<tab>-<number> <title>``, in PNG and SVG."""
    start_qt_without_screen()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror})", source=str(folder)) from None
    for key, summary in summaries.items():
        for number, drawing in enumerate(draw_plots(summary.plots, *ExportSettings().size), 1):
            for suffix in (".png", ".svg"):
                write_drawing(drawing, folder / f"{key}-{number} {safe_name(drawing.title)}{suffix}")

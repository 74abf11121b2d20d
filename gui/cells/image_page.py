"""The Whole image page: a picture or some text, addressed row by row."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from relibench.domain.cells import methods, reports
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES
from relibench.domain.cells.model.study import TIME_OR_GAIN, Frame, Study
from relibench.domain.errors import InputError
from relibench.domain.numbers import Range
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Imported
from relibench.gui.cells.frame_map import FrameMap, pyramid
from relibench.gui.cells.pictures import read_picture, text_picture
from relibench.gui.cells.result_page import ResultPage, Results, button, group_inputs
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.file_dialogs import ask_open
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.layout import split
from relibench.gui.widgets.text import Label, sentence

if TYPE_CHECKING:
    from relibench.domain.cells.methods.frame import FrameResult
    from relibench.domain.cells.reports.frame import Shades


@dataclass(frozen=True, eq=False)
class _Result:
    frame: FrameResult
    summary: Summary
    shades: Shades
    sizes: list[NDArray[np.uint8]]


def _compute(study: Study, progress: Progress) -> _Result:

    frame = methods.analyse_frame(study, progress)
    shades = reports.frame_map(frame)
    return _Result(frame, reports.frame_summary(frame), shades, pyramid(shades.levels))


def _inputs(study: Study) -> object:
    group = study.group
    rest = group_inputs(study)[1:]
    return (
        group.law,
        bool(group.own_laws),
        group.priming,
        group.clock,
        rest,
        study.pulse_us,
        study.target,
        study.frame,
    )


class TextDialog(FormDialog[Frame]):
    def __init__(self, parent: QWidget, text: str) -> None:
        super().__init__(parent, "")
        self.setWindowTitle(self.tr("Text to display"))
        self.editor = QPlainTextEdit(text)
        self.editor.setTabChangesFocus(True)
        self.editor.setAccessibleName(self.tr("Text"))
        self.editor.setToolTip(self.tr("One or more lines, drawn as lit pixels"))
        self.form.rows.addRow(self.editor)
        admitted, tip = Range(at_least=6, at_most=1000, whole=True), self.tr("The size of the font")
        self.form.number("text_height_px", self.tr("Height"), admitted, unit=self.tr("pixels"), tip=tip)
        self.editor.setFocus()

    def accept(self) -> None:
        if not self.form.commit() or (frame := self.form.model) is None:
            return
        text = self.editor.toPlainText().strip("\n")
        try:
            if not text.strip():
                raise InputError(self.tr("type some text"))
            frame = frame.replace(text=text)
            self.form.model = frame.replace(picture=text_picture(text, frame.text_height_px))
        except InputError as error:
            self.form.problem.say(sentence(error.cause))
            return
        super().accept()


class ImagePage(ResultPage):
    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__(tab)
        tip = self.tr("Read a picture of up to 4096×2160 pixels")
        self.load = action(self, self.tr("Load a picture…"), self._ask_picture, icon="image-outline", tip=tip)
        tip = self.tr("Draw some text as the image")
        self.write = action(self, self.tr("Type text…"), self._ask_text, icon="format-text", tip=tip)
        tip = self.tr("Take the image out of the project")
        self.remove = action(self, self.tr("Remove"), self._remove, icon="delete-outline", tip=tip)

    def build(self) -> QWidget:
        form, self._name = self.form, Label(muted=True)
        form.heading(self.tr("Lit pixels"))
        tip = self.tr("A pixel is to be lit from this share of full brightness up")
        form.number(
            "frame.threshold_percent", self.tr("From"), Range(above=0, at_most=100), unit="%", tip=tip
        )
        form.check("frame.inverted", self.tr("Invert"), tip=self.tr("Light the dark pixels instead"))
        form.heading(self.tr("Gain from the row above"))
        tip = self.tr("What a lit pixel adds to the speed of the one beneath it, which is 1 unprimed")
        form.number("frame.above_gain", self.tr("Straight"), TIME_OR_GAIN, unit="×", tip=tip)
        tip = self.tr("What a lit pixel adds to the speed of each of the two diagonally beneath it")
        form.number("frame.diagonal_gain", self.tr("Diagonal"), TIME_OR_GAIN, unit="×", tip=tip)
        about = self.tr(
            "The lit pixels of each row are one group, with the distribution and priming set at the left."
        )
        self.results, self.map = Results(), FrameMap()
        plots, tables = self.results.plots[0], self.results.tables
        below = split((plots, 530), (tables, 320), grow=plots)
        self.results.set_body(split((self.map, 290), (below, 260), grow=self.map, vertical=True))
        tables.table.selected.connect(self._mark)
        self.follow(self.tr("Whole image"), _compute, self._show, _inputs)
        buttons = map(button, (self.load, self.write, self.remove))
        return self.beside_inputs([*buttons, self._name, form, Label(about, muted=True)], 220)

    def show_model(self, study: Study) -> None:
        super().show_model(study)
        picture = study.frame.picture
        self._name.say(f"{picture.name}, {picture.width}×{picture.height}" if picture else "")
        self.remove.setEnabled(picture is not None)

    def show_problem(self, message: str) -> None:
        self.map.show_map(None, None, [])
        super().show_problem(message)

    def _show(self, result: _Result) -> None:
        self.results.show_summary(result.summary)
        self.map.show_map(result.frame, result.shades, result.sizes)

    def _mark(self, rows: list[int]) -> None:
        frame, summary = self.map.result, self.results.summary
        if rows and frame and summary and self.results.tables.table.table is summary.table("weakest_cells"):
            place = frame.weakest()[rows[0]]
            self.map.mark((int(frame.rows.xs[place]), int(frame.rows.ys[place])))
        else:
            self.map.mark(None)

    def open_picture(self, path: Path) -> None:
        def work(study: Study, _: Progress) -> Imported[Study]:
            return Imported(study.replace(frame=study.frame.replace(picture=read_picture(path), text="")))

        self.tab.run_edit(self.tr("Import of {}").format(path.name), work, self.tab.reset_view)

    def _ask_picture(self) -> None:
        for path in ask_open(self, self.tr("Load a picture"), {self.tr("Pictures"): PICTURE_SUFFIXES}):
            self.open_picture(path)

    def _ask_text(self) -> None:
        frame = self.tab.model.frame
        if (typed := TextDialog(self, frame.text).ask(frame)) is not None:
            self.tab.edit(self.tab.model.replace(frame=typed), self.tr("Type text"))
            self.tab.reset_view()

    def _remove(self) -> None:
        study = self.tab.model
        self.tab.edit(
            study.replace(frame=study.frame.replace(picture=None, text="")), self.tr("Remove the image")
        )

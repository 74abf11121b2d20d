"""The dialogs: presets, single cells' distributions, the export of runs, and text to display."""

from __future__ import annotations

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from relibench.domain.cells.model.editing import Preset
from relibench.domain.cells.model.study import COUNT, MAX_RUNS, SEED, Frame, Group, Law
from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.numbers import Range
from relibench.gui.cells.canvas.grid_canvas import GridCanvas
from relibench.gui.cells.inputs.law_fields import LawFields
from relibench.gui.cells.inputs.pictures import text_picture
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.text import sentence


def layout_names() -> dict[str, str]:
    return {
        "row": QCoreApplication.translate("Layout", "Row"),
        "block": QCoreApplication.translate("Layout", "Block"),
        "ring": QCoreApplication.translate("Layout", "Ring"),
        "scattered": QCoreApplication.translate("Layout", "Scattered"),
    }


class PresetDialog(FormDialog[Preset]):
    def __init__(self, parent: QWidget) -> None:
        preview = GridCanvas()
        super().__init__(parent, "", preview)
        self.setWindowTitle(self.tr("Preset"))
        self._preview = preview
        preview.setEnabled(False)
        preview.setMinimumSize(340, 280)
        form = self.form
        form.choice(
            "layout", self.tr("Arrangement"), layout_names(), tip=self.tr("It replaces the painted cells")
        )
        form.number("count", self.tr("Cells"), COUNT, tip=self.tr("How many cells, up to 10,000"))
        tip = self.tr("The block's width in cells")
        form.number("columns", self.tr("Columns"), COUNT, blank=self.tr("nearly square"), tip=tip)
        form.number("seed", self.tr("Seed"), SEED, tip=self.tr("Another seed scatters the cells differently"))
        self.changed.connect(self._show)

    def _show(self, preset: Preset) -> bool:
        self.form.set_shown("columns", preset.layout == "block")
        self.form.set_shown("seed", preset.layout == "scattered")
        try:
            cells, problem = preset.cells(), ""
        except InputError as error:
            cells, problem = (), sentence(error.cause)
        self.form.problem.say(problem)
        self._preview.show_group(Group(cells=cells))
        self._preview.fit()
        return bool(cells)

    def accept(self) -> None:
        if self.form.commit() and self.form.model is not None and self._show(self.form.model):
            super().accept()


class LawDialog(FormDialog[Law]):
    def __init__(self, parent: QWidget, count: int) -> None:
        super().__init__(parent, "")
        self.setWindowTitle(self.tr("Distribution of the selected cells ({})").format(count))
        self._fields = LawFields(self.form)
        self.changed.connect(self._fields.show_for)


class RunsChoice(Model):
    runs: int | None = 1000
    each_cell: bool = True


class RunsDialog(FormDialog[RunsChoice]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "")
        self.setWindowTitle(self.tr("Export runs"))
        admitted, tip = Range(at_least=1, at_most=MAX_RUNS, whole=True), self.tr("How many of the first runs")
        self.form.number("runs", self.tr("Runs"), admitted, blank=self.tr("all"), tip=tip)
        tip = self.tr("Besides the group's delay and its first and last cell")
        self.form.check("each_cell", self.tr("With each cell's ignition time"), tip=tip)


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

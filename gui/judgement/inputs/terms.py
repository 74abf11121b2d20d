"""The list of terms, with the class that each stands for."""

from __future__ import annotations

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QTimer
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from relibench.domain.errors import quoted
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.model.assessment import name_key
from relibench.domain.judgement.model.classes import SCALES
from relibench.domain.judgement.model.edits import new_term
from relibench.domain.results import Column, Table
from relibench.domain.tables import Cell
from relibench.gui.judgement.inputs.rosters import Roster
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.table_model import Index


class _ClassChooser(QStyledItemDelegate):
    def __init__(self, parent: QWidget, tab: Tab[Assessment]) -> None:
        super().__init__(parent)
        self._tab = tab

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = ComboBox()
        box.setParent(parent)
        for name in reversed(SCALES[self._tab.model.class_scale].names):
            box.addItem(name, name)
        box.addItem(self.tr("(none)"), "")
        box.activated.connect(self._finish)
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def _finish(self) -> None:
        box = self.sender()
        self.commitData.emit(box)
        self.closeEditor.emit(box)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findData(index.data()))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentData())


class TermList(Roster):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__(tab, "terms", self.tr("Terms"), self.tr("Add term"), new_term)
        self.view.setItemDelegateForColumn(1, _ClassChooser(self, tab))
        self.view.clicked.connect(self._open_chooser)

    def _open_chooser(self, index: QModelIndex) -> None:
        if index.column() == 1:
            self.view.edit(index)

    def describe(self, model: Assessment) -> Table:
        columns = [
            Column(self.tr("Effect of failures"), tip=self.tr("From the least effect to the greatest")),
            Column(
                self.tr("Stands for class"), tip=self.tr("Your own decision; click a class to choose another")
            ),
        ]
        rows = [[term.name, term.class_on(model.class_scale)] for term in model.terms]
        return Table(self.title, columns, rows, key=self.key)

    def read(self, column: int, cell: Cell) -> dict[str, object]:
        scale = self._tab.model.class_scale
        names = {name_key(name): name for name in SCALES[scale].names}
        if cell.text and name_key(cell.text) not in names:
            raise cell.error(
                self.tr("{} is not one of {}").format(quoted(cell.text), ", ".join(names.values()))
            )
        return {"tier" if scale == "tiers" else "availability_class": names.get(name_key(cell.text))}

"""Equipment classes: their table, and the actions that bring them and the other details into view."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCompleter

from relibench.domain.model import Model
from relibench.domain.network.formats import class_sheet
from relibench.domain.network.model import classes
from relibench.gui.network.canvas.editor import NetworkEditor
from relibench.gui.network.inputs.rating_table import RatingTable
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.table import Edit
from relibench.gui.widgets.text import Label


class ClassSheet(RatingTable):
    """Selecting a class selects its members on the canvas."""

    def __init__(self, editor: NetworkEditor) -> None:
        super().__init__(class_sheet.EDITABLE_CLASS_COLUMNS, self._edit)
        self._editor = editor
        self._wanted: object = None
        self._filled: object = None
        add, tr = partial(action, self.view, local=True), self.tr
        self.add_buttons(
            add(tr("Add a class"), self._add_row, icon="plus"),
            add(tr("Delete classes"), self._delete, icon="delete-outline", shortcut="Del"),
        )
        self.selected.connect(
            lambda _: editor.select_and_reveal(classes.members(editor.network, self._names()))
        )

    def refresh(self, content: object) -> None:
        """`content` changes whenever a cell does."""
        self._wanted = content
        if self.isVisible() and content != self._filled:
            self._filled = content
            self.show_table(class_sheet.class_sheet(self._editor.network))

    def showEvent(self, event: object) -> None:
        self.refresh(self._wanted)

    def _names(self) -> set[str]:
        return {str(self.table.rows[row][0]) for row in self.selected_rows()}

    def _edit(self, edits: Sequence[Edit]) -> None:
        changed = class_sheet.edit_classes(self._editor.network, edits)
        self._editor.edited.emit(changed, self.tr("Edit classes"), None)

    def _add_row(self) -> None:
        self._editor.change(class_sheet.add_class_row, self.tr("Add a class"))
        self.begin_row(len(self.table.rows) - 1)

    def _delete(self) -> None:
        if names := self._names():
            self._editor.change(partial(classes.delete_classes, names=names), self.tr("Delete classes"))


class _ClassName(Model):
    name: str = ""


class ClassCommands(QObject):
    assigned = Signal()

    def __init__(self, editor: NetworkEditor) -> None:
        super().__init__(editor)
        self._editor, tr = editor, self.tr
        tip = tr("Give the selected elements one value, which is then edited once for all of them")
        self.assign = action(editor, tr("Equipment class…"), self._ask_class, tip=tip)
        tip = tr("Also show the columns and fields that this network does not use yet")
        self.details = action(
            editor, tr("Show lengths, classes and costs"), lambda: None, tip=tip, checkable=True
        )
        editor.selection_changed.connect(self._enable)
        self._enable()

    def in_menu(self) -> list[QAction]:
        return [self.assign, self.details]

    def _enable(self) -> None:
        self.assign.setEnabled(bool(self._editor.selection))

    def _ask_class(self) -> None:
        network, selection, tr = self._editor.network, self._editor.selection, self.tr
        dialog: FormDialog[_ClassName] = FormDialog(self._editor, tr("Equipment class"))
        field = dialog.form.text("name", tr("Class"), tip=tr("A class of this network, or a new name"))
        field.setCompleter(QCompleter([each.name for each in network.classes], field))
        field.setPlaceholderText(tr("none"))
        hint = tr(
            "The selected elements take the class's value. A new class starts with theirs, if they agree."
        )
        dialog.form.rows.addRow(Label(hint, muted=True))
        present = {link.equipment for link in network.links if link.name in selection.links}
        present |= {node.equipment for node in network.nodes if node.id in selection.nodes}
        if dialog.ask(_ClassName(name=present.pop() if len(present) == 1 else "")) is not None:
            change = partial(classes.assign_class, selection=selection, name=field.text().strip())
            self._editor.change(change, tr("Equipment class"), len(selection), self.assigned.emit)

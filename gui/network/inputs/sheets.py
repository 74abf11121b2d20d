"""The tables of links and of nodes, kept in step with the canvas."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QApplication

from relibench.domain.network.formats import sheets
from relibench.domain.network.model import editing
from relibench.domain.network.model.editing import Selection
from relibench.gui.network.canvas.editor import NetworkEditor
from relibench.gui.network.inputs.rating_table import RatingTable
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.table import Edit


class Sheet(RatingTable):
    """Filled only while it is on view."""

    def __init__(self, editor: NetworkEditor, *, of_links: bool) -> None:
        super().__init__((), self._edit)
        self.everything = False
        """Whether it also has the columns that the network does not use."""
        self._editor, self._of_links, self._selecting = editor, of_links, False
        self._wanted: object = None
        self._filled: object = None
        add, tr = partial(action, self.view, local=True), self.tr
        self.add_buttons(
            add(tr("Add a row"), self._add_row, icon="plus"),
            add(tr("Paste as new rows"), self._append, icon="table-row-plus-after"),
            add(tr("Delete rows"), self._delete, icon="delete-outline", shortcut="Del"),
        )
        self.selected.connect(self._select)
        editor.selection_changed.connect(self._follow_selection)

    def refresh(self, content: object) -> None:
        """`content` changes whenever a cell does."""
        self._wanted = content
        if self.isVisible() and (content, self.everything) != self._filled:
            self._filled, self._selecting = (content, self.everything), True
            sheet_of = sheets.link_sheet if self._of_links else sheets.node_sheet
            sheet = sheet_of(self._editor.network, everything=self.everything)
            self.model.editable = sheets.editable_columns(sheet)
            self.show_table(sheet)
            self._selecting = False
            self.note.setText(self.tr("An entry goes to all selected rows."))
        self._follow_selection()

    def showEvent(self, event: object) -> None:
        self.refresh(self._wanted)

    def _edit(self, edits: Sequence[Edit]) -> None:
        change = sheets.edit_links if self._of_links else sheets.edit_nodes
        text = self.tr("Edit links") if self._of_links else self.tr("Edit nodes")
        self._editor.edited.emit(change(self._editor.network, edits, everything=self.everything), text, None)

    def _add_row(self) -> None:
        self._editor.change(
            sheets.add_link_row if self._of_links else sheets.add_node_row, self.tr("Add a row")
        )
        self.begin_row(len(self.table.rows) - 1)

    def _append(self) -> None:
        if QApplication.clipboard().text():
            self.view.clearSelection()
            self.paste()

    def _elements(self, rows: list[int]) -> Selection:
        shape = self._editor.shape
        return shape.selection([], rows) if self._of_links else shape.selection(rows, [])

    def _delete(self) -> None:
        elements = self._elements(self.selected_rows())
        self._editor.change(partial(editing.delete, selection=elements), self.tr("Delete"))

    def _select(self, rows: list[int]) -> None:
        if not self._selecting:
            self._selecting = True
            self._editor.select_and_reveal(self._elements(rows))
            self._selecting = False

    def _follow_selection(self) -> None:
        if self.isVisible() and not self._selecting:
            shape = self._editor.shape
            rows = (shape.links_in if self._of_links else shape.nodes_in)(self._editor.selection)
            self.select_rows(rows.tolist())

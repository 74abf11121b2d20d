"""The tables of links and of nodes, kept in step with the canvas."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from relibench.domain.network.formats import sheets
from relibench.domain.network.model import Network, editing
from relibench.domain.network.model.editing import Selection
from relibench.gui.network.page import Host, Page
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.table import Edit, TableView


class SheetPage(Page):
    def __init__(self, host: Host, *, of_links: bool) -> None:
        super().__init__(host)
        self._of_links = of_links
        self._shown: object = None
        self._selecting = False
        editable = sheets.EDITABLE_LINK_COLUMNS if of_links else sheets.EDITABLE_NODE_COLUMNS
        self.table = TableView(editable=editable, on_edit=self._edit, grows=True)
        view = self.table.view
        action(view, self.tr("Paste as new rows"), self._append, icon="table-row-plus-after")
        action(
            view,
            self.tr("Delete rows"),
            self._delete,
            icon="delete-outline",
            shortcut=QKeySequence.StandardKey.Delete,
            local=True,
        )
        self.table.selected.connect(self._select)
        host.editor.selection_changed.connect(self._follow_selection)
        self.set_content(self.table)

    def show_model(self, network: Network) -> None:
        shown = (self.host.fingerprint(), None if self._of_links else network.nodes)
        if self.isVisible() and shown != self._shown:
            self._shown = shown
            self._selecting = True
            self.table.show_table(
                sheets.link_sheet(network) if self._of_links else sheets.node_sheet(network)
            )
            self._selecting = False
            self.table.note.setText(
                self.tr("An entry goes to all selected rows. Rows can be pasted from a spreadsheet.")
            )
            self._follow_selection()

    def showEvent(self, event: object) -> None:
        self.show_model(self.host.tab.model)
        self._follow_selection()

    def _edit(self, edits: Sequence[Edit]) -> None:
        tab = self.host.tab
        if self._of_links:
            tab.edit(sheets.edit_links(tab.model, edits), self.tr("Edit links"))
        else:
            tab.edit(sheets.edit_nodes(tab.model, edits), self.tr("Edit nodes"))

    def _append(self) -> None:
        if QApplication.clipboard().text():
            self.table.view.clearSelection()
            self.table.paste()

    def _rows(self, rows: list[int]) -> Selection:
        shape = self.host.editor.shape
        return shape.selection([], rows) if self._of_links else shape.selection(rows, [])

    def _delete(self) -> None:
        self.host.tab.edit(
            editing.delete(self.host.tab.model, self._rows(self.table.selected_rows())), self.tr("Delete")
        )

    def _select(self, rows: list[int]) -> None:
        if not self._selecting:
            self._selecting = True
            self.host.editor.select(self._rows(rows))
            self.host.editor.reveal(self.host.editor.selection)
            self._selecting = False

    def _follow_selection(self) -> None:
        if self.isVisible() and not self._selecting:
            editor = self.host.editor
            rows = (
                editor.shape.links_in(editor.selection)
                if self._of_links
                else editor.shape.nodes_in(editor.selection)
            )
            self.table.select_rows(rows.tolist())

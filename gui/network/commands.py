"""The editor's actions, for its tool bar, its context menu and the tab's menu."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import partial

from pydantic import ValidationError
from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication

from relibench.domain.network.formats.tables import link_table
from relibench.domain.network.model import editing
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.network import SPACING, Network
from relibench.domain.tables import table_text
from relibench.gui.network.canvas import GRID_STEP
from relibench.gui.network.editor import NetworkEditor, Tool
from relibench.gui.widgets.actions import action

_MIME_TYPE = "application/x-relibench-network"
_ZOOM_STEP = 1.4
_Key = QKeySequence.StandardKey


class EditorCommands(QObject):
    """Their keys work while the canvas has the focus."""

    def __init__(self, editor: NetworkEditor) -> None:
        super().__init__(editor)
        self._editor = editor
        self._pastes = 0
        add = partial(action, editor, local=True)
        tools: dict[Tool, tuple[str, str, str]] = {
            "select": (self.tr("Select and move"), "cursor-default-outline", "V"),
            "pan": (self.tr("Pan"), "hand-back-right-outline", "H"),
            "node": (self.tr("Add nodes"), "plus-circle-outline", "N"),
            "link": (self.tr("Add links"), "vector-line", "L"),
            "poles": (self.tr("Choose the poles"), "flag-checkered", "P"),
        }
        group = QActionGroup(self)
        self.tools = {
            tool: group.addAction(
                add(text, partial(self._use, tool), icon=icon, shortcut=key, checkable=True)
            )
            for tool, (text, icon, key) in tools.items()
        }
        self.new_node = add(self.tr("New node"), self._new_node, shortcut="Ins")
        self.link_nodes = add(self.tr("Link the selected nodes"), self._link_nodes, shortcut="C")
        self.source = add(self.tr("Make source"), partial(self._set_pole, "source"), shortcut="S")
        self.target = add(self.tr("Make target"), partial(self._set_pole, "target"), shortcut="T")
        self.one_way = add(
            self.tr("One way or both ways"), self._toggle_one_way, icon="arrow-right-thin", shortcut="O"
        )
        self.reverse = add(self.tr("Reverse"), self._reverse, icon="swap-horizontal", shortcut="R")
        self.twin = add(self.tr("Add a parallel link"), self._twin, shortcut="D")
        self.rename = add(self.tr("Rename"), editor.rename, icon="form-textbox", shortcut="F2")
        self.delete = add(self.tr("Delete"), self._delete, icon="delete-outline", shortcut=_Key.Delete)
        self.delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        self.cut = add(self.tr("Cut"), self._cut, icon="content-cut", shortcut=_Key.Cut)
        self.copy = add(self.tr("Copy"), self._copy, icon="content-copy", shortcut=_Key.Copy)
        self.paste = add(self.tr("Paste"), self._paste, icon="content-paste", shortcut=_Key.Paste)
        self.select_all = add(
            self.tr("Select all"),
            lambda: editor.select(Selection.everything(editor.network)),
            shortcut=_Key.SelectAll,
        )
        self.snap = add(self.tr("Snap to grid"), self._snap, icon="grid", shortcut="G", checkable=True)
        self.values = add(
            self.tr("Label links with p"), self._label, icon="tag-outline", shortcut="W", checkable=True
        )
        self.zoom_in = add(
            self.tr("Zoom in"), partial(editor.zoom, _ZOOM_STEP), icon="magnify-plus-outline", shortcut="+"
        )
        self.zoom_in.setShortcuts([QKeySequence("+"), QKeySequence("=")])
        self.zoom_out = add(
            self.tr("Zoom out"),
            partial(editor.zoom, 1 / _ZOOM_STEP),
            icon="magnify-minus-outline",
            shortcut="-",
        )
        editor.selection_changed.connect(self._enable)
        editor.tool_changed.connect(self._show_tool)
        self._enable()
        self._show_tool()

    def on_elements(self) -> list[QAction | None]:
        return [
            *(
                self.source,
                self.target,
                self.link_nodes,
                self.one_way,
                self.reverse,
                self.twin,
                self.rename,
                None,
            ),
            *(self.cut, self.copy, self.paste, self.delete, self.select_all),
        ]

    def _enable(self) -> None:
        selection = self._editor.selection
        for actions, enabled in (
            ((self.source, self.target), len(selection.nodes) == 1),
            ((self.link_nodes,), len(selection.nodes) >= 2),
            ((self.one_way, self.reverse), bool(selection.links)),
            ((self.twin,), len(selection.links) == 1),
            ((self.rename,), len(selection) == 1),
            ((self.cut, self.copy, self.delete), bool(selection)),
        ):
            for each in actions:
                each.setEnabled(enabled)

    def _use(self, tool: Tool) -> None:
        self._editor.set_tool(tool)
        self._editor.setFocus()

    def _show_tool(self) -> None:
        self.tools[self._editor.tool].setChecked(True)

    def _apply(self, source: QAction, change: Callable[[Network], Network]) -> bool:
        return self._editor.apply(change, source.text())

    def _new_node(self) -> None:
        """Beside the node picked last, or else in the middle of the view, and never on top of another."""
        editor = self._editor
        x, y = editor.box.viewRect().center().toTuple()
        if editor.picked:
            x, y = (
                editor.shape.places[editor.shape.wiring.node_index[editor.picked[-1]]] + (SPACING, 0)
            ).tolist()
        while (abs(editor.shape.places - (x, y)) < GRID_STEP).all(axis=1).any():
            y += SPACING / 2
        editor.add_node(x, y)
        editor.reveal(editor.selection)

    def _link_nodes(self) -> None:
        self._apply(
            self.link_nodes,
            lambda network: editing.add_links(network, itertools.pairwise(self._editor.picked)),
        )

    def _set_pole(self, pole: editing.Pole) -> None:
        self._apply(
            getattr(self, pole), lambda network: editing.set_pole(network, pole, self._editor.picked[0])
        )

    def _toggle_one_way(self) -> None:
        links = Selection.of(links=self._editor.selection.links)
        one_way = not all(link.one_way for link in self._editor.network.links if link.name in links.links)
        self._editor.apply_to_many(
            len(links), lambda network: editing.change(network, links, one_way=one_way), self.one_way.text()
        )

    def _reverse(self) -> None:
        names = self._editor.selection.links
        self._editor.apply_to_many(
            len(names), partial(editing.reverse_links, names=names), self.reverse.text()
        )

    def _twin(self) -> None:
        self._apply(self.twin, lambda network: editing.add_twin(network, min(self._editor.selection.links)))

    def _delete(self) -> None:
        self._editor.hold_view()
        self._apply(self.delete, lambda network: editing.delete(network, self._editor.selection))

    def _cut(self) -> None:
        self._copy()
        self._delete()

    def _copy(self) -> None:
        piece, content = editing.fragment(self._editor.network, self._editor.selection), QMimeData()
        content.setData(_MIME_TYPE, piece.model_dump_json().encode())
        content.setText(table_text(link_table(piece)))
        QApplication.clipboard().setMimeData(content)
        self._pastes = 0

    def _paste(self) -> None:
        editor, content = self._editor, QApplication.clipboard().mimeData()
        try:
            piece = Network.model_validate_json(bytes(content.data(_MIME_TYPE).data()) if content else b"")
        except ValidationError:
            editor.refused.emit(
                self.tr("No nodes have been copied. Rows from a spreadsheet go into the Links table")
            )
            return
        self._pastes += 1
        before, shift = Selection.everything(editor.network), 2 * GRID_STEP * self._pastes

        def show() -> None:
            editor.select(Selection.everything(editor.network) - before)
            editor.reveal(editor.selection)

        change = partial(editing.paste, piece=piece, shift=(shift, shift))
        editor.apply_to_many(len(piece.nodes) + len(piece.links), change, self.paste.text(), show)

    def _snap(self) -> None:
        self._editor.snapping = self.snap.isChecked()
        self._editor.redraw()

    def _label(self) -> None:
        self._editor.showing_values = self.values.isChecked()
        self._editor.redraw()

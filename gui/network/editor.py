"""What the mouse and the arrow keys do on the canvas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu

from relibench.domain.errors import InputError
from relibench.domain.network.engine.topology import Floats
from relibench.domain.network.model import Network, editing
from relibench.domain.network.model.editing import Selection
from relibench.gui.network.canvas import GRID_STEP, NetworkCanvas
from relibench.gui.widgets.actions import fill

Tool = Literal["select", "pan", "node", "link", "poles"]
_EXTEND = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_MOST_AT_ONCE = 1000
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_STEPS = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}


@dataclass
class _Drag:
    start: QPointF
    move: Callable[[QPointF], object]
    drop: Callable[[QPointF], object] = lambda pixel: None
    click: Callable[[], object] = lambda: None
    """What happens instead if the mouse never moved."""
    moved: bool = False


class NetworkEditor(NetworkCanvas):
    """A drag changes only the picture; the model is edited once, when it ends."""

    edited = Signal(object, str, object)
    """The new model, a name for the undo list, and the gesture."""
    deferred = Signal(object, str, object)
    """A change too large to work out at once, its name, and what to do after it."""
    refused = Signal(str)
    tool_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tool: Tool = "select"
        self.next_pole: editing.Pole = "source"
        self.context_actions: Sequence[QAction | None] = ()
        self.name_editor = QLineEdit(self)
        self.name_editor.hide()
        self.name_editor.editingFinished.connect(self._finish_rename)
        self._renaming = Selection()
        self._drag: _Drag | None = None
        self._link_from: str | None = None
        self._nudge = object()
        self._walked = -1
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.selection_changed.connect(self._end_nudge)

    def apply(self, change: Callable[[Network], Network], text: str, gesture: object = None) -> bool:
        """Edit the model, or say why not."""
        try:
            changed = change(self.network)
        except InputError as error:
            self.refused.emit(error.cause)
            return False
        self.edited.emit(changed, text, gesture)
        return True

    def apply_to_many(
        self,
        count: int,
        change: Callable[[Network], Network],
        text: str,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """As `apply`, in the background if it touches so many elements that the window would stall."""
        if count > _MOST_AT_ONCE:
            self.deferred.emit(change, text, then)
        elif self.apply(change, text):
            then()

    def show_network(self, network: Network) -> None:
        # An undo in the middle of a gesture may have taken away what it holds.
        self._drag, self._link_from, self.sketch = None, None, None
        before = self.network
        super().show_network(network)
        if self._renaming and self._renaming != self.selection:
            self._escape()
        if self.tool == "poles" and (before.source, before.target) != (network.source, network.target):
            self.set_tool("poles" if None in (network.source, network.target) else "select")

    def set_tool(self, tool: Tool, next_pole: editing.Pole | None = None) -> None:
        self.tool, self._link_from, self.sketch = tool, None, None
        self.next_pole = next_pole or (
            "target" if self.network.source is not None and self.network.target is None else "source"
        )
        cursors = {"select": Qt.CursorShape.ArrowCursor, "pan": Qt.CursorShape.OpenHandCursor}
        self.viewport().setCursor(cursors.get(tool, Qt.CursorShape.CrossCursor))
        self.redraw()
        self.tool_changed.emit()

    def add_node(self, x: float, y: float) -> None:
        self.hold_view()
        if self.apply(lambda network: editing.add_node(network, *self.snapped(x, y)), self.tr("Add node")):
            self.select(Selection.of([self.network.nodes[-1].id]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        pixel, button = event.position(), event.button()
        element = self.projection().element_at(pixel)
        node = next(iter(element.nodes), None)
        if button == Qt.MouseButton.MiddleButton or (
            button == Qt.MouseButton.LeftButton and self.tool == "pan"
        ):
            self._begin_pan(pixel)
        elif button != Qt.MouseButton.LeftButton:
            if element and not element & self.selection:
                self.select(element)
        elif self.tool == "link":
            self._begin_link(pixel, node, event)
        elif self.tool == "poles":
            self._begin_pan(pixel, lambda: self._choose_pole(node))
        elif self.tool == "node" and node is None:
            self.add_node(*self.data_position(pixel).toTuple())
        elif element and event.modifiers() & _EXTEND:
            self.select(self.selection ^ element)
        elif node is not None:
            self._begin_move(pixel, node)
        else:
            self._begin_box(pixel, element, bool(event.modifiers() & _EXTEND))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel, drag = event.position(), self._drag
        if drag is not None:
            drag.moved |= (pixel - drag.start).manhattanLength() >= QApplication.startDragDistance() // 2
            if drag.moved:
                drag.move(pixel)
        elif self._link_from is not None:
            self._sketch_link(pixel)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag is not None:
            self.sketch = None
            self.redraw()
            if drag.moved:
                drag.drop(event.position())
            else:
                drag.click()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (
            self.tool != "select"
            or event.button() != Qt.MouseButton.LeftButton
            or event.modifiers() & _EXTEND
        ):
            self.mousePressEvent(event)
        elif element := self.projection().element_at(event.position()):
            self.select(element)
            self.rename()
        else:
            self.add_node(*self.data_position(event.position()).toTuple())

    def extend_menu(self, menu: QMenu, position: QPointF | None) -> None:
        if position is not None:
            menu.addAction(self.tr("Add a node here"), lambda: self.add_node(position.x(), position.y()))
            fill(menu, [each for each in self.context_actions if each is None or each.isEnabled()])

    def _begin_pan(self, pixel: QPointF, click: Callable[[], object] = lambda: None) -> None:
        held = self.data_position(pixel)

        def move(to: QPointF) -> None:
            self.hold_view()
            self.box.translateBy(held - self.data_position(to))

        self._drag = _Drag(pixel, move, click=click)

    def _begin_box(self, pixel: QPointF, element: Selection, extend: bool) -> None:
        kept = self.selection if extend else Selection()

        def move(to: QPointF) -> None:
            self.sketch = QRectF(pixel, to).normalized()
            self.redraw()

        def drop(to: QPointF) -> None:
            self.select(kept | self.projection().within(QRectF(pixel, to).normalized()))

        self._drag = _Drag(pixel, move, drop, lambda: self.select(kept | element))

    def _begin_move(self, pixel: QPointF, node: str) -> None:
        alone = Selection.of([node])
        if node not in self.selection.nodes:
            self.select(alone)
        shape, held = self.shape, self.data_position(pixel)
        moving = shape.nodes_in(self.selection)
        before, anchor = shape.places[moving], shape.places[shape.wiring.node_index[node]].copy()

        def move(to: QPointF) -> None:
            self.hold_view()
            shift = self.data_position(to) - held
            shape.places[moving] = (
                before - anchor + self.snapped(anchor[0] + shift.x(), anchor[1] + shift.y())
            )
            self.redraw()

        def drop(to: QPointF) -> None:
            move(to)
            places = {
                shape.ids[index]: (x, y)
                for index, (x, y) in zip(moving.tolist(), shape.places[moving].tolist(), strict=True)
            }
            self.apply_to_many(len(places), partial(editing.move_nodes, places=places), self.tr("Move nodes"))

        self._drag = _Drag(pixel, move, drop, lambda: self.select(alone))

    def _begin_link(self, pixel: QPointF, node: str | None, event: QMouseEvent) -> None:
        one_way = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if self._link_from is not None:
            self._finish_link(pixel, one_way)
        elif node is not None:
            self._link_from = node
            self._drag = _Drag(pixel, self._sketch_link, lambda to: self._finish_link(to, one_way))

    def _sketch_link(self, to: QPointF) -> None:
        if self._link_from is not None:
            self.sketch = QLineF(
                self.pixel_position(*self.shape.places[self.shape.wiring.node_index[self._link_from]]), to
            )
            self.redraw()

    def _finish_link(self, pixel: QPointF, one_way: bool) -> None:
        """A link that ends in the open gets a new node there."""
        start, self._link_from, self.sketch = self._link_from, None, None
        self.redraw()
        end = self.projection().node_at(pixel)
        if start is None or (end is not None and self.shape.ids[end] == start):
            return

        def connect(network: Network) -> Network:
            if end is None:
                network = editing.add_node(network, *self.snapped(*self.data_position(pixel).toTuple()))
            return editing.add_links(
                network, [(start, network.nodes[-1 if end is None else end].id)], one_way=one_way
            )

        self.hold_view()
        if self.apply(connect, self.tr("Add link")):
            self.select(Selection.of(links=[self.network.links[-1].name]))

    def _choose_pole(self, node: str | None) -> None:
        if node is None:
            return
        if self.next_pole == "target" and node == self.network.source:
            self.refused.emit(self.tr("The two poles must be different nodes"))
            return
        pole = self.next_pole
        self.apply(lambda network: editing.set_pole(network, pole, node), self.tr("Choose a pole"))
        self.set_tool("select" if pole == "target" else "poles", "target")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, shifted = Qt.Key(event.key()), bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if key == Qt.Key.Key_Escape:
            self._escape()
        elif self.name_editor.isVisible():
            return
        elif key in _ARROWS:
            self._nudge_by(np.array(_ARROWS[key]) * GRID_STEP * (5 if shifted else 1))
        elif key in _STEPS:
            self._walk(_STEPS[key], extend=shifted)
        else:
            event.ignore()

    def _escape(self) -> None:
        if self._renaming:
            self._renaming = Selection()
            self._finish_rename()
        elif self._drag is not None or self._link_from is not None:
            self.show_network(self.network)
        elif self.tool != "select":
            self.set_tool("select")
        else:
            self.select(Selection())

    def _nudge_by(self, shift: Floats) -> None:
        """Move the selected nodes, or with none the view."""
        self.hold_view()
        shape = self.shape
        places = {
            shape.ids[node]: self.snapped(*(shape.places[node] + shift).tolist())
            for node in shape.nodes_in(self.selection)
        }
        if places:
            self.apply(
                lambda network: editing.move_nodes(network, places), self.tr("Move nodes"), self._nudge
            )
        else:
            self.box.translateBy(QPointF(*(2 * shift / self.projection().scale)))

    def _end_nudge(self) -> None:
        self._nudge = object()

    def _walk(self, step: int, extend: bool) -> None:
        """Select the next or the previous element: the nodes come first, then the links."""
        shape, nodes = self.shape, len(self.shape.ids)
        if not nodes:
            return
        held = [*shape.nodes_in(self.selection).tolist(), *(shape.links_in(self.selection) + nodes).tolist()]
        start = self._walked if self._walked in held else held[-1] if held else -1 if step > 0 else 0
        self._walked = (start + step) % (nodes + len(self.network.links))
        element = (
            shape.selection([self._walked], [])
            if self._walked < nodes
            else shape.selection([], [self._walked - nodes])
        )
        # With Shift, the first element stays and the second moves on, so that any two can be paired.
        first = Selection.of(self.picked[:1]) if extend else Selection()
        self.select(first | element)
        self.reveal(element)

    def rename(self) -> None:
        """Open a line editor over the one selected element."""
        if len(self.selection) != 1:
            return
        self.reveal(self.selection)
        view, self._renaming = self.projection(), self.selection
        for node in self.shape.nodes_in(self.selection):
            text, (x, y) = self.network.nodes[node].caption, view.points[node]
        for link in self.shape.links_in(self.selection):
            text, (x, y) = self.network.links[link].name, view.middles[link]
        height = self.name_editor.sizeHint().height()
        left, top = np.clip((x - 70, y - height / 2), 0, (self.width() - 140, self.height() - height))
        self.name_editor.setGeometry(int(left), int(top), 140, height)
        self.name_editor.setText(text)
        self.name_editor.selectAll()
        self.name_editor.show()
        self.name_editor.setFocus()

    def _finish_rename(self) -> None:
        element, self._renaming = self._renaming, Selection()
        name, typed = self.name_editor.text().strip(), self.name_editor.isModified()
        if self.name_editor.hasFocus():
            self.setFocus()
        self.name_editor.hide()
        if (
            element
            and typed
            and self.apply(lambda network: editing.rename(network, element, name), self.tr("Rename"))
        ):
            self.select(element if element.nodes else Selection.of(links=[name]))

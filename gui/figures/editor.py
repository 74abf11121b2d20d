"""What the canvas editors share: tools, dragging, keys, and a line of hints."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent, QKeySequence, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from relibench.domain.errors import InputError
from relibench.gui.figures.canvas import Canvas
from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.text import OneLine, sentence

SELECT = "select"
ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
"""Held to add to a selection."""
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_STILL_PIXELS = 4
_PAN_PIXELS = 30
_HINT_PIXELS = 240


@dataclass
class Drag:
    """What follows a press. Each function is given the mouse's pixel."""

    move: Callable[[QPointF], object] = lambda pixel: None
    drop: Callable[[QPointF], object] = lambda pixel: None
    click: Callable[[], object] = lambda: None
    """What happens in place of `drop` if the mouse never moved."""
    moved: bool = False


class _ToolsAndHint(QWidget):
    """The hint stands beside the tools, or beneath them where they leave it too little room."""

    def __init__(self, bar: QWidget, hint: QWidget) -> None:
        super().__init__()
        self._bar, self._layout = bar, QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(bar)
        self._layout.addWidget(hint, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        beside = self.width() - self._bar.sizeHint().width() >= _HINT_PIXELS
        ways = QBoxLayout.Direction
        self._layout.setDirection(ways.LeftToRight if beside else ways.TopToBottom)


class CanvasEditor(Canvas):
    """The left button uses the `tool`, the middle one pans, and the wheel zooms.

    Keys mean the same on every canvas: arrows `nudge`, Space and Enter `act` and `finish`, Del deletes the
    selection, Ctrl+A selects all, and Esc drops first the work in hand, then the tool, then the selection.
    """

    edited = Signal(object, str, object)
    """The new model, a name for the undo list, and the gesture."""
    selection_changed = Signal()
    tool_changed = Signal()

    def __init__(self, title: str, *, y_down: bool = True) -> None:
        super().__init__(title, y_down=y_down)
        self.tool, self.tools = SELECT, dict[str, QAction]()
        self.drag: Drag | None = None
        self.hint = OneLine(muted=True)
        self._pressed, self._tool_group = QPointF(), QActionGroup(self)
        self.delete = action(
            self,
            self.tr("Delete"),
            self.delete_selection,
            icon="delete-outline",
            shortcut="Del; Backspace",
            local=True,
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def press(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> Drag | None:
        """The left button has gone down."""
        return self.panning(pixel)

    def double_click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> Drag | None:
        return self.press(pixel, modifiers)

    def hover(self, pixel: QPointF) -> None:
        """The mouse has moved, with or without a drag."""

    def nudge(self, right: int, down: int, modifiers: Qt.KeyboardModifier) -> None:
        """An arrow key was pressed."""
        self.pan(_PAN_PIXELS * right, _PAN_PIXELS * down)

    def act(self) -> None:
        """Space: use the tool at the keyboard's cursor."""

    def finish(self) -> None:
        """Enter."""

    def abandon(self) -> bool:
        """Drop any half-done work, and say whether there was some."""
        had, self.drag = self.drag is not None, None
        return had

    def select_all(self) -> None:
        """Ctrl+A."""

    def select_none(self) -> None:
        """Esc, with nothing else to drop."""

    def delete_selection(self) -> None:
        """Del."""

    def add_tool(self, tool: str, text: str, icon: str, tip: str, shortcut: str | None = None) -> None:
        """Its `tip` is also the hint while it is in use."""
        use = partial(self._pick_tool, tool)
        made = action(self, text, use, icon=icon, tip=tip, shortcut=shortcut, local=True, checkable=True)
        self.tools[tool] = self._tool_group.addAction(made)
        made.setChecked(tool == self.tool)

    def _pick_tool(self, tool: str) -> None:
        self.set_tool(tool)
        self.setFocus()

    def set_tool(self, tool: str) -> None:
        self.abandon()
        self.tool = tool
        self.tools[tool].setChecked(True)
        self.viewport().setCursor(
            Qt.CursorShape.ArrowCursor if tool == SELECT else Qt.CursorShape.CrossCursor
        )
        self.say(self.tools[tool].statusTip())
        self.tool_changed.emit()

    def say(self, text: str, *, refusal: bool = False) -> None:
        self.hint.set_tone("bad" if refusal else "neutral")
        self.hint.setText(sentence(text) if refusal else text)

    def apply(self, change: Callable[[], Any], text: str, gesture: object = None) -> bool:
        """Edit the model, or say why not."""
        try:
            changed = change()
        except InputError as error:
            self.say(error.cause, refusal=True)
            return False
        self.edited.emit(changed, text, gesture)
        return True

    def panel(self, *actions: QAction | None, below: QWidget | None = None) -> QWidget:
        """The canvas under its tools, its zoom, these further actions and its hint."""
        bar = tool_bar(
            [*self.tools.values(), None, self.zoom_in, self.zoom_out, self.fit_action, None, *actions]
        )
        return column(_ToolsAndHint(bar, self.hint), self, *([below] if below else []), grow=self)

    def panning(self, pixel: QPointF, click: Callable[[], object] = lambda: None) -> Drag:
        held = self.data_position(pixel)

        def move(to: QPointF) -> None:
            self.hold_view()
            self.box.translateBy(held - self.data_position(to))

        return Drag(move, click=click)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._begin(event, self.press)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._begin(event, self.double_click)

    def _begin(self, event: QMouseEvent, left: Callable[[QPointF, Qt.KeyboardModifier], Drag | None]) -> None:
        self.setFocus()
        self._pressed = event.position()
        if event.button() == Qt.MouseButton.LeftButton:
            self.drag = left(self._pressed, event.modifiers())
        elif event.button() == Qt.MouseButton.MiddleButton:
            self.drag = self.panning(self._pressed)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (drag := self.drag) is not None:
            drag.moved |= (event.position() - self._pressed).manhattanLength() >= _STILL_PIXELS
            if drag.moved:
                drag.move(event.position())
        self.hover(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self.drag = self.drag, None
        if drag is not None and drag.moved:
            drag.drop(event.position())
        elif drag is not None:
            drag.click()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ARROWS:
            self.nudge(*_ARROWS[key], event.modifiers())
        elif key == Qt.Key.Key_Space:
            self.act()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.finish()
        elif key == Qt.Key.Key_Escape:
            self._escape()
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self.select_all()
        else:
            event.ignore()

    def _escape(self) -> None:
        if self.abandon():
            return
        if self.tool == SELECT:
            self.select_none()
        else:
            self.set_tool(SELECT)

"""The cell editor: painting, erasing and selecting, by mouse or keyboard."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QMenu

from relibench.domain.cells.model.editing import law_of
from relibench.domain.cells.model.study import Group, Position
from relibench.domain.cells.reports.inputs import law_text, primed_by
from relibench.gui.cells.grid_item import LIT_COLOUR, GridItem, Scene, dark_colour
from relibench.gui.cells.shading import dark_text, shade_legend
from relibench.gui.cells.square_canvas import SquareCanvas
from relibench.gui.figures.legend import LegendEntry

if TYPE_CHECKING:
    from relibench.domain.cells.reports.frame import Shades

Tool = Literal["select", "paint", "erase"]

_STEPS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_FEWEST_PITCHES = 6


class GridCanvas(SquareCanvas):
    """The left button uses the `tool`; the middle one pans, and the wheel zooms."""

    painted = Signal(list, object)
    erased = Signal(list, object)
    """Both carry positions, and an object that is the same throughout one drag."""
    selection_changed = Signal()
    menu_wanted = Signal(QMenu)

    def __init__(self) -> None:
        self.view = Scene()
        super().__init__()
        self.title = self.tr("The group of cells")
        self.setAccessibleName(self.title)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.tool: Tool = "paint"
        self._group = Group()
        self._numbers: dict[Position, int] = {}
        self._dark: NDArray[np.float64] | None = None
        self._shades: Shades | None = None
        self._drag: tuple[Tool, QPointF, frozenset[int], object] | None = None
        self._item = GridItem(self, self.view)
        self.box.setLimits(minXRange=2, maxXRange=1e5)
        self.box.addItem(self._item, ignoreBounds=True)

    @property
    def selected(self) -> frozenset[int]:
        return self.view.selected

    def show_group(self, group: Group) -> None:
        if group is self._group:
            return
        view, self._group = self.view, group
        chosen = [view.cells[number - 1] for number in view.selected]
        if group.cells != view.cells:
            view.cells, view.places = group.cells, np.array(group.cells, np.int64).reshape(-1, 2)
            self._numbers = {place: number for number, place in enumerate(group.cells, 1)}
            view.lit = view.levels = self._dark = self._shades = None
            if self._drag is None and len(view.places) and not self.box.viewRect().contains(self._extent()):
                self.fit()
        view.own = frozenset(cell for own in group.own_laws for cell in own.cells)
        self.select(self._numbers[place] for place in chosen if place in self._numbers)

    def show_chances(self, dark: NDArray[np.float64] | None, shades: Shades | None) -> None:
        """Colour the cells by their chance of staying dark, or plainly while that is not known."""
        self._dark, self._shades = dark, shades
        self.view.levels = None if shades is None else shades.levels
        self.restyle()

    def show_run(self, lit: NDArray[np.bool_] | None, latest: int = 0, caption: str = "") -> None:
        self.view.lit, self.view.latest = lit, latest
        self.set_caption(caption)
        self.restyle()

    def select(self, numbers: Iterable[int]) -> None:
        self.view.selected = chosen = frozenset(numbers)
        self.view.primed = primed_by(self._group, min(chosen)) if len(chosen) == 1 else {}
        self.restyle()
        self.selection_changed.emit()

    def restyle(self) -> None:
        super().restyle()
        view, entries = self.view, []
        if view.lit is not None:
            entries.append(LegendEntry(self.tr("Lit"), brush=QBrush(QColor(LIT_COLOUR))))
            entries.append(LegendEntry(self.tr("Dark"), brush=QBrush(dark_colour(self))))
        elif self._shades is not None:
            entries += shade_legend(self._shades)
        if view.own:
            entries.append(
                LegendEntry(
                    self.tr("Own distribution"), brush=QBrush(QColor(self.colours.foreground)), symbol="t1"
                )
            )
        if view.lit is None and len(view.selected) == 1:
            kind, cell = self._group.priming.kind, min(view.selected)
            text = (
                self.tr("Primed by {}: intensity, 1/µs")
                if kind in ("count", "explicit")
                else self.tr("Primed by {}: gain")
            )
            pen = pg.mkPen(self.colours.good, width=2)
            primes = LegendEntry(text.format(cell), pen, QBrush())
            entries.append(
                primes if view.primed else LegendEntry(self.tr("Cell {} primes no other").format(cell))
            )
        # A legend that gained or lost a line would move the grid under the pointer.
        if self._drag is None:
            self.set_legend(entries or [LegendEntry(" ")])
        self._item.update()

    def has_content(self) -> bool:
        return bool(self.view.cells)

    def _extent(self) -> QRectF:
        places = self.view.places if self.view.cells else np.zeros((1, 2))
        low, high = places.min(axis=0) - 0.45, places.max(axis=0) + 0.45
        return QRectF(QPointF(*low.tolist()), QPointF(*high.tolist()))

    def whole(self) -> QRectF:
        extent = self._extent()
        side = max(extent.width(), extent.height())
        margin = max(1.05, 0.04 * side, (_FEWEST_PITCHES - side) / 2)
        return extent.adjusted(-margin, -margin, margin, margin)

    def extend_menu(self, menu: QMenu, position: QPointF | None) -> None:
        number = None if position is None else self._numbers.get(_place(position))
        if number is not None and number not in self.selected:
            self.select([number])
        self.menu_wanted.emit(menu)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        at, adding = self.data_position(event.position()), bool(event.modifiers() & _ADDING)
        number, tool = self._numbers.get(_place(at)), "select" if adding else self.tool
        self.view.cursor, self.fitted = _place(at), False
        self._drag = tool, at, self.selected if adding else frozenset(), object()
        if tool == "select" or (tool == "paint" and number is not None):
            self.select(self._drag[2] ^ ({number} if number else set()))
        else:
            self._stroke(at)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseMoveEvent(event)
            return
        tool, start, kept, _ = self._drag
        at = self.data_position(event.position())
        if tool != "select":
            self._stroke(at)
        elif self.view.band is not None or _place(at) != _place(start):
            self.view.band = QRectF(start, at).normalized()
            corners = np.array([_place(start), _place(at)])
            inside = (self.view.places >= corners.min(axis=0)) & (self.view.places <= corners.max(axis=0))
            self.select(kept | set((np.flatnonzero(inside.all(axis=1)) + 1).tolist()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._drag = self.view.band = None
            self.restyle()

    def _stroke(self, to: QPointF) -> None:
        """Every place on the way, since a quick drag skips some."""
        assert self._drag is not None
        tool, start, kept, gesture = self._drag
        self._drag, self.view.cursor = (tool, to, kept, gesture), _place(to)
        steps = int(2 * (to - start).manhattanLength()) + 1
        places = dict.fromkeys(_place(start + (to - start) * (step / steps)) for step in range(steps + 1))
        if changed := [place for place in places if (place in self._numbers) == (tool == "erase")]:
            (self.erased if tool == "erase" else self.painted).emit(changed, gesture)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        view, key = self.view, Qt.Key(event.key())
        cursor = view.cursor or (view.cells[0] if view.cells else (0, 0))
        number = self._numbers.get(cursor)
        if key in _STEPS:
            moved = (cursor[0] + _STEPS[key][0], cursor[1] + _STEPS[key][1]) if view.cursor else cursor
            self._move_cursor(moved)
            under = {self._numbers[place] for place in (moved,) if place in self._numbers}
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self.select(self.selected | under)
            elif not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                self.select(under)
        elif key == Qt.Key.Key_Space:
            view.cursor = cursor
            (self.painted if number is None else self.erased).emit([cursor], None)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and number is not None:
            self.select(self.selected ^ {number})
        elif key == Qt.Key.Key_Escape:
            self.select(())
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            self.select(self._numbers.values())
        else:
            event.ignore()

    def _move_cursor(self, place: Position) -> None:
        self.view.cursor, shown = place, self.box.viewRect().adjusted(0.5, 0.5, -0.5, -0.5)
        x, y = place
        across = x - min(max(x, shown.left()), shown.right())
        down = y - min(max(y, shown.top()), shown.bottom())
        if across or down:
            self.fitted = False
            self.box.translateBy(x=across, y=down)
        self._item.update()

    def tip_at(self, pixel: QPointF) -> str:
        return self.describe(_place(self.data_position(pixel)))

    def describe(self, place: Position) -> str:
        if (number := self._numbers.get(place)) is None:
            return ""
        lines = [
            self.tr("Cell {}, at column {}, row {}").format(number, *place),
            law_text(law_of(self._group, number), 6),
        ]
        if self._dark is not None:
            lines.append(dark_text(float(self._dark[number - 1])))
        if number in self.view.primed:
            lines.append(self.tr("Primed by {}: {}").format(min(self.selected), self.view.primed[number][1]))
        return "\n".join(lines)


def _place(point: QPointF) -> Position:
    return round(point.x()), round(point.y())

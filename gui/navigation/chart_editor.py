"""The chart under the mouse: choosing, dragging and drawing waypoints and hazards, and the ruler."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu

from relibench.domain.errors import InputError
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.coordinates import format_position
from relibench.domain.navigation.model.passage import FEWEST_POINTS, Hazard, Passage
from relibench.domain.navigation.model.surface import Floats
from relibench.domain.navigation.reports.measures import format_distance
from relibench.gui.navigation.chart_view import ChartView
from relibench.gui.navigation.overlay import Overlay
from relibench.gui.navigation.painting import at_pixel, pen
from relibench.gui.shell.jobs import Jobs

Tool = Literal["select", "waypoint", "point", "line", "area", "ruler"]
Grip = tuple[Literal["waypoint", "vertex"], int]

REACH_PIXELS = 8
_LEFT = Qt.MouseButton.LeftButton
_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_NEW_HAZARDS = {
    "point": {"kind": "rock"},
    "line": {"kind": "limit", "basis": "exact line"},
    "area": {"kind": "land"},
}


class ChartEditor(ChartView):
    """A drag that starts on nothing pans, whatever the tool. Arrow keys pan, and Space clicks the middle."""

    edited = Signal(object, str, object)
    """The passage, a name for the undo list, and the gesture."""
    picked = Signal(object)
    """A click on the chart, as a point of the sheet; or None when the choice is dropped."""
    waypoint_chosen = Signal(int)
    hazard_drawn = Signal(int)
    hazard_opened = Signal(int)
    leg_opened = Signal(int)
    tool_finished = Signal()
    said = Signal(str)
    """The position under the cursor, or why an edit was refused."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.tool: Tool = "select"
        self.chosen_hazard: int | None = None
        self.marked: tuple[float, float] | None = None
        self._sketch: list[Floats] = []
        self._cursor: Floats | None = None
        self._pressed: QPointF | None = None
        self._grip: Grip | None = None
        self._gesture: object = None
        self._sighted = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.extras.append(self._paint_editing)

    def set_tool(self, tool: Tool) -> None:
        self.tool, self._sketch, self._sighted = tool, [], False
        self.viewport().setCursor(
            Qt.CursorShape.ArrowCursor if tool == "select" else Qt.CursorShape.CrossCursor
        )
        self.setFocus()
        self.refresh()

    def show_passage(self, passage: Passage) -> None:
        # Numbers shift when anything is added or removed, so a choice made before no longer holds.
        if len(passage.route.waypoints) != len(self.passage.route.waypoints):
            self.chosen_waypoint = self._grip = None
        if len(passage.hazards) != len(self.passage.hazards):
            self.chosen_hazard = self._grip = None
        if passage.plane != self.passage.plane:
            self._sketch, self._cursor = [], None
            self.said.emit("")
        super().show_passage(passage)

    def choose(self, *, waypoint: int | None = None, hazard: int | None = None) -> None:
        self.chosen_waypoint, self.chosen_hazard = waypoint, hazard
        self.refresh()

    def _edit(self, change: Callable[[], Passage], text: str, gesture: object = None) -> bool:
        try:
            passage = change()
        except (InputError, ValueError) as error:
            self.said.emit(
                str(error).splitlines()[0]
                if isinstance(error, InputError)
                else self.tr("That is off the sheet.")
            )
            return False
        self.edited.emit(passage, text, gesture)
        return True

    def _hazard_points(self) -> Floats:
        if self.chosen_hazard is None:
            return np.zeros((0, 2))
        return self.in_view(self.surface.project_line(self.passage.hazards[self.chosen_hazard].points))

    def _nearest(self, points: Floats, point: Floats) -> int | None:
        apart = np.hypot(*(points - point).T) / self.window_on_sheet.unit
        return int(np.argmin(apart)) if len(points) and apart.min() <= REACH_PIXELS else None

    def _nearest_side(self, line: Floats, point: Floats) -> int | None:
        along = np.diff(line, axis=0)
        share = np.clip(
            ((point - line[:-1]) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-30), 0, 1
        )
        return self._nearest(line[:-1] + share[:, None] * along, point)

    def _grip_at(self, point: Floats) -> Grip | None:
        if (index := self._nearest(self._hazard_points(), point)) is not None:
            return "vertex", index
        if (index := self._nearest(self.in_view(self.waypoints), point)) is not None:
            return "waypoint", index
        return None

    def _leg_at(self, point: Floats) -> int | None:
        review = self.results.review
        if review is None or review.check.passage.route != self.passage.route:
            return self._nearest_side(self.in_view(self.waypoints), point)
        piece = self._nearest_side(self.in_view(review.check.track.points), point)
        return None if piece is None else int(review.check.track.leg[piece])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == _LEFT:
            self._pressed, self._gesture = event.position(), None
            self._grip = self._grip_at(self.point_at(event.position())) if self.tool == "select" else None
            if self._grip is not None:
                if self._grip[0] == "waypoint":
                    self.choose(waypoint=self._grip[1])
                    self.waypoint_chosen.emit(self._grip[1])
                return
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._cursor = point = self.point_at(event.position())
        if self._sighted:
            self._sighted = False
            self.refresh()
        self.said.emit(format_position(self.position_at(point), self.passage))
        if self._pressed is not None and (event.position() - self._pressed).manhattanLength() > 3:
            self._pressed, self._gesture = None, object()
        if self._grip is not None:
            if self._gesture is not None:
                self._drag(self._grip, point)
            return
        if self.tool == "select":
            over = self._grip_at(point) is not None
            self.viewport().setCursor(Qt.CursorShape.SizeAllCursor if over else Qt.CursorShape.ArrowCursor)
        else:
            self.refresh()
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, gripped = self._pressed is not None and event.button() == _LEFT, self._grip is not None
        self._pressed = self._grip = None
        if not gripped:
            super().mouseReleaseEvent(event)
            if clicked and self.box.sceneBoundingRect().contains(event.position()):
                self._click(self.point_at(event.position()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != _LEFT:
            return
        point = self.point_at(event.position())
        if self.tool != "select":
            if (
                self.tool in ("line", "area")
                and self._nearest(np.reshape(self._sketch[-1:], (-1, 2)), point) is None
            ):
                self._click(point)
            self._finish()
        elif self._grip_at(point) is None and (leg := self._leg_at(point)) is not None:
            self._insert_waypoint(leg + 1, point)
        elif self.chosen_hazard is not None and not self._insert_vertex(self.chosen_hazard, point):
            self.hazard_opened.emit(self.chosen_hazard)

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key == Qt.Key.Key_Escape:
            self._sketch = []
            self.choose()
            self.picked.emit(None)
            self.tool_finished.emit()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.delete_chosen()
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / 1.5 if key == Qt.Key.Key_Minus else 1.5)
        elif key in _ARROWS:
            step = 2 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 30
            self.pan(step * _ARROWS[key][0], step * _ARROWS[key][1])
            self._sight()
        elif key == Qt.Key.Key_Space:
            self._click(self._sight())
        else:
            event.ignore()

    def _sight(self) -> Floats:
        """Put the keyboard's cursor in the middle of the view."""
        self._cursor, self._sighted = self.middle, True
        self.said.emit(format_position(self.position_at(self._cursor), self.passage))
        self.refresh()
        return self._cursor

    def delete_chosen(self) -> None:
        waypoint, hazard = self.chosen_waypoint, self.chosen_hazard
        if self._sketch:
            self._sketch.pop()
            self.refresh()
        elif waypoint is not None:
            self._edit(lambda: editing.delete_waypoints(self.passage, [waypoint]), self.tr("Delete waypoint"))
        elif hazard is not None:
            self._edit(lambda: editing.delete_hazards(self.passage, [hazard]), self.tr("Delete hazard"))

    def _drag(self, grip: Grip, point: Floats) -> None:
        (east, north), index, hazard = self.position_at(point), grip[1], self.chosen_hazard
        self.hold_view()
        if grip[0] == "waypoint":
            self._edit(
                lambda: editing.change_waypoint(self.passage, index, east=east, north=north),
                self.tr("Move waypoint"),
                self._gesture,
            )
        elif hazard is not None:
            points = list(self.passage.hazards[hazard].points)
            points[index] = east, north
            self._set_points(hazard, points, self._gesture)

    def _set_points(self, index: int, points: list[tuple[float, float]], gesture: object = None) -> None:
        hazard = self.passage.hazards[index]
        self.marked = None
        self._edit(
            lambda: editing.change_hazard(self.passage, index, hazard.replace(points=tuple(points))),
            self.tr("Reshape hazard"),
            gesture,
        )

    def _insert_waypoint(self, index: int, point: Floats) -> None:
        self.hold_view()
        if self._edit(
            lambda: editing.insert_waypoint(self.passage, index, self.position_at(point)),
            self.tr("Add waypoint"),
        ):
            self.choose(waypoint=index)

    def _insert_vertex(self, index: int, point: Floats) -> bool:
        hazard, line = self.passage.hazards[index], self._hazard_points()
        side = self._nearest_side(np.concatenate([line, line[:1]]) if hazard.shape == "area" else line, point)
        if side is None or self._nearest(line, point) is not None:
            return False
        self._set_points(
            index, [*hazard.points[: side + 1], self.position_at(point), *hazard.points[side + 1 :]]
        )
        return True

    def _click(self, point: Floats) -> None:
        if self.tool == "select":
            self.picked.emit((float(point[0]), float(point[1])))
        elif self.tool == "waypoint":
            self._insert_waypoint(len(self.waypoints), point)
        else:
            self._sketch = (
                [point] if self.tool == "ruler" and len(self._sketch) == 2 else [*self._sketch, point]
            )
            if self.tool == "point":
                self._finish()
            self.refresh()

    def _finish(self) -> None:
        shape, points = self.tool, tuple(self.position_at(point) for point in self._sketch)
        if shape in ("point", "line", "area"):
            if len(points) < {str(name): count for name, count in FEWEST_POINTS.items()}[shape]:
                return
            self.hold_view()
            fields = {"shape": shape, "points": points, **_NEW_HAZARDS[shape]}
            if self._edit(
                lambda: self.passage.replace(hazards=(*self.passage.hazards, Hazard.model_validate(fields))),
                self.tr("Draw hazard"),
            ):
                self.choose(hazard=len(self.passage.hazards) - 1)
                self.hazard_drawn.emit(len(self.passage.hazards) - 1)
        self.tool_finished.emit()

    def extend_menu(self, menu: QMenu, position: QPointF | None) -> None:
        if position is None:
            return
        point = self.origin + np.array([position.x(), position.y()])
        grip, leg, hazard = self._grip_at(point), self._leg_at(point), self.chosen_hazard
        if grip is not None and grip[0] == "waypoint":
            self.choose(waypoint=grip[1])
            menu.addAction(self.tr("Delete waypoint"), self.delete_chosen)
        elif leg is not None:
            menu.addAction(self.tr("Insert waypoint here"), lambda: self._insert_waypoint(leg + 1, point))
            menu.addAction(self.tr("Position accuracy on this leg…"), lambda: self.leg_opened.emit(leg))
        else:
            menu.addAction(
                self.tr("Add waypoint here"), lambda: self._insert_waypoint(len(self.waypoints), point)
            )
        if hazard is not None and self.chosen_hazard is not None:
            menu.addAction(self.tr("Edit hazard…"), lambda: self.hazard_opened.emit(hazard))
            if grip is not None and (less := editing.without_points(self.passage.hazards[hazard], [grip[1]])):
                menu.addAction(
                    self.tr("Delete this point"), lambda: self._set_points(hazard, list(less.points))
                )
            menu.addAction(self.tr("Delete hazard"), self.delete_chosen)

    @property
    def ruler_text(self) -> str:
        """The rhumb-line distance and true bearing between the ruler's ends."""
        ends = [*self._sketch, *([] if self._cursor is None else [self._cursor])][:2]
        if self.tool != "ruler" or not self._sketch or len(ends) < 2:
            return ""
        metres, bearing = self.surface.rhumb(*ends)
        return f"{format_distance(metres, self.passage.unit)}, {bearing:05.1f}°"

    def _paint_editing(self, frame: Overlay) -> None:
        if self.exporting:
            return
        on_route, frame.window = frame.window, self.window_on_sheet
        accent = pen(self.colours.accent, 2)
        if self._sighted:
            arms = np.array([[(-9, 0), (9, 0)], [(0, -9), (0, 9)]]) * frame.window.unit
            frame.lines(list(self.middle + arms), accent)
        if self.marked is not None:
            frame.ring(self.in_view(self.marked)[0], self.colours.accent)
        if self.chosen_hazard is not None:
            points = self._hazard_points()
            closed = self.passage.hazards[self.chosen_hazard].shape == "area"
            frame.lines([np.concatenate([points, points[:1]]) if closed else points], accent)
            frame.handles(points, square=True)
        fixed = list(self.in_view(self.waypoints)[-1:]) if self.tool == "waypoint" else self._sketch
        if fixed:
            line = np.array(
                [*fixed, *([] if self._cursor is None else [self._cursor])][
                    : 2 if self.tool == "ruler" else None
                ]
            )
            frame.lines([np.concatenate([line, line[:1]]) if self.tool == "area" else line], accent)
            frame.handles(np.array(self._sketch).reshape(-1, 2), square=True)
            if self.ruler_text:
                frame.label(at_pixel(frame.window, line[-1]) + QPointF(10, 12), self.ruler_text, force=True)
        frame.window = on_route

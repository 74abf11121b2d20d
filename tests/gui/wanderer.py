"""A user who works whichever control chance picks, in any tab, with no knowledge of what it does."""

import random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QScrollBar,
    QSlider,
    QTabBar,
    QTableView,
    QWidget,
)

from relibench.domain.numbers import is_number, parse_number
from relibench.gui.figures.figure import Figure
from relibench.gui.widgets.fields import NumberField
from tests.gui.user import LEFT, PLAIN

TEXTS = ["0", "1", "2", "3", "-1", "0,5", "0.99", "1/3", "1e-9", "", "=1+1", "<img src=x>", "Узел 1"]
KEYS = [
    Qt.Key.Key_Delete,
    Qt.Key.Key_Left,
    Qt.Key.Key_Up,
    Qt.Key.Key_Space,
    Qt.Key.Key_Escape,
    Qt.Key.Key_Return,
]
NOT_EDITS = ("Export", "Copy", "Import")


class Wanderer:
    """`trail` lists what was done, for the report of a failure."""

    def __init__(self, user, seed):
        self.user, self.chance, self.trail = user, random.Random(seed), []
        user.otherwise = self._answer
        self._ways = [
            (NumberField, 4, self._type),
            (QLineEdit, 2, self._type),
            (QComboBox, 2, self._choose),
            (QAbstractButton, 2, self._press),
            (QAbstractItemView, 3, self._edit_cell),
            (Figure, 2, self._point),
            (QTabBar, 2, self._turn_page),
            (QSlider, 1, self._slide),
        ]

    def step(self):
        window = self.user.window
        actions = [each for each in window.menus.tab_menu.actions() if _is_edit(each)]
        if actions and self.chance.random() < 0.1:
            self._trigger(actions)
        else:
            self._work(window.page)
        if (popup := QApplication.activePopupWidget()) is not None:
            popup.close()
        self.user.wait()

    def _work(self, area):
        usable = [each for each in area.findChildren(QWidget) if each.isVisible() and each.isEnabled()]
        ways = [(found, weight, act) for kind, weight, act in self._ways if (found := _of_kind(usable, kind))]
        if ways:
            found, _, act = self.chance.choices(ways, [weight for _, weight, _ in ways])[0]
            widget = self.chance.choice(found)
            self.trail.append(f"{type(widget).__name__} {widget.objectName() or widget.accessibleName()}")
            act(widget)

    def _note(self, detail):
        self.trail[-1] += f": {detail!r}"
        return detail

    def _answer(self, dialog):
        self.trail.append(f"dialog {dialog.windowTitle()}")
        if not isinstance(dialog, QFileDialog | QMessageBox):
            for _ in range(self.chance.randrange(4)):
                if dialog.isVisible():
                    self._work(dialog)
            if dialog.isVisible():
                dialog.accept()
        if dialog.isVisible():
            dialog.reject()

    def _trigger(self, actions):
        action = self.chance.choice(actions)
        self.trail.append(f"menu {action.text()}")
        if action.menu() is None:
            action.trigger()
        elif inner := [each for each in action.menu().actions() if _is_edit(each)]:
            self._trigger(inner)

    def _text_for(self, old):
        """Mostly a value near the old one, since wild ones are mostly refused."""
        if is_number(old) and self.chance.random() < 0.7:
            value = parse_number(old) * self.chance.choice([0.5, 0.9, 1.5])
            return self._note(str(round(value)) if old.isdigit() else f"{value:.4g}")
        return self._note(self.chance.choice(TEXTS))

    def _type(self, field):
        self.user.type(field, self._text_for(getattr(field, "editor", field).text()))

    def _choose(self, box):
        if box.count():
            index = self.chance.randrange(box.count())
            self._note(box.itemText(index))
            box.setCurrentIndex(index)
            box.activated.emit(index)

    def _press(self, button):
        self._note(button.text())
        menu = getattr(button, "menu", lambda: None)()
        if menu is None:
            button.click()
            return
        menu.aboutToShow.emit()
        if actions := [each for each in menu.actions() if _is_edit(each)]:
            self._trigger(actions)

    def _edit_cell(self, view):
        model = view.model()
        rows, columns = model.rowCount(), model.columnCount() if isinstance(view, QTableView) else 1
        if not rows or not columns:
            return
        self.user.click_cell(view, *self._note((self.chance.randrange(rows), self.chance.randrange(columns))))
        if view.isVisible():
            QTest.keyClick(view, Qt.Key.Key_F2)
            for editor in view.viewport().findChildren(QWidget):
                if editor.isVisible() and editor.parent() is view.viewport():
                    if isinstance(editor, QLineEdit):
                        self.user.type(editor, self._text_for(editor.text()), Qt.Key.Key_Return)
                    else:
                        QTest.keyClick(editor, Qt.Key.Key_Escape)
                    break

    def _point(self, figure):
        start, end = (
            QPoint(*(round(self.chance.uniform(0.1, 0.9) * side) for side in figure.size().toTuple()))
            for _ in range(2)
        )
        figure.setFocus()
        match self._note(self.chance.choice(["click", "double click", "drag", "key"])):
            case "click":
                self.user.click(figure, start)
            case "double click":
                QTest.mouseDClick(figure.viewport(), LEFT, PLAIN, start)
            case "drag":
                self.user.drag(figure, start, end)
            case "key":
                QTest.keyClick(figure, self._note(self.chance.choice(KEYS)))

    def _turn_page(self, bar):
        index = self.chance.randrange(bar.count())
        if bar.isTabVisible(index) and bar.isTabEnabled(index):
            self._note(bar.tabText(index))
            bar.setCurrentIndex(index)

    def _slide(self, slider: QAbstractSlider):
        QTest.keyClick(slider, self.chance.choice([Qt.Key.Key_PageUp, Qt.Key.Key_PageDown, Qt.Key.Key_End]))


def _is_edit(control):
    return (
        control.isEnabled()
        and bool(control.text())
        and not control.text().replace("&", "").startswith(NOT_EDITS)
    )


def _of_kind(widgets, kind):
    parts = (NumberField, QComboBox, QAbstractItemView, QScrollBar, QTabBar)
    found = [each for each in widgets if isinstance(each, kind) and not isinstance(each.parent(), parts)]
    return [each for each in found if _is_edit(each)] if kind is QAbstractButton else found

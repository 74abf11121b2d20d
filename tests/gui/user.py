"""Drives the real window with the mouse and keyboard, answering its dialogs as a person would."""

import time

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QTabBar,
    QTabWidget,
)

from relibench.domain.sections import KEYS
from relibench.gui.shell.account_view import SwitchDialog
from relibench.gui.shell.table_preview import TablePreview
from relibench.gui.widgets.table_tabs import TableTabs

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


class User:
    """Queue answers with `will…` before the action that opens the dialog. Any other dialog fails the test."""

    def __init__(self, window):
        self.window = window
        self.messages = []
        self.accepts_previews = True
        self.otherwise = None
        """If set, the answer to every dialog for which none is queued."""
        self._answers = []
        self._faults = []
        self._answered = set()
        self._watch = QTimer(window, interval=5)
        self._watch.timeout.connect(self._look_for_dialog)
        self._watch.start()

    def will(self, answer):
        """Answer the next dialog with `answer(dialog)`, which must close it."""
        self._answers.append(answer)

    def will_choose_file(self, *paths):
        def answer(dialog):
            assert isinstance(dialog, QFileDialog), f"expected a file dialog, got {_describe(dialog)}"
            editor = dialog.findChild(QLineEdit, "fileNameEdit")
            editor.setText(str(paths[0]) if len(paths) == 1 else " ".join(f'"{path}"' for path in paths))
            dialog.accept()

        self.will(answer)

    def will_press(self, text):
        """Press a dialog's button. A message box's text is added to `messages`."""

        def answer(dialog):
            if isinstance(dialog, QMessageBox):
                self.messages.append(dialog.text())
            self.press(text, dialog)

        self.will(answer)

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is not None and dialog not in self._answered:
            self._answered.add(dialog)
            # From a timer of its own, so that this one can see any dialog that the answer opens.
            QTimer.singleShot(0, lambda: self._answer(dialog))

    def _answer(self, dialog):
        if isinstance(dialog, TablePreview | SwitchDialog) and self.accepts_previews:
            dialog.accept()
            if not dialog.isVisible():
                return
        try:
            assert self._answers or self.otherwise, f"unexpected dialog: {_describe(dialog)}"
            dialog.activateWindow()
            QApplication.processEvents()
            (self._answers.pop(0) if self._answers else self.otherwise)(dialog)
            assert not dialog.isVisible(), f"the answer left the dialog open: {_describe(dialog)}"
        except Exception as fault:
            self._faults.append(fault)
            dialog.done(0)

    def wait(self, until=lambda: True, seconds=180):
        """Let all jobs and queued dialogs finish."""
        deadline, quiet = time.monotonic() + seconds, 0
        while quiet < 3:
            QApplication.processEvents()
            time.sleep(0.002)  # unlike qWait, this lets the jobs' threads have the interpreter
            if self._faults:
                raise self._faults.pop(0)
            quiet = quiet + 1 if not self.window.jobs.running and until() else 0
            assert time.monotonic() < deadline, "still waiting"
        assert not self._answers, "an expected dialog did not appear"
        if not self.window.isActiveWindow() and not QApplication.activePopupWidget():
            self.window.activateWindow()
            QApplication.processEvents()

    def _settle(self):
        if QApplication.activeModalWidget() is None:
            self.wait()

    def open_tab(self, key):
        bar = self.window.tabs.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(KEYS.index(key)).center())
        self._settle()
        return self.window.page.tab

    def open_page(self, title, within=None):
        """Click a page's tab, giving the page; or a table's tab, giving its view."""
        for bar in (within or self.window.page).findChildren(QTabBar):
            for index in range(bar.count()):
                if bar.isVisible() and _plain(bar.tabText(index)) == title:
                    if not bar.rect().contains(bar.tabRect(index).adjusted(0, 1, 40, -1)):
                        bar.setCurrentIndex(index)  # it has scrolled out of sight
                    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
                    self._settle()
                    assert bar.currentIndex() == index
                    owner = bar.parent()
                    if isinstance(owner, QTabWidget):
                        return owner.widget(index)
                    return owner.current if isinstance(owner, TableTabs) else self.window.page.tab.frame.page
        raise AssertionError(f"no page {title!r}")

    def open_example(self, name):
        key = name.split("-")[0]
        tab = self.open_tab(key)
        self.window.page.open_example(name)
        self.wait()
        return tab

    def menu(self, *path):
        """Choose from the menu bar, such as `menu("File", "Save")`."""
        menu = self.window.menuBar()
        for text in path:
            found = [each for each in menu.actions() if _plain(each.text()) == text and each.isVisible()]
            assert found, f"no {text!r} among {[each.text() for each in menu.actions()]}"
            assert found[0].isEnabled(), f"{text!r} is disabled"
            if text is path[-1]:
                found[0].trigger()
            else:
                menu = found[0].menu()
                menu.aboutToShow.emit()
        self._settle()

    def press(self, text, within=None):
        """Click the visible button that has this text."""
        buttons = [each for each in (within or self.window).findChildren(QAbstractButton) if each.isVisible()]
        found = [each for each in buttons if _plain(each.text()).rstrip("…") == text.rstrip("…")]
        assert found, f"no button {text!r} among {[each.text() for each in buttons]}"
        self.click(found[0], QPoint(8, found[0].height() // 2))

    def click(self, widget, position=None, modifiers=PLAIN):
        assert widget.isVisible()
        assert widget.isEnabled()
        inside_dialog = QApplication.activeModalWidget() is not None
        target = widget.viewport() if hasattr(widget, "viewport") else widget
        QTest.mouseClick(
            target, LEFT, modifiers, target.rect().center() if position is None else _point(position)
        )
        if not inside_dialog:
            self.wait()

    def drag(self, view, start, end, modifiers=PLAIN):
        start, end = QPointF(start), QPointF(end)
        QTest.mousePress(view.viewport(), LEFT, modifiers, _point(start))
        for step in range(1, 6):
            time.sleep(0.012)  # pyqtgraph ignores moves that come faster than 100 a second
            QTest.mouseMove(view.viewport(), _point(start + (end - start) * step / 5))
        QTest.mouseRelease(view.viewport(), LEFT, modifiers, _point(end))
        self._settle()

    def keys(self, sequence):
        """Press a shortcut, such as "Ctrl+Z", wherever the focus is."""
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))
        self._settle()

    def type(self, field, text, finish=Qt.Key.Key_Tab):
        """Replace the content of a number field or line editor."""
        editor = getattr(field, "editor", field)
        assert editor.isVisible()
        editor.setFocus()
        editor.selectAll()
        _type(editor, text)
        if finish is not None:
            QTest.keyClick(editor, finish)
        self._settle()

    def choose(self, box: QComboBox, text):
        index = box.findText(text)
        assert index >= 0, f"no {text!r} among {[box.itemText(i) for i in range(box.count())]}"
        for _ in range(box.count()):
            if box.currentIndex() != index:
                QTest.keyClick(box, Qt.Key.Key_Down if box.currentIndex() < index else Qt.Key.Key_Up)
        self._settle()

    def click_cell(self, table, row, column, modifiers=PLAIN):
        """`row` counts as shown on screen."""
        view = getattr(table, "view", table)
        index = view.model().index(row, column)
        view.scrollTo(index)
        view.setFocus()
        self.click(view, view.visualRect(index).center(), modifiers)

    def type_cell(self, table, row, column, text):
        view = getattr(table, "view", table)
        self.click_cell(view, row, column)
        QTest.keyClick(view, Qt.Key.Key_F2)
        editor = next(each for each in view.viewport().findChildren(QLineEdit) if each.isVisible())
        self.type(editor, text, Qt.Key.Key_Return)
        QApplication.processEvents()

    def import_files(self, *paths):
        self.will_choose_file(*paths)
        self.menu("File", "Import…")


def _type(editor, text):
    QTest.keyClick(editor, Qt.Key.Key_Delete)
    for letter in text:
        if letter.isascii():
            QTest.keyClicks(editor, letter)
        else:
            editor.insert(letter)  # QTest has no keys for other letters


def _point(position):
    return position.toPoint() if isinstance(position, QPointF) else position


def _plain(text):
    return text.replace("&&", "\0").replace("&", "").replace("\0", "&")


def _describe(dialog):
    text = dialog.text() if isinstance(dialog, QMessageBox) else type(dialog).__name__
    return f"{dialog.windowTitle()}: {text}"

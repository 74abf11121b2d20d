"""The number field, and the plain line editor under it."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from relibench.domain.errors import InputError
from relibench.domain.numbers import ANY, Range, complement, format_exact, format_number
from relibench.gui.widgets.text import Label, markup

_DIGITS = 7


class LineEdit(QLineEdit):
    """Leaves Undo and Redo to the project unless there is unfinished typing to undo."""

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and not self.isModified()
        ):
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                event.ignore()
                return False
        return super().event(event)


class ComboBox(QComboBox):
    """Shrinks with its panel, and does not change when the panel is scrolled past it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 40, 600))
        super().showPopup()


class NumberField(QWidget):
    """Takes ``0.9``, ``0,9`` or ``1e-9`` in any locale, and explains a wrong value beneath itself.

    `edited` carries each new valid value, on Enter or on leaving the field: an int if the range is
    whole, and None for an empty field that has a `blank` text. `typed` fires on each keystroke.
    """

    edited = Signal(object)
    typed = Signal()

    def __init__(self, admitted: Range = ANY, *, unit: str = "", tip: str = "", blank: str = "") -> None:
        super().__init__()
        self.admitted = admitted
        self._value: float | None = None
        self._typed: dict[float | None, str] = {}
        self.editor = LineEdit()
        self.editor.setPlaceholderText(blank)
        self.editor.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00000"))
        self.unit = QLabel(unit)
        self.problem = Label(tone="bad")
        self.setToolTip(markup(tip))
        self.setFocusProxy(self.editor)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self.editor, 0, 0)
        layout.addWidget(self.unit, 0, 1)
        layout.addWidget(self.problem, 1, 0, 1, 2)
        self.unit.setHidden(not unit)
        self.problem.hide()
        self.editor.textEdited.connect(self._check)
        self.editor.editingFinished.connect(self.commit)

    def value(self) -> float | None:
        """The last valid value."""
        return self._value

    def set_value(self, value: float | None) -> None:
        """Show a value without emitting `edited`. Unfinished typing survives an unchanged value."""
        if value != self._value or not self.editor.isModified():
            self._value = value
            self.editor.setText(self._text_of(value))
            self.editor.setCursorPosition(0)
            self.problem.say("")

    def _text_of(self, value: float | None) -> str:
        """As it was typed, if it was; or else to seven digits, and near 1 by its complement."""
        if value is None or value in self._typed:
            return self._typed.get(value, "")
        if 0 < complement(value) < 1e-4 and 1 in (self.admitted.at_most, self.admitted.below):
            return f"1 - {format_number(complement(value), _DIGITS)}"
        return format_exact(float(f"{value:.{_DIGITS}g}") if value % 1 else value)

    def read(self) -> float | None:
        """What is typed now, or `InputError`."""
        if self.editor.placeholderText() and not self.editor.text().strip():
            return None
        if self._value is not None and self.editor.text() == self._text_of(self._value):
            return self._value  # with the digits that are not shown
        value = self.admitted.parse(self.editor.text())
        return int(value) if self.admitted.whole else value

    def refuse(self, cause: str, in_use: float | None) -> None:
        """Explain why the typed value was not taken, and say which one the results still use."""
        self._value = in_use
        kept = "" if in_use is None else self.tr(" Still using {}.").format(format_exact(in_use))
        self.problem.say(f"{cause.rstrip('.')}.{kept}")

    def commit(self) -> None:
        """Finish the typing, as Enter does."""
        self.editor.setModified(False)
        try:
            value = self.read()
        except InputError as error:
            self.refuse(error.cause, self._value)
            return
        self.problem.say("")
        self._typed[value] = self.editor.text().strip()
        if value != self._value:
            self._value = value
            self.edited.emit(value)

    def _check(self) -> None:
        # Half-typed numbers are often wrong, so keystrokes only ever clear a complaint.
        try:
            self.read()
        except InputError:
            pass
        else:
            self.problem.say("")
        self.typed.emit()

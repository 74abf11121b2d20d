"""Fields bound to a model, in a panel or in a dialog."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QVBoxLayout,
    QWidget,
)

from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.numbers import ANY, Range
from relibench.gui.widgets.fields import ComboBox, LineEdit, NumberField
from relibench.gui.widgets.text import Label, ask, markup

M = TypeVar("M", bound=Model)


def value_at(model: object, path: str) -> Any:
    """The value at a dotted path, or None if a step on the way is."""
    return reduce(lambda owner, name: None if owner is None else getattr(owner, name), path.split("."), model)


def with_value(model: M, path: str, value: object) -> M:
    name, _, rest = path.partition(".")
    return model.replace(**{name: with_value(getattr(model, name), rest, value) if rest else value})


class Form(QWidget, Generic[M]):
    """Labelled fields, each bound to a dotted path in a model, such as ``ship.beam_m``.

    `edited` carries the changed model and a name for the undo list. What the model refuses is
    explained in place. Each field's object name is its path.
    """

    edited = Signal(object, str)
    previewed = Signal(object)
    """The model as it would be with the number now being typed."""

    def __init__(self) -> None:
        super().__init__()
        self.model: M | None = None
        self.fields: dict[str, QWidget] = {}
        self._setters: dict[str, Callable[[Any], object]] = {}
        self.rows = QFormLayout()
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.rows.setVerticalSpacing(4)
        self.problem = Label(tone="bad")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self.rows)
        layout.addWidget(self.problem)
        self.problem.hide()

    def heading(self, text: str) -> Label:
        label = Label(text, bold=True)
        label.setContentsMargins(0, 8 if self.rows.rowCount() else 0, 0, 0)
        self.rows.addRow(label)
        return label

    def number(
        self, path: str, label: str, admitted: Range = ANY, *, tip: str, unit: str = "", blank: str = ""
    ) -> NumberField:
        """With `blank` (shown when empty), the field may be left empty for None."""
        field = NumberField(admitted, unit=unit, blank=blank)
        field.editor.setAccessibleName(label)
        field.edited.connect(lambda value: self._change(path, label, value))
        field.typed.connect(lambda: self._preview(path, field))
        self._add(path, label, tip, field, field.set_value)
        return field

    def choice(self, path: str, label: str, options: Mapping[Any, str], *, tip: str) -> ComboBox:
        """`options` maps the model's values to their names."""
        box, values = ComboBox(), list(options)
        box.addItems(list(options.values()))
        box.activated.connect(lambda index: self._change(path, label, values[index]))
        self._add(
            path, label, tip, box, lambda v: box.setCurrentIndex(values.index(v) if v in values else -1)
        )
        return box

    def check(self, path: str, label: str, *, tip: str) -> QCheckBox:
        box = QCheckBox(label)
        box.clicked.connect(lambda: self._change(path, label, box.isChecked()))
        self._add(path, "", tip, box, box.setChecked)
        return box

    def text(self, path: str, label: str, *, tip: str) -> LineEdit:
        editor = LineEdit()
        editor.editingFinished.connect(lambda: self._change(path, label, editor.text().strip()))
        self._add(path, label, tip, editor, editor.setText)
        return editor

    def set_shown(self, path: str, shown: bool) -> None:
        """Hide or show a field with its label."""
        self.rows.setRowVisible(self.fields[path], shown)

    def show_model(self, model: M) -> None:
        self.model = model
        self.problem.say("")
        for path, setter in self._setters.items():
            setter(value_at(self.model, path))

    def commit(self) -> bool:
        """Finish any typing, and say whether every visible number was accepted."""
        accepted = True
        for field in self.fields.values():
            if isinstance(field, NumberField) and field.isVisibleTo(self) and field.isEnabled():
                field.commit()
                accepted = accepted and field.problem.isHidden()
        return accepted

    def _add(self, path: str, label: str, tip: str, field: QWidget, setter: Callable[[Any], object]) -> None:
        field.setObjectName(path)
        field.setToolTip(markup(tip))
        self.fields[path], self._setters[path] = field, setter
        if label:
            name = QLabel(label)
            name.setTextFormat(Qt.TextFormat.PlainText)
            name.setToolTip(markup(tip))
            name.setBuddy(field)
            self.rows.addRow(name, field)
        else:
            self.rows.addRow(field)

    def _change(self, path: str, label: str, value: object) -> None:
        if self.model is None or value == value_at(self.model, path):
            return
        try:
            changed = with_value(self.model, path, value)
        except InputError as error:
            field = self.fields[path]
            if isinstance(field, NumberField):
                field.refuse(error.cause, value_at(self.model, path))
            else:
                self._setters[path](value_at(self.model, path))
                self.problem.say(error.cause)
            return
        self.model = changed
        self.problem.say("")
        self.edited.emit(changed, self.tr("Change “{}”").format(label))

    def _preview(self, path: str, field: NumberField) -> None:
        if self.model is not None:
            with suppress(InputError):
                self.previewed.emit(with_value(self.model, path, field.read()))


class FormDialog(QDialog, Generic[M]):
    """Edits a copy of a model. Add fields to `form`, connect `changed` to the preview, then call `ask`."""

    changed = Signal(object)

    def __init__(self, parent: QWidget, title: str, preview: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form: Form[M] = Form()
        self.form.setMinimumWidth(320)
        self.form.edited.connect(lambda model, _: self.changed.emit(model))
        self.form.previewed.connect(self.changed)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        row = QHBoxLayout()
        row.addWidget(self.form, 0, Qt.AlignmentFlag.AlignTop)
        if preview is not None:
            row.addWidget(preview, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(row, 1)
        layout.addWidget(self.buttons)

    def ask(self, model: M) -> M | None:
        """The edited model, or None if the user cancels."""
        self.form.show_model(model)
        self.changed.emit(model)
        return self.form.model if ask(self) else None

    def accept(self) -> None:
        if self.form.commit():
            super().accept()

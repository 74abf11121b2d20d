"""The fields that give an element's reliability, in any of the four ways."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from relibench.domain.network.model.rating import Kind, Rating
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, PROBABILITY
from relibench.gui.widgets.fields import ComboBox, NumberField
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.text import markup


class RatingEditor(Form[Rating]):
    """`rated` carries the new rating, or None for the choice that `blank` names."""

    rated = Signal(object)

    def __init__(self, label: str, tip: str, blank: str = "") -> None:
        super().__init__()
        self._fallback, self._mission_time_h = Rating(value=1), 0.0
        names: dict[Kind | None, str] = {None: blank} if blank else {}
        names |= {
            "p": self.tr("Probability p"),
            "q": self.tr("Failure probability q"),
            "mtbf": self.tr("MTBF and MTTR"),
            "rate": self.tr("Failure rate"),
        }
        self._kinds = list(names)
        self.kind_box = ComboBox()
        self.kind_box.addItems(list(names.values()))
        self.kind_box.setPlaceholderText(self.tr("Various"))
        self.kind_box.setToolTip(markup(tip))
        self.kind_box.setAccessibleName(label)
        self.kind_box.activated.connect(self._change_kind)
        name_label = QLabel(label)
        name_label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Nodes "))  # so that editors line up
        self.rows.addRow(name_label, self.kind_box)
        hours = self.tr("h")
        self.numbers: dict[str, NumberField] = {}
        for name, title, admitted, unit, hint in (
            ("p", self.tr("p"), PROBABILITY, "", self.tr("The probability of working, from 0 to 1")),
            ("q", self.tr("q"), PROBABILITY, "", self.tr("The probability of failing, such as 1e-9")),
            ("mtbf", self.tr("MTBF"), POSITIVE, hours, self.tr("Mean working time between failures")),
            ("mttr", self.tr("MTTR"), NOT_NEGATIVE, hours, self.tr("Mean time to repair")),
            (
                "rate",
                self.tr("Rate"),
                NOT_NEGATIVE,
                self.tr("1/h"),
                self.tr("Failures per hour of a mission"),
            ),
        ):
            field = self.numbers[name] = NumberField(admitted, unit=unit, tip=hint)
            field.editor.setAccessibleName(f"{label}: {title}")
            field.edited.connect(lambda value, name=name: self._change_number(name, value))
            self.rows.addRow(title, field)

    def show_rating(
        self, rating: Rating | None, fallback: Rating | None, mission_time_h: float, *, various: bool = False
    ) -> None:
        """`fallback` is the value that a newly chosen kind starts from while there is no rating."""
        self.model = None if various else rating
        self._fallback, self._mission_time_h = rating or fallback or Rating(value=1), mission_time_h
        kind = None if self.model is None else self.model.kind
        self.kind_box.setCurrentIndex(-1 if various else self._kinds.index(kind))
        for name, field in self.numbers.items():
            shown = kind == ("mtbf" if name == "mttr" else name)
            self.rows.setRowVisible(field, shown)
            if shown and rating is not None:
                field.set_value(rating.mttr_h if name == "mttr" else rating.value)

    def _change_kind(self, index: int) -> None:
        kind = self._kinds[index]
        self.rated.emit(kind and self._fallback.as_kind(kind, self._mission_time_h))

    def _change_number(self, name: str, value: float) -> None:
        if self.model is not None:
            self.rated.emit(self.model.replace(**{"mttr_h" if name == "mttr" else "value": value}))

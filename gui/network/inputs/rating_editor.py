"""The fields that give an element's reliability, in any of the ways."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel

from relibench.domain.errors import InputError
from relibench.domain.network.model.rating import RATE_HOURS, REPAIRED, Kind, Rating
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, PROBABILITY
from relibench.gui.widgets.fields import ComboBox, NumberField
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.text import Label, markup


@dataclass(frozen=True)
class _Way:
    """A kind of rating, the field that holds its value, and the unit of a rate."""

    kind: Kind
    field: str
    unit: str = "1/h"

    @property
    def fields(self) -> tuple[str, ...]:
        return (self.field, "mttr") if self.kind in REPAIRED else (self.field,)


class RatingEditor(Form[Rating]):
    """`rated` carries the new rating, or None for the choice that `blank` names.

    A way that needs a number that is not known, such as an MTTR, emits nothing until that has been typed.
    """

    rated = Signal(object)

    def __init__(self, label: str, tip: str, blank: str = "", *, cables: bool = False) -> None:
        super().__init__()
        tr = self.tr
        self._fallback, self._mission_time_h = Rating(value=1), 0.0
        self._unit = "1/h"
        self._unfinished: _Way | None = None
        names: dict[_Way | None, str] = {None: blank} if blank else {}
        names |= {
            _Way("p", "p"): tr("Probability p"),
            _Way("q", "q"): tr("Failure probability q"),
            _Way("mtbf", "mtbf"): tr("MTBF and MTTR"),
            _Way("repairable", "rate"): tr("Rate per hour and MTTR"),
            _Way("repairable", "rate", "1/year"): tr("Rate per year and MTTR"),
            _Way("repairable", "rate", "FIT"): tr("FIT and MTTR"),
        }
        if cables:
            names[_Way("cable", "cuts")] = tr("Cuts per 1,000 km")
        names[_Way("rate", "rate")] = tr("Failure rate")
        self._ways = list(names)
        self.kind_box = ComboBox()
        self.kind_box.addItems(list(names.values()))
        self.kind_box.setPlaceholderText(tr("Various"))
        self.kind_box.setToolTip(markup(tip))
        self.kind_box.setAccessibleName(label)
        self.kind_box.activated.connect(self._change_way)
        name_label = QLabel(label)
        name_label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Nodes "))  # so that editors line up
        self.rows.addRow(name_label, self.kind_box)
        self.numbers: dict[str, NumberField] = {}
        for name, title, admitted, unit, hint in (
            ("p", tr("p"), PROBABILITY, "", tr("The probability of working, from 0 to 1")),
            ("q", tr("q"), PROBABILITY, "", tr("The probability of failing, such as 1e-9")),
            ("mtbf", tr("MTBF"), POSITIVE, tr("h"), tr("Mean working time between failures")),
            (
                "rate",
                tr("Rate"),
                NOT_NEGATIVE,
                tr("1/h"),
                tr("With no MTTR, it is taken over the mission time"),
            ),
            ("cuts", tr("Cuts"), NOT_NEGATIVE, tr("a year"), tr("In each 1,000 km of cable")),
            ("mttr", tr("MTTR"), NOT_NEGATIVE, tr("h"), tr("Mean time to repair")),
        ):
            field = self.numbers[name] = NumberField(admitted, unit=unit, tip=hint)
            field.editor.setAccessibleName(f"{label}: {title}")
            field.edited.connect(lambda value, name=name: self._change_number(name, value))
            self.rows.addRow(title, field)
        self.request = Label(tone="warning")
        self.rows.addRow(self.request)
        self.rows.setRowVisible(self.request, False)

    def show_rating(
        self, rating: Rating | None, fallback: Rating | None, mission_time_h: float, *, various: bool = False
    ) -> None:
        """`fallback` is the value that a newly chosen kind starts from while there is no rating."""
        before = self.model, self._fallback
        self.model = None if various else rating
        self._fallback, self._mission_time_h = rating or fallback or Rating(value=1), mission_time_h
        if self._unfinished is None or before != (self.model, self._fallback):
            self._show(self.model)
            if various:
                self.kind_box.setCurrentIndex(-1)

    def abandon(self) -> None:
        """Forget a half-given value, as it was meant for other elements."""
        self._unfinished = None

    def _show(self, rating: Rating | None) -> None:
        self._unfinished = None
        if rating is None:
            self._show_fields(None, {})
            return
        unit = self._unit if rating.kind == "repairable" else "1/h"
        way = next(each for each in self._ways if each and (each.kind, each.unit) == (rating.kind, unit))
        self._show_fields(way, {way.field: rating.value_in(unit), "mttr": rating.mttr_h})

    def _show_fields(self, way: _Way | None, values: dict[str, float]) -> None:
        self.kind_box.setCurrentIndex(self._ways.index(way) if way in self._ways else -1)
        units = {"1/h": self.tr("1/h"), "1/year": self.tr("1/year"), "FIT": self.tr("FIT")}
        self.numbers["rate"].unit.setText(units[way.unit if way else "1/h"])
        for name, field in self.numbers.items():
            shown = way is not None and name in way.fields
            self.rows.setRowVisible(field, shown)
            if shown:
                field.set_value(values.get(name))
        self._ask()

    def _ask(self) -> None:
        fields = self._unfinished.fields if self._unfinished else ()
        titles = {
            "p": self.tr("p"),
            "q": self.tr("q"),
            "mtbf": self.tr("the MTBF"),
            "mttr": self.tr("the MTTR"),
        }
        titles |= {"rate": self.tr("the rate"), "cuts": self.tr("the cuts")}
        missing = self.tr(" and ").join(titles[name] for name in fields if self.numbers[name].value() is None)
        self.request.setText(
            self.tr("Give {}. Nothing changes until then.").format(missing) if missing else ""
        )
        self.rows.setRowVisible(self.request, bool(missing))

    def _change_way(self, index: int) -> None:
        way, known = self._ways[index], self._fallback
        if way is None:
            self._show(None)
            self.rated.emit(None)
            return
        if way.kind == "repairable":
            self._unit = way.unit
        try:
            rating = known.as_kind(way.kind, self._mission_time_h)
        except InputError:
            values = {"mttr": known.mttr_h} if known.kind in REPAIRED else {}
            values |= {"rate": known.value_in(way.unit)} if known.kind == "rate" else {}
            self._unfinished = way
            self._show_fields(way, values)
        else:
            self._show(rating)
            self.rated.emit(rating)

    def _change_number(self, name: str, value: float) -> None:
        if (way := self._unfinished) is not None:
            self._ask()
            first, mttr_h = self.numbers[way.field].value(), self.numbers["mttr"].value()
            mttr_h = mttr_h if way.kind in REPAIRED else 0.0
            if first is not None and mttr_h is not None:
                self._unfinished = None
                self.rated.emit(Rating(kind=way.kind, value=first / RATE_HOURS[way.unit], mttr_h=mttr_h))
        elif self.model is not None and name == "mttr":
            self.rated.emit(self.model.replace(mttr_h=value))
        elif self.model is not None:
            hours = RATE_HOURS[self._unit] if self.model.kind == "repairable" else 1
            self.rated.emit(self.model.replace(value=value / hours))

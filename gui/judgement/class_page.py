"""The terms, the class that each stands for, and the availability to set beside the verdict."""

from __future__ import annotations

from PySide6.QtCore import QAbstractItemModel, QCoreApplication, QModelIndex, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from relibench.domain.downtime import HOURS_PER_YEAR, downtime_hours, unavailability_of
from relibench.domain.errors import quoted
from relibench.domain.judgement.formats.network_link import take_availability
from relibench.domain.judgement.model import Assessment, Availability
from relibench.domain.judgement.model.assessment import name_key
from relibench.domain.judgement.model.classes import SCALES
from relibench.domain.judgement.model.edits import new_term
from relibench.domain.judgement.reports.availability import availability_sentence
from relibench.domain.numbers import PROBABILITY, Range, complement
from relibench.domain.results import Column, Table
from relibench.domain.tables import Cell
from relibench.gui.judgement.roster import Roster, tool_button
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.fields import ComboBox, NumberField
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.layout import side_panel, split
from relibench.gui.widgets.table_model import Index
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon


class _ClassChooser(QStyledItemDelegate):
    def __init__(self, parent: QWidget, tab: Tab[Assessment]) -> None:
        super().__init__(parent)
        self._tab = tab

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = ComboBox()
        box.setParent(parent)
        for name in reversed(SCALES[self._tab.model.class_scale].names):
            box.addItem(name, name)
        box.addItem(self.tr("(none)"), "")
        box.activated.connect(self._finish)
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def _finish(self) -> None:
        box = self.sender()
        self.commitData.emit(box)
        self.closeEditor.emit(box)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findData(index.data()))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentData())


class TermList(Roster):
    def __init__(self, tab: Tab[Assessment]) -> None:
        title, add = (
            QCoreApplication.translate("Roster", "Terms"),
            QCoreApplication.translate("Roster", "Add term"),
        )
        super().__init__(tab, "terms", title, add, (0, 1))
        self.table.view.setItemDelegateForColumn(1, _ClassChooser(self, tab))
        self.table.view.clicked.connect(self._open_chooser)

    def _open_chooser(self, index: QModelIndex) -> None:
        if index.column() == 1:
            self.table.view.edit(index)

    def describe(self, model: Assessment) -> Table:
        columns = [
            Column(self.tr("Effect of failures"), tip=self.tr("From the least effect to the greatest")),
            Column(
                self.tr("Stands for class"), tip=self.tr("Your own decision; click a class to choose another")
            ),
        ]
        return Table(
            self.title, columns, [[term.name, term.class_on(model.class_scale)] for term in model.terms]
        )

    def grown(self, model: Assessment, count: int) -> Assessment:
        for _ in range(count):
            model = new_term(model)
        return model

    def read(self, column: int, cell: Cell) -> dict[str, object]:
        scale = self._tab.model.class_scale
        names = {name_key(name): name for name in SCALES[scale].names}
        if cell.text and name_key(cell.text) not in names:
            raise cell.error(
                self.tr("{} is not one of {}").format(quoted(cell.text), ", ".join(names.values()))
            )
        return {"tier" if scale == "tiers" else "availability_class": names.get(name_key(cell.text))}


class ClassPage(QWidget):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__()
        self._tab = tab
        self.terms = TermList(tab)
        self.form: Form[Assessment] = Form()
        self.form.choice(
            "class_scale",
            self.tr("Scale"),
            {key: scale.title for key, scale in SCALES.items()},
            tip=self.tr(
                "The published downtimes do not match the published availabilities, so each is a scale"
            ),
        )
        self.form.edited.connect(tab.edit)
        self.form.heading(self.tr("Measured or computed availability"))
        blank = self.tr("optional")
        self.availability = NumberField(
            PROBABILITY, blank=blank, tip=self.tr("The share of time in service: 0.999 or 99.9%")
        )
        self.downtime = NumberField(
            Range(at_least=0, at_most=HOURS_PER_YEAR),
            unit=self.tr("h a year"),
            blank=blank,
            tip=self.tr("Time out of service in a year of 8760 h; either field fills the other"),
        )
        self.availability.edited.connect(
            lambda value: self._type(None if value is None else complement(value))
        )
        self.downtime.edited.connect(
            lambda hours: self._type(None if hours is None else unavailability_of(hours))
        )
        self.form.rows.addRow(self.tr("Availability"), self.availability)
        self.form.rows.addRow(self.tr("Downtime"), self.downtime)
        tip = self.tr("Solve the Network tab's network, and set its availability beside the verdict")
        self.take = action(self, self.tr("Take from the Network tab"), self._take, icon="lan", tip=tip)
        self.forget = action(
            self, self.tr("Remove the availability"), lambda: self._type(None), icon="eraser"
        )
        take = QPushButton(icon("lan"), self.take.text())
        take.setToolTip(tip)
        take.clicked.connect(self.take.trigger)
        buttons = QHBoxLayout()
        buttons.addWidget(take, 1)
        buttons.addWidget(tool_button(self.forget))
        self.form.rows.addRow(buttons)
        self.sentence = Label()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 4, 0, 0)
        layout.addWidget(
            split((self.terms, 340), (side_panel(self.form, self.sentence), 360), grow=self.terms)
        )

    def show_model(self, model: Assessment) -> None:
        self.terms.show_model(model)
        self.form.show_model(model)
        self.sentence.say(availability_sentence(model))
        self.forget.setEnabled(model.availability is not None)
        # A taken value may be a bound, or have more nines than a field could show.
        typed = model.availability if model.availability and model.availability.method == "typed" else None
        lost = typed.unavailability if typed else None
        self.availability.set_value(None if lost is None or 0 < lost < 1e-15 else complement(lost))
        self.downtime.set_value(None if lost is None else float(f"{downtime_hours(lost):.12g}"))

    def _type(self, unavailability: float | None) -> None:
        known = None if unavailability is None else Availability(unavailability=unavailability)
        self._tab.edit(self._tab.model.replace(availability=known), self.tr("Change availability"))

    def _take(self) -> None:
        tab, title = self._tab, self.tr("Taking the network's availability")
        tabs = tab.document.project.tabs
        tab.run(
            title,
            lambda progress: take_availability(tabs, progress),
            lambda known: tab.edit(tab.model.replace(availability=known), title),
        )

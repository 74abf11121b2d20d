"""The panel that every page draws on: the pulse, the cells' law, priming and the simulation."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from relibench.domain.cells.formats.priming_entries import with_priming_entries
from relibench.domain.cells.model.study import MAGNITUDE, RUNS, SEED, TIME_OR_GAIN, Group, Law, Study
from relibench.domain.cells.reports.inputs import priming_table
from relibench.domain.numbers import OPEN_PROBABILITY, Range
from relibench.domain.tables import Cell
from relibench.gui.cells.law_form import LawFields
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.table import Edit, TableView


class Inputs(QWidget):
    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__()
        self._tab = tab
        self._listed: object = None
        self.pulse, self.priming, self.simulation = (Form[Study]() for _ in range(3))
        self._add_pulse()
        self.law: Form[Law] = Form()
        self.law.heading(self.tr("Delay of a cell"))
        self._law_fields = LawFields(self.law)
        self.law.edited.connect(self._edit_law)
        self._add_priming()
        self.values = TableView(editable=(0, 1, 2), on_edit=self._edit_values, grows=True, sortable=False)
        self.values.view.setMinimumHeight(120)
        self.values.view.horizontalHeader().setStretchLastSection(True)
        keys = QKeySequence.StandardKey.Delete
        action(self.values.view, self.tr("Remove rows"), self._remove_values, shortcut=keys, local=True)
        self._add_simulation()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(8)
        for part in (self.pulse, self.law, self.priming, self.values, self.simulation):
            self._layout.addWidget(part, 100 * (part is self.values))
        self._layout.addStretch(1)
        for form in (self.pulse, self.priming, self.simulation):
            form.edited.connect(tab.edit)
        self._align()

    def _add_pulse(self) -> None:
        tip = self.tr("The length of the address pulse, within which every cell must light")
        self.pulse.number("pulse_us", self.tr("Pulse"), TIME_OR_GAIN, unit=self.tr("µs"), tip=tip)
        tip = self.tr("The probability that all cells must light with, such as 0.999 or 1 - 1e-9")
        self.pulse.number("target", self.tr("Target"), OPEN_PROBABILITY, tip=tip)

    def _add_priming(self) -> None:
        form = self.priming
        form.heading(self.tr("Priming"))
        kinds = {
            "none": self.tr("None"),
            "count": self.tr("By number lit"),
            "distance": self.tr("By distance: formula"),
            "distance_table": self.tr("By distance: table"),
            "explicit": self.tr("By cell and lit set"),
            "strong": self.tr("Strong: one lights all"),
        }
        form.choice(
            "group.priming.kind", self.tr("Kind"), kinds, tip=self.tr("How lit cells speed up dark ones")
        )
        tip = self.tr("What a lit cell one pitch away adds to a dark cell's speed of 1")
        form.number("group.priming.gain", self.tr("Gain"), TIME_OR_GAIN, unit="×", tip=tip)
        tip, pitches = self.tr("The gain falls by a factor of e over this distance"), self.tr("pitches")
        form.number("group.priming.range_pitches", self.tr("Range"), MAGNITUDE, unit=pitches, tip=tip)
        form.number(
            "group.priming.reach_pitches",
            self.tr("Reach"),
            Range(at_least=1, at_most=MAGNITUDE.at_most),
            unit=pitches,
            blank=self.tr("no limit"),
            tip=self.tr(
                "No priming beyond this distance: 1 keeps to the four neighbours, 1.5 adds the diagonals"
            ),
        )

    def _add_simulation(self) -> None:
        form = self.simulation
        form.heading(self.tr("Simulation"))
        tip = self.tr(
            "Continue: priming speeds up a cell's own clock and keeps its age.\n"
            "Restart: every dark cell draws a new delay at each ignition, as published.\n"
            "For exponential delays without a lag they are the same."
        )
        rules = {"continue": self.tr("Continue"), "restart": self.tr("Restart")}
        form.choice("group.clock", self.tr("Clocks"), rules, tip=tip)
        tip = self.tr("How many runs to simulate. If empty, 100,000, or fewer for a large group")
        form.number("runs", self.tr("Runs"), RUNS, blank=self.tr("automatic"), tip=tip)
        form.number("seed", self.tr("Seed"), SEED, tip=self.tr("The same seed gives the same runs"))

    def _align(self) -> None:
        """The four forms read as one."""
        forms = (self.pulse, self.law, self.priming, self.simulation)
        names = [label for form in forms for label in form.findChildren(QLabel) if label.buddy() is not None]
        width = max(label.sizeHint().width() for label in names)
        for label in names:
            label.setMinimumWidth(width)
        units = [
            field.unit for form in forms for field in form.fields.values() if isinstance(field, NumberField)
        ]
        width = max(unit.sizeHint().width() for unit in units)
        for unit in units:
            unit.setMinimumWidth(width)

    def show_model(self, study: Study) -> None:
        group = study.group
        for form in (self.pulse, self.priming, self.simulation):
            form.show_model(study)
        self.law.show_model(group.law)
        self._law_fields.show_for(group.law)
        for name in ("gain", "range_pitches", "reach_pitches"):
            self.priming.set_shown(f"group.priming.{name}", group.priming.kind == "distance")
        if (group.priming, group.law) != self._listed:
            self._listed = group.priming, group.law
            self._show_values(group)

    def _show_values(self, group: Group) -> None:
        table = priming_table(group)
        self.values.setVisible(table is not None)
        if table is not None:
            blank = [len(table.rows), None] if group.priming.kind == "count" else [None] * len(table.columns)
            note = self.tr("{} Type in the blank row to add one.").format(table.note)
            self.values.show_table(dataclasses.replace(table, rows=[*table.rows, blank], note=note))

    def _edit_law(self, law: Law, text: str) -> None:
        study = self._tab.model
        self._tab.edit(study.replace(group=study.group.replace(law=law)), text)

    def _edit_values(self, edits: Sequence[Edit]) -> None:
        study, view = self._tab.model, self.values.view
        place = view.currentIndex().row(), view.currentIndex().column()
        self._tab.edit(
            study.replace(group=with_priming_entries(study.group, edits)), self.tr("Change priming values")
        )
        # A new row resets the table, and typing should go on from where it was.
        view.setCurrentIndex(view.model().index(*place))

    def _remove_values(self) -> None:
        self._edit_values([(row, 1, Cell("", "", row + 1, 2)) for row in self.values.selected_rows()])

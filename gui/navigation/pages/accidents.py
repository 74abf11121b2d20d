"""The accident record of a fleet or port."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.errors import InputError
from relibench.domain.navigation.formats.accident_tables import ACCIDENT_KIND
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import AMOUNT, CONFIDENCE, Accidents
from relibench.domain.navigation.reports.statistics.accident_table import (
    periods_table,
    with_entries,
    with_new_period,
)
from relibench.gui.navigation.inputs.tables import row_actions
from relibench.gui.navigation.pages.statistics import StatisticsPage
from relibench.gui.shell.result_page import Panes
from relibench.gui.widgets.table import Edit, TableView


class AccidentsPage(StatisticsPage):
    key = "accidents"

    def build(self) -> Panes:
        tip = self.tr("A table with the columns period, accidents, ships and years")
        self.add_button(
            self.tr("Import record…"), lambda: self.tab.ask_import(ACCIDENT_KIND), "file-import-outline", tip
        )
        self.number("confidence", self.tr("Confidence"), CONFIDENCE, self.tr("Of each one-sided limit"))
        self.form.heading(self.tr("Forecast"))
        self.number("ships", self.tr("Ships"), AMOUNT, self.tr("How many ships the forecast is for"))
        self.number("years", self.tr("Service"), AMOUNT, self.tr("The time to forecast"), self.tr("years"))
        tip = self.tr("Accidents for one ship in a year, in place of the record's rate")
        self.number("rate_per_year", self.tr("Rate"), AMOUNT, tip, self.tr("1/year"), self.tr("the record's"))
        self.periods = TableView(editable=range(4), on_edit=self._enter, grows=True, sortable=False)
        self.periods.add_buttons(*row_actions(self.periods, self.tr("Add a period"), self._add, self._delete))
        self.results.tables.add("periods", self.tr("Record"), self.periods, 0)
        self._shown: object = None
        return self.summarised()

    @property
    def _record(self) -> Accidents:
        return self.tab.model.statistics.accidents

    def show_model(self, passage: Passage) -> None:
        if (record := passage.statistics.accidents).periods != self._shown:
            self._shown = record.periods
            self.periods.show_table(periods_table(record))

    def _enter(self, entries: Sequence[Edit]) -> None:
        self.change(with_entries(self._record, entries), self.tr("Change the accident record"))

    def _add(self) -> None:
        try:
            self.change(with_new_period(self._record), self.tr("Add period"))
            self.periods.begin_row(len(self._record.periods) - 1)
        except InputError as error:
            self.periods.problem.say(error.cause)

    def _delete(self) -> None:
        chosen = set(self.periods.selected_rows())
        kept = tuple(one for row, one in enumerate(self._record.periods) if row not in chosen)
        self.change(self._record.replace(periods=kept), self.tr("Delete periods"))

"""The Measured delays page: fitted laws, and the choice of one for the cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHBoxLayout, QWidget

from relibench.domain.cells import methods, reports
from relibench.domain.cells.formats.importing import DELAYS
from relibench.domain.cells.model.study import TIME_OR_GAIN, Law, Sample, Study
from relibench.domain.cells.reports.inputs import law_text
from relibench.domain.errors import InputError
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.gui.cells.result_page import ResultPage, Results, button
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.text import sentence

if TYPE_CHECKING:
    from relibench.domain.cells.methods.fitting import Fit


def _fit(study: Study, progress: Progress) -> tuple[Sequence[Fit], Summary]:

    fits = methods.fit_laws(study.sample, study.fit_lag_us, progress)
    return fits, reports.fit_summary(
        study.sample, fits, reports.sample_plots(study.sample, fits, study.seed, progress)
    )


class MeasuredPage(ResultPage):
    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__(tab)
        tip = self.tr(
            'Read a table with a column "delay", and "event" or "censored" if some pulses lit nothing'
        )
        text = self.tr("Import delays…")
        self.bring = action(self, text, lambda: tab.ask_import(DELAYS), icon="file-import-outline", tip=tip)
        tip = self.tr("Make the selected fit, or else the best, the cells' common distribution")
        self.use_fit = action(self, self.tr("Use this fit"), self._use_fit, icon="check", tip=tip)
        tip = self.tr("Make the sample's smoothed histogram the cells' common distribution")
        text = self.tr("Use the histogram")
        self.use_histogram = action(self, text, self._use_histogram, icon="chart-histogram", tip=tip)
        tip = self.tr("Take the sample out of the project")
        self.remove = action(self, self.tr("Remove"), self._remove, icon="delete-outline", tip=tip)

    def build(self) -> QWidget:
        tip = self.tr("A formative lag that you know, for the fits that do not estimate one")
        self.form.number("fit_lag_us", self.tr("Known lag"), TIME_OR_GAIN, unit=self.tr("µs"), tip=tip)
        bar = QWidget()
        row = QHBoxLayout(bar)
        row.setContentsMargins(8, 6, 8, 0)
        for each in (self.bring, self.remove):
            row.addWidget(button(each))
        row.addSpacing(12)
        row.addWidget(self.form)
        row.addStretch(1)
        for each in (self.use_fit, self.use_histogram):
            row.addWidget(button(each))
        self.results = Results(plot_panes=2)
        self.results.stack(320, 210)
        self.follow(self.tr("Fitting"), _fit, self._show, lambda s: (s.sample, s.fit_lag_us, s.seed))
        return column(bar, self.results, grow=self.results)

    def show_model(self, study: Study) -> None:
        super().show_model(study)
        for each in (self.use_fit, self.use_histogram, self.remove):
            each.setEnabled(study.sample.size > 0)

    def _show(self, found: tuple[Sequence[Fit], Summary]) -> None:
        self.results.show_summary(found[1])
        self.results.tables.table.select_rows([0])

    def _use_fit(self) -> None:
        if self.follower.result is None:
            self.tab.noticed.emit([self.tr("There is no fit to use yet.")])
            return
        try:
            self._use(self.follower.result[0][min(self.results.tables.table.selected_rows(), default=0)].law)
        except InputError as error:
            self.tab.noticed.emit([self.tr("This fit cannot be used. {}").format(sentence(str(error)))])

    def _use_histogram(self) -> None:
        self._use(self.tab.model.group.law.replace(kind="measured", lag_us=0))

    def _use(self, law: Law) -> None:
        study = self.tab.model
        self.tab.edit(
            study.replace(group=study.group.replace(law=law)), self.tr("Use a measured distribution")
        )
        self.tab.noticed.emit(
            [self.tr("The cells' common distribution is now: {}.").format(law_text(law, 4))]
        )

    def _remove(self) -> None:
        self.tab.edit(self.tab.model.replace(sample=Sample()), self.tr("Remove the measured delays"))

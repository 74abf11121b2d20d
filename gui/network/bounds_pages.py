"""The classic bounds, and the conditioned bounds with their hypotheses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton, QTabWidget

from relibench.domain.network.model import editing
from relibench.domain.network.model.network import MAX_PIVOTS, Network
from relibench.domain.numbers import PROBABILITY
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Imported
from relibench.gui.figures.plot import PlotView
from relibench.gui.network.marks import Mark
from relibench.gui.network.page import Host, Page, PageHeadline, narrow_first_column, row
from relibench.gui.network.sets_page import NO_TABLE, SetTables
from relibench.gui.shell.jobs import Job
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.layout import column, split
from relibench.gui.widgets.table import TableView

if TYPE_CHECKING:
    from relibench.domain.network.reports.bounds import ConditionedReport, Hypothesis


def _classic(network: Network, progress: Progress) -> Summary:
    from relibench.domain.network.reports.bounds import classic_report

    return classic_report(network, progress)


def _conditioned(network: Network, progress: Progress) -> ConditionedReport:
    from relibench.domain.network.reports.bounds import conditioned_report

    return conditioned_report(network, progress)


def _tighten(network: Network, progress: Progress) -> Imported[Network]:
    from relibench.domain.network.reports.bounds import tighten

    return tighten(network, progress)


class ClassicPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.headline, self.table, self.plot = PageHeadline(), TableView(), PlotView(titled=False)
        left = column(self.headline, self.table, grow=self.table)
        self.set_content(split((left, 420), (self.plot, 660), grow=self.plot))
        self.follow(self.tr("Classic bounds"), _classic, self._show, self._refuse, [left, self.plot])

    def settings(self, network: Network) -> object:
        return network.analyses.most_listed

    def _show(self, summary: Summary) -> None:
        self.headline.show_summary(summary)
        self.table.show_table(summary.tables[0])
        self.plot.show_plot(summary.plots[0] if summary.plots else None)
        self.plot.set_caption(
            ""
            if summary.plots
            else self.tr("The products are drawn only for complete lists. The cap is under “Paths and cuts”.")
        )

    def _refuse(self, message: str) -> None:
        self.headline.show_problem(message)
        self.table.show_table(NO_TABLE)
        self.plot.show_plot(None)
        self.plot.set_caption("")


class ConditionedPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.headline, self.table, self.plot = PageHeadline(), TableView(), PlotView(titled=False)
        self.lists = SetTables(("path", "cut"))
        self.side = QTabWidget(documentMode=True, tabPosition=QTabWidget.TabPosition.East)
        self.side.addTab(self.plot, self.tr("Plot"))
        self.side.addTab(self.lists, self.tr("Hypothesis"))
        self._hypothesis_marks: list[Mark] = []
        self._spelling: Job | None = None
        self.toggle = QPushButton(self.tr("Toggle pivots"))
        self.toggle.setToolTip(
            self.tr("Make the elements selected on the canvas pivots, or stop their being pivots")
        )
        self.reset = QPushButton(self.tr("Use bridging links"))
        self.reset.setToolTip(self.tr("Go back to the links that paths cross in both directions"))
        tighten = QPushButton(self.tr("Tighten to a tolerance"))
        tighten.setToolTip(
            self.tr("Add pivots, best first, until the bounds are no further apart than the tolerance")
        )
        form = self.form()
        tip = self.tr("The width of the bounds of R at which tightening stops")
        form.number("analyses.tolerance", self.tr("Tolerance"), PROBABILITY, tip=tip).editor.setMaximumWidth(
            80
        )
        left = column(
            self.headline, row(self.toggle, self.reset, None, form, tighten), self.table, grow=self.table
        )
        self.set_content(split((left, 690), (self.side, 400), grow=self.side))
        self.follower = self.follow(
            self.tr("Conditioned bounds"),
            _conditioned,
            self._show,
            self._refuse,
            [self.headline, self.table, self.side],
        )
        self.toggle.clicked.connect(self._toggle_pivots)
        self.reset.clicked.connect(
            lambda: host.tab.edit(editing.set_pivots(host.tab.model, None), self.reset.text())
        )
        tighten.clicked.connect(lambda: self._tighten(form))
        self.table.selected.connect(self._select)
        self.lists.lit.connect(self._mark)
        host.editor.selection_changed.connect(self._enable)

    def settings(self, network: Network) -> object:
        return network.analyses.most_listed, network.analyses.own_pivots and [editing.own_pivots(network)]

    def show_model(self, network: Network) -> None:
        super().show_model(network)
        self._enable()

    def _enable(self) -> None:
        self.toggle.setEnabled(bool(self.host.editor.selection))
        self.reset.setEnabled(self.host.tab.model.analyses.own_pivots)

    def _tighten(self, form: Form[Network]) -> None:
        if form.commit():
            self.host.tab.run_edit(self.tr("Tightening"), _tighten)

    def _toggle_pivots(self) -> None:
        tab, report = self.host.tab, self.follower.result
        if tab.model.analyses.own_pivots:
            pivots = editing.own_pivots(tab.model)
        elif report is not None:
            pivots = report.problem.selection(report.bounds.pivots)
        else:
            self.host.editor.refused.emit(self.tr("The bridging links have not been found yet"))
            return
        pivots ^= self.host.editor.selection
        if len(pivots) > MAX_PIVOTS:
            self.host.editor.refused.emit(
                self.tr("That would make {} pivots, and the limit is {}").format(len(pivots), MAX_PIVOTS)
            )
        else:
            tab.edit(editing.set_pivots(tab.model, pivots), self.toggle.text())

    def _show(self, report: ConditionedReport) -> None:
        self.headline.show_summary(report.summary)
        self.table.select_rows([])
        self.table.show_table(report.summary.tables[0])
        narrow_first_column(self.table, 130)
        self.plot.show_plot(report.summary.plots[0])
        self._select([])

    def _refuse(self, message: str) -> None:
        self.headline.show_problem(message)
        self.table.show_table(NO_TABLE)
        self.plot.show_plot(None)
        self._select([])

    def _select(self, rows: list[int]) -> None:
        report, tab = self.follower.result, self.host.tab
        if self._spelling is not None:
            tab.jobs.cancel(self._spelling)
        if report is None or len(rows) != 1:
            self._hypothesis_marks = []
            self.lists.clear()
            self.side.setCurrentWidget(self.plot)
            self.side.setTabEnabled(1, False)
            self._mark()
            return

        def spell(progress: Progress) -> Hypothesis:
            from relibench.domain.network.reports.bounds import spell_out

            return spell_out(report, rows[0])

        self._spelling = tab.run(
            self.tr("Hypothesis"), spell, lambda found: self._show_hypothesis(report, found)
        )

    def _show_hypothesis(self, report: ConditionedReport, hypothesis: Hypothesis) -> None:
        problem = report.problem
        self.side.setTabEnabled(1, True)
        self.side.setCurrentWidget(self.lists)
        self.lists.show_sets(
            problem, (hypothesis.paths, hypothesis.cuts), (hypothesis.path_table, hypothesis.cut_table)
        )
        self._hypothesis_marks = [
            Mark("up", problem.selection(hypothesis.up), self.tr("Pivot up: cannot fail")),
            Mark("down", problem.selection(hypothesis.down), self.tr("Pivot down: removed")),
        ]
        self._mark()

    def _mark(self) -> None:
        if (report := self.follower.result) is None:
            self.set_marks(())
            return
        overview = [
            Mark("bridging", report.problem.selection(report.sets.paths.bridging), self.tr("Bridging link")),
            Mark("pivot", report.problem.selection(report.bounds.pivots), self.tr("Pivot")),
        ]
        self.set_marks([*(self._hypothesis_marks or overview), *self.lists.marks])

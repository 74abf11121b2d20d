"""The classic bounds, and the conditioned bounds with their hypotheses."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton

from relibench.domain.network import reports
from relibench.domain.network.model import editing
from relibench.domain.network.model.network import MAX_PIVOTS, Network
from relibench.domain.numbers import PROBABILITY
from relibench.gui.network.canvas.marks import Mark
from relibench.gui.network.pages.page import NetworkPage
from relibench.gui.network.pages.sets import ListingPage
from relibench.gui.shell.jobs import Job
from relibench.gui.shell.result_page import Panes
from relibench.gui.widgets.actions import action, button


class ClassicPage(NetworkPage):
    report_path = "analyses.bounds"

    def build(self) -> Panes:
        self.form.heading(self.tr("Classic bounds"))
        self.add_cap()
        self.follow_network(lambda network, progress: reports.classic_report(network, progress))
        return self.around_canvas()

    def settings(self, network: Network) -> object:
        return network.analyses.most_listed


class ConditionedPage(ListingPage):
    report_path = "analyses.bounds"
    _spelling: Job | None = None

    def build(self) -> Panes:
        form, tr = self.form, self.tr
        form.heading(tr("Conditioned bounds"))
        tip = tr("The width of the bounds of R at which tightening stops")
        form.number("analyses.tolerance", tr("Tolerance"), PROBABILITY, tip=tip)
        tip = tr("Add pivots, best first, until the bounds are no further apart than the tolerance")
        tighten = action(form, tr("Tighten to a tolerance"), self._tighten, tip=tip)
        tip = tr("Make the elements selected on the canvas pivots, or stop their being pivots")
        self.toggle = action(form, tr("Toggle pivots"), self._toggle_pivots, tip=tip)
        tip = tr("Go back to the links that paths cross in both directions")
        self.reset = action(form, tr("Use bridging links"), self._reset_pivots, tip=tip)
        self.risks, self._risk_menu = QPushButton(tr("Shared risks as pivots")), QMenu(form)
        self.risks.setToolTip(tr("Tick the groups to condition on"))
        self.risks.setMenu(self._risk_menu)
        self._risk_menu.aboutToShow.connect(self._list_risks)
        self.follower = self.follow_network(lambda *given: reports.conditioned_report(*given), self._show)
        self.results.tables.selected.connect(self._select)
        self.tab.editor.selection_changed.connect(self._enable)
        return self.around_canvas(*map(button, (tighten, self.toggle, self.reset)), self.risks)

    def settings(self, network: Network) -> object:
        chosen = network.analyses.own_pivots and [editing.own_pivots(network), editing.pivot_groups(network)]
        return network.analyses.most_listed, chosen

    def show_model(self, model: Network) -> None:
        super().show_model(model)
        self._enable()
        self.form.rows.setRowVisible(self.risks, bool(model.groups))

    def _enable(self) -> None:
        self.toggle.setEnabled(bool(self.tab.editor.selection))
        self.reset.setEnabled(self.tab.model.analyses.own_pivots)

    def _tighten(self) -> None:
        if self.form.commit():
            self.tab.run_edit(self.tr("Tightening"), lambda *given: reports.tighten(*given))

    def _reset_pivots(self) -> None:
        self.edit(editing.set_pivots(self.tab.model, None), self.reset.text())

    def _toggle_pivots(self) -> None:
        self._toggle(self.tab.editor.selection, frozenset())

    def _list_risks(self) -> None:
        network, menu = self.tab.model, self._risk_menu
        menu.clear()
        for group in network.groups:
            toggle = partial(self._toggle, editing.Selection(), frozenset([group.name]))
            entry = action(menu, group.name.replace("&", "&&"), toggle, checkable=True)
            entry.setChecked(group.pivot and network.analyses.own_pivots)

    def _toggle(self, elements: editing.Selection, groups: frozenset[str]) -> None:
        network, editor, report = self.tab.model, self.tab.editor, self.follower.result
        if network.analyses.own_pivots:
            pivots, groups = editing.own_pivots(network), groups ^ editing.pivot_groups(network)
        elif report is not None:
            pivots = report.problem.selection(report.bounds.pivots)
        else:
            editor.say(self.tr("The bridging links have not been found yet"), refusal=True)
            return
        pivots ^= elements
        if (count := len(pivots) + len(groups)) > MAX_PIVOTS:
            refusal = self.tr("That would make {} pivots, and the limit is {}")
            editor.say(refusal.format(count, MAX_PIVOTS), refusal=True)
        else:
            self.edit(editing.set_pivots(network, pivots, groups), self.toggle.text())

    def _show(self, report: reports.ConditionedReport) -> None:
        self.show_summary(report.summary)
        self.results.tables.view("hypotheses").select_rows([])
        self._select("hypotheses", [])

    def _select(self, key: str, rows: list[int]) -> None:
        if key != "hypotheses":
            self.light(key, rows)
            return
        if self._spelling is not None:
            self.tab.jobs.cancel(self._spelling)
        if (report := self.follower.result) is None:
            return
        if len(rows) == 1:
            self._spelling = self.tab.run(
                self.tr("Hypothesis"),
                lambda _: reports.spell_out(report, rows[0]),
                lambda found: self._show_hypothesis(report, found),
            )
        else:
            problem = report.problem
            bridging = Mark(
                "bridging", problem.selection(report.sets.paths.bridging), self.tr("Bridging link")
            )
            pivots = Mark("pivot", problem.selection(report.bounds.pivots), self.tr("Pivot"))
            self.results.tables.show_tables(report.summary.tables)
            self.list_sets(problem, {}, [bridging, pivots])

    def _show_hypothesis(self, report: reports.ConditionedReport, found: reports.Hypothesis) -> None:
        if report is self.follower.result:
            self.results.tables.show_tables([*report.summary.tables, found.path_table, found.cut_table])
            up = Mark("up", report.problem.selection(found.up), self.tr("Pivot up: cannot fail"))
            down = Mark(
                "down", report.problem.selection(found.down, members=True), self.tr("Pivot down: removed")
            )
            sets = {found.path_table.key: found.paths, found.cut_table.key: found.cuts}
            self.list_sets(report.problem, sets, [up, down])

"""Minimal paths, minimal cuts and single points of failure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from relibench.domain.network import reports
from relibench.domain.network.engine.topology import ElementSet
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.gui.network.canvas.marks import Mark
from relibench.gui.network.pages.page import NetworkPage
from relibench.gui.shell.result_page import Panes


class ListingPage(NetworkPage):
    """Some of its tables list sets. Selecting in one lights those sets, and clears the others' selection."""

    _sets: Mapping[str, Sequence[ElementSet]] = {}
    _beneath: Sequence[Mark] = ()

    def list_sets(
        self, problem: Problem, sets: Mapping[str, Sequence[ElementSet]], beneath: Sequence[Mark] = ()
    ) -> None:
        """`sets` has each table's key with the set of each row. The marks `beneath` stay whatever is lit."""
        self._problem, self._sets, self._beneath = problem, sets, beneath
        self.light("", [])

    def light(self, key: str, rows: list[int]) -> None:
        for other in self._sets.keys() - {key}:
            self.results.tables.view(other).select_rows([])
        marks = list(self._beneath)
        if key in self._sets:
            chosen = {each for row in rows for each in self._sets[key][row]}
            # A group that fails takes all its members down; one that works adds nothing to a path.
            elements = self._problem.selection(chosen, members=not key.endswith("paths"))
            if key.endswith("paths"):
                marks.append(Mark("path", elements, self.tr("Selected path")))
            else:
                marks.append(Mark("cut", elements, self.tr("Selected cut")))
        self.set_marks(marks)

    def outdate(self) -> None:
        self._sets, self._beneath = {}, ()
        super().outdate()


class SetsPage(ListingPage):
    report_path = "analyses.minimal_sets"

    def build(self) -> Panes:
        self.form.heading(self.title)
        self.add_cap()
        self.follow_network(lambda network, progress: reports.sets_report(network, progress), self._show)
        self.results.tables.selected.connect(self.light)
        return self.around_canvas()

    def settings(self, network: Network) -> object:
        return network.analyses.most_listed

    def _show(self, report: reports.SetsReport) -> None:
        self.results.show_summary(report.summary, [report.size_plot()])
        self.results.headline.detail.say(self.tr("Select a row to light it on the canvas."))
        self.list_sets(report.problem, report.row_sets())

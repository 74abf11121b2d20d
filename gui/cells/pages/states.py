"""The Identical cells page: the birth chain's states."""

from __future__ import annotations

from relibench.domain.cells import methods, reports
from relibench.domain.cells.model.study import Study
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.gui.cells.canvas.state_graph import StateGraph
from relibench.gui.cells.inputs.dependencies import chance_inputs
from relibench.gui.cells.pages.page import CellsPage
from relibench.gui.shell.result_page import Panes


def _compute(study: Study, progress: Progress) -> tuple[methods.States, Summary]:
    states = methods.like_states(study, progress)
    return states, reports.states_summary(states, progress)


class StatesPage(CellsPage):
    tall_tables = True

    def build(self) -> Panes:
        self.graph = StateGraph()
        self.follow(_compute, chance_inputs, self._show, greyed=[self.graph])
        return self.arranged([self.inputs], self.graph)

    def _show(self, found: tuple[methods.States, Summary]) -> None:
        self.graph.show_states(found[0])
        self.show_summary(found[1])

    def show_problem(self, message: str) -> None:
        self.graph.show_states(None)
        super().show_problem(message)

"""Minimal paths, minimal cuts and single points of failure."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from relibench.domain.network.engine.topology import ElementSet
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.progress import Progress
from relibench.domain.results import Table
from relibench.gui.network.marks import Mark, Role
from relibench.gui.network.page import Host, Page, narrow_first_column, row
from relibench.gui.widgets.layout import column, split
from relibench.gui.widgets.table import TableView
from relibench.gui.widgets.text import Label

if TYPE_CHECKING:
    from relibench.domain.network.reports.sets import SetsReport

NO_TABLE = Table("", (), ())


class SetTables(QWidget):
    """Lists of sets side by side. Selecting in one lights those sets, and clears the others' selection."""

    lit = Signal()

    def __init__(self, roles: Sequence[Role]) -> None:
        super().__init__()
        self.marks: list[Mark] = []
        self.tables = [TableView() for _ in roles]
        self._titles = [Label(bold=True) for _ in roles]
        self._roles = roles
        self._content: tuple[Problem, Sequence[Sequence[ElementSet]]] | None = None
        panes = [
            column(title, table, grow=table) for title, table in zip(self._titles, self.tables, strict=True)
        ]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        splitter = split(
            *((pane, 300 if number == 2 else 400) for number, pane in enumerate(panes)), grow=panes[0]
        )
        splitter.setStretchFactor(1, 1)
        layout.addWidget(splitter)
        for number, table in enumerate(self.tables):
            table.selected.connect(partial(self._light, number))

    def show_sets(
        self, problem: Problem, sets: Sequence[Sequence[ElementSet]], tables: Sequence[Table]
    ) -> None:
        self._fill(tables)
        self._content = problem, sets

    def clear(self) -> None:
        self._fill([NO_TABLE] * len(self.tables))

    def _fill(self, tables: Sequence[Table]) -> None:
        self._content, self.marks = None, []
        for view, title, table in zip(self.tables, self._titles, tables, strict=True):
            view.select_rows([])
            view.show_table(table)
            narrow_first_column(view, max(view.width() - 70 * len(table.columns) + 40, 100))
            title.setText(table.title)

    def _light(self, number: int, rows: list[int]) -> None:
        if self._content is None:
            return
        problem, sets = self._content
        for other in self.tables:
            if other is not self.tables[number]:
                other.select_rows([])
        elements = problem.selection({element for index in rows for element in sets[number][index]})
        role = self._roles[number]
        self.marks = [
            Mark(role, elements, self.tr("Selected path") if role == "path" else self.tr("Selected cut"))
        ]
        self.lit.emit()


def _compute(network: Network, progress: Progress) -> SetsReport:
    from relibench.domain.network.reports.sets import sets_report

    return sets_report(network, progress)


class SetsPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.lists = SetTables(("path", "cut", "cut"))
        self.message = Label(muted=True)
        self.set_content(
            column(self.lists, row(self.message, self.cap_form(), grow=self.message), grow=self.lists)
        )
        self.follower = self.follow(
            self.tr("Paths and cuts"), _compute, self._show, self._refuse, [self.lists]
        )
        self.lists.lit.connect(lambda: self.set_marks(self.lists.marks if self.follower.result else ()))

    def settings(self, network: Network) -> object:
        return network.analyses.most_listed

    def _show(self, report: SetsReport) -> None:
        sets = report.sets.paths.sets, report.sets.cuts.sets, [(element,) for element in report.single_points]
        self.lists.show_sets(report.problem, sets, report.summary.tables)
        self.message.setText(self.tr("Select a row to light it on the canvas."))

    def _refuse(self, message: str) -> None:
        self.lists.clear()
        self.message.setText(message)

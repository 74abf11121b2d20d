"""Importance, as a table and as colour on the canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton

from relibench.domain.network.model import Network, editing
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.gui.network.marks import HEAT_LEVELS, Mark
from relibench.gui.network.page import Host, Page, PageHeadline, row
from relibench.gui.network.sets_page import NO_TABLE
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.layout import side_panel, split
from relibench.gui.widgets.table import TableView

if TYPE_CHECKING:
    from relibench.domain.network.reports.importance import ImportanceReport


def _compute(network: Network, progress: Progress) -> ImportanceReport:
    from relibench.domain.network.reports.importance import importance_report

    return importance_report(network, progress)


class ImportancePage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._report: ImportanceReport | None = None
        self.headline, self.table = PageHeadline(), TableView()
        self.duplicate = QPushButton(self.tr("Duplicate it"))
        self.duplicate.setToolTip(self.tr("Add that second link to the network"))
        self._measures = {
            "improvement": self.tr("Improvement potential"),
            "birnbaum": self.tr("Birnbaum"),
            "criticality": self.tr("Criticality"),
        }
        self.measure = ComboBox()
        self.measure.addItems(list(self._measures.values()))
        self.measure.setToolTip(self.tr("The measure that colours the canvas"))
        form = self.form()
        form.rows.addRow(self.tr("Colour by"), self.measure)
        tip = self.tr("Give their Birnbaum importance too. On a wide network this takes several times longer")
        form.check("analyses.rate_perfect_nodes", self.tr("Rate nodes that cannot fail"), tip=tip)
        left = side_panel(self.headline, row(self.duplicate, None), form)
        self.set_content(split((left, 310), (self.table, 780), grow=self.table))
        self.follow(
            self.tr("Importance"),
            _compute,
            self._show,
            self._refuse,
            [self.headline, self.table],
            self._show_early,
        )
        self.measure.activated.connect(self._mark)
        self.duplicate.clicked.connect(self._duplicate)
        self.table.selected.connect(self._select)
        host.editor.selection_changed.connect(self._follow_selection)

    def settings(self, network: Network) -> object:
        return network.analyses.rate_perfect_nodes

    def outdate(self) -> None:
        super().outdate()
        self._report = None
        self.duplicate.setEnabled(False)

    def _show_early(self, partial: ImportanceReport) -> None:
        if hasattr(partial, "importance"):  # the solver beneath publishes its own bounds too
            self._show(partial)

    def _show(self, report: ImportanceReport) -> None:
        self._report = report
        self.headline.show_summary(report.summary)
        self.table.show_table(report.summary.tables[0])
        self._follow_selection()
        self.duplicate.setEnabled(report.importance.best_link is not None)
        self._mark()

    def _refuse(self, message: str) -> None:
        self.headline.show_problem(message)
        self.table.show_table(NO_TABLE)

    def _mark(self) -> None:
        if (report := self._report) is None:
            return
        bands = report.bands(list(self._measures)[self.measure.currentIndex()], HEAT_LEVELS)
        marks: list[Mark] = []
        for level, (low, high, elements) in enumerate(bands):
            if elements:
                span = self.tr("{} to {}").format(format_number(low, 2), format_number(high, 2))
                label = span if marks else f"{self.measure.currentText()}: {span}"
                marks.append(Mark("heat", report.problem.selection(elements), label, level))
        self.set_marks(marks)

    def _select(self, rows: list[int]) -> None:
        if (report := self._report) is not None:
            self.host.editor.select(report.problem.selection(report.elements[index] for index in rows))
            self.host.editor.reveal(self.host.editor.selection)

    def _follow_selection(self) -> None:
        if (report := self._report) is not None and self.isVisible():
            chosen = set(report.problem.elements(self.host.editor.selection))
            self.table.select_rows(
                place for place, element in enumerate(report.elements) if element in chosen
            )

    def showEvent(self, event: object) -> None:
        self._follow_selection()

    def _duplicate(self) -> None:
        if self._report is not None and self._report.importance.best_link is not None:
            name = self._report.problem.key(self._report.importance.best_link)
            self.host.editor.apply(lambda network: editing.add_twin(network, name), self.tr("Duplicate link"))

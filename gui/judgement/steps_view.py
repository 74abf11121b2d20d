"""Every step from the judgements to the class, each as a table beside its plot."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from relibench.domain.judgement.reports.steps import Step
from relibench.domain.results import Plot, Table
from relibench.gui.figures.plot import PlotView
from relibench.gui.widgets.layout import split
from relibench.gui.widgets.table import TableView
from relibench.gui.widgets.text import Label


class StepView(QWidget):
    """Its table and plot are built when first needed."""

    def __init__(self, table_width: int = 480) -> None:
        super().__init__()
        self.table: TableView | None = None
        self.plot: PlotView | None = None
        self._panes: QSplitter | None = None
        self._table_width = table_width
        self.problem = Label(muted=True)
        self.problem.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(2, 2, 2, 0)
        self._layout.addWidget(self.problem)

    def show_parts(self, table: Table, plot: Plot | None = None, *, noted: bool = True) -> None:
        if self._panes is None or self.table is None:
            self.table = TableView()
            self._panes = split((self.table, self._table_width), grow=self.table)
            self._layout.addWidget(self._panes)
        if plot is not None and self.plot is None:
            self.plot = PlotView(titled=False)
            self._panes.addWidget(self.plot)
            self._panes.setStretchFactor(1, 1)
            self._panes.setSizes([self._table_width, max(self.width() - self._table_width, 380)])
        self.problem.say("")
        self._panes.show()
        self.table.show_table(table if noted else dataclasses.replace(table, note=""))
        if self.plot is not None:
            self.plot.show_plot(plot)
            self.plot.setVisible(plot is not None)

    def show_problem(self, message: str) -> None:
        self.problem.say(message)
        if self._panes is not None:
            self._panes.hide()


class StepsView(QTabWidget):
    """Only the page on view is filled. The matrix and sensitivity pages are filled by the tab."""

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        titles = {
            "matrix": self.tr("Group matrix"),
            "experts": self.tr("Experts"),
            "disagreement": self.tr("Disagreement"),
            "membership": self.tr("Membership"),
            "weights": self.tr("Weights"),
            "fuzzy": self.tr("Fuzzy weights"),
            "transformed": self.tr("Transformed"),
            "importance": self.tr("Importance"),
            "verdict": self.tr("Verdict"),
            "respondents": self.tr("Respondents"),
            "sensitivity": self.tr("Sensitivity"),
            "class": self.tr("Class"),
        }
        widths = {
            "verdict": 640,
            "experts": 560,
            "disagreement": 600,
            "fuzzy": 500,
            "sensitivity": 620,
            "class": 480,
        }
        self.pages = {key: StepView(widths.get(key, 440)) for key in titles}
        self._steps: Mapping[str, Step | None] = {}
        self._problem = ""
        for key, page in self.pages.items():
            self.addTab(page, titles[key])
        self.open("weights")
        self.show_steps({})
        self.currentChanged.connect(self._fill)

    def open(self, key: str) -> None:
        self.setCurrentWidget(self.pages[key])

    def show_steps(self, steps: Mapping[str, Step | None], problem: str = "") -> None:
        """`problem` is shown on the permanent pages that have no step."""
        self._steps, self._problem = steps, problem
        for place, key in enumerate(self.pages):
            wanted = key in steps or key not in ("matrix", "experts", "disagreement", "fuzzy", "respondents")
            if not wanted and place == self.currentIndex():
                self.open("weights")
            if wanted != self.isTabVisible(place):
                self.setTabVisible(place, wanted)
        self._fill()

    def _fill(self) -> None:
        key = list(self.pages)[self.currentIndex()]
        if (step := self._steps.get(key)) is not None:
            self.pages[key].show_parts(step.table, step.plot)
        elif key not in ("matrix", "sensitivity"):
            self.pages[key].show_problem(self._problem)

"""A whole result on screen: the headline above a page for each plot and table."""

from __future__ import annotations

from functools import cached_property

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from relibench.domain.results import Plot, Summary, Table
from relibench.gui.figures.plot import PlotView
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.table import TableView


class SummaryView(QWidget):
    """Shows any `Summary`. A list picks among its plots and tables, and keeps the pick as results change."""

    def __init__(self, *, headline: bool = True) -> None:
        super().__init__()
        self.summary: Summary | None = None
        self.headline = HeadlineView()
        self.picker = ComboBox()
        self.picker.setToolTip(self.tr("Choose the plot or table to show"))
        self.picker.setMaxVisibleItems(30)
        self._parts: list[Plot | Table] = []
        self._picked = ""
        self._always_headline = headline
        self._stack = QStackedWidget()
        self._stack.addWidget(QWidget())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.setSpacing(4)
        layout.addWidget(self.headline, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.picker)
        layout.addWidget(self._stack, 1)
        self.headline.setVisible(headline)
        self.picker.hide()
        self.picker.activated.connect(self._pick)

    # Many views only ever show plots, or only tables, and a plot is slow to build.
    @cached_property
    def plot(self) -> PlotView:
        self._stack.addWidget(view := PlotView(titled=False))
        return view

    @cached_property
    def table(self) -> TableView:
        self._stack.addWidget(view := TableView())
        return view

    def show_summary(self, summary: Summary) -> None:
        self.summary = summary
        self.headline.show_summary(summary)
        self.headline.setVisible(self._always_headline)
        self._show_parts([*summary.plots, *summary.tables])

    def show_problem(self, message: str) -> None:
        self.summary = None
        self.headline.show_problem(message)
        self.headline.show()
        self._show_parts([])

    def _show_parts(self, parts: list[Plot | Table]) -> None:
        names = [self._name(part) for part in parts]
        if names != [self._name(part) for part in self._parts]:
            self.picker.clear()
            self.picker.addItems(names)
        self._parts = parts
        self.picker.setVisible(bool(parts))
        self.picker.setCurrentIndex(names.index(self._picked) if self._picked in names else 0)
        self._show_picked()

    def _name(self, part: Plot | Table) -> str:
        return (self.tr("Plot: {}") if isinstance(part, Plot) else self.tr("Table: {}")).format(part.title)

    def _pick(self) -> None:
        self._picked = self.picker.currentText()
        self._show_picked()

    def _show_picked(self) -> None:
        part = self._parts[self.picker.currentIndex()] if self._parts else None
        if isinstance(part, Plot):
            self.plot.show_plot(part)
            self._stack.setCurrentWidget(self.plot)
        elif part is not None:
            self.table.show_table(part)
            self._stack.setCurrentWidget(self.table)
        else:
            self._stack.setCurrentIndex(0)

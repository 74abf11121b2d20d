"""A whole result on screen: its headline, one of its plots, and its tables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from relibench.domain.results import Plot, Summary
from relibench.gui.figures.plot import PlotView
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.table_tabs import TableTabs

_LOWEST_PLOT = 220


def _growing_column(widget: QWidget) -> QVBoxLayout:
    widget.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    return layout


class PlotPicker(QWidget):
    """One plot, under a list of all. The choice is kept, by key, as results change."""

    def __init__(self) -> None:
        super().__init__()
        self.picker = ComboBox()
        self.picker.setToolTip(self.tr("Choose the plot to show"))
        self.picker.setMaxVisibleItems(30)
        self.picker.activated.connect(lambda index: self.open(self._plots[index].key))
        self._plots: Sequence[Plot] = ()
        self._wanted = ""
        self._layout = _growing_column(self)
        self._layout.addWidget(self.picker)
        self._layout.addStretch(1)
        self.picker.hide()

    @cached_property
    def view(self) -> PlotView:
        """Slow to build, so left until there is a plot."""
        self._layout.insertWidget(1, view := PlotView(titled=False), 1000)
        view.setMinimumHeight(_LOWEST_PLOT)
        # Or a low pane would scroll to give the plot the height that it prefers.
        view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        return view

    def show_plots(self, plots: Sequence[Plot]) -> None:
        if [plot.title for plot in plots] != [plot.title for plot in self._plots]:
            self.picker.clear()
            self.picker.addItems([plot.title for plot in plots])
        self._plots = plots
        self.picker.setVisible(bool(plots))
        self.open(self._wanted)

    def open(self, key: str) -> None:
        """The first is shown while there is none of this key."""
        self._wanted, keys = key, [plot.key for plot in self._plots]
        self.picker.setCurrentIndex(keys.index(key) if key in keys else 0)
        if keys or "view" in vars(self):
            self.view.show_plot(self._plots[self.picker.currentIndex()] if keys else None)
            self.view.setVisible(bool(keys))

    def follow_table(self, key: str) -> None:
        if any(plot.key == key for plot in self._plots):
            self.open(key)


class SummaryView(QWidget):
    """Shows any `Summary`. A page moves `tables` to the frame's lower pane.

    Turning to a table brings up the plot of the same key, if there is one.
    """

    def __init__(self) -> None:
        super().__init__()
        self.summary: Summary | None = None
        self.headline, self.plots, self.tables = HeadlineView(), PlotPicker(), TableTabs()
        self._layout = _growing_column(self)
        for part in (self.headline, self.plots, self.tables):
            self._layout.addWidget(part, int(part is not self.headline))
        self.tables.turned.connect(self.plots.follow_table)

    def add(self, *widgets: QWidget) -> None:
        """Between the headline and the plot."""
        for widget in widgets:
            self._layout.insertWidget(self._layout.indexOf(self.plots), widget)

    def show_summary(self, summary: Summary, plots: Sequence[Plot] | None = None) -> None:
        self.summary = summary
        self.headline.show_summary(summary)
        self.plots.show_plots(summary.plots if plots is None else plots)
        self.tables.show_tables(summary.tables)

    def show_problem(self, message: str) -> None:
        self.summary = None
        self.headline.show_problem(message)
        self.plots.show_plots(())
        self.tables.show_tables(())

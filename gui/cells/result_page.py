"""What the tab's pages share: inputs of their own at the left, then a headline, plots and tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from relibench.domain.cells.model.study import Study
from relibench.domain.progress import Progress
from relibench.domain.results import Headline, Summary
from relibench.gui.shell.follower import Calculation, Follower
from relibench.gui.shell.summary_view import SummaryView
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.layout import column, side_panel, split

R = TypeVar("R")


def button(action: QAction) -> QPushButton:
    """A button that does what a menu's action does."""
    made = QPushButton(action.icon(), action.iconText() + ("…" if action.text().endswith("…") else ""))
    made.setToolTip(action.toolTip())
    made.setEnabled(action.isEnabled())
    action.enabledChanged.connect(made.setEnabled)
    made.clicked.connect(action.trigger)
    return made


def group_inputs(study: Study) -> tuple[object, ...]:
    """What every result depends on. The sample counts only while some cell follows it."""
    return study.group, study.sample if study.group.uses_sample() else None, study.runs, study.seed


class Results(QWidget):
    """A headline over one or two panes of plots and a pane of tables, each with a list to pick from."""

    def __init__(self, plot_panes: int = 1) -> None:
        super().__init__()
        self.summary: Summary | None = None
        self.headline = HeadlineView()
        self.plots = [SummaryView(headline=False) for _ in range(plot_panes)]
        self.tables = SummaryView(headline=False)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.headline)
        self._body = QWidget()

    def set_body(self, body: QWidget) -> None:
        """The arrangement of `plots`, `tables` and anything else, which a problem hides."""
        self._body = body
        self._layout.addWidget(body, 1000)
        self._layout.addStretch(1)

    def stack(self, plot_height: int, table_height: int) -> None:
        """Plots side by side, above the tables."""
        row = split(*((pane, 500) for pane in self.plots), grow=self.plots[0])
        row.setStretchFactor(len(self.plots) - 1, 1)
        self.set_body(split((row, plot_height), (self.tables, table_height), grow=row, vertical=True))

    def beside_picker(self, widget: QWidget) -> None:
        """Put a control of the plots next to the list of them."""
        pane, row = self.plots[0], QHBoxLayout()
        if isinstance(layout := pane.layout(), QVBoxLayout):
            layout.insertLayout(layout.indexOf(pane.picker), row)
            layout.removeWidget(pane.picker)
            row.addWidget(pane.picker, 1)
            row.addWidget(widget)

    def show_summary(self, summary: Summary) -> None:
        self.summary = summary
        self.headline.show_summary(summary)
        self._show_parts(summary)
        self._body.show()

    def show_problem(self, message: str) -> None:
        self.summary = None
        self.headline.show_problem(message)
        self._show_parts(Summary(Headline("")))
        self._body.hide()

    def _show_parts(self, summary: Summary) -> None:
        share = -(-len(summary.plots) // len(self.plots))
        for index, pane in enumerate(self.plots):
            pane.show_summary(
                Summary(summary.headline, plots=summary.plots[index * share : (index + 1) * share])
            )
        self.tables.show_summary(Summary(summary.headline, tables=summary.tables))
        self.tables.picker.setVisible(len(summary.tables) > 1)


class ResultPage(QWidget):
    """Built when first shown or needed, so that opening the tab stays quick."""

    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__()
        self.tab, self.built = tab, False
        self.results: Results
        self.follower: Follower[Study, Any]
        self.form: Form[Study] = Form()
        self.form.edited.connect(tab.edit)
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)

    def build(self) -> QWidget:
        """Make `results`, call `follow`, and give the page's content."""
        raise NotImplementedError

    def show_model(self, study: Study) -> None:
        self.form.show_model(study)

    def ensure_built(self) -> None:
        if not self.built and (layout := self.layout()) is not None:
            self.built = True
            layout.addWidget(self.build())
            self.show_model(self.tab.model)
            self.follower.update(self.tab.model)

    def compute_now(self) -> None:
        """Get a result although the page is hidden, as a report needs for its canvases."""
        self.ensure_built()
        if self.follower.result is None and not self.isVisible():
            self.follower.restart()

    def showEvent(self, event: QShowEvent) -> None:
        self.ensure_built()

    def follow(
        self,
        title: str,
        compute: Callable[[Study, Progress], R],
        show: Callable[[R], object],
        inputs: Callable[[Study], object],
        *,
        live: bool = False,
    ) -> None:
        calculation = Calculation(title, compute, show, self.show_problem, [self.results], inputs, live=live)
        self.follower = self.tab.follow(calculation)

    def show_problem(self, message: str) -> None:
        self.results.show_problem(message)

    def beside_inputs(self, parts: Sequence[QWidget], width: int = 250) -> QWidget:
        results = column(self.results, grow=self.results)
        return split((side_panel(*parts), width), (results, 1070 - width), grow=results)

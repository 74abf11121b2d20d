"""What the statistics pages share: fields on the left; then the answer and a table, over two plots."""

from __future__ import annotations

from typing import Any, ClassVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFormLayout, QStackedWidget, QVBoxLayout, QWidget

from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import PageKey
from relibench.domain.navigation.reports.statistics.summary import summarise_page
from relibench.domain.numbers import Range
from relibench.domain.results import Headline, Summary, Table
from relibench.gui.shell.follower import Calculation
from relibench.gui.shell.summary_view import SummaryView
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.layout import column, side_panel, split
from relibench.gui.widgets.table import TableView

_NOTHING = Headline("")
_PAUSE_MS = 10


class StatisticsPage(QWidget):
    """A subclass adds its fields to `form`, and then calls `finish`."""

    key: ClassVar[PageKey]

    def __init__(self, tab: Tab[Passage], title: str) -> None:
        super().__init__()
        self.tab, self.title = tab, title
        self.summary: Summary | None = None
        self._declined = False
        self.form: Form[Passage] = Form()
        self.form.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.DontWrapRows)
        self.form.edited.connect(self._edit)
        self.headline = HeadlineView()
        self.views: list[SummaryView] = []
        """That of the tables, and then those of the plots."""

    def path(self, name: str) -> str:
        return f"statistics.{self.key}.{name}"

    def field(self, name: str) -> QWidget:
        return self.form.fields[self.path(name)]

    def number(
        self, name: str, label: str, admitted: Range, tip: str, unit: str = "", blank: str = ""
    ) -> NumberField:
        return self.form.number(self.path(name), label, admitted, tip=tip, unit=unit, blank=blank)

    def settings(self, passage: Passage) -> Any:
        return getattr(passage.statistics, self.key)

    def change(self, settings: Any, text: str) -> None:
        self._edit(with_page(self.tab.model, self.key, settings), text)

    def _edit(self, passage: Passage, text: str) -> None:
        before, after = self.settings(self.tab.model), self.settings(passage)
        if before.in_report != after.in_report:
            self._declined = not after.in_report and after.replace(in_report=True) == before
        elif before != after and not self._declined:  # a page joins the report when it is put to use
            passage = with_page(passage, self.key, after.replace(in_report=True))
        self.tab.edit(passage, text)

    def inputs(self, passage: Passage) -> object:
        """What the result depends on."""
        return self.settings(passage).replace(in_report=False)

    def calculation(self, views: list[QWidget]) -> Calculation[Passage, Any]:
        return Calculation(
            self.title,
            lambda passage, progress: summarise_page(passage, self.key, progress),
            self.show_summary,
            self.show_problem,
            views,
            self.inputs,
        )

    def finish(self, *, canvas: QWidget | None = None, below: QWidget | None = None) -> None:
        """`canvas` takes the place of the first plot, and `below` goes under the fields."""
        tip = self.tr("Add this page's result, tables and plots to reports and to “relibench run”")
        self.form.check(self.path("in_report"), self.tr("Include in the report"), tip=tip)
        self._places = [QStackedWidget() for _ in range(2 if canvas else 3)]
        QTimer.singleShot(_PAUSE_MS, self, self._add_view)
        answer = side_panel(self.headline)
        if (content := answer.widget()) is not None and (inside := content.layout()) is not None:
            inside.setContentsMargins(0, 0, 0, 0)
        table = below if isinstance(below, TableView) else None
        words = split(
            (answer, 300 if table else 420), (self._places[0], 750 if table else 670), grow=self._places[0]
        )
        first, second = canvas or self._places[1], self._places[-1]
        pictures = split((first, 660 if canvas else 540), (second, 420 if canvas else 540), grow=first)
        parts = split((words, 240), (pictures, 400), grow=pictures, vertical=True)
        for splitter, index in ((words, 0), (pictures, 1), (parts, 0)):
            splitter.setStretchFactor(index, 1)
        results = column(parts, grow=parts)
        left, width = side_panel(self.form, *([below] if below else []), grow=table), 310 if table else 270
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(split((left, width), (results, 1360 - width), grow=results))
        self.follower = self.tab.follow(self.calculation([results]))

    def _add_view(self) -> None:
        # One at a time, with room for input between: building them all at once would stall the window.
        self.views.append(view := SummaryView(headline=False))
        self._places[len(self.views) - 1].addWidget(view)
        view.table.selected.connect(lambda rows: self.choose_rows(view.table.table, rows))
        if self.summary is not None:
            self._show_parts(self.summary)
        if not self.is_built:
            QTimer.singleShot(_PAUSE_MS, self, self._add_view)

    @property
    def is_built(self) -> bool:
        return len(self.views) == len(self._places)

    def choose_rows(self, table: Table, rows: list[int]) -> None:
        """Called when the user selects rows of a result's table."""

    def show_passage(self, passage: Passage) -> None:
        self.form.show_model(passage)

    def show_summary(self, summary: Summary) -> None:
        self.summary = summary
        self.headline.show_summary(summary)
        self._show_parts(summary)

    def _show_parts(self, summary: Summary) -> None:
        # The second list of plots starts one further on, so that the two show different ones at first.
        parts = [Summary(_NOTHING, tables=summary.tables), Summary(_NOTHING, plots=summary.plots)]
        parts.append(Summary(_NOTHING, plots=[*summary.plots[1:], *summary.plots[:1]]))
        for view, part in zip(self.views, parts, strict=False):
            view.show_summary(part)

    def show_problem(self, message: str) -> None:
        self.show_summary(Summary(_NOTHING))
        self.summary = None
        self.headline.show_problem(message)

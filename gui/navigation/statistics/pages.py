"""The Navigation tab's pages: the chart, and then the statistics, each built when first opened."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import PageKey
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action

if TYPE_CHECKING:
    from relibench.gui.navigation.statistics.page import StatisticsPage

_CLASSES: dict[PageKey, tuple[str, str]] = {
    "simulation": ("simulation_page", "SimulationPage"),
    "fixes": ("fixes_page", "FixesPage"),
    "laws": ("formula_pages", "LawsPage"),
    "trials": ("formula_pages", "TrialsPage"),
    "excursions": ("formula_pages", "ExcursionsPage"),
    "accidents": ("accidents_page", "AccidentsPage"),
}
_KEYS = list(_CLASSES)


class NavigationPages(QTabWidget):
    """The tab passes on its `show_model` and `reset_view`, and puts `page_actions` in its menu."""

    def __init__(self, tab: Tab[Passage], chart: QWidget) -> None:
        super().__init__(documentMode=True)
        self._tab, self._passage = tab, Passage()
        self._pages: dict[PageKey, StatisticsPage] = {}
        self._changed: int | None = None
        self.addTab(chart, self.tr("Chart"))
        self.setTabToolTip(0, self.tr("The route, its hazards and its corridor"))
        for title, tip in (
            (self.tr("Whole passage"), self.tr("Simulate the chance of a clean passage")),
            (self.tr("Error analysis"), self.tr("Measure the RMS, distribution and correlation from a log")),
            (
                self.tr("Error distributions"),
                self.tr("Compare the distributions, and see what the wrong one costs"),
            ),
            (self.tr("Acceptance trials"), self.tr("The maker's and the customer's risk")),
            (self.tr("Excursions"), self.tr("How often the error strays beyond a limit")),
            (self.tr("Accident record"), self.tr("A fleet's accident rate, and what it forecasts")),
        ):
            holder = QWidget()
            QVBoxLayout(holder).setContentsMargins(0, 0, 0, 0)
            self.setTabToolTip(self.addTab(holder, title), tip)
        self.page_actions = [
            action(
                self, self.tabText(index), partial(self.setCurrentIndex, index), tip=self.tabToolTip(index)
            )
            for index in range(self.count())
        ]
        self.currentChanged.connect(lambda index: self.page(_KEYS[index - 1]) if index > 0 else None)

    def page(self, key: PageKey) -> StatisticsPage:
        if key not in self._pages:
            index, (module, name) = _KEYS.index(key) + 1, _CLASSES[key]
            page = getattr(import_module(f"{__package__}.{module}"), name)(self._tab, self.tabText(index))
            self._pages[key] = page
            if key == "fixes":
                page.used.connect(self.show_chart)
            page.show_passage(self._passage)
            page.follower.update(self._passage)
            if (holder := self.widget(index)) is not None and (layout := holder.layout()) is not None:
                layout.addWidget(page)
        return self._pages[key]

    def show_chart(self) -> None:
        self.setCurrentIndex(0)

    def show_passage(self, passage: Passage) -> None:
        before, self._passage = self._passage, passage
        old, new = before.statistics, passage.statistics
        self._changed = None
        if (before.charts, before.hazards, before.route) != (passage.charts, passage.hazards, passage.route):
            self._changed = 0
        if self._changed is None or passage.is_blank:
            if new.fixes.record not in (None, old.fixes.record):
                self._changed = _KEYS.index("fixes") + 1
            elif new.accidents.periods not in ((), old.accidents.periods):
                self._changed = _KEYS.index("accidents") + 1
        for page in self._pages.values():
            page.show_passage(passage)

    def reset_view(self) -> None:
        """Turn to the page that shows what has just been opened or imported."""
        if self._changed is not None:
            self.setCurrentIndex(self._changed)

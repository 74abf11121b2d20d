"""The table of services, and the commands that make one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from relibench.domain.errors import InputError
from relibench.domain.network import reports
from relibench.domain.network.formats.services import FIELDS, edit_services
from relibench.domain.network.model import Network, services
from relibench.domain.network.model.variants import design_key
from relibench.domain.results import Headline, Table
from relibench.gui.shell.follower import Calculation
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.table_tabs import TableTabs
from relibench.gui.widgets.text import sentence

if TYPE_CHECKING:
    from relibench.domain.network.methods.services import Outcome
    from relibench.gui.network.pages.page import NetworkPage

_KEY = "services"


def _inputs(network: Network) -> object:
    """Not the terminals, so that selecting a service solves nothing again."""
    return network.services and (network.services, services.common_level(network), design_key(network))


class ServiceSheet(TableView):
    """It has a tab among `tabs` while there are services, and is worked out only while on view."""

    def __init__(self, page: NetworkPage, tabs: TableTabs) -> None:
        super().__init__(editable=range(len(FIELDS)), on_edit=self._edit, grows=True)
        self._tab, self._tabs = page.tab, tabs
        self._names: list[str] = []
        """Of the service in each row."""
        self._outcomes: Mapping[str, Outcome] = {}
        self._seen, self._seen_inputs = Network(), _inputs(Network())
        self._filling = self._waiting = False
        self.setParent(tabs)
        self.hide()
        self.headline = HeadlineView()
        self.headline.hide()
        font = self.headline.answer.font()
        font.setPointSizeF(self.font().pointSizeF() * 1.1)  # it must not rival the main answer
        self.headline.answer.setFont(font)
        page.results.add(self.headline)
        add, tr = partial(action, self.view, local=True), self.tr
        self.add_buttons(
            add(tr("Add a service"), self.add_service, icon="plus"),
            add(tr("Paste as new rows"), self._append, icon="table-row-plus-after"),
            add(tr("Delete rows"), self._delete, icon="delete-outline", shortcut="Del"),
        )
        self.follower = self._tab.follow(
            Calculation(
                tr("Services"),
                lambda network, progress: reports.services_report(network, progress),
                self._show_report,
                self.headline.show_problem,
                views=[self, self.headline],
                inputs=_inputs,
                partial=self._show_so_far,
            )
        )
        page.followers.append(self.follower)
        self.selected.connect(self._make_current)
        tabs.turned.connect(self._turned)
        self.view.itemDelegate().closeEditor.connect(self._catch_up)

    def refresh(self, model: Network) -> None:
        before, self._seen = self._seen, model
        if (inputs := _inputs(model)) == self._seen_inputs:
            return
        self._seen_inputs, self._outcomes = inputs, {}
        # Rows keep their places until the new figures are in, and a renamed service keeps its row.
        old, new = ([each.name for each in network.services] for network in (before, model))
        kept = set(new)
        renamed = {a: b for a, b in zip(old, new, strict=False) if a not in kept and len(old) == len(new)}
        names = (renamed.get(name, name) for name in self._names)
        self._names = list(dict.fromkeys([*(name for name in names if name in kept), *new]))
        if model.services and not before.services:
            self._tabs.add(_KEY, self.tr("Services"), self)
        elif before.services and not model.services:
            self._tabs.remove(_KEY)
        if self.isVisible():
            self._fill()
        if model.services and model.services != before.services and model.links is before.links:
            self._tabs.open(_KEY)

    def showEvent(self, event: object) -> None:
        self._fill()

    def add_service(self) -> None:
        try:
            self._tab.edit(services.add_service(self._tab.model), self.tr("Add a service"))
        except InputError as error:
            self.problem.say(sentence(error.cause))
            return
        self._filling = True
        self.begin_row(len(self._names) - 1)
        self._filling = False

    def _turned(self, key: str) -> None:
        self.headline.setVisible(key == _KEY)
        if key != _KEY and self.follower.result is None:
            self.follower.forget()
            self.follower.update(self._tab.model)

    def _fill(self) -> None:
        by_name = {each.name: each for each in self._seen.services}
        shown = [by_name[name] for name in self._names]
        self._filling = True
        self.show_table(
            reports.services_table(self._seen, shown, self._outcomes) if shown else Table("", (), ())
        )
        self._filling = False

    def _is_typing(self) -> bool:
        return self.view.state() == self.view.State.EditingState

    def _show_so_far(self, outcomes: Mapping[str, Outcome]) -> None:
        text = self.tr("{:,} of {:,} services so far").format(len(outcomes), len(self._names))
        self.headline.show_headline(Headline(text))
        if not self._is_typing():
            self._outcomes = outcomes
            self._fill()

    def _show_report(self, report: reports.ServicesReport) -> None:
        self.headline.show_summary(report.summary)
        self._waiting = self._is_typing()  # or the entry would go to whichever service took that row
        if self._waiting:
            return
        cursor, order = self.view.currentIndex(), self.model.order
        at = self._names[order[cursor.row()]] if cursor.isValid() else None
        chosen = {self._names[row] for row in self.selected_rows()}
        self._names, self._outcomes = list(report.outcomes), report.outcomes
        self._fill()
        self._filling = True
        if at in self._names and chosen:
            place = self.model.order.index(self._names.index(at))
            self.view.setCurrentIndex(self.model.index(place, cursor.column()))
        self.select_rows(row for row, name in enumerate(self._names) if name in chosen)
        self._filling = False

    def _catch_up(self) -> None:
        if self._waiting and self.follower.result is not None:
            self._show_report(self.follower.result)

    def _edit(self, edits: Sequence[Edit]) -> None:
        model, rows = self._tab.model, self.selected_rows()
        changed = edit_services(model, self._names, edits)
        if len(rows) == 1:  # the selected service stays the current one
            place = [each.name for each in model.services].index(self._names[rows[0]])
            with suppress(InputError):
                changed = services.make_current(changed, changed.services[place])
        self._tab.edit(changed, self.tr("Edit services"))

    def _append(self) -> None:
        if QApplication.clipboard().text():
            self.view.clearSelection()
            self.paste()

    def _delete(self) -> None:
        if names := {self._names[row] for row in self.selected_rows()}:
            self._tab.edit(services.delete_services(self._tab.model, names), self.tr("Delete services"))

    def _make_current(self, rows: list[int]) -> None:
        if self._filling or len(rows) != 1:
            return
        model = self._tab.model
        service = next(each for each in model.services if each.name == self._names[rows[0]])
        try:
            changed = services.make_current(model, service)
        except InputError as error:
            self.problem.say(sentence(error.cause))
            return
        self.problem.say("")
        if changed != model:
            self._tab.edit(changed, self.tr("Choose a service"))

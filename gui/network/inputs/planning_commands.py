"""The actions that start a table of services, and take elements out of service."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from relibench.domain.network.formats.services import SERVICE_TABLE
from relibench.domain.network.model import variants
from relibench.gui.network.pages.reliability import ReliabilityPage
from relibench.gui.widgets.actions import action

if TYPE_CHECKING:
    from relibench.gui.network.tab import NetworkTab


class PlanningCommands(QObject):
    def __init__(self, tab: NetworkTab) -> None:
        super().__init__(tab)
        self._tab, tr = tab, self.tr
        tip = tr("Keep the present terminals as a row of the table of services")
        self._add = action(tab, tr("Add a service"), self._add_service, tip=tip)
        self._import = action(tab, tr("Import services…"), partial(tab.ask_import, SERVICE_TABLE))
        tip = tr("Take the selection out of service without deleting it, or put it back")
        self.toggle = action(tab, tr("Out of service or back"), self._toggle, icon="power-plug-off", tip=tip)
        actions = list(tab.editor.context_actions)
        actions.insert(actions.index(None), self.toggle)
        tab.editor.context_actions = actions
        tab.editor.selection_changed.connect(self.enable)
        self.enable()

    def in_menu(self) -> list[QAction]:
        return [self._add, self._import]

    def enable(self) -> None:
        editor = self._tab.editor
        self.toggle.setEnabled(bool(editor.selection))
        for each in self.in_menu():
            each.setEnabled(len(editor.network.nodes) > 1)

    def _add_service(self) -> None:
        page = self._tab.pages["reliability"]
        assert isinstance(page, ReliabilityPage)
        self._tab.frame.open(page)
        page.services.add_service()

    def _toggle(self) -> None:
        editor = self._tab.editor
        change = partial(variants.toggle_service, selection=editor.selection)
        editor.change(change, self.toggle.text(), len(editor.selection))

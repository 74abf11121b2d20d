"""The editable table of priming values."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from relibench.domain.cells.formats.priming_entries import with_priming_entries
from relibench.domain.cells.model.study import Group, Study
from relibench.domain.cells.reports.inputs import priming_table
from relibench.domain.tables import Cell
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.table_tabs import TableTabs

_KEY = "priming"


class PrimingTable(TableView):
    """It joins the open page's tables while the kind of priming has a list of values."""

    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__(editable=(0, 1, 2), on_edit=self._edit, grows=True, sortable=False)
        self._tab, self._group, self._needed = tab, Group(), False
        self._holder: TableTabs | None = None
        text = self.tr("Delete rows")
        self.add_buttons(action(self, text, self._delete, icon="delete-outline", shortcut="Del", local=True))

    def show_group(self, group: Group, tables: TableTabs) -> None:
        """`tables` are those of the open page. A new kind of priming brings its table to the front."""
        before, self._group = self._group, group
        if (group.priming, group.law) != (before.priming, before.law):
            self._fill()
        if (holder := tables if self._needed else None) is not self._holder:
            if self._holder is not None:
                self._holder.remove(_KEY)
            if holder is not None:
                holder.add(_KEY, self.tr("Priming values"), self)
            self._holder = holder
        if self._needed and group.priming.kind != before.priming.kind:
            tables.open(_KEY)

    def _fill(self) -> None:
        table = priming_table(self._group)
        self._needed = table is not None
        if table is not None:
            by_count = self._group.priming.kind == "count"
            blank = [len(table.rows), None] if by_count else [None] * len(table.columns)
            note = self.tr("{} Type in the blank row to add one.").format(table.note)
            self.show_table(dataclasses.replace(table, rows=[*table.rows, blank], note=note))

    def _edit(self, edits: Sequence[Edit]) -> None:
        study = self._tab.model
        group = with_priming_entries(study.group, edits)
        self._tab.edit(study.replace(group=group), self.tr("Change priming values"))

    def _delete(self) -> None:
        place = self.view.currentIndex()
        self._edit([(row, 1, Cell("", "", row + 1, 2)) for row in self.selected_rows()])
        self.view.setCurrentIndex(self.model.index(place.row(), place.column()))

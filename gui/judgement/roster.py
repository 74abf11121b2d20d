"""The editable lists: items, experts, respondents and terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QToolButton, QVBoxLayout, QWidget

from relibench.domain.errors import InputError
from relibench.domain.judgement.model import Assessment, edits
from relibench.domain.judgement.model.assessment import WEIGHT
from relibench.domain.results import Column, Table
from relibench.domain.tables import Cell
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.text import Label, sentence


class Roster(QWidget):
    """One of the model's lists, as a table with buttons to add, remove and reorder its rows."""

    def __init__(
        self, tab: Tab[Assessment], field: str, title: str, add_text: str, columns: Sequence[int]
    ) -> None:
        super().__init__()
        self._tab, self._field, self.title = tab, field, title
        self.table = TableView(editable=columns, on_edit=self._enter, grows=True, sortable=False)
        self.table.view.horizontalHeader().setStretchLastSection(True)
        self.table.selected.connect(self._enable)
        self.add = action(self, add_text, self._add, icon="plus")
        self.remove = action(
            self, self.tr("Remove"), self._remove, icon="minus", tip=self.tr("Remove the selected rows")
        )
        self.up = action(self, self.tr("Move up"), lambda: self._move(-1), icon="arrow-up")
        self.down = action(self, self.tr("Move down"), lambda: self._move(1), icon="arrow-down")
        for place, each in enumerate((self.add, self.remove, self.up, self.down)):
            insert_button(self.table, place, tool_button(each))
            self.table.view.addAction(each)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        self.heading = Label(title, bold=True)
        layout.addWidget(self.heading)
        layout.addWidget(self.table, 1)

    def describe(self, model: Assessment) -> Table:
        raise NotImplementedError

    def grown(self, model: Assessment, count: int) -> Assessment:
        """The model with more rows."""
        raise NotImplementedError

    def read(self, column: int, cell: Cell) -> dict[str, object]:
        """The fields that an entry sets, in any column but the name's."""
        raise NotImplementedError

    def kept(self, model: Assessment, order: Sequence[int]) -> Assessment:
        return model.replace(**{self._field: [self._rows(model)[index] for index in order]})

    def show_model(self, model: Assessment) -> None:
        if (table := self.describe(model)) != self.table.table:
            self.table.show_table(table)
        self._enable()

    def select(self, rows: Sequence[int]) -> None:
        self.table.select_rows(rows)
        self._enable()

    def _rows(self, model: Assessment) -> list[Any]:
        return list(getattr(model, self._field))

    def _enable(self) -> None:
        chosen = self.table.selected_rows()
        self.remove.setEnabled(bool(chosen))
        self.up.setEnabled(bool(chosen) and chosen[0] > 0)
        self.down.setEnabled(bool(chosen) and chosen[-1] < len(self.table.table.rows) - 1)

    def _change(
        self, text: str, change: Callable[[Assessment], Assessment], then_select: Sequence[int]
    ) -> None:
        try:
            self._tab.edit(change(self._tab.model), text)
        except InputError as error:
            self.table.problem.say(sentence(error.cause))
            return
        self.select(then_select)
        self.table.selected.emit(self.table.selected_rows())

    def _add(self) -> None:
        self._change(self.add.text(), lambda model: self.grown(model, 1), [len(self.table.table.rows)])

    def _remove(self) -> None:
        chosen = self.table.selected_rows()
        order = [row for row in range(len(self.table.table.rows)) if row not in chosen]
        self._change(self.tr("Remove from {}").format(self.title), lambda model: self.kept(model, order), [])

    def _move(self, by: int) -> None:
        chosen, order = self.table.selected_rows(), list(range(len(self.table.table.rows)))
        for row in chosen[::-by]:
            order[row], order[row + by] = order[row + by], order[row]
        moved = [row + by for row in chosen]
        self._change(self.tr("Reorder {}").format(self.title), lambda model: self.kept(model, order), moved)

    def _enter(self, entries: Sequence[Edit]) -> None:
        model = self._tab.model
        if (more := max(row for row, _, _ in entries) + 1 - len(self._rows(model))) > 0:
            model = self.grown(model, more)
        rows = self._rows(model)
        for row, column, cell in entries:
            rows[row] = rows[row].replace(**(self.read(column, cell) if column else {"name": cell.text}))
        self._tab.edit(model.replace(**{self._field: rows}), self.tr("Edit {}").format(self.title))


def tool_button(shown: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setDefaultAction(shown)
    return button


def insert_button(table: TableView, place: int, button: QWidget) -> None:
    """Into a table's footer, where the Tab key reaches it in the order that it is seen."""
    table.footer.insertWidget(place, button)
    before = table.footer.itemAt(place - 1) if place else None
    QWidget.setTabOrder((before.widget() if before else None) or table.view, button)


class ItemList(Roster):
    def __init__(self, tab: Tab[Assessment]) -> None:
        title, add = (
            QCoreApplication.translate("Roster", "Items"),
            QCoreApplication.translate("Roster", "Add item"),
        )
        super().__init__(tab, "items", title, add, (0, 1))
        view = self.table.view
        view.setWordWrap(True)
        view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit)
        view.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._fitting.start()
        return False

    def show_model(self, model: Assessment) -> None:
        before = self.table.table
        super().show_model(model)
        if self.table.table is not before:
            self._fit()

    def _fit(self) -> None:
        """Descriptions wrap in the room that the names leave."""
        view, described = self.table.view, any(row[1] for row in self.table.table.rows)
        room, measure = view.viewport().width(), view.fontMetrics().horizontalAdvance
        longest = max((measure(str(row[0])) for row in self.table.table.rows), default=0) + 14
        names = min(max(longest, 56), int(room * (0.45 if described else 0.65)))
        view.setColumnWidth(0, names)
        view.setColumnWidth(1, room - names)
        view.resizeRowsToContents()

    def describe(self, model: Assessment) -> Table:
        columns = [
            Column(self.tr("Name"), tip=self.tr("A short name; double-click to change it")),
            Column(self.tr("Description"), tip=self.tr("Shown with each question about this item")),
        ]
        return Table(self.title, columns, [[item.name, item.description] for item in model.items])

    def grown(self, model: Assessment, count: int) -> Assessment:
        return edits.new_item(model, count)

    def read(self, column: int, cell: Cell) -> dict[str, object]:
        return {"description": cell.text}

    def kept(self, model: Assessment, order: Sequence[int]) -> Assessment:
        return edits.keep_items(model, order)


class PeopleList(Roster):
    """People with weights, and how much each has answered."""

    def __init__(
        self,
        tab: Tab[Assessment],
        field: str,
        title: str,
        add_text: str,
        new: Callable[[Assessment], Assessment],
    ) -> None:
        super().__init__(tab, field, title, add_text, (0, 1))
        self._new = new
        self.heading.hide()  # its page tab names it

    def describe(self, model: Assessment) -> Table:
        columns = [
            Column(self.tr("Name"), tip=self.tr("Double-click to change it")),
            Column(self.tr("Weight"), tip=self.tr("Relative to the others; 0 leaves this person out")),
            Column(self.tr("Done"), tip=self.tr("How many questions this person has answered")),
        ]
        total = model.pair_count if self._field == "experts" else len(model.items)
        rows = [
            [each.name, each.weight, self.tr("{} of {}").format(each.answered, total)]
            for each in self._rows(model)
        ]
        return Table(self.title, columns, rows)

    def grown(self, model: Assessment, count: int) -> Assessment:
        for _ in range(count):
            model = self._new(model)
        return model

    def read(self, column: int, cell: Cell) -> dict[str, object]:
        return {"weight": cell.number(WEIGHT)}

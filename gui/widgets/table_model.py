"""A result's `Table` as a sortable Qt model."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor

from relibench.domain.numbers import Probability, format_exact
from relibench.domain.results import Table, Value
from relibench.gui.widgets.text import markup
from relibench.gui.widgets.theme import theme

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
# Qt asks for several roles of every visible cell on each repaint; plain integers compare fastest.
_DISPLAY, _EDIT, _TIP, _ALIGN, _CHECK, _INK, _SHADE = (
    int(role)
    for role in (
        Qt.ItemDataRole.DisplayRole,
        Qt.ItemDataRole.EditRole,
        Qt.ItemDataRole.ToolTipRole,
        Qt.ItemDataRole.TextAlignmentRole,
        Qt.ItemDataRole.CheckStateRole,
        Qt.ItemDataRole.ForegroundRole,
        Qt.ItemDataRole.BackgroundRole,
    )
)
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


def _exact(value: Value) -> str:
    if isinstance(value, Probability):
        return value.text(15)
    return "" if value is None else format_exact(value) if isinstance(value, float) else str(value)


def _sort_key(value: Value) -> tuple[Any, ...]:
    if isinstance(value, Probability):
        return 0, value.value, -value.complement
    if isinstance(value, str):
        # "Link 9" comes before "Link 10".
        return 1, [
            part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", value.casefold())
        ]
    return (2,) if value is None or math.isnan(value) else (0, value, 0)


class TableModel(QAbstractTableModel):
    """`order[i]` is the table's row that is shown in place i."""

    entered = Signal(int, int, str)

    def __init__(self) -> None:
        super().__init__()
        self.table = Table("", (), ())
        self.order: list[int] = []
        self.editable: Collection[int] = ()
        self.refused = False
        """Whether the last entry was not taken."""
        self._sorting = (-1, False)

    def set_table(self, table: Table) -> None:
        """If the shape is the same, or an input gains a row, the selection and any editor stay."""
        count, same_columns = len(self.order), list(table.columns) == list(self.table.columns)
        if self.editable and same_columns and len(table.rows) == count + 1:
            # A reset would drop the editor in which the row was typed, and with it Enter's move.
            self.beginInsertRows(_ROOT, count, count)
            self.table, self.order = table, [*self.order, count]
            self.endInsertRows()
        if (len(table.rows), len(table.columns)) != (len(self.order), len(self.table.columns)):
            self.beginResetModel()
            self.table = table
            self.order = self._sorted()
            self.endResetModel()
            return
        self.table = table
        self._reorder()
        if table.columns:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(table.columns) - 1)
            if table.rows:
                self.dataChanged.emit(
                    self.index(0, 0), self.index(len(table.rows) - 1, len(table.columns) - 1)
                )

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self._reorder()

    def _sorted(self) -> list[int]:
        (column, descending), rows = self._sorting, self.table.rows
        if not 0 <= column < len(self.table.columns):
            return list(range(len(rows)))
        order = sorted(range(len(rows)), key=lambda row: _sort_key(rows[row][column]), reverse=descending)
        return sorted(order, key=lambda row: rows[row][column] is None)

    def _reorder(self) -> None:
        order = self._sorted()
        if order == self.order:
            return
        self.layoutAboutToBeChanged.emit()
        place = {row: position for position, row in enumerate(order)}
        held = self.persistentIndexList()
        moved = [self.index(place[self.order[index.row()]], index.column()) for index in held]
        self.order = order
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self.table.columns):
            return None
        column = self.table.columns[section]
        return (
            column.heading
            if role == _DISPLAY
            else markup(column.tip or column.heading)
            if role == _TIP
            else None
        )

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if not index.isValid():
            return None
        row, column = self.order[index.row()], index.column()
        value = self.table.rows[row][column]
        box = isinstance(value, bool) and column in self.editable
        if role == _DISPLAY:
            return "" if box else self.table.columns[column].text(value)
        if role == _ALIGN:
            return None if isinstance(value, str | bool) else _RIGHT
        if role == _CHECK and box:
            return Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
        if role in (_INK, _SHADE):
            tone = self.table.tone(row, column)
            if tone == "neutral":
                return None
            colour = theme().colours.tone(tone)
            return QColor(colour) if role == _INK else theme().colours.tint(colour, 0.1)
        if role == _TIP and not isinstance(value, bool):
            return markup(_exact(value))
        return _exact(value) if role == _EDIT else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        if index.column() not in self.editable:
            return _PLAIN
        box = isinstance(self.table.rows[self.order[index.row()]][index.column()], bool)
        return _PLAIN | (Qt.ItemFlag.ItemIsUserCheckable if box else Qt.ItemFlag.ItemIsEditable)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _CHECK:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        elif value == self.data(index, _EDIT):
            self.refused = False
            return False
        self.entered.emit(self.order[index.row()], index.column(), str(value).strip())
        return True

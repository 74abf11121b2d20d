"""The grid of a table: columns that fit and stay put, numbers that are never cut, and Enter that moves on."""

from __future__ import annotations

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from relibench.gui.widgets.table_model import Index, TableModel
from relibench.gui.widgets.text import PAIR, elided

_WIDEST_TEXT = 800
_NARROWEST_TEXT = "Annapolis Junction South 1"  # a name of this length stays whole
_PADDING = 14


class _WholeNumbers(QStyledItemDelegate):
    """2.78e-11 must not read as 2.78, so a number that the view's edge would cut shows as dots."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if option.displayAlignment & Qt.AlignmentFlag.AlignRight and isinstance(
            grid := self.parent(), TableGrid
        ):
            left, width = grid.columnViewportPosition(index.column()), grid.columnWidth(index.column())
            if left + width > grid.viewport().width() + 3:
                option.text, option.displayAlignment = "…", Qt.AlignmentFlag.AlignVCenter
            elif left + width < option.fontMetrics.horizontalAdvance(option.text) + 4:
                option.text = "…"
        elif PAIR in option.text:
            option.text = elided(option.text, option.fontMetrics, option.rect.width() - 8)


class TableGrid(QTableView):
    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.cells = model
        self._natural: dict[int, tuple[int, int]] = {}
        """For each column, the width that it would like and the least that it can take."""
        self._fitting = self._sized_by_hand = False
        model.setParent(self)
        self.setModel(model)
        self.setItemDelegate(_WholeNumbers(self))
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        # A header that sees the selection asks about every selected cell each time it is painted.
        header.setSelectionModel(QItemSelectionModel(model, self))
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sectionResized.connect(self._note_resize)
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())
        self.verticalScrollBar().valueChanged.connect(lambda: self._widen_for_numbers())

    def fit_columns(self, afresh: bool) -> None:
        """Unless `afresh`, columns stay as they are, but for one whose numbers no longer fit."""
        table, metrics = self.cells.table, self.fontMetrics()
        if afresh:
            # Measuring the strings is many times quicker than asking Qt for every cell's size hint.
            rows = table.rows[:: max(1, len(table.rows) * len(table.columns) // 1500)]
            self._natural, self._sized_by_hand = {}, False
            for index, column in enumerate(table.columns):
                longest = sorted((column.text(row[index]) for row in rows), key=len)[-3:]
                cells = max(map(metrics.horizontalAdvance, longest), default=0) + _PADDING
                heading = metrics.horizontalAdvance(column.heading) + 24
                wordy = any(isinstance(row[index], str) for row in rows)
                if index in self.cells.editable:  # room for what may be typed
                    cells = max(cells, metrics.horizontalAdvance("0.00000000") + _PADDING)
                least = min(cells, metrics.horizontalAdvance(_NARROWEST_TEXT) + _PADDING) if wordy else cells
                self._natural[index] = max(min(cells, _WIDEST_TEXT), least, heading), max(least, heading)
            self._share_width()
        self._widen_for_numbers()

    def _share_width(self) -> None:
        """Long texts give way, so that the numbers after them stay in view."""
        liked, least = (sum(pair[side] for pair in self._natural.values()) for side in (0, 1))
        share = min(max((self.viewport().width() - least) / max(liked - least, 1), 0), 1)
        for index, (widest, narrowest) in self._natural.items():
            self._set_width(index, int(narrowest + share * (widest - narrowest)))

    def _widen_for_numbers(self) -> None:
        table, top = self.cells.table, max(self.rowAt(0), 0)
        rows = [table.rows[row] for row in self.cells.order[top : top + self.height() // 16 + 2]]
        for index, column in enumerate(table.columns):
            numbers = (column.text(row[index]) for row in rows if not isinstance(row[index], str))
            needed = self.fontMetrics().horizontalAdvance(max(numbers, key=len, default="")) + _PADDING - 4
            if needed > self.columnWidth(index):
                self._natural[index] = needed + 4, needed + 4
                self._set_width(index, needed + 4)

    def _set_width(self, index: int, width: int) -> None:
        self._fitting = True
        self.setColumnWidth(index, width)
        self._fitting = False

    def _note_resize(self) -> None:
        self._sized_by_hand |= not self._fitting and self.horizontalHeader().underMouse()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if not self._sized_by_hand and self.width() != self.property("fitted width"):
            self.setProperty("fitted width", self.width())  # a scroll bar that appears must move nothing
            self._share_width()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if (
            is_enter
            and self.state() != QTableView.State.EditingState
            and self.currentIndex().column() in self.cells.editable
        ):
            self._move_on()
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and not self.cells.refused:
            self._move_on()

    def _move_on(self) -> None:
        """Down; and in the last row, to the right."""
        row, column = self.currentIndex().row(), self.currentIndex().column()
        later = [each for each in sorted(self.cells.editable) if column < each < self.cells.columnCount()]
        if 0 <= row < self.cells.rowCount() - 1:
            self.setCurrentIndex(self.cells.index(row + 1, column))
        elif later:
            self.setCurrentIndex(self.cells.index(row, later[0]))

"""The table widget: it sorts, copies and exports, and can take edits and pasted cells."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby, product

from PySide6.QtCore import QCoreApplication, QItemSelection, QItemSelectionModel, QLocale, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QHBoxLayout, QTableView, QToolButton, QVBoxLayout, QWidget

from relibench.domain.errors import InputError
from relibench.domain.results import Table
from relibench.domain.tables import Cell, parse_table, table_text, write_table
from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.file_dialogs import save_as
from relibench.gui.widgets.stale import may_export
from relibench.gui.widgets.table_model import TableModel
from relibench.gui.widgets.text import Label

Edit = tuple[int, int, Cell]
"""A row and column of the table as it was given (whatever the sorting), and what was entered there."""

_WIDEST_COLUMN = 320


def export_table(view: QWidget, table: Table) -> None:
    """Ask where, and write the table as CSV or XLSX."""
    if may_export(view):
        title = QCoreApplication.translate("Table", "Export table")
        save_as(
            view, title, {"CSV": [".csv"], "Excel": [".xlsx"]}, table.title, lambda p: write_table(table, p)
        )


class TableView(QWidget):
    """Shows a `Table`. All row numbers in its interface are the table's own, whatever the sorting.

    With `on_edit`, the `editable` columns take typing and pasting. An entry goes to all selected rows
    of its column; pasted rows may run past the end of the table if it `grows`. The handler gets all the
    cells of one action at once, and its `InputError` is shown beneath the table.
    """

    selected = Signal(list)
    """The user has changed which rows are selected."""
    activated = Signal(int)

    def __init__(
        self,
        *,
        editable: Collection[int] = (),
        on_edit: Callable[[Sequence[Edit]], object] | None = None,
        grows: bool = False,
        sortable: bool = True,
    ) -> None:
        super().__init__()
        self._on_edit, self._grows, self._quiet = on_edit, grows, False
        self.model = TableModel()
        self.model.editable = editable
        self.model.entered.connect(self._enter)
        self.view = view = QTableView()
        self.model.setParent(view)
        view.setModel(self.model)
        view.setAlternatingRowColors(True)
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = view.horizontalHeader()
        header.setResizeContentsPrecision(30)
        header.setHighlightSections(False)
        # A header that sees the selection asks about every selected cell each time it is painted.
        header.setSelectionModel(QItemSelectionModel(self.model, view))
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        view.setSortingEnabled(sortable)
        view.selectionModel().selectionChanged.connect(self._announce)
        view.activated.connect(lambda index: self.activated.emit(self.model.order[index.row()]))
        self.setFocusProxy(view)

        keys = QKeySequence.StandardKey
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(view, self.tr("Copy"), self.copy, icon="content-copy", shortcut=keys.Copy, local=True)
        if on_edit is not None:
            action(view, self.tr("Paste"), self.paste, icon="content-paste", shortcut=keys.Paste, local=True)
        copy_all = action(view, self.tr("Copy table with headings"), self.copy_all, icon="content-copy")
        export = action(view, self.tr("Export table…"), self.export, icon="table-arrow-right")

        self.note = Label(muted=True)
        self.problem = Label(tone="bad")
        self.footer = QHBoxLayout()
        """Holds the note and the buttons; a tab may insert its own."""
        self.footer.addWidget(self.note, 1)
        for each in (copy_all, export):
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(each)
            self.footer.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(view, 1)
        layout.addWidget(self.problem)
        layout.addLayout(self.footer)
        self.problem.hide()

    @property
    def table(self) -> Table:
        return self.model.table

    def add_buttons(self, *actions: QAction) -> None:
        """Beneath the table, and in its menu."""
        self.footer.insertWidget(0, tool_bar(actions, labelled=True))
        self.view.addActions(actions)

    def show_table(self, table: Table) -> None:
        """Replace the content, keeping the sorting and scrolling."""
        renamed = list(table.columns) != list(self.table.columns)
        scroll = self.view.verticalScrollBar().value()
        reshaped = self.model.set_table(table)
        self.view.verticalScrollBar().setValue(scroll)
        self.view.setAccessibleName(table.title)
        self.note.setText(table.note)
        self.problem.say("")
        if self.isVisible() or reshaped or renamed:
            self._fit_columns(shrink=renamed)

    def _fit_columns(self, shrink: bool) -> None:
        # Measuring the strings is many times quicker than asking Qt for every cell's size hint.
        metrics, rows = self.view.fontMetrics(), self.table.rows
        step = max(1, len(rows) * len(self.table.columns) // 1500)
        for index, column in enumerate(self.table.columns):
            longest = sorted((column.text(row[index]) for row in rows[::step]), key=len)[-3:]
            cells = min(max(map(metrics.horizontalAdvance, longest), default=0) + 14, _WIDEST_COLUMN)
            width = max(cells, metrics.horizontalAdvance(column.heading) + 24)
            self.view.setColumnWidth(index, width if shrink else max(width, self.view.columnWidth(index)))

    def showEvent(self, event: object) -> None:
        self._fit_columns(shrink=False)

    def selected_rows(self) -> list[int]:
        selection = self.view.selectionModel().selection()
        ranges = map(selection.at, range(selection.count()))
        return sorted(
            {self.model.order[row] for span in ranges for row in range(span.top(), span.bottom() + 1)}
        )

    def select_rows(self, rows: Iterable[int]) -> None:
        """Select whole rows and bring the first into view, without emitting `selected`."""
        wanted = set(rows)
        if wanted == set(self.selected_rows()):
            return
        places = [place for place, row in enumerate(self.model.order) if row in wanted]
        selection, last = QItemSelection(), self.model.columnCount() - 1
        for _, run in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
            span = [place for _, place in run]
            selection.select(self.model.index(span[0], 0), self.model.index(span[-1], last))
        self._quiet = True
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._quiet = False
        if places:
            self.view.scrollTo(self.model.index(places[0], max(self.view.columnAt(0), 0)))

    def _announce(self) -> None:
        if not self._quiet:
            self.selected.emit(self.selected_rows())

    def _selection(self) -> list[tuple[int, int]]:
        selection = self.view.selectionModel().selection()
        cells: set[tuple[int, int]] = set()
        for span in map(selection.at, range(selection.count())):
            cells.update(product(range(span.top(), span.bottom() + 1), range(span.left(), span.right() + 1)))
        return sorted(cells)

    def _part(self, places: Iterable[int], columns: Sequence[int]) -> Table:
        rows = [[self.table.rows[self.model.order[place]][column] for column in columns] for place in places]
        return dataclasses.replace(self.table, columns=[self.table.columns[c] for c in columns], rows=rows)

    def _shown(self) -> Table:
        return self._part(range(self.model.rowCount()), range(self.model.columnCount()))

    def copy(self) -> None:
        if cells := self._selection():
            places, columns = (sorted(set(axis)) for axis in zip(*cells, strict=True))
            self._copy(self._part(places, columns), headings=False)

    def copy_all(self) -> None:
        self._copy(self._shown(), headings=True)

    def _copy(self, table: Table, headings: bool) -> None:
        if may_export(self):
            mark = "," if QLocale().decimalPoint() == "," else "."
            QApplication.clipboard().setText(
                table_text(table, headings=headings, decimal_mark=mark, complements=headings)
            )

    def export(self) -> None:
        export_table(self, self._shown())

    def paste(self) -> None:
        try:
            self._apply(self._pasted(QApplication.clipboard().text()))
        except InputError as error:
            self.problem.say(str(error))

    def _pasted(self, text: str) -> list[Edit]:
        cells, order = self._selection(), self.model.order
        top, left = cells[0] if cells else (len(order) if self._grows else 0, 0)
        # Without a tab, the text is one column copied from a spreadsheet, commas and all.
        rows = parse_table(text, separator="\t").rows
        if len(rows) == len(rows[0]) == 1 and cells:
            edits = [(order[place], column, rows[0][0]) for place, column in cells]
        else:
            headings = [column.heading for column in self.table.columns[left:]]
            skipped = int([cell.text for cell in rows[0]] == headings[: len(rows[0])])
            edits = []
            for cell in (cell for row in rows[skipped:] for cell in row):
                place, column = top + cell.row - 1 - skipped, left + cell.column - 1
                if column >= len(self.table.columns) or (place >= len(order) and not self._grows):
                    raise cell.error(self.tr("this falls outside the table; nothing was pasted"))
                edits.append((order[place] if place < len(order) else place, column, cell))
        edits = [edit for edit in edits if edit[1] in self.model.editable]
        if not edits:
            raise InputError(self.tr("These columns cannot be edited."))
        return edits

    def _enter(self, row: int, column: int, text: str) -> None:
        rows = [self.model.order[place] for place, each in self._selection() if each == column]
        rows = rows if row in rows else [row]
        try:
            self._apply([(each, column, Cell(text, "", each + 1, column + 1)) for each in rows])
        except InputError as error:
            self.problem.say(f"{self.table.columns[column].title}: {error.cause}")

    def _apply(self, edits: Sequence[Edit]) -> None:
        self.problem.say("")
        if self._on_edit is not None:
            self._on_edit(edits)

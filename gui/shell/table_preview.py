"""A table as it will be imported, where its block, columns, units and assumptions can be changed."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Sequence
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from relibench.domain.account import UNUSED, Choices, Imported, Ledger, Use
from relibench.domain.errors import InputError
from relibench.domain.headings import Vocabulary
from relibench.domain.model import Model
from relibench.domain.progress import Progress
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid
from relibench.domain.tables.sheet import Block, column_letters
from relibench.gui.shell.account_view import AccountView, import_buttons
from relibench.gui.shell.jobs import Job, Jobs
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.layout import column, row
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import theme

M = TypeVar("M", bound=Model)

_FIRST_ROWS, _LAST_ROWS, _COLUMNS = 60, 12, 60


class TablePreview(QDialog, Generic[M]):
    """Each change runs the real import in the background, so what is shown is that import's own account."""

    def __init__(
        self,
        parent: QWidget,
        grid: Grid,
        kinds: Sequence[TableKind[M]],
        kind: TableKind[M],
        model: M,
        jobs: Jobs,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Import {}").format(grid.source))
        self.resize(860, 520)
        self._grid, self._kinds, self._model, self._jobs = grid, list(kinds), model, jobs
        self._glance = grid.glance(_FIRST_ROWS, _LAST_ROWS)
        self._assigned: dict[int, str] = {}
        """By a column's number, the role that the user gave it, with any unit."""
        self._first_row: int | None = None
        self._job: Job | None = None
        self.trial: Imported[M] | None = None
        """What the import gives with the present choices, once that is known."""
        self.sheet_box, self.kind_box = ComboBox(), ComboBox()
        self.sheet_box.addItems(grid.sheets)
        self.sheet_box.setToolTip(self.tr("The workbook's sheet to import"))
        self.kind_box.addItems([each.title for each in kinds])
        self.kind_box.setCurrentIndex(self._kinds.index(kind))
        self.kind_box.setToolTip(self.tr("What the table holds"))
        self.first_row = QSpinBox(minimum=1, maximum=grid.rows[-1][0].row)
        self.first_row.setToolTip(self.tr("The headings are in the row before it; all above is left out"))
        self.block = QLineEdit(placeholderText=self.tr("all"))
        self.block.setToolTip(self.tr("Read only this block, such as B3:F20, with its headings"))
        self.crop = QPushButton(self.tr("Crop to the selection"), autoDefault=False)
        self.crop.setEnabled(False)
        self.choices: list[ComboBox] = []
        self.units: list[ComboBox] = []
        self.table, self.account, self.problem = self._build_table(), AccountView(), Label(tone="bad")
        self.buttons = import_buttons(self)
        self._lay_out()
        self.sheet_box.currentIndexChanged.connect(self.reject)
        self.kind_box.currentIndexChanged.connect(self._start_again)
        self.first_row.valueChanged.connect(self._start_at)
        self.block.editingFinished.connect(lambda: self._start_again() if self.block.isModified() else None)
        self.crop.clicked.connect(self._crop)
        self.table.itemSelectionChanged.connect(
            lambda: self.crop.setEnabled(len(self.table.selectedItems()) > 1)
        )
        self.account.switched.connect(self._try)
        self.finished.connect(self._stop)
        self._start_again()

    @property
    def kind(self) -> TableKind[M]:
        return self._kinds[self.kind_box.currentIndex()]

    @property
    def other_sheet(self) -> str | None:
        """The sheet that the user wants instead. Choosing one closes the dialog, as it must be read first."""
        return self.sheet_box.currentText() if self.sheet_box.currentIndex() > 0 else None

    def chosen(self) -> Choices:
        return dataclasses.replace(
            self._grid.ledger.choices,
            block=self.block.text().strip(),
            columns=[(role, f"#{number}") for number, role in self._assigned.items()],
            first_row=self._first_row,
            switches=dict(self.account.chosen),
        )

    def _lay_out(self) -> None:
        self._fields = QFormLayout()
        self._fields.addRow(self.tr("&Sheet"), self.sheet_box)
        self._fields.setRowVisible(self.sheet_box, len(self._grid.sheets) > 1)
        self._fields.addRow(self.tr("&Read as"), self.kind_box)
        self._fields.addRow(self.tr("Cells"), row(self.block, self.crop, grow=self.block))
        self._fields.addRow(self.tr("&Data starts in row"), self.first_row)
        rows = self._grid.rows
        size = self.tr("{:,} rows and {:,} columns. Grey cells are not used.").format(len(rows), len(rows[0]))
        if len(rows) > len(self._glance.rows) or len(rows[0]) > _COLUMNS:
            size += self.tr(" Not all are shown.")
        layout = QVBoxLayout(self)
        layout.addLayout(self._fields)
        for widget in (self.table, Label(size, muted=True), self.account, self.problem, self.buttons):
            layout.addWidget(widget, int(widget is self.table))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setDefault(True)

    def _build_table(self) -> QTableWidget:
        rows = [each[:_COLUMNS] for each in self._glance.rows]
        self._numbers = [cell.column for cell in rows[0]]
        table = QTableWidget(len(rows) + 1, len(rows[0]))
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.ContiguousSelection)
        table.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.setVerticalHeaderLabels([self.tr("Use as"), *(str(each[0].row) for each in rows)])
        table.setHorizontalHeaderLabels([*map(column_letters, self._numbers)])
        table.horizontalHeader().setDefaultSectionSize(144)
        for place, cells in enumerate(rows, 1):
            for position, cell in enumerate(cells):
                table.setItem(place, position, QTableWidgetItem(cell.text[:200]))
        for position in range(len(rows[0])):
            role, unit = ComboBox(), ComboBox()
            role.setToolTip(self.tr("What this column holds"))
            unit.setToolTip(self.tr("The unit of its numbers"))
            role.activated.connect(partial(self._assign, position, False))
            unit.activated.connect(partial(self._assign, position, True))
            self.choices.append(role)
            self.units.append(unit)
            table.setCellWidget(0, position, column(role, unit))
        table.setRowHeight(0, 2 * self.choices[0].sizeHint().height() + 6)
        return table

    def _start_again(self) -> None:
        self._assigned, self._first_row = {}, None
        self.block.setModified(False)
        self.table.setRowHidden(0, not self.kind.columns)
        self._fields.setRowVisible(self.first_row, bool(self.kind.columns))
        self._try()

    def _start_at(self, number: int) -> None:
        self._first_row = number
        self._try()

    def _crop(self) -> None:
        items, rows = self.table.selectedItems(), self._glance.rows
        cells = [rows[item.row() - 1][item.column()] for item in items]
        down, across = [cell.row for cell in cells], [cell.column for cell in cells]
        self.block.setText(str(Block(min(down), min(across), max(down), max(across))))
        self.table.clearSelection()
        self._start_again()

    def _assign(self, position: int, with_unit: bool, index: int) -> None:
        role, number = self.choices[position].currentData(), self._numbers[position]
        unit = self.units[position].currentData() if with_unit else ""
        self._assigned[number] = f"{role} ({unit})" if unit else role or UNUSED
        self._try()

    def _try(self) -> None:
        """Show at once what the headings say, and then what the whole import does."""
        self._stop()
        kind, choices, self.trial = self.kind, self.chosen(), None
        try:
            glance = self._glance.chosen(choices)
        except InputError as error:
            self.problem.say(error.cause)
        else:
            with contextlib.suppress(InputError):
                glance.records(
                    kind.columns, kind.required if glance.header(kind.columns, kind.required) else ()
                )
            self._show(glance.ledger, glance.first_data_row(), "")

        def work(progress: Progress) -> tuple[Grid, Imported[M] | str]:
            grid = self._grid.chosen(choices)
            try:
                return grid, kind.read(self._model, grid, progress)
            except InputError as error:
                return grid, str(error)

        job = Job(self.windowTitle(), work, self._tried, lambda error: self.problem.say(str(error)))
        self._job = self._jobs.start(job, self._job)

    def _stop(self) -> None:
        if self._job is not None:
            self._jobs.cancel(self._job)

    def _tried(self, outcome: tuple[Grid, Imported[M] | str]) -> None:
        grid, result = outcome
        if isinstance(result, Imported):
            self.trial = result
        elif not grid.ledger.account().columns:  # the headings' own reading says more
            self.problem.say(self.problem.text() or result)
            return
        self._show(grid.ledger, grid.first_data_row(), result if isinstance(result, str) else "")

    def _show(self, ledger: Ledger, first_row: int, problem: str) -> None:
        account, roles = ledger.account(), Vocabulary(self.kind.columns).roles
        uses = {use.number: use for use in account.columns}
        for number, role_box, unit_box in zip(self._numbers, self.choices, self.units, strict=True):
            use = uses.get(number, Use(column=""))
            _fill(role_box, {"": self.tr("(not used)"), **{role: role for role in roles}}, use.role)
            quantity = roles[use.role].quantity if use.role in roles else None
            units = {s: self.tr("no unit") if s == "1" else s for s in (quantity.symbols if quantity else ())}
            if use.doubtful and use.unit:
                units[use.unit] = self.tr("{} (assumed)").format(use.unit)
            _fill(unit_box, units, use.unit or ("1" if "1" in units else ""))
            unit_box.setVisible(len(units) > 1)
        self.account.show_accounts(self.trial.accounts if self.trial and self.trial.accounts else [account])
        with QSignalBlocker(self.first_row):
            self.first_row.setValue(
                self._first_row or (ledger.rows[0] if uses and ledger.rows else first_row)
            )
        missing = [name for name in self.kind.required if name not in {use.role for use in account.columns}]
        if missing and self.trial is None:
            problem = self.tr("Choose the column that holds “{}”.").format(missing[0])
        self.problem.say(problem)
        self._grey(ledger, uses)

    def _grey(self, ledger: Ledger, uses: dict[int, Use]) -> None:
        colours = theme().colours
        inks = {True: QColor(colours.foreground), False: colours.tint(colours.foreground, 0.4)}
        for place, cells in enumerate(self._glance.rows, 1):
            for position, cell in enumerate(cells[:_COLUMNS]):
                use = uses.get(cell.column)
                used = ledger.has_read(cell.row, cell.column) and (not uses or bool(use and use.role))
                if (item := self.table.item(place, position)) is not None:
                    item.setForeground(inks[used])


def _fill(box: ComboBox, options: dict[str, str], current: str) -> None:
    """Leaves the box alone if nothing changes, as its list may be open."""
    options = options if current in options else {current: current, **options}
    if [box.itemText(index) for index in range(box.count())] != list(options.values()):
        box.clear()
        for key, text in options.items():
            box.addItem(text, key)
    if not box.view().isVisible():
        box.setCurrentIndex(box.findData(current))

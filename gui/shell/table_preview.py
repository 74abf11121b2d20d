"""A look at a table before it is imported, where its columns can be reassigned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from relibench.domain.model import Model
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import theme

M = TypeVar("M", bound=Model)

_ROWS = 60
_COLUMNS = 60


class TablePreview(QDialog, Generic[M]):
    def __init__(
        self, parent: QWidget, grid: Grid, kinds: Sequence[TableKind[M]], kind: TableKind[M]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Import {}").format(grid.source))
        self.resize(760, 500)
        self._grid, self._kinds = grid, list(kinds)
        self.kind_box = ComboBox()
        self.kind_box.addItems([each.title for each in kinds])
        self.kind_box.setCurrentIndex(self._kinds.index(kind))
        self.kind_box.setToolTip(self.tr("What the table holds"))
        self.first_row = QSpinBox(minimum=1, maximum=grid.rows[-1][0].row)
        self.first_row.setToolTip(self.tr("Titles and headings above this row are left out"))
        self.choices: list[ComboBox] = []
        self.table = self._build_table()
        self.problem = Label(tone="bad")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._import = self.buttons.addButton(self.tr("Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._fields = QFormLayout()
        self.sheet_box = ComboBox()
        self.sheet_box.addItems(grid.sheets)
        self.sheet_box.setToolTip(self.tr("The workbook's sheet to import"))
        self.sheet_box.currentIndexChanged.connect(self.reject)
        self._fields.addRow(self.tr("&Sheet"), self.sheet_box)
        self._fields.setRowVisible(self.sheet_box, len(grid.sheets) > 1)
        self._fields.addRow(self.tr("&Read as"), self.kind_box)
        self._fields.addRow(self.tr("&Data starts in row"), self.first_row)
        size = self.tr("{} rows and {} columns.").format(len(grid.rows), len(grid.rows[0]))
        if len(grid.rows) > _ROWS or len(grid.rows[0]) > _COLUMNS:
            size += self.tr(" Only the first are shown.")
        layout = QVBoxLayout(self)
        layout.addLayout(self._fields)
        layout.addWidget(self.table, 1)
        layout.addWidget(Label(" ".join([size, *grid.notes]), muted=True))
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)
        self._import.setDefault(True)  # only once it is in the dialog
        self._guessed: tuple[object, ...] = ()
        self._guess()
        self.kind_box.currentIndexChanged.connect(self._guess)
        self.first_row.valueChanged.connect(self._review)

    @property
    def kind(self) -> TableKind[M]:
        return self._kinds[self.kind_box.currentIndex()]

    @property
    def other_sheet(self) -> str | None:
        """The sheet that the user wants instead. Choosing one closes the dialog, as it must be read first."""
        return self.sheet_box.currentText() if self.sheet_box.currentIndex() > 0 else None

    @property
    def changed(self) -> bool:
        """Whether the user has overruled what the importer would do by itself."""
        return self._state() != self._guessed

    def assigned(self) -> Grid:
        """The table with the chosen names for its headings."""
        if not self.kind.columns:
            return self._grid
        names = [box.currentData() for box in self.choices] + [""] * (
            len(self._grid.rows[0]) - len(self.choices)
        )
        headings = [name or f"unused {number}" for number, name in enumerate(names, 1)]
        return self._grid.reassigned(self.first_row.value(), headings)

    def _state(self) -> tuple[object, ...]:
        return (
            self.kind_box.currentIndex(),
            self.first_row.value(),
            *(box.currentData() for box in self.choices),
        )

    def _build_table(self) -> QTableWidget:
        rows = [row[:_COLUMNS] for row in self._grid.rows[:_ROWS]]
        table = QTableWidget(len(rows) + 1, len(rows[0]))
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.setVerticalHeaderLabels([self.tr("Use as"), *(str(row[0].row) for row in rows)])
        table.setHorizontalHeaderLabels([str(cell.column) for cell in rows[0]])
        table.horizontalHeader().setDefaultSectionSize(130)
        for place, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                table.setItem(place, column, QTableWidgetItem(cell.text[:200]))
        for column in range(len(rows[0])):
            box = ComboBox()
            box.setToolTip(self.tr("What this column holds"))
            box.activated.connect(self._review)
            self.choices.append(box)
            table.setCellWidget(0, column, box)
        return table

    def _guess(self) -> None:
        grid, kind = self._grid, self.kind
        header = grid.header(kind.columns, kind.required) or grid.header(kind.columns, ())
        names = grid.names_in(header, kind.columns) if header else [""] * len(self.choices)
        for box, name in zip(self.choices, names, strict=False):
            box.clear()
            box.addItem(self.tr("(not used)"), "")
            for each in kind.columns:
                box.addItem(each, each)
            box.setCurrentIndex(box.findData(name))
        self.first_row.setValue(header[0].row + 1 if header else grid.first_data_row())
        self.table.setRowHidden(0, not kind.columns)
        self._fields.setRowVisible(self.first_row, bool(kind.columns))
        self._guessed = self._guessed or self._state()
        self._review()

    def _review(self) -> None:
        names = [box.currentData() for box in self.choices]
        twice = sorted({name for name in names if name and names.count(name) > 1})
        missing = [name for name in self.kind.required if name not in names]
        problem = ""
        if twice:
            problem = self.tr("Only one column can be “{}”.").format(twice[0])
        elif missing:
            problem = self.tr("Choose the column that holds “{}”.").format(missing[0])
        self.problem.say(problem)
        # Left alone, the importer may know a layout without headings, and else says what is wrong.
        self._import.setEnabled(not problem or not self.changed)
        colours = theme().colours
        for place, row in enumerate(self._grid.rows[:_ROWS], 1):
            for column, name in enumerate(names):
                used = not self.kind.columns or (name and row[0].row >= self.first_row.value())
                if (item := self.table.item(place, column)) is not None:
                    item.setForeground(
                        QColor(colours.foreground) if used else colours.tint(colours.foreground, 0.5)
                    )

"""The grid of judgements: shaded by strength, with the doubtful ones marked."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from relibench.domain.judgement.methods.consistency import Review
from relibench.domain.judgement.model import Expert, Item
from relibench.domain.judgement.model.edits import Pair
from relibench.domain.judgement.model.scale import TOP_STEP, judgement_text, middle, step_of
from relibench.domain.judgement.reports.consistency import consistency_tone
from relibench.domain.numbers import format_number
from relibench.gui.judgement.canvas.phrases import comparison_words
from relibench.gui.widgets.fields import LineEdit
from relibench.gui.widgets.table_model import Index
from relibench.gui.widgets.text import markup
from relibench.gui.widgets.theme import theme

_ROOT = QModelIndex()
_DISPLAY, _EDIT, _TIP, _ALIGN, _INK, _SHADE = (
    int(getattr(Qt.ItemDataRole, f"{name}Role"))
    for name in ("Display", "Edit", "ToolTip", "TextAlignment", "Foreground", "Background")
)
_CENTRE = Qt.AlignmentFlag.AlignCenter
_ELIDE = Qt.TextElideMode.ElideRight
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable


class MatrixModel(QAbstractTableModel):
    """One expert's matrix. A review adds estimates and marks for as long as it matches."""

    entered = Signal(int, int, str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.items: tuple[Item, ...] = ()
        self.expert = Expert()
        self.review: Review | None = None
        self.marks: dict[Pair, int] = {}
        self.acceptable = False

    def show_matrix(self, items: tuple[Item, ...], expert: Expert) -> None:
        reshaped = len(items) != len(self.items)
        if reshaped:
            self.beginResetModel()
        renamed, self.items, self.expert = items != self.items, items, expert
        self._match_review()
        if reshaped:
            self.endResetModel()
        elif renamed:
            for orientation in Qt.Orientation:
                self.headerDataChanged.emit(orientation, 0, len(items) - 1)

    def show_review(self, review: Review | None) -> None:
        self.review = review
        self._match_review()

    def _match_review(self) -> None:
        if self.review is not None and self.review.expert.judgements != self.expert.judgements:
            self.review = None
        found, check = (self.review.suggestions, self.review.consistency) if self.review else ((), None)
        self.acceptable = check is not None and consistency_tone(check) == "good"
        self.marks = {each.pair: rank for rank, each in enumerate(found, 1)}

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return self.rowCount(parent)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FIXED if index.row() == index.column() else _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP) or not 0 <= section < len(self.items):
            return None
        item = self.items[section]
        return item.name if role == _DISPLAY else markup(f"{item.name}\n{item.description}".strip())

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _ALIGN:
            return _CENTRE
        if role not in (_DISPLAY, _SHADE, _INK, _EDIT, _TIP) or not index.isValid():
            return None
        pair = index.row(), index.column()
        if role == _TIP:
            return markup(self._tip(pair))
        if role == _EDIT:
            return judgement_text(given, exact=True) if (given := self.expert.judgement(*pair)) else ""
        return self.look(pair)[(_DISPLAY, _INK, _SHADE).index(role)]

    def look(self, pair: Pair) -> tuple[str, QColor, QColor | None]:
        """A cell's text, its colour and its background."""
        given, colours = self.expert.judgement(*pair), theme().colours
        if given is None:
            return self._estimate(pair), QColor(colours.muted), None
        if pair[0] == pair[1]:
            return "1", QColor(colours.muted), colours.tint(colours.foreground, 0.1)
        step = step_of(middle(given))
        shade = colours.tint(colours.series[step < 0], min(abs(step), TOP_STEP) / TOP_STEP / 2)
        return judgement_text(given), QColor(colours.foreground), shade

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if value != self.data(index, _EDIT):
            self.entered.emit(index.row(), index.column(), str(value).strip())
        return True

    def _estimate(self, pair: Pair) -> str:
        if self.review is None or self.review.estimates is None:
            return ""
        ratio = float(self.review.estimates[pair])
        strength = max(ratio, 1 / ratio)
        if strength < 1.05:
            return "≈ 1"
        return f"≈ {'1/' if ratio < 1 else ''}{format_number(strength, 2)}"

    def _tip(self, pair: Pair) -> str:
        if pair[0] == pair[1]:
            return ""
        first, second = (self.items[item].name for item in pair)
        if (given := self.expert.judgement(*pair)) is None:
            return self.tr("{} and {} have not been compared. Type 3, 1/3, 0.33 or 2;3;4.").format(
                first, second
            )
        lines = [comparison_words(first, second, given)]
        if self.review is not None and pair in self.marks:
            suggested = judgement_text(self.review.suggestions[self.marks[pair] - 1].suggested)
            lines.append(self.tr("The other judgements suggest {}.").format(suggested))
        return "\n".join(lines)


class _Delegate(QStyledItemDelegate):
    def __init__(self, matrix: MatrixModel, viewport: QWidget) -> None:
        super().__init__(matrix)
        self._matrix, self._viewport = matrix, viewport

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = LineEdit(parent)
        editor.setAlignment(_CENTRE)
        return editor

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        # Qt's own painting asks Python seven questions about each cell, which a large matrix feels.
        pair, area, palette = (index.row(), index.column()), option.rect, option.palette
        text, ink, shade = self._matrix.look(pair)
        if option.state & QStyle.StateFlag.State_Selected:
            ink, shade = palette.highlightedText().color(), palette.highlight().color()
        if shade is not None:
            painter.fillRect(area, shade)
        # A judgement that the view's edge would cut could be read as another.
        if (
            text
            and area.center().x() + option.fontMetrics.horizontalAdvance(text) // 2 > self._viewport.width()
        ):
            text, area = "…", area.intersected(self._viewport.rect())
        painter.setPen(ink)
        painter.drawText(area, _CENTRE, option.fontMetrics.elidedText(text, _ELIDE, area.width() - 2))
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(ink, 1, Qt.PenStyle.DotLine))
            painter.drawRect(area.adjusted(2, 2, -3, -3))
        if (rank := self._matrix.marks.get(pair)) is None:
            return
        colours, fine = theme().colours, self._matrix.acceptable
        frame, font = option.rect.adjusted(1, 1, -1, -1), painter.font()
        painter.save()
        ink = QColor(colours.foreground if fine else colours.bad)
        painter.setPen(QPen(ink, 1, Qt.PenStyle.DashLine) if fine else QPen(ink, 2))
        painter.drawRect(frame)
        font.setPointSizeF(font.pointSizeF() * 0.7)
        font.setBold(True)
        painter.setFont(font)
        painter.drawText(frame.adjusted(0, 0, -3, 0), Qt.AlignmentFlag.AlignRight, f"#{rank}")
        painter.restore()


class MatrixGrid(QTableView):
    """Cells grow to fill the view. Enter moves on to the next pair on the same side of the diagonal."""

    def __init__(self) -> None:
        super().__init__()
        self.matrix = MatrixModel(self)
        self.refused = False
        """Whether the last entry was not taken. The cursor then stays, for it to be typed again."""
        self._widest = 0
        self.setModel(self.matrix)
        self.setItemDelegate(_Delegate(self.matrix, self.viewport()))
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(self.tr("Comparison matrix"))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        theme().changed.connect(self.viewport().update)

    def show_matrix(self, items: tuple[Item, ...], expert: Expert) -> None:
        self.matrix.show_matrix(items, expert)
        fuzzy = any(tuple in map(type, row) for row in expert.judgements)
        self._widest = self.fontMetrics().horizontalAdvance("1/9;1/8;1/7" if fuzzy else "≈ 1/8.8")
        self._fit()
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        count, line = max(len(self.matrix.items), 1), self.fontMetrics().height()
        self.verticalHeader().setMaximumWidth(min(16 * line, self.width() // 3))
        room = self.maximumViewportSize()
        width = max(self._widest + 10, min(room.width() // count, 18 * line))
        bar = self.horizontalScrollBar().sizeHint().height() if width * count > room.width() else 0
        height = max(line + 6, min((room.height() - bar) // count, 7 * line))
        for header, size in ((self.horizontalHeader(), width), (self.verticalHeader(), height)):
            if header.defaultSectionSize() != size:
                header.setDefaultSectionSize(size)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            self._move_on()
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and not self.refused:
            self._move_on()
        self.refused = False

    def _move_on(self) -> None:
        row, column, count = self.currentIndex().row(), self.currentIndex().column(), len(self.matrix.items)
        if column >= row:
            row, column = (row, column + 1) if column + 1 < count else (row + 1, row + 2)
        else:
            row, column = (row, column + 1) if column + 1 < row else (row + 1, 0)
        if row >= 0 and max(row, column) < count:
            self.setCurrentIndex(self.matrix.index(row, column))

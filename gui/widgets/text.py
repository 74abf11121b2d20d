"""Labels, tooltips and messages in which users' text stays text."""

from __future__ import annotations

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QDialog, QLabel, QMessageBox, QSizePolicy, QWidget

from relibench.domain.results import Tone
from relibench.gui.widgets.theme import theme

PAIR = " : "


def markup(text: str) -> str:
    """Plain text, made safe for anything that interprets HTML: tooltips and pyqtgraph's labels."""
    return "<span>" + html.escape(text).replace("\n", "<br>") + "</span>" if text else ""


def sentence(cause: str) -> str:
    """An error's cause, standing alone. One that starts with a file's name or a symbol keeps its case."""
    first = cause.partition(" ")[0]
    if first.isalpha() and first.isascii() and (len(first) > 1 or first == "a"):
        cause = cause[0].upper() + cause[1:]
    return cause if not cause or cause.endswith((".", "?", "!")) else f"{cause}."


def elided(text: str, metrics: QFontMetrics, width: int) -> str:
    """Shortened in the middle, since names often differ at their ends. "A : B" keeps the ends of both."""
    if metrics.horizontalAdvance(text) <= width:
        return text
    names = text.split(PAIR)
    room = (width - metrics.horizontalAdvance(PAIR) * (len(names) - 1)) // len(names)
    return PAIR.join(metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room) for name in names)


class Label(QLabel):
    """A wrapping, selectable label of plain text, whose colour follows the theme."""

    def __init__(
        self,
        text: str = "",
        *,
        tone: Tone = "neutral",
        muted: bool = False,
        bold: bool = False,
        scale: float = 1,
    ) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWordWrap(True)
        font = self.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * scale)
        self.setFont(font)
        self._muted = muted
        self.set_tone(tone)
        theme().changed.connect(self._recolour)

    def say(self, text: str) -> None:
        """Set the text, and take up room only if there is some."""
        self.setText(text)
        self.setHidden(not text)

    def set_tone(self, tone: Tone) -> None:
        self._tone = tone
        self._recolour()

    def _recolour(self) -> None:
        colours = theme().colours
        palette = QPalette()
        colour = colours.muted if self._muted and self._tone == "neutral" else colours.tone(self._tone)
        palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
        self.setPalette(palette)


class OneLine(Label):
    """Takes whatever width is left, and ends in dots if that is too little. Its tooltip has it all."""

    def __init__(self, *, muted: bool = False) -> None:
        super().__init__(muted=muted)
        self.setWordWrap(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(markup(text))

    def sizeHint(self) -> QSize:
        return QSize(20, self.fontMetrics().height())

    minimumSizeHint = sizeHint

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.rect().adjusted(6, 0, -2, 0)
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


def message_box(parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    """A box for plain text, to which the caller adds buttons."""
    box = QMessageBox(icon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def show_error(parent: QWidget | None, title: str, text: str) -> None:
    """Tell the user that something they asked for could not be done, and why."""
    ask(message_box(parent, title, f"{title}.\n\n{sentence(text)}", QMessageBox.Icon.Warning))


def ask(dialog: QDialog) -> int:
    """Run a modal dialog. It can still be read afterwards, until control returns to the event loop."""
    answer = dialog.exec()
    dialog.deleteLater()
    return answer

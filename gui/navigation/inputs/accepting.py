"""Asking why a hazard or an alert is acceptable."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from relibench.gui.widgets.fields import LineEdit
from relibench.gui.widgets.text import Label, ask

_MOST_NAMED = 5


class AcceptDialog(QDialog):
    def __init__(self, parent: QWidget, titles: Sequence[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Accept"))
        self.setMinimumWidth(460)
        names = list(titles[:_MOST_NAMED])
        if len(titles) > _MOST_NAMED:
            names.append(self.tr("… and {} more").format(len(titles) - _MOST_NAMED))
        self.reason = LineEdit()
        self.reason.setAccessibleName(self.tr("Reason"))
        self.reason.setPlaceholderText(self.tr("The reason, such as: lifted in May, notice 112"))
        self.reason.setToolTip(self.tr("It is saved with the project and printed in the report"))
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        ok.setEnabled(False)
        self.reason.textChanged.connect(lambda text: ok.setEnabled(bool(text.strip())))
        effect = self.tr(
            "What you accept is left out of every check, along its whole length and for any route. It stays "
            "on the chart, and the verdict and the report name it."
        )
        layout = QVBoxLayout(self)
        for widget in (Label("\n".join(names), bold=True), Label(effect, muted=True), self.reason, buttons):
            layout.addWidget(widget)

    def ask(self) -> str | None:
        """The reason, or None if the user cancels."""
        return self.reason.text() if ask(self) else None

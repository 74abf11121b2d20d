"""What the user has clicked on the chart, with its position error and a way to change that."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QPushButton, QToolButton

from relibench.domain.navigation.model.accuracy import METRES
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon

if TYPE_CHECKING:
    from relibench.domain.navigation.reports.details import Details


class DetailsPanel(QFrame):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.details: Details | None = None
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.title, self.text = Label(bold=True), Label()
        self.rms = NumberField(
            METRES,
            unit=self.tr("m"),
            blank=self.tr("as above"),
            tip=self.tr("This hazard's RMS position error"),
        )
        self._rms_name = QLabel(self.tr("Own RMS"))
        self.edit_button = QPushButton(self.tr("Edit…"))
        self.edit_button.setToolTip(self.tr("Change its name, kind, depth or points"))
        self.accept_button = QPushButton()
        self.accept_button.setToolTip(self.tr("What is accepted, with a reason, is left out of the checks"))
        close = QToolButton(autoRaise=True)
        close.setIcon(icon("close"))
        close.setToolTip(self.tr("Close"))
        close.clicked.connect(self.closed)
        layout = QGridLayout(self)
        layout.setContentsMargins(8, 4, 4, 6)
        layout.addWidget(self.title, 0, 0, 1, 3)
        layout.addWidget(close, 0, 3)
        layout.addWidget(self.text, 1, 0, 1, 4)
        layout.addWidget(self._rms_name, 2, 0)
        layout.addWidget(self.rms, 2, 1)
        buttons = QHBoxLayout()
        buttons.addWidget(self.accept_button)
        buttons.addWidget(self.edit_button)
        layout.addLayout(buttons, 2, 2, 1, 2)
        layout.setColumnStretch(1, 1)
        self.hide()

    def show_details(self, details: Details | None) -> None:
        self.details = details
        self.setVisible(details is not None)
        if details is not None:
            lines = [f"{details.description}.", details.danger.feature.text]
            if details.error is not None:
                lines.append(self.tr("RMS position error {:.1f} m: {}.").format(*details.error))
            if details.reason:
                lines.append(self.tr("Accepted: {}").format(details.reason))
            self.title.say(details.danger.title)
            self.text.say("\n".join(filter(None, lines)))
            self.accept_button.setText(self.tr("Withdraw") if details.reason else self.tr("Accept…"))
            self.accept_button.setVisible(details.role != "harmless")
            self.rms.set_value(details.own_rms_m)
            for widget in (self.rms, self._rms_name):
                widget.setVisible(details.error is not None)
            self.edit_button.setVisible(details.danger.chart is None)

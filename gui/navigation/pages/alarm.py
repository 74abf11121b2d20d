"""The alarm, for when the figure of safety touches a hazard."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QApplication, QCheckBox, QHBoxLayout, QWidget

from relibench.domain.navigation import reports
from relibench.gui.widgets.text import Label

if TYPE_CHECKING:
    from relibench.domain.navigation.methods.safety_figure import Situation

_SOUND = "navigation/alarm sound"


class AlarmPanel(QWidget):
    """Says in words whether the figure is clear. `halted` asks for a pause as a contact begins."""

    halted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._touching = False
        self.state = Label(bold=True, scale=1.1)
        self.state.setMinimumHeight(2 * self.state.fontMetrics().lineSpacing())
        self.sound = QCheckBox(self.tr("Sound"))
        self.sound.setChecked(bool(QSettings().value(_SOUND, False, bool)))
        self.sound.setToolTip(self.tr("Beep when the alarm is raised"))
        self.sound.toggled.connect(lambda on: QSettings().setValue(_SOUND, on))
        self.stop = QCheckBox(self.tr("Pause at alarm"))
        self.stop.setChecked(True)
        self.stop.setToolTip(self.tr("Stop playing when the figure touches a hazard"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        for widget in (self.state, self.stop, self.sound):
            layout.addWidget(widget, int(widget is self.state))

    def show_situation(self, situation: Situation | None) -> None:
        touching = situation is not None and situation.touching
        began, self._touching = touching and not self._touching, touching
        self.state.set_tone("bad" if touching else "good" if situation and situation.charted else "warning")
        self.state.setText("" if situation is None else reports.findings.alarm_text(situation))
        if began:
            if self.sound.isChecked():
                QApplication.beep()
            if self.stop.isChecked():
                self.halted.emit()

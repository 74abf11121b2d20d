"""Sliding or playing the ship along its route, and the alarm when its figure touches a hazard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QElapsedTimer, QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QHBoxLayout, QSlider, QToolButton, QWidget

from relibench.domain.navigation.model.passage import KNOT_M_PER_S, Passage
from relibench.domain.navigation.reports.measures import format_distance
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon

if TYPE_CHECKING:
    from relibench.domain.navigation.methods.safety_figure import Situation

_STEPS = 10_000
_FRAME_MS = 40
_RATES = (10, 30, 100, 1000, 10_000)
_SOUND = "navigation/alarm sound"


class Playback(QWidget):
    """The ship's place along the route. Playing never steps over one of the `stops_m`."""

    moved = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.run_m = self._length_m = 0.0
        self.stops_m: Sequence[float] = ()
        self._passage, self._clock = Passage(), QElapsedTimer()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        self.play = action(
            self,
            self.tr("Play"),
            self._toggle,
            icon="play",
            checkable=True,
            tip=self.tr("Sail the route, or pause"),
        )
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(self.play)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 1000)
        self.slider.setPageStep(_STEPS // 40)
        self.slider.setToolTip(self.tr("The ship's place along the route"))
        self.slider.valueChanged.connect(lambda value: self.go(value / _STEPS * self._length_m))
        self.rate = ComboBox()
        self.rate.addItems([f"×{rate}" for rate in _RATES])
        self.rate.setCurrentIndex(1)
        self.rate.setToolTip(self.tr("How much faster than real time to play"))
        self._run = Label()
        self._run.setWordWrap(False)
        self._run.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000.00 cables"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (button, self.slider, self._run, self.rate):
            layout.addWidget(widget, int(widget is self.slider))

    def show_route(self, passage: Passage, length_m: float) -> None:
        self._passage, self._length_m = passage, length_m
        self.setEnabled(length_m > 0)
        if not length_m:
            self.pause()
        self.go(self.run_m)

    def go(self, run_m: float) -> None:
        self.run_m = min(max(run_m, 0.0), self._length_m)
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * self.run_m / (self._length_m or 1)))
        self.slider.blockSignals(False)
        self._run.setText(format_distance(self.run_m, self._passage.unit))
        self.moved.emit(self.run_m)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def pause(self) -> None:
        self._timer.stop()
        self.play.setChecked(False)
        self.play.setIcon(icon("play"))

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()

    def _toggle(self) -> None:
        if self.is_playing:
            self.pause()
            return
        if self.run_m >= self._length_m:
            self.go(0)
        self.play.setIcon(icon("pause"))
        self._clock.start()
        self._timer.start()

    def _advance(self) -> None:
        seconds = min(self._clock.restart(), 5 * _FRAME_MS) / 1000 * _RATES[self.rate.currentIndex()]
        wanted = self.run_m + seconds * self._passage.ship.speed_kn * KNOT_M_PER_S
        self.go(min([wanted, *(stop for stop in self.stops_m if stop > self.run_m)]))
        if self.run_m >= self._length_m:
            self.pause()


class AlarmPanel(QWidget):
    """Says in words whether the figure is clear. `raised` fires as a contact begins."""

    raised = Signal()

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
        self.state.setText("" if situation is None else self._words(situation))
        if began:
            if self.sound.isChecked():
                QApplication.beep()
            self.raised.emit()

    def _words(self, situation: Situation) -> str:
        if not situation.touching or situation.danger is None:
            return (
                self.tr("Clear.") if situation.charted else self.tr("Uncharted water: no alarm can be given.")
            )
        if situation.aground:
            return self.tr("ALARM: the ship is in {}.").format(situation.danger.title)
        contact = self.tr("ALARM: the figure touches {}.").format(situation.danger.title)
        if not situation.advised:
            return contact
        if situation.turn_deg is None:
            return f"{contact} {self.tr('No change of course clears it: take way off.')}"
        advice = (
            self.tr("Turn {}° to starboard, to {:03.0f}°.")
            if situation.turn_deg > 0
            else self.tr("Turn {}° to port, to {:03.0f}°.")
        )
        course = round(situation.heading_deg + situation.turn_deg) % 360
        return f"{contact} {advice.format(abs(situation.turn_deg), course)}"

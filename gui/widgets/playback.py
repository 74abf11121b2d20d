"""Playing, stepping or sliding through something that has a length: a route, or a simulated run."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon

_STEPS = 10_000
_FRAME_MS = 40


class Playback(QWidget):
    """`position` runs from 0 to `length`, by `speed()` a second. Step goes on to the next of the `events`.

    `prepare` is given whatever must wait until there is something to play, and calls it then.
    """

    moved = Signal(float)
    stopped = Signal()

    def __init__(self, speed: Callable[[], float], *controls: QWidget, meets_events: bool = False) -> None:
        """With `meets_events`, playing never skips over one."""
        super().__init__()
        self.position = self.length = 0.0
        self.events: Sequence[float] = ()
        self.prepare: Callable[[Callable[[], None]], object] = lambda then: then()
        self._speed, self._meets_events, self._clock = speed, meets_events, QElapsedTimer()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        tr = self.tr
        self.play = action(
            self, tr("Play"), self._toggle, icon="play", shortcut="F9", tip=tr("Play or pause")
        )
        tip = tr("Go on to the next event")
        self.step = action(self, tr("Step"), self._ask_step, icon="skip-next", shortcut="F8", tip=tip)
        tip = tr("Stop, and go back to the start")
        self.stop = action(self, tr("Stop"), self.reset, icon="stop", shortcut="Shift+F9", tip=tip)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 1000)
        self.slider.setPageStep(_STEPS // 40)
        self.slider.setToolTip(tr("How far it has got"))
        self.slider.valueChanged.connect(
            lambda value: self.prepare(lambda: self.go(value / _STEPS * self.length))
        )
        self.reading = Label()
        """For the owner to say the position in its own unit."""
        self.reading.setWordWrap(False)
        self.reading.setMinimumWidth(self.fontMetrics().horizontalAdvance("0000.00 cables"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (tool_bar([self.play, self.step, self.stop]), self.slider, self.reading, *controls):
            layout.addWidget(widget, int(widget is self.slider))

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def go(self, position: float) -> None:
        self._place(position)
        self.moved.emit(self.position)

    def pause(self) -> None:
        self._set_playing(False)

    def reset(self) -> None:
        self.pause()
        self._place(0)
        self.stopped.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()

    def _place(self, position: float) -> None:
        self.position = min(max(position, 0.0), self.length)
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * self.position / (self.length or 1)))
        self.slider.blockSignals(False)

    def _set_playing(self, playing: bool) -> None:
        if playing != self.is_playing:
            self.play.setText(self.tr("Pause") if playing else self.tr("Play"))
            self.play.setIcon(icon("pause" if playing else "play"))
            self._clock.start()
            (self._timer.start if playing else self._timer.stop)()

    def _toggle(self) -> None:
        def start() -> None:
            self.go(0 if self.position >= self.length else self.position)
            self._set_playing(True)

        if self.is_playing:
            self.pause()
        else:
            self.prepare(start)

    def _next_event(self, otherwise: float) -> float:
        return min((event for event in self.events if event > self.position), default=otherwise)

    def _ask_step(self) -> None:
        self.pause()
        self.prepare(lambda: self.go(self._next_event(self.length if self.position < self.length else 0)))

    def _advance(self) -> None:
        wanted = self.position + self._speed() * min(self._clock.restart(), 5 * _FRAME_MS) / 1000
        self.go(min(wanted, self._next_event(wanted)) if self._meets_events else wanted)
        if self.position >= self.length:
            self.pause()

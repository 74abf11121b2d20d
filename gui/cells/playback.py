"""Watching one simulated run on the grid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QSpinBox

from relibench.domain.cells.model.study import MAX_RUNS, Study
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.gui.cells.grid_canvas import GridCanvas
from relibench.gui.cells.result_page import group_inputs
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.theme import icon

_TICK_MS = 50
_TICKS = 90


def _ignitions(study: Study, number: int, progress: Progress) -> NDArray[np.float64]:
    from relibench.domain.cells.formats.runs import one_run

    return one_run(study, number, progress)


class Playback(QObject):
    """A run plays in four and a half seconds, whatever its length. An edit ends it."""

    def __init__(self, tab: Tab[Study], canvas: GridCanvas) -> None:
        super().__init__(canvas)
        self._tab, self._canvas = tab, canvas
        self.times: NDArray[np.float64] | None = None
        self.clock_us = 0.0
        self._inputs: object = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        tip = self.tr("Play or pause one simulated run on the grid")
        self.play = action(canvas, self.tr("Play"), self._toggle, icon="play", shortcut="F9", tip=tip)
        tip = self.tr("Go on to the next ignition")
        self.step = action(canvas, self.tr("Step"), self._ask_step, icon="skip-next", shortcut="F8", tip=tip)
        tip = self.tr("Leave the run, and show the cells' probabilities again")
        self.stop = action(canvas, self.tr("Stop"), self.reset, icon="stop", shortcut="Shift+F9", tip=tip)
        self.stop.setEnabled(False)
        self.number = QSpinBox(minimum=1, maximum=MAX_RUNS, prefix=self.tr("Run "))
        self.number.setToolTip(self.tr("Which run to play, numbered as in the export"))
        self.number.setAccessibleName(self.tr("Run"))
        self.number.setFixedWidth(self.number.fontMetrics().horizontalAdvance("Run 100000") + 32)
        self.number.valueChanged.connect(self.reset)

    def show_model(self, study: Study) -> None:
        for each in (self.play, self.step):
            each.setEnabled(bool(study.group.cells))
        if group_inputs(study) != self._inputs:
            self._inputs = group_inputs(study)
            self.reset()
        elif self.times is not None:
            self._show()

    def reset(self) -> None:
        self._set_playing(False)
        self.stop.setEnabled(False)
        if self.times is not None:
            self.times = None
            self._canvas.show_run(None)

    def _with_run(self, then: Callable[[], None]) -> None:
        if self.times is not None:
            then()
            return
        study, number = self._tab.model, self.number.value()

        def loaded(times: NDArray[np.float64]) -> None:
            if (group_inputs(study), number) == (self._inputs, self.number.value()):
                self.times, self.clock_us = times, 0.0
                self.stop.setEnabled(True)
                self._show()
                then()

        self._tab.run(
            self.tr("Simulating a run"), lambda progress: _ignitions(study, number, progress), loaded
        )

    def _set_playing(self, playing: bool) -> None:
        if playing != self._timer.isActive():
            self.play.setText(self.tr("Pause") if playing else self.tr("Play"))
            self.play.setIcon(icon("pause" if playing else "play"))
            self._timer.start() if playing else self._timer.stop()

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._set_playing(False)
        else:
            self._with_run(self._start)

    def _start(self) -> None:
        if self.times is not None and self.clock_us >= self.times.max():
            self.clock_us = 0.0
        self._set_playing(True)

    def _tick(self) -> None:
        if self.times is not None:
            end = float(self.times.max())
            self.clock_us = min(self.clock_us + end / _TICKS, end)
            self._set_playing(self.clock_us < end)
            self._show()

    def _ask_step(self) -> None:
        self._set_playing(False)
        self._with_run(self._step)

    def _step(self) -> None:
        if self.times is not None:
            later = self.times[self.times > self.clock_us]
            self.clock_us = float(later.min()) if len(later) else 0.0
            self._show()

    def _show(self) -> None:
        assert self.times is not None
        lit = self.times <= self.clock_us
        text = self.tr("Run {} at {} µs: {} of {} lit").format(
            self.number.value(), format_number(self.clock_us, 4), int(lit.sum()), len(lit)
        )
        if self.clock_us > self._tab.model.pulse_us:
            text += self.tr(", too late for the pulse")
        latest = int(np.where(lit, self.times, -1).argmax()) + 1 if lit.any() else 0
        self._canvas.show_run(lit, latest, text)

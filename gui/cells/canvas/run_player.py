"""Watching one simulated run on the grid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QSpinBox

from relibench.domain.cells.model.study import MAX_RUNS, Study
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.gui.cells.canvas.grid_canvas import GridCanvas
from relibench.gui.cells.inputs.dependencies import delay_inputs
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.playback import Playback

_SECONDS_A_RUN = 4.5


class RunPlayer(Playback):
    """The position is in µs, and the events are the ignitions. An edit of the group ends the run."""

    def __init__(self, tab: Tab[Study], canvas: GridCanvas) -> None:
        number = QSpinBox(minimum=1, maximum=MAX_RUNS)
        super().__init__(lambda: self.length / _SECONDS_A_RUN, number)
        self._tab, self._canvas, self.number = tab, canvas, number
        self.times: NDArray[np.float64] | None = None
        self._inputs: object = None
        self._waiting: Callable[[], None] | None = None
        number.setPrefix(self.tr("Run "))
        number.setToolTip(self.tr("Which simulated run to play, numbered as in the export"))
        number.setAccessibleName(self.tr("Run"))
        number.setFixedWidth(number.fontMetrics().horizontalAdvance("Run 100000") + 32)
        number.valueChanged.connect(self.reset)
        self.prepare = self._with_run
        self.moved.connect(self._show)
        self.stopped.connect(self._leave_run)

    def show_model(self, study: Study) -> None:
        for each in (self.play, self.step, self.slider):
            each.setEnabled(bool(study.group.cells))
        if delay_inputs(study) != self._inputs:
            self._inputs = delay_inputs(study)
            self.reset()
        self._show()

    def _leave_run(self) -> None:
        self.times = self._waiting = None
        self.stop.setEnabled(False)
        self.reading.clear()
        self._canvas.show_run(None)

    def _with_run(self, then: Callable[[], None]) -> None:
        if self.times is not None:
            then()
            return
        study, number, self._waiting = self._tab.model, self.number.value(), then

        def simulate(progress: Progress) -> NDArray[np.float64]:
            from relibench.domain.cells.formats.runs import one_run

            return one_run(study, number, progress)

        def loaded(times: NDArray[np.float64]) -> None:
            if self._waiting is then:  # neither an edit nor a later request has come between
                self.times, self.events, self.length = times, times.tolist(), float(times.max())
                self.stop.setEnabled(True)
                then()

        self._tab.run(self.tr("Simulating a run"), simulate, loaded)

    def _show(self) -> None:
        if self.times is None:
            return
        lit, time = self.times <= self.position, self.tr("{} µs").format(format_number(self.position, 4))
        text = self.tr("Run {} at {}: {} of {} lit").format(self.number.value(), time, lit.sum(), len(lit))
        if self.position > self._tab.model.pulse_us:
            text += self.tr(", too late for the pulse")
        latest = int(np.where(lit, self.times, -1).argmax()) + 1 if lit.any() else 0
        self.reading.setText(time)
        self._canvas.show_run(lit, latest, text)

"""Keeping a result in step with a tab's model."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from relibench.domain.errors import InputError
from relibench.domain.progress import Progress
from relibench.gui.shell.jobs import Job, Jobs
from relibench.gui.widgets.stale import set_stale

M = TypeVar("M")
R = TypeVar("R")

_NOTHING = object()
_LIVE_SECONDS = 0.3


@dataclass(frozen=True)
class Calculation(Generic[M, R]):
    """A result to keep on show."""

    title: str
    """For the status bar."""
    compute: Callable[[M, Progress], R]
    """Runs off the GUI thread."""
    show: Callable[[R], object]
    problem: Callable[[str], object]
    """Must clear the old result from the views, and show the message."""
    views: Sequence[QWidget] = ()
    """Greyed while out of date. The calculation waits until one of them, if any, is visible."""
    inputs: Callable[[M], object] = lambda model: model
    """What the result depends on; edits that leave this equal cost nothing."""
    partial: Callable[[Any], object] | None = None
    """Shows what `Progress.publish` offers; the views are not greyed from then on."""
    live: bool = False
    """Let a quick job finish when overtaken, so that results keep up with a drag."""
    on_request: bool = False
    """For runs of minutes: edits only grey the views, and `Follower.restart` starts the job."""


class Follower(QObject, Generic[M, R]):
    """Runs a `Calculation` whenever its inputs change, and drops late results."""

    def __init__(self, parent: QObject, jobs: Jobs, calculation: Calculation[M, R]) -> None:
        super().__init__(parent)
        self.result: R | None = None
        """The result for the present inputs, if there is one yet."""
        self.interrupted = False
        self._jobs, self._calculation = jobs, calculation
        self._model: M | None = None
        self._inputs: object = _NOTHING
        self._job: Job | None = None
        self._wanted = False
        for view in calculation.views:
            view.installEventFilter(self)

    def update(self, model: M) -> None:
        self._model, inputs = model, self._calculation.inputs(model)
        if inputs is self._inputs or inputs == self._inputs:
            return
        self._inputs, self.result = inputs, None
        self._grey(True)
        job = self._job if self._job in self._jobs.running else None
        if job is not None and self._calculation.live and time.monotonic() - job.started < _LIVE_SECONDS:
            self._wanted = True
            QTimer.singleShot(round(1000 * _LIVE_SECONDS), self, lambda: self._overtake(job))
            return
        self._stop()
        self._wanted = not self._calculation.on_request
        self._start_if_seen()

    def restart(self) -> None:
        """Compute now, whether or not the inputs have changed or the views are visible."""
        self._stop()
        self._start()

    def forget(self) -> None:
        """Make the next `update` compute, whatever the model."""
        self._stop()
        self._inputs, self._wanted = _NOTHING, False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._start_if_seen()
        return False

    def _overtake(self, job: Job) -> None:
        if job is self._job and job in self._jobs.running and self._wanted:
            self._stop()
            self._wanted = True
            self._start_if_seen()

    def _stop(self) -> None:
        if self._job is not None:
            self._jobs.cancel(self._job)
        self.interrupted = False

    def _start_if_seen(self) -> None:
        if self._wanted and self._job not in self._jobs.running:
            views = self._calculation.views
            if not views or any(view.isVisible() for view in views):
                self._start()

    def _start(self) -> None:
        calculation, model = self._calculation, self._model
        if model is None:
            return
        self._wanted = self.interrupted = False
        partial = self._partial if calculation.partial else None
        job = Job(
            calculation.title,
            lambda progress: calculation.compute(model, progress),
            self._done,
            self._failed,
            self._cancelled,
            partial,
        )
        self._job = self._jobs.start(job, after=self._job)

    def _done(self, result: R) -> None:
        overtaken = self._wanted
        if not overtaken:
            self.result = result
        self._calculation.show(result)
        # While a drag goes on, each fresh result lifts the grey again but still cannot be exported.
        self._grey(False)
        if overtaken:
            self._grey(True)
            self._start_if_seen()

    def _failed(self, error: InputError) -> None:
        if self._wanted:
            self._start_if_seen()
        else:
            self._calculation.problem(str(error))
            self._grey(False)

    def _cancelled(self) -> None:
        self._wanted, self.interrupted = False, True
        self._grey(self.result is None)

    def _partial(self, partial: object) -> None:
        if self._calculation.partial is not None and not self._wanted:
            self._calculation.partial(partial)
            self._grey(False)

    def _grey(self, stale: bool) -> None:
        for view in self._calculation.views:
            set_stale(view, stale, self)

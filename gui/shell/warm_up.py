"""Using the idle moments after start-up, so that the first click on a tab or file has little to wait for."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

from relibench.gui.shell.jobs import Jobs
from relibench.gui.shell.page import Page

_PAUSE_MS = 30


class WarmUp(QObject):
    """Takes each page's steps one at a time, and only while nothing else is going on."""

    def __init__(self, jobs: Jobs, pages: Iterable[Page], on_view: Callable[[], Page]) -> None:
        super().__init__(jobs)
        self._jobs, self._on_view = jobs, on_view
        self._steps = [step for page in pages for step in page.preparation()]
        self._timer = QTimer(self, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._step)

    @property
    def is_done(self) -> bool:
        return not self._steps and not self._jobs.is_preloading

    def resume(self) -> None:
        """Call at the start, and when another tab comes into view."""
        self._timer.start()

    def _step(self) -> None:
        in_use = (
            QApplication.activeModalWidget()
            or QApplication.activePopupWidget()
            or QApplication.mouseButtons() != Qt.MouseButton.NoButton
        )
        if in_use or self._jobs.running or self._jobs.is_preloading:
            return
        if self._steps:
            self._steps.pop(0)()
        if not self._steps:
            self._on_view().preload()
            self._timer.stop()

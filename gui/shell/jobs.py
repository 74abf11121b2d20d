"""Running work off the GUI thread, with progress and Cancel."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, TypeVar

from pydantic import ValidationError
from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from relibench.domain.errors import Cancelled, InputError, as_input_error
from relibench.domain.progress import Progress
from relibench.gui.widgets.text import show_error

R = TypeVar("R")

_POLL_MS = 100
_HEAD_START_SECONDS = 0.2


@dataclass(eq=False)
class Job:
    """`work` runs on its own thread and must touch no widget; the callbacks run on the GUI thread.

    Exactly one of `done`, `failed` and `cancelled` is called.
    """

    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[InputError], object]
    cancelled: Callable[[], object] = lambda: None
    partial: Callable[[Any], object] | None = None
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)


class Jobs(QObject):
    """All of a window's running jobs."""

    polled = Signal()
    _ended = Signal(object, object, object)
    _asked = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._threads: list[threading.Thread] = []
        self._loader = ThreadPoolExecutor(1, "loader")
        self._preloaded: dict[str, Future[Any]] = {}
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._asked.connect(self._answer, Qt.ConnectionType.QueuedConnection)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def preload(self, modules: Sequence[str]) -> None:
        """Import in the background. Later jobs wait for it, and meet any failure in their own imports."""
        for name in modules:
            if name not in self._preloaded:
                self._preloaded[name] = self._loader.submit(import_module, name)

    @property
    def is_preloading(self) -> bool:
        return not all(each.done() for each in self._preloaded.values())

    def start(self, job: Job, after: Job | None = None) -> Job:
        """With `after`, first wait for that cancelled job's thread, so that retries never pile up."""
        earlier = next((thread for thread in self._threads if thread.name == f"job-{id(after)}"), None)
        # A job would take half of the interpreter from the event that starts it, and from the painting that
        # follows, so it lets those end first.
        event_over = threading.Event()
        # The inner lambda is needed: given the bound method itself, PySide corrupts the heap.
        QTimer.singleShot(0, self, lambda: QTimer.singleShot(1, self, lambda: event_over.set()))
        arguments = job, earlier, event_over
        thread = threading.Thread(target=self._run, args=arguments, name=f"job-{id(job)}", daemon=True)
        self._threads = [*(each for each in self._threads if each.is_alive()), thread]
        self.running.append(job)
        thread.start()
        if not self._timer.isActive():
            self._timer.start()
        return job

    def run(
        self, asker: QWidget, title: str, work: Callable[[Progress], R], done: Callable[[R], object]
    ) -> Job:
        """Do one piece of work that the user has asked for. If it fails, a message says why."""

        def failed(error: InputError) -> None:
            show_error(asker, self.tr("{} failed").format(title), str(error))

        return self.start(Job(title, work, done, failed))

    def on_gui(self, call: Callable[[], R], progress: Progress) -> R:
        """From a job's thread: have the GUI thread make a short call, and wait for its result."""
        future: Future[R] = Future()
        self._asked.emit(call, future)
        try:
            while not wait([future], 0.05).done:
                progress.check()
        finally:
            future.cancel()
        return future.result()

    def _answer(self, call: Callable[[], R], future: Future[R]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(call())
            except Exception as error:
                future.set_exception(error)

    def cancel(self, job: Job) -> None:
        """End a job now as far as the window goes. Its thread stops at its next check."""
        if job in self.running:
            job.progress.cancel()
            self.running.remove(job)
            job.cancelled()

    def cancel_all(self) -> None:
        for job in list(self.running):
            self.cancel(job)
        self._poll()

    def wait(self, seconds: float) -> bool:
        """Wait for all threads, and say whether they have ended. A compiler cannot be interrupted."""
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        return not any(thread.is_alive() for thread in self._threads)

    def _run(self, job: Job, earlier: threading.Thread | None, event_over: threading.Event) -> None:
        event_over.wait(_HEAD_START_SECONDS)
        wait(list(self._preloaded.values()))
        if earlier is not None:
            earlier.join()
        result, error = None, None
        try:
            job.progress.check()
            result = job.work(job.progress)
        except Exception as raised:
            error = raised
        if not job.progress.state.cancelled:
            self._ended.emit(job, result, error)

    def _deliver(self, job: Job, result: object, error: Exception | None) -> None:
        if job not in self.running:
            return
        self.running.remove(job)
        if error is None:
            job.done(result)
        elif isinstance(error, Cancelled):
            job.cancelled()
        elif isinstance(error, InputError | ValidationError):
            job.failed(as_input_error(error))
        elif isinstance(error, MemoryError):
            job.failed(InputError(self.tr("There is not enough memory for this.")))
        else:
            job.failed(InputError(self.tr("A fault in Relibench stopped this. Your project is unchanged.")))
            sys.excepthook(type(error), error, error.__traceback__)
        if not self.running:
            self._poll()

    def _poll(self) -> None:
        for job in list(self.running):
            state = job.progress.state
            if job.partial is not None and state.partial is not None:
                partial, state.partial = state.partial, None
                job.partial(partial)
        if not self.running:
            self._timer.stop()
        self.polled.emit()

"""Starting and ending the process that shows the window."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from relibench.domain import __version__
from relibench.domain.errors import InputError
from relibench.gui.shell.faults import FaultReporter
from relibench.gui.shell.window import MainWindow

_COLLECT_MS = 200


class Collector(QObject):
    """Moves Python's cycle collection to the GUI thread.

    Left alone it runs on whichever thread allocates, and a Qt item destroyed by a job's thread can
    crash the process.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        gc.disable()
        gc.freeze()  # what start-up made lives for good, and need never be scanned
        timer = QTimer(self, interval=_COLLECT_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        young, middle, old = gc.get_count()
        if young > 5000:
            gc.collect(0 if middle < 10 else 1)
        elif old > 10 and not self._window.jobs.running:
            gc.collect()


def start_application() -> QApplication:
    """The process' one application, named so that its settings are found."""
    QApplication.setOrganizationName("Relibench")
    QApplication.setApplicationName("Relibench")
    QApplication.setApplicationVersion(__version__)
    QApplication.setDesktopFileName("relibench")
    # The window must win the interpreter back from a job after every call into Qt.
    sys.setswitchinterval(0.0005)
    running = QApplication.instance()
    return running if isinstance(running, QApplication) else QApplication(["relibench"])


def run_window(files: Sequence[Path]) -> int:
    if sys.platform.startswith("linux") and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise InputError("there is no display for the window; see relibench --help for the commands")
    application = start_application()
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    window = MainWindow()
    sys.excepthook = FaultReporter(window).report
    Collector(window)
    window.show()
    if files:
        QTimer.singleShot(0, window, lambda: window.open_files(files))
    status = application.exec()
    QSettings().sync()
    if not window.jobs.wait(1):
        os._exit(status)  # a compiler is still running, and would crash if the interpreter shut down under it
    return status

"""Starting and ending the process that shows the window."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from relibench.domain import __version__
from relibench.domain.errors import InputError
from relibench.gui.shell.collector import collect_regularly, manual_collection
from relibench.gui.shell.faults import FaultReporter
from relibench.gui.window import MainWindow


def start_application() -> QApplication:
    """The process' one application, named so that its settings are found."""
    QApplication.setOrganizationName("Relibench")
    QApplication.setApplicationName("Relibench")
    QApplication.setApplicationVersion(__version__)
    QApplication.setDesktopFileName("relibench")
    # The window must win the interpreter back from a job after every call into Qt.
    sys.setswitchinterval(0.0001)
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
    collect_regularly(window.jobs)
    window.show()
    QTimer.singleShot(0, window, lambda: window.start(files))
    with manual_collection():
        status = application.exec()
        QSettings().sync()
        if not window.jobs.wait(1):
            # A compiler is still running, and would crash if the interpreter shut down under it.
            os._exit(status)
    return status

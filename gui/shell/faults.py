"""What happens when Relibench itself is at fault: a log, a dialog, and the project left open."""

from __future__ import annotations

import datetime as dt
import platform
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from relibench.domain import __version__
from relibench.domain.errors import InputError
from relibench.gui.widgets.text import ask, message_box, show_error

_LONGEST_LOG = 1_000_000


def data_folder() -> Path:
    """Where this user's log and recovery files are kept."""
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))


class FaultReporter(QObject):
    """Install `report` as ``sys.excepthook``."""

    _raised = Signal(str)
    _refused = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._showing = False
        self._seen: set[str] = set()
        # Queued, because a fault may arise in the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._refused.connect(self._show_refusal, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, InputError):
            self._refused.emit(str(error))
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        # A fault in a paint or timer handler recurs without end.
        if details not in self._seen:
            self._seen.add(details)
            now = dt.datetime.now().astimezone().isoformat(timespec="seconds")
            system = f"Python {platform.python_version()}, {platform.platform()}"
            self._raised.emit(f"{now} Relibench {__version__}, {system}\n{details}")

    def _show_refusal(self, message: str) -> None:
        if not self._showing:
            self._showing = True
            show_error(self._window, self.tr("That could not be done"), message)
            self._showing = False

    def _show(self, details: str) -> None:
        if sys.stderr is not None:
            print(details, file=sys.stderr)
        text = self.tr(
            "Relibench has met a fault of its own. Your project is still open, and you can save it."
        )
        log = data_folder() / "faults.log"
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            mode = "w" if log.exists() and log.stat().st_size > _LONGEST_LOG else "a"
            with log.open(mode, encoding="utf-8", errors="backslashreplace") as stream:
                stream.write(details + "\n")
            text += self.tr("\n\nThe details are also in {}.").format(log)
        if self._showing:
            return
        self._showing = True
        box = message_box(self._window, self.tr("Unexpected fault"), text, QMessageBox.Icon.Critical)
        box.setDetailedText(details)
        box.setStandardButtons(QMessageBox.StandardButton.Close)
        copy = box.addButton(self.tr("Copy details"), QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
        ask(box)
        self._showing = False

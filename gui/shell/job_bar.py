"""The status bar's view of the running jobs."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QPushButton, QWidget

from relibench.gui.shell.jobs import Jobs

_QUIET_SECONDS = 0.25


class JobBar(QWidget):
    """Appears only for work that takes long enough to notice."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.label = QLabel()
        self.label.setTextFormat(Qt.TextFormat.PlainText)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(160, 12)
        self.cancel = QPushButton(self.tr("Cancel"))
        self.cancel.setToolTip(self.tr("Stop the running calculations. F5 restarts them."))
        self.cancel.setFixedHeight(self.fontMetrics().height() + 6)
        self.cancel.clicked.connect(jobs.cancel_all)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.label, self.bar, self.cancel):
            layout.addWidget(part)
        self.hide()
        jobs.polled.connect(self._refresh)

    def _refresh(self) -> None:
        slow = [job for job in self._jobs.running if time.monotonic() - job.started > _QUIET_SECONDS]
        self.setVisible(bool(slow))
        if slow:
            state = slow[0].progress.state
            text = f"{slow[0].title}: {state.message}" if state.message else f"{slow[0].title}…"
            if len(slow) > 1:
                text += self.tr(" (and {} more)").format(len(slow) - 1)
            self.label.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 640))
            self.bar.setRange(0, 0 if state.fraction is None else 1000)
            self.bar.setValue(round(1000 * (state.fraction or 0)))

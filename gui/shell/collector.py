"""Keeping Python's cycle collection on the GUI thread.

Left alone it runs on whichever thread allocates, and a Qt item destroyed by a job's thread can crash
the process.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QTimer

from relibench.gui.shell.jobs import Jobs

_COLLECT_MS = 100
_MANY_MODULES = 20


@contextmanager
def manual_collection() -> Iterator[None]:
    """No collection happens meanwhile unless it is asked for."""
    automatic = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if automatic:
            gc.enable()


def collect_regularly(jobs: Jobs) -> None:
    """Collect from the event loop. Full collections, which can take a while, wait for idle moments."""

    modules = len(sys.modules)

    def collect() -> None:
        nonlocal modules
        young, middle, old = gc.get_count()
        if len(sys.modules) > modules + _MANY_MODULES:
            modules = len(sys.modules)
            gc.freeze()
        elif young > 5000:
            gc.collect(0 if middle < 10 else 1)
        elif old > 10 and not jobs.running:
            gc.collect()

    gc.freeze()  # what start-up or a large library made lives for good, and need never be scanned
    timer = QTimer(jobs, interval=_COLLECT_MS)
    timer.timeout.connect(collect)
    timer.start()

"""Telling the user why a first run is slow."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from relibench.domain.progress import Progress


@contextmanager
def compiling(kernel: object, progress: Progress) -> Iterator[None]:
    """Wrap a call to a numba kernel, which is compiled or read from the cache when first called."""
    progress.check()
    if getattr(kernel, "overloads", True):
        yield
        return
    message = progress.state.message
    progress.report(message="Compiling…")
    yield
    progress.report(message=message)

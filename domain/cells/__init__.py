"""Ignition reliability of plasma-display cell groups. Times are in µs and intensities in 1/µs."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relibench.domain.cells.analysis import analyse
    from relibench.domain.cells.delay_files import read_sample
    from relibench.domain.cells.editing import like_cells
    from relibench.domain.cells.fitting import fit_laws
    from relibench.domain.cells.model import Group, Law, Priming, Sample, Study

__all__ = ["Group", "Law", "Priming", "Sample", "Study", "analyse", "fit_laws", "like_cells", "read_sample"]
_HOMES = {"analyse": "analysis", "fit_laws": "fitting", "like_cells": "editing", "read_sample": "delay_files"}


def __getattr__(name: str) -> object:
    # The window and the other commands load this package too, and should not wait for scipy and numba.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'model')}"), name)

"""The list of tabs, and what each one's domain offers to projects, the window and the commands."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar

from relibench.domain.model import Model
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.tables import Grid

TITLES = {
    "network": "Network",
    "navigation": "Navigation",
    "cells": "Display cells",
    "judgement": "Judgement",
}
KEYS = tuple(TITLES)
"""Each names domain/<key>/section.py, gui/<key>/tab.py, cli/<key>.py and docs/<key>.md."""

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Imported(Generic[M]):
    """A tab's model with a file brought into it, and anything the user should know about that."""

    model: M
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableKind(Generic[M]):
    """A kind of table that a tab imports. The window previews it, and lets the user reassign columns."""

    title: str
    read: Callable[[M, Grid, Progress], Imported[M]]
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """As for `Grid.records`. A matrix has none."""
    required: Collection[str] = ()
    one_column: bool = False
    """As for `read_table`."""


@dataclass(frozen=True)
class Section(Generic[M]):
    """One tab's domain. It loads at start-up, so it imports its engines only when they are called."""

    model_type: type[M]
    """With no arguments, it gives the empty tab."""
    summarise: Callable[[M, Progress], Summary]
    import_file: Callable[[M, Path, Progress], Imported[M]]
    """Brings a file into the model, keeping what the file does not replace."""
    suffixes: tuple[str, ...]
    """The lower-case endings that `import_file` reads."""
    recognises: Callable[[Path], bool]
    """Whether a file is meant for this tab, where several read its ending. May raise `InputError`."""
    table_kinds: Sequence[TableKind[M]] = ()
    table_kind: Callable[[M, Path], TableKind[M] | None] = lambda model, path: None
    """The kind that `import_file` would take a file for, or the likeliest if none fits; None for no table."""
    outdated: Callable[[M, Mapping[str, Model]], Sequence[str]] = lambda model, tabs: ()
    """Warnings about figures that the model took from other tabs, given those tabs as they are now."""
    libraries: Sequence[str] = ()
    """The slow imports that most of its calculations need, which the window makes ahead of them."""


def section(key: str) -> Section[Any]:
    found: Section[Any] = import_module(f"relibench.domain.{key}.section").SECTION
    return found


def keys_for_file(path: Path) -> list[str]:
    """The tabs that a file may be meant for: exactly one where its ending or content decides."""
    # Numbered endings are parts of one set, such as a chart's updates.
    suffix = ".000" if re.fullmatch(r"\.\d{3}", path.suffix) else path.suffix.lower()
    by_suffix = [key for key in KEYS if suffix in section(key).suffixes]
    if len(by_suffix) <= 1:
        return by_suffix
    return [key for key in by_suffix if section(key).recognises(path)] or by_suffix

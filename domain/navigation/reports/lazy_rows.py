"""Rows for the long tables that are remade at every step of a drag, and of which the window shows a few."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from relibench.domain.results import Value


class LazyRows(Sequence[Sequence[Value]]):
    """Each row is made when it is first read."""

    def __init__(self, count: int, make: Callable[[int], list[Value]]) -> None:
        self._indexes, self._make = range(count), cache(make)

    def __len__(self) -> int:
        return len(self._indexes)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._indexes[index]
        return [*map(self._make, chosen)] if isinstance(chosen, range) else self._make(chosen)

"""Numbers in the sentences and tables of the statistics pages."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.navigation.model.passage import UNIT_METRES, Unit
from relibench.domain.numbers import Probability, format_number
from relibench.domain.results import Column, Table, Value

CLUSTERS_TITLE = "Where contacts cluster"

_TIME_UNITS = (("years", 365.25 * 86400), ("days", 86400.0), ("h", 3600.0), ("min", 60.0))
DECIMALS: dict[Unit, int] = {"m": 1, "cables": 2, "NM": 3}


def duration_text(seconds: float, digits: int = 3) -> str:
    """Such as ``45 s``, ``12.5 min`` or ``943 h``: in the largest unit that reads naturally."""
    for (name, size), least in zip(_TIME_UNITS, (2, 100, 1, 2), strict=True):
        if seconds >= least * size:
            return f"{format_number(seconds / size, digits)} {name}"
    return f"{format_number(seconds, digits)} s"


def required_text(probability: float) -> str:
    return Probability.of(probability).text(12)


def quantities(title: str, rows: Sequence[Sequence[Value]], note: str = "") -> Table:
    """Rows of name, value and unit."""
    return Table(title, [Column("Quantity"), Column("Value"), Column("Unit")], rows, note)


def format_distance(metres: float, unit: Unit) -> str:
    return f"{metres / UNIT_METRES[unit]:z.{DECIMALS[unit]}f} {unit}"


def distance_column(title: str, unit: Unit, tip: str = "") -> Column:
    return Column(title, unit, decimals=DECIMALS[unit], tip=tip)

"""What the reports share: values in the user's units, usual columns, and captioned tables and plots."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relibench.domain.navigation.model.accuracy import PositionError
from relibench.domain.navigation.model.passage import DISCLAIMER, UNIT_METRES, Passage, Unit
from relibench.domain.numbers import Probability, format_number
from relibench.domain.results import Column, Table, Tone, Value

Rows = Sequence[Sequence[Value]]
Tones = dict[tuple[int, int | None], Tone]
PER_THOUSAND = "per 1,000 passages"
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


def format_distance(metres: float, unit: Unit) -> str:
    return f"{metres / UNIT_METRES[unit]:z.{DECIMALS[unit]}f} {unit}"


def distance_column(title: str, unit: Unit, tip: str = "") -> Column:
    return Column(title, unit, decimals=DECIMALS[unit], tip=tip)


def in_unit(passage: Passage) -> Callable[[float], float]:
    return lambda metres: metres / UNIT_METRES[passage.unit]


def risk_column(title: str = "Risk", digits: int = 3) -> Column:
    return Column(title, PER_THOUSAND, digits, tip="How many of 1,000 passages would fail to pass clear")


def distributions_text(error: PositionError) -> str:
    """Such as ``Gauss`` or ``Gauss north, Uniform east``."""
    return error.law.title + (f" north, {error.east_law.title} east" if error.east_law else "")


def route_table(
    key: str, title: str, columns: list[Column], rows: Rows, note: str = "", tones: Tones | None = None
) -> Table:
    """Exported, it says that it is a planning aid."""
    return Table(title, columns, rows, note, tones or {}, DISCLAIMER, key=key)

"""The accident record as the user edits it."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.errors import InputError
from relibench.domain.navigation.model.statistics import ACCIDENTS, AMOUNT, MAX_PERIODS, Accidents, Period
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import Cell

_FIELDS = ("name", "accidents", "ships", "years")
_COLUMNS = (
    Column("Period", tip="Any name"),
    Column("Accidents", tip="How many there were in the period"),
    Column("Ships", tip="How many ships were in service, on average"),
    Column("Years", tip="The length of the period"),
)


def periods_table(record: Accidents) -> Table:
    rows: list[list[Value]] = [[getattr(one, name) for name in _FIELDS] for one in record.periods]
    return Table("Accident record", _COLUMNS, rows, key="periods")


def with_new_period(record: Accidents) -> Accidents:
    """It starts with the fleet and length of the last one."""
    last = record.periods[-1] if record.periods else Period()
    return _with_periods(record, [*record.periods, last.replace(name="", accidents=0)])


def with_entries(record: Accidents, entries: Sequence[tuple[int, int, Cell]]) -> Accidents:
    """Typed or pasted cells, as (row, column, cell). Rows past the end add periods."""
    periods = dict(enumerate(record.periods))
    for row, column, cell in entries:
        value: object = cell.text
        if column:
            value = int(cell.number(ACCIDENTS)) if column == 1 else cell.number(AMOUNT)
        periods[row] = periods.get(row, Period()).replace(**{_FIELDS[column]: value})
    return _with_periods(record, [periods[row] for row in sorted(periods)])


def _with_periods(record: Accidents, periods: list[Period]) -> Accidents:
    if len(periods) > MAX_PERIODS:
        raise InputError(f"there would be more than the limit of {MAX_PERIODS:,} periods")
    return record.replace(periods=tuple(periods))

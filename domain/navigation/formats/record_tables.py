"""Records of fixes or errors, and accident records, from users' tables."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping

from relibench.domain.errors import InputError, quoted
from relibench.domain.navigation.formats import table_files
from relibench.domain.navigation.formats.times import read_times, unit_named
from relibench.domain.navigation.model.coordinates import Direction, checked_degrees
from relibench.domain.navigation.model.record import (
    LARGEST_M,
    MAX_FIXES,
    NO_SPEED,
    Record,
    RecordKind,
    Skipped,
)
from relibench.domain.navigation.model.statistics import ACCIDENTS, AMOUNT, MAX_PERIODS, Period
from relibench.domain.numbers import Range, is_number
from relibench.domain.progress import Progress
from relibench.domain.tables import Cell, Grid

_TIMES_WITH_UNITS = ("time_ms", "time_min", "time_h")
TIME: table_files.Columns = {
    "time": [
        *("t", "time_s", "t_s", "seconds", "elapsed", "epoch"),
        *("timestamp", "datetime", "UTC", "UTC time", "time UTC", "время"),
    ],
    "date": ["дата"],
    # Columns of their own, so that the unit survives a reassignment in the preview.
    **{name: [] for name in _TIMES_WITH_UNITS},
}
ERRORS: table_files.Columns = {
    "north": ["north error", "error north", "north_error_m", "error_north_m", "dN", "dN_m", "dy", "ΔN"],
    "east": ["east error", "error east", "east_error_m", "error_east_m", "dE", "dE_m", "dx", "ΔE"],
}
_PLAIN: table_files.Columns = {
    "north": ["north_m", "northing", "y", "y_m", "север"],
    "east": ["east_m", "easting", "x", "x_m", "восток"],
}
AXES: Mapping[RecordKind, table_files.Columns] = {
    "degrees": table_files.DEGREE_COLUMNS,
    "metres": {name: [*ERRORS[name], *_PLAIN[name]] for name in ERRORS},
    "single": {"error": ["errors", "error_m", "residual", "deviation", "погрешность", "ошибка"]},
}
PERIODS: table_files.Columns = {
    "period": ["name", "year", "период", "год"],
    "accidents": ["accident", "casualties", "incidents", "аварии", "число аварий"],
    "ships": ["vessels", "fleet", "fleet size", "суда", "число судов"],
    "duration": ["years", "duration_years", "length", "лет", "длительность"],
}
_YEARS = {
    **dict.fromkeys(("", "y", "yr", "a", "year", "years", "лет", "г"), 1.0),
    **dict.fromkeys(("month", "months", "мес"), 1 / 12),
    **dict.fromkeys(("d", "day", "days", "сут"), 1 / 365.25),
}
_DISTINCT_TIMES = 0.6
_TOTALS = {"total", "sum", "all", "mean", "average", "rms", "sd", "итого", "всего", "среднее", "ско"}
_LAST_ROWS = 6
_MISSING = {"", "nan", "n/a", "na", "#n/a", "-", "—"}
_METRES = Range(at_least=-LARGEST_M, at_most=LARGEST_M)


def is_bare_column(grid: Grid) -> bool:
    """Whether the table is one column of numbers, under any heading or none."""
    return len(grid.rows[0]) == 1 and is_number(grid.rows[-1][0].text)


def _is_total(text: str) -> bool:
    return text.casefold().rstrip(":") in _TOTALS


def _value(cell: Cell, name: str, unit_m: float) -> float:
    if name not in table_files.DEGREE_COLUMNS:
        value = cell.number(_METRES) * unit_m
        if abs(value) > LARGEST_M:
            raise cell.error(f"{cell.text} is beyond the limit of {LARGEST_M:,.0f} m")
        return value
    direction: Direction = "north" if name == "latitude" else "east"
    degrees = table_files.cell_degrees(cell, direction)
    try:
        return checked_degrees(degrees, direction)
    except InputError as error:
        raise cell.error(error.cause) from None


def _moment(time: Cell, date: Cell | None) -> Cell:
    """A row's time, with the date from its own column if the time is only one of day."""
    if date is None or date is time or time.date is not None or not re.match(r"\d\d?:", time.text):
        return time
    day = date.text if date.date is None else date.date.date().isoformat()
    return dataclasses.replace(time, text=f"{day} {time.text}".strip())


def read_record(grid: Grid, kind: RecordKind, progress: Progress) -> Record:
    """A row that lacks a value, or at latitude and longitude 0, counts as having no fix."""
    import numpy as np

    names, columns = list(AXES[kind]), {**AXES[kind], **TIME}
    if kind == "single" and is_bare_column(grid) and grid.header(columns, names) is None:
        body = grid.body()
        above = grid.rows[: len(grid.rows) - len(body)]
        rows, headings = [{"error": row[0]} for row in body], {"error": (above or body)[-1][0]}
    else:
        rows, headings = list(grid.records(columns, names)), table_files.headings_of(grid, columns, names)
    if len(rows) > MAX_FIXES:
        raise InputError(f"the table has more than the limit of {MAX_FIXES:,} fixes", source=grid.source)
    totals = {row[0].row for row in grid.rows[-_LAST_ROWS:] if any(_is_total(cell.text) for cell in row)}
    notes = [
        f"Row {row} sums up the others, and was left out."
        for row in sorted(totals & {each[names[0]].row for each in rows[-_LAST_ROWS:]})
    ]
    rows = [row for row in rows if row[names[0]].row not in totals]
    units = {name: 1.0 if kind == "degrees" else table_files.heading_unit_m(headings[name]) for name in names}
    kept, values = [], []
    for index, row in enumerate(rows):
        progress.report(index / len(rows))
        if not any(row[name].text.casefold() in _MISSING for name in names):
            north_east = [_value(row[name], name, units[name]) for name in names]
            if kind != "degrees" or any(north_east):
                kept.append(index)
                values.append([*north_east, 0.0][:2])
    clock = next((name for name in ("time", *_TIMES_WITH_UNITS, "date") if name in headings), None)
    times = np.array(kept, float)
    if clock is not None and kept:
        moments = [_moment(rows[index][clock], rows[index].get("date")) for index in kept]
        given = np.array(read_times(moments, headings[clock], progress))
        if len(np.unique(given)) > _DISTINCT_TIMES * len(given):
            times = given
        else:
            clock = None
            notes.append("The table's times are too coarse to tell its rows apart, and were not used.")
    times, firsts = np.unique(np.round(times - times.min(initial=np.inf), 6), return_index=True)
    if len(times) < 2:
        raise InputError("at least two fixes are needed", source=grid.source)
    north, east = np.array(values)[firsts].T
    fixes = np.array([times, east, north, np.full(len(times), NO_SPEED)])
    skipped, timed = Skipped(no_fix=len(rows) - len(kept), repeated=len(kept) - len(times)), clock is not None
    return Record.of(fixes, name=grid.source, kind=kind, timed=timed, notes=tuple(notes), skipped=skipped)


def _years_named(name: str) -> int | None:
    """The length of a period such as ``2015–2017``."""
    span = re.fullmatch(r"([12]\d{3}) ?[-–—] ?([12]\d{3})", name)
    return int(span[2]) - int(span[1]) + 1 if span and span[2] >= span[1] else None


def read_periods(grid: Grid) -> tuple[tuple[Period, ...], list[str]]:
    """The periods of an accident record, and notes on what the table left unsaid."""
    rows, headings = (
        grid.records(PERIODS, ["accidents"]),
        table_files.headings_of(grid, PERIODS, ["accidents"]),
    )
    if len(rows) > MAX_PERIODS:
        raise InputError(f"there are more than the limit of {MAX_PERIODS:,} periods", source=grid.source)
    named = "duration" in headings and "period" not in headings and not unit_named(headings["duration"])
    if named and re.fullmatch(r"(19|20)\d\d( ?[-–—] ?\d{4})?", rows[0]["duration"].text):
        for row in (headings, *rows):  # this "Years" names the periods, and does not measure them
            row["period"] = row.pop("duration")
    unit = unit_named(headings["duration"]) if "duration" in headings else ""
    if unit not in _YEARS:
        raise headings["duration"].error(f"the unit {quoted(unit)} is none of years, months or days")
    periods, notes = [], list(grid.notes)
    for row in rows:
        name = row["period"].text if "period" in row else ""
        if _is_total(name):
            notes.append(f"The row {quoted(name)} was left out, as it would count the others twice.")
            continue
        years = row["duration"].number(AMOUNT) * _YEARS[unit] if "duration" in row else _years_named(name)
        periods.append(
            Period(
                name=name,
                accidents=int(row["accidents"].number(ACCIDENTS)),
                ships=row["ships"].number(AMOUNT) if "ships" in row else 1,
                years=max(years or 1, 1e-9),
            )
        )
    if not periods:
        raise InputError("there are no periods under the headings", source=grid.source)
    if "ships" not in headings:
        notes.append("No column gives the number of ships, so the rate is for the whole fleet or port.")
    if "duration" not in headings:
        notes.append("No column gives the duration: each period is one year, or the years that it names.")
    return tuple(periods), notes

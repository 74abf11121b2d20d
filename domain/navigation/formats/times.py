"""A table's column of times, as seconds."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from relibench.domain.errors import quoted
from relibench.domain.navigation.model.record import LATEST_S
from relibench.domain.numbers import Range, is_number
from relibench.domain.progress import Progress
from relibench.domain.tables import Cell

_DAY_S = 86_400
_LATE_S = 600
_SHORTEST_S = 0.009  # no receiver gives more than 100 fixes a second
_EPOCH = dt.datetime(1970, 1, 1)
_UNITS = {
    **dict.fromkeys(("ms", "мс"), 0.001),
    **dict.fromkeys(("s", "sec", "seconds", "с", "utc"), 1.0),
    **dict.fromkeys(("min", "minutes", "мин"), 60.0),
    **dict.fromkeys(("h", "hours", "ч"), 3600.0),
    **dict.fromkeys(("d", "days", "сут"), 86400.0),
}
_STAMP = re.compile(
    r"(?:(\d{1,4})([-./])(\d\d?)\2(\d{1,4}))?[T ,]*"
    r"(?:(\d\d?):([0-5]\d)(?::([0-6]\d(?:[.,]\d+)?))? ?([AP]M)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)


def unit_named(heading: Cell) -> str:
    """What a heading has in brackets or after an underscore, as in ``time (min)`` and ``time_min``."""
    found = re.search(r"[(\[]\s*(.*?)\s*[)\]]|_(ms|s|min|h)$", heading.text.casefold())
    return (found[1] or found[2] or "") if found else ""


def _stamp(text: str) -> re.Match[str] | None:
    found = _STAMP.fullmatch(text)
    return found if found and (found[1] or found[5]) else None


def read_times(cells: Sequence[Cell], heading: Cell, progress: Progress) -> list[float]:
    """Numbers in the heading's unit, times of day that may run past midnight, or dates with times."""
    if cells[0].date is None and is_number(cells[0].text):
        return _numbers(cells, heading, progress)
    stamps: list[re.Match[str]] = []
    for cell in cells:
        progress.check()
        text = cell.text if cell.date is None else cell.date.isoformat()
        if (stamp := _stamp(text)) is None:
            raise cell.error(f"{quoted(text)} is not a time such as 12:30:05 or 2024-05-01 12:30:05")
        if stamps and bool(stamp[1]) != bool(stamps[0][1]):
            raise cell.error("some times have a date and some have none")
        stamps.append(stamp)
    of_day = [_of_day(stamp, cell) for stamp, cell in zip(stamps, cells, strict=True)]
    if stamps[0][1]:
        return [day + rest for day, rest in zip(_days(stamps, cells), of_day, strict=True)]
    return _past_midnight(of_day)


def _numbers(cells: Sequence[Cell], heading: Cell, progress: Progress) -> list[float]:
    unit = unit_named(heading) or "s"
    if unit not in _UNITS:
        raise heading.error(f"the unit {quoted(unit)} is none of ms, s, min, h or d")
    limit = LATEST_S / 2 / _UNITS[unit]
    admitted, values = Range(at_least=-limit, at_most=limit), []
    for cell in cells:
        progress.check()
        values.append(cell.number(admitted))
    steps = [abs(after - before) for before, after in pairwise(values)]
    if not unit_named(heading) and steps and 0 < median(steps) < _SHORTEST_S and max(values) < _DAY_S:
        return [round(value * _DAY_S, 2) for value in values]  # a spreadsheet's dates, shown as numbers
    # A column copied from NMEA sentences holds hhmmss, and would seem to pause for 40 s in each minute.
    clock = all(re.fullmatch(r"([01]?\d|2[0-3])[0-5]\d[0-5]\d([.,]\d+)?", cell.text) for cell in cells)
    clock = clock and unit_named(heading) in ("", "utc") and len({value // 100 for value in values}) > 1
    if clock and min(steps) < 40:
        return _past_midnight([v // 10_000 * 3600 + v // 100 % 100 * 60 + v % 100 for v in values])
    return [value * _UNITS[unit] for value in values]


def _past_midnight(of_day: list[float]) -> list[float]:
    times, days = [of_day[0]], 0.0
    for before, after in pairwise(of_day):
        days -= (after - before + _LATE_S) // _DAY_S
        times.append(after + days * _DAY_S)
    return times


def _of_day(stamp: re.Match[str], cell: Cell) -> float:
    hours, half = int(stamp[5] or 0), (stamp[8] or "").upper()
    if hours > (12 if half else 24):
        raise cell.error(f"{quoted(cell.text)} is not a time of day")
    hours = hours % 12 + 12 * (half == "PM") if half else hours
    zone = 3600 * int(stamp[9]) + 60 * int(stamp[9][0] + (stamp[10] or "0")) if stamp[9] else 0
    return 3600 * hours + 60 * int(stamp[6] or 0) + float((stamp[7] or "0").replace(",", ".")) - zone


def _days(stamps: Sequence[re.Match[str]], cells: Sequence[Cell]) -> list[float]:
    """The start of each row's day. 01/02/2024 is read both ways, and refused if the gaps then differ."""
    dates = {stamp.group(1, 2, 3, 4): cell for stamp, cell in zip(stamps, cells, strict=True)}
    readings, failed = [], cells[0]
    for month_first in (False, True):
        days = {}
        for date, cell in dates.items():
            first, mark, middle, last = date
            year, month, day = (first, middle, last) if len(first) > 2 else (last, middle, first)
            if month_first and len(first) <= 2 and mark != ".":
                month, day = day, month
            try:
                start = dt.datetime(int(year) + 2000 * (len(year) <= 2), int(month), int(day))
            except ValueError:
                failed = cell
                break
            days[date] = (start - _EPOCH).total_seconds()
        else:
            readings.append({date: start - min(days.values()) for date, start in days.items()})
    if not readings:
        raise failed.error(f"{quoted(failed.text)} is not a date")
    if readings[0] != readings[-1]:
        raise cells[0].error(
            f"in {quoted(cells[0].text)} the day or the month may be first; write 2024-05-01"
        )
    return [readings[0][stamp.group(1, 2, 3, 4)] for stamp in stamps]

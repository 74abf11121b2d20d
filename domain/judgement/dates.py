"""Recognising the dates into which spreadsheets turn a typed 1/3."""

from __future__ import annotations

import datetime as dt
import re

from relibench.domain.tables import Cell

# The first letters of each month in English, Russian, Ukrainian, German, French, Spanish, Italian and Polish.
_MONTHS = (
    "jan янв січ ene gen sty",
    "feb фев лют fév fev lut",
    "mar мар бер mär mrz",
    "apr апр кві avr abr kwi",
    "may май мая тра mai mag maj",
    "jun июн чер juin giu cze",
    "jul июл лип juil lug lip",
    "aug авг сер aoû aou ago sie",
    "sep сен вер set wrz",
    "oct окт жов okt ott paź",
    "nov ноя лис lis",
    "dec дек гру dez déc dic gru",
)
_TIME = r"(?:[ T]0?0:00(?::00)?| 12:00(?::00)? AM)?"
_YEAR = r"(?:\d\d|\d{4})"
_NUMERIC = (
    re.compile(rf"\d{{4}}[-/.](\d\d?)[-/.](\d\d?){_TIME}"),
    re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}{_TIME}"),
    re.compile(r"(0[1-9])[-/.](\d\d)\.?"),
)
_NAMED = (
    re.compile(rf"(?P<day>\d\d?)[-/. ]*(?P<month>[^\W\d]{{3,9}})\.?(?:[-/. ]+{_YEAR})?"),
    re.compile(rf"(?P<month>[^\W\d]{{3,9}})[-/. ]*(?P<day>\d\d?)(?:,? {_YEAR})?"),
)
_SERIALS = range(36526, 73051)
"""A date of this century, shown as a plain number."""


def day_and_month(cell: Cell) -> tuple[int, int] | None:
    """The two numbers of a date, or None. Which was typed first depends on the locale and is lost."""
    text, date = cell.text, cell.date
    if date is None and re.fullmatch("[0-9]{5}", text) and int(text) in _SERIALS:
        date = dt.datetime(1899, 12, 30) + dt.timedelta(int(text))
    if date is not None:
        return date.day, date.month
    for pattern in _NUMERIC:
        if (match := pattern.fullmatch(text)) and int(match[1]) and int(match[2]):
            return int(match[1]), int(match[2])
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and int(match["day"]):
            for month, beginnings in enumerate(_MONTHS, 1):
                if match["month"].casefold().startswith(tuple(beginnings.split())):
                    return int(match["day"]), month
    return None

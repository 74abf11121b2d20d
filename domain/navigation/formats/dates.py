"""Dates as people write them, in English, Russian and Ukrainian."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterable

from relibench.domain.errors import InputError, quoted

_MONTHS = (
    "january январь января січень січня",
    "february февраль февраля лютий лютого",
    "march март марта березень березня",
    "april апрель апреля квітень квітня",
    "may май мая травень травня",
    "june июнь июня червень червня",
    "july июль июля липень липня",
    "august август августа серпень серпня",
    "september сентябрь сентября вересень вересня",
    "october октябрь октября жовтень жовтня",
    "november ноябрь ноября листопад листопада",
    "december декабрь декабря грудень грудня",
)
_MONTH_NAMED = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_PADDING = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс|нд)\b|(?<=\d)(?:st|nd|rd|th)\b"
    r"|(?<=\d) ?(?:года?|року|г|р)\b|\b(?:of|at|в|о)\b"
)
_NUMERIC = re.compile(r"(\d{1,4})([-./ ])(\d\d?)\2(\d{1,4})", re.ASCII)
_RUN_TOGETHER = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d\d?)(\d\d)(\d\d)", re.ASCII)
_CENTURY_TURNS = 70


def _parts(text: str, month_first: bool) -> tuple[str, str, str]:
    """The year, month and day, or `ValueError`."""
    text = _PADDING.sub(" ", text.casefold()).strip(" ,.")
    if found := _NUMERIC.fullmatch(text):
        first, mark, middle, last = found.groups()
        if len(first) > 2:
            return first, middle, last
        return (last, first, middle) if month_first and mark != "." else (last, middle, first)
    if found := _RUN_TOGETHER.fullmatch(text):  # ISO's yyyymmdd, or NMEA's ddmmyy
        return (found[1], found[2], found[3]) if found[1] else (found[6], found[5], found[4])
    [name], [first, last] = re.findall(r"[^\W\d_]+", text), re.findall(r"\d{1,4}", text)
    month = str(_MONTH_NAMED.get(name, 0))
    return (first, month, last) if len(first) > 2 else (last, month, first)


def _date(text: str, month_first: bool) -> dt.date:
    year, month, day = _parts(text, month_first)
    century = 0 if len(year) > 2 else 1900 if int(year) >= _CENTURY_TURNS else 2000
    return dt.date(century + int(year), int(month), int(day))


def day_numbers(texts: Iterable[str], error: Callable[[str, str], InputError]) -> dict[str, int]:
    """The days from the earliest date to each. 01/02/2024 is read both ways, and refused if the gaps differ.

    `error` makes the refusal, from a date and the cause.
    """
    texts, readings, failed = list(texts), [], ""
    for month_first in (False, True):
        dates = {}
        try:
            for failed in texts:
                dates[failed] = _date(failed, month_first)
        except ValueError:
            continue
        earliest = min(dates.values())
        readings.append({text: (date - earliest).days for text, date in dates.items()})
        # 24-05-13 and 24-05-14 are likelier to be a day apart than a year.
        yearly = len({(date.month, date.day) for date in dates.values()}) == 1 and any(readings[-1].values())
        if yearly and not re.search(r"\d{4}", texts[0]):
            raise error(texts[0], f"in {quoted(texts[0])} the year may be first or last; write 2024-05-01")
    if not readings:
        raise error(failed, f"{quoted(failed)} is not a time or a date such as 2024-05-01 12:30:05")
    if readings[0] != readings[-1]:
        raise error(texts[0], f"in {quoted(texts[0])} the day or the month may be first; write 2024-05-01")
    return readings[0]

"""Recognising the dates into which spreadsheets turn a typed 1/3."""

from __future__ import annotations

import datetime as dt
import re

from relibench.domain.tables import Cell

# English, Russian, Ukrainian, German, French, Spanish, Italian and Polish. A word counts only as the
# beginning of one of these, or "Generator 1" would be the first of gennaio.
_MONTHS = (
    "january январь января січень січня januar janvier enero gennaio styczeń",
    "february февраль февраля лютий лютого februar février fevrier febrero febbraio luty",
    "march марта березень березня märz mrz mars marzo marzec",
    "april апрель апреля квітень квітня avril abril aprile kwiecień",
    "may май мая травень травня mai mayo maggio maj",
    "june июнь июня червень червня juni juin junio giugno czerwiec",
    "july июль июля липень липня juli juillet julio luglio lipiec",
    "august августа серпень серпня août aout agosto sierpień",
    "september сентябрь сентября вересень вересня septembre septiembre settembre wrzesień",
    "october октябрь октября жовтень жовтня oktober octobre octubre ottobre październik",
    "november ноябрь ноября листопада novembre noviembre listopad",
    "december декабрь декабря грудень грудня dezember décembre diciembre dicembre grudzień",
)
_TIME = r"(?:[ T]0?0:00(?::00)?| 12:00(?::00)? AM)?"
_YEAR = r"(?:\d\d|\d{4})"
_NUMERIC = (
    re.compile(rf"\d{{4}}[-/.](\d\d?)[-/.](\d\d?){_TIME}"),
    re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}{_TIME}"),
    re.compile(r"(0[1-9])[-/.](\d\d)\.?"),
)
# "Gen 1" and "Set2" are names; spreadsheets write Jan-03 or Jan 3, 2026.
_NAMED = (
    re.compile(rf"(?P<day>\d\d?)[-/. ]*(?P<month>[^\W\d]{{3,9}})\.?(?:[-/. ]+{_YEAR})?"),
    re.compile(rf"(?P<month>[^\W\d]{{3,9}})(?:[-/]|\.? (?=\d\d?,? \d))(?P<day>\d\d?)(?:,? {_YEAR})?"),
    re.compile(r"(?P<month>Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep) (?P<day>\d)"),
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
            for month, names in enumerate(_MONTHS, 1):
                if any(name.startswith(match["month"].casefold()) for name in names.split()):
                    return int(match["day"]), month
    return None

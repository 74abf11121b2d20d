"""A fleet's or a port's accident record from a user's table."""

from __future__ import annotations

import re

from relibench.domain.account import Imported
from relibench.domain.headings import Columns, Role
from relibench.domain.navigation.formats.position_columns import Layout
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import ACCIDENTS, AMOUNT, MAX_PERIODS, Period
from relibench.domain.progress import Progress
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid, Limit
from relibench.domain.tables.totals import is_total
from relibench.domain.units import CALENDAR_TIME, NUMBER

PERIODS: Columns = {
    "period": ["name", "year", "период", "год", "період", "рік"],
    "accidents": Role(
        [
            *("accident", "casualties", "incidents", "number of accidents"),
            *("аварии", "число аварий", "количество аварий", "аварії", "кількість аварій"),
        ],
        NUMBER,
    ),
    "ships": Role(
        [
            *("vessels", "fleet", "fleet size", "number of ships"),
            *("суда", "число судов", "количество судов", "судна", "кількість суден"),
        ],
        NUMBER,
    ),
    "duration": Role(
        ["years", "length", "лет", "длительность", "років", "тривалість"],
        CALENDAR_TIME,
        "year",
        {"months": "month", "days": "d"},
    ),
}
_LIMIT = Limit(MAX_PERIODS, "periods")
_LAST_ROWS = 12


def _years_named(name: str) -> int | None:
    """The length of a period such as ``2015–2017``."""
    span = re.fullmatch(r"([12]\d{3}) ?[-–—] ?([12]\d{3})", name)
    return int(span[2]) - int(span[1]) + 1 if span and span[2] >= span[1] else None


def _may_end_in_total(layout: Layout) -> bool:
    """Small counts often add up to the last by chance, so a total needs a label or a blank period."""
    rows = layout.grid.rows[-_LAST_ROWS:]
    unnamed = "period" in layout.roles and not rows[-1][layout.roles.index("period")].text
    return unnamed or any(is_total(cell.text) for row in rows for cell in row)


def _read(passage: Passage, grid: Grid, progress: Progress) -> Imported[Passage]:
    layout, ledger = Layout(grid, PERIODS, ["accidents"]), grid.ledger
    if "duration" in layout.roles and "period" not in layout.roles:
        position = layout.roles.index("duration")
        years = re.fullmatch(r"(19|20)\d\d( ?[-–—] ?\d{4})?", "".join(layout.sample(position)[:1]))
        if years and re.fullmatch(r"(?i)years|лет|років|duration|length", layout.headings[position].text):
            layout.give(position, "period")  # this "Years" names the periods, and does not measure them
    records, periods = layout.records(_LIMIT, summable=_may_end_in_total(layout)), []
    for row in records:
        progress.check()
        name = row["period"].text if "period" in row else ""
        periods.append(
            Period(
                name=name,
                accidents=int(row["accidents"].number(ACCIDENTS)),
                ships=row["ships"].number(AMOUNT) if "ships" in row else 1,
                years=row["duration"].number(AMOUNT) if "duration" in row else _years_named(name) or 1,
            )
        )
    if "ships" not in records.headings:
        ledger.note(
            "remark", "No column gives the number of ships, so the rate is for the whole fleet or port."
        )
    if "duration" not in records.headings:
        plain = all(re.fullmatch(r"[12]\d{3}", one.name) or _years_named(one.name) for one in periods)
        text = "No column gives the duration: each period is one year, or the years that it names."
        ledger.note("detail" if plain else "assumed", text)
    accidents = passage.statistics.accidents.replace(
        periods=tuple(periods), rate_per_year=None, in_report=True
    )
    return ledger.imported(with_page(passage, "accidents", accidents), "accidents")


ACCIDENT_KIND = TableKind("Accident record", _read, PERIODS, ("accidents",), limit=_LIMIT)

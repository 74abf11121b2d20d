"""What tables of routes and of hazards share: positions in degrees or on a plane, and lengths."""

from __future__ import annotations

import math

from pydantic import ValidationError

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, as_input_error
from relibench.domain.navigation.formats.position_columns import DEGREES, ON_PLANE, Layout
from relibench.domain.navigation.formats.route_files import checked_positions
from relibench.domain.navigation.model.accuracy import METRES
from relibench.domain.navigation.model.passage import Passage, Position
from relibench.domain.numbers import Range
from relibench.domain.progress import Progress
from relibench.domain.tables import Grid, Record, Records

_NUMBERING = (
    "no",
    "nr",
    "№",
    "№ п/п",
    "WP",
    "WPT",
    "WP no",
    "WPT no",
    "waypoint no",
    "point",
    "seq",
    "точка",
)


def pass_over_numbering(layout: Layout) -> None:
    for position in layout.spare(_NUMBERING):
        if all(text.isdecimal() for text in layout.sample(position)):
            layout.pass_over(position)


def read_positions(records: Records, ledger: Ledger, progress: Progress) -> list[Position]:
    if "x" in records.headings:
        return [(record["x"].number(), record["y"].number()) for record in records]
    from relibench.domain.navigation.formats.positions import read_degrees

    east, north = read_degrees(records, ledger, progress)
    raw = list(zip(east.tolist(), north.tolist(), strict=True))
    for place, position in enumerate(raw):
        for role, value in zip(("longitude", "latitude"), position, strict=True):
            if math.isnan(value):
                raise records[place][role].error(f"the {role} is missing, or a part of it")
    places = [f"row {records.rows.sheet.numbers[index]}" for index in records.rows.indexes]
    return checked_positions(raw, places, ledger.source, ledger)


def text_of(record: Record, role: str) -> str:
    return record[role].text if role in record else ""


def number_of(record: Record, role: str, admitted: Range = METRES) -> float | None:
    return None if role not in record or record[role].is_missing else record[role].number(admitted)


def row_error(error: ValidationError, record: Record) -> InputError:
    cell = next(iter(record.values()))
    return as_input_error(error, source=cell.source, place=f"row {cell.row}")


def on_surface(passage: Passage, plane: bool, source: str) -> Passage:
    """The passage, ready for positions in metres or in degrees. Only a blank one can change over."""
    if passage.plane == plane:
        return passage
    if not passage.is_blank:
        given, used = ("x/y metres", "degrees") if plane else ("degrees", "x/y metres")
        raise InputError(
            f"its positions are in {given}, but this passage is in {used}; start a new one", source=source
        )
    return passage.replace(plane=plane, assume_charted=plane, other_routes=())


def has_positions(grid: Grid) -> bool:
    return any(grid.header(columns, columns) for columns in (DEGREES, ON_PLANE))


def is_on_plane(grid: Grid) -> bool:
    return grid.header(DEGREES, DEGREES) is None and grid.header(ON_PLANE, ON_PLANE) is not None

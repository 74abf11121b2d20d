"""Which columns of a table make up its positions: degrees, and any minutes, seconds and hemispheres."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from relibench.domain.account import Ledger
from relibench.domain.headings import Columns, Role, heading_key
from relibench.domain.navigation.model.coordinates import Direction, hemisphere_letter
from relibench.domain.numbers import is_number, parse_number
from relibench.domain.tables import Grid, Limit, Records, Row
from relibench.domain.tables.header import joined_headings
from relibench.domain.tables.totals import is_total
from relibench.domain.units import LENGTH


class Axis(NamedTuple):
    """The roles of one coordinate's columns, and the letters of its positive and negative hemispheres."""

    degrees: str
    minutes: str
    seconds: str
    hemisphere: str
    letters: tuple[str, str]
    direction: Direction


LATITUDE = Axis("latitude", "latitude minutes", "latitude seconds", "N/S", ("N", "S"), "north")
LONGITUDE = Axis("longitude", "longitude minutes", "longitude seconds", "E/W", ("E", "W"), "east")

_NAMES = {
    LATITUDE: ("latitude", "lat", "широта", "шир", "φ"),
    LONGITUDE: ("longitude", "lon", "long", "lng", "долгота", "долг", "довгота", "довг", "λ"),
}
_WORDS = {
    "degrees": "deg degs degree degrees d dd град градусы градусов градуси гр",
    "minutes": "min mins minute minutes m mm mmm мин минуты минут хв хвилини хвилин мін мінути",
    "seconds": "sec secs second seconds s ss сек секунды секунд секунди",
    "hemisphere": "hemisphere hemi hem h dir direction ref ns sn ew we сю вз пнпд схзх полушарие півкуля",
}
_PART_NAMED = {word: part for part, words in _WORDS.items() for word in words.split()}
_SIGNS = {
    **dict.fromkeys(("°", "º", "˚"), "degrees"),
    **dict.fromkeys(("'", "′", "’"), "minutes"),
    **dict.fromkeys(('"', "″", "”", "''"), "seconds"),
}
_WHOLE = re.compile(r"[NSEW+−-]? ?\d{1,3}([.,]0*)? ?[°º'′’]? ?[NSEW]?", re.IGNORECASE)
_PART = re.compile(r"-?\d\d?([.,]\d*)? ?['′’\"″”]? ?[NSEW]?", re.IGNORECASE)
_NOT_DEGREES = re.compile(r"[(\[]\s*(rad|рад|gon|grad|semicirc|(arc ?)?(min|sec)|мин|сек|k?m\s*[)\]])")
_SAMPLE_ROWS = 30
_HEADER_ROWS = 60
_MOST_SUMMED = 10_001


def _spellings(axis: Axis, part: str) -> list[str]:
    words = [word for word in _WORDS[part].split() if word not in ("m", "mm", "s")]
    pairs = [(name, word) for name in _NAMES[axis] for word in words]
    return [*(f"{name} {word}" for name, word in pairs), *(f"{w} {name}" for name, w in pairs if len(w) > 2)]


DEGREES: Columns = {
    axis.degrees: [
        *names,
        *_spellings(axis, "degrees"),
        *(f"{name} {ending}" for name in names[:4] for ending in ("WGS84", "DMS", "DDM", "decimal")),
        *(f"{start} {name}" for name in names[:4] for start in ("decimal", "GPS")),
    ]
    for axis, names in _NAMES.items()
}
ON_EARTH: Columns = {
    **DEGREES,
    **{axis.minutes: _spellings(axis, "minutes") for axis in _NAMES},
    **{axis.seconds: _spellings(axis, "seconds") for axis in _NAMES},
    "N/S": ["С/Ю", "Пн/Пд", *_spellings(LATITUDE, "hemisphere")],
    "E/W": ["W/E", "В/З", "Сх/Зх", *_spellings(LONGITUDE, "hemisphere")],
}
ON_PLANE: Columns = {
    "x": Role(["east", "easting", "восток", "схід"], LENGTH, "m"),
    "y": Role(["north", "northing", "север", "північ"], LENGTH, "m"),
}


def _part_named(heading: str, axis: Axis) -> str | None:
    """The part of an angle that a heading names; "" if it says nothing, and None if it names no part."""
    text = re.sub(r"^unnamed: \d+$|(?<=\D)[._ ]?\d$", "", heading.casefold())  # as programs rename repeats
    for name in _NAMES[axis]:
        text = re.sub(rf"(?<![^\W_]){name}(?![^\W_])", "", text)
    text = text.strip(" _,.()[]")
    if not text:
        return ""
    return _SIGNS.get(text) or _PART_NAMED.get(re.sub(r"[\W_]", "", text.split(".")[0]))


class Layout:
    """A table's headings and first rows, for giving columns the roles that their headings alone cannot."""

    def __init__(self, grid: Grid, columns: Columns, required: Collection[str]) -> None:
        self.grid, self._columns, self._required = grid, columns, required
        self.headings: Row = grid.header(columns, required) or ()
        self.roles = grid.names_in(self.headings, columns) if self.headings else []
        self.also: dict[int, str] = {}
        self._doubts: list[tuple[int, str]] = []
        start = grid.ledger.choices.first_row or (self.headings[0].row + 1 if self.headings else 0)
        self._rows = [row for row in grid.rows[: _HEADER_ROWS + _SAMPLE_ROWS] if row[0].row >= start]
        self._lower: Row = ()
        if all(axis.degrees in self.roles for axis in _NAMES):
            self._take_second_row()
            for axis in _NAMES:
                self._find_parts(axis)

    def sample(self, position: int) -> list[str]:
        return [row[position].text for row in self._rows[:_SAMPLE_ROWS] if not row[position].is_missing]

    def spare(self, spellings: Sequence[str]) -> list[int]:
        """The columns without a role that have one of these headings, in the order of the spellings."""
        keys = [heading_key(cell.text) for cell in self.headings]
        return [
            position
            for wanted in map(heading_key, spellings)
            for position, key in enumerate(keys)
            if key == wanted and self.headings[position].text and not self.roles[position]
        ]

    def give(self, position: int, role: str) -> None:
        self.also[position] = self.roles[position] = role

    def pass_over(self, position: int) -> None:
        """Leave a column out without a warning, unless the user gives it a role."""
        cell = self.headings[position]
        self.grid.ledger.leave(cell.text or f"#{cell.column}", harmless=True, number=cell.column)

    def records(self, limit: Limit, *, summable: bool = False) -> Records:
        records = self.grid.records(
            self._columns,
            self._required,
            limit=limit,
            summable=summable or self._ends_in_sum(),
            also=self.also,
            two_rows=bool(self._lower),
        )
        _check_angles(records, dict(self._doubts), self.grid.ledger)
        return records

    def _ends_in_sum(self) -> bool:
        """A waypoint may be called "Total", but does not then lie at the sum of the others."""
        role, rows = next(iter(self._required)), self.grid.rows
        if role not in self.roles or not any(is_total(cell.text) for cell in rows[-1]):
            return False
        texts = rows.sheet.texts(rows.indexes[-_MOST_SUMMED:], rows[-1][self.roles.index(role)].column)
        values = [parse_number(text) for text in texts if is_number(text)]
        return (
            len(values) > 2 and values[-1] != 0 and math.isclose(values[-1], sum(values[:-1]), rel_tol=1e-6)
        )

    def _take_second_row(self) -> None:
        """As in "Latitude" merged over "deg", "min" and "N/S"."""
        if len(self._rows) < 2:
            return
        lower = self._rows[0]
        if all(_part_named(lower[self.roles.index(axis.degrees)].text, axis) == "degrees" for axis in _NAMES):
            self._lower, self._rows = lower, self._rows[1:]
            self.headings = joined_headings(self.headings, lower)
            self.roles = self.grid.names_in(self.headings, self._columns)

    def _named(self, position: int, axis: Axis) -> str | None:
        part = _part_named(self.headings[position].text, axis)
        return _part_named(self._lower[position].text, axis) if part == "" and self._lower else part

    def _find_parts(self, axis: Axis) -> None:
        same = [position for position, role in enumerate(self.roles) if role == axis.degrees]
        for position in same[1:]:  # "Lat (°)", "Lat (′)"
            if (part := self._named(position, axis)) and part != "degrees":
                self.give(position, getattr(axis, part))
        last = same[0]
        for part in ("minutes", "seconds"):
            role, position = getattr(axis, part), last + 1
            if role in self.roles:
                last = self.roles.index(role)
            elif self._continues(position, axis, part):
                self.give(position, role)
                last = position
                if self._named(position, axis) == "":
                    self._doubts.append((position, role))
            else:
                break
        for position in (last + 1, same[0] - 1):
            if axis.hemisphere not in self.roles and self._holds_hemispheres(position, axis):
                self.give(position, axis.hemisphere)
        if last + 1 < len(self.roles) and self.roles[last + 1] == axis.hemisphere:
            self._doubts = [each for each in self._doubts if each[1] not in axis]

    def _is_free(self, position: int, axis: Axis) -> bool:
        # A column headed "seconds" would otherwise be the time.
        return 0 <= position < len(self.roles) and self.roles[position] in ("", "time", axis.degrees)

    def _continues(self, position: int, axis: Axis, part: str) -> bool:
        """Whether a column holds the minutes of the degrees before it, or the seconds of the minutes."""
        if not self._is_free(position, axis) or not (texts := self.sample(position)):
            return False
        whole = [bool(_WHOLE.fullmatch(text)) for text in self.sample(position - 1)]
        if self._named(position, axis) == part:
            return any(whole)
        fits = 2 * sum(bool(_PART.fullmatch(text)) for text in texts) >= len(texts)
        return self._named(position, axis) == "" and fits and 2 * sum(whole) >= len(whole)

    def _holds_hemispheres(self, position: int, axis: Axis) -> bool:
        if not self._is_free(position, axis):
            return False
        fitting = [hemisphere_letter(text) in axis.letters for text in self.sample(position)]
        return any(fitting) and (all(fitting) or self._named(position, axis) is not None)


def _check_angles(records: Records, guessed: Mapping[int, str], ledger: Ledger) -> None:
    for axis in _NAMES:
        heading = records.headings.get(axis.degrees)
        if heading is not None and _NOT_DEGREES.search(heading.text.casefold()):
            raise heading.error(f"positions must be in degrees, and not as in “{heading.text}”")
    for position, role in guessed.items():
        column = records.header.cells[position].column
        if records.header.roles[position] == role and all(column != n for n, _ in ledger.assigned):
            ledger.note("assumed", f"{ledger.source}: column {column} was taken as the {role}.")

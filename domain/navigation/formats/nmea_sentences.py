"""The sentences of an NMEA 0183 log as arrays, among whatever else the logger wrote.

A log may hold millions, so each step works on all the sentences of a piece at once: their starts and ends
come from the places of ``$``, ``*`` and the line ends, and their fields from the places of the commas.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relibench.domain.navigation.formats.fix_quality import GGA_CODES, MODES, Quality
from relibench.domain.navigation.model.passage import MAX_LATITUDE
from relibench.domain.progress import Progress

Array = NDArray[Any]

KINDS = ("GGA", "GNS", "RMC", "GLL", "VTG", "ZDA")
"""Those that give fixes come first, in order of preference."""
GGA, GNS, RMC, GLL, VTG, ZDA = range(len(KINDS))
UNKNOWN = -1
SENTENCE = np.dtype(
    [
        ("kind", "u1"),
        ("talker", "u2"),
        ("checked", "?"),
        ("quality", "u1"),
        ("of_day_ms", "i4"),
        ("day", "i4"),
        ("east", "f8"),
        ("north", "f8"),
        ("speed_kn", "f8"),
    ]
)
"""A time, a day (since 1970) or a speed that a sentence does not give is `UNKNOWN`."""

_PIECE_BYTES = 1 << 21
_LONGEST_NUMBER = 24
_MOST_DECIMALS = 12
_PADDING = b"\n" * (_LONGEST_NUMBER + 2)
_COMMENT = re.compile(rb"\n[ \t]*#.*")
_FRAGMENT = re.compile(rb"^\s*[$!][A-Z]*\s*$|\*[0-9A-F]{2}\s*$")


class _Layout(NamedTuple):
    """Where a sentence has its time, latitude and status, and how many fields a whole one has."""

    time: int
    latitude: int
    status: int
    fields: int


_LAYOUTS = {
    GGA: _Layout(1, 2, 6, 10),
    GNS: _Layout(1, 2, 6, 10),
    RMC: _Layout(1, 3, 2, 10),
    GLL: _Layout(5, 1, 6, 7),
}


def _by_byte(values: dict[str, Any], otherwise: int) -> Array:
    table = np.full(256, otherwise, np.int16)
    table[[*map(ord, values)]] = list(values.values())
    return table


_HEX = _by_byte({digit: int(digit, 16) for digit in "0123456789ABCDEFabcdef"}, UNKNOWN)
_GGA_QUALITY = _by_byte({**GGA_CODES, "\0": Quality.NO_FIX}, Quality.AUTONOMOUS)
_MODE_QUALITY = _by_byte(MODES, Quality.AUTONOMOUS)
_MARKS = bytes(byte in b"$!*\n" for byte in range(256))


class _Number(NamedTuple):
    """3856.25 has the `whole` 3856 of 4 `digits`, and the `fraction` 25 of the `scale` 100."""

    whole: Array
    digits: Array
    fraction: Array
    scale: Array
    valid: Array

    def below(self, limit: int) -> Array:
        """The fraction with the last digits of the whole, rounded once."""
        return np.asarray((self.whole % limit * self.scale + self.fraction) / self.scale)


class _Fields:
    """Some sentences of a piece, each from after its ``$`` to before its ``*``."""

    def __init__(self, codes: Array, commas: Array, starts: Array, ends: Array) -> None:
        self._codes, self._commas, self._ends = codes, commas, ends
        self._first = np.searchsorted(commas, starts)
        self.count = np.searchsorted(commas, ends) - self._first + 1

    def span(self, field: int) -> tuple[Array, Array]:
        """The starts and lengths of a field, which is empty in a sentence that stops before it."""
        start = np.minimum(self._commas.take(self._first + field - 1, mode="clip") + 1, self._ends)
        return start, np.minimum(self._commas.take(self._first + field, mode="clip"), self._ends) - start

    def letter(self, field: int, place: int = 0) -> Array:
        start, length = self.span(field)
        return np.where(length > place, self._codes[start + place], 0)

    def number(self, field: int) -> _Number:
        start, length = self.span(field)
        value, (digits, decimals, points) = np.zeros(len(start), np.int64), np.zeros((3, len(start)), np.int8)
        valid = (length > 0) & (length <= _LONGEST_NUMBER)
        for place in range(min(int(length.max(initial=0)), _LONGEST_NUMBER)):
            code, within = self._codes[start + place], place < length
            digit = code - np.uint8(ord("0"))
            is_digit, is_point = within & (digit < 10), within & (code == ord("."))
            valid &= is_digit | is_point | ~within
            points += is_point
            is_digit &= decimals < _MOST_DECIMALS
            value = np.where(is_digit, value * 10 + digit, value)
            digits += is_digit & (points == 0)
            decimals += is_digit & (points > 0)
        scale = 10 ** decimals.astype(np.int64)
        whole, fraction = np.divmod(value, scale)
        return _Number(whole, digits, fraction, scale, valid & (points <= 1) & (digits > 0) & (digits <= 6))

    def degrees(self, field: int, sides: bytes, limit: float) -> Array:
        """NaN where it is damaged. Some receivers round 59.99999 minutes up to 60."""
        number, side = self.number(field), self.letter(field + 1)
        minutes = number.below(100)
        degrees = number.whole // 100 + minutes / 60
        valid = number.valid & (number.digits >= 2) & (minutes <= 60) & (degrees <= limit)
        valid &= (self.span(field + 1)[1] == 1) & ((side == sides[0]) | (side == sides[1]))
        return np.where(valid, np.where(side == sides[0], degrees, -degrees), np.nan)

    def of_day_ms(self, field: int) -> Array:
        number = self.number(field)
        hours, minutes, seconds = number.whole // 10_000, number.whole // 100 % 100, number.below(100)
        valid = number.valid & (number.digits == 6) & (hours < 24) & (minutes < 60) & (seconds < 61)
        return np.where(valid, np.rint(1000 * (3600 * hours + 60 * minutes + seconds)), UNKNOWN)

    def speed_kn(self, field: int) -> Array:
        number = self.number(field)
        return np.where(number.valid & (number.digits <= 5), number.below(100_000), UNKNOWN)


def _day(year: Array, month: Array, day: Array, valid: Array) -> Array:
    valid = valid & (year >= 1980) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype("datetime64[M]")
    return np.where(valid, months.astype("datetime64[D]").astype(np.int64) + day - 1, UNKNOWN)


def _quality(kind: int, fields: _Fields) -> Array:
    status = _LAYOUTS[kind].status
    if kind == GGA:
        return np.asarray(_GGA_QUALITY[fields.letter(status)])
    if kind == GNS:  # a letter for each constellation
        letters = np.array([fields.letter(status, place) for place in range(6)])
        return np.asarray(np.where(letters > 0, _MODE_QUALITY[letters], Quality.NO_FIX).max(axis=0))
    mode = _MODE_QUALITY[fields.letter(12 if kind == RMC else 7)]
    return np.where((fields.letter(status) == ord("A")) | (mode < Quality.AUTONOMOUS), mode, Quality.NO_FIX)


def _fill(kind: int, fields: _Fields, rows: Array) -> Array:
    """Enter what the sentences of one kind say, and tell which were whole."""
    if kind == VTG:
        rows["speed_kn"] = np.where(fields.letter(6) == ord("N"), fields.speed_kn(5), UNKNOWN)
    if kind == ZDA:
        day, month, year = map(fields.number, (2, 3, 4))
        rows["of_day_ms"] = fields.of_day_ms(1)
        rows["day"] = _day(year.whole, month.whole, day.whole, day.valid & month.valid & year.valid)
    if (layout := _LAYOUTS.get(kind)) is None:
        return np.ones(len(rows), bool)
    north = rows["north"] = fields.degrees(layout.latitude, b"NS", MAX_LATITUDE)
    east = rows["east"] = fields.degrees(layout.latitude + 2, b"EW", 180)
    time, quality = fields.of_day_ms(layout.time), _quality(kind, fields)
    placed = (fields.span(layout.latitude)[1] > 0) & ((north != 0) | (east != 0))
    readable = (time != UNKNOWN) & ~np.isnan(north + east)
    torn = placed & ~readable & (quality >= Quality.AUTONOMOUS)
    rows["quality"] = np.where(placed & readable, quality, Quality.NO_FIX)
    rows["of_day_ms"] = np.where(rows["quality"] != Quality.NO_FIX, time, UNKNOWN)
    if kind == RMC:
        date = fields.number(9)
        year = 1980 + (date.whole % 100 - 80) % 100
        rows["day"] = _day(
            year, date.whole // 100 % 100, date.whole // 10_000, date.valid & (date.digits == 6)
        )
        rows["speed_kn"] = np.where(rows["quality"] != Quality.NO_FIX, fields.speed_kn(7), UNKNOWN)
    return np.asarray((fields.count >= layout.fields) & ~torn)


def _are_addressed(codes: Array, starts: Array, lengths: Array) -> Array:
    """Whether each begins with four to eight capitals or digits, and then a comma."""
    valid = (lengths >= 4) & (lengths <= 8)
    for place in range(8):
        code = codes[starts + place]
        digit = (code >= ord("0")) & (code <= ord("9")) & (place > 0)
        valid &= ((code >= ord("A")) & (code <= ord("Z"))) | digit | (place >= lengths)
    return np.asarray(valid)


def _read_piece(piece: bytes, faults: Counter[str]) -> Array:
    piece = b"\n" + piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n") + _PADDING
    piece = _COMMENT.sub(b"\n", piece) if b"#" in piece else piece
    codes = np.frombuffer(piece, np.uint8)
    marks = np.flatnonzero(np.frombuffer(piece.translate(_MARKS), bool))
    breaks, commas = (
        marks[codes[marks] == ord("\n")],
        np.append(np.flatnonzero(codes == ord(",")), len(codes)),
    )
    opening = np.flatnonzero((codes[marks] == ord("$")) | (codes[marks] == ord("!")))
    starts, ends = marks[opening] + 1, marks[opening + 1]
    lengths = commas[np.searchsorted(commas, starts)] - starts
    named = _are_addressed(codes, starts, lengths)
    starts, ends, lengths = starts[named], ends[named], lengths[named]
    lines = np.searchsorted(breaks, starts)

    # The tail of a sentence, or a head too short to name it. Any other line is a remark.
    marked = np.zeros(len(breaks) + 1, bool)
    marked[np.searchsorted(breaks, marks[codes[marks] != ord("\n")])] = True
    marked[lines] = False
    for line in np.flatnonzero(marked).tolist():
        faults["torn"] += bool(_FRAGMENT.search(piece[breaks[line - 1] + 1 : breaks[line]]))

    high, low, starred = _HEX[codes[ends + 1]], _HEX[codes[ends + 2]], codes[ends] == ord("*")
    checked, running = starred & (high >= 0) & (low >= 0), np.bitwise_xor.accumulate(codes)
    torn = ~checked & (starred | (np.diff(lines, append=-1) == 0))
    bad = checked & ((running[ends - 1] ^ running[starts - 1]) != 16 * high + low)

    standard = ~torn & ~bad & (lengths == 5) & (codes[starts] != ord("P"))
    letters, found, order = [codes[starts + place] for place in range(5)], [], []
    for kind, name in enumerate(KINDS):
        same = [letter == code for letter, code in zip(letters[2:], name.encode(), strict=True)]
        places = np.flatnonzero(standard & same[0] & same[1] & same[2])
        rows = np.zeros(len(places), SENTENCE)
        rows["kind"], rows["checked"] = kind, checked[places]
        rows["talker"] = 256 * letters[0][places].astype(np.uint16) + letters[1][places]
        rows["of_day_ms"] = rows["day"] = rows["speed_kn"] = UNKNOWN
        whole = _fill(kind, _Fields(codes, commas, starts[places], ends[places]), rows)
        torn[places[~whole]] = True
        found.append(rows[whole])
        order.append(places[whole])
    faults["torn"] += len(np.unique(lines[torn]))
    faults["bad_checksum"] += len(np.setdiff1d(lines[bad], lines[torn]))
    return np.concatenate(found).take(np.argsort(np.concatenate(order), kind="stable"))


def read_sentences(data: bytes, progress: Progress) -> tuple[list[Array], Counter[str]]:
    """Pieces of `SENTENCE` rows in the log's order, and how many lines are torn or have a bad checksum."""
    pieces, faults, start = [np.zeros(0, SENTENCE)], Counter[str](), 0
    while start < len(data):
        progress.report(start / len(data), "Reading the log…")
        end = start + _PIECE_BYTES
        if end < len(data):
            # Cut at a line's end, or failing that before a sentence.
            last = max(data.rfind(b"\n", start + 1, end), data.rfind(b"\r", start + 1, end))
            end = next(place for place in (last, data.rfind(b"$", start + 1, end), end) if place > 0)
        pieces.append(_read_piece(data[start:end], faults))
        start = end
    return pieces, faults

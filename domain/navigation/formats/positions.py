"""A table's latitudes and longitudes, in whichever form and however many columns it has them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, quoted
from relibench.domain.navigation.formats.position_columns import LATITUDE, LONGITUDE, Axis
from relibench.domain.navigation.model.coordinates import hemisphere_letter, parse_degrees
from relibench.domain.progress import Progress
from relibench.domain.tables import Records
from relibench.domain.tables.cell import MISSING

Floats = NDArray[np.float64]

_PIECE = 50_000
_SAMPLE_ROWS = 200
_NOT_PLAIN = re.compile(r"[^\d.+\-\n]", re.ASCII)
_LETTERED = re.compile(r"[^\W\d]")
_BARE = re.compile(r"[+-]?(\d+)([.,]\d*)?")


def read_degrees(records: Records, ledger: Ledger, progress: Progress) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, NaN where one is missing. Their range is not checked."""
    places = _packed_places(records)
    if places and not any(axis.hemisphere in records.headings for axis in (LATITUDE, LONGITUDE)):
        form = "degrees and minutes (ddmm.m)" if places == 1 else "degrees, minutes and seconds (ddmmss)"
        ledger.note("assumed", f"{ledger.source}: the positions were read as {form} run together.")
    east = _angles(records, LONGITUDE, places, ledger, progress.part(0, 0.5))
    return east, _angles(records, LATITUDE, places, ledger, progress.part(0.5, 1))


def _packed_places(records: Records) -> int:
    """1 if bare numbers are ddmm.m, as in NMEA, and 2 if they are ddmmss; 0 if they are degrees."""
    if LATITUDE.minutes in records.headings or LONGITUDE.minutes in records.headings:
        return 0
    sample = records[:: max(len(records) // _SAMPLE_ROWS, 1)]
    pairs = [
        (north[1], east[1])
        for texts in zip(sample.texts("latitude"), sample.texts("longitude"), strict=True)
        if (north := _BARE.fullmatch(texts[0])) and (east := _BARE.fullmatch(texts[1]))
    ]
    long = [(north, east) for north, east in pairs if max(len(north), len(east)) > 3]
    # One long number among degrees has only lost its decimal point.
    if 2 * len(long) <= len(pairs) or any(len(north) > 6 or len(east) > 7 for north, east in long):
        return 0
    return 2 if 2 * sum(len(north) > 4 or len(east) > 5 for north, east in long) > len(long) else 1


def _column(records: Records, role: str, axis: Axis, progress: Progress) -> tuple[Floats, NDArray[np.bool_]]:
    """The numbers, with the sign of −0 kept, and which of them name their own hemisphere."""
    values, lettered = np.empty(len(records)), np.zeros(len(records), bool)
    for start in range(0, len(records), _PIECE):
        progress.report(start / len(records))
        texts = records[start : start + _PIECE].texts(role)
        # No angle is written with a mark between its thousands, so "38,949" is never in doubt.
        joined = "\n".join(texts).replace(",", ".")
        if not _NOT_PLAIN.search(joined):
            with suppress(ValueError):
                values[start : start + _PIECE] = [float(text or "nan") for text in joined.split("\n")]
                continue
        for place, text in enumerate(texts, start):
            if text.casefold() in MISSING:
                values[place] = math.nan
                continue
            try:
                values[place] = parse_degrees(text.removeprefix("'"), axis.direction)
            except InputError as error:
                raise records[place][role].error(error.cause) from None
            lettered[place] = _LETTERED.search(text) is not None
    return values, lettered


def _refuse(records: Records, role: str, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        cell = records[int(wrong.argmax())][role]
        raise cell.error(cause.format(quoted(cell.text)))


def _unpacked(records: Records, role: str, sizes: Floats, places: int) -> Floats:
    lost = np.zeros(len(sizes), bool)
    if np.nanmax(sizes, initial=0) >= 10 * 100**places:
        for place in np.flatnonzero((sizes > 0) & (sizes < 100)).tolist():
            lost[place] = not records[place][role].text.lstrip("+-").startswith("00")
    _refuse(records, role, lost, "{} looks like degrees, but the other rows run degrees and minutes together")
    degrees, rest = np.divmod(sizes, 100**places)
    minutes, seconds = np.divmod(rest, 100) if places == 2 else (rest, 0 * rest)
    cause = "{} is neither degrees, nor degrees run together with minutes and seconds below 60"
    _refuse(records, role, (minutes >= 60) | (seconds >= 60), cause)
    return np.asarray(degrees + minutes / 60 + seconds / 3600)


def _angles(records: Records, axis: Axis, places: int, ledger: Ledger, progress: Progress) -> Floats:
    values, lettered = _column(records, axis.degrees, axis, progress)
    sizes, negative = np.abs(values), np.signbit(values)
    if places:
        sizes = np.where(lettered, sizes, _unpacked(records, axis.degrees, sizes * ~lettered, places))
    fractional = sizes % 1 > 0
    for role, share in ((axis.minutes, 60), (axis.seconds, 3600)):
        if role not in records.headings:
            continue
        part, own_letter = _column(records, role, axis, progress)
        minus, part = np.signbit(part), np.abs(part)
        _refuse(records, role, part >= 60, "minutes and seconds must be below 60, and {} is not")
        _refuse(records, role, fractional & (part > 0), "{} cannot follow a number that has a fraction")
        mixed = minus & ~negative & (lettered | ((sizes > 0) & ~own_letter))
        _refuse(records, role, mixed, "{} has another sign than its degrees")
        # Only a fraction shows that blank minutes were left out on purpose.
        part[np.isnan(part) & (fractional | (role == axis.seconds))] = 0
        sizes, negative, lettered = sizes + part / share, negative | minus, lettered | own_letter
        fractional |= part % 1 > 0
    named = _hemispheres(records, axis)
    wrong = ((named > 0) & negative & (sizes > 0)) | ((named < 0) & lettered & ~negative)
    _refuse(
        records,
        axis.degrees,
        wrong,
        f"it lies in the other hemisphere than its column {axis.hemisphere} says",
    )
    unsigned = (named == 0) & ~lettered & ~negative & (sizes > 0)
    if _heading_letter(records.headings[axis.degrees].text) == axis.letters[1]:
        negative |= unsigned
    elif (named < 0).any():
        _note_unsigned(records, np.flatnonzero(unsigned).tolist(), axis, ledger)
    elif axis.minutes in records.headings and negative.any():  # a spreadsheet drops the sign of −0
        _note_unsigned(records, np.flatnonzero(unsigned & (sizes < 1)).tolist(), axis, ledger)
    return np.where(negative | (named < 0), -sizes, sizes) + 0.0


def _note_unsigned(records: Records, places: Sequence[int], axis: Axis, ledger: Ledger) -> None:
    if places:
        more = f" and {len(places) - 1:,} more" if places[1:] else ""
        where = f"row {records.rows[places[0]][0].row}{more}"
        first, second = axis.letters
        text = f"a {axis.degrees} with no sign or hemisphere was taken as {first}, though others are {second}"
        ledger.note("assumed", f"{ledger.source}: {text}: {where}.")


def _hemispheres(records: Records, axis: Axis) -> NDArray[np.int8]:
    """1 or −1 for each row that has a letter in the hemisphere's column, and 0 for the rest."""
    if axis.hemisphere not in records.headings:
        return np.zeros(len(records), np.int8)
    texts, signs = records.texts(axis.hemisphere), {}
    for text in dict.fromkeys(texts):
        if (letter := hemisphere_letter(text)) in axis.letters:
            signs[text] = 1 if letter == axis.letters[0] else -1
        elif text.casefold() not in MISSING:
            cell = records[texts.index(text)][axis.hemisphere]
            raise cell.error(f"{quoted(text)} is neither {' nor '.join(axis.letters)}")
    return np.array([signs.get(text, 0) for text in texts], np.int8)


def _heading_letter(heading: str) -> str:
    """As in ``Longitude (W)``, ``Latitude (deg S)`` and ``Lon °W``."""
    found = re.search(
        r"[(\[°](?:\s*(?:deg|град)\w*\.?)?[\s°,]*([^\W\d][\w. ]*?)\s*(?:[)\]]|$)", heading, re.I
    )
    return hemisphere_letter(found[1]) if found else ""

"""Fixes from an NMEA 0183 log, among whatever else the logger wrote."""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np

from relibench.domain.encoding import decode
from relibench.domain.errors import InputError
from relibench.domain.navigation.model.passage import MAX_LATITUDE
from relibench.domain.navigation.model.record import MAX_FIXES, NO_SPEED, Record, Skipped
from relibench.domain.navigation.model.surface import Floats
from relibench.domain.progress import Progress

_DAY_MS = 86_400_000
_LATE_MS = 600_000  # a longer step back in time is the next day's session
_SENTENCE = re.compile(rb"[$!]([A-Z][A-Z0-9]{3,7},[^$!*\r\n]{0,400})(?:\*([0-9A-Fa-f]{2})|(\*))?")
_LINE = re.compile(rb"[^\r\n]{1,65536}")
_TIME = re.compile(rb"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_ANGLE = re.compile(rb"(\d{0,3})([0-5]\d(?:\.\d*)?|60\.0+)")  # some receivers round 59.99999 up
_SPEED = re.compile(rb"\d{1,5}(?:\.\d*)?")


class _Layout(NamedTuple):
    """Where a sentence has its time, latitude and status, and how many fields a whole one has."""

    time: int
    latitude: int
    status: int
    fields: int


_LAYOUTS = {  # in order of preference
    b"GGA": _Layout(1, 2, 6, 10),
    b"GNS": _Layout(1, 2, 6, 10),
    b"RMC": _Layout(1, 3, 2, 10),
    b"GLL": _Layout(5, 1, 6, 7),
}


@dataclass
class _Stream:
    """One talker's sentences of one type. A fix is (time in ms, longitude, latitude, has a checksum)."""

    fixes: array[float] = field(default_factory=lambda: array("d"))
    no_fix: int = 0

    @property
    def rows(self) -> Floats:
        return np.array(self.fixes).reshape(-1, 4)


def _as_ascii(data: bytes) -> bytes:
    # Receivers mix binary messages into their sentences, so only UTF-16 and the like is decoded.
    if _SENTENCE.search(data, 0, 1 << 20):
        return data
    try:
        return decode(data)[0].encode("ascii", "replace")
    except InputError:
        return data


def _degrees(value: bytes, side: bytes, sides: tuple[bytes, bytes], limit: float) -> float | None:
    match = _ANGLE.fullmatch(value)
    if match is None or side not in sides:
        return None
    degrees = int(match[1] or 0) + float(match[2]) / 60
    return None if degrees > limit else degrees if side == sides[0] else -degrees


def _is_measured(kind: bytes, fields: list[bytes]) -> bool:
    """Dead reckoning and manual input are no fix, although they give a position."""
    status = fields[_LAYOUTS[kind].status]
    if kind == b"GGA":
        return status not in (b"", b"0", b"6", b"7")
    if kind == b"GNS":
        return bool(status.strip(b"NEM"))
    mode = fields[12:13] if kind == b"RMC" else fields[7:8]
    return status == b"A" and mode not in ([b"N"], [b"E"], [b"M"])


class _Reader:
    def __init__(self) -> None:
        self.streams: dict[bytes, _Stream] = defaultdict(_Stream)
        self.speeds: dict[float, float] = {}
        self.faults: Counter[str] = Counter()
        self.clock_ms: int | None = None

    def read_line(self, line: bytes) -> None:
        if line.lstrip().startswith(b"#"):
            return
        found = _SENTENCE.findall(line)
        if not found:
            # The tail of a sentence, or a head too short to name it. Anything else is a remark.
            if re.search(rb"^\s*[$!][A-Z]*\s*$|\*[0-9A-F]{2}\s*$", line):
                self.faults["torn"] += 1
            return
        faults = set()
        for place, (body, checksum, cut) in enumerate(found, 1):
            if cut or (not checksum and place < len(found)):
                faults.add("torn")
            elif checksum and reduce(xor, body) != int(checksum, 16):
                faults.add("bad_checksum")
            elif not self._take(body.rstrip().split(b","), bool(checksum)):
                faults.add("torn")
        if faults:
            self.faults["torn" if "torn" in faults else "bad_checksum"] += 1

    def _take(self, fields: list[bytes], checked: bool) -> bool:
        """Keep what a sentence says, and tell whether it was whole."""
        kind = b"" if fields[0].startswith(b"P") else fields[0][2:]
        if kind == b"VTG" and len(fields) > 6 and fields[6] == b"N":
            self._note_speed(fields[5])
        if (layout := _LAYOUTS.get(kind)) is None:
            return True
        if len(fields) < layout.fields:
            return False
        stream, at = self.streams[fields[0]], layout.latitude
        latitude = _degrees(fields[at], fields[at + 1], (b"N", b"S"), MAX_LATITUDE)
        longitude = _degrees(fields[at + 2], fields[at + 3], (b"E", b"W"), 180)
        if not _is_measured(kind, fields) or not fields[at] or latitude == longitude == 0:
            stream.no_fix += 1
            return True
        time = _TIME.fullmatch(fields[layout.time])
        if time is None or latitude is None or longitude is None:
            return False
        of_day = round(1000 * (3600 * int(time[1]) + 60 * int(time[2]) + float(time[3])))
        before = of_day if self.clock_ms is None else self.clock_ms
        self.clock_ms = before + (of_day - before + _LATE_MS) % _DAY_MS - _LATE_MS
        stream.fixes.extend((self.clock_ms, longitude, latitude, checked))
        if len(stream.fixes) > 4 * MAX_FIXES:
            raise InputError(f"the log has more than the limit of {MAX_FIXES:,} fixes")
        if kind == b"RMC":
            self._note_speed(fields[7])
        return True

    def _note_speed(self, text: bytes) -> None:
        if self.clock_ms is not None and _SPEED.fullmatch(text):
            self.speeds.setdefault(self.clock_ms, float(text))

    def chosen(self) -> tuple[list[_Stream], list[str]]:
        """The streams of the one sentence type and receiver to use, and notes on that choice."""
        by_kind = {
            kind: {name: one for name, one in self.streams.items() if name[2:] == kind} for kind in _LAYOUTS
        }
        sizes = {kind: sum(len(one.fixes) for one in group.values()) for kind, group in by_kind.items()}
        most = max(sizes.values())
        group = next((by_kind[kind] for kind in _LAYOUTS if by_kind[kind] and 1.5 * sizes[kind] >= most), {})
        if len(group) > 1:
            # A receiver may change its talker as constellations come and go, but two at once are two.
            name, main = max(group.items(), key=lambda pair: len(pair[1].fixes))
            times = np.sort(main.rows[:, 0])
            others = np.concatenate([one.rows[:, 0] for one in group.values() if one is not main])
            beside = np.searchsorted(times, others + 1000) - np.searchsorted(times, others - 1000, "right")
            if len(others) and (beside > 0).mean() > 0.8 and len(others) > 0.1 * len(times):
                return [main], [f"Several receivers report at once; only ${name.decode()} was read."]
        return list(group.values()), []


def read_log(data: bytes, source: str, progress: Progress | None = None) -> Record:
    """One fix for each time, from GGA sentences or else GNS, RMC or GLL.

    Lines that are torn or fail their checksum are counted whatever their type. Times run on past midnight.
    """
    progress, reader, text = progress or Progress(), _Reader(), _as_ascii(data)
    for number, line in enumerate(_LINE.finditer(text)):
        if not number % 2000:
            progress.report(line.start() / len(text), "Reading the log…")
        try:
            reader.read_line(line[0])
        except InputError as error:
            raise InputError(error.cause, source=source) from None
    streams, notes = reader.chosen()
    rows = np.concatenate([np.zeros((0, 4)), *(stream.rows for stream in streams)])
    # Old talkers send no checksums; among sentences that have them, one without has lost its end.
    whole = rows[rows[:, 3] > 0] if 2 * rows[:, 3].sum() > len(rows) else rows
    fixes = whole[np.unique(whole[:, 0], return_index=True)[1]]
    skipped = Skipped(
        no_fix=sum(stream.no_fix for stream in streams),
        torn=reader.faults["torn"] + len(rows) - len(whole),
        bad_checksum=reader.faults["bad_checksum"],
        repeated=len(whole) - len(fixes),
    )
    if len(fixes) < 2:
        found = "only one fix" if len(fixes) else "no fix in a GGA, GNS, RMC or GLL sentence"
        lines = f" (lines skipped: {skipped.text})" if skipped.text else ""
        raise InputError(f"the log has {found}{lines}", source=source)
    if len(fixes) > MAX_FIXES:
        raise InputError(f"the log has more than the limit of {MAX_FIXES:,} fixes", source=source)
    speeds = [reader.speeds.get(time, NO_SPEED) for time in fixes[:, 0].tolist()]
    columns = np.array([(fixes[:, 0] - fixes[0, 0]) / 1000, fixes[:, 1], fixes[:, 2], speeds])
    return Record.of(columns, name=source, kind="degrees", skipped=skipped, notes=tuple(notes))

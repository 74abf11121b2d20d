"""A record of fixes from an NMEA 0183 log."""

from __future__ import annotations

import re

import numpy as np

from relibench.domain.account import Ledger
from relibench.domain.encoding import decode
from relibench.domain.errors import InputError
from relibench.domain.navigation.formats import nmea_clock
from relibench.domain.navigation.formats.fix_quality import Quality, usable_fixes
from relibench.domain.navigation.formats.nmea_sentences import (
    GLL,
    KINDS,
    RMC,
    UNKNOWN,
    ZDA,
    Array,
    read_sentences,
)
from relibench.domain.navigation.model.record import MAX_FIXES, NO_SPEED, Record, Skipped
from relibench.domain.progress import Progress
from relibench.domain.signatures import kind_of_file

_SENTENCE = re.compile(rb"[$!][A-Z][A-Z0-9]{3,7},")


def _as_ascii(data: bytes) -> bytes:
    # Receivers mix binary messages into their sentences, so only UTF-16 and the like is decoded.
    if _SENTENCE.search(data, 0, 1 << 20):
        return data
    try:
        return decode(data)[0].encode("ascii", "replace")
    except InputError:
        return data


def _best_kind(log: Array) -> int:
    """The preferred type of sentence, unless another has far more fixes."""
    for least in (Quality.AUTONOMOUS, Quality.SIMULATED, Quality.NO_FIX):
        sizes = np.bincount(log["kind"][log["quality"] >= least], minlength=len(KINDS))[: GLL + 1]
        if sizes.any():
            return int(np.argmax(1.5 * sizes >= sizes.max()))
    return 0


def _one_receiver(log: Array, clock_ms: Array, kind: int, ledger: Ledger) -> tuple[int | None, list[str]]:
    """The talker to read, if there are several at once, and a note on that choice.

    A receiver may change its talker as constellations come and go, but two at once are two.
    """
    fixes = (log["kind"] == kind) & (log["quality"] >= Quality.AUTONOMOUS)
    talkers, times = log["talker"][fixes], clock_ms[fixes]
    codes, firsts, counts = np.unique(talkers, return_index=True, return_counts=True)
    if len(codes) < 2:
        return None, []
    named = {int(code).to_bytes(2).decode(): int(code) for code in codes[np.lexsort((firsts, -counts))]}
    first = next(iter(named))
    main, others = np.sort(times[talkers == named[first]]), times[talkers != named[first]]
    beside = np.searchsorted(main, others + 1000) - np.searchsorted(main, others - 1000, "right")
    if (beside > 0).mean() <= 0.8 or len(others) <= 0.1 * len(main):
        return None, []
    options = {name: f"${name}{KINDS[kind]}" for name in named}
    note = "Several receivers report at once; only {} was read."
    chosen = ledger.decide("receiver", "The receiver to read", note.format(options[first]), options)
    return named[chosen], [note.format(options[chosen])]


def _clock_ms(log: Array, days: Array) -> Array:
    """A sentence with no time of its own has that of the one before."""
    timed = log["of_day_ms"] != UNKNOWN
    clock = nmea_clock.running_clock(log["of_day_ms"][timed])
    if (days[timed] != UNKNOWN).any():
        clock = nmea_clock.dated(clock, days[timed])
    return np.asarray(np.append(np.iinfo(np.int32).min, clock)[np.cumsum(timed)])


def _days(log: Array, talker: int | None) -> Array:
    """From RMC or else ZDA, and from the chosen receiver if it has any, since their dates may disagree."""
    known = (log["day"] != UNKNOWN) & (log["of_day_ms"] != UNKNOWN)
    if talker is not None and (own := known & (log["talker"] == talker)).any():
        known = own
    rmc, zda = (known & (log["kind"] == kind) for kind in (RMC, ZDA))
    return np.where(rmc if 2 * rmc.sum() >= zda.sum() else zda, log["day"], UNKNOWN)


def _qualities(log: Array, clock_ms: Array, kind: int, places: Array) -> Array:
    """A fix is not measured if another sentence of its receiver and time says so."""
    qualities = log["quality"][places]
    for doubt in (Quality.ESTIMATED, Quality.MANUAL, Quality.SIMULATED):
        if (marked := (log["quality"] == doubt) & (log["kind"] != kind)).any():
            moments = (clock_ms << 16) + log["talker"]
            qualities[np.isin(moments[places], moments[marked]) & (qualities > doubt)] = doubt
    return np.asarray(qualities)


def _speeds_kn(log: Array, clock_ms: Array, times_ms: Array) -> Array:
    """The first that was reported at each time."""
    given = np.flatnonzero(log["speed_kn"] != UNKNOWN)
    if not len(given):
        return np.full(len(times_ms), NO_SPEED)
    moments, firsts = np.unique(clock_ms[given], return_index=True)
    nearest = np.minimum(np.searchsorted(moments, times_ms), len(moments) - 1)
    return np.where(moments[nearest] == times_ms, log["speed_kn"][given[firsts[nearest]]], NO_SPEED)


def read_log(
    data: bytes, source: str, progress: Progress | None = None, ledger: Ledger | None = None
) -> Record:
    """One fix for each time, from GGA sentences or else GNS, RMC or GLL.

    Lines that are torn or fail their checksum are counted whatever their type.
    """
    ledger, other_kind = ledger or Ledger(source), kind_of_file(data)
    pieces, faults = read_sentences(_as_ascii(data), progress or Progress())
    del data
    log = np.concatenate(pieces)
    del pieces
    if other_kind and "NMEA" not in other_kind and not (log["kind"] <= GLL).any():
        raise InputError(f"this is {other_kind}, not an NMEA log or a table of fixes", source=source)
    kind, days = _best_kind(log), _days(log, None)
    clock_ms = _clock_ms(log, days)
    talker, notes = _one_receiver(log, clock_ms, kind, ledger)
    chosen = log["kind"] == kind
    if talker is not None:
        chosen &= log["talker"] == talker
        clock_ms = _clock_ms(log, _days(log, talker))
    places = np.flatnonzero(chosen)
    qualities = _qualities(log, clock_ms, kind, places)
    usable, warnings = usable_fixes(qualities, ledger)
    places = places[usable]
    # Old talkers send no checksums; among sentences that have them, one without has lost its end.
    checked = log["checked"][places]
    whole = places[checked] if 2 * checked.sum() > len(places) else places
    times_ms, east, north = clock_ms[whole], log["east"][whole], log["north"][whole]
    speeds_kn = _speeds_kn(log, clock_ms, times_ms)
    del log, clock_ms
    if (days == UNKNOWN).all():
        times_ms += nmea_clock.undated(times_ms, east, north, ledger)
    times_ms, firsts = np.unique(times_ms, return_index=True)
    skipped = Skipped(
        no_fix=int(((qualities < Quality.AUTONOMOUS) & ~usable).sum()),
        torn=faults["torn"] + len(places) - len(whole),
        bad_checksum=faults["bad_checksum"],
        repeated=len(whole) - len(firsts),
    )
    if len(firsts) < 2:
        found = "only one fix" if len(firsts) else "no fix in a GGA, GNS, RMC or GLL sentence"
        lines = f" (lines skipped: {skipped.text})" if skipped.text else ""
        causes = [warning.removeprefix(f"{source}: ").rstrip(".") for warning in warnings]
        raise InputError("; ".join([f"the log has {found}{lines}", *causes]), source=source)
    if len(firsts) > MAX_FIXES:
        raise InputError(f"the log has more than the limit of {MAX_FIXES:,} fixes", source=source)
    ledger.note("detail", f"{len(firsts):,} fixes were read from {KINDS[kind]} sentences.")
    columns = np.array([(times_ms - times_ms[0]) / 1000, east[firsts], north[firsts], speeds_kn[firsts]])
    return Record.of(columns, name=source, kind="degrees", skipped=skipped, notes=(*notes, *warnings))

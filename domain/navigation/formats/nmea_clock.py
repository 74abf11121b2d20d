"""When each sentence of a log was sent. Most give only a time of day, and a log may span days."""

from __future__ import annotations

import numpy as np

from relibench.domain.account import Ledger
from relibench.domain.navigation.formats.nmea_sentences import UNKNOWN, Array
from relibench.domain.numbers import counted

DAY_MS = 86_400_000
_LATE_MS = 600_000  # a longer step back in time is the next day's session
_SHUFFLED_MS = 5000


def running_clock(of_day_ms: Array) -> Array:
    """Milliseconds that run on past midnight."""
    days = np.cumsum((np.diff(of_day_ms, prepend=of_day_ms[:1]) + _LATE_MS) // DAY_MS, dtype=np.int64)
    return np.asarray(of_day_ms - days * DAY_MS)


def dated(clock_ms: Array, days: Array) -> Array:
    """The running clock, moved on or back by whole days wherever the `days` that are known say so."""
    known = days != UNKNOWN
    # Some receivers turn the date a moment after midnight.
    settled = known & (clock_ms % DAY_MS > _SHUFFLED_MS)
    anchors = np.flatnonzero(settled if settled.any() else known)
    jumps, shifts = np.diff(days[anchors] - clock_ms[anchors] // DAY_MS), np.zeros(len(days), np.int64)
    for change in np.flatnonzero(jumps).tolist():
        before, after = anchors[change : change + 2]
        stuck = days[before] == days[after] and 0 < clock_ms[after] - clock_ms[before] < _LATE_MS
        if not stuck:  # the new session begins at the greatest step between the two dates
            steps = np.abs(np.diff(clock_ms[before : after + 1]))
            shifts[before + 1 + steps.argmax()] = jumps[change] * DAY_MS
    return np.asarray(clock_ms + np.cumsum(shifts))


def undated(times_ms: Array, east: Array, north: Array, ledger: Ledger) -> Array:
    """What to add to the times of one receiver's fixes in a log with no dates, for sessions that overlap.

    A step back begins another day's session if it comes to a time that already has another position, or goes
    too far for sentences that have merely changed places.
    """
    steps, shifts = np.diff(times_ms), np.zeros(len(times_ms), np.int64)
    no_dates = f"{ledger.source} has no dates (RMC or ZDA)"
    if pauses := int(((steps > _LATE_MS) & (np.diff(times_ms // DAY_MS) > 0)).sum()):
        ledger.note(
            "assumed", f"{no_dates}; after {counted(pauses, 'pause')}, it was taken to go on the next day."
        )
    if not len(back := np.flatnonzero(steps < 0) + 1):
        return shifts
    _, firsts, which = np.unique(times_ms, return_index=True, return_inverse=True)
    earlier = firsts[which[back]]
    moved = (east[earlier] != east[back]) | (north[earlier] != north[back])
    stays = times_ms.take(back + 1, mode="clip") <= times_ms[back - 1]
    restarts = back[stays & (moved | ((earlier == back) & (steps[back - 1] < -_SHUFFLED_MS)))]
    if len(restarts):
        assumption = (
            f"{no_dates}, and its time steps back; {counted(len(restarts), 'such step')} began a new day."
        )
        options = {"next": "begins the next day", "same": "stays in the same day"}
        if ledger.decide("days", "A step back in time", assumption, options) == "next":
            shifts[restarts] = DAY_MS
    return np.cumsum(shifts)

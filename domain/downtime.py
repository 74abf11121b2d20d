"""Unavailability as time out of service in a year of 365 days."""

from __future__ import annotations

from relibench.domain.numbers import format_number, rounded_bound

HOURS_PER_YEAR = 8760


def downtime_hours(unavailability: float) -> float:
    return unavailability * HOURS_PER_YEAR


def unavailability_of(hours_per_year: float) -> float:
    return hours_per_year / HOURS_PER_YEAR


def downtime_text(unavailability: float, upward: bool | None = None) -> str:
    """In hours, minutes or seconds. For a bound, `upward` says which way to round."""
    hours = downtime_hours(unavailability)
    unit, size = ("h", 1) if hours >= 1 - 1e-12 else ("min", 60) if 60 * hours >= 1 - 1e-12 else ("s", 3600)
    value = hours * size if upward is None else rounded_bound(hours * size, 4, upward)
    return f"{format_number(value, 4)} {unit}"

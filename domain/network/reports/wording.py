"""Numbers and tables as the reports give them."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from relibench.domain.network.attributes import HOURS_PER_YEAR
from relibench.domain.network.engine.topology import Interval
from relibench.domain.numbers import Probability, format_number
from relibench.domain.results import Table

_DURATIONS = (("days", 24.0, 3.0), ("h", 1.0, 2.0), ("min", 1 / 60, 2.0), ("s", 1 / 3600, 0.0))


def _rounded(value: float, digits: int, upward: bool) -> float:
    return float(Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).plus(Decimal(f"{value:.14e}")))


def bound_text(bound: Probability, upward: bool, digits: int = 6) -> str:
    """A bound rounded away from the truth, so that what is printed is still a bound."""
    value, complement = _rounded(bound.value, digits, upward), _rounded(bound.complement, digits, not upward)
    return Probability(value, complement).text(digits)


def r_range(interval: Interval) -> str:
    return f"{bound_text(interval.lower, False)} ≤ R ≤ {bound_text(interval.upper, True)}"


def q_range(interval: Interval) -> str:
    low, high = flipped(interval.upper), flipped(interval.lower)
    return f"{bound_text(low, False)} ≤ Q ≤ {bound_text(high, True)}"


def in_full(probability: Probability) -> str:
    """Twelve digits, written out for as long as some of them are not nines."""
    return probability.text(12) if probability.complement < 1e-9 else format_number(probability.value, 12)


def flipped(probability: Probability) -> Probability:
    return Probability(probability.complement, probability.value)


def downtime_text(unreliability: float) -> str:
    hours = unreliability * HOURS_PER_YEAR
    unit, size = next((unit, size) for unit, size, least in _DURATIONS if hours >= least * size)
    return f"{format_number(hours / size, 4)} {unit}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def only_columns(table: Table, kept: Sequence[int]) -> Table:
    rows = [[row[index] for index in kept] for row in table.rows]
    return Table(table.title, [table.columns[index] for index in kept], rows, table.note)

"""A required level of R: as typed, as shown, and whether a result meets it."""

from __future__ import annotations

from decimal import Decimal

from relibench.domain.errors import InputError
from relibench.domain.network.model.rating import Rating
from relibench.domain.numbers import parse_exact

_LEAST_BARE_PERCENTAGE = 50
_ROUNDING = 1e-12
"""Two links of 0.9 in series meet 0.81, whatever the last bit of their product."""


def parse_required(text: str) -> Rating:
    """``0.9999``, ``99.99 %``, ``99.99`` or ``1 - 1e-4``."""
    exact = parse_exact(text)
    if "%" not in text and _LEAST_BARE_PERCENTAGE <= exact <= 100:
        exact /= 100
    if not 0 <= exact <= 1:
        raise InputError(f"{text.strip()} is no level: write one such as 99.99 % or 0.9999")
    return Rating.of_fraction("p", exact)


def required_text(required: Rating) -> str:
    """In per cent, with all its digits."""
    value = Decimal(repr(required.value))
    return f"{(100 * (value if required.kind == 'p' else 1 - value)).normalize():f} %"


def meets(required: Rating, unreliability_interval: tuple[float, float]) -> bool | None:
    """None if the bounds of Q lie on both sides of what is allowed."""
    low, high = unreliability_interval
    allowed = required.probability(0).complement * (1 + _ROUNDING)
    return True if high <= allowed else False if low > allowed else None

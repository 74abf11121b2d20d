"""The units of a link's length and of a cable's cut rate. Unlike a ship's, a cable's mile is on land."""

from __future__ import annotations

import re
from fractions import Fraction

from relibench.domain.units import RATE, TIME, Quantity, Unit

ROUTE_LENGTH = Quantity(
    "length",
    ("km", "1", "kms kilometre kilometres kilometer kilometers км километры километров кілометри кілометрів"),
    ("m", "0.001", "metre metres meter meters м метр метры метров метрах метри метрів"),
    ("cm", "1e-5", "см"),
    ("mm", "1e-6", "мм"),
    ("mi", "1.609344", "statutemile statutemiles"),
    ("miles", "1.609344", "mile миля мили миль милях милі"),
    ("NM", "1.852", "nmi nauticalmile nauticalmiles"),
    ("ft", "0.0003048", "foot feet фт футы фути"),
    ("kft", "0.3048", ""),
)
"""``miles`` is kept apart from ``mi`` because it may mean either mile."""

USUAL_CUT_RATE = "per 1000 km a year"
_PER_LENGTH = re.compile(
    r"(fits?|1|)(?:/|per|на)(10{0,4})?(km|км|miles?|mi)(?:/|per|a(?=y)|[·*×-]|в|за)?(.*)"
)


def _per_length(key: str) -> Unit | None:
    """``1/km/year``, ``per 100 miles per year``, ``1/(1000 km·year)`` or ``FIT/km``."""
    if (found := _PER_LENGTH.fullmatch(key)) is None:
        return None
    count, length, period = found[1], ROUTE_LENGTH.find(found[3]), TIME.find(found[4] or "year")
    year, fit = TIME.find("year"), RATE.find("FIT")
    if not (length and period and year and fit) or (count.startswith("fit") and found[4]):
        return None
    stretch = f"{found[2] or ''} {length.symbol}".strip()
    size = Fraction(1000) / (int(found[2] or 1) * length.size)
    if count.startswith("fit"):
        return Unit(f"FIT per {stretch}", size * fit.size * year.size)
    return Unit(
        f"per {stretch} a {period.symbol}" if found[4] else f"per {stretch}", size * year.size / period.size
    )


CUT_RATE = Quantity(
    "cut rate", (USUAL_CUT_RATE, "1", ""), ("FIT per km", "8.76e-3", ""), compound=_per_length
)


def names_period(unit: Unit) -> bool:
    return " a " in unit.symbol or unit.symbol.startswith("FIT")

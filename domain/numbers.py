"""Numbers as people type them, and as they should read them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from relibench.domain.errors import InputError, quoted

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_COMPLEMENT = re.compile(r"1 ?- ?(0[.,]\d+|[\d.,]+[eE]-\d+)", re.ASCII)
_LOOKALIKES = str.maketrans("−–\u00a0\u202f\u2009’еЕ", "--   'eE")
_LONGEST = 400
_LARGEST = Fraction(10) ** 308


@lru_cache(maxsize=256)  # a matrix repeats a few ratios
def parse_exact(text: str) -> Fraction:
    """Read ``0.9``, ``0,9``, ``1e-9``, ``90%``, ``1/3``, ``1 234,5`` or ``1 - 1e-9`` without rounding.

    A lone comma or point is always the decimal mark. The exact value lets a caller form 1 − p
    without losing the digits of a probability near 1.
    """
    value = _parse(text.translate(_LOOKALIKES).strip()) if len(text) <= _LONGEST else None
    if value is None:
        raise InputError(f"{quoted(text)} is not a number" if text.strip() else "a number is needed")
    if value and not 1 / _LARGEST <= abs(value) <= _LARGEST:
        raise InputError(f"{quoted(text)} is outside the range 1e-308 to 1e308")
    return value


def parse_number(text: str) -> float:
    """`parse_exact`, rounded to a float."""
    return float(parse_exact(text))


def is_number(text: str) -> bool:
    """Whether `parse_number` would accept the text."""
    try:
        parse_exact(text)
    except InputError:
        return False
    return True


def _parse(text: str) -> Fraction | None:
    if text.endswith("%"):
        value = _decimal(text[:-1].strip())
        return None if value is None else value / 100
    if "/" in text:
        top, bottom = (_decimal(part.strip()) for part in text.split("/", 1))
        return top / bottom if top is not None and bottom else None
    if match := _COMPLEMENT.fullmatch(text):
        value = _decimal(match[1])
        return None if value is None else 1 - value
    return _decimal(text)


def _decimal(text: str) -> Fraction | None:
    if _PLAIN.fullmatch(text):
        return Fraction(Decimal(text.replace(",", ".")))
    if match := _GROUPED.fullmatch(text):
        return Fraction(Decimal(f"{match[1].replace(match[2], '')}.{match[3] or 0}"))
    return None


def complement(probability: float) -> float:
    """1 − p for a typed p, taken on its decimal digits: 0.999999999 gives exactly 1e-9."""
    return float(1 - Fraction(Decimal(repr(float(probability)))))


@dataclass(frozen=True)
class Probability:
    """A probability with its complement, each computed to full relative accuracy."""

    value: float
    complement: float

    @classmethod
    def of(cls, value: float) -> Probability:
        """For a value that was typed. A computed one should bring its own complement."""
        return cls(float(value), complement(value))

    def __float__(self) -> float:
        return float(self.value)

    def text(self, digits: int = 6) -> str:
        """``0.966975``, or ``1 − 2e-18`` where the nines would hide what matters."""
        if 0 < self.complement < max(1e-4, 10.0**-digits):
            return f"1 − {format_number(self.complement, digits)}"
        return format_number(self.value, digits)


def format_number(value: float, digits: int = 6) -> str:
    """Round to significant digits, keeping whole numbers whole and never rounding up to exactly 1."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:.0f}"
    text = f"{value + 0.0:.{digits}g}"
    if text == "1" and 1 - value > 1e-13:
        return f"1 − {format_number(1 - value, min(digits, 3))}"
    return re.sub(r"e\+?(-?)0*", r"e\1", text)


def rounded_bound(value: float, digits: int, upward: bool) -> float:
    """Round away from the truth, so that a bound is still one as printed. A float's last bits are noise."""
    return float(Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).create_decimal(f"{value:.14g}"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def format_exact(value: float) -> str:
    """The shortest text that reads back as the same float, for editors and exports."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


@dataclass(frozen=True)
class Range:
    """The values that a field, column or flag admits."""

    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    whole: bool = False

    def parse(self, text: str) -> float:
        """Read a number and check it, or raise `InputError` saying what is admitted."""
        return self.check(parse_exact(text), text.strip())

    def holds(self, value: float) -> bool:
        try:
            return math.isfinite(value) and self.check(Fraction(value), "") == value
        except InputError:
            return False

    def check(self, exact: Fraction, shown: str) -> float:
        """The value as a float, or `InputError` that calls it `shown`."""
        if exact and not 1 / _LARGEST <= abs(exact) <= _LARGEST:
            raise InputError(f"{shown} is outside the range 1e-308 to 1e308")
        value = float(exact)
        if self.whole and exact.denominator != 1:
            raise InputError(f"{shown} is not a whole number")
        if self.at_least is not None and value < self.at_least:
            raise InputError(f"{shown} is too small: it must be at least {format_exact(self.at_least)}")
        if self.above is not None and value <= self.above:
            raise InputError(f"{shown} is too small: it must be above {format_exact(self.above)}")
        if self.at_most is not None and value > self.at_most:
            raise InputError(f"{shown} is too large: it must be at most {format_exact(self.at_most)}")
        if value == 1 and exact != 1 and 1 in (self.at_most, self.below):
            raise InputError(f"{shown} is too close to 1 to be told from it")
        if self.below is not None and value >= self.below:
            raise InputError(f"{shown} is too large: it must be below {format_exact(self.below)}")
        return value


ANY = Range()
POSITIVE = Range(above=0)
NOT_NEGATIVE = Range(at_least=0)
PROBABILITY = Range(at_least=0, at_most=1)
OPEN_PROBABILITY = Range(above=0, below=1)

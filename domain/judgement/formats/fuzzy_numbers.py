"""Discrete fuzzy numbers as text, in and out."""

from __future__ import annotations

import re

from relibench.domain.errors import InputError, quoted
from relibench.domain.judgement.model.assessment import VALUE, FuzzyNumber
from relibench.domain.numbers import PROBABILITY, format_exact, format_number


def parse_fuzzy(text: str) -> FuzzyNumber:
    """Read ``{0.5/1, 1/2, 0.5/3}`` or ``0,5/1; 1/2``: a membership, a stroke and a value for each point."""
    bare = re.sub(r"\s*/\s*", "/", text.strip().strip("{}"))
    points: dict[float, float] = {}
    for word in re.split(r"\s\+\s|,?\s+|;", bare):
        for part in filter(None, word.split(",") if word.count("/") > 1 else [word]):
            if part.count("/") != 1:
                raise InputError(f"{quoted(part)} is not membership/value, as in 0.5/1; 1/2; 0.5/3")
            membership, value = part.split("/")
            try:
                place, height = VALUE.parse(value), PROBABILITY.parse(membership)
            except InputError as error:
                raise InputError(f"in {quoted(part)}, {error.cause}") from None
            if place in points:
                raise InputError(f"the value {value} is listed twice")
            points[place] = height
    return tuple((points[place], place) for place in sorted(points))


def fuzzy_text(number: FuzzyNumber, *, exact: bool = False) -> str:
    write = format_exact if exact else format_number
    points = ", ".join(f"{write(height)}/{write(place)}" for height, place in number)
    return f"{{{points}}}" if number else ""

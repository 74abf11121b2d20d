"""Max–min arithmetic on discrete fuzzy numbers."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from fractions import Fraction

from relibench.domain.errors import InputError, quoted
from relibench.domain.judgement.model import Calculator, FuzzyNumber, Operation
from relibench.domain.numbers import PROBABILITY, Range, format_exact, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table

SIGNS: dict[Operation, str] = {"+": "+", "-": "−", "*": "×", "/": "÷"}
_OPERATIONS: dict[Operation, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_VALUE = Range(at_least=-1e100, at_most=1e100)
_MOST_WRITTEN = 12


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
                place, height = _VALUE.parse(value), PROBABILITY.parse(membership)
            except InputError as error:
                raise InputError(f"in {quoted(part)}, {error.cause}") from None
            if place in points:
                raise InputError(f"the value {value} is listed twice")
            points[place] = height
    return tuple((points[place], place) for place in sorted(points))


def fuzzy_text(number: FuzzyNumber, *, exact: bool = False) -> str:
    write = format_exact if exact else format_number
    return (
        "{" + ", ".join(f"{write(height)}/{write(place)}" for height, place in number) + "}" if number else ""
    )


def calculate(calculator: Calculator, progress: Progress | None = None) -> FuzzyNumber:
    """Each x ∘ y takes the smaller membership, and equal values merge keeping the larger. O(|X| × |Y|).

    The arithmetic is exact on the decimals as typed, so 0.1 + 0.2 merges with 0.3 + 0.
    """
    if not calculator.x or not calculator.y:
        raise InputError("type both fuzzy numbers, such as 0.5/1; 1/2; 0.5/3")
    if calculator.operation == "/" and any(place == 0 for _, place in calculator.y):
        raise InputError("Y holds the value 0, which cannot divide")
    apply, merged = _OPERATIONS[calculator.operation], dict[float, float]()
    others = [(height, Fraction(repr(place))) for height, place in calculator.y]
    for height, place in calculator.x:
        (progress or Progress()).check()
        exact = Fraction(repr(place))
        for other_height, other in others:
            try:
                value = float(apply(exact, other))
            except OverflowError:
                raise InputError("a quotient is larger than 1e308") from None
            merged[value] = max(merged.get(value, 0.0), min(height, other_height))
    return tuple((merged[value], value) for value in sorted(merged))


def calculator_summary(calculator: Calculator, progress: Progress) -> Summary:
    result, name = calculate(calculator, progress), f"X {SIGNS[calculator.operation]} Y"
    written = fuzzy_text(result) if len(result) <= _MOST_WRITTEN else f"{len(result)} values"
    table = Table(
        f"Fuzzy calculator: {name}",
        [Column("Value"), Column("Membership")],
        [[value, height] for height, value in result],
        f"X = {fuzzy_text(calculator.x)}; Y = {fuzzy_text(calculator.y)}",
    )
    series = []
    for label, number in ((name, result), ("X", calculator.x), ("Y", calculator.y)):
        heights, values = zip(*sorted(number, key=lambda point: point[1]), strict=True)
        series.append(Series(label, values, heights, "stems" if label == name else "line+points"))
    plot = Plot(table.title, Axis("Value"), Axis("Membership", limits=(0, 1.05)), series)
    data = {"calculator": [{"value": value, "membership": height} for height, value in result]}
    return Summary(Headline(f"{name} = {written}", method="max–min arithmetic"), data, (), [table], [plot])

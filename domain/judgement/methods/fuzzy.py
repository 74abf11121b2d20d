"""Max–min arithmetic on discrete fuzzy numbers."""

from __future__ import annotations

import operator
from fractions import Fraction

from relibench.domain.errors import InputError
from relibench.domain.judgement.model import Calculator
from relibench.domain.judgement.model.assessment import FuzzyNumber
from relibench.domain.progress import Progress

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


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

"""Saaty's scale: judgements as numbers, words and steps."""

from __future__ import annotations

import math
from fractions import Fraction

from relibench.domain.numbers import format_exact, format_number

Triangle = tuple[float, float, float]
Judgement = float | Triangle
"""How many times one item outweighs another: a number, or the lowest, likeliest and highest number."""

STRONGEST = 1000.0
"""A chain of 100 items at this ratio still fits a float."""
TOP_STEP = 8
"""Steps count from "equal": 9 is step 8, and 1/9 is step −8."""
WORDS = {1: "equal", 3: "weak", 5: "strong", 7: "evident", 9: "absolute"}


def triangle(judgement: Judgement) -> Triangle:
    return judgement if isinstance(judgement, tuple) else (judgement, judgement, judgement)


def middle(judgement: Judgement) -> float:
    return triangle(judgement)[1]


def simplest(low: float, likeliest: float, high: float) -> Judgement:
    """A triangle, or a plain number if it has no width."""
    return likeliest if low == high else (low, likeliest, high)


def reciprocal(judgement: Judgement) -> Judgement:
    """The same judgement with its two items exchanged."""
    low, likeliest, high = triangle(judgement)
    return simplest(1 / high, 1 / likeliest, 1 / low)


def step_of(ratio: float) -> float:
    return ratio - 1 if ratio >= 1 else 1 - 1 / ratio


def ratio_at(step: float) -> float:
    return float(1 + step) if step >= 0 else 1 / (1 - step)


def on_scale(ratio: float) -> bool:
    return abs(step_of(ratio)) <= TOP_STEP + 1e-9


def spread(step: float, below: float, above: float) -> Judgement:
    """The judgement at a step, reaching some steps to either side but not past the scale's ends."""
    end = max(TOP_STEP, abs(step))
    return simplest(ratio_at(max(step - below, -end)), ratio_at(step), ratio_at(min(step + above, end)))


def moved(judgement: Judgement | None, step: float) -> Judgement:
    """The judgement at another step; a triangle keeps its width."""
    low, likeliest, high = (round(step_of(ratio), 9) for ratio in triangle(judgement or 1.0))
    return spread(step, likeliest - low, high - likeliest)


def judgement_text(judgement: Judgement, *, exact: bool = False) -> str:
    """``3``, ``1/3`` or ``2;3;4``. Awkward ratios are rounded for reading unless `exact`."""
    parts = judgement if isinstance(judgement, tuple) else (judgement,)
    return ";".join(_ratio_text(ratio, exact) for ratio in parts)


def _ratio_text(ratio: float, exact: bool) -> str:
    if math.isclose(ratio, round(ratio), rel_tol=1e-14):
        return str(round(ratio))
    if ratio < 1 and math.isclose(1 / ratio, round(1 / ratio), rel_tol=1e-14):
        return f"1/{round(1 / ratio)}"
    if not exact:
        return f"{ratio:.3g}" if 0.5 < ratio < 2 else format_number(ratio, 3)
    # Written as a decimal, a true 0.33 would read back as 1/3.
    fraction = Fraction(ratio).limit_denominator(100_000)
    return str(fraction) if ratio < 1 and float(fraction) == ratio else format_exact(ratio)

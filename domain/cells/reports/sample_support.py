"""How far a sample can be trusted as the cells' law."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable

from relibench.domain.cells.methods.analysis import Analysis
from relibench.domain.cells.methods.histogram import SmoothedHistogram, Tally
from relibench.domain.cells.model.study import Law
from relibench.domain.numbers import Probability, format_number
from relibench.domain.results import Headline

_FEWEST_IN_TAIL = 10


def marked_as_estimate(headline: Headline, laws: Iterable[Law]) -> Headline:
    """However exact the method, a histogram's answer is only as good as its sample."""
    if headline.quality != "exact" or all(law.kind != "measured" for law in laws):
        return headline
    return dataclasses.replace(headline, quality="estimated", method=f"{headline.method}, from the histogram")


def support_warnings(analysis: Analysis) -> list[str]:
    if not analysis.study.group.uses_sample():
        return []
    answer, system = analysis.answer, analysis.system
    failure = min(answer.target.complement, answer.probability.complement or 1)
    return tail_warnings(Tally.of(analysis.study.sample), failure, system.count, strong=system.strong)


def tail_warnings(tally: Tally, failure: float, count: int, *, strong: bool) -> list[str]:
    """Whether the sample has pulses in the part of one cell's law that decides a group's failure.

    All strongly primed cells must be late for the group to fail. Otherwise one may be enough.
    """
    log_dark = math.log(failure) / count if strong else math.log(failure) - math.log(count)
    level = Probability(-math.expm1(log_dark), max(math.exp(log_dark), 1e-300))
    time = SmoothedHistogram(tally).quantile(level)
    late, early = (tally.lit + tally.censored)[tally.times > time].sum(), tally.lit[tally.times <= time].sum()
    if min(late, early) >= _FEWEST_IN_TAIL:
        return []
    share, side = (level.complement, "slowest") if late < early else (level.value, "fastest")
    needed = float(f"{_FEWEST_IN_TAIL / share:.1e}")
    return [
        f"The sample cannot support a failure probability of {format_number(failure, 2)}: that rests on the "
        f"{side} {format_number(share, 2)} of a cell's delays, where it has {min(late, early):.0f}. "
        f"Measure about {format_number(needed, 2)} pulses that are long enough, or use a fitted distribution."
    ]

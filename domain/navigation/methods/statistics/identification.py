"""Which law a sample of errors follows: the excess scale and the tail test."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.model.accuracy import Law, LawName
from relibench.domain.navigation.model.surface import Floats

ENOUGH_SAMPLES = 100
SCALE: tuple[LawName, ...] = ("harmonic", "uniform", "gauss", "m-law", "laplace")
"""The named laws in order of excess."""

_TAIL_P = 0.9
_POWER_EXCESS = (-1.19, 100.0)
_BEYOND_CHANCE = 4.0

Reason = Literal["nearest", "short record", "heavier", "heaviest", "chosen"]
TailVerdict = Literal["covers", "within chance", "understates"]


@dataclass(frozen=True)
class TailTest:
    """The sample's two-sided distribution function less the law's, where the law's is above 0.9.

    `extreme` is the difference of the largest size and `least` the most negative one. The law "covers" the
    tail if none is negative. It "understates" it if one is more negative than chance explains.
    """

    law: Law
    extreme: float
    least: float
    verdict: TailVerdict


def sample_excess(errors: Floats, rms: float) -> float:
    """Σx⁴ / (n m⁴) − 3."""
    squares = (errors / rms) ** 2
    return float((squares * squares).mean()) - 3


def nearest_law(excess: float) -> Law:
    return min((Law(name=name) for name in SCALE), key=lambda law: abs(laws.excess(law) - excess))


def power_law(excess: float) -> Law:
    """The exponential-power law of this excess, or of the nearest that such a law can have."""
    law = laws.law_with_excess(min(max(excess, _POWER_EXCESS[0]), _POWER_EXCESS[1]))
    return law.replace(shape=float(f"{law.shape:.4g}"))


def tail_test(sizes: Floats, law: Law, samples: float) -> TailTest:
    """`sizes` are the sorted |errors| / RMS, and `samples` the number of independent ones among them.

    Chance is judged by the largest binomial log-likelihood ratio along the tail (Berk and Jones's statistic).
    """
    start, count = laws.quantile(law, _TAIL_P), len(sizes)
    first = int(np.searchsorted(sizes, start, "right"))
    points, below = np.append(start, sizes[first:]), np.arange(first, count + 1)
    expected = laws.exceedance(law, points)
    # The sample's function steps at each point: it is lowest just before and highest just after.
    observed = 1 - np.append(first, below[:-1]) / count
    least, most = float((expected - observed).min()), float((expected - (1 - below / count)).max())
    if math.isfinite(laws.bound(law)):
        # The mean and RMS are themselves a little off, which moves a hard bound past some of its own errors.
        slack = 3 * math.sqrt(((laws.excess(law) + 2) / 4 + laws.bound(law) ** -2) / samples)
        expected = laws.exceedance(law, points / (1 + slack))
    short = observed > expected
    ratio = special.rel_entr(observed, expected) + special.rel_entr(1 - observed, 1 - expected)
    surprise = samples * float(ratio[short].max(initial=0))
    verdict: TailVerdict = (
        "covers" if least >= 0 else "understates" if surprise > _BEYOND_CHANCE else "within chance"
    )
    return TailTest(law, least if -least >= most else most, least, verdict)


def advised_law(excess: float, samples: float, tests: list[TailTest]) -> tuple[Law, Reason]:
    """The law to navigate by, and why: the nearest one unless the tail or a short record forbids it."""
    nearest = nearest_law(excess)
    first = nearest if samples >= ENOUGH_SAMPLES else Law(name="laplace")
    floor = laws.excess(first)
    candidates = [test for test in tests if test.law.name != "power" and laws.excess(test.law) >= floor]
    candidates += [test for test in tests if test.law.name == "power" and laws.excess(test.law) > 3]
    for test in candidates:
        if test.verdict != "understates":
            enough = samples >= ENOUGH_SAMPLES
            return test.law, "heavier" if test.law != first else "nearest" if enough else "short record"
    heaviest = max((test.law for test in candidates), key=lambda law: laws.quantile(law, 0.997))
    return heaviest, "heaviest"

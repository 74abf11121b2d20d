"""How reliable an element is, in whichever way that is known."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Literal, Self

from pydantic import Field, model_validator

from relibench.domain import numbers
from relibench.domain.downtime import HOURS_PER_YEAR
from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.numbers import Probability, complement, format_exact, format_number, parse_exact

Kind = Literal["p", "q", "mtbf", "rate", "repairable", "cable"]
REPAIRED = ("mtbf", "repairable", "cable")
"""The kinds that have a repair time."""
RATE_HOURS = {"1/h": 1.0, "1/year": float(HOURS_PER_YEAR), "FIT": 1e9}
"""The units of a failure rate, each with the hours in which it counts the failures."""


class Rating(Model):
    """How reliable an element is, kept as the user gave it so that neither p nor q loses digits.

    Args:
        kind: "p", "q", "mtbf", "rate" (over the mission time), "repairable" or "cable".
        value: By `kind`: the probability of working, the probability of failing, the mean time between
            failures in hours, the failure rate per hour (for "rate" and "repairable"), or a cable's cuts
            per 1,000 km a year.
        mttr_h: The mean time to repair in hours, for "mtbf", "repairable" and "cable".

    >>> Rating(kind="mtbf", value=999, mttr_h=1).probability(mission_time_h=0).complement
    0.001
    """

    kind: Kind = "p"
    value: float = Field(ge=0)
    mttr_h: float = Field(default=0.0, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind in ("p", "q") and self.value > 1:
            raise ValueError(f"the probability {format_exact(self.value)} is above 1")
        if self.kind == "mtbf" and self.value == 0:
            raise ValueError("the MTBF must be above 0")
        return self

    @classmethod
    def parse(cls, kind: Kind, text: str, mttr_h: float = 0.0) -> Rating:
        """Read a typed value. A probability with more nines than a float holds is kept as its complement."""
        if kind == "mtbf":
            return cls(kind=kind, value=numbers.POSITIVE.parse(text), mttr_h=mttr_h)
        if kind in ("rate", "repairable", "cable"):
            return cls(
                kind=kind, value=numbers.NOT_NEGATIVE.parse(text), mttr_h=mttr_h if kind != "rate" else 0
            )
        exact = parse_exact(text)
        if not 0 <= exact <= 1:
            numbers.PROBABILITY.parse(text)
            raise InputError(f"{text.strip()} is too large: it must be at most 1")
        return cls.of_fraction(kind, exact)

    @classmethod
    def of_fraction(cls, kind: Kind, exact: Fraction) -> Rating:
        if exact > 0.999 and complement(float(exact)) != float(1 - exact):
            return cls(kind="q" if kind == "p" else "p", value=float(1 - exact))
        return cls(kind=kind, value=float(exact))

    def probability(self, mission_time_h: float) -> Probability:
        """The probability of working, with its complement formed on its own."""
        if self.kind == "p":
            return Probability.of(self.value)
        if self.kind == "q":
            return Probability(complement(self.value), self.value)
        if self.kind == "mtbf":
            half_cycle = self.value / 2 + self.mttr_h / 2  # the whole could overflow
            return Probability(self.value / 2 / half_cycle, self.mttr_h / 2 / half_cycle)
        if self.kind == "repairable":
            down = min(self.value * self.mttr_h, 1e300)  # hours down for each hour up
            return Probability(1 / (1 + down), down / (1 + down))
        if self.kind == "cable":
            raise InputError("a cut rate needs the length of a link")
        exposure = self.value * mission_time_h
        return Probability(math.exp(-exposure), -math.expm1(-exposure))

    def over(self, length_km: float) -> Rating:
        """A cable's rating for a link of this length."""
        rate = self.value * (length_km / 1000 / HOURS_PER_YEAR)
        return Rating(kind="repairable", value=rate, mttr_h=self.mttr_h)

    def failures_per_h(self) -> float | None:
        """1 / (MTBF + MTTR): how often it fails in the long run. None if it has no repair time."""
        if self.kind == "mtbf":
            return 0.5 / (self.value / 2 + self.mttr_h / 2)
        return self.value * self.probability(0).value if self.kind == "repairable" else None

    def value_in(self, rate_unit: str) -> float:
        """The value; for a failure rate, in one of `RATE_HOURS`."""
        hours = RATE_HOURS[rate_unit]
        return self.value if hours == 1 else float(f"{min(self.value * hours, 1e300):.12g}")

    def as_kind(self, kind: Kind, mission_time_h: float, mttr_h: float | None = None) -> Rating:
        """The same probability given another way, as nearly as that way can. A failure rate stays as it is.

        No repair time is made up. A kind that has one takes `mttr_h` or else this rating's own, and raises
        `InputError` with neither. So does a change to or from a cut rate, which depends on a length.
        """
        if kind == self.kind:
            return self
        if "cable" in (kind, self.kind):
            raise InputError("a cut rate needs the length of a link")
        if kind in REPAIRED:
            return self._repaired(kind, mission_time_h, mttr_h)
        if (kind, self.kind) == ("rate", "repairable"):
            return Rating(kind=kind, value=self.value)
        chance = self.probability(mission_time_h)
        p, q = chance.value, chance.complement
        if kind in ("p", "q"):
            value, other = (p, q) if kind == "p" else (q, p)
            # Where the other way is the only one that keeps the digits, it is taken instead.
            if value == 1 and other:
                return Rating(kind="q" if kind == "p" else "p", value=other)
            return Rating(kind=kind, value=value)
        exposure = -math.log1p(-q) if q < 0.5 else -math.log(max(p, 1e-300))
        return Rating(kind=kind, value=float(f"{exposure / max(mission_time_h, 1e-3):.12g}"))

    def _repaired(self, kind: Kind, mission_time_h: float, mttr_h: float | None) -> Rating:
        if mttr_h is None and self.kind in REPAIRED:
            mttr_h = self.mttr_h
        if mttr_h is None or (mttr_h == 0 and self.kind in ("p", "q")):
            raise InputError("an MTBF or a rate with repair needs an MTTR")
        if self.kind in ("p", "q"):
            chance = self.probability(mission_time_h)
            rate = chance.complement / max(chance.value, 1e-300) / mttr_h
        else:
            rate = 1 / self.value if self.kind == "mtbf" else self.value
        if kind == "mtbf" and rate > 1e-300:
            return Rating(kind=kind, value=float(f"{max(1 / rate, 1e-300):.12g}"), mttr_h=mttr_h)
        return Rating(kind="repairable", value=min(rate, 1e300), mttr_h=mttr_h)

    def text(self) -> str:
        value = format_exact(self.value)
        if self.kind == "mtbf":
            return f"MTBF {value} h, MTTR {format_exact(self.mttr_h)} h"
        if self.kind == "cable":
            return f"{value} cuts per 1,000 km a year, MTTR {format_exact(self.mttr_h)} h"
        if self.kind == "repairable":
            rate = f"{format_number(self.value)} per h ({format_number(self.value_in('1/year'))} a year)"
            return f"rate {rate}, MTTR {format_exact(self.mttr_h)} h"
        return f"rate {value} per h" if self.kind == "rate" else f"{self.kind} = {value}"

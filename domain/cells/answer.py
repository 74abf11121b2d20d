"""What a delay, exact or simulated, says about a pulse and a target; and the words for it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from relibench.domain.cells.engine.delay import Delay
from relibench.domain.cells.engine.simulation import Runs, interval
from relibench.domain.numbers import Probability, format_exact, format_number, rounded_bound
from relibench.domain.results import Headline, Quality, Tone, Value

_SHOWN_ERROR = 1e-7


def pulse_text(time_us: float, digits: int = 5) -> str:
    """Rounded up, so that a pulse of the length shown does reach its target."""
    return f"{format_number(rounded_bound(time_us, digits, upward=True), digits)} µs"


def floor_text(failure_ceiling: float) -> str:
    """A probability known only to exceed 1 − `failure_ceiling`, rounded to the safe side."""
    ceiling = rounded_bound(max(failure_ceiling, 1e-300), 2, upward=True)
    return f"above {Probability(1 - ceiling, ceiling).text()}"


def probability_text(probability: Probability, digits: int = 6) -> str:
    """Never a bare 1: a complement too small for a float is not 0."""
    return probability.text(digits) if probability.complement else floor_text(0)


@cache
def _unseen(runs: int | None) -> float:
    """How likely something can be that never came up: in so many runs (95%), or in a float."""
    return 1e-300 if runs is None else rounded_bound(float(interval(np.zeros(1), runs)[1][0]), 2, upward=True)


def chance_cells(probability: Probability, runs: int | None = None) -> tuple[Value, Value]:
    """A probability and its complement for a table. What was never seen is shown as a limit, not as 0."""
    if probability.complement and (probability.value or runs is None):
        return probability, probability.complement
    unseen = _unseen(runs)
    limits = f"> {Probability(1 - unseen, unseen).text()}", f"< {format_number(unseen)}"
    return (limits[0], limits[1]) if probability.value else (limits[1], limits[0])


def runs_of(delay: Delay | Runs) -> int | None:
    return delay.count if isinstance(delay, Runs) else None


@dataclass(frozen=True, eq=False)
class Answer:
    """`shortest_pulse_us` is None if the runs are too few to reach the target.

    Only a simulation has the rest: the 95% interval of the failure probability, and, where priming can
    only help, a `slower` exact delay, with the failure probability and the pulse that it guarantees.
    """

    delay: Delay | Runs
    description: str
    pulse_us: float
    target: Probability
    probability: Probability
    shortest_pulse_us: float | None
    failure_interval: tuple[float, float] | None = None
    failure_ceiling: float | None = None
    sufficient_pulse_us: float | None = None
    slower: Delay | None = None

    @classmethod
    def exact(cls, delay: Delay, description: str, pulse_us: float, target: float) -> Answer:
        level = Probability.of(target)
        return cls(delay, description, pulse_us, level, delay.probability(pulse_us), delay.quantile(level))

    @classmethod
    def simulated(
        cls, runs: Runs, description: str, pulse_us: float, target: float, slower: Delay | None
    ) -> Answer:
        level = Probability.of(target)
        return cls(
            runs,
            description,
            pulse_us,
            level,
            runs.probability(pulse_us),
            runs.quantile(level),
            runs.dark_interval(pulse_us),
            None if slower is None else slower.probability(pulse_us).complement,
            None if slower is None else slower.quantile(level),
            slower,
        )

    @property
    def quality(self) -> Quality:
        return "simulated" if isinstance(self.delay, Runs) else "exact"

    @property
    def meets_target(self) -> bool | None:
        """None if a simulation cannot tell."""
        allowed = self.target.complement
        if self.failure_interval is None:
            if allowed > 0.5:
                return self.probability.value >= self.target.value
            return self.probability.complement <= allowed
        low, high = self.failure_interval
        if high <= allowed or (self.failure_ceiling is not None and self.failure_ceiling <= allowed):
            return True
        return False if low > allowed else None

    def headline(self, subject: str, *details: str) -> Headline:
        """`subject` is such as "all 9 cells light"."""
        tones: dict[bool | None, Tone] = {True: "good", False: "bad", None: "warning"}
        text = f"Probability {self._chance()} that {subject} in {format_exact(self.pulse_us)}\u00a0µs"
        detail = " ".join([self._failure(), *details]) + f"\n{self._verdict()} {self._needed()}"
        return Headline(text, detail, self.description, self.quality, tones[self.meets_target])

    def _chance(self) -> str:
        if self.failure_interval is None:
            if self.probability.value == 0 < self.pulse_us:
                return "below 1e-300"
            return probability_text(self.probability, 6 if self.probability.complement >= 1e-4 else 4)
        low, high = self.failure_interval
        if not self.probability.complement:
            return floor_text(high if self.failure_ceiling is None else min(high, self.failure_ceiling))
        if not self.probability.value:
            return f"below {format_number(rounded_bound(1 - low, 2, upward=True))}"
        return f"about {self.probability.text(4)}"

    def _failure(self) -> str:
        failure = self.probability.complement
        if not isinstance(self.delay, Runs) or self.failure_interval is None:
            shown = Probability(failure, self.probability.value).text() if failure else "below 1e-300"
            return f"Failure probability {shown}."
        low, high = (format_number(end, 4) for end in self.failure_interval)
        failed = f"{round(failure * self.delay.count):,} of {self.delay.count:,} runs failed"
        text = f"{failed}: failure probability {low} to {high} (95%)"
        if self.failure_ceiling is not None and self.failure_ceiling < self.failure_interval[1]:
            ceiling = rounded_bound(max(self.failure_ceiling, 1e-300), 2, upward=True)
            return f"{text}, and certainly at most {format_number(ceiling)}."
        return f"{text}."

    def _verdict(self) -> str:
        verdicts = {True: "Meets", False: "Misses", None: "The runs cannot tell whether it meets"}
        return f"{verdicts[self.meets_target]} the target {self.target.text(12)}."

    def _needed(self) -> str:
        if self.shortest_pulse_us is None:
            if self.sufficient_pulse_us is None:
                return "The runs are too few to find the shortest pulse for it."
            sure = pulse_text(self.sufficient_pulse_us, 4)
            return f"A pulse of {sure} is certainly enough; the runs are too few to find the shortest."
        if isinstance(self.delay, Runs):
            low, high = (format_number(end, 4) for end in self.delay.quantile_interval(self.target))
            return f"Shortest pulse for it: about {pulse_text(self.shortest_pulse_us, 4)} ({low} to {high})."
        return f"Shortest pulse for it: {pulse_text(self.shortest_pulse_us)}."

    def warnings(self) -> list[str]:
        if isinstance(self.delay, Runs):
            return []
        error = max(map(self.delay.relative_error, (self.pulse_us, self.shortest_pulse_us or 0)))
        if error <= _SHOWN_ERROR:
            return []
        return [f"The intensities are so far apart that rounding may reach {error:.0e} of the smaller tail."]

    def data(self) -> dict[str, Any]:
        data = {
            "probability": self.probability.value,
            "failure_probability": self.probability.complement,
            "quality": self.quality,
            "meets_target": self.meets_target,
            "shortest_pulse": self.shortest_pulse_us,
        }
        if not isinstance(self.delay, Runs):
            return data
        return data | {
            "runs": self.delay.count,
            "failure_interval": self.failure_interval,
            "failure_ceiling": self.failure_ceiling,
            "sufficient_pulse": self.sufficient_pulse_us,
        }

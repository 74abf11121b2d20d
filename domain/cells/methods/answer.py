"""What a delay, exact or simulated, says about a pulse and a target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from relibench.domain.cells.methods.delay import Delay
from relibench.domain.cells.methods.simulation import Runs
from relibench.domain.numbers import Probability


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
    def quality(self) -> Literal["exact", "simulated"]:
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

"""What the tab's plots share: axes, the times to draw at, and the gap between two distributions."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from relibench.domain.cells.engine.delay import Delay
from relibench.domain.cells.engine.quadrature import Floats
from relibench.domain.cells.engine.simulation import Runs
from relibench.domain.numbers import Probability
from relibench.domain.results import Axis, Guide

PULSE_AXIS = Axis("Pulse length", "µs")
DELAY_AXIS = Axis("Delay", "µs")
LIT_AXIS = Axis("P(all lit)", limits=(0, 1))
DENSITY_AXIS = Axis("Density", "1/µs")


def span(delay: Delay | Runs, early: float = 1e-3, late: float = 1e-3) -> tuple[float, float]:
    """The times before and after which so little probability lies."""
    if isinstance(delay, Runs):
        first, last = (float(each) for each in np.quantile(delay.delays_us, [early, 1 - late]))
    else:
        first, last = (
            delay.quantile(Probability(early, 1 - early)),
            delay.quantile(Probability(1 - late, late)),
        )
    return first, last or 1.0


def plot_times(body: tuple[float, float], end: float, points: int = 120) -> Floats:
    """From 0 to the end, and closer together where the distribution rises."""
    return np.unique(np.concatenate([np.linspace(0, end, points // 2), np.linspace(*body, points)]))


def end_with_pulse(end: float, pulse_us: float) -> float:
    """A plot reaches out to the pulse, unless that would squeeze its curves into a corner."""
    return max(end, 1.04 * pulse_us) if pulse_us <= 3 * end else end


def pulse_guide(pulse_us: float, end: float) -> list[Guide]:
    return [Guide("Pulse", "x", pulse_us)] if pulse_us <= end else []


def failure_axis(deepest: float) -> Axis:
    return Axis("Failure probability", log=True, limits=(min(max(deepest, 1e-300), 0.05) / 5, 1))


def largest_difference(one: Delay, other: Callable[[Floats], Floats]) -> float:
    """The greatest gap between a delay's distribution function and another, by closing in on the peaks."""
    first, last = span(one, 1e-5, 1e-5)
    # Even steps miss the start of a very skewed law, and steps in the logarithm miss a narrow one.
    offsets = np.concatenate([np.linspace(0, 1, 300), np.geomspace(1e-30, 1, 300)])
    times = np.unique(np.concatenate([first + (last - first) * offsets, np.linspace(0, first, 20)]))
    gaps = one.tails(times)[0] - other(times)
    largest = 0.0
    for sign in (1, -1):
        near, signed = times, sign * gaps
        for _ in range(4):
            peak = int(signed.argmax())
            largest = max(largest, float(signed[peak]))
            near = np.linspace(near[max(peak - 1, 0)], near[min(peak + 1, len(near) - 1)], 21)
            signed = sign * (one.tails(near)[0] - other(near))
    return largest

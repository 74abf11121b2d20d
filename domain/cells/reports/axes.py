"""What the tab's plots and tables share: axes, columns, guides, and the times to draw at."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.results import Axis, Column, Guide

PULSE = Axis("Pulse length", "µs")
DELAY = Axis("Delay", "µs")
LIT = Axis("P(all lit)", limits=(0, 1))
DENSITY = Axis("Density", "1/µs")
LIT_COLUMN = Column("P(all lit)", tip="The probability that every cell lights within the pulse")
FAILURE_COLUMN = Column("Failure", tip="The probability that some cell is dark at the end of the pulse")
DARK_COLUMN = Column("P(dark)", tip="The probability that this cell is dark at the end of the pulse")


def plot_times(body: tuple[float, float], end: float, points: int = 120) -> Floats:
    """From 0 to the end, and closer together where the distribution rises."""
    return np.unique(np.concatenate([np.linspace(0, end, points // 2), np.linspace(*body, points)]))


def end_with_pulse(end: float, pulse_us: float) -> float:
    """A plot reaches out to the pulse, unless that would squeeze its curves into a corner."""
    return max(end, 1.04 * pulse_us) if pulse_us <= 3 * end else end


def pulse_guide(pulse_us: float, end: float) -> list[Guide]:
    return [Guide("Pulse", "x", pulse_us)] if pulse_us <= end else []


def failure(deepest: float, failures: ArrayLike = ()) -> Axis:
    """A logarithmic axis that reaches below `deepest`, and below every one of `failures` that is not 0."""
    least = float(np.min(failures, initial=deepest, where=np.greater(failures, 0)))
    return Axis("Failure probability", log=True, limits=(min(max(least, 1e-300), 0.05) / 5, 1))

"""What the tab's plots share: axes, the times to draw at, and the gap between two distributions."""

from __future__ import annotations

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.results import Axis, Guide

PULSE_AXIS = Axis("Pulse length", "µs")
DELAY_AXIS = Axis("Delay", "µs")
LIT_AXIS = Axis("P(all lit)", limits=(0, 1))
DENSITY_AXIS = Axis("Density", "1/µs")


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

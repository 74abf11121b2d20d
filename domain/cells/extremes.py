"""Strong priming and none, and the simple laws that stand in for them."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from relibench.domain.cells.answer import chance_cells, probability_text, pulse_text
from relibench.domain.cells.curves import (
    DELAY_AXIS,
    DENSITY_AXIS,
    LIT_AXIS,
    PULSE_AXIS,
    end_with_pulse,
    failure_axis,
    largest_difference,
    plot_times,
    pulse_guide,
    span,
)
from relibench.domain.cells.engine.delay import Delay, Tails, extreme
from relibench.domain.cells.engine.laws import Exponential, Lognormal, Weibull, weibull_log_spread
from relibench.domain.cells.engine.quadrature import Floats
from relibench.domain.cells.engine.system import System, build_system
from relibench.domain.cells.model import Study
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Headline, Plot, Series, Summary, Table, Value


class Gumbel(Delay):
    """The law of a maximum. Unlike a real delay, it leaves some probability at time 0."""

    def __init__(self, mean_us: float, deviation_us: float) -> None:
        self.scale_us = deviation_us * math.sqrt(6) / math.pi
        self.mode_us, self.typical_us = mean_us - np.euler_gamma * self.scale_us, mean_us

    def _intensity(self, times: Floats) -> Floats:
        return np.exp(np.minimum((self.mode_us - times) / self.scale_us, 700))

    def tails(self, times: Floats) -> Tails:
        return np.exp(-self._intensity(times)), -np.expm1(-self._intensity(times))

    def density(self, times: Floats) -> Floats:
        return self._intensity(times) * np.exp(-self._intensity(times)) / self.scale_us


@dataclass(frozen=True, eq=False)
class Approximation:
    """`error` is the largest difference from the exact distribution function."""

    name: str
    delay: Delay
    parameters: dict[str, float]
    text: str
    error: float


@dataclass(frozen=True, eq=False)
class Extremity:
    name: str
    delay: Delay
    approximations: tuple[Approximation, ...]


def extremity(system: System, progress: Progress, *, latest: bool) -> Extremity:
    """The maximum or the minimum of the cells' own delays, with laws matched to its mean and deviation."""
    exact = extreme(system.parts(), latest=latest)
    mean, deviation = exact.moments
    spread = max(math.log1p((deviation / mean) ** 2), 1e-28)
    matched: list[tuple[str, Delay, dict[str, float], str]] = []
    if latest:
        a, sigma = math.log(mean) - spread / 2, math.sqrt(spread)
        lognormal = Lognormal(sigma, math.exp(a))
        matched.append(("Lognormal", lognormal, {"a": a, "sigma": sigma}, f"a = {a:.5g}, σ = {sigma:.5g}"))
        gumbel = Gumbel(mean, max(deviation, 1e-14 * mean))
        text = f"mode {format_number(gumbel.mode_us, 5)} µs, scale {format_number(gumbel.scale_us, 5)} µs"
        matched.append(("Gumbel", gumbel, {"mode": gumbel.mode_us, "scale": gumbel.scale_us}, text))
    else:
        shape = math.exp(brentq(lambda log: weibull_log_spread(math.exp(log)) - spread, -4, 40, xtol=1e-14))
        scale = mean / math.gamma(1 + 1 / shape)
        log_rate = -shape * math.log(scale)
        rate = (
            f"λ = {format_number(math.exp(log_rate), 5)}" if abs(log_rate) < 700 else f"ln λ = {log_rate:.5g}"
        )
        parameters = {"shape": shape, "scale": scale}
        matched.append(("Weibull", Weibull(shape, scale), parameters, f"c = {shape:.5g}, {rate}"))
    means: Counter[float] = Counter()
    for part, copies in system.parts():
        means[part.moments[0]] += copies
    memoryless = extreme([(Exponential(1 / each), copies) for each, copies in means.items()], latest=latest)
    matched.append(("Exponential cells", memoryless, {}, "each with its own mean"))

    def measured(name: str, delay: Delay, parameters: dict[str, float], text: str) -> Approximation:
        progress.check()
        return Approximation(
            name, delay, parameters, text, largest_difference(exact, lambda t: delay.tails(t)[0])
        )

    return Extremity(
        "No priming" if latest else "Strong priming", exact, tuple(measured(*m) for m in matched)
    )


def extremes_summary(study: Study, progress: Progress) -> Summary:
    """The plots come as those of strong priming, then those of none."""
    system = build_system(study.group, study.sample, progress, primed=False)
    strong, none = both = [extremity(system, progress, latest=latest) for latest in (False, True)]
    target = Probability.of(study.target)
    rows: list[list[Value]] = []
    pulses = []
    for each in both:
        failure, needed = chance_cells(each.delay.probability(study.pulse_us))[1], each.delay.quantile(target)
        pulses.append(pulse_text(needed))
        mean, deviation = (format_number(value) for value in each.delay.moments)
        rows.append([each.name, "Exact", f"mean {mean} µs, deviation {deviation} µs", None, failure, needed])
        for other in each.approximations:
            failure, pulse = (
                chance_cells(other.delay.probability(study.pulse_us))[1],
                other.delay.quantile(target),
            )
            error = other.error if other.error > 1e-11 else 0.0
            rows.append([each.name, other.name, other.text, error, failure, pulse])
    columns = [
        Column("Extreme"),
        Column("Law"),
        Column("Parameters"),
        Column("Error", digits=3, tip="The largest difference from the exact distribution function"),
        Column("Failure", tip="The probability that some cell is dark at the end of the pulse"),
        Column("Pulse for target", "µs", 5, tip="Too short a pulse marks an optimistic approximation"),
    ]
    note = "Laws are matched by mean and deviation. A small error says nothing about the far tail."
    chances = [probability_text(each.delay.probability(study.pulse_us), 4) for each in both]
    headline = Headline(
        f"P(all lit) is {chances[0]} with strong priming, and {chances[1]} with none",
        f"The target {target.text(12)} needs {pulses[0]} with strong priming, and {pulses[1]} with none.",
        "earliest and latest of independent delays",
    )
    data = {"strong_priming": _data(strong, study), "no_priming": _data(none, study)}
    plots = [plot for each in both for plot in _plots(each, study)]
    return Summary(headline, data, (), [Table("Extremes and approximations", columns, rows, note)], plots)


def _data(found: Extremity, study: Study) -> dict[str, object]:
    probability, (mean, deviation) = found.delay.probability(study.pulse_us), found.delay.moments
    return {
        "probability": probability.value,
        "failure_probability": probability.complement,
        "mean_time": mean,
        "sd_time": deviation,
        "approximations": {
            each.name.split()[0].lower(): each.parameters | {"error": each.error}
            for each in found.approximations
        },
    }


def _plots(found: Extremity, study: Study) -> list[Plot]:
    delays = {"Exact": found.delay} | {each.name: each.delay for each in found.approximations}
    body, deepest = span(found.delay), min(Probability.of(study.target).complement, 1e-3)
    end = end_with_pulse(body[1], study.pulse_us)
    far = end_with_pulse(span(found.delay, late=deepest)[1], study.pulse_us)
    times, tail = plot_times(body, end), plot_times(body, far)
    lit = [Series(name, times, delay.tails(times)[0]) for name, delay in delays.items()]
    densities = [Series(name, times, delay.density(times)) for name, delay in delays.items()]
    dark = [Series(name, tail, delay.tails(tail)[1]) for name, delay in delays.items()]
    return [
        Plot(f"{found.name}: distribution", PULSE_AXIS, LIT_AXIS, lit, pulse_guide(study.pulse_us, end)),
        Plot(f"{found.name}: density", DELAY_AXIS, DENSITY_AXIS, densities),
        Plot(
            f"{found.name}: tail", PULSE_AXIS, failure_axis(deepest), dark, pulse_guide(study.pulse_us, far)
        ),
    ]

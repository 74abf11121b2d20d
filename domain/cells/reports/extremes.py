"""Strong priming and none, and the simple laws that stand in for them."""

from __future__ import annotations

from relibench.domain.cells.methods.extremes import (
    Extremity,
    extremity,
)
from relibench.domain.cells.methods.simulation import span
from relibench.domain.cells.methods.system import build_system
from relibench.domain.cells.model.study import Study
from relibench.domain.cells.reports.answer import chance_cells, probability_text, pulse_text
from relibench.domain.cells.reports.curves import (
    DELAY_AXIS,
    DENSITY_AXIS,
    LIT_AXIS,
    PULSE_AXIS,
    end_with_pulse,
    failure_axis,
    plot_times,
    pulse_guide,
)
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Headline, Plot, Series, Summary, Table, Value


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

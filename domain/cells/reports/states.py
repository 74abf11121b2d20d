"""Like cells, state by state: how many are lit, and for how long."""

from __future__ import annotations

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.birth import BirthChain
from relibench.domain.cells.methods.delay import Rescaled
from relibench.domain.cells.methods.simulation import span
from relibench.domain.cells.methods.states import States
from relibench.domain.cells.reports.answer import chance_cells, probability_text
from relibench.domain.cells.reports.curves import end_with_pulse, plot_times, pulse_guide
from relibench.domain.numbers import format_exact, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table, Value

_MOST_CURVES = 7


def states_table(states: States) -> Table:
    columns = [
        Column("Lit"),
        Column("Intensity", "1/µs", tip="Of each dark cell"),
        Column("Rate", "1/µs", tip="Of leaving the state: the intensity times the number of dark cells"),
        Column("Probability", tip="Of being in the state at the end of the pulse"),
        Column("In pulse", "µs", tip="The mean time spent in the state within the pulse"),
        Column("Unlimited", "µs", tip="The mean time spent in the state if the pulse never ends"),
    ]
    values = (
        states.intensities_per_us,
        states.chain.rates_per_us,
        states.probabilities,
        states.within_pulse_us,
    )
    rows: list[list[Value]] = [
        [lit, *row]
        for lit, row in enumerate(zip(*(v.tolist() for v in (*values, states.unlimited_us)), strict=False))
    ]
    rows.append(
        [len(rows), None, None, chance_cells(states.all_lit)[0], float(states.within_pulse_us[-1]), None]
    )
    return Table("States, and the mean time in each", columns, rows)


def states_data(states: States) -> dict[str, Floats]:
    return {
        "probabilities": states.probabilities,
        "times_within_pulse": states.within_pulse_us,
        "times_unlimited": states.unlimited_us,
    }


def _drawn_states(stays_us: Floats) -> list[int]:
    """All of a short chain. Of a long one, the states that last longest, as the brief ones would not show."""
    return sorted({0, *np.argsort(-stays_us, kind="stable")[: _MOST_CURVES - 1].tolist()})


def states_summary(states: States, progress: Progress) -> Summary:
    count, chain = len(states.unlimited_us), states.chain
    delay = Rescaled(chain, lag_us=states.lag_us)
    body = span(delay)
    end = end_with_pulse(body[1], states.pulse_us)
    series = []
    for lit in _drawn_states(1 / chain.rates_per_us):
        # A state of a long chain is brief, so each curve has its own times.
        leaving = BirthChain(chain.rates_per_us[: lit + 1], progress)
        first, last = (states.lag_us + each for each in span(leaving, 1e-4, 1e-4))
        times = plot_times((first, min(last, end)), end, 80) if first < end else np.linspace(0, end, 40)
        chances = Rescaled(leaving, lag_us=states.lag_us).density(times) / chain.rates_per_us[lit]
        series.append(Series(f"{lit:,} lit", times, np.where(times < states.lag_us, float(not lit), chances)))
    times = plot_times(body, end, 80)
    series.append(Series(f"All {count:,} lit", times, delay.tails(times)[0]))
    numbers, lit_axis = np.arange(count + 1), Axis("Cells lit", whole=True)
    bars = count <= 100
    plots = [
        Plot(
            "State probabilities over time",
            Axis("Time", "µs"),
            Axis("Probability", limits=(0, 1)),
            series,
            pulse_guide(states.pulse_us, end),
        ),
        Plot(
            "Mean time in each state",
            lit_axis,
            Axis("Mean time", "µs", log=not bars),
            [
                Series("Without limit", numbers[:-1], states.unlimited_us, "bars" if bars else "line"),
                Series(
                    "Within the pulse",
                    numbers[:-1],
                    np.where(
                        states.within_pulse_us[:-1] > 1e-9 * states.unlimited_us,
                        states.within_pulse_us[:-1],
                        0,
                    ),
                    "bars" if bars else "line",
                ),
            ],
        ),
        Plot(
            "States at the end of the pulse",
            lit_axis,
            Axis("Probability"),
            [Series("", numbers, states.probabilities, "bars" if bars else "line")],
        ),
    ]
    slowest = int(states.unlimited_us.argmax())
    share = float(states.unlimited_us[slowest] / states.unlimited_us.sum())
    headline = Headline(
        f"The longest wait is for ignition {slowest + 1:,} of {count:,}: "
        f"{format_number(states.unlimited_us[slowest], 4)} µs, or {share:.0%} of the mean delay",
        f"All are lit within {format_exact(states.pulse_us)} µs with probability "
        f"{probability_text(states.all_lit)}.",
        f"birth chain of {count + 1:,} states",
    )
    return Summary(headline, states_data(states), (), [states_table(states)], plots)

"""The states of identical cells described: their probabilities, and the time spent in each."""

from __future__ import annotations

from typing import Literal

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.birth import BirthChain
from relibench.domain.cells.methods.delay import Rescaled
from relibench.domain.cells.methods.simulation import span
from relibench.domain.cells.methods.states import States
from relibench.domain.cells.reports import axes
from relibench.domain.cells.reports.answer import chance_cells, probability_text
from relibench.domain.numbers import format_exact, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table, Value

_MOST_CURVES = 7
_MOST_BARS = 100


def states_table(states: States) -> Table:
    columns = [
        Column("Lit", tip="How many cells are lit"),
        Column("Probability", tip="Of being in the state at the end of the pulse"),
        Column("Intensity", "1/µs", tip="Of each dark cell"),
        Column("Rate", "1/µs", tip="Of leaving the state: the intensity times the number of dark cells"),
        Column("In pulse", "µs", tip="The mean time spent in the state within the pulse"),
        Column("Unlimited", "µs", tip="The mean time spent in the state if the pulse never ends"),
    ]
    rates, within = states.chain.rates_per_us, states.within_pulse_us
    values = (states.probabilities[:-1], states.intensities_per_us, rates, within[:-1], states.unlimited_us)
    rows: list[list[Value]] = [[lit, *row] for lit, row in enumerate(np.column_stack(values).tolist())]
    rows.append([len(rows), chance_cells(states.all_lit)[0], None, None, float(within[-1]), None])
    return Table("States, and the mean time in each", columns, rows, key="states")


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
    end = axes.end_with_pulse(body[1], states.pulse_us)
    series = []
    for lit in _drawn_states(1 / chain.rates_per_us):
        # A state of a long chain is brief, so each curve has its own times.
        leaving = BirthChain(chain.rates_per_us[: lit + 1], progress)
        first, last = (states.lag_us + each for each in span(leaving, 1e-4, 1e-4))
        times = axes.plot_times((first, min(last, end)), end, 80) if first < end else np.linspace(0, end, 40)
        chances = Rescaled(leaving, lag_us=states.lag_us).density(times) / chain.rates_per_us[lit]
        series.append(Series(f"{lit:,} lit", times, np.where(times < states.lag_us, float(not lit), chances)))
    times = axes.plot_times(body, end, 80)
    series.append(Series(f"All {count:,} lit", times, delay.tails(times)[0]))
    time, chance = Axis("Time", "µs"), Axis("Probability", limits=(0, 1))
    pulse = axes.pulse_guide(states.pulse_us, end)
    over_time = Plot("State probabilities over time", time, chance, series, pulse, key="states_over_time")
    slowest = int(states.unlimited_us.argmax())
    share = float(states.unlimited_us[slowest] / states.unlimited_us.sum())
    headline = Headline(
        f"The longest wait is for ignition {slowest + 1:,} of {count:,}: "
        f"{format_number(states.unlimited_us[slowest], 4)} µs, or {share:.0%} of the mean delay",
        f"All are lit within {format_exact(states.pulse_us)} µs with probability "
        f"{probability_text(states.all_lit)}.",
        f"birth chain of {count + 1:,} states",
    )
    return Summary(headline, states_data(states), (), [states_table(states)], [over_time, *_by_state(states)])


def _by_state(states: States) -> list[Plot]:
    unlimited, within = states.unlimited_us, states.within_pulse_us[:-1]
    numbers, lit = np.arange(len(unlimited) + 1), Axis("Cells lit", whole=True)
    kind: Literal["bars", "line"] = "bars" if len(unlimited) <= _MOST_BARS else "line"
    stays = [
        Series("Without limit", numbers[:-1], unlimited, kind),
        Series("Within the pulse", numbers[:-1], np.where(within > 1e-9 * unlimited, within, 0), kind),
    ]
    at_end = [Series("", numbers, states.probabilities, kind)]
    return [
        Plot("Mean time in each state", lit, Axis("Mean time", "µs", log=kind == "line"), stays, key="stays"),
        Plot("States at the end of the pulse", lit, Axis("Probability"), at_end, key="states_at_end"),
    ]

"""The answer as the pulse, the group's size or the strength of priming varies."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relibench.domain.cells.analysis import Analysis, analyse, analyse_system
from relibench.domain.cells.answer import chance_cells, runs_of
from relibench.domain.cells.curves import LIT_AXIS, PULSE_AXIS, failure_axis, span
from relibench.domain.cells.editing import Preset
from relibench.domain.cells.engine.quadrature import Floats
from relibench.domain.cells.engine.simulation import Runs, affordable_runs, run_work
from relibench.domain.cells.engine.system import System, build_system
from relibench.domain.cells.model import MAX_CELLS, Study, Sweep
from relibench.domain.cells.wording import METHOD_NAMES
from relibench.domain.errors import InputError
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

# A sweep solves many groups, and each cell more doubles the full chain's work.
MOST_CHAIN_CELLS = 16
_AXES = {
    "pulse": PULSE_AXIS,
    "size": Axis("Cells", whole=True),
    "priming": Axis("Priming strength", "× present"),
}


@dataclass(frozen=True)
class Point:
    value: float
    probability: Probability
    failure_interval: tuple[float, float] | None
    mean_us: float
    shortest_pulse_us: float | None
    method: str
    runs: int | None

    def meets(self, target: Probability) -> bool:
        """A simulated point must do so with its whole interval."""
        failure = self.failure_interval[1] if self.failure_interval else self.probability.complement
        return failure <= target.complement and self.probability.value >= min(target.value, 0.5)


def sweep_points(study: Study, progress: Progress) -> list[Point]:
    sweep = study.sweep
    if sweep.over == "pulse":
        analysis = analyse(study, progress)
        first, last = span(analysis.answer.delay)
        pulses = _values(sweep, first if sweep.logarithmic else 0, analysis.shortest_pulse_us or last)
        return [_point(pulse, analysis, pulse) for pulse in pulses.tolist()]
    points = []
    if sweep.over == "size":
        values = _sizes(study)
    else:
        if study.group.priming.kind in ("none", "strong"):
            raise InputError(
                "this priming has no strength to vary: choose one by number, by distance or by set"
            )
        base = build_system(study.group, study.sample, progress)
        values = _values(sweep, *((0.01, 100) if sweep.logarithmic else (0, 2)))
    for index, value in enumerate(values.tolist()):
        part = progress.part(index / len(values), (index + 1) / len(values))
        part.report(0)
        if sweep.over == "size":
            cells = Preset(layout=sweep.layout, count=int(value), seed=study.seed).cells()
            group = study.group.replace(
                cells=cells, own_laws=(), priming=study.group.priming.replace(explicit=())
            )
            found = _solve(study.replace(group=group), build_system(group, study.sample, part), part)
        else:
            found = _solve(study, base.with_priming_scaled(value), part)
        points.append(_point(int(value) if sweep.over == "size" else value, found, study.pulse_us))
    return points


def _solve(study: Study, system: System, progress: Progress) -> Analysis:
    runs = study.runs or affordable_runs(run_work(system) * study.sweep.points / 2)
    return analyse_system(study.replace(runs=runs), system, progress, MOST_CHAIN_CELLS)


def _point(value: float, analysis: Analysis, pulse_us: float) -> Point:
    delay = analysis.answer.delay
    interval = delay.dark_interval(pulse_us) if isinstance(delay, Runs) else None
    method = f"{delay.count:,} runs" if isinstance(delay, Runs) else METHOD_NAMES[analysis.method]
    return Point(
        value,
        delay.probability(pulse_us),
        interval,
        analysis.mean_us,
        analysis.shortest_pulse_us,
        method,
        runs_of(delay),
    )


def _values(sweep: Sweep, usual_first: float, usual_last: float) -> Floats:
    first = usual_first if sweep.first is None else sweep.first
    last = max(usual_last, 2 * first) if sweep.last is None else sweep.last
    if first >= last:
        raise InputError(f"the sweep must end above its first value, {format_number(first)}")
    if not sweep.logarithmic:
        return np.linspace(first, last, sweep.points)
    if sweep.first == 0:
        raise InputError("a logarithmic sweep must begin above 0")
    return np.geomspace(first or last / 1000, last, sweep.points)


def _sizes(study: Study) -> Floats:
    if study.group.priming.kind == "explicit":
        raise InputError(
            "explicit intensities fit only the painted group; choose another priming to vary its size"
        )
    ring = study.sweep.layout == "ring"
    sizes = _values(study.sweep, 8 if ring else 1, min(max(2 * len(study.group.cells), 16), MAX_CELLS))
    if sizes[-1] > MAX_CELLS:
        raise InputError(f"a group is limited to {MAX_CELLS:,} cells")
    return np.unique(np.maximum(2 * np.round(sizes / 2), 8) if ring else np.maximum(np.round(sizes), 1))


def sweep_summary(study: Study, progress: Progress) -> Summary:
    sweep, points, target = study.sweep, sweep_points(study, progress), Probability.of(study.target)
    axis = dataclasses.replace(_AXES[sweep.over], log=sweep.logarithmic)
    simulated, by_pulse = any(point.failure_interval for point in points), sweep.over == "pulse"
    columns = [Column(axis.title, axis.unit), Column("P(all lit)"), Column("Failure")]
    columns += [Column("95% from", digits=3), Column("95% to", digits=3)] if simulated else []
    columns += [] if by_pulse else [Column("Mean delay", "µs"), Column("Pulse for target", "µs")]
    rows: list[list[Value]] = [
        [
            point.value,
            *chance_cells(point.probability, point.runs),
            *((point.failure_interval or (None, None)) if simulated else ()),
            *(() if by_pulse else (point.mean_us, point.shortest_pulse_us)),
            point.method,
        ]
        for point in points
    ]
    subject = {
        "pulse": "pulse length",
        "size": f"group size ({sweep.layout})",
        "priming": "priming strength",
    }[sweep.over]
    passing = [point for point in points if point.meets(target)]
    if not passing or len(passing) == len(points):
        text = f"{'Every' if passing else 'No'} point is shown to meet the target {target.text(12)}"
    else:
        ends = dict.fromkeys(format_number(point.value, 4) for point in (passing[0], passing[-1]))
        where = f"{' to '.join(ends)} {axis.unit or 'cells'}"
        text = f"{len(passing)} of {len(points)} points meet the target: {where}"
    headline = Headline(
        text,
        f"Over {subject}" + ("." if by_pulse else f", with a pulse of {format_number(study.pulse_us)} µs."),
        "each point's method is in the table",
        "simulated" if simulated else "exact",
    )
    warnings = []
    if sweep.over == "size" and study.group.own_laws:
        warnings.append(
            "Groups of other sizes follow the common law; the painted cells' own laws do not apply."
        )
    data = {
        "over": sweep.over,
        "values": [point.value for point in points],
        "probabilities": [point.probability.value for point in points],
        "failure_probabilities": [point.probability.complement for point in points],
    }
    table = Table(f"Sweep over {subject}", [*columns, Column("Method")], rows)
    return Summary(headline, data, warnings, [table], _plots(points, axis, target, by_pulse=by_pulse))


def _plots(points: Sequence[Point], axis: Axis, target: Probability, *, by_pulse: bool) -> list[Plot]:
    x, name = [point.value for point in points], axis.title.lower().replace("cells", "group size")
    failures = np.array([point.probability.complement for point in points])
    dark = [Series("Failure", x, failures, "line+points")]
    if any(point.failure_interval for point in points):
        low, high = np.array([point.failure_interval or (np.nan, np.nan) for point in points]).T
        dark.append(Series("95% band", x, low, "band", high, colour=0))
    deepest = float(failures[failures > 0].min(initial=target.complement))
    lit = [Series("", x, [point.probability.value for point in points], "line+points")]
    plots = [
        Plot(
            f"Failure against {name}",
            axis,
            failure_axis(deepest),
            dark,
            [Guide("Target", "y", target.complement)],
        ),
        Plot(f"P(all lit) against {name}", axis, LIT_AXIS, lit),
    ]
    if not by_pulse:
        needed = [np.nan if point.shortest_pulse_us is None else point.shortest_pulse_us for point in points]
        times = [
            Series("Pulse for the target", x, needed, "line+points"),
            Series("Mean delay", x, [point.mean_us for point in points], "line+points"),
        ]
        plots.insert(1, Plot(f"Times against {name}", axis, Axis("Time", "µs"), times))
    return plots

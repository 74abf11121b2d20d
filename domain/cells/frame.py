"""A whole image, addressed row by row."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from relibench.domain.cells.answer import Answer, chance_cells, runs_of
from relibench.domain.cells.curves import PULSE_AXIS, end_with_pulse, failure_axis, pulse_guide, span
from relibench.domain.cells.engine.delay import Delay
from relibench.domain.cells.engine.histogram import Tally
from relibench.domain.cells.engine.quadrature import Floats
from relibench.domain.cells.engine.rows import Rows, slower_rows, solve_rows
from relibench.domain.cells.engine.simulation import Runs, Simulator, affordable_runs
from relibench.domain.cells.engine.solver import NotExact
from relibench.domain.cells.engine.system import cell_law
from relibench.domain.cells.model import Study
from relibench.domain.cells.sample_support import marked_as_estimate, tail_warnings
from relibench.domain.errors import InputError
from relibench.domain.numbers import Probability, counted, format_exact, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Plot, Series, Summary, Table

_FEWEST_RUNS = 20
_MOST_WORK = 3e11
_WEAKEST = 20


@dataclass(frozen=True, eq=False)
class FrameResult:
    """`dark` holds each lit pixel's chance of staying dark, in the order of `rows`."""

    study: Study
    shape: tuple[int, int]
    rows: Rows
    answer: Answer
    sketch: Delay | Runs
    dark: Floats
    why_simulated: str = ""

    @property
    def expected_dark_cells(self) -> float:
        return float(self.dark.sum())

    def dark_at(self, column: int, row: int) -> float | None:
        """None for a pixel that is not to be lit."""
        first, last = np.searchsorted(self.rows.ys, [row, row + 1])
        found = np.flatnonzero(self.rows.xs[first:last] == column)
        return float(self.dark[first + found[0]]) if len(found) else None

    def weakest(self) -> NDArray[np.intp]:
        """The places in `dark` of the weakest pixels; among equals, the first."""
        count = min(_WEAKEST, len(self.dark))
        least = np.partition(self.dark, -count)[-count]
        places = np.concatenate(
            [np.flatnonzero(self.dark > least), np.flatnonzero(self.dark == least)[:count]]
        )
        return places[np.argsort(-self.dark[places], kind="stable")][:count]


def analyse_frame(study: Study, progress: Progress) -> FrameResult:
    """The lit pixels of each row form a group with the study's common law, priming and clock rule."""
    frame, group = study.frame, study.group
    if frame.picture is None:
        raise InputError("there is no image yet: load a picture, or type some text")
    if group.priming.kind == "explicit":
        raise InputError(
            "explicit intensities belong to one painted group; choose another priming for an image"
        )
    lit = frame.picture.lit(frame.threshold_percent, frame.inverted)
    if not lit.any():
        raise InputError("no pixel is to be lit: change the threshold, or invert the picture")
    law, gains = cell_law(group.law, study.sample), (frame.above_gain, frame.diagonal_gain)
    rows, shape = Rows.of(lit, gains, law, group.priming, group.clock == "restart"), (len(lit), len(lit[0]))
    try:
        solved = solve_rows(rows, progress)
    except NotExact as reason:
        runs, dark = _simulate(rows, study, progress)
        description = f"{runs.count:,} frames, seed {study.seed}, {group.clock} rule"
        answer = Answer.simulated(
            runs, description, study.pulse_us, study.target, slower_rows(rows, progress)
        )
        return FrameResult(study, shape, rows, answer, runs, dark, str(reason))
    delay, target = solved.delay, Probability.of(study.target)
    shortest = solved.sketch.quantile(target)
    if solved.sketch is not delay:
        shortest = delay.quantile(target, shortest, 1.002)
    answer = Answer(
        delay, solved.description, study.pulse_us, target, delay.probability(study.pulse_us), shortest
    )
    return FrameResult(study, shape, rows, answer, solved.sketch, solved.pixel_dark(study.pulse_us))


def _simulate(rows: Rows, study: Study, progress: Progress) -> tuple[Runs, Floats]:
    lengths = np.diff(rows.starts).astype(float)
    neighbours = np.minimum(2 * rows.reach, lengths)
    work = float(lengths @ (160 + 2 * neighbours + (20 * lengths if rows.restarts else 0)))
    runs = study.runs or affordable_runs(work, _FEWEST_RUNS)
    if runs * work > _MOST_WORK:
        remedy = (
            "ask for fewer runs"
            if study.runs
            else "use the continue rule, a shorter reach or a smaller image"
        )
        raise InputError(f"simulating {runs:,} of these frames would take too long: {remedy}")
    delays, dark = np.zeros(runs), np.zeros(len(rows.xs))

    def observe(times: Floats) -> tuple[Floats, Floats]:
        return times.max(axis=1), (times > study.pulse_us).sum(axis=0)

    for row, (first, last) in enumerate(pairwise(rows.starts.tolist())):
        progress.report(first / len(dark), f"Simulating {runs:,} frames")
        simulator = Simulator(
            rows.system(rows.xs[first:last], rows.kinds[first:last], progress), runs, study.seed, row
        )
        batches = list(simulator.map(observe, progress.part(first / len(dark), last / len(dark))))
        delays = np.maximum(delays, np.concatenate([ends for ends, _ in batches]))
        dark[first:last] = sum(counts for _, counts in batches) / runs
    return Runs(delays), dark


@dataclass(frozen=True, eq=False)
class Shades:
    """A map with 0 for an unlit pixel, and 1 to 255 from `least` to `most` on a logarithmic scale."""

    levels: NDArray[np.uint8]
    least: float
    most: float

    def value(self, level: int) -> float:
        return float(self.least * (self.most / self.least) ** ((level - 1) / 254)) if self.most else 0.0


def shades(dark: Floats) -> Shades:
    """Chances of darkness as shades. What is a million times safer than the weakest all looks alike."""
    most = float(dark.max())
    least = max(float(dark.min(initial=most, where=dark > 0)), most * 1e-6)
    if not dark.all():
        least /= 2
    if not least or most <= least * (1 + 1e-6):
        return Shades(np.ones(len(dark), np.uint8), most, most)
    levels = 1 + 254 / math.log(most / least) * np.log(np.maximum(dark, least) / least)
    return Shades(levels.round().astype(np.uint8), least, most)


def frame_map(result: FrameResult) -> Shades:
    found, levels = shades(result.dark), np.zeros(result.shape, np.uint8)
    levels[result.rows.ys, result.rows.xs] = found.levels
    return Shades(levels, found.least, found.most)


def frame_summary(result: FrameResult) -> Summary:
    study, answer, rows, expected = result.study, result.answer, result.rows, result.expected_dark_cells
    frame, (height, width) = study.frame, result.shape
    dark_cells = f"Expected dark cells: {format_number(expected, 4)} of {len(rows.xs):,}."
    if result.why_simulated and not expected:
        dark_cells = f"None of the {len(rows.xs):,} cells stayed dark."
    warnings = answer.warnings()
    if result.why_simulated:
        warnings.insert(0, f"Simulated, as no exact method applies: {result.why_simulated}.")
    if study.group.own_laws:
        warnings.append("Every pixel follows the common law; the painted cells' own laws do not apply.")
    if len(rows.speeds) > 1 and expected > 1e-3 * len(rows.xs):
        warnings.append(
            "The count and map of dark cells take the row above as all lit, so they are on the low side."
        )
    if study.group.law.kind == "measured":
        failure, count, strong = answer.target.complement, len(rows.xs), study.group.priming.kind == "strong"
        if strong:
            failure, count = failure / (len(rows.starts) - 1), int(np.diff(rows.starts).min())
        warnings += tail_warnings(Tally.of(study.sample), failure, count, strong=strong)

    weakest, runs = result.weakest(), runs_of(answer.delay)
    chances = [dark or chance_cells(Probability(1, 0), runs)[1] for dark in result.dark[weakest].tolist()]
    listed = list(zip(rows.xs[weakest].tolist(), rows.ys[weakest].tolist(), chances, strict=True))
    name = frame.picture.name if frame.picture else ""
    inputs = [
        ("Image", f"{name}, {width}×{height}"),
        ("Lit pixels", f"{len(rows.xs):,} in {counted(len(rows.starts) - 1, 'row')}"),
        ("Threshold", f"{'below' if frame.inverted else 'from'} {format_exact(frame.threshold_percent)}%"),
        ("Gain from above", format_exact(frame.above_gain)),
        ("Gain from a diagonal", format_exact(frame.diagonal_gain)),
    ]
    tables = [
        Table(
            "Weakest cells", [Column("Column"), Column("Row"), Column("P(dark)")], listed, "Counted from 0."
        ),
        Table("Image", [Column("Input"), Column("Value")], inputs),
    ]
    data = answer.data() | {"expected_dark_cells": expected, "lit_pixels": len(rows.xs)}
    headline = marked_as_estimate(answer.headline("every row lights", dark_cells), [study.group.law])
    return Summary(headline, data, warnings, tables, _plots(result))


def _plots(result: FrameResult) -> list[Plot]:
    answer, rows = result.answer, result.rows
    last = answer.shortest_pulse_us or span(result.sketch)[1]
    end = end_with_pulse(1.15 * last, answer.pulse_us)
    times = np.linspace(0, end, 60)
    failures = result.sketch.tails(times)[1]
    series = [Series("Frame", times, failures)]
    if isinstance(answer.delay, Runs):
        low, high = answer.delay.dark_band(times)
        series.append(Series("95% band", times, low, "band", high, colour=0))
    by_row = np.bincount(rows.ys, result.dark, result.shape[0])
    return [
        Plot(
            "Probability that the frame has a dark cell",
            PULSE_AXIS,
            failure_axis(float(failures[failures > 0].min(initial=answer.target.complement))),
            series,
            [*pulse_guide(answer.pulse_us, end), Guide("Target", "y", answer.target.complement)],
        ),
        Plot(
            "Expected dark cells in each row",
            Axis("Row", whole=True),
            Axis("Dark cells"),
            [Series("", np.arange(len(by_row)), by_row, "steps")],
        ),
    ]

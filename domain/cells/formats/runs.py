"""Simulated runs one by one: to watch, or to take elsewhere."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.simulation import Simulator
from relibench.domain.cells.methods.system import build_system
from relibench.domain.cells.model.study import Study
from relibench.domain.errors import InputError
from relibench.domain.files import write_bytes
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Table, Value
from relibench.domain.tables import table_text, write_table

MAX_TEXT_VALUES = 8_000_000
# A workbook is written in one piece, which Cancel cannot interrupt.
MAX_WORKBOOK_VALUES = 50_000
_VALUES_A_PIECE = 20_000


def _simulator(study: Study, progress: Progress) -> Simulator:
    return Simulator(build_system(study.group, study.sample, progress), study.runs, study.seed)


def one_run(study: Study, number: int, progress: Progress) -> Floats:
    """Each cell's ignition time in one of the study's runs, which count from 1."""
    simulator = _simulator(study, progress)
    if number > simulator.runs:
        raise InputError(f"there is no run {number:,}: the simulation has {simulator.runs:,}")
    return simulator.one_run(number - 1, progress)


def export_runs(study: Study, path: Path, most: int | None, each_cell: bool, progress: Progress) -> int:
    """Write the first runs, or all, as CSV or XLSX, and say how many."""
    simulator, workbook = _simulator(study, progress), path.suffix.lower() == ".xlsx"
    count, cells = min(most or simulator.runs, simulator.runs), len(study.group.cells) if each_cell else 0
    columns = [Column("Run"), Column("Group delay", "µs"), Column("First cell"), Column("Last cell")]
    columns += [Column(f"Cell {cell}", "µs") for cell in range(1, cells + 1)]
    limit = MAX_WORKBOOK_VALUES if workbook else MAX_TEXT_VALUES
    if count * len(columns) > limit:
        raise InputError(
            f"{count:,} runs make more than the limit of {limit:,} values in this format; "
            f"{limit // len(columns):,} runs would fit"
        )
    pieces: list[str] = []
    rows: list[list[Value]] = []
    table, done = Table("Runs", columns, rows, key="runs"), 0
    for batch in simulator.map(lambda times: times, progress.part(0, 0)):
        for times in np.array_split(batch[: count - done], 1 + len(batch) * len(columns) // _VALUES_A_PIECE):
            progress.report(done / count)
            firsts, lasts = times.argmin(axis=1).tolist(), times.argmax(axis=1).tolist()
            for first, last, run in zip(firsts, lasts, times.tolist(), strict=True):
                done += 1
                rows.append([done, run[last], first + 1, last + 1, *run[:cells]])
            if not workbook:
                pieces.append(table_text(table, ",", headings=not pieces, complements=False))
                rows.clear()
        if done == count:
            break
    if workbook:
        write_table(table, path)
    else:
        write_bytes(path, "".join(pieces).encode("utf-8-sig"))
    return count

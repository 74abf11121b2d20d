"""Reading measured delays, with the pulses that ended in no ignition."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

from relibench.domain.cells.formats.units import Unit, heading_unit, timed_columns, unit_column
from relibench.domain.cells.model.study import MAGNITUDE, MAX_DELAYS, Sample
from relibench.domain.errors import InputError, quoted
from relibench.domain.files import PathLike
from relibench.domain.numbers import Range, is_number
from relibench.domain.progress import Progress
from relibench.domain.tables import Cell, Grid, Record, read_table

DELAY_COLUMNS = {
    **timed_columns(
        "delay",
        ["delays", "delay time", "ignition delay", "time", "times", "t", "lifetime", "задержка", "время"],
    ),
    "event": ["lit", "ignited", "ignition", "fired", "observed", "status", "failed", "событие", "зажглась"],
    "censored": ["censor", "is censored", "right censored", "suspended", "timeout", "цензурировано"],
    "count": ["frequency", "quantity", "pulses", "количество"],
}
_REPEATS = Range(at_least=0, at_most=MAX_DELAYS, whole=True)
_LIT_WORDS = {"lit", "ignited", "fired", "event", "observed", "failed", "failure", "uncensored"}
_DARK_WORDS = {"dark", "censored", "suspended", "suspension", "timeout", "s", "c"}
_OPEN_ENDED = re.compile(r"(?:>=?|≥)\s*(.*)|(.*?)\s*\+")


def read_sample(path: PathLike) -> Sample:
    """Measured delays, in µs, from the CSV, TSV or XLSX file at `path`; or `InputError`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "delays.csv")
    ...     _ = path.write_text("delay\\n4\\n9\\n12\\n>30\\n")
    ...     sample = read_sample(path)
    >>> sample.delays_us, sample.censored_us
    ((4.0, 9.0, 12.0), (30.0,))
    """
    return read_delays(read_table(path, one_column=True), Progress())[0]


def is_bare_column(grid: Grid) -> bool:
    """Whether the table is one column of numbers, under any heading or none."""
    rows = grid.body()
    return (
        bool(rows) and not any(cell.text for row in rows for cell in row[1:]) and is_number(rows[0][0].text)
    )


def read_delays(grid: Grid, progress: Progress) -> tuple[Sample, tuple[str, ...]]:
    """The sample, and what the user should know about it. ``>30`` and ``30+`` are censored."""
    unit, records, notes = _records(grid)
    words = {record["event"].text.casefold() for record in records if "event" in record}
    # Life-data tables mark failures F and suspensions S; among true and false, F means no.
    lit_words = _LIT_WORDS | ({"f"} if words & _DARK_WORDS else set())
    delays: list[float] = []
    censored: list[float] = []
    for record in records:
        progress.check()
        cell = record[unit.column]
        if marked := _OPEN_ENDED.fullmatch(cell.text):
            cell = dataclasses.replace(cell, text=marked[1] or marked[2] or "")
        time = unit.convert(cell, MAGNITUDE)
        verdicts = {False} if marked else set()
        if "event" in record:
            verdicts.add(_is_lit(record["event"], lit_words, yes=True))
        if "censored" in record and record["censored"].text:
            verdicts.add(_is_lit(record["censored"], _LIT_WORDS, yes=False))
        if len(verdicts) > 1:
            raise cell.error("this pulse is marked both as lit and as censored")
        repeats = int(record["count"].number(_REPEATS)) if "count" in record else 1
        if len(delays) + len(censored) + repeats > MAX_DELAYS:
            raise cell.error(f"the sample is larger than the limit of {MAX_DELAYS:,} delays")
        (censored if False in verdicts else delays).extend([time] * repeats)
    sample = Sample(delays_us=tuple(delays), censored_us=tuple(censored), name=grid.source)
    sample.check_usable()
    return sample, (*grid.notes, *unit.notes, *notes)


def _is_lit(cell: Cell, lit_words: set[str], *, yes: bool) -> bool:
    word = cell.text.casefold()
    return word in lit_words or (word not in _DARK_WORDS and cell.flag() == yes)


def _records(grid: Grid) -> tuple[Unit, Sequence[Record], list[str]]:
    header = grid.header(DELAY_COLUMNS, ())
    names = grid.names_in(header or (), DELAY_COLUMNS)
    if header is None or not any(name.startswith("delay") for name in names):
        return _bare_records(grid)
    unit = unit_column(grid, DELAY_COLUMNS, "delay")
    records = [r for r in grid.records(DELAY_COLUMNS, [unit.column]) if any(c.text for c in r.values())]
    notes = []
    for place, (heading, name) in enumerate(zip(header, names, strict=True)):
        values = {row[place].text.casefold() for row in grid.rows if row[0].row > heading.row} - {""}
        if name or not values or heading.text.startswith("unused "):
            continue
        flags = values <= {"0", "1", "yes", "no", "true", "false", "f"} | _LIT_WORDS | _DARK_WORDS
        if flags and not {"event", "censored"} & set(names):
            raise heading.error(
                f'if {quoted(heading.text)} marks censoring, name it "event" (1 = lit) or "censored" '
                "(1 = not lit); if not, remove it"
            )
        notes.append(f"{grid.source}: the column {quoted(heading.text)} was not used.")
    return unit, records, notes


def _bare_records(grid: Grid) -> tuple[Unit, Sequence[Record], list[str]]:
    rows = grid.body()
    if not rows:
        raise InputError("the table holds no numbers", source=grid.source)
    paired = len(rows) > 2 and all(re.fullmatch(r"\d+,[01]", row[0].text) for row in rows)
    if paired or any(cell.text for row in rows for cell in row[1:]):
        raise InputError(
            'no heading names the column of delays: head it "delay", and any column of censoring "event" '
            '(1 = lit) or "censored" (1 = not lit)',
            source=grid.source,
        )
    above = grid.rows[: len(grid.rows) - len(rows)]
    if marked := next(
        (row[0] for row in above if re.fullmatch(r"[>≥]=?\s*[\d.,]+|[\d.,]+\s*\+", row[0].text)), None
    ):
        raise marked.error('put the heading "delay" above the first value')
    unit = heading_unit(above[-1][0], "delay") if above else Unit("delay")
    notes = [f"{grid.source}: the column {quoted(row[0].text)} was taken as delays." for row in above[-1:]]
    return unit, [{"delay": row[0]} for row in rows], notes

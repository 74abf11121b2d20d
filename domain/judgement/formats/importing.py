"""Telling what a table holds, and reading it accordingly."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.errors import InputError
from relibench.domain.files import PathLike
from relibench.domain.judgement.formats.answers import has_answer_headings, names_the_questions, read_answers
from relibench.domain.judgement.formats.entries import is_blank, is_one, looks_like_judgement
from relibench.domain.judgement.formats.layouts import (
    PAIR_COLUMNS,
    PAIR_REQUIRED,
    has_pair_headings,
    is_pair_list,
    matrix_layout,
    pair_layout,
)
from relibench.domain.judgement.formats.matrices import bring
from relibench.domain.judgement.model import Assessment
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported, TableKind
from relibench.domain.tables import Grid, read_table

MATRIX = TableKind[Assessment](
    "Comparison matrix (a further expert's, if the items are the same)",
    lambda model, grid, _: bring(model, grid, matrix_layout(grid)),
)
ONLY_MATRIX = TableKind[Assessment](
    "Comparison matrix, in place of all experts",
    lambda model, grid, _: bring(model, grid, matrix_layout(grid), replacing=True),
)
PAIRS = TableKind[Assessment](
    "List of compared pairs",
    lambda model, grid, _: bring(model, grid, pair_layout(grid)),
    PAIR_COLUMNS,
    PAIR_REQUIRED,
)
ANSWERS = TableKind[Assessment](
    "Respondents' answers", lambda model, grid, _: read_answers(model, grid), one_column=True
)
KINDS = (MATRIX, ONLY_MATRIX, PAIRS, ANSWERS)


def kind_of(grid: Grid, model: Assessment | None = None) -> TableKind[Assessment]:
    """Given the model, answers are also known by their items' names."""
    if has_pair_headings(grid):
        return PAIRS
    if _names_run_both_ways(grid):
        return PAIRS if is_pair_list(grid) else MATRIX
    if has_answer_headings(grid):
        return ANSWERS
    if _is_matrix(grid):
        return MATRIX
    if is_pair_list(grid):
        return PAIRS
    return ANSWERS if model is not None and names_the_questions(model, grid) else MATRIX


def _names_run_both_ways(grid: Grid) -> bool:
    """Such a table is about pairs, even if it is faulty."""
    body = grid.body()
    above = {
        cell.text for row in body[:1] for cell in row[1:] if cell.text and not looks_like_judgement(cell)
    }
    return len(above & {row[0].text for row in body[1:]}) > 1


def _is_matrix(grid: Grid) -> bool:
    try:
        entries = matrix_layout(grid).entries[""]
    except InputError:
        return False
    diagonal = [cell for first, second, cell in entries if first == second and not is_blank(cell)]
    return len(entries) > 1 and 2 * sum(map(is_one, diagonal)) > len(diagonal) - (not diagonal)


def recognises(path: Path) -> bool:
    grid = read_table(path)
    return (
        has_pair_headings(grid) or has_answer_headings(grid) or (len(grid.rows[0]) > 2 and _is_matrix(grid))
    )


def import_file(model: Assessment, path: Path, progress: Progress) -> Imported[Assessment]:
    grid = read_table(path)
    return kind_of(grid, model).read(model, grid, progress)


def read_assessment(*paths: PathLike) -> Assessment:
    r"""An assessment from tables: matrices or lists of pairs, one for each expert, and then any answers.

    Parameters
    ----------
    paths
        CSV, TSV or XLSX files, read in order. A faulty one raises `InputError`, which names the cell.

    Examples
    --------
    >>> _ = Path("pairs.csv").write_text("first,second,value\npower,cooling,3")
    >>> model = read_assessment("pairs.csv")
    >>> model.labels, model.experts[0].judgement(0, 1)
    (['power', 'cooling'], 3.0)
    """
    model = Assessment()
    for path in paths:
        model = import_file(model, Path(path), Progress()).model
    return model

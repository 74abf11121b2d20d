"""Respondents' answers as a table, in and out."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import heading_key
from relibench.domain.judgement.formats.entries import is_blank
from relibench.domain.judgement.formats.matrices import joined
from relibench.domain.judgement.model import Assessment, Item, Respondent
from relibench.domain.judgement.model.assessment import MAX_RESPONDENTS, VALUE, WEIGHT, name_key
from relibench.domain.judgement.model.edits import swapped
from relibench.domain.numbers import Range, is_number
from relibench.domain.results import Column, Table, Value
from relibench.domain.sections import Imported
from relibench.domain.tables import Cell, Grid

_LOW = {"lowest", "low", "lo", "min", "minimum", "мин"}
_HIGH = {"highest", "high", "hi", "max", "maximum", "макс"}
_WEIGHT = {"weight", "respondentweight", "вес"}
_WEIGHT_ROW = "Respondent weight"
_WHO = {"respondent", "operator", "респондент", "оператор"}
_NAME = {*_WHO, "name", "id", "имя", ""}
_ASIDE = {"description", "описание"}
_SUMS = {
    *("total", "totals", "sum", "mean", "average", "avg", "median", "mode", "count", "variance"),
    *("sd", "std", "stdev", "stddev", "standarddeviation", "итого", "всего", "сумма", "среднее", "медиана"),
}
_FIRST_RESPONDENT = 3

Line = Sequence[Cell]


def read_answer(cell: Cell, item: Item) -> float | None:
    return None if is_blank(cell) else cell.number(Range(at_least=item.low, at_most=item.high))


def has_answer_headings(grid: Grid) -> bool:
    """Whether a heading says that the table is about respondents or questions."""
    return any(heading_key(row[0].text) in {*_WHO, "question", "вопрос"} for row in grid.body()[:1])


def names_the_questions(model: Assessment, grid: Grid) -> bool:
    return bool(model.items) and _lines(model, grid) is not None


def _lines(model: Assessment, grid: Grid) -> Sequence[Line] | None:
    """The heading that names most items and then a line per respondent, whichever way the table lies."""
    keys, body = set(map(name_key, model.labels)), grid.body()
    ways: list[Sequence[Line]] = [body, list(zip(*body, strict=True))]
    found = [
        (len(keys & {name_key(cell.text) for cell in line}), lines[start:])
        for lines in ways
        for start, line in enumerate(lines[:3])
    ]
    named, lines = max(found, key=lambda each: each[0], default=(0, []))
    return lines if 2 * named > len(keys) else None


def read_answers(model: Assessment, grid: Grid) -> Imported[Assessment]:
    """A row or a column for each respondent. Those headed Lowest and Highest give the questions' scales."""
    if not model.items:
        raise InputError("answers need items; import or enter the matrix first", source=grid.source)
    notes = list(grid.notes)
    heading, *lines = _lines(model, grid) or _unheaded(model, grid, notes)
    places = _places(model, heading)
    spare = {p: heading_key(cell.text) for p, cell in enumerate(heading) if p not in places}
    weight_at = next((p for p, key in spare.items() if key in _WEIGHT), None)
    naming = [p for p, key in spare.items() if key in _WHO]
    naming += [p for p, key in spare.items() if key in _NAME or (p == 0 and key not in _WEIGHT)]
    name_at = naming[0] if naming else None
    if unused := [heading[p].text for p in spare if p not in (name_at, weight_at) and heading[p].text]:
        notes.append(f"Left out, as no item is called so: {listed([*map(quoted, unused)])}.")
    titled = [("" if name_at is None else line[name_at].text, line) for line in lines]
    items, every = _scaled(model.items, places, titled), titled
    if sums := [name for name, _ in titled if heading_key(name) in _SUMS]:
        notes.append(f"Left out, as no respondent: {listed([*map(quoted, sums)])}.")
    titled = [
        (name, line)
        for name, line in titled
        if heading_key(name) not in _LOW | _HIGH | _ASIDE | _SUMS
        and not all(is_blank(line[p]) for p in places)
    ]
    if not 0 < len(titled) <= MAX_RESPONDENTS:
        cause = f"more respondents than the limit of {MAX_RESPONDENTS}" if titled else "no answers"
        raise InputError(f"there are {cause}", source=grid.source)
    arrivals: dict[str, Respondent] = {}
    weighted = weight_at is not None and any(line[weight_at].text for _, line in titled)
    for number, (name, line) in enumerate(titled, 1):
        name = name or f"{PurePath(grid.source).stem} {number}"
        if name_key(name) in arrivals:
            raise line[name_at or 0].error(f"two respondents are called {quoted(name)}")
        answers = tuple(read_answer(line[p], item) for p, item in zip(places, items, strict=True))
        person = Respondent(name=name, answers=answers)
        if weight_at is not None and weighted:
            if not line[weight_at].text:
                raise line[weight_at].error(f"{quoted(name)} has no weight, but other respondents have")
            person = person.replace(weight=line[weight_at].number(WEIGHT))
        arrivals[name_key(name)] = person
    if items != list(model.items):
        _check_scale_lines(every, places, name_at or 0, list(arrivals.values()))
        notes.append(f"The questions' scales were set from {grid.source}.")
    respondents, remarks = joined(model.respondents, list(arrivals.values()), grid.source)
    return Imported(model.replace(items=items, respondents=respondents), (*notes, *remarks))


def _check_scale_lines(
    titled: Sequence[tuple[str, Line]], places: Sequence[int], name_at: int, people: Sequence[Respondent]
) -> None:
    """A line called Max may also be a person, or the greatest answers; as a scale it would skew them all."""
    scores = [[x for x in row if x is not None] for row in zip(*(p.answers for p in people), strict=True)]
    found = [
        (name, line, [line[p].number() if line[p].text else None for p in places] == extremes)
        for words, extremes in (
            (_LOW, [min(row, default=None) for row in scores]),
            (_HIGH, [max(row, default=None) for row in scores]),
        )
        for name, line in titled
        if heading_key(name) in words
    ]
    for name, line, _ in found:
        doubtful = len(found) != 2 or all(observed for _, _, observed in found)
        if doubtful and heading_key(name) not in ("lowest", "highest"):
            raise line[name_at].error(
                f"{quoted(name)} may be an end of the scales, a summary of the answers or a person; call "
                'the ends of the scales "Lowest" and "Highest", remove a summary, or give a full name'
            )


def _unheaded(model: Assessment, grid: Grid, notes: list[str]) -> Sequence[Line]:
    """Bare numbers in the items' order, under a heading made from their names."""
    lines: Sequence[Line] = grid.body() or grid.rows
    if turned := len(lines[0]) != len(model.items):
        lines = list(zip(*lines, strict=True))
    if len(lines[0]) != len(model.items) or not all(is_blank(c) or is_number(c.text) for c in lines[0]):
        cause = f"no heading row or column names the items, such as {quoted(model.labels[0])}"
        raise InputError(cause, source=grid.source)
    way = "column" if turned else "row"
    notes.append(f"No heading names the items, so each {way} was read as a respondent, in the items' order.")
    return [[Cell(label, grid.source, 0, 0) for label in model.labels], *lines]


def _places(model: Assessment, heading: Line) -> list[int]:
    keys, places = [name_key(cell.text) for cell in heading], []
    for label in model.labels:
        if (count := keys.count(name_key(label))) != 1:
            fault = "is named twice" if count else "is missing"
            raise InputError(f"the question {quoted(label)} {fault}", source=heading[0].source)
        places.append(keys.index(name_key(label)))
    return places


def _scaled(items: Sequence[Item], places: Sequence[int], titled: Sequence[tuple[str, Line]]) -> list[Item]:
    lows = next((line for name, line in titled if heading_key(name) in _LOW), None)
    highs = next((line for name, line in titled if heading_key(name) in _HIGH), None)
    scaled = []
    for item, place in zip(items, places, strict=True):
        low = lows[place].number(VALUE) if lows and lows[place].text else item.low
        high = highs[place].number(VALUE) if highs and highs[place].text else item.high
        if low >= high and (line := highs or lows):
            raise line[place].error(f"the scale of {quoted(item.name)} must start below its end")
        scaled.append(item.replace(low=low, high=high))
    return scaled


def answers_table(model: Assessment) -> Table:
    """A row for each question, in the form that `read_answers` takes."""
    columns = [
        Column("Question"),
        Column("Lowest", tip="The score for no effect: it points to the first term"),
        Column("Highest", tip="The score for the greatest effect: it points to the last term"),
        *(Column(person.name) for person in model.respondents),
    ]
    scores = zip(*(person.answers for person in model.respondents), strict=True)
    rows: list[list[Value]] = [
        [item.name, item.low, item.high, *row] for item, row in zip(model.items, scores, strict=True)
    ]
    if any(person.weight != 1 for person in model.respondents):
        rows.append([_WEIGHT_ROW, None, None, *(person.weight for person in model.respondents)])
    return Table("Answers", columns, rows, key="answers")


def with_entries(model: Assessment, entries: Sequence[tuple[int, int, Cell]]) -> Assessment:
    """The model after typing or pasting into rows and columns of `answers_table`."""
    ends = [[item.low, item.high] for item in model.items]
    for row, column, cell in entries:
        if column < _FIRST_RESPONDENT and row < len(ends):
            ends[row][column - 1] = cell.number(VALUE)
    items = [item.replace(low=low, high=high) for item, (low, high) in zip(model.items, ends, strict=True)]
    people = list(model.respondents)
    for row, column, cell in entries:
        if (who := column - _FIRST_RESPONDENT) >= 0 and row == len(items):
            people[who] = people[who].replace(weight=cell.number(WEIGHT))
        elif who >= 0:
            answers = swapped(people[who].answers, row, read_answer(cell, items[row]))
            people[who] = people[who].replace(answers=answers)
    return model.replace(items=items, respondents=people)

"""Finding the rows that sum up the others, and are not data."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from relibench.domain.numbers import is_number, parse_number
from relibench.domain.tables.cell import Row
from relibench.domain.tables.header import Header
from relibench.domain.tables.sheet import Rows

_WORDS = (
    r"(?:grand |sub-? ?)?totals?|sum|mean|average|avg|median|variance|st(?:d|andard)?\.? ?dev\w*\.?"
    r"|итого?|всего|сумма|средн\w\w|медиана|разом|[ув]сього|сума|підсумок|середн\w\w?|медіана"
)
_SHORT_WORDS = r"all|count|n|m(?:in|ax)(?:imum)?|mode|rms|sd|std|se|σ|ск[ов]|м[иі]н(?:[иі]мум)?|макс(?:имум)?"
_LABEL = re.compile(rf"(?:{_WORDS})(?:[\s,:(\[].*)?|(?:{_SHORT_WORDS})\.?\s*(?:[:=]|[(\[].*)?|.+ total", re.I)
_HINT = re.compile(rf"(?<![^\0 ])(?:{_WORDS}|{_SHORT_WORDS})(?!\w)", re.I)
_PLAIN = re.compile(rf"(?:{_WORDS})\s*:?", re.I)
_LETTERS = re.compile(r"[^\W\d_]{3}")
_LAST_ROWS = 12
_FEWEST_SUMMED = 5
_MOST_SUMMED = 20_000


def is_total(text: str) -> bool:
    """Whether a cell is a label such as "Total", "Mean:" or "SD"."""
    return bool(_LABEL.fullmatch(text))


def total_rows(rows: Rows, header: Header, required: Collection[str], summable: bool) -> list[int]:
    """The sheet's indexes of total rows among `rows`.

    A row that has all that is required is data, though it be called "Total" or "Max", unless the required
    values are `summable`, as delays are and positions are not.
    """
    sheet, needed = rows.sheet, [header.positions[role] for role in required]
    lines, last = sheet.lines, set(rows.indexes[-_LAST_ROWS:])
    found = []
    for index in rows.indexes:
        by_formula = bool(sheet.summing_rows) and sheet.numbers[index] in sheet.summing_rows
        if by_formula or index in last or (_LETTERS.search(lines[index]) and _HINT.search(lines[index])):
            row = sheet.row(index)
            labels = [
                cell
                for cell, role in zip(row, header.roles, strict=True)
                # An N under "N/S" is no count.
                if is_total(cell.text)
                and not is_number(cell.text)
                and cell.text.upper() not in role.split("/")
            ]
            if by_formula or (labels and _sums_up(row, labels, needed, header, summable, index in last)):
                found.append(index)
    if len(found) == len(rows):  # "average" in every row is some column's value
        return []
    return found or (_unlabelled(rows, needed) if summable else [])


def _sums_up(
    row: Row, labels: Sequence[object], needed: Sequence[int], header: Header, summable: bool, last: bool
) -> bool:
    words = [cell for cell in row if cell.text and not is_number(cell.text) and not cell.is_missing]
    if words[0] not in labels:
        return False
    lacking = any(row[p].is_missing or (row[p] in labels and header.roles[p] in header.units) for p in needed)
    if lacking or not summable:
        return lacking
    # A word in a column of remarks or flags, after the numbers, is a label only if it is plainly one.
    first = next(cell for cell in row if cell.text) in labels
    plain = bool(_PLAIN.fullmatch(words[0].text))
    return (first and (last or plain)) or (last and plain and len(words) == 1)


def _unlabelled(rows: Rows, needed: Sequence[int]) -> list[int]:
    """The last row, if it has no label but its number is the sum of all above it."""
    if not needed or not _FEWEST_SUMMED < len(rows) < _MOST_SUMMED:
        return []
    texts = rows.sheet.texts(rows.indexes, rows.sheet.columns[needed[0]])
    if not all(map(is_number, texts)):
        return []
    *values, last = map(parse_number, texts)
    is_sum = min(values) >= 0 and last > max(values) and math.isclose(last, sum(values), rel_tol=1e-9)
    return [rows.indexes[-1]] if is_sum else []

"""Splitting CSV, TSV and pasted text, whatever separates its columns."""

from __future__ import annotations

import csv
import io
import re
from array import array
from collections import Counter
from itertools import islice

from relibench.domain.errors import InputError
from relibench.domain.tables.sheet import GAP, MAX_CELLS, SPARE_ROWS, Limit, Sheet, check_size

_SAMPLE_LINES = 200
_FILLED_LINE = re.compile(r"[^\n]+")
_FILLED_ROW = re.compile(r"[^\s,;|][^\n]*")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_TRIPLE = re.compile(r"[\d./ ]+;[\d./ ]+;[\d./ ]+")
_ONE_NUMBER = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)? ?%?")
_NONE = "\x1f"


def split_text(text: str, source: str, one_column: bool, separator: str | None, limit: Limit) -> Sheet:
    """The table, with its separator found unless one is given."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    for invisible in (GAP, "\ufeff", "\u200b"):
        text = text.replace(invisible, "")
    check_size(text.count("\n"), source)
    # Even guessing the separator is slow on a line of many megabytes.
    check_size(max(map(text.count, "\t;|,")) // 2, source)
    if declared := re.match(r'"?sep=(.)"?[ ;,\t]*(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    if separator is None:
        sample = [found[0] for found in islice(_FILLED_LINE.finditer(text), _SAMPLE_LINES)]
        separator = _separator([line for line in sample if line.strip()], one_column)
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    else:
        check_size(text.count("\n") + text.count(separator), source)
    if '"' not in text and text.count("\n") > limit.rows + SPARE_ROWS:
        filled = islice(_FILLED_ROW.finditer(text), limit.rows + SPARE_ROWS + 1)
        limit.check(sum(1 for _ in filled) - SPARE_ROWS, source)
    if separator != " " and '" ' in text:
        # The csv module keeps quotes that follow a space, and refuses spaces after closing ones.
        text = re.sub(
            rf'(?<=[^"\n{re.escape(separator)}]") +(?={re.escape(separator)}|$)', "", text, flags=re.M
        )
    # StringIO would take four bytes a character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    lines, numbers, number, cells = [], array("l"), 0, 0
    try:
        for number, row in enumerate(csv.reader(stream, delimiter=separator, skipinitialspace=True), 1):
            cells += len(row)
            if line := GAP.join(map(str.strip, row)).rstrip(GAP):
                lines.append(line)
                numbers.append(number)
            if cells > MAX_CELLS or len(lines) > limit.rows + SPARE_ROWS:
                check_size(cells, source)
                limit.check(len(lines), source)
    except csv.Error as error:
        raise InputError(
            f"the table is damaged ({error})", source=source, place=f"row {number + 1}"
        ) from None
    if number and "\n" in "".join(row) and text.count('"') % 2:
        raise InputError("a quotation mark is never closed", source=source, place=f"row {number}")
    return Sheet(source, lines, numbers, separator)


def _separator(lines: list[str], one_column: bool) -> str:
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines if not line.startswith(("# ", "// "))] or lines
    if _holds_triples(bare) or _holds_lists(bare):
        return ","
    # Commas between digits prove nothing while another separator fits.
    masked = [_DECIMAL_COMMA.sub(".", line) for line in bare]
    agreeing = {mark: _agreeing([line.count(mark) for line in masked]) for mark in "\t;|,"}
    best = max(agreeing, key=agreeing.__getitem__)
    for mark in (best, "\t", ";"):
        if (
            mark != ","
            and agreeing[mark]
            and sum(mark in line for line in bare[len(bare) // 2 :]) > len(bare) // 4
        ):
            return mark
        if mark == "," and 2 * agreeing[mark] > len(bare):
            return mark
    if _is_one_column(bare, one_column):
        return _NONE
    tail = masked[len(masked) // 2 :]
    spaces = [len(re.findall(" +", line.strip())) for line in tail]
    if all(spaces) and not any("," in line for line in tail) and not _split_by_commas(bare):
        return " "
    return "," if any("," in line for line in bare) else _NONE


def _agreeing(counts: list[int]) -> int:
    return max(Counter(count for count in counts if count).values(), default=0)


def _holds_lists(lines: list[str]) -> bool:
    """Whether headings that only commas separate fit every row, although cells such as ``a; b`` follow."""
    if not lines or not re.fullmatch(r"[^\d,;|\t]+(,[^\s\d,;|][^,;|\t]*){2,}", lines[0]):
        return False
    return all(line.count(",") == lines[0].count(",") and "\t" not in line for line in lines)


def _holds_triples(lines: list[str]) -> bool:
    """Whether commas separate cells such as ``2;3;4``."""
    rows = [[field for field in line.split(",") if ";" in field] for line in lines]
    if not any(rows) or not all(_TRIPLE.fullmatch(field) for row in rows for field in row):
        return False
    headed = any(
        not row and line.count(",") >= lines[-1].count(",") > 1 for row, line in zip(rows, lines, strict=True)
    )
    return not any("\t" in line for line in lines) and (headed or any(len(row) > 1 for row in rows))


def _split_by_commas(lines: list[str]) -> bool:
    """Whether a heading has commas between words, as many as the last row has commas."""
    commas = lines[-1].count(",") if lines else 0
    return any(_DECIMAL_COMMA.sub("", line).count(",") == commas > 0 for line in lines)


def _is_one_column(lines: list[str], expected: bool) -> bool:
    """Whether lines such as ``17,88`` are single numbers, and not pairs."""
    numeric = [bool(_ONE_NUMBER.fullmatch(line.strip())) for line in lines]
    if not any(numeric) or not all(numeric[numeric.index(True) :]):
        return False
    first = numeric.index(True)
    if any("," not in line for line in lines[first:]):
        return first == 0 or "," not in lines[first - 1] or ", " in lines[first - 1]
    return expected if first == 0 else "," not in lines[first - 1]

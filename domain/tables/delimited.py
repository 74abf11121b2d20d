"""Splitting CSV, TSV and pasted text, whatever separates its columns."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter

from relibench.domain.errors import InputError
from relibench.domain.tables.grid import check_size

_SAMPLE_LINES = 200
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_TRIPLE = re.compile(r"[\d./ ]+;[\d./ ]+;[\d./ ]+")
_ONE_NUMBER = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)? ?%?")
_NONE = "\x1f"


def split_text(
    text: str, source: str, one_column: bool, separator: str | None
) -> tuple[list[list[str]], str]:
    """The fields of every row, blank rows included, and the separator that was used."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_size(text.count("\n"), source)
    # Even guessing the separator is slow on a line of many megabytes.
    check_size(max(map(text.count, "\t;|,")) // 2, source)
    if declared := re.match(r'"?sep=(.)"?[ ;,\t]*(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    if separator is None:
        lines = [line for line in text.split("\n", 5 * _SAMPLE_LINES)[:-1] if line.strip()]
        lines = lines[:_SAMPLE_LINES] if len(lines) >= _SAMPLE_LINES else text.split("\n")
        separator = _separator([line for line in lines if line.strip()], one_column)
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    else:
        check_size(text.count("\n") + text.count(separator), source)
        # The csv module keeps quotes that follow a space, and refuses spaces after closing ones.
        text = re.sub(
            rf'(?<=[^"\n{re.escape(separator)}]") +(?={re.escape(separator)}|$)', "", text, flags=re.M
        )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"the table is damaged ({error})", source=source, place=f"row {len(rows) + 1}"
        ) from None
    check_size(sum(map(len, rows)), source)
    if rows and "\n" in "".join(rows[-1]) and text.count('"') % 2:
        raise InputError("a quotation mark is never closed", source=source, place=f"row {len(rows)}")
    return rows, separator


def _separator(lines: list[str], one_column: bool) -> str:
    bare = [re.sub(r'"[^"]*"', "q", line) for line in lines if not line.startswith("# ")]
    if _holds_triples(bare):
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

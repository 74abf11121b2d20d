"""Reading the sheets of an XLSX workbook as they look in a spreadsheet."""

from __future__ import annotations

import contextlib
import datetime as dt
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from relibench.domain.errors import InputError
from relibench.domain.files import unzip
from relibench.domain.numbers import format_exact
from relibench.domain.tables.sheet import GAP, SPARE_ROWS, Block, Limit, Sheet, check_size
from relibench.domain.units import LENGTH, TIME

_TAG = rb"<(?:\w+:)?"
_HIDDEN = rb"(?=[^>]*\b(?:hidden=\"(?:1|true)\"|(?:ht|width)=\"0(?:\.0+)?\"))"
_HIDDEN_ROW = re.compile(_TAG + rb"row\b" + _HIDDEN + rb"[^>]*?\br=\"(\d+)\"")
_HIDDEN_COLUMNS = re.compile(_TAG + rb"col\b" + _HIDDEN + rb"(?=[^>]*\bmin=\"(\d+)\")[^>]*\bmax=\"(\d+)\"")
_MERGED = re.compile(_TAG + rb"mergeCell\b[^>]*\bref=\"([A-Z]+\d+:[A-Z]+\d+)\"")
_FORMULA = re.compile(
    _TAG + rb"c\b([^>]*\br=\"([A-Z]+)(\d+)\"[^>]*)>\s*" + _TAG + rb"f\b[^>]*?(?:/>|>([^<]*)</[^>]*>)\s*"
    rb"(?:" + _TAG + rb"v>([^<]*))?"
)
_SUMMING = re.compile(
    rb"(?:ROUND\()?(?:_xlfn\.)?(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|STDEV[.\w]*|VAR[.\w]*|COUNTA?|MIN|MAX)"
    rb"\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?(\d+)\)(?:,\d\))?"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_LAST_COLUMN = 16_384


class Workbook:
    """`names` are its sheets, first the one that was open when it was saved."""

    def __init__(self, data: bytes, source: str, limit: Limit) -> None:
        import openpyxl

        self.source, self._limit, self._members = source, limit, unzip(data, source)
        if not any(name.startswith("xl/") for name in self._members):
            raise InputError("this is a ZIP archive, not an XLSX workbook; unzip it first", source=source)
        if any(b"<!ENTITY" in content for content in self._members.values()):
            raise InputError("XML entities are refused", source=source)
        sheets = [xml for name, xml in self._members.items() if re.fullmatch(r"xl/worksheets/[^/]+", name)]
        check_size(max((xml.count(b"<c ") + xml.count(b"<c>") for xml in sheets), default=0), source)
        # Opening a workbook reads all its texts, which takes longer than a refusal should.
        limit.check(min(map(_row_count, sheets), default=0) - SPARE_ROWS, source)
        with self._reading():
            self._book = book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            ordered = sorted(book.worksheets, key=lambda sheet: sheet is not book.active)
            self.names: list[str] = [sheet.title for sheet in ordered]
            self.hidden = {sheet.title for sheet in ordered if sheet.sheet_state != "visible"}
        if not self.names:
            raise InputError("the workbook has no sheet of cells", source=source)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl raises many kinds for a damaged file
            raise InputError(f"the workbook is damaged ({error})", source=self.source) from None

    def sheet(self, name: str, first_rows: int | None = None) -> Sheet:
        """The whole sheet; or only the values of its `first_rows` that are not blank."""
        with self._reading():
            sheet = self._book[name]
            # A read-only sheet does not tell of hidden rows, merged cells or formulas, but its XML does.
            xml = b"" if first_rows else self._members[sheet._worksheet_path]
            self._limit.check(_row_count(xml) - SPARE_ROWS, self.source)
            rows, dates = self._values(sheet, first_rows)
            merged = [Block.parse(block.decode()) for block in _MERGED.findall(xml)]
            summing, uncalculated, assumptions = self._formulas(xml)
        for row, column in uncalculated:
            _put(rows.setdefault(row, []), column, "=…")
        _fill_down(rows, dates, merged, self.source)
        numbers = sorted(rows)
        return Sheet(
            self.source,
            [GAP.join(rows[number]) for number in numbers],
            numbers,
            name=name,
            assumptions=assumptions,
            dates=dates,
            hidden_rows={int(row) for row in _HIDDEN_ROW.findall(xml)},
            hidden_columns={
                column
                for first, last in _HIDDEN_COLUMNS.findall(xml)[:_LAST_COLUMN]
                for column in range(int(first), min(int(last), _LAST_COLUMN) + 1)
            },
            merged=merged,
            summing_rows=summing,
            uncalculated=uncalculated,
        )

    def _values(
        self, sheet: Any, first_rows: int | None
    ) -> tuple[dict[int, list[str]], dict[tuple[int, int], dt.datetime]]:
        sheet.reset_dimensions()  # some programs record too small a size
        rows: dict[int, list[str]] = {}
        dates, seen = {}, 0
        for row in sheet.iter_rows():
            seen += len(row) or 1  # one far cell costs as much as all the blanks before it
            check_size(seen, self.source)
            for cell in row:
                if cell.value is not None and (text := _text(cell)):
                    _put(rows.setdefault(cell.row, []), cell.column, text)
                    if isinstance(cell.value, dt.datetime):
                        dates[cell.row, cell.column] = cell.value
            if len(rows) == first_rows:
                break
        return rows, dates

    def _formulas(self, xml: bytes) -> tuple[set[int], list[tuple[int, int]], list[str]]:
        """The rows that sum those above, the formulas never calculated, and any doubt of the rest."""
        summing, missing, zeros, count = set(), [], [], 0
        for attributes, letters, row, formula, value in (
            _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else ()
        ):
            place, count = (int(row), Block.parse(f"{letters.decode()}:").left), count + 1
            if (found := _SUMMING.fullmatch(formula)) and found[1] == letters and int(found[2]) < int(row):
                summing.add(int(row))
            # A formula whose saved result is empty text is a blank that has been calculated.
            if not value and b't="str"' not in attributes:
                missing.append(place)
            elif value == b"0":
                zeros.append(place)
        settings = self._members.get("xl/workbook.xml", b"")
        # Programs that write formulas without calculating them save 0, and ask for a calculation on opening.
        unopened = re.search(rb'fullCalcOnLoad="(1|true)"', settings)
        all_zero = len(zeros) + len(missing) == count
        if unopened and all_zero:
            return summing, sorted(missing + zeros), []
        if count and ((zeros and (unopened or all_zero)) or b'calcMode="manual"' in settings):
            doubt = "its formulas were read by their saved results, which may never have been calculated"
            return summing, missing, [f"{self.source}: {doubt}; recalculate it in a spreadsheet and save it."]
        return summing, missing, []


def _row_count(xml: bytes) -> int:
    """Rows that are only formatted have no values."""
    return min(xml.count(b"</row>"), xml.count(b"</v>") + xml.count(b"</is>"))


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column - len(row))
    row[column - 1] = text


def _fill_down(
    rows: dict[int, list[str]], dates: dict[tuple[int, int], dt.datetime], merged: list[Block], source: str
) -> None:
    """A merged cell is the value of every row that it spans and that has anything else in it."""
    last = max(rows, default=0)
    check_size(sum(min(block.bottom, last) - block.top for block in merged), source)
    for top, left, bottom, _ in merged:
        if text := "".join(rows.get(top, [])[left - 1 : left]):
            for number in filter(rows.__contains__, range(top + 1, min(bottom, last) + 1)):
                _put(rows[number], left, text)
                if (top, left) in dates:
                    dates[number, left] = dates[top, left]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return unicodedata.normalize("NFC", str(value)).replace(GAP, "").strip()
    text, (percent, unit) = (
        format_exact(value) if isinstance(value, float) else str(value),
        _shown(cell.number_format),
    )
    return f"{Decimal(text).scaleb(2).normalize():f}%" if percent else text + unit


@lru_cache(maxsize=256)
def _shown(number_format: str | None) -> tuple[bool, str]:
    """Whether a format multiplies by 100; and any unit that it adds, as ``0.0 "ft"`` does."""
    positive = (number_format or "").split(";")[0]
    literal = "".join(quote or letter for quote, letter in _LITERAL.findall(positive)).strip()
    is_unit = literal == "%" or LENGTH.find(literal) or TIME.find(literal)
    return "%" in re.sub(r"[_*].", "", _LITERAL.sub("", positive)), f" {literal}" if is_unit else ""

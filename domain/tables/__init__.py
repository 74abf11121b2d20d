"""The one reader and the one writer of users' tables: CSV, TSV, XLSX and pasted text."""

from relibench.domain.tables.cell import Cell, Record, Row
from relibench.domain.tables.grid import Grid
from relibench.domain.tables.header import Attributes
from relibench.domain.tables.reader import TABLE_SUFFIXES, parse_table, read_table
from relibench.domain.tables.records import Records
from relibench.domain.tables.sheet import Limit
from relibench.domain.tables.writer import table_text, write_table

__all__ = [
    "TABLE_SUFFIXES",
    "Attributes",
    "Cell",
    "Grid",
    "Limit",
    "Record",
    "Records",
    "Row",
    "parse_table",
    "read_table",
    "table_text",
    "write_table",
]

"""The one reader and the one writer of users' tables: CSV, TSV, XLSX and pasted text."""

from relibench.domain.tables.grid import Cell, Grid, Record
from relibench.domain.tables.reader import TABLE_SUFFIXES, parse_table, read_table
from relibench.domain.tables.writer import table_text, write_table

__all__ = [
    "TABLE_SUFFIXES",
    "Cell",
    "Grid",
    "Record",
    "parse_table",
    "read_table",
    "table_text",
    "write_table",
]

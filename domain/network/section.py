"""What the Network tab offers to projects, the window and the commands."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.network import reports
from relibench.domain.network.formats import files, tables
from relibench.domain.network.model import Network
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported, Section, TableKind
from relibench.domain.tables import read_table

_LINK_TABLE: TableKind[Network] = TableKind(
    "Link table",
    lambda network, grid, progress: files.import_raw(network, tables.read_link_table(grid), progress),
    tables.LINK_COLUMNS,
    tables.ENDS,
)
_MATRIX: TableKind[Network] = TableKind(
    "Adjacency matrix",
    lambda network, grid, progress: files.import_raw(network, tables.read_matrix(grid), progress),
)


def _import_file(network: Network, path: Path, progress: Progress) -> Imported[Network]:
    return files.import_raw(network, files.read_raw(path, progress), progress)


def _table_kind(_: Network, path: Path) -> TableKind[Network] | None:
    if files.format_of(path) != "table":
        return None
    grid = read_table(path)
    return _MATRIX if not tables.is_link_table(grid) and tables.reads_as_matrix(grid) else _LINK_TABLE


SECTION = Section(
    model_type=Network,
    summarise=lambda network, progress: reports.summarise(network, progress),  # loads when first called
    import_file=_import_file,
    suffixes=files.SUFFIXES,
    recognises=files.recognises,
    table_kinds=(_LINK_TABLE, _MATRIX),
    table_kind=_table_kind,
    libraries=("relibench.domain.network.reports.answer",),
)

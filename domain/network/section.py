"""What the Network tab offers to projects, the window and the commands."""

from __future__ import annotations

from pathlib import Path

from relibench.domain.account import Account
from relibench.domain.network import reports
from relibench.domain.network.formats import files, risk_table
from relibench.domain.network.formats.services import SERVICE_TABLE
from relibench.domain.network.model import Network
from relibench.domain.sections import Section, TableKind


def _holds(network: Network, account: Account) -> bool:
    if account.part == "services":
        return bool(network.services)
    return bool(network.groups if account.part.startswith(risk_table.PART) else network.nodes)


def _table_kind(network: Network, path: Path) -> TableKind[Network] | None:
    return files.kind_of_table(files.open_links(path), network) if files.format_of(path) == "table" else None


SECTION = Section(
    model_type=Network,
    summarise=lambda network, progress: reports.summarise(network, progress),  # loads when first called
    import_file=files.import_file,
    suffixes=files.SUFFIXES,
    recognises=files.recognises,
    table_kinds=(files.LINK_TABLE, files.MATRIX, files.NODE_TABLE, SERVICE_TABLE, risk_table.RISK_TABLE),
    table_kind=_table_kind,
    holds=_holds,
    libraries=("relibench.domain.network.reports.answer",),
)

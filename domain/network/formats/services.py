"""Tables of services: imported, typed or pasted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from fractions import Fraction

from relibench.domain.account import Imported, Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Columns, Role, heading_key
from relibench.domain.network.formats.roles import ENDS, LINK_COLUMNS, RATING_ROLES
from relibench.domain.network.formats.sheets import Edit, node_references
from relibench.domain.network.model import Network, Rating, Service
from relibench.domain.network.model.editing import unused_name
from relibench.domain.network.model.terminals import find_nodes
from relibench.domain.progress import Progress
from relibench.domain.sections import TableKind
from relibench.domain.tables import Cell, Grid, Limit
from relibench.domain.units import SHARE

SERVICE_LIMIT = Limit(100_000, "services")
FIELDS = ("name", "source", "target", "required")
"""The first columns of the table in the window, which take typing."""
_NAMES = ("service", "service name", "service id", "demand", "demand id")
_LEVELS = ["requirement", "required availability", "required reliability", "required level", "service level"]
_LEVELS += ["target availability", "availability target", "sla", "slo"]
_LEAST_PERCENTAGE = 50


def _spellings(end: str) -> list[str]:
    known = LINK_COLUMNS[end]
    return [f"{end}s", *(known.spellings if isinstance(known, Role) else known)]


SERVICE_COLUMNS: Columns = {
    "name": _NAMES,
    **{end: _spellings(end) for end in ENDS},
    "required": Role(_LEVELS, SHARE),
}


def is_service_table(grid: Grid) -> bool:
    """It has two ends as a table of links has, but begins with "service", or has levels and no values."""
    if (header := grid.header(SERVICE_COLUMNS, ENDS)) is None:
        return False
    has_levels = "required" in grid.names_in(header, SERVICE_COLUMNS)
    has_values = not set(RATING_ROLES).isdisjoint(grid.names_in(header, LINK_COLUMNS))
    is_named = heading_key(header[0].text) in map(heading_key, _NAMES)
    return (has_levels and is_named) or ((has_levels or is_named) and not has_values)


def read_service_table(network: Network, grid: Grid, progress: Progress) -> Imported[Network]:
    """Its services replace the network's."""
    records, ledger = grid.records(SERVICE_COLUMNS, ENDS, limit=SERVICE_LIMIT), grid.ledger
    if not network.nodes:
        raise InputError("this is a table of services; import their network first", source=grid.source)
    known, renamed = _known_names(network), []
    services: dict[str, Service] = {}
    for record in records:
        progress.check()
        service = _edited(network, known, record, None, services, ledger)
        if service.name in services:
            renamed.append(quoted(service.name))
            service = service.replace(name=unused_name(f"{service.name} #", services, 2))
        services[service.name] = service
    doubtful = {node.label for node in network.nodes} & {node.id for node in network.nodes}
    named = doubtful.intersection(text for end in ENDS for text in records.texts(end))
    ledger.note("assumed", *map(network.rival_label, sorted(named)))
    if renamed:
        ledger.note("remark", f"{grid.source}: repeated names have been given a number: {listed(renamed)}.")
    if network.services:
        ledger.note("remark", f"{grid.source} replaces the earlier services ({len(network.services):,}).")
    return ledger.imported(network.replace(services=tuple(services.values())), "services")


SERVICE_TABLE: TableKind[Network] = TableKind(
    "Services", read_service_table, SERVICE_COLUMNS, ENDS, limit=SERVICE_LIMIT
)


def edit_services(network: Network, shown: Sequence[str], edits: Sequence[Edit]) -> Network:
    """`shown` names the service in each row. Rows past the end are new services."""
    rows: dict[int, dict[str, Cell]] = defaultdict(dict)
    for row, column, cell in edits:
        rows[row][FIELDS[column]] = cell
    services, known = list(network.services), _known_names(network)
    places = {each.name: place for place, each in enumerate(services)}
    for row, cells in sorted(rows.items()):
        if row < len(shown):
            place = places[shown[row]]
            services[place] = _edited(network, known, cells, services[place], (), Ledger(""))
        else:
            services.append(_edited(network, known, cells, None, places, Ledger("")))
            places.setdefault(services[-1].name, len(services) - 1)
    SERVICE_LIMIT.check(len(services), "")
    return network.replace(services=tuple(services))


def _known_names(network: Network) -> dict[str, str]:
    names = node_references(network)
    return {name: node for node, name in names.items()} | {node: node for node in names}


def _edited(
    network: Network,
    known: Mapping[str, str],
    cells: Mapping[str, Cell],
    old: Service | None,
    taken: Container[str],
    ledger: Ledger,
) -> Service:
    first, ends = next(iter(cells.values())), []
    for end in ENDS:
        if (cell := cells.get(end)) is None:
            ends.append(getattr(old, f"{end}s", ()))
        elif cell.text in known:
            ends.append((known[cell.text],))
        else:
            try:
                ends.append(find_nodes(network, cell.text))
            except InputError as error:
                raise cell.error(error.cause) from None
        if not ends[-1]:
            raise (cell or first).error(f"the service has no {end}")
    if both := set(ends[0]) & set(ends[1]):
        raise cells.get("target", first).error(f"the node {quoted(min(both))} is at both ends of the service")
    name = cells["name"].text if "name" in cells else old.name if old else ""
    if not name and old is not None:
        raise first.error("a service needs a name")
    if not name:
        name = " – ".join(cells[end].text for end in ENDS)
        name = unused_name(f"{name} #", taken, 2) if name in taken else name
    required = _level(cells["required"], ledger) if "required" in cells else old.required if old else None
    return Service(name=name, sources=ends[0], targets=ends[1], required=required)


def _level(cell: Cell, ledger: Ledger) -> Rating | None:
    """A probability, or per cent: a bare number above 1 can only be that."""
    if cell.is_missing:
        return None
    value, is_bare = cell.exact(), cell.text[-1].isdigit()
    if is_bare and not (cell.unit and cell.unit.stated) and _LEAST_PERCENTAGE <= value <= 100:
        value /= 100
        ledger.note("detail", "Required levels above 1 were read as per cent.")
    elif is_bare and cell.unit and cell.unit.given.symbol == "%" and 0 < value <= Fraction(1, 100):
        ledger.note("assumed", f"{cell.source}: the level {cell.text} was read as per cent, so as nearly 0.")
    if not 0 <= value <= 1:
        raise cell.error(f"{cell.text} is no required level: write it as 0.9999, or as 99.99 %")
    return Rating.of_fraction("p", value)

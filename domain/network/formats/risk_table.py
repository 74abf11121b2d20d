"""Importing a table of shared risks."""

from __future__ import annotations

import dataclasses

from relibench.domain.account import Imported, Ledger, numbered
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Columns
from relibench.domain.network.formats.elements import Element
from relibench.domain.network.formats.lookalikes import lookalikes
from relibench.domain.network.formats.members import Finder
from relibench.domain.network.formats.ratings import read_ratings
from relibench.domain.network.formats.roles import ENDS, LINK_COLUMNS
from relibench.domain.network.model import Network, Rating, RiskGroup
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.risks import Risk, risks_of, with_risks
from relibench.domain.progress import Progress
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid, Limit, Record

PART = "shared risks"
"""How the parts of these tables' accounts begin."""
_LIMIT = Limit(300_000, "rows of shared risks")
_LISTS = ("link", "node", "member")
_GROUP = "group name, group id, shared risk, shared risk group, risk, risk group, srlg, srlg id, srg, duct"
COLUMNS: Columns = {
    "group": [*_GROUP.split(", "), "conduit", "группа", "група", "группа риска", "група ризику"],
    "link": [
        "links",
        "link name",
        "link id",
        "edge",
        "edges",
        "cable",
        "cables",
        "связь",
        "связи",
        "зв'язок",
    ],
    "node": ["nodes", "node id", "node name", "site", "sites", "узел", "узлы", "вузол", "вузли"],
    "member": ["members", "element", "elements", "элемент", "элементы", "елемент", "елементи"],
    **{role: LINK_COLUMNS[role] for role in (*ENDS, "p", "q", "MTBF", "MTTR", "failure rate")},
}


def is_risk_table(grid: Grid, network: Network | None = None) -> bool:
    """A table of links or nodes may have a column of groups too, but it does not begin with it."""
    header = grid.header(COLUMNS, ("group",))
    roles = [role for role in grid.names_in(header, COLUMNS) if role] if header else []
    if not roles:
        return False
    if set(ENDS) <= set(roles):
        return roles[0] == "group" and network is not None and bool(network.links)
    return "link" in roles or "member" in roles or ("node" in roles and roles[0] == "group")


def read_risk_table(network: Network, grid: Grid, progress: Progress) -> Imported[Network]:
    """Add the table's groups to the network's, in place of any of the same names."""
    if not network.nodes:
        raise InputError("this is a table of shared risks; import the network first", source=grid.source)
    records, ledger = grid.records(COLUMNS, ("group",), limit=_LIMIT), grid.ledger
    if records.headings.keys().isdisjoint((*_LISTS, *ENDS)):
        cause = 'no column names the members; head one "link" or "node", or two "source" and "target"'
        raise InputError(cause, source=grid.source)
    headings = {role: cell.text or f"#{cell.column}" for role, cell in records.headings.items()}
    rows = [Element(place=f"row {each['group'].row}", cells=each, headings=headings) for each in records]
    _ask_about_names(rows, ledger)
    try:
        risks = _risks(rows, read_ratings(rows, ledger, "group"), Finder(network), progress)
    except InputError as error:
        raise InputError(error.cause, source=grid.source, place=error.place) from None
    kept = {risk[0].name: risk for risk in risks_of(network)}
    if replaced := [quoted(name) for name in risks if name in kept]:
        ledger.note("remark", f"{grid.source} replaces the members and value of {listed(replaced)}.")
    if empty := [quoted(name) for name, (_, members) in risks.items() if not members]:
        ledger.note("skipped", f"{grid.source}: a group with no members changes nothing: {listed(empty)}.")
    blank = [
        row.cells["group"].row
        for row in rows
        if risks[row.cells["group"].text][1] and not any(map(row.text, (*_LISTS, *ENDS)))
    ]
    if blank:
        ledger.note("skipped", f"{grid.source}: no member is named in {numbered('row', blank)}.")
    return ledger.imported(with_risks(network, [*(kept | risks).values()]), f"{PART} of {grid.source}")


def _ask_about_names(rows: list[Element], ledger: Ledger) -> None:
    """One duct typed two ways would be two that fail apart."""
    if not (alike := lookalikes(dict.fromkeys(row.cells["group"].text for row in rows))):
        return
    names = listed([" and ".join(map(quoted, each)) for each in alike], 20, "; ")
    assumption = f"{ledger.source}: {names} look alike, but were read as different groups."
    options = {"keep": "are different groups", "merge": "are one group"}
    if ledger.decide("alike-groups", "Groups whose names look alike", assumption, options) == "merge":
        first = {name: each[0] for each in alike for name in each}
        for row in rows:
            cell = row.cells["group"]
            row.cells["group"] = dataclasses.replace(cell, text=first.get(cell.text, cell.text))


def _risks(
    rows: list[Element], ratings: list[Rating | None], finder: Finder, progress: Progress
) -> dict[str, Risk]:
    members: dict[str, list[Selection]] = {}
    values: dict[str, tuple[Rating, str]] = {}
    for row, rating in zip(rows, ratings, strict=True):
        progress.check()
        if not (name := row.cells["group"].text):
            raise row.cells["group"].error("the group is not named")
        members.setdefault(name, []).extend(_members(row.cells, finder))
        if rating is not None and (first := values.setdefault(name, (rating, row.place)))[0] != rating:
            cause = f"{quoted(name)} has {rating.text()} here, but {first[0].text()} in {first[1]}"
            raise InputError(f"{cause}; the value is that of the whole group", place=row.place)
    for row in rows:
        if (name := row.cells["group"].text) not in values:
            cause = f"{quoted(name)} has no value; give p, q, or an MTBF or a failure rate with an MTTR"
            raise InputError(cause, place=row.place)
    return {
        name: (
            RiskGroup(name=name, rating=values[name][0]),
            Selection.of((n for e in found for n in e.nodes), (n for e in found for n in e.links)),
        )
        for name, found in members.items()
    }


def _members(record: Record, finder: Finder) -> list[Selection]:
    found = {role: finder.members(record[role], role) for role in _LISTS if role in record}
    ends = [record[end] for end in ENDS if end in record and record[end].text]
    if not ends:
        return list(found.values())
    if len(ends) == 1:
        raise ends[0].error("a link needs both its ends")
    pair = " and ".join(quoted(end.text) for end in ends)
    try:
        between = finder.between(ends[0].text, ends[1].text)
    except InputError as error:
        raise ends[0].error(error.cause) from None
    if not between:
        raise ends[0].error(f"no link joins {pair}")
    named = found.get("link", Selection()).links
    if others := sorted(named - between):
        raise record["link"].error(f"the link {quoted(others[0])} does not join {pair}")
    if len(between) > 1 and not named:
        names = listed(sorted(between))
        raise ends[0].error(f'{len(between)} links join {pair}; name those meant under "link" ({names})')
    return [*found.values(), Selection.of(links=named or between)]


RISK_TABLE: TableKind[Network] = TableKind("Shared risks", read_risk_table, COLUMNS, ("group",), limit=_LIMIT)

"""The window's table of shared risks, and what typing into it does. Its export imports again."""

from __future__ import annotations

from collections.abc import Sequence

from relibench.domain.errors import InputError
from relibench.domain.network.formats.members import Finder, member_text
from relibench.domain.network.formats.sheets import Edit, node_references
from relibench.domain.network.model import Network
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.risks import GroupDraft, risks_of, with_risks
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, PROBABILITY
from relibench.domain.results import Column, Table
from relibench.domain.tables import Cell

_COLUMNS = {
    "name": Column("Group", tip="A duct, a site or a power feed. When it fails, all its members are down"),
    "link": Column("Links", tip="Names, or ends such as A-B, with commas between them"),
    "node": Column("Nodes", tip="Ids or labels, with commas between them"),
    "mtbf": Column("MTBF", "h", tip="The group's own mean time between failures"),
    "mttr": Column("MTTR", "h", tip="Mean time to repair"),
    "rate": Column("Failure rate", "1/h", tip="With an MTTR, or else taken over the mission time"),
    "p": Column("p", digits=9, tip="Probability that the group is intact"),
    "q": Column("q", tip="Probability that the group has failed"),
}
_NUMBERS = {"mtbf": POSITIVE, "mttr": NOT_NEGATIVE, "rate": NOT_NEGATIVE, "p": PROBABILITY, "q": PROBABILITY}
EDITABLE_COLUMNS = range(len(_COLUMNS))


def risk_sheet(network: Network) -> Table:
    """Each value stands only in the way that it was given."""
    nodes, rows = node_references(network), []
    link_order = {link.name: place for place, link in enumerate(network.links)}
    for group, members in risks_of(network):
        links = member_text(sorted(members.links, key=link_order.__getitem__))
        draft, sites = GroupDraft.of(group), member_text(sorted(nodes[node] for node in members.nodes))
        rows.append([group.name, links, sites, *(getattr(draft, name) for name in _NUMBERS)])
    return Table("Shared risks", list(_COLUMNS.values()), rows, key="shared_risks")


def edit_risks(network: Network, edits: Sequence[Edit]) -> Network:
    risks, finder, fields = risks_of(network), Finder(network), list(_COLUMNS)
    rows: dict[int, dict[str, Cell]] = {}
    for row, column, cell in edits:
        rows.setdefault(row, {})[fields[column]] = cell
    for row, cells in rows.items():
        group, members = risks[row]
        if "link" in cells:
            members = Selection.of(members.nodes) | finder.members(cells["link"], "link")
        if "node" in cells:
            members = Selection.of(links=members.links) | finder.members(cells["node"], "node")
        draft = _edited(GroupDraft.of(group), cells)
        try:
            new = draft.group()
        except InputError as error:
            remedy = "; “Edit…” takes several numbers at once" if draft.name else ""
            raise next(iter(cells.values())).error(error.cause + remedy) from None
        risks[row] = group.replace(name=new.name, rating=new.rating), members
    return with_risks(network, risks)


def _edited(draft: GroupDraft, cells: dict[str, Cell]) -> GroupDraft:
    typed = {n: c.number(_NUMBERS[n]) if c.text else None for n, c in cells.items() if n in _NUMBERS}
    draft = draft.replace(name=cells["name"].text if "name" in cells else draft.name, **typed)
    ways = [name for name, value in typed.items() if value is not None and name != "mttr"]
    if len(ways) > 1:
        raise cells[ways[1]].error("give a group's value in one way only")
    way = ways[0] if ways else draft.needs[0]
    if way in ("p", "q") and typed.get("mttr") is not None:
        way = "mtbf"  # so that the MTBF is asked for, and the MTTR is not dropped
    return draft.replace(kind="repairable" if way == "rate" and draft.mttr is not None else way)

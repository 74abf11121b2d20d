"""Who belongs to each shared-risk group, and the edits of groups."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, TypeVar

from relibench.domain.errors import InputError, quoted
from relibench.domain.model import Model
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.network import Link, Network, Node
from relibench.domain.network.model.plant import RiskGroup
from relibench.domain.network.model.rating import Rating

E = TypeVar("E", Link, Node)
Risk = tuple[RiskGroup, Selection]
"""A group with its members."""


class GroupDraft(Model):
    """A group as far as it has been typed. `kind` says which of the numbers count."""

    name: str = ""
    kind: Literal["mtbf", "repairable", "p", "q", "rate"] = "mtbf"
    p: float | None = None
    q: float | None = None
    mtbf: float | None = None
    rate: float | None = None
    mttr: float | None = None

    @classmethod
    def of(cls, group: RiskGroup) -> GroupDraft:
        rating = group.rating
        draft = cls(name=group.name).replace(kind=rating.kind)
        return draft.replace(**dict(zip(draft.needs, (rating.value, rating.mttr_h), strict=False)))

    @property
    def needs(self) -> tuple[str, ...]:
        return {"mtbf": ("mtbf", "mttr"), "repairable": ("rate", "mttr")}.get(self.kind, (self.kind,))

    def group(self) -> RiskGroup:
        """Or `InputError`, naming what is missing."""
        if not self.name:
            raise InputError("a shared risk needs a name")
        if missing := [name for name in self.needs if getattr(self, name) is None]:
            words = {"mtbf": "MTBF", "mttr": "MTTR", "rate": "failure rate"}
            raise InputError(f"give its {' and '.join(words.get(name, name) for name in missing)}")
        value, *repair = (getattr(self, name) for name in self.needs)
        return RiskGroup(name=self.name, rating=Rating(kind=self.kind, value=value, mttr_h=sum(repair)))


def risks_of(network: Network) -> list[Risk]:
    if not network.groups:
        return []
    found: dict[str, tuple[list[str], list[str]]] = {group.name: ([], []) for group in network.groups}
    for node in network.nodes:
        for name in node.groups:
            found[name][0].append(node.id)
    for link in network.links:
        for name in link.groups:
            found[name][1].append(link.name)
    return [(group, Selection.of(*found[group.name])) for group in network.groups]


def with_risks(network: Network, risks: Sequence[Risk]) -> Network:
    """The network with just these groups."""
    of_nodes: dict[str, list[str]] = {}
    of_links: dict[str, list[str]] = {}
    names: set[str] = set()
    for group, members in risks:
        if group.name in names:
            raise InputError(f"another shared risk is already called {quoted(group.name)}")
        names.add(group.name)
        for found, keys in ((of_nodes, members.nodes), (of_links, members.links)):
            for key in keys:
                found.setdefault(key, []).append(group.name)
    return network.replace(
        groups=tuple(group for group, _ in risks),
        nodes=_joined(network.nodes, of_nodes),
        links=_joined(network.links, of_links),
    )


def _joined(elements: tuple[E, ...], groups: Mapping[str, list[str]]) -> tuple[E, ...]:
    def joined(each: E) -> E:
        names = tuple(groups.get(each.id if isinstance(each, Node) else each.name, ()))
        return each if names == each.groups else each.model_copy(update={"groups": names})

    changed = tuple(map(joined, elements))
    return elements if changed == elements else changed


def add_group(network: Network, group: RiskGroup, members: Selection) -> Network:
    return with_risks(network, [*risks_of(network), (group, members)])


def change_group(network: Network, name: str, new: RiskGroup) -> Network:
    """Give a group another name or value."""
    risks = [
        (group.replace(name=new.name, rating=new.rating) if group.name == name else group, members)
        for group, members in risks_of(network)
    ]
    return with_risks(network, risks)


def delete_groups(network: Network, names: Collection[str]) -> Network:
    """Their members stay in the network."""
    return with_risks(network, [risk for risk in risks_of(network) if risk[0].name not in names])

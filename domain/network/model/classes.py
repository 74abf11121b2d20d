"""Edits of the equipment classes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TypeVar

from relibench.domain.network.model.editing import Selection, change
from relibench.domain.network.model.network import Link, Network, Node
from relibench.domain.network.model.plant import EquipmentClass

E = TypeVar("E", Link, Node)


def assign_class(network: Network, selection: Selection, name: str) -> Network:
    """Put elements in a class, or with no name take them out. They give up their own values for its value.

    A new class starts with the value that they all have, if there is one.
    """
    known = {each.name: each.rating for each in network.classes}
    if not name:
        return _released(network, selection)
    if name not in known:
        ratings = {network.given_rating(link) for link in network.links if link.name in selection.links}
        ratings |= {network.given_rating(node) for node in network.nodes if node.id in selection.nodes}
        known[name] = ratings.pop() if len(ratings) == 1 else None
        network = network.replace(classes=(*network.classes, EquipmentClass(name=name, rating=known[name])))
    if known[name] is None:
        network = _released(network, selection)
        return change(network, selection, equipment=name)
    return change(network, selection, equipment=name, rating=None)


def members(network: Network, names: Collection[str]) -> Selection:
    return Selection.of(
        (node.id for node in network.nodes if node.equipment in names),
        (link.name for link in network.links if link.equipment in names),
    )


def delete_classes(network: Network, names: Collection[str]) -> Network:
    """Their members keep the values that they had, as their own."""
    kept = tuple(each for each in network.classes if each.name not in names)
    return _released(network, members(network, names)).replace(classes=kept)


def _released(network: Network, selection: Selection) -> Network:
    def released(element: E) -> E:
        return element.model_copy(update={"equipment": "", "rating": network.given_rating(element)})

    return network.replace(
        nodes=tuple(released(node) if node.id in selection.nodes else node for node in network.nodes),
        links=tuple(released(link) if link.name in selection.links else link for link in network.links),
    )


def with_classes(
    network: Network, classes: tuple[EquipmentClass, ...], renamed: Mapping[str, str]
) -> Network:
    """Members follow the new names, which are given by the old."""

    def following(elements: tuple[E, ...]) -> tuple[E, ...]:
        if not renamed:
            return elements
        return tuple(
            each.model_copy(update={"equipment": renamed[each.equipment]})
            if each.equipment in renamed
            else each
            for each in elements
        )

    return network.replace(classes=classes, nodes=following(network.nodes), links=following(network.links))

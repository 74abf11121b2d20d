"""The table of equipment classes, and what typing or pasting into it does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from relibench.domain.network.formats.rating_cells import (
    CUTS_COLUMN,
    RATING_COLUMNS,
    edited_rating,
    rating_cells,
)
from relibench.domain.network.formats.sheets import Edit, by_row
from relibench.domain.network.model import EquipmentClass, Link, Network, Node
from relibench.domain.network.model.classes import with_classes
from relibench.domain.network.model.editing import unused_name
from relibench.domain.results import Column, Table, Value

_COLUMNS = {
    "name": Column("Class"),
    **RATING_COLUMNS,
    "cuts": CUTS_COLUMN,
    "members": Column("Members", tip="The links and nodes of this class"),
    "own": Column("With own value", tip="The members whose own value overrules the class's"),
}
EDITABLE_CLASS_COLUMNS = range(len(_COLUMNS) - 2)


def class_sheet(network: Network) -> Table:
    elements: list[Link | Node] = [*network.links, *network.nodes]
    members = Counter(each.equipment for each in elements)
    own = Counter(each.equipment for each in elements if each.rating is not None)
    rows = []
    for each in network.classes:
        in_force = None if each.rating is None or each.rating.kind == "cable" else each.rating
        cells: dict[str, Value] = {"name": each.name, "members": members[each.name], "own": own[each.name]}
        cells |= rating_cells(each.rating, in_force, network.mission_time_h)
        rows.append([cells[name] for name in _COLUMNS])
    note = "The members of a class with no value take the default."
    return Table("Equipment classes", list(_COLUMNS.values()), rows, note, key="classes")


def edit_classes(network: Network, edits: Sequence[Edit]) -> Network:
    """Rows past the end are new classes."""
    classes, renamed = list(network.classes), {}
    for row, cells in by_row(edits, list(_COLUMNS)):
        new = row >= len(network.classes)
        old = _new_class(classes) if new else classes[row]
        name = cells["name"].text if "name" in cells else old.name
        if not name:
            raise cells["name"].error("a class needs a name")
        if name != old.name and not new:
            renamed[old.name] = name
        rating = edited_rating(cells, old.rating, old.rating)
        classes[min(row, len(classes)) : row + 1] = [EquipmentClass(name=name, rating=rating)]
    return with_classes(network, tuple(classes), renamed)


def add_class_row(network: Network) -> Network:
    return network.replace(classes=(*network.classes, _new_class(network.classes)))


def _new_class(classes: Sequence[EquipmentClass]) -> EquipmentClass:
    return EquipmentClass(name=unused_name("Class ", {each.name for each in classes}, len(classes) + 1))

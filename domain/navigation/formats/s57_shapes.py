"""The shapes of an S-57 cell, built by GDAL under settings that the user's environment cannot change."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from relibench.domain.navigation.formats.s57_records import Key
from relibench.domain.navigation.model.object_classes import BY_ACRONYM
from relibench.domain.progress import Progress

# These two remove drivers as GDAL loads.
_skipped = {name: os.environ.pop(name) for name in ("GDAL_SKIP", "OGR_SKIP") if name in os.environ}
try:
    import pyogrio
finally:
    os.environ.update(_skipped)

_CONNECTED_NODE, _EDGE = 120, 130
_PRIMITIVES = ("DSID", "IsolatedNode", "ConnectedNode", "Edge", "Face")
_SETTINGS = threading.Lock()


class Shaped(NamedTuple):
    """A feature's shape, the layer that GDAL put it in, and the nodes or edges that it is made of."""

    shape: Any
    layer: str
    made_of: list[Key]


@contextmanager
def own_settings() -> Iterator[None]:
    """GDAL takes its options from the environment, unless the program sets them."""
    settings = {
        "OGR_S57_OPTIONS": "UPDATES=APPLY,RETURN_PRIMITIVES=ON,RETURN_LINKAGES=ON",
        "S57_PROFILE": "",
        "S57_CSV": pyogrio.get_gdal_data_path(),
    }
    with _SETTINGS:
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)


def _rows(path: Path, layer: str, columns: list[str] | None = None) -> list[dict[str, Any]]:
    meta, _, packed, values = pyogrio.raw.read(path, layer=layer, columns=columns)
    shapes = [None] * len(values[0]) if packed is None else shapely.from_wkb(packed, on_invalid="fix")
    rows = zip(shapes, *(column.tolist() for column in values), strict=True)
    return [dict(zip(("shape", *meta["fields"]), row, strict=True)) for row in rows]


def cell_facts(path: Path) -> dict[str, Any]:
    """The data set's identification and parameters, after the updates that GDAL could apply."""
    return _rows(path, "DSID")[0]


def feature_shapes(path: Path, progress: Progress) -> dict[int, Shaped]:
    """By record number, for all but the classes that are not stored."""
    layers = [
        name
        for name, _ in pyogrio.list_layers(path)
        if name not in _PRIMITIVES and (name not in BY_ACRONYM or BY_ACRONYM[name].kind)
    ]
    found = {}
    for at, layer in enumerate(layers):
        progress.report(at / len(layers))
        for row in _rows(path, layer, ["RCID", "NAME_RCNM", "NAME_RCID"]):
            if row["shape"] is not None and not row["shape"].is_empty:
                links = zip(row["NAME_RCNM"].tolist(), row["NAME_RCID"].tolist(), strict=True)
                found[row["RCID"]] = Shaped(row["shape"], layer, list(links))
    return found


def edge_shapes(path: Path, wanted: set[Key]) -> dict[Key, tuple[Any, list[Key]]]:
    """Each edge that is wanted or ends on a wanted node, with those nodes."""
    nodes = {row["RCID"]: row["shape"] for row in _rows(path, "ConnectedNode", ["RCID"])}
    found = {}
    for row in _rows(path, "Edge", ["RCID", "NAME_RCID_0", "NAME_RCID_1"]):
        key, first, last = (_EDGE, row["RCID"]), row["NAME_RCID_0"], row["NAME_RCID_1"]
        ends = [(_CONNECTED_NODE, first), (_CONNECTED_NODE, last)]
        if not wanted.isdisjoint([key, *ends]):
            points = shapely.get_coordinates([nodes.get(first), row["shape"], nodes.get(last)])
            if len(points) > 1:
                found[key] = shapely.LineString(points), ends
    return found

"""The points and lines of a GeoJSON file, in degrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relibench.domain.errors import InputError
from relibench.domain.network.formats.node_link import object_values

Position = tuple[float, float]
_DECIMALS = 7
"""Positions are the same if they agree to about a centimetre."""


@dataclass
class Feature:
    """A point has one part of one position. `kind` is the geometry's type, or empty if there is none."""

    kind: str
    values: dict[str, str]
    parts: list[list[Position]]
    place: str


def is_geojson(document: object) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


def read_features(document: Any, source: str) -> list[Feature]:
    entries = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(entries, list):
        raise InputError('"features" must be a list', source=source)
    convert, features = _converter(document.get("crs"), source), []
    for number, entry in enumerate(entries, 1):
        place = f"feature {number}"
        try:
            geometry = entry.get("geometry") or {"type": ""}
            kind, values = str(geometry["type"]), object_values(entry.get("properties") or {})
            parts = [[convert(float(p[0]), float(p[1])) for p in part] for part in _parts(geometry) if part]
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            raise InputError("its geometry or properties are damaged", source=source, place=place) from None
        if not all(abs(x) <= 360 and abs(y) <= 90 for part in parts for x, y in part):
            raise InputError("its coordinates are not longitudes and latitudes", source=source, place=place)
        if "id" in entry and "id" not in map(str.casefold, values):
            values |= object_values({"id": entry["id"]})
        rounded = [[(round(x, _DECIMALS), round(y, _DECIMALS)) for x, y in part] for part in parts]
        features.append(Feature(kind, values, _joined(rounded), place))
    return features


def _parts(geometry: Any) -> Any:
    coordinates = geometry.get("coordinates")
    if geometry["type"] == "MultiPoint":
        return [[point] for point in coordinates]
    by_type = {"Point": [[coordinates]], "LineString": [coordinates], "MultiLineString": coordinates}
    return by_type.get(geometry["type"], [])


def _joined(parts: list[list[Position]]) -> list[list[Position]]:
    """Parts that run on from each other are one, also where the standard has cut them at 180°."""
    joined = parts[:1]
    for part in parts[1:]:
        (x, y), (next_x, next_y) = joined[-1][-1], part[0]
        if y == next_y and (x - next_x) % 360 == 0:
            joined[-1] += part[1:]
        else:
            joined.append(part)
    return joined


def _converter(crs: Any, source: str) -> Callable[[float, float], Position]:
    if crs is None:
        return lambda x, y: (x, y)
    from pyproj import Transformer

    try:
        return Transformer.from_crs(crs["properties"]["name"], "OGC:CRS84", always_xy=True).transform
    except (LookupError, TypeError, RuntimeError):
        raise InputError('its "crs" is unknown; save it in WGS 84 degrees', source=source) from None

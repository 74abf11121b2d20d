"""Reading hazards from GeoJSON. A feature that does not say what it is counts as a danger."""

from __future__ import annotations

import math
import re
from itertools import islice
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from relibench.domain.errors import InputError, quoted
from relibench.domain.files import parse_json
from relibench.domain.navigation.formats.chart_building import build_chart
from relibench.domain.navigation.formats.s57_attributes import feature_of
from relibench.domain.navigation.methods.shapes import Shapes
from relibench.domain.navigation.model.accuracy import METRES
from relibench.domain.navigation.model.chart import MAX_VERTICES, Chart
from relibench.domain.navigation.model.features import ZONES, Feature, kind_named
from relibench.domain.navigation.model.object_classes import BY_ACRONYM, BY_CODE, Kind, ObjectClass
from relibench.domain.navigation.model.surface import Surface
from relibench.domain.numbers import ANY, Range
from relibench.domain.progress import Progress

_LONGEST_EDGE_DEG = 0.02  # edges are straight in degrees, and so slightly curved on the chart


def read_geojson(data: bytes, source: str, progress: Progress) -> Chart:
    # Counting the positions first refuses a huge file in a fraction of the time that parsing it takes.
    most = MAX_VERTICES + data.count(b'"bbox"')
    if data.count(b"[") > most and any(islice(re.finditer(rb"\[\s*[-\d]", data), most, None)):
        raise InputError(f"the chart has more than the limit of {MAX_VERTICES:,} vertices", source=source)
    document = parse_json(data, source)
    if not isinstance(document, dict) or "type" not in document:
        raise InputError("this is not GeoJSON", source=source)
    entries = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(entries, list):
        raise InputError('"features" must be a list', source=source)
    features, geometries, radii, notes, shapeless = [], [], [], [], 0
    for number, entry in enumerate(entries, 1):
        progress.report(number / len(entries))
        try:
            geometry = entry.get("geometry") if entry["type"] == "Feature" else entry
            built = None if geometry is None else shape(geometry)
            feature, radius_m = _feature(entry.get("properties") or {})
        except InputError as error:
            raise InputError(error.cause, source=source, place=f"feature {number}") from None
        except (
            AttributeError,
            LookupError,
            TypeError,
            ValueError,
            OverflowError,
            shapely.errors.ShapelyError,
        ):
            cause = "its geometry or properties are damaged"
            raise InputError(cause, source=source, place=f"feature {number}") from None
        if built is None or built.is_empty:
            shapeless += 1
        elif feature is not None and feature.kind != "place":
            features.append(feature)
            geometries.append(built)
            radii.append(radius_m)
    if shapeless:
        notes.append(f"{source}: {shapeless} of its features could not be checked, having no geometry.")
    shapes = np.empty(len(geometries), object)
    shapes[:] = geometries
    shapes = _in_degrees(shapes, document.get("crs"), source, notes)
    for index, radius_m in enumerate(radii):
        if radius_m and shapely.get_dimensions(shapes[index]) == 0:
            rings = [
                Surface(False).circle(centre, radius_m) for centre in shapely.get_coordinates(shapes[index])
            ]
            shapes[index] = shapely.union_all(
                [shapely.Polygon(np.unwrap(ring, period=360, axis=0)) for ring in rings]
            )
    return build_chart(source, features, shapes, notes)


def _feature(properties: dict[str, Any]) -> tuple[Feature | None, float | None]:
    """What the properties say, and the radius that makes a point a circle."""
    given = {
        re.sub(r"[\W_]", "", key.casefold()): value
        for key, value in properties.items()
        if value not in (None, "") and not (isinstance(value, float) and math.isnan(value))
    }

    def number(admitted: Range, *keys: str) -> float | None:
        return next((admitted.parse(str(given[key])) for key in keys if key in given), None)

    if str(given.get("catcov")) == "2":
        return None, None
    words = [
        str(given[key]).strip() for key in ("kind", "layer", "type", "class", "seamarktype") if key in given
    ]
    named = next(filter(None, map(kind_named, words)), None)
    implied: Kind = "depth" if "drval1" in given else "obstruction"
    # Only a full chart has the depth areas that make soundings harmless.
    kind: Kind = "obstruction" if named in ("sounding", "mark") else named or implied
    zone = str(given.get("catzoc", "")).upper()
    if zone not in (*ZONES, *"123456"):
        raise InputError(f"the CATZOC {quoted(zone)} is none of A1, A2, B, C, D, U or 1 to 6")
    feature = Feature(
        kind,
        str(given.get("name", given.get("objnam", ""))),
        depth_m=number(ANY, "depthm", "depth", "valsou", "drval1"),
        deepest_m=number(ANY, "drval2"),
        zone=ZONES.index(zone) if zone in ZONES else int(zone),
        rms_m=number(METRES, "rmsm", "rms"),
    )
    row = _object_class(words, given)
    if row is not None and row.kind != "sounding":
        attributes = {
            key.upper(): ",".join(map(str, value)) if isinstance(value, list) else str(value)
            for key, value in given.items()
        }
        if (classed := feature_of(row, attributes)) is None or classed.kind == "building":
            return None, None
        depth_m = classed.depth_m if feature.depth_m is None else feature.depth_m
        feature = classed._replace(name=feature.name, depth_m=depth_m, zone=feature.zone, rms_m=feature.rms_m)
    return feature, number(METRES, "radiusm", "radius")


def _object_class(words: list[str], given: dict[str, Any]) -> ObjectClass | None:
    """An acronym counts in capitals only, as some are plain words: "rivers" need not mean RIVERS."""
    rows = [BY_ACRONYM.get(word) for word in words if word.isupper()]
    code = str(given.get("objl", ""))
    rows += [
        BY_CODE.get(int(code)) if code.isdecimal() else None,
        BY_ACRONYM["M_COVR"] if "catcov" in given else None,
    ]
    return next(filter(None, rows), None)


def _in_degrees(shapes: Shapes, crs: Any, source: str, notes: list[str]) -> Shapes:
    if crs is not None:
        from pyproj import Transformer

        try:
            convert = Transformer.from_crs(crs["properties"]["name"], "OGC:CRS84", always_xy=True).transform
        except (LookupError, TypeError, RuntimeError):
            raise InputError('its "crs" is unknown; save it in WGS 84 degrees', source=source) from None
        shapes = shapely.transform(shapes, convert, interleaved=False)
    east, north = np.abs(shapely.get_coordinates(shapes)).max(axis=0, initial=0)
    if 90 < north <= 180 and east <= 90:
        shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        notes.append(f"{source} has latitudes beyond 90°, so its latitudes and longitudes were swapped.")
    elif not (east <= 360 and north <= 90):
        raise InputError("its coordinates are not longitudes and latitudes in degrees", source=source)
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    for index in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        # The standard asks for shapes to be cut at 180°, but many files just jump across it.
        points, part = shapely.get_coordinates(shapely.get_parts(shapes[index]), return_index=True)
        jumps = np.abs(np.diff(points[:, 0]))[part[1:] == part[:-1]]
        if ((jumps > 180) & (jumps < 360)).any():
            shapes[index] = shapely.transform(
                shapes[index], lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]])
            )
            notes.append(
                f"{source}: a shape that jumps over 180° of longitude was taken to cross that meridian."
            )
    shapes = shapely.force_2d(shapes)
    step = max(_LONGEST_EDGE_DEG, float(shapely.length(shapes).sum()) / (MAX_VERTICES / 10))
    long = (shapely.length(shapes) > step) & shapely.is_valid(shapes)
    shapes[long] = shapely.segmentize(shapes[long], step)
    return shapes

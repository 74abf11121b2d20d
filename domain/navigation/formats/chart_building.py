"""Turning the shapes that a file gives into a stored chart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import shapely

from relibench.domain.errors import InputError
from relibench.domain.navigation.methods.shapes import Shapes, mended
from relibench.domain.navigation.model.chart import MAX_VERTICES, Chart, Content
from relibench.domain.navigation.model.features import Feature
from relibench.domain.navigation.model.passage import MAX_LATITUDE


def build_chart(
    name: str, features: Sequence[Feature], shapes: Shapes, notes: Sequence[str], **facts: Any
) -> Chart:
    """Check, mend and pack shapes in degrees. `facts` are further fields of `Chart`."""
    vertices = int(shapely.get_num_coordinates(shapes).sum())
    if vertices > MAX_VERTICES:
        raise InputError(f"the chart has more than the limit of {MAX_VERTICES:,} vertices", source=name)
    if not vertices:
        raise InputError("it holds no land, depths or hazards", source=name)
    west, south, east, north = map(float, shapely.total_bounds(shapes))
    if not (max(-south, north) <= MAX_LATITUDE and max(-west, east) <= 540):
        raise InputError(f"the chart goes beyond the limit of ±{MAX_LATITUDE:g}° of latitude", source=name)
    shapes, broken = mended(shapes)
    if len(broken):
        first = features[broken[0]].title
        notes = [*notes, f"{name}: {len(broken)} invalid shape(s) were mended, the first being {first}."]
    return Chart(
        name=name,
        bounds=(west, south, east, north),
        features=len(features),
        vertices=vertices,
        has_coverage=any(feature.kind == "coverage" for feature in features),
        notes=tuple(notes),
        content=Content.of(features, shapely.to_wkb(shapes, output_dimension=2).tolist()),
        **facts,
    )

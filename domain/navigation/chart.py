"""An imported chart as a project stores it: one compressed text that is never compared or copied."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, FiniteFloat, TypeAdapter, ValidationError, field_validator, model_validator

from relibench.domain.files import MAX_BYTES
from relibench.domain.model import Model
from relibench.domain.navigation.accuracy import Metres

MAX_VERTICES = 2_000_000

Kind = Literal[
    "land",
    "depth",
    "dredged",
    "unsurveyed",
    "rock",
    "wreck",
    "obstruction",
    "structure",
    "limit",
    "coverage",
    "quality",
    "sounding",
    "mark",
]
KIND_TITLES: dict[Kind, str] = {
    "rock": "Rock",
    "wreck": "Wreck",
    "obstruction": "Obstruction",
    "structure": "Structure",
    "land": "Land",
    "depth": "Shoal",
    "dredged": "Dredged area",
    "unsurveyed": "Unsurveyed area",
    "limit": "Limiting line",
    "coverage": "Charted area",
    "quality": "Zone of confidence",
    "sounding": "Sounding",
    "mark": "Buoy or beacon",
}
ZONES = ("", "A1", "A2", "B", "C", "D", "U")
"""CATZOC by its S-57 code."""
_STRUCTURES = "SLCONS PONTON PILPNT HULKES FLODOC PYLONS MORFAC OFSPLF CAUSWY DAMCON"
_MARKS = "BOYLAT BOYCAR BOYISD BOYSAW BOYSPP BOYINB BCNLAT BCNCAR BCNISD BCNSAW BCNSPP"
LAYER_KINDS: dict[str, Kind] = {
    "M_COVR": "coverage",
    "M_QUAL": "quality",
    "DEPARE": "depth",
    "DRGARE": "dredged",
    "UNSARE": "unsurveyed",
    "LNDARE": "land",
    "UWTROC": "rock",
    "WRECKS": "wreck",
    "OBSTRN": "obstruction",
    "SOUNDG": "sounding",
    **dict.fromkeys(_STRUCTURES.split(), "structure"),
    **dict.fromkeys(_MARKS.split(), "mark"),
}
_KIND_WORDS: dict[str, Kind] = {
    **{word.casefold(): kind for kind, title in KIND_TITLES.items() for word in (kind, title)},
    **{layer.casefold(): kind for layer, kind in LAYER_KINDS.items()},
    **dict.fromkeys(("island", "coast", "shore"), "land"),
    **dict.fromkeys(("bank", "contour"), "depth"),
    "reef": "rock",
    "charted": "coverage",
}


def kind_named(word: str) -> Kind | None:
    """The kind that a file means by a word or an S-57 acronym."""
    return _KIND_WORDS.get(word.strip().casefold())


class Feature(NamedTuple):
    """What a chart says about one shape. `depth_m` is the least depth and `deepest_m` a band's other end."""

    kind: Kind
    name: str = ""
    layer: str = ""
    depth_m: FiniteFloat | None = None
    deepest_m: FiniteFloat | None = None
    zone: Annotated[int, Field(ge=0, le=6)] = 0
    rms_m: Metres | None = None

    def is_danger(self, safety_depth_m: float) -> bool:
        if self.kind in ("depth", "dredged", "rock", "wreck", "obstruction"):
            return self.depth_m is None or self.depth_m < safety_depth_m
        return self.kind in ("land", "unsurveyed", "structure", "limit")

    @property
    def title(self) -> str:
        """Such as ``Wreck Maria, 3.2 m``."""
        kind = "Depth area" if self.kind == "depth" and self.deepest_m is not None else KIND_TITLES[self.kind]
        text = self.name or kind
        if self.name and self.layer:
            text = f"{kind} {self.name}"
        if self.depth_m is None:
            return text
        band = "" if self.deepest_m is None else f" to {self.deepest_m:g}"
        return f"{text}, {self.depth_m:g}{band} m"


@cache
def _rows() -> TypeAdapter[list[tuple[Feature, int]]]:
    return TypeAdapter(list[tuple[Feature, Annotated[int, Field(gt=0)]]])


def _unpack(packed: str) -> tuple[list[Feature], list[bytes]]:
    try:
        stream = zlib.decompressobj()
        head, _, body = stream.decompress(base64.b64decode(packed, validate=True), MAX_BYTES).partition(b"\n")
        rows = _rows().validate_json(head)
    except (ValueError, ValidationError, zlib.error):
        raise ValueError("the stored chart is damaged") from None
    if not stream.eof or not rows or sum(size for _, size in rows) != len(body):
        raise ValueError("the stored chart is damaged or too large")
    shapes, start = [], 0
    for _, size in rows:
        shapes.append(body[start : start + size])
        start += size
    return [feature for feature, _ in rows], shapes


class Content(Model):
    """Base64 of zlib of: a JSON line of [feature, byte count] pairs, then each feature's WKB."""

    packed: str = Field(repr=False)

    @field_validator("packed")
    @classmethod
    def _readable(cls, packed: str) -> str:
        _unpack(packed)
        return packed

    @classmethod
    def of(cls, features: Sequence[Feature], shapes: Sequence[bytes]) -> Content:
        head = json.dumps([(feature, len(shape)) for feature, shape in zip(features, shapes, strict=True)])
        return cls(
            packed=base64.b64encode(zlib.compress(b"".join([head.encode(), b"\n", *shapes]), 3)).decode()
        )

    def unpack(self) -> tuple[list[Feature], list[bytes]]:
        return _unpack(self.packed)


class Chart(Model):
    """One S-57 cell or GeoJSON file, in degrees. `scale` is the denominator, if the file gives one.

    `notes` are faults found on import, repeated with every result. `overrides` pairs a feature's
    index with the position error that the user gave it.
    """

    name: str
    edition: str = ""
    scale: int | None = Field(default=None, ge=1, le=1_000_000_000)
    bounds: tuple[float, float, float, float]
    """West, south, east, north. East exceeds 180 where the chart crosses that meridian."""
    features: int = Field(ge=1)
    vertices: int = Field(ge=1, le=MAX_VERTICES)
    has_coverage: bool = False
    notes: tuple[str, ...] = ()
    overrides: tuple[tuple[int, Metres], ...] = ()
    content: Content

    @model_validator(mode="after")
    def _overrides_exist(self) -> Self:
        if any(not 0 <= index < self.features for index, _ in self.overrides):
            raise ValueError("a position error is given for a feature that the chart lacks")
        return self

    def with_override(self, index: int, rms_m: float | None) -> Chart:
        others = [pair for pair in self.overrides if pair[0] != index]
        return self.replace(overrides=tuple(sorted(others if rms_m is None else [*others, (index, rms_m)])))


@dataclass(frozen=True)
class Danger:
    """Feature number `index` of chart number `chart`, or of the drawn hazards if that is None."""

    chart: int | None
    index: int
    feature: Feature

    @property
    def title(self) -> str:
        unnamed = self.chart is None and not self.feature.name
        return f"{self.feature.title} (no. {self.index + 1})" if unnamed else self.feature.title

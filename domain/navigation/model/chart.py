"""An imported chart as a project stores it: one compressed text that is never compared or copied."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Self

from pydantic import Field, TypeAdapter, ValidationError, field_validator, model_validator

from relibench.domain import packing
from relibench.domain.files import MAX_BYTES
from relibench.domain.model import Model
from relibench.domain.navigation.model.accuracy import Metres
from relibench.domain.navigation.model.features import Feature

MAX_VERTICES = 2_000_000
_USUAL_FIELDS = 7
_DEFAULTS = Feature("rock")[_USUAL_FIELDS:]


@cache
def _rows() -> TypeAdapter[list[tuple[Feature, int]]]:
    return TypeAdapter(list[tuple[Feature, Annotated[int, Field(gt=0)]]])


def _trimmed(feature: Feature) -> tuple[object, ...]:
    """Most features use none of the later fields, which can then be left off."""
    return feature[:_USUAL_FIELDS] if feature[_USUAL_FIELDS:] == _DEFAULTS else feature


def _unpack(packed: str) -> tuple[list[Feature], list[bytes]]:
    head, _, body = packing.unpack(packed, MAX_BYTES).partition(b"\n")
    try:
        rows = _rows().validate_json(head)
    except ValidationError:
        rows = []
    if not rows or sum(size for _, size in rows) != len(body):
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
        rows = zip(map(_trimmed, features), map(len, shapes), strict=True)
        head = json.dumps(list(rows))
        return cls(packed=packing.pack(b"".join([head.encode(), b"\n", *shapes])))

    def unpack(self) -> tuple[list[Feature], list[bytes]]:
        return _unpack(self.packed)


class Acceptance(Model):
    """Why the user will live with an object. Accepting it as an alert does not accept it as a danger."""

    reason: str = Field(pattern=r"\S")
    as_danger: bool = True


class Chart(Model):
    """One S-57 cell or GeoJSON file, in degrees. `scale` is the denominator, if the file gives one.

    `notes` are faults found on import, repeated with every result. `overrides` pairs a feature's
    index with the position error that the user gave it, and `accepted` with the user's acceptance.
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
    accepted: tuple[tuple[int, Acceptance], ...] = ()
    is_partial: bool = False
    """It comes from project format 1, which kept no bridges, farms, restricted areas or position doubts."""
    content: Content

    @model_validator(mode="after")
    def _overrides_exist(self) -> Self:
        if any(not 0 <= index < self.features for index, _ in (*self.overrides, *self.accepted)):
            raise ValueError("a position error or an acceptance is given for a feature that the chart lacks")
        return self

    def with_override(self, index: int, rms_m: float | None) -> Chart:
        others = [pair for pair in self.overrides if pair[0] != index]
        return self.replace(overrides=tuple(sorted(others if rms_m is None else [*others, (index, rms_m)])))

    def with_choices_of(self, old: Chart) -> Chart:
        """Take over what the user set on another edition, for the objects that are still the same.

        A position error needs the same class and shape. An acceptance needs the same facts too.
        """
        if not (old.overrides or old.accepted):
            return self
        (features, shapes), (were, where) = self.content.unpack(), old.content.unpack()
        by_shape = {(one.layer, one.depth_m, shapes[at]): at for at, one in enumerate(features)}
        by_facts = {(one, shapes[at]): at for at, one in enumerate(features)}
        errors = {by_shape.get((were[at].layer, were[at].depth_m, where[at])): m for at, m in old.overrides}
        reasons = {by_facts.get((were[at], where[at])): reason for at, reason in old.accepted}
        return self.replace(
            overrides=tuple(sorted((at, m) for at, m in errors.items() if at is not None)),
            accepted=tuple((at, reason) for at, reason in reasons.items() if at is not None),
        )

"""What the properties of a GeoJSON feature say about it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from relibench.domain.account import Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Columns, Role, Vocabulary, heading_key
from relibench.domain.navigation.formats.hazard_tables import DEPTH, POSITION_ERROR, RADIUS
from relibench.domain.navigation.formats.s57_attributes import ACRONYMS, feature_of
from relibench.domain.navigation.formats.table_files import number_of, text_of
from relibench.domain.navigation.model.features import ZONES, Feature, kind_named
from relibench.domain.navigation.model.object_classes import BY_ACRONYM, BY_CODE, Kind, ObjectClass
from relibench.domain.numbers import ANY
from relibench.domain.tables import Attributes, Record
from relibench.domain.units import LENGTH

_KINDS = ("kind", "layer", "type", "class", "seamark:type")
_DEPTHS = ("depth", "VALSOU", "DRVAL1")
_ROLES: Columns = {
    **{name: [] for name in (*_KINDS, "OBJL", "OBJNAM", "CATZOC", "CATCOV")},
    "kind": ["тип"],
    "name": ["название", "назва"],
    "depth": DEPTH,
    **{name: Role([], LENGTH, "m") for name in ("VALSOU", "DRVAL1", "DRVAL2")},
    "radius": RADIUS,
    "RMS": POSITION_ERROR,
}
_HARMLESS = """id fid gid objectid ogc_fid osm_id @id uuid title label stroke stroke-width stroke-opacity fill
fill-opacity marker-color marker-size marker-symbol color colour opacity style styleUrl styleHash icon
shape_length shape_leng shape_area tessellate extrude visibility RCID PRIM GRUP RVER AGEN FIDN FIDS LNAM
LNAM_REFS FFPT_RIND SORDAT SORIND RECDAT RECIND SCAMIN SCAMAX"""
"""Identifiers, drawing styles and S-57's bookkeeping."""
_OF_A_CLASS = set(ACRONYMS.values()) - _ROLES.keys()
"""The attributes that are read only of a feature that names its S-57 class."""


class Properties:
    """Reads the features of one file, and keeps the account of their properties."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._attributes = ledger, Attributes(_ROLES, ledger, _HARMLESS.split())
        vocabulary = Vocabulary(_ROLES)
        self._heading, self._units_of = cache(vocabulary.read), cache(vocabulary.units_of)
        self._unknown_kinds: dict[str, None] = {}
        self._units: dict[str, set[str]] = {}
        """By role, the units that features state; "" for one that states none."""

    def read(self, properties: Mapping[str, Any], place: str) -> tuple[Feature | None, float | None]:
        """The feature, unless it has no bearing on a route, and the radius that makes a point a circle."""
        given = {
            key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
            for key, value in properties.items()
            if value not in (None, "") and not (isinstance(value, float) and math.isnan(value))
        }
        of_class = {key: given.pop(key) for key in list(given) if heading_key(key).upper() in _OF_A_CLASS}
        record = self._attributes.record(self._one_for_each_role(given), place)
        for role, cell in record.items():
            if cell.unit and cell.text[-1:].isdigit():
                self._units.setdefault(role, set()).add(cell.unit.given.symbol if cell.unit.stated else "")
        if text_of(record, "CATCOV") == "2":
            return None, None
        words = [record[role].text for role in _KINDS if role in record]
        feature, row = _plain_feature(record, words), _object_class(words, record)
        if row is None or row.kind == "sounding":
            for key in of_class:
                self._ledger.leave(key, harmless=heading_key(key) == "colour")
            if words and not any(map(kind_named, words)) and feature.kind == "obstruction":
                self._unknown_kinds[words[0]] = None
            return feature, number_of(record, "radius")
        for key in of_class:
            self._ledger.use(key, heading_key(key).upper())
        attributes = {heading_key(key).upper(): text for key, text in of_class.items()}
        attributes |= {role: text_of(record, role) for role in ("OBJNAM", "CATZOC", "CATCOV")}
        attributes |= {role: str(number_of(record, role, ANY)) for role in ("VALSOU", "DRVAL1", "DRVAL2")}
        attributes["OBJNAM"] = attributes["OBJNAM"] or feature.name
        if (classed := feature_of(row, attributes)) is None or classed.kind == "building":
            return None, None
        depth_m = classed.depth_m if feature.depth_m is None else feature.depth_m
        feature = classed._replace(name=feature.name, depth_m=depth_m, zone=feature.zone, rms_m=feature.rms_m)
        return feature, number_of(record, "radius")

    def close(self) -> None:
        for role, units in self._units.items():
            if "" in units and (others := sorted(units - {"", "m"})):
                text = f"a {role} with no unit was taken as metres, though others are in {listed(others)}"
                self._ledger.note("assumed", f"{self._ledger.source}: {text}.")
        if self._unknown_kinds:
            kinds = listed([*map(quoted, self._unknown_kinds)])
            self._ledger.note(
                "assumed", f"{self._ledger.source}: these kinds were taken as obstructions: {kinds}."
            )

    def _one_for_each_role(self, given: dict[str, str]) -> dict[str, str]:
        """A depth in metres comes before the same one in feet, as a key of `_ROLES` does before a synonym."""
        kept: dict[str, str] = {}
        for key in sorted(
            given, key=lambda key: (self._heading(key).unit != "m", key.casefold() not in _ROLES)
        ):
            heading = self._heading(key)
            if heading.role and heading.sure and kept.setdefault(heading.role, key) != key:
                self._ledger.leave(key)
                del given[key]
        # The unit of a value that is null has nothing to change.
        present = {*kept, *(["depth"] if kept.keys() & set(_DEPTHS) else [])}
        return {
            key: text
            for key, text in given.items()
            if not self._units_of(key) or self._units_of(key) in present
        }


def _plain_feature(record: Record, words: list[str]) -> Feature:
    named = next(filter(None, map(kind_named, words)), None)
    implied: Kind = "depth" if "DRVAL1" in record else "obstruction"
    # Only a full chart has the depth areas that make soundings harmless.
    kind: Kind = "obstruction" if named in ("sounding", "mark") else named or implied
    zone = re.sub(r"\.0$", "", text_of(record, "CATZOC").upper())
    if zone not in (*ZONES, *"123456"):
        raise InputError(f"the CATZOC {quoted(zone)} is none of A1, A2, B, C, D, U or 1 to 6")
    return Feature(
        kind,
        text_of(record, "name") or text_of(record, "OBJNAM"),
        depth_m=next((number_of(record, role, ANY) for role in _DEPTHS if role in record), None),
        deepest_m=number_of(record, "DRVAL2", ANY),
        zone=ZONES.index(zone) if zone in ZONES else int(zone),
        rms_m=number_of(record, "RMS"),
    )


def _object_class(words: list[str], record: Record) -> ObjectClass | None:
    """An acronym counts in capitals only, as some are plain words: "rivers" need not mean RIVERS."""
    rows = [BY_ACRONYM.get(word) for word in words if word.isupper()]
    code = text_of(record, "OBJL")
    rows += [
        BY_CODE.get(int(code)) if code.isdecimal() else None,
        BY_ACRONYM["M_COVR"] if "CATCOV" in record else None,
    ]
    return next(filter(None, rows), None)

"""The user's own hazards as a table, read and written."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import cast, get_args

from pydantic import ValidationError

from relibench.domain.account import Imported, Ledger
from relibench.domain.errors import InputError, listed, quoted
from relibench.domain.headings import Columns, Role
from relibench.domain.navigation.formats.position_columns import DEGREES, ON_EARTH, ON_PLANE, Layout
from relibench.domain.navigation.formats.table_files import (
    number_of,
    on_surface,
    pass_over_numbering,
    read_positions,
    row_error,
    text_of,
)
from relibench.domain.navigation.model.chart import Acceptance
from relibench.domain.navigation.model.features import KIND_TITLES, kind_named
from relibench.domain.navigation.model.passage import (
    MAX_HAZARDS,
    Basis,
    DrawnKind,
    Hazard,
    Passage,
    Position,
    Shape,
)
from relibench.domain.numbers import ANY
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Table, Value
from relibench.domain.sections import TableKind
from relibench.domain.tables import Grid, Limit, Record, Records
from relibench.domain.tables.sheet import ROW_LIMIT
from relibench.domain.units import LENGTH

DEPTH = Role(
    ["least depth", "min depth", "depth min", "sounding", "глубина", "глибина"],
    LENGTH,
    "m",
    qualifiers=("lat", "cd", "chartdatum", "mllw", "least"),
)
RADIUS = Role(["радиус", "радіус"], LENGTH, "m", may_be_miles=True)
POSITION_ERROR = Role(["position error", "hazard RMS", "СКП"], LENGTH, "m")
HAZARDS: Columns = {
    "name": ["hazard", "hazard name", "название", "назва", "наименование", "опасность", "небезпека"],
    "kind": ["type", "тип", "вид"],
    "shape": ["geometry", "форма"],
    "outline": ["outline no", "shape id"],
    "depth": Role([*DEPTH.spellings, "VALSOU"], LENGTH, "m", qualifiers=DEPTH.qualifiers),
    "radius": RADIUS,
    "RMS": POSITION_ERROR,
    "error basis": [],
    "accepted because": [],
    "accepted as danger": [],
}
_POINTS = Limit(MAX_HAZARDS, "listed hazards; import them as GeoJSON")
_SHAPES: dict[str, Shape] = {
    **dict.fromkeys(("", "point", "circle", "точка", "круг", "коло"), "point"),
    **dict.fromkeys(("line", "linestring", "polyline", "линия", "лінія"), "line"),
    **dict.fromkeys(("area", "polygon", "область", "район", "полигон", "полігон"), "area"),
}


def _basis(record: Record, kind: DrawnKind) -> Basis:
    if not (word := text_of(record, "error basis").casefold()):
        return "contour" if kind == "depth" else "exact line" if kind == "limit" else "position"
    if word not in get_args(Basis):
        raise record["error basis"].error(f"{quoted(word)} is none of {', '.join(get_args(Basis))}")
    return cast(Basis, word)


def _acceptance(record: Record) -> Acceptance | None:
    if not (reason := text_of(record, "accepted because")):
        return None
    as_danger = not text_of(record, "accepted as danger") or record["accepted as danger"].flag()
    return Acceptance(reason=reason, as_danger=as_danger)


def _hazard(records: Sequence[Record], points: tuple[Position, ...], plane: bool) -> Hazard:
    first, word = records[0], text_of(records[0], "kind")
    shape, named = _SHAPES[text_of(first, "shape").casefold()], kind_named(word)
    kind = cast(DrawnKind, named) if named in get_args(DrawnKind) else "obstruction"
    for record in records:
        if shape != "point" and number_of(record, "radius"):
            raise record["radius"].error("only a point can have a radius")
        if kind_named(text_of(record, "kind") or word) != named:
            raise record["kind"].error(f"this {shape} began as {quoted(word)}; give each its own name")
    if radius_m := number_of(first, "radius"):
        from relibench.domain.navigation.model.surface import Surface

        shape, points = "area", Surface(plane).circle(points[0], radius_m)
    elif text_of(first, "shape").casefold() in ("circle", "круг", "коло"):
        raise first["shape"].error("a circle needs its radius")
    depths = [depth for record in records if (depth := number_of(record, "depth", ANY)) is not None]
    errors = [rms for record in records if (rms := number_of(record, "RMS")) is not None]
    try:
        return Hazard(
            shape=shape,
            points=points,
            kind=kind,
            name=text_of(first, "name") or ("" if named else word),
            depth_m=min(depths, default=None),
            basis=_basis(first, kind),
            rms_m=max(errors, default=None),
            accepted=_acceptance(first),
        )
    except ValidationError as error:
        raise row_error(error, first) from None


def _outlines(records: Records) -> list[slice]:
    """The rows of each hazard: one for a point, and a run with one name and number for a line or an area."""
    words, names, numbers = (
        records.texts(role) if role in records.headings else [""] * len(records)
        for role in ("shape", "name", "outline")
    )

    def outline(place: int) -> object:
        if (shape := _SHAPES.get(words[place].casefold())) is None:
            raise records[place]["shape"].error(f"{quoted(words[place])} is none of point, line or area")
        return place if shape == "point" else (shape, names[place], numbers[place])

    found = []
    for _, members in groupby(range(len(records)), outline):
        places = list(members)
        found.append(slice(places[0], places[-1] + 1))
        _POINTS.check(len(found), records.rows.sheet.source)
    return found


def _note_unknown_kinds(records: Records, ledger: Ledger) -> None:
    words = dict.fromkeys(records.texts("kind") if "kind" in records.headings else ())
    if unknown := [quoted(word) for word in words if word and kind_named(word) not in get_args(DrawnKind)]:
        ledger.note("assumed", f"{ledger.source}: these kinds were taken as obstructions: {listed(unknown)}.")


def _read(plane: bool, passage: Passage, grid: Grid, progress: Progress) -> Imported[Passage]:
    kind, ledger = HAZARD_KINDS[plane], grid.ledger
    layout = Layout(grid, kind.columns, kind.required)
    pass_over_numbering(layout)
    records = layout.records(ROW_LIMIT if "shape" in layout.roles else _POINTS)
    outlines = _outlines(records)
    positions = read_positions(records, ledger, progress)
    _note_unknown_kinds(records, ledger)
    # Importing a list again does not double it.
    hazards = {one.replace(accepted=None) if one.accepted else one: one for one in passage.hazards}
    for rows in outlines:
        progress.check()
        hazard = _hazard(list(records[rows]), tuple(positions[rows]), plane)
        hazards.setdefault(hazard.replace(accepted=None) if hazard.accepted else hazard, hazard)
    if len(hazards) > MAX_HAZARDS:
        raise InputError(
            f"there are more than the limit of {MAX_HAZARDS:,} {_POINTS.noun}", source=grid.source
        )
    passage = on_surface(passage, plane, grid.source).replace(hazards=tuple(hazards.values()))
    return ledger.imported(passage, f"hazards {grid.source}")


HAZARD_KINDS = (
    TableKind("Hazards", partial(_read, False), {**ON_EARTH, **HAZARDS}, tuple(DEGREES)),
    TableKind("Hazards on an x/y plane", partial(_read, True), {**ON_PLANE, **HAZARDS}, tuple(ON_PLANE)),
)


def hazard_table(passage: Passage) -> Table:
    """The user's own hazards with a row for each of their points, as `HAZARD_KINDS` read them."""
    columns = [
        *map(Column, ("Outline", "Name", "Kind", "Shape")),
        *(
            [Column("x", "m"), Column("y", "m")]
            if passage.plane
            else [Column("Latitude"), Column("Longitude")]
        ),
        Column("Depth", "m"),
        Column("RMS", "m"),
        *map(Column, ("Error basis", "Accepted because", "Accepted as danger")),
    ]
    rows: list[list[Value]] = [
        [
            number,
            one.name,
            KIND_TITLES[one.kind],
            one.shape,
            *(point if passage.plane else point[::-1]),
            one.depth_m,
            one.rms_m,
            one.basis,
            one.accepted.reason if one.accepted else None,
            one.accepted.as_danger if one.accepted else None,
        ]
        for number, one in enumerate(passage.hazards, 1)
        for point in one.points
    ]
    return Table("Own hazards", columns, rows)

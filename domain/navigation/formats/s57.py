"""Reading S-57 cells and their updates."""

from __future__ import annotations

import math
import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import shapely

from relibench.domain.errors import InputError
from relibench.domain.navigation.formats import s57_shapes
from relibench.domain.navigation.formats.chart_building import build_chart
from relibench.domain.navigation.formats.s57_attributes import feature_of, position_quality
from relibench.domain.navigation.formats.s57_files import CATALOGUE, NUMBERED_FILE
from relibench.domain.navigation.formats.s57_records import FEATURE, Key, Record, read_file, updated_records
from relibench.domain.navigation.methods.shapes import mended
from relibench.domain.navigation.model.chart import Chart
from relibench.domain.navigation.model.features import Feature
from relibench.domain.navigation.model.object_classes import BY_CODE, unknown_class
from relibench.domain.progress import Progress

_METRES, _WGS_84 = 1, 2
_HEIGHT_UNITS_M = {None: 1.0, 1: 1.0, 2: 0.3048}
_ACCURACY_UNITS_M = {None: 1.0, 1: 1.0, 4: 0.3048, 5: 185.2}
_METRES_PER_DEGREE = 111_000
_LONGEST_NOTE = 2000

Quality = tuple[int, float | None]


def read_cells(files: Mapping[str, bytes], source: str, progress: Progress) -> tuple[list[Chart], list[str]]:
    """Every cell among the named files, each brought up to date, and notes on what was left out."""
    cells: dict[str, dict[int, bytes]] = {}
    for name, data in files.items():
        match = NUMBERED_FILE.fullmatch(name)
        if match and match[1].upper() != "CATALOG" and not match[1].startswith("._"):
            numbered = cells.setdefault(match[1].upper(), {})
            if numbered.setdefault(int(match[2]), data) != data:
                raise InputError(f"it holds two different files named {match[1]}.{match[2]}", source=source)
    whole = sorted(name for name, numbered in cells.items() if 0 in numbered)
    if not whole:
        for name, numbered in cells.items():
            read_file(numbered[max(numbered)], f"{name}.{max(numbered):03d}")  # it may have more to say
        cause = "updates need their base cell (.000) beside them" if cells else "it holds no S-57 cell (.000)"
        raise InputError(cause, source=source)
    # Only the catalogue of an exchange set can show that its last updates are missing.
    catalogue = b" ".join(data.upper() for name, data in files.items() if name.upper().endswith(CATALOGUE))
    texts = {
        PureWindowsPath(name).name.upper(): _note_text(data)
        for name, data in files.items()
        if name.upper().endswith(".TXT")
    }
    charts = []
    for at, name in enumerate(whole):
        listed = re.findall(re.escape(name.encode(errors="replace")) + rb"\.(\d{3})", catalogue)
        latest, part = (
            max([*cells[name], *map(int, listed)]),
            progress.part(at / len(whole), (at + 1) / len(whole)),
        )
        charts.append(_read_cell(name, cells[name], latest, texts, part))
    return charts, [
        f"The updates of {name} have no base cell and were left out." for name in cells if name not in whole
    ]


def _note_text(data: bytes) -> str:
    text = " ".join(data[: 4 * _LONGEST_NOTE].decode("latin-1").split())
    return text if len(text) <= _LONGEST_NOTE else f"{text[:_LONGEST_NOTE]}…"


def _number(value: object) -> int | None:
    return int(value) if isinstance(value, int | float) and math.isfinite(value) else None


def _read_cell(
    name: str, numbered: Mapping[int, bytes], latest: int, texts: Mapping[str, str], progress: Progress
) -> Chart:
    source = f"{name}.000"
    progress.report(0, f"Reading {name}…")
    files = {number: read_file(numbered[number], f"{name}.{number:03d}") for number in sorted(numbered)}
    if missing := files[0].missing:
        raise InputError(f"the cell is cut short: {missing:,} of its records are missing", source=source)
    foreign = [number for number, file in files.items() if file.edition != files[0].edition]
    # GDAL sees only checked copies under our own names, wherever the files came from.
    with (
        tempfile.TemporaryDirectory() as folder,
        s57_shapes.own_settings(),
        warnings.catch_warnings(record=True) as complaints,
    ):
        warnings.simplefilter("always", RuntimeWarning)
        # GDAL's reading of the attributes is not used.
        warnings.filterwarnings("ignore", "Illegal feature attribute id|Attributes .* ignored")
        path = Path(folder) / "CELL.000"
        path.write_bytes(numbered[0])
        try:
            base = s57_shapes.cell_facts(path)
            units_m = _units_m(base, source)
            # A re-issued cell already holds its first updates, but GDAL always starts looking at .001.
            included = int(base["DSID_UPDN"] or 0)
            for number in (number for number in numbered if number > included and number not in foreign):
                path.with_suffix(f".{number - included:03d}").write_bytes(numbered[number])
            facts = s57_shapes.cell_facts(path)
            applied = int(facts["DSID_UPDN"] or 0)
            used = [number for number in files if number == 0 or included < number <= applied]
            records = updated_records(files[number] for number in used)
            features, shapes, lost = _features(path, records, progress)
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
            what = "the cell or one of its updates" if len(numbered) > 1 else "the cell"
            cause = str(error).replace(str(path), source).split(";")[0]
            raise InputError(f"{what} is damaged ({cause})", source=source) from None
    lost += len(files[0].changes) - len({key for key, _, _ in files[0].changes})
    notes = [f"{name} may lack hazards: update {at:03d} is cut short." for at in used if files[at].missing]
    if _number(base.get("DSPM_HDAT")) not in (None, _WGS_84):
        notes.append(f"{name} is not on WGS 84; its positions may be hundreds of metres out.")
    if applied + 1 in foreign:
        notes.append(f"{name} may be out of date: update {applied + 1:03d} is for another edition.")
    elif applied < latest:
        fault = "could not be applied" if applied + 1 in numbered else "is missing"
        notes.append(
            f"{name} is out of date: update {applied + 1:03d} {fault}, "
            f"so it stops short of update {latest:03d}."
        )
    faults = [
        str(one.message) for one in complaints if one.category is RuntimeWarning and "pyogrio" in one.filename
    ]
    if lost or faults:
        detail = f"{lost} feature(s) have no readable shape" if lost else " ".join(faults[0].split())[:160]
        notes.append(f"{name} is damaged and may lack hazards: {detail.replace(folder, '')}.")
    if not any(feature.kind == "coverage" for feature in features):
        notes.append(f"{name} does not say which water it covers.")
    scale = _number(facts.get("DSPM_CSCL")) or 0
    edition = f"edition {facts['DSID_EDTN']}, update {applied}, issued {facts['DSID_ISDT']}"
    features = [_completed(feature, *units_m, texts) for feature in features]
    return build_chart(name, features, shapes, notes, scale=scale if scale > 0 else None, edition=edition)


def _units_m(facts: Mapping[str, Any], source: str) -> tuple[float, float]:
    """The metres in the cell's unit of height, and in its unit of position accuracy."""
    height, accuracy = _number(facts.get("DSPM_HUNI")) or None, _number(facts.get("DSPM_PUNI")) or None
    for what, known in (
        ("depths", _number(facts.get("DSPM_DUNI")) in (None, _METRES)),
        ("heights", height in _HEIGHT_UNITS_M),
        ("position accuracies", accuracy in _ACCURACY_UNITS_M),
    ):
        if not known:
            raise InputError(f"its {what} are not in metres, as those of an ENC must be", source=source)
    return _HEIGHT_UNITS_M[height], _ACCURACY_UNITS_M[accuracy]


def _completed(feature: Feature, height_m: float, accuracy_m: float, texts: Mapping[str, str]) -> Feature:
    """In metres, and with the words of the text file that it refers to."""
    if feature.kind == "overhead":
        feature = feature._replace(
            clearance_m=feature.clearance_m and feature.clearance_m * height_m,
            width_m=feature.width_m and feature.width_m * height_m,
        )
    if feature.accuracy_m:
        feature = feature._replace(accuracy_m=feature.accuracy_m * accuracy_m)
    if (named := re.search(r"See (\S+)\.$", feature.text)) and named[1].upper() in texts:
        feature = feature._replace(text=feature.text[: named.start()] + texts[named[1].upper()])
    return feature


def _worst(qualities: Iterable[Quality]) -> Quality:
    doubts, accuracies = zip((0, None), *qualities, strict=True)
    return max(doubts), max(filter(None, accuracies), default=None)


def _features(
    path: Path, records: Mapping[Key, Record], progress: Progress
) -> tuple[list[Feature], Any, int]:
    """The features with their shapes, and how many that matter have lost theirs."""
    shaped, found, lost = s57_shapes.feature_shapes(path, progress), list[tuple[Feature, Any]](), 0
    qualities, edges = _position_qualities(path, records)
    doubted = set[Key]()
    for (name, number), record in records.items():
        if name != FEATURE or not record.has_shape:
            continue
        shape, layer, made_of = shaped.get(number, (None, "", []))
        # GDAL knows the names of some classes that the table lacks.
        row = BY_CODE.get(record.code) or unknown_class(
            f"class {record.code}" if layer in ("", "Generic") else layer
        )
        if (feature := feature_of(row, record.attributes)) is None:
            continue
        if shape is None:
            lost += row.kind not in ("place", "building", "fairway")
            continue
        if feature.kind == "place":
            found.append(_label(feature, shape))
            continue
        own = {qualities.get(key, (0, None)) for key in made_of}
        if len(own) > 1 and shapely.get_dimensions(shape) > 0:  # only some of its outline is in doubt
            doubted.update(edges.keys() & made_of)
        elif feature.kind != "quality":
            doubt, accuracy_m = _worst([*own, (feature.doubt, feature.accuracy_m)])
            feature = feature._replace(doubt=doubt, accuracy_m=accuracy_m)
        if feature.kind == "sounding":
            points = shapely.get_coordinates(shape, include_z=True)
            found += [
                (feature._replace(depth_m=depth if math.isfinite(depth) else None), point)
                for depth, point in zip(points[:, 2].tolist(), shapely.points(points[:, :2]), strict=True)
            ]
        else:
            found.append((feature, shape))
    found += [
        (Feature("doubt", doubt=qualities[key][0], accuracy_m=qualities[key][1]), edges[key])
        for key in sorted(doubted)
    ]
    return *_without_buildings_ashore(found), lost


def _position_qualities(
    path: Path, records: Mapping[Key, Record]
) -> tuple[dict[Key, Quality], dict[Key, Any]]:
    """Of the nodes and edges that state one, and those edges' lines. A doubted end puts its edge in doubt."""
    stated = {
        key: position_quality(record.attributes)
        for key, record in records.items()
        if key[0] != FEATURE and record.attributes
    }
    stated = {key: quality for key, quality in stated.items() if any(quality)}
    edges = s57_shapes.edge_shapes(path, set(stated)) if stated else {}
    for key, (_, ends) in edges.items():
        doubt, accuracy_m = stated.get(key, (0, None))
        stated[key] = max(doubt, *(stated.get(end, (0, None))[0] for end in ends)), accuracy_m
    return stated, {key: line for key, (line, _) in edges.items()}


def _label(place: Feature, shape: Any) -> tuple[Feature, Any]:
    """A place needs only a point for its name, and its size to say at which zoom to show it."""
    size_m = round(math.sqrt(shape.area) * _METRES_PER_DEGREE)
    return Feature("place", place.name, place.layer, width_m=size_m), shapely.point_on_surface(shape)


def _without_buildings_ashore(found: list[tuple[Feature, Any]]) -> tuple[list[Feature], Any]:
    """Land detail is harmless where something that is checked carries it; a turbine alone at sea is not."""
    shapes = np.empty(len(found), object)
    shapes[:] = [shape for _, shape in found]
    kinds = np.array([feature.kind for feature, _ in found], str)
    buildings, kept = np.flatnonzero(kinds == "building"), np.ones(len(found), bool)
    bases = mended(shapes[np.isin(kinds, ("land", "structure", "overhead", "mark"))])[0]
    kept[buildings[shapely.STRtree(shapes[buildings]).query(bases, "intersects")[1]]] = False
    return [feature for (feature, _), keep in zip(found, kept, strict=True) if keep], shapes[kept]

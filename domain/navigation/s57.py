"""Reading S-57 cells and their updates, through GDAL."""

from __future__ import annotations

import math
import re
import struct
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

from relibench.domain.errors import InputError
from relibench.domain.files import read_bytes
from relibench.domain.navigation.chart import LAYER_KINDS, Chart, Feature
from relibench.domain.navigation.shapes import build_chart
from relibench.domain.progress import Progress

_FILE = re.compile(r"(?:.*[/\\])?([^/\\]+)\.(\d{3})")
_NO_COVERAGE = 2
_METRES, _WGS_84 = 1, 2


def cell_files(path: Path) -> dict[str, bytes]:
    """A cell's file and the updates beside it."""
    files = {path.name: read_bytes(path)}
    for other in path.parent.iterdir():
        if (
            other.stem.upper() == path.stem.upper()
            and other.name != path.name
            and _FILE.fullmatch(other.name)
        ) or other.name.upper() == "CATALOG.031":
            files[other.name] = read_bytes(other)
    return files


def read_cells(files: Mapping[str, bytes], source: str, progress: Progress) -> tuple[list[Chart], list[str]]:
    """Every cell among the named files, each brought up to date, and notes on what was left out."""
    cells: dict[str, dict[int, bytes]] = {}
    for name, data in files.items():
        match = _FILE.fullmatch(name)
        if match and match[1].upper() != "CATALOG" and not match[1].startswith("._"):
            numbered = cells.setdefault(match[1].upper(), {})
            if numbered.setdefault(int(match[2]), data) != data:
                raise InputError(f"it holds two different files named {match[1]}.{match[2]}", source=source)
    whole = sorted(name for name, numbered in cells.items() if 0 in numbered)
    if not whole:
        cause = "updates need their base cell (.000) beside them" if cells else "it holds no S-57 cell (.000)"
        raise InputError(cause, source=source)
    # Only the catalogue of an exchange set can show that its last updates are missing.
    catalogue = b" ".join(
        data.upper() for name, data in files.items() if name.upper().endswith("CATALOG.031")
    )
    charts = []
    for at, name in enumerate(whole):
        listed = re.findall(re.escape(name.encode(errors="replace")) + rb"\.(\d{3})", catalogue)
        latest = max([*cells[name], *map(int, listed)])
        charts.append(
            _read_cell(name, cells[name], latest, progress.part(at / len(whole), (at + 1) / len(whole)))
        )
    return charts, [
        f"The updates of {name} have no base cell and were left out." for name in cells if name not in whole
    ]


def _missing_records(data: bytes, source: str) -> int:
    """How many declared records are absent. GDAL reads a file that is cut short without complaint."""
    if not re.match(rb"\d{5}.L", data) or b"DSID" not in data[:4096]:
        raise InputError("this is not an S-57 cell (encrypted S-63 cells cannot be read)", source=source)
    start, found, declared = 0, 0, None
    while start < len(data) and data[start : start + 24].strip(b"\0\x1a\r\n ^"):
        try:
            fields, length = _fields(data, start)
            if start and b"DSSI" in fields:
                declared = sum(struct.unpack_from("<8I", data, fields[b"DSSI"] + 3))
        except (ValueError, struct.error):
            length = 0
        if length < 24 or start + length > len(data):
            raise InputError("the cell is cut short or damaged", source=source, place=f"byte {start}")
        found += start > 0 and (b"FRID" in fields or b"VRID" in fields)
        start += length
    if declared is None:
        raise InputError("the cell is cut short or damaged", source=source, place=f"byte {start}")
    return max(declared - found, 0)


def _fields(data: bytes, start: int) -> tuple[dict[bytes, int], int]:
    """Where each field of an ISO 8211 record starts in the file, and the record's length."""
    leader = data[start : start + 24]
    base, size, place = int(leader[12:17]), int(leader[20:21]), int(leader[21:22])
    fields, end = {}, 0
    for at in range(start + 24, start + base - 1, 4 + size + place):
        entry = data[at : at + 4 + size + place]
        fields[entry[:4]] = start + base + int(entry[4 + size :])
        end = base + int(entry[4 + size :]) + int(entry[4 : 4 + size])
    return fields, int(leader[:5]) or end  # a record over 99,999 bytes gives no length


def _edition(data: bytes) -> bytes:
    """From a file whose records have been walked. An update of edition 0 cancels its cell."""
    start = _fields(data, _fields(data, 0)[1])[0].get(b"DSID", 0) + 7
    return [*data[start : start + 100].split(b"\x1f"), b""][1].strip()


def _layer(path: Path, name: str, **options: str) -> tuple[Any, list[dict[str, Any]]]:
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=name, **options)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return shapes, [dict(zip(meta["fields"], row, strict=True)) for row in rows]


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def _read_cell(name: str, numbered: Mapping[int, bytes], latest: int, progress: Progress) -> Chart:
    source = f"{name}.000"
    progress.report(0, f"Reading {name}…")
    missing = {number: _missing_records(data, f"{name}.{number:03d}") for number, data in numbered.items()}
    if missing[0]:
        raise InputError(f"the cell is cut short: {missing[0]:,} of its records are missing", source=source)
    foreign = [number for number in sorted(numbered) if _edition(numbered[number]) != _edition(numbered[0])]
    if any(_edition(numbered[number]) == b"0" for number in foreign):
        raise InputError("an update cancels this cell; it must no longer be used", source=source)
    # GDAL sees only checked copies under our own names, wherever the files came from.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always", RuntimeWarning)
        path = Path(folder) / "CELL.000"
        path.write_bytes(numbered[0])
        try:
            base = _layer(path, "DSID")[1][0]
            if _number(base.get("DSPM_DUNI")) not in (None, _METRES):
                raise InputError("its depths are not in metres, as those of an ENC must be", source=source)
            # A re-issued cell already holds its first updates, but GDAL always starts looking at .001.
            included = int(base["DSID_UPDN"] or 0)
            for number in (number for number in numbered if number > included and number not in foreign):
                path.with_suffix(f".{number - included:03d}").write_bytes(numbered[number])
            facts = _layer(path, "DSID")[1][0]
            applied = int(facts["DSID_UPDN"] or 0)
            features, shapes, lost = _features(path, progress)
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
            what = "the cell or one of its updates" if len(numbered) > 1 else "the cell"
            cause = str(error).replace(str(path), source).split(";")[0]
            raise InputError(f"{what} is damaged ({cause})", source=source) from None
    notes = [
        f"{name} may lack hazards: update {number:03d} is cut short."
        for number in sorted(missing)
        if missing[number] and included < number <= applied
    ]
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
    scale = int(_number(facts.get("DSPM_CSCL")) or 0)
    edition = f"edition {facts['DSID_EDTN']}, update {applied}, issued {facts['DSID_ISDT']}"
    return build_chart(name, features, shapes, notes, scale=scale if scale > 0 else None, edition=edition)


def _features(path: Path, progress: Progress) -> tuple[list[Feature], Any, int]:
    present = {row[0] for row in pyogrio.list_layers(path)}
    features: list[Feature] = []
    shapes: list[Any] = []
    lost = 0
    for at, (layer, kind) in enumerate(LAYER_KINDS.items()):
        progress.report(at / len(LAYER_KINDS))
        if layer not in present:
            continue
        packed, rows = _layer(path, layer)
        for shape, row in zip(shapely.from_wkb(packed, on_invalid="fix"), rows, strict=True):
            if shape is None or shape.is_empty:
                lost += kind not in ("mark", "sounding")
            elif kind == "sounding":
                points = shapely.get_coordinates(shape, include_z=True)
                features += [Feature(kind, "", layer, _number(depth)) for depth in points[:, 2].tolist()]
                shapes += list(shapely.points(points[:, :2]))
            elif row.get("CATCOV") != _NO_COVERAGE:
                banded, zone = kind in ("depth", "dredged"), int(_number(row.get("CATZOC")) or 0)
                depth = None if kind == "quality" else _number(row.get("DRVAL1" if banded else "VALSOU"))
                deepest = _number(row.get("DRVAL2")) if banded else None
                features.append(
                    Feature(kind, row.get("OBJNAM") or "", layer, depth, deepest, zone if 0 < zone < 7 else 0)
                )
                shapes.append(shape)
    return features, np.array(shapes, object), lost

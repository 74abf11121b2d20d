"""Writes a small made-up S-57 cell and its updates, as ISO 8211 records."""

import csv
import struct
from itertools import pairwise
from pathlib import Path

import pyogrio

_UNIT, _END = b"\x1f", b"\x1e"
_FIELDS = {
    "0001": ("0500", "", "(b12)"),
    "DSID": (
        "1600",
        "RCNM!RCID!EXPP!INTU!DSNM!EDTN!UPDN!UADT!ISDT!STED!PRSP!PSDN!PRED!PROF!AGEN!COMT",
        "(b11,b14,2b11,3A,2A(8),R(4),b11,2A,b11,b12,A)",
    ),
    "DSSI": ("1600", "DSTR!AALL!NALL!NOMR!NOCR!NOGR!NOLR!NOIN!NOCN!NOED!NOFA", "(3b11,8b14)"),
    "DSPM": (
        "1600",
        "RCNM!RCID!HDAT!VDAT!SDAT!CSCL!DUNI!HUNI!PUNI!COUN!COMF!SOMF!COMT",
        "(b11,b14,3b11,b14,4b11,2b14,A)",
    ),
    "VRID": ("1600", "RCNM!RCID!RVER!RUIN", "(b11,b14,b12,b11)"),
    "VRPT": ("2600", "*NAME!ORNT!USAG!TOPI!MASK", "(B(40),4b11)"),
    "ATTV": ("2600", "*ATTL!ATVL", "(b12,A)"),
    "SG2D": ("2500", "*YCOO!XCOO", "(2b24)"),
    "SG3D": ("2500", "*YCOO!XCOO!VE3D", "(3b24)"),
    "FRID": ("1600", "RCNM!RCID!PRIM!GRUP!OBJL!RVER!RUIN", "(b11,b14,2b11,2b12,b11)"),
    "FOID": ("1600", "AGEN!FIDN!FIDS", "(b12,b14,b12)"),
    "ATTF": ("2600", "*ATTL!ATVL", "(b12,A)"),
    "FSPT": ("2600", "*NAME!ORNT!USAG!MASK", "(B(40),3b11)"),
}


def catalogue(name):
    """Codes by acronym, from GDAL's copy of the S-57 catalogue."""
    with (Path(pyogrio.get_gdal_data_path()) / name).open(encoding="latin-1") as table:
        return {row[2]: int(row[0]) for row in list(csv.reader(table))[1:] if len(row) > 2 and row[2]}


_OBJECTS = catalogue("s57objectclasses.csv") | {"uwtroc": 17033, "slcons": 17032, "pipohd": 17024}
_ATTRIBUTES = catalogue("s57attributes.csv") | {"hunits": 17103}
_LINES = ("SLCONS", "CBLOHD", "PIPOHD", "FERYRT", "PIPSOL")
_ISOLATED, _CONNECTED, _EDGE = 110, 120, 130


def _record(fields, descriptive=False):
    directory, body = b"", b""
    for tag, content in fields:
        directory += f"{tag}{len(content) + 1:04d}{len(body):04d}".encode()
        body += content + _END
    base = 24 + len(directory) + 1
    leader = "{:05d}3LE1 09{:05d} ! 4404" if descriptive else "{:05d} D     {:05d}   4404"
    return leader.format(base + len(body), base).encode() + directory + _END + body


def _description():
    fields = [("0000", b"0000;&   " + _UNIT + b"0001DSID")]
    for tag, (controls, names, formats) in _FIELDS.items():
        fields.append((tag, _UNIT.join(part.encode() for part in (f"{controls};&   {tag}", names, formats))))
    return _record(fields, descriptive=True)


def _coordinates(points):
    return b"".join(
        struct.pack(
            f"<{len(point)}i",
            round(point[1] * 1e7),
            round(point[0] * 1e7),
            *(round(z * 10) for z in point[2:]),
        )
        for point in points
    )


def _values(attributes):
    return b"".join(
        struct.pack("<H", _ATTRIBUTES[key]) + str(value).encode("latin-1") + _UNIT
        for key, value in attributes.items()
        if key not in ("spatial", "split")
    )


def node_update(name, number, attributes):
    """Update 1, which changes the attributes of the base cell's isolated node of this number."""
    change = [("VRID", struct.pack("<BIHB", _ISOLATED, number, 2, 3)), ("ATTV", _values(attributes))]
    return cell(name, [], update=1) + _record([("0001", struct.pack("<H", 2)), *change])


def cell(name, features, *, update=0, edition=1, scale=20_000, base=None, depth_unit=1):
    """A base cell, or an update that inserts features. Each is (layer, points, attributes), in degrees.

    One point is a point, and more are an area; but some classes are lines, and SOUNDG has depths. A layer
    may be a code. The attributes under "spatial" go on the node or edge, and with "split" (a vertex), on the
    first of two edges.
    """
    vectors, described, base = [], [], update == 0 if base is None else base

    def vector(kind, *fields):
        number = 1000 * update + len(vectors) + 1
        vectors.append([("VRID", struct.pack("<BIHB", kind, number, 1, 1)), *fields])
        return struct.pack("<BI", kind, number)

    for number, (layer, points, attributes) in enumerate(features, 1000 * update + 1):
        primitive = 1 if len(points) == 1 or layer == "SOUNDG" else 2 if layer in _LINES else 3
        spatial = [("ATTV", _values(attributes["spatial"]))] if "spatial" in attributes else []
        if primitive == 1:
            position = ("SG3D" if layer == "SOUNDG" else "SG2D", _coordinates(points))
            pointers = [vector(_ISOLATED, *spatial, position)]
        else:
            line = [*points, points[0]] if primitive == 3 else points
            cuts = [0, attributes["split"], len(line) - 1] if "split" in attributes else [0, len(line) - 1]
            nodes = {line[at]: None for at in cuts}
            nodes = {point: vector(_CONNECTED, ("SG2D", _coordinates([point]))) for point in nodes}
            pointers = []
            for first, last in pairwise(cuts):
                ends = (
                    nodes[line[first]]
                    + bytes([255, 255, 1, 255])
                    + nodes[line[last]]
                    + bytes([255, 255, 2, 255])
                )
                between = [("SG2D", _coordinates(line[first + 1 : last]))] if last > first + 1 else []
                pointers.append(vector(_EDGE, *([] if first else spatial), ("VRPT", ends), *between))
        values = _values(attributes)
        described.append(
            [
                (
                    "FRID",
                    struct.pack("<BIBBHHB", 100, number, primitive, 2, _OBJECTS.get(layer, layer), 1, 1),
                ),
                ("FOID", struct.pack("<HIH", 1, number, 1)),
                *([("ATTF", values)] if values else []),
                ("FSPT", b"".join(pointer + bytes([1, 1, 255]) for pointer in pointers)),
            ]
        )
    identity = struct.pack("<BIBB", 10, 1, 1 if base else 2, 5)
    identity += f"{name}.{update:03d}\x1f{edition}\x1f{update}\x1f200001012000010103.1".encode()
    identity += b"\x01\x1f2.0\x1f" + struct.pack("<BH", 1 if base else 2, 1) + b"Made up\x1f"
    counts = struct.pack("<3B8I", 2, 1, 1, 0, 0, len(described), 0, len(vectors), 0, 0, 0)
    parameters = struct.pack("<BI3BI4B2I", 20, 1, 2, 16, 12, scale, depth_unit, 1, 1, 1, 10**7, 10) + _UNIT
    records = [
        [("DSID", identity), ("DSSI", counts)],
        *([[("DSPM", parameters)]] * base),
        *vectors,
        *described,
    ]
    return _description() + b"".join(
        _record([("0001", struct.pack("<H", number)), *fields]) for number, fields in enumerate(records, 1)
    )


def box(west, south, east, north):
    return [(west, south), (west, north), (east, north), (east, south)]


HARBOUR = [
    ("M_COVR", box(10.0, 50.0, 10.1, 50.05), {"CATCOV": 1}),
    ("M_COVR", box(10.1, 50.0, 10.2, 50.05), {"CATCOV": 2}),
    ("M_QUAL", box(10.0, 50.0, 10.06, 50.05), {"CATZOC": 3}),
    ("M_QUAL", box(10.06, 50.0, 10.1, 50.05), {"CATZOC": 2}),
    ("DEPARE", box(10.0, 50.0, 10.1, 50.035), {"DRVAL1": 5.4, "DRVAL2": 20}),
    ("DEPARE", box(10.0, 50.035, 10.1, 50.04), {"DRVAL1": 0, "DRVAL2": 5.4}),
    ("LNDARE", box(10.0, 50.04, 10.1, 50.05), {}),
    ("SLCONS", [(10.01, 50.04), (10.01, 50.036), (10.012, 50.034)], {}),
    ("WRECKS", [(10.03, 50.022)], {"OBJNAM": "Mouette", "VALSOU": 3.2}),
    ("WRECKS", [(10.04, 50.02)], {"VALSOU": 12}),
    ("UWTROC", [(10.08, 50.017)], {}),
    ("SOUNDG", [(10.02, 50.01, 14.5), (10.05, 50.03, 6.1)], {}),
]
NEW_WRECK = [("WRECKS", [(10.05, 50.0201)], {"OBJNAM": "Sterne", "VALSOU": 1})]
NEW_PILE = [("PILPNT", [(10.02, 50.005)], {})]


def write_harbour(folder, updates=()):
    """The made-up harbour, with whichever of its updates 1 (a pile) and 2 (a wreck) are named."""
    for number in (0, *updates):
        content = cell("XX5TEST1", (HARBOUR, NEW_PILE, NEW_WRECK)[number], update=number)
        (folder / f"XX5TEST1.{number:03d}").write_bytes(content)
    return folder / "XX5TEST1.000"


SEA = [
    ("M_COVR", box(10.0, 50.0, 10.1, 50.05), {"CATCOV": 1}),
    ("DEPARE", box(10.0, 50.0, 10.1, 50.05), {"DRVAL1": 20, "DRVAL2": 50}),
]
TRACK = [(10.03, 50.02), (10.07, 50.02)]
ON_TRACK, ACROSS_TRACK = [(10.05, 50.02)], box(10.0499, 50.01, 10.0501, 50.03)


def write_sea(folder, *features, name="XX5SEA01", sea=SEA, **facts):
    """Made-up deep water, which `TRACK` crosses from west to east, with these objects in it."""
    path = folder / f"{name}.000"
    path.write_bytes(cell(name, [*sea, *features], **facts))
    return path

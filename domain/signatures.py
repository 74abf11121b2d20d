"""Telling what kind of file a user has given, so that a refusal can name it."""

from __future__ import annotations

import re
from collections.abc import Collection

from relibench.domain.errors import InputError

_START = 4096
_BINARY = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"II*\0": "a TIFF picture",
    b"MM\0*": "a TIFF picture",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file (.xls, .doc or .vsd)",
    b"SQLite format 3": "an SQLite database or GeoPackage",
    b"\0\0\x27\x0a": "an ESRI shapefile",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"PAR1\x15": "a Parquet file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"\x93NUMPY": "a NumPy array",
    b"MATLAB 5": "a MATLAB MAT-file",
    b"$FL2": "an SPSS data file",
    b"{\\rtf": "an RTF document",
}
_ARCHIVES = {
    b"opendocument.spreadsheet": "an OpenDocument spreadsheet (ODS)",
    b"xl/workbook.bin": "a binary Excel workbook (XLSB)",
    b"xl/workbook.xml": "an Excel workbook",
    b"word/document.xml": "a Word document",
    b"visio/document.xml": "a Visio drawing",
    b"Index/Document.iwa": "an Apple Numbers file",
    b".kml": "a KMZ file",
    b".shp": "a zipped ESRI shapefile",
}
_TEXTS = {
    r"\A\d{5}\dLE1": "an S-57 or S-100 chart cell",
    r"(?m)^!? ?BSB/": "a BSB raster chart",
    r'\A\{\s*"format":\s*"relibench"': "a Relibench project",
    r"(?i)\A(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b": "an HTML page",
    r"\A<(?s:.*)schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML workbook",
    r"\A<(?s:.*)\bmx(file|GraphModel)\b": "a draw.io diagram",
    **{
        rf"(?i)\A(?=<)(?s:.*)<(\w+:)?{tag}[\s>]": name
        for tag, name in (
            ("graphml", "a GraphML graph"),
            ("gexf", "a GEXF graph"),
            ("gpx", "a GPX file"),
            ("kml", "a KML file"),
            ("osm", "an OpenStreetMap file"),
            ("svg", "an SVG drawing"),
            ("opsa-mef", "an Open-PSA fault tree"),
        )
    },
    r"\A<[?!]?[A-Za-z][\w:-]*(\s[^>]*)?>(?s:.*)</|\A<\?xml": "an XML file",
    r'\A\{(?s:.*)"type":\s*"(Feature|FeatureCollection)"': "a GeoJSON file",
    r'\A(\{\s*"[^"\n]*"\s*:|\[\s*[{\[])': "a JSON file",
    r"(?m)^\s*graph\s*\[": "a GML graph",
    r"(?im)^\s*(strict\s+)?(di)?graph\s*[\w\"]*\s*\{": "a Graphviz DOT graph",
    r"(?im)^\*vertices\s+\d": "a Pajek network",
    r"(?m)^\?SNDlib native": "an SNDlib network",
    r"\A%%MatrixMarket": "a Matrix Market file",
    r"(?m)^\[(JUNCTIONS|PIPES)\]|\A\[TITLE\]": "an EPANET network",
    r"(?m)^function\s+mpc\s*=": "a MATPOWER case",
    r"(?m)^\$G[A-Z](GGA|GNS|RMC|GLL),": "an NMEA log",
    r"(?m)^!AIVD[MO],": "a log of raw AIS messages",
    r"(?m)^Goal:\s*\n\s+\w+:": "a YAML model of R's ahp package",
    r"(?m)^[\w-]+:[ \t]*\n +(- |[\w-]+:)": "a YAML file",
}


def kind_of_file(data: bytes) -> str:
    """Such as "a PDF document"; or "" for plain text and for what is not known."""
    if data.startswith(b"PK"):
        ends = data[:_START] + data[-64 * _START :]
        found = next((name for mark, name in _ARCHIVES.items() if mark in ends), "a ZIP archive")
        if data[2:4] in (b"\x03\x04", b"\x05\x06"):
            return found
    if found := next((name for mark, name in _BINARY.items() if data.startswith(mark)), ""):
        return found
    text = data[:_START].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    text = text.replace("\r\n", "\n")
    return next((name for pattern, name in _TEXTS.items() if re.search(pattern, text)), "")


def refuse_other_kinds(data: bytes, source: str, wanted: str, *, but: Collection[str] = ()) -> None:
    """Raise `InputError` if the file is of a known kind whose name has none of the words in `but`."""
    if (kind := kind_of_file(data)) and not any(word in kind for word in but):
        raise InputError(f"this is {kind}, not {wanted}", source=source)

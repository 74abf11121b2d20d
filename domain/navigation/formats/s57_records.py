"""The ISO 8211 records of an S-57 file: what it is, whether it is whole, and its objects' attributes.

GDAL builds the shapes, but cannot be relied on for these. It reads a file that is cut short without
complaint, and drops the attributes that its own catalogue does not expect: most of Inland ENC's, and the
position quality that an update changes.
"""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from relibench.domain.errors import InputError
from relibench.domain.navigation.formats.s57_attributes import ACRONYMS

FEATURE = 100
"""The record name (RCNM) of a feature; nodes and edges have others."""
_DELETE, _MODIFY = 2, 3
_NO_SHAPE = 255
_UCS_2 = 2
_REMOVED = "\x7f"
_NARROW = re.compile(rb"(..)([^\x1f]*)\x1f", re.DOTALL)
_WIDE = re.compile(rb"(..)((?:..)*?)\x1f\0", re.DOTALL)

Key = tuple[int, int]
"""A record's name and number."""


@dataclass
class Record:
    """A feature with its class `code`, or a node or edge."""

    code: int = 0
    has_shape: bool = True
    attributes: dict[str, str] = field(default_factory=dict)


class CellFile(NamedTuple):
    """A base cell or an update. Each change is a record's key, its update instruction and its content."""

    data: bytes
    edition: str
    missing: int
    """How many of the records that it declares are absent."""
    changes: list[tuple[Key, int, Record]]


def read_file(data: bytes, source: str) -> CellFile:
    """Refuses by name whatever is no S-57 file, is damaged, or cancels its cell."""
    _refuse_other_formats(data, source)
    start, declared, edition, wide, changes = 0, None, "", False, []
    while start < len(data) and data[start : start + 24].strip(b"\0\x1a\r\n ^"):
        try:
            fields, length = _fields(data, start)
            if start and b"DSID" in fields:
                edition = fields[b"DSID"][7:].split(b"\x1f")[1].strip().decode("latin-1")
            if start and b"DSSI" in fields:
                wide = fields[b"DSSI"][2] == _UCS_2
                declared = sum(struct.unpack_from("<8I", fields[b"DSSI"], 3))
            if start and (b"FRID" in fields or b"VRID" in fields):
                changes.append(_change(fields, wide))
        except (ValueError, IndexError, struct.error):
            length = 0
        if length < 24 or start + length > len(data):
            declared = None
            break
        if edition == "0":
            raise InputError("this file cancels the cell, which must no longer be used", source=source)
        start += length
    if declared is None:
        raise InputError("the cell is cut short or damaged", source=source, place=f"byte {start}")
    return CellFile(data, edition, max(declared - len(changes), 0), changes)


def updated_records(files: Iterable[CellFile]) -> dict[Key, Record]:
    """The records of a base cell, after the updates that follow it."""
    records: dict[Key, Record] = {}
    for file in files:
        for key, instruction, record in file.changes:
            if instruction == _DELETE:
                records.pop(key, None)
            elif instruction != _MODIFY:
                records[key] = record
            elif key in records:
                merged = records[key].attributes | record.attributes
                records[key].attributes = {name: text for name, text in merged.items() if text != _REMOVED}
    return records


def _refuse_other_formats(data: bytes, source: str) -> None:
    head = data[:8192]
    if re.match(rb"\d{5}.L", head) and b"DSID" in head:
        if b"!ENSP!" not in head:  # a subfield that S-100 added
            return
        product = re.search(rb"S-(?!100)\d{3}", head)
        name = product[0].decode() if product else "S-100 (such as S-101)"
        cause = f"this is an {name} cell, and only S-57 can be read; ask for its S-57 edition"
    elif b"\0" in head or len(zlib.compress(head)) > 0.95 * len(head):
        cause = (
            "this is not an S-57 cell that can be read: it looks encrypted (S-63), "
            "and only a chart system with its permit can open it"
        )
    else:
        cause = "this is not an S-57 cell"
    raise InputError(cause, source=source)


def _fields(data: bytes, start: int) -> tuple[dict[bytes, bytes], int]:
    """A record's fields by tag, and its length."""
    leader = data[start : start + 24]
    base, size, place = int(leader[12:17]), int(leader[20:21]), int(leader[21:22])
    fields: dict[bytes, bytes] = {}
    end = 0
    for at in range(start + 24, start + base - 1, 4 + size + place):
        entry = data[at : at + 4 + size + place]
        first = base + int(entry[4 + size :])
        end = first + int(entry[4 : 4 + size])
        # A tag may come again; the terminator between the two parts is dropped.
        fields[entry[:4]] = fields.get(entry[:4], b"")[:-1] + data[start + first : start + end]
    return fields, int(leader[:5]) or end  # a record over 99,999 bytes gives no length


def _change(fields: dict[bytes, bytes], wide: bool) -> tuple[Key, int, Record]:
    if b"VRID" in fields:
        name, number, _, instruction = struct.unpack_from("<BIHB", fields[b"VRID"])
        return (name, number), instruction, Record(attributes=dict(_attributes(fields.get(b"ATTV"), False)))
    _, number, primitive, _, code, _, instruction = struct.unpack_from("<BIBBHHB", fields[b"FRID"])
    attributes = dict([*_attributes(fields.get(b"ATTF"), False), *_attributes(fields.get(b"NATF"), wide)])
    return (FEATURE, number), instruction, Record(code, primitive != _NO_SHAPE, attributes)


def _attributes(content: bytes | None, wide: bool) -> Iterator[tuple[str, str]]:
    for code, value in (_WIDE if wide else _NARROW).findall(content) if content else ():
        if (acronym := ACRONYMS.get(int.from_bytes(code, "little"))) is not None:
            yield acronym, value.decode("utf-16-le" if wide else "latin-1", "replace").strip()

"""Large arrays as a project stores them: Base64 of a zlib stream."""

from __future__ import annotations

import base64
import zlib


def pack(data: bytes, effort: int = 3) -> str:
    """`effort` is zlib's level, from 1 (quickest) to 9."""
    return base64.b64encode(zlib.compress(data, effort)).decode()


def unpack(packed: str, most_bytes: int) -> bytes:
    """The bytes again; or none if the text is damaged, cut short or would inflate past `most_bytes`."""
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.b64decode(packed, validate=True), most_bytes + 1)
    except (ValueError, zlib.error):
        return b""
    return data if stream.eof and len(data) <= most_bytes else b""

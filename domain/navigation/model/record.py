"""An imported series of fixes or errors, as a project stores it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from relibench.domain import packing
from relibench.domain.model import Model

if TYPE_CHECKING:
    from relibench.domain.navigation.model.surface import Floats

MAX_FIXES = 1_000_000
LARGEST_M = 1e8
LATEST_S = 1e12
NO_SPEED = -1.0

RecordKind = Literal["degrees", "metres", "single"]


class Skipped(Model):
    """The lines of a log that gave no fix, by cause."""

    no_fix: int = Field(default=0, ge=0)
    torn: int = Field(default=0, ge=0)
    bad_checksum: int = Field(default=0, ge=0)
    repeated: int = Field(default=0, ge=0)

    @property
    def text(self) -> str:
        """Such as ``3 with no fix, 1 torn``; empty if nothing was skipped."""
        counts = (self.no_fix, self.torn, self.bad_checksum, self.repeated)
        causes = ("with no fix", "torn", "with a bad checksum", "repeating a time")
        return ", ".join(f"{count:,} {cause}" for count, cause in zip(counts, causes, strict=True) if count)


def pack(columns: Floats) -> str:
    return packing.pack(columns.astype("<f8").tobytes())


def _unpack(packed: str, count: int) -> Floats:
    import numpy as np

    data = packing.unpack(packed, 32 * count)
    if len(data) != 32 * count:
        raise ValueError("the stored fixes are damaged")
    return np.frombuffer(data, "<f8").reshape(4, count)


class Record(Model):
    """Positions in degrees, positions or errors in metres, or errors in a single direction.

    `packed` is base64 of zlib of four rows of little-endian doubles: seconds from the first fix (or the
    row's number, if not `timed`), east, north, and the speed in knots or −1. A single error is in "north".
    `notes` are repeated with every result.
    """

    name: str
    kind: RecordKind
    timed: bool = True
    skipped: Skipped = Skipped()
    notes: tuple[str, ...] = ()
    count: int = Field(ge=2, le=MAX_FIXES)
    packed: str = Field(repr=False)

    @field_validator("packed")
    @classmethod
    def _readable(cls, packed: str, info: ValidationInfo) -> str:
        if {"count", "kind"} <= info.data.keys():
            columns = _unpack(packed, info.data["count"])
            east, north = (180, 89) if info.data["kind"] == "degrees" else (LARGEST_M, LARGEST_M)
            within = (abs(columns).max(axis=1) <= (LATEST_S, east, north, 1e6)).all()
            if not within or columns[0, 0] != 0 or (columns[0, 1:] <= columns[0, :-1]).any():
                raise ValueError("the stored fixes are out of range or out of order")
        return packed

    @classmethod
    def of(cls, columns: Floats, **facts: Any) -> Record:
        """From rows of time, east, north and speed. `facts` are the other fields."""
        return cls(count=columns.shape[1], packed=pack(columns), **facts)

    def columns(self) -> Floats:
        """Time, east, north and speed."""
        return _unpack(self.packed, self.count)

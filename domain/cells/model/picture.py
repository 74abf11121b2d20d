"""A picture as a project stores it: sixteen grey levels, deflated."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from relibench.domain.errors import InputError
from relibench.domain.model import Model
from relibench.domain.packing import pack, unpack

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_WIDTH, MAX_HEIGHT = 4096, 2160
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".pbm", ".pgm", ".ppm", ".tif", ".tiff", ".webp")

_SIXTEEN_LEVELS = bytes(grey >> 4 for grey in range(256))


def check_size(width: int, height: int, source: str = "") -> None:
    """Refuse a picture past the limit, before it is decoded."""
    if not (0 < width <= MAX_WIDTH and 0 < height <= MAX_HEIGHT):
        cause = f"the picture is {width}×{height} pixels; the limit is {MAX_WIDTH}×{MAX_HEIGHT}"
        raise InputError(cause, source=source)


# A picture is checked again whenever a setting beside it changes, which must not hold up the window.
@lru_cache(maxsize=2)
def _pixels(levels: str, size: int) -> bytes:
    pixels = unpack(levels, size)
    if len(pixels) != size or pixels.translate(None, bytes(range(16))):
        raise ValueError("the picture's pixels are damaged")
    return pixels


class Picture(Model):
    """`levels` is the Base64 of a zlib stream with one byte, 0 (black) to 15, for each pixel, row by row."""

    name: str
    width: int
    height: int
    levels: str

    @classmethod
    def from_grey(cls, name: str, width: int, height: int, grey: bytes) -> Picture:
        """From one byte a pixel, 0 to 255, row by row."""
        levels = pack(grey.translate(_SIXTEEN_LEVELS), effort=6)
        return cls(name=name, width=width, height=height, levels=levels)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_size(self.width, self.height)
        _pixels(self.levels, self.width * self.height)
        return self

    def lit(self, threshold_percent: float, inverted: bool) -> NDArray[np.bool_]:
        """Which pixels are to be lit, by row and column."""
        import numpy as np

        pixels = _pixels(self.levels, self.width * self.height)
        levels = np.frombuffer(pixels, np.uint8).reshape(self.height, self.width)
        bright = levels >= np.uint8(np.ceil(15 * threshold_percent / 100))
        return ~bright if inverted else bright

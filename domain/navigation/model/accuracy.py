"""How well the ship knows its position, as a project stores it."""

from __future__ import annotations

import math
from typing import Annotated, Literal

from pydantic import Field

from relibench.domain.model import Model
from relibench.domain.numbers import Range, format_number

LONGEST_M = 1e6
Metres = Annotated[float, Field(ge=0, le=LONGEST_M)]
Rms = Annotated[float, Field(ge=1e-6, le=LONGEST_M)]
Required = Annotated[float, Field(ge=0.5, le=1 - 1e-12)]
METRES = Range(at_least=0, at_most=LONGEST_M)
RMS = Range(at_least=1e-6, at_most=LONGEST_M)
REQUIRED = Range(at_least=0.5, at_most=1 - 1e-12)
SHAPE = Range(at_least=0.3, at_most=50)

LawName = Literal["harmonic", "uniform", "gauss", "m-law", "laplace", "power"]
LAW_TITLES: dict[LawName, str] = {
    "laplace": "Laplace (Kondrashikhin)",
    "m-law": "M-law",
    "gauss": "Gauss",
    "uniform": "Uniform",
    "harmonic": "Harmonic",
    "power": "Exponential-power",
}


class Law(Model):
    """The distribution of error / RMS. `shape` is the exponent s, and counts only for "power".

    :param name: "laplace", "m-law", "gauss", "uniform", "harmonic" or "power".
    :param shape: from 0.3 to 50; 2 is Gauss, and less has heavier tails.

    >>> Law(name="power", shape=1.2).title
    'Exponential-power, s = 1.2'
    """

    name: LawName = "laplace"
    shape: float = Field(default=1.4, ge=0.3, le=50)

    @property
    def title(self) -> str:
        suffix = f", s = {format_number(self.shape, 4)}" if self.name == "power" else ""
        return LAW_TITLES[self.name] + suffix


class Accuracy(Model):
    """The size of the error. Each form reads its own fields, so switching form loses nothing.

    "linear" is `rms_m` in every direction. "radial" knows only `rms_m` = √(north² + east²).

    :param form: "linear" and "radial" read `rms_m`; "axes" reads `north_m`, `east_m` and `correlation`;
        "ellipse" reads `major_m`, `minor_m` and `major_bearing_deg`.

    >>> Accuracy(form="axes", north_m=3, east_m=4, correlation=0.5).covariance()
    (9.0, 16.0, 6.0)
    """

    form: Literal["linear", "radial", "axes", "ellipse"] = "linear"
    rms_m: Rms = 10
    north_m: Rms = 10
    east_m: Rms = 10
    correlation: float = Field(default=0, ge=-1, le=1)
    major_m: Rms = 10
    minor_m: Rms = 10
    major_bearing_deg: float = Field(default=0, ge=0, le=360)

    def covariance(self) -> tuple[float, float, float]:
        """North variance, east variance and their covariance, in m².

        A radial RMS may lie along any one direction, so each direction is given the whole of it.
        """
        if self.form == "axes":
            return self.north_m**2, self.east_m**2, self.correlation * self.north_m * self.east_m
        if self.form == "ellipse":
            angle = math.radians(self.major_bearing_deg)
            cos, sin, major, minor = math.cos(angle), math.sin(angle), self.major_m**2, self.minor_m**2
            return (
                major * cos**2 + minor * sin**2,
                major * sin**2 + minor * cos**2,
                (major - minor) * sin * cos,
            )
        return self.rms_m**2, self.rms_m**2, 0.0

    @property
    def title(self) -> str:
        if self.form == "axes":
            return f"{self.north_m:.4g} m north, {self.east_m:.4g} m east, r = {self.correlation:.3g}"
        if self.form == "ellipse":
            return f"{self.major_m:.4g} × {self.minor_m:.4g} m, along {self.major_bearing_deg:03.0f}°"
        return f"{format_number(self.rms_m)} m {self.form}"


class PositionError(Model):
    """The error's size and law, and how far its RMS can be trusted.

    `east_law` is set where the east error follows another law than the north one. `samples` is the
    number of independent measurements behind the RMS, or None if it is known exactly.

    :param accuracy: the size of the error.
    :param law: its distribution.
    :param sample_rule: how K_h, the factor on an RMS from few `samples`, is found.
    :param confidence: for the "chi-square" rule.

    >>> PositionError(accuracy=Accuracy(rms_m=30), samples=20).accuracy.title
    '30 m linear'
    """

    accuracy: Accuracy = Accuracy()
    law: Law = Law()
    east_law: Law | None = None
    samples: float | None = Field(default=None, ge=2, le=1e12)
    sample_rule: Literal["table", "student", "chi-square"] = "table"
    confidence: float = Field(default=0.9, ge=0.5, le=0.999999)
    few_measurements: bool = False
    """Whether each fix is a least-squares one from at most four measurements."""

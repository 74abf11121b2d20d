"""The fields of a delay distribution, for the panel and for the dialog of single cells."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QObject

from relibench.domain.cells.model.study import MAGNITUDE, SHAPE, TIME_OR_GAIN, Law
from relibench.gui.widgets.form import Form

_SHAPED = ("gamma", "weibull", "lognormal")


class LawFields(QObject):
    """Adds a law's fields to a form. `show_for` hides those that its kind does not read."""

    def __init__(self, form: Form[Any], prefix: str = "") -> None:
        """`prefix` is the path to the law within the form's model."""
        super().__init__(form)
        self._form, self._prefix = form, prefix
        kinds = {
            "exponential": self.tr("Exponential"),
            "gamma": self.tr("Gamma"),
            "weibull": self.tr("Weibull"),
            "lognormal": self.tr("Lognormal"),
            "exgaussian": self.tr("Exponential + Gaussian"),
            "measured": self.tr("Measured histogram"),
        }
        form.choice(
            f"{prefix}kind",
            self.tr("Distribution"),
            kinds,
            tip=self.tr("The delay of a cell that nothing primes"),
        )
        tip = self.tr("Ignitions per µs of a dark cell: 1 over its mean wait")
        form.number(
            f"{prefix}intensity_per_us", self.tr("Intensity"), MAGNITUDE, unit=self.tr("1/µs"), tip=tip
        )
        tip = self.tr("Without unit. For a lognormal distribution, the deviation of the delay's logarithm")
        form.number(f"{prefix}shape", self.tr("Shape"), SHAPE, tip=tip)
        tip = self.tr(
            "A gamma distribution's mean is shape × scale. A lognormal distribution's scale is its median"
        )
        form.number(f"{prefix}scale_us", self.tr("Scale"), MAGNITUDE, unit=self.tr("µs"), tip=tip)
        tip = self.tr("The formative lag that is added to every delay; with a Gaussian, its mean")
        form.number(f"{prefix}lag_us", self.tr("Lag"), TIME_OR_GAIN, unit=self.tr("µs"), tip=tip)
        tip = self.tr("The deviation of the Gaussian formative time")
        form.number(f"{prefix}spread_us", self.tr("Spread"), MAGNITUDE, unit=self.tr("µs"), tip=tip)

    def show_for(self, law: Law) -> None:
        for path, kinds in (
            ("intensity_per_us", ("exponential", "exgaussian")),
            ("shape", _SHAPED),
            ("scale_us", _SHAPED),
            ("spread_us", ("exgaussian",)),
        ):
            self._form.set_shown(self._prefix + path, law.kind in kinds)

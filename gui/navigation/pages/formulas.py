"""The pages that need no data: error distributions, acceptance trials and excursions."""

from __future__ import annotations

from relibench.domain.navigation.model.accuracy import LAW_TITLES, REQUIRED, RMS, SHAPE
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import AMOUNT, SECONDS
from relibench.domain.numbers import Range
from relibench.gui.navigation.pages.statistics import StatisticsPage
from relibench.gui.shell.result_page import Panes


class LawsPage(StatisticsPage):
    key = "laws"

    def build(self) -> Panes:
        form = self.form
        form.heading(self.tr("The errors"))
        self._add_law("law", self.tr("The distribution that the errors really follow"))
        self.number(
            "probability", self.tr("P"), REQUIRED, self.tr("The two-sided probability for the quantiles")
        )
        tip = self.tr("The error or radius at which the tables give probabilities")
        self.number("distance", self.tr("Read off at"), Range(at_least=0, at_most=100), tip, self.tr("RMS"))
        tip = self.tr("The major axis over the minor one, for the radial error and the contours")
        self.number("axis_ratio", self.tr("Axis ratio"), Range(at_least=1, at_most=1000), tip, ": 1")
        form.heading(self.tr("The track was laid under"))
        self._add_law("assumed", self.tr("The distribution by which the safe distance was worked out"))
        tip = self.tr("The true RMS over the one that was assumed")
        self.number("rms_ratio", self.tr("True RMS"), Range(at_least=0.1, at_most=10), tip, "×")
        tip = self.tr("The risk from another, independent source, to combine with the track's")
        self.number(
            "other_mits", self.tr("Other risk"), Range(at_least=0, at_most=1000), tip, self.tr("per 1,000")
        )
        return self.summarised()

    def _add_law(self, name: str, tip: str) -> None:
        self.form.choice(
            self.path(f"{name}.name"), self.tr("Distribution"), LAW_TITLES, tip=tip
        ).setMinimumContentsLength(14)
        tip = self.tr(
            "2 is Gauss, and less has heavier tails; the quantile table gives s for each excess kurtosis"
        )
        self.number(f"{name}.shape", self.tr("Exponent s"), SHAPE, tip)

    def show_model(self, passage: Passage) -> None:
        for name in ("law", "assumed"):
            self.form.set_shown(
                self.path(f"{name}.shape"), getattr(passage.statistics.laws, name).name == "power"
            )


class TrialsPage(StatisticsPage):
    key = "trials"

    def build(self) -> Panes:
        tip = self.tr("The equipment passes if no error exceeds the limit for this probability")
        self.number("probability", self.tr("P of the limit"), REQUIRED, tip)
        tip = self.tr("The independent measurements that the trial is to take")
        self.number("samples", self.tr("Planned N"), Range(at_least=1, at_most=1e15, whole=True), tip)
        tip = self.tr("The customer's risk: the chance that equipment which barely meets P passes")
        self.number("customer_risk", self.tr("Wanted risk"), Range(at_least=1e-12, below=1), tip)
        tip = self.tr("The correlation interval: the time between independent measurements")
        self.number("correlation_interval_s", self.tr("Interval τc"), SECONDS, tip, self.tr("s"))
        return self.summarised()


class ExcursionsPage(StatisticsPage):
    key = "excursions"

    def build(self) -> Panes:
        form, per_hour = self.form, self.tr("1/h")
        tip = self.tr("An excursion is an error beyond this many RMS errors, to either side")
        self.number("limit", self.tr("Limit k"), Range(at_least=0.1, at_most=30), tip, self.tr("RMS"))
        self.number(
            "probability", self.tr("Required P"), REQUIRED, self.tr("The probability of no excursion")
        )
        tip = self.tr("The time along the hazard, or between fixes")
        self.number("duration_h", self.tr("Time"), AMOUNT, tip, self.tr("h"))
        form.heading(self.tr("Correlation"))
        tip = self.tr("An excursion of either the north or the east error counts")
        form.check(self.path("two_channels"), self.tr("Two channels"), tip=tip)
        for name, suffix in (("north", ""), ("east", self.tr(", east"))):
            tip = self.tr("The decay of the autocorrelation exp(−α|τ|) cos βτ")
            self.number(f"{name}.alpha_per_h", f"α{suffix}", AMOUNT, tip, per_hour)
            tip = self.tr("2π over the period of the autocorrelation; 0 if it does not oscillate")
            self.number(f"{name}.beta_per_h", f"β{suffix}", Range(at_least=0, at_most=1e9), tip, per_hour)
        form.heading(self.tr("Inertial allowances"))
        tip = self.tr("m_D: the ship's and the hazard's RMS errors together")
        self.number("rms_m", self.tr("RMS"), RMS, tip, self.tr("m"))
        return self.summarised()

    def show_model(self, passage: Passage) -> None:
        for name in ("east.alpha_per_h", "east.beta_per_h"):
            self.form.set_shown(self.path(name), passage.statistics.excursions.two_channels)

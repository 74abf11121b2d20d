"""Curves against one input, and Monte Carlo."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLabel

from relibench.domain.network.model.network import MAX_RUNS, Network
from relibench.domain.numbers import OPEN_PROBABILITY, Range
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.gui.figures.plot import PlotView
from relibench.gui.network.page import Host, Page, PageHeadline, row
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.layout import column, side_panel, split
from relibench.gui.widgets.text import Label

if TYPE_CHECKING:
    from relibench.domain.network.reports.curves import Input


class CurvesPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        names: dict[Input, str] = {
            "link_p": self.tr("the links' probability"),
            "transit_limit": self.tr("the transit limit"),
            "mission_time_h": self.tr("the mission time"),
        }
        self._choices = list(names)
        self._against = self._choices[0]
        self.against = ComboBox()
        self.against.addItems(list(names.values()))
        self.against.setMinimumContentsLength(18)
        self.against.setToolTip(self.tr("The input to vary; all others stay as they are"))
        self.against.activated.connect(self._choose)
        self.message = Label(tone="warning")
        self.plots = [PlotView(titled=False), PlotView(titled=False)]
        both = split(*((plot, 540) for plot in self.plots), grow=self.plots[0])
        both.setStretchFactor(1, 1)
        controls = row(QLabel(self.tr("R and Q against")), self.against, self.message, grow=self.message)
        self.set_content(column(controls, both, grow=both))
        self.follower = self.follow(self.tr("Curves"), self._compute, self._show, self._refuse, self.plots)

    def settings(self, network: Network) -> object:
        return self._against

    def _choose(self, index: int) -> None:
        self._against = self._choices[index]
        self.follower.update(self.host.tab.model)

    def _compute(self, network: Network, progress: Progress) -> Summary:
        from relibench.domain.network.reports.curves import curve_report

        return curve_report(network, self._against, progress)

    def _show(self, summary: Summary) -> None:
        for view, plot in zip(self.plots, summary.plots, strict=True):
            view.show_plot(plot)
        self.message.setText(" ".join(summary.warnings))

    def _refuse(self, message: str) -> None:
        for view in self.plots:
            view.show_plot(None)
        self.message.setText(message)


def _simulate(network: Network, progress: Progress) -> Summary:
    from relibench.domain.network.reports.simulation import simulation_report

    return simulation_report(network, progress)


class SimulationPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.headline, self.plot, self.fields = PageHeadline(), PlotView(titled=False), self.form()
        self.fields.number(
            "analyses.runs",
            self.tr("Runs"),
            Range(at_least=100, at_most=MAX_RUNS, whole=True),
            tip=self.tr("How many states of the network to draw"),
        )
        self.fields.number(
            "analyses.seed",
            self.tr("Seed"),
            Range(at_least=0, below=2**32, whole=True),
            tip=self.tr("The same seed gives the same result"),
        )
        self.fields.number(
            "analyses.confidence",
            self.tr("Confidence"),
            OPEN_PROBABILITY,
            tip=self.tr("How often such an interval holds the true Q, such as 0.95"),
        )
        self.set_content(
            split((side_panel(self.headline, self.fields), 400), (self.plot, 680), grow=self.plot)
        )
        self.follow(self.tr("Monte Carlo"), _simulate, self._show, self._refuse, [self.headline, self.plot])

    def set_aside(self) -> None:
        """A long run goes on while the user looks at other pages."""

    def settings(self, network: Network) -> object:
        return network.analyses.runs, network.analyses.seed, network.analyses.confidence

    def _show(self, summary: Summary) -> None:
        self.headline.show_summary(summary)
        self.plot.show_plot(summary.plots[0])

    def _refuse(self, message: str) -> None:
        self.headline.show_problem(message)
        self.plot.show_plot(None)

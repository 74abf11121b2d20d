"""The Monte Carlo estimate of Q."""

from __future__ import annotations

from relibench.domain.network import reports
from relibench.domain.network.model.network import MAX_RUNS, Network
from relibench.domain.numbers import OPEN_PROBABILITY, Range
from relibench.gui.network.pages.page import NetworkPage
from relibench.gui.shell.result_page import Panes


class SimulationPage(NetworkPage):
    report_path = "analyses.simulation"

    def build(self) -> Panes:
        form, tr = self.form, self.tr
        form.heading(self.title)
        runs = Range(at_least=100, at_most=MAX_RUNS, whole=True)
        form.number("analyses.runs", tr("Runs"), runs, tip=tr("How many states of the network to draw"))
        tip = tr("How often such an interval holds the true Q, such as 0.95")
        form.number("analyses.confidence", tr("Confidence"), OPEN_PROBABILITY, tip=tip)
        self.follow_network(lambda network, progress: reports.simulation_report(network, progress))
        return self.around_canvas()

    def set_aside(self) -> None:
        """A long run goes on while the user looks at other pages."""

    def settings(self, network: Network) -> object:
        return network.analyses.runs, network.analyses.seed, network.analyses.confidence

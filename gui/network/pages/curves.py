"""R and Q against one input."""

from __future__ import annotations

from relibench.domain.network import reports
from relibench.domain.network.model import Network
from relibench.gui.network.pages.page import NetworkPage
from relibench.gui.shell.result_page import Panes


class CurvesPage(NetworkPage):
    report_path = "analyses.curves"
    _input: reports.Input = "link_p"

    def build(self) -> Panes:
        tr = self.tr
        self.form.heading(tr("Curves against"))
        names = {
            "link_p": tr("the links' probability"),
            "transit_limit": tr("the transit limit"),
            "mission_time_h": tr("the mission time"),
        }
        self.against = self.add_choice(names, tr("The input to vary; all others stay as they are"))
        self.against.activated.connect(self._choose)
        self.follower = self.follow_network(
            lambda network, progress: reports.curve_report(network, self._input, progress)
        )
        return self.around_canvas()

    def settings(self, network: Network) -> object:
        return self._input

    def _choose(self) -> None:
        self._input = self.against.currentData()
        self.follower.update(self.tab.model)

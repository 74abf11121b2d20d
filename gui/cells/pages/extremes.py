"""The Extremes page: the group under strong priming and under none."""

from relibench.domain.cells import reports
from relibench.domain.results import Summary
from relibench.gui.cells.inputs.dependencies import answer_inputs
from relibench.gui.cells.pages.page import CellsPage
from relibench.gui.shell.result_page import Panes


class ExtremesPage(CellsPage):
    tall_tables = True

    def build(self) -> Panes:
        self.follow(lambda study, progress: reports.extremes_summary(study, progress), answer_inputs)
        self.main_plots.open("no_priming_lit")
        return self.arranged([self.inputs])

    def show_summary(self, summary: Summary) -> None:
        """The middle offers every plot, and the right those of strong priming to compare it with."""
        self.main_plots.show_plots(summary.plots)
        strong = [plot for plot in summary.plots if plot.key.startswith("strong_priming")]
        self.results.show_summary(summary, plots=strong)

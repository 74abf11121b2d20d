"""The Sweeps page: the answer over pulse length, group size or priming strength."""

from relibench.domain.cells import reports
from relibench.domain.cells.model.study import MAGNITUDE, MAX_SWEEP_POINTS, TIME_OR_GAIN, Study
from relibench.domain.numbers import Range
from relibench.gui.cells.inputs.dependencies import answer_inputs
from relibench.gui.cells.inputs.dialogs import layout_names
from relibench.gui.cells.pages.page import CellsPage
from relibench.gui.shell.result_page import Panes


class SweepPage(CellsPage):
    report_path = "sweep.reported"
    tall_tables = True

    def build(self) -> Panes:
        form, tr = self.form, self.tr
        form.heading(tr("Sweep"))
        kinds = {"pulse": tr("Pulse length"), "size": tr("Group size"), "priming": tr("Priming strength")}
        tip = tr("What to vary. Priming strength multiplies every gain; 1 is the present priming")
        form.choice("sweep.over", tr("Vary"), kinds, tip=tip)
        form.choice("sweep.layout", tr("Shape"), layout_names(), tip=tr("The arrangement of each size"))
        blank = tr("automatic")
        self._ends = [
            form.number("sweep.first", tr("From"), TIME_OR_GAIN, blank=blank, tip=tr("The first value")),
            form.number("sweep.last", tr("To"), MAGNITUDE, blank=blank, tip=tr("The last value")),
        ]
        admitted = Range(at_least=2, at_most=MAX_SWEEP_POINTS, whole=True)
        form.number("sweep.points", tr("Points"), admitted, tip=tr("How many values, from 2 to 200"))
        form.check("sweep.logarithmic", tr("Logarithmic steps"), tip=tr("Step by equal ratios"))
        self.follow(
            lambda study, progress: reports.sweep_summary(study, progress),
            lambda study: (answer_inputs(study), study.sweep.replace(reported=False)),
        )
        return self.arranged([form, self.inputs])

    def edit(self, study: Study, text: str) -> None:
        if study.sweep.over != self.tab.model.sweep.over:
            # The ends were in another unit.
            study = study.replace(sweep=study.sweep.replace(first=None, last=None))
        super().edit(study, text)

    def show_model(self, study: Study) -> None:
        self.form.set_shown("sweep.layout", study.sweep.over == "size")
        unit = {"pulse": self.tr("µs"), "size": self.tr("cells"), "priming": "×"}[study.sweep.over]
        for field in self._ends:
            field.unit.setText(unit)
            field.unit.show()

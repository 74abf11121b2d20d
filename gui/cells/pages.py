"""The pages that look further into the painted group: extremes, states, adaptive addressing and sweeps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from relibench.domain.cells import methods, reports
from relibench.domain.cells.model.study import COUNT, MAGNITUDE, MAX_SWEEP_POINTS, TIME_OR_GAIN, Study
from relibench.domain.numbers import Range
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.gui.cells.group_dialogs import layout_names
from relibench.gui.cells.result_page import ResultPage, Results, group_inputs
from relibench.gui.cells.state_graph import StateGraph
from relibench.gui.widgets.layout import split
from relibench.gui.widgets.text import Label

if TYPE_CHECKING:
    from relibench.domain.cells.methods.states import States


def _extremes(study: Study, progress: Progress) -> Summary:

    return reports.extremes_summary(study, progress)


def _states(study: Study, progress: Progress) -> tuple[States, Summary]:

    states = methods.like_states(study, progress)
    return states, reports.states_summary(states, progress)


def _adaptive(study: Study, progress: Progress) -> Summary:

    return reports.adaptive_summary(study, progress)


def _sweep(study: Study, progress: Progress) -> Summary:

    return reports.sweep_summary(study, progress)


def _question(study: Study) -> tuple[object, ...]:
    return *group_inputs(study), study.pulse_us, study.target


class ExtremesPage(ResultPage):
    def build(self) -> QWidget:
        self.results = Results(plot_panes=2)
        self.results.stack(310, 250)
        self.follow(self.tr("Extremes"), _extremes, self.results.show_summary, _question)
        return self.results


class StatesPage(ResultPage):
    def build(self) -> QWidget:
        self.results, self.graph = Results(), StateGraph()
        plots, tables = self.results.plots[0], self.results.tables
        below = split((plots, 480), (tables, 590), grow=plots)
        self.results.set_body(split((self.graph, 120), (below, 430), grow=below, vertical=True))
        self.follow(
            self.tr("States"), _states, self._show, lambda study: (group_inputs(study), study.pulse_us)
        )
        return self.results

    def _show(self, found: tuple[States, Summary]) -> None:
        self.graph.show_states(found[0])
        self.results.show_summary(found[1])

    def show_problem(self, message: str) -> None:
        self.graph.show_states(None)
        super().show_problem(message)


class AdaptivePage(ResultPage):
    def build(self) -> QWidget:
        form, unit = self.form, self.tr("µs")
        tip = self.tr("The pulse waits until this many cells are lit")
        form.number("adaptive.ignitions", self.tr("Wait for"), COUNT, unit=self.tr("lit"), tip=tip)
        tip = self.tr("It then goes on for this long, which is what full brightness needs")
        form.number("adaptive.hold_us", self.tr("Hold"), MAGNITUDE, unit=unit, tip=tip)
        tip = self.tr("The pulse ends by this time, whatever has lit")
        form.number("adaptive.longest_us", self.tr("Longest"), MAGNITUDE, unit=unit, tip=tip)
        tip = self.tr("Add this comparison to reports, and to relibench run")
        form.check("adaptive.reported", self.tr("Include in the report"), tip=tip)
        about = self.tr(
            "The pulse ends once enough cells have lit and the hold has passed. Late cells still light, only "
            "dimmer. It is compared with a fixed pulse of the same mean length."
        )
        self.results = Results()
        self.results.stack(260, 290)
        self.follow(
            self.tr("Adaptive addressing"),
            _adaptive,
            self.results.show_summary,
            lambda study: (group_inputs(study), study.adaptive.replace(reported=False)),
        )
        return self.beside_inputs([form, Label(about, muted=True)], 220)


class SweepPage(ResultPage):
    def build(self) -> QWidget:
        form, automatic = self.form, self.tr("automatic")
        kinds = {
            "pulse": self.tr("Pulse length"),
            "size": self.tr("Group size"),
            "priming": self.tr("Priming strength"),
        }
        tip = self.tr("What to vary. Priming strength multiplies every gain; 1 is the present priming")
        form.choice("sweep.over", self.tr("Vary"), kinds, tip=tip)
        form.edited.disconnect(self.tab.edit)
        form.edited.connect(self._edit)
        form.choice(
            "sweep.layout", self.tr("Shape"), layout_names(), tip=self.tr("The arrangement of each size")
        )
        self._ends = [
            form.number(
                "sweep.first",
                self.tr("From"),
                TIME_OR_GAIN,
                unit=" ",
                blank=automatic,
                tip=self.tr("The first value"),
            ),
            form.number(
                "sweep.last",
                self.tr("To"),
                MAGNITUDE,
                unit=" ",
                blank=automatic,
                tip=self.tr("The last value"),
            ),
        ]
        admitted = Range(at_least=2, at_most=MAX_SWEEP_POINTS, whole=True)
        form.number(
            "sweep.points", self.tr("Points"), admitted, tip=self.tr("How many values, from 2 to 200")
        )
        form.check("sweep.logarithmic", self.tr("Logarithmic steps"), tip=self.tr("Step by equal ratios"))
        tip = self.tr("Add this sweep to reports, and to relibench run")
        form.check("sweep.reported", self.tr("Include in the report"), tip=tip)
        self.results = Results()
        self.results.stack(320, 240)
        self.follow(
            self.tr("Sweep"),
            _sweep,
            self.results.show_summary,
            lambda study: (_question(study), study.sweep.replace(reported=False)),
        )
        return self.beside_inputs([form], 230)

    def _edit(self, study: Study, text: str) -> None:
        if study.sweep.over != self.tab.model.sweep.over:
            # The ends were in another unit.
            study = study.replace(sweep=study.sweep.replace(first=None, last=None))
        self.tab.edit(study, text)

    def show_model(self, study: Study) -> None:
        super().show_model(study)
        self.form.set_shown("sweep.layout", study.sweep.over == "size")
        for field in self._ends:
            field.unit.setText(
                {"pulse": self.tr("µs"), "size": self.tr("cells"), "priming": "×"}[study.sweep.over]
            )

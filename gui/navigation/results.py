"""The results: their pages under the chart, the plot beside it, and what they draw on it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from relibench.domain.navigation import reports
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports.measures import format_distance
from relibench.domain.progress import Progress
from relibench.domain.results import Plot, Table
from relibench.gui.figures.plot import PlotView
from relibench.gui.navigation.chart_editor import ChartEditor
from relibench.gui.navigation.overlay import Method
from relibench.gui.navigation.playback import AlarmPanel, Playback
from relibench.gui.shell.follower import Calculation, Follower
from relibench.gui.shell.jobs import Jobs
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.table import TableView
from relibench.gui.widgets.text import Label

if TYPE_CHECKING:
    from relibench.domain.navigation.methods.corridor import Section
    from relibench.domain.navigation.methods.notices import Notice
    from relibench.domain.navigation.methods.overlays import RadialOutline
    from relibench.domain.navigation.methods.safety_figure import Situation, Watch
    from relibench.domain.navigation.reports.review import Review

_RISK, _SECTION, _WIDTHS, _FORMS = range(4)
_CHECKED = (
    "plane", "charts", "hazards", "assume_charted", "route", "safety_depth_m", "probability", "error", "ship",
    "chart_errors", "corridor", "unit", "decimal_degrees",
)  # fmt: skip
_NOTHING = Table("", (), ())


def _checked(passage: Passage) -> object:
    return [getattr(passage, name) for name in _CHECKED]


def _review(passage: Passage, progress: Progress) -> Review:
    from relibench.domain.navigation.reports.review import review

    return review(passage, progress)


def _sections(passage: Passage, progress: Progress) -> tuple[Table, list[Section | None]]:
    from relibench.domain.navigation.methods.check import check_route
    from relibench.domain.navigation.methods.corridor import find_corridor, leg_sections
    from relibench.domain.navigation.reports.result_tables import corridor_table

    corridor = find_corridor(check_route(passage, progress.part(0, 0.5)), progress)
    sections = leg_sections(corridor, progress)
    return corridor_table(corridor, sections), sections


def _across(place: tuple[Review, int], progress: Progress) -> tuple[Review, Section, Plot] | None:
    review, piece = place
    if not review.corridor.known[piece]:
        return None
    [section] = review.corridor.sections([piece], progress)
    return review, section, review.cross_section(section)


def _advise(place: tuple[Watch, float], progress: Progress) -> Situation:
    return place[0].at(place[1])


def _radial(passage: Passage, progress: Progress) -> tuple[Table, RadialOutline]:
    from relibench.domain.navigation.methods.check import check_route
    from relibench.domain.navigation.methods.overlays import radial_outline
    from relibench.domain.navigation.reports.result_tables import radial_table

    check = check_route(passage, progress.part(0, 0.3))
    return radial_table(check), radial_outline(check, progress)


def _watch(passage: Passage, progress: Progress) -> tuple[Table, Watch]:
    from relibench.domain.navigation.methods.check import check_route
    from relibench.domain.navigation.methods.safety_figure import Watch
    from relibench.domain.navigation.reports.result_tables import alarms_table

    watch = Watch(check_route(passage, progress.part(0, 0.5)), progress)
    watch.at(0)  # so that the GUI thread never has to compile a kernel
    return alarms_table(watch), watch


class ResultViews(QObject):
    """The open page decides what the chart and the plot show."""

    object_chosen = Signal(object, object)
    """A `ChartObject`, and a point of the sheet on it."""
    accepting = Signal(list)
    withdrawing = Signal(list)
    """Each carries pairs of a `ChartObject` and whether it is a danger."""

    def __init__(self, chart: ChartEditor, jobs: Jobs) -> None:
        super().__init__(chart)
        self.chart, self.headline, self.pages = chart, HeadlineView(), QTabWidget(documentMode=True)
        self.watch: Watch | None = None
        self._sections: list[Section | None] = []
        self.playback, self.alarm = Playback(), AlarmPanel()
        self.plot, self.plot_note, self.picker = PlotView(titled=False), Label(muted=True), ComboBox()
        self.picker.addItems(
            [
                self.tr("Probability along the route"),
                self.tr("Cross-section at the ship"),
                self.tr("Corridor along the route"),
                self.tr("Figures of safety compared"),
            ]
        )
        self.picker.setToolTip(self.tr("Choose the plot to show"))
        self.plots = column(self.picker, self.plot, self.plot_note, grow=self.plot, margin=4)
        self.legs, self.hazards, self.widths, self.closures, self.radial, self.alarms = (
            TableView() for _ in range(6)
        )
        self.alerts, self.accepted = TableView(), TableView()
        self.figure_page = column(self.alarm, self.alarms, grow=self.alarms)
        self._shows: dict[QWidget, tuple[Method, int]] = {}
        for page, title, method, plot in list[tuple[QWidget, str, Method, int]](
            [
                (self.legs, self.tr("Legs"), "corridor", _RISK),
                (self.hazards, self.tr("Hazards"), "corridor", _RISK),
                (self.alerts, self.tr("Alerts"), "corridor", _RISK),
                (self.accepted, self.tr("Accepted"), "corridor", _RISK),
                (self.widths, self.tr("Corridor"), "section", _SECTION),
                (self.closures, self.tr("Closures"), "corridor", _WIDTHS),
                (self.radial, self.tr("Radial"), "radial", _RISK),
                (self.figure_page, self.tr("Figure"), "figure", _FORMS),
            ]
        ):
            self.pages.addTab(page, title)
            self._shows[page] = method, plot
        for table, zoom in (
            (self.legs, self._zoom_to_leg),
            (self.hazards, self._zoom_to_hazard),
            (self.alerts, lambda review, row: self._zoom_to_notice(review.listed_alerts[row])),
            (self.accepted, lambda review, row: self._zoom_to_notice(review.check.notices.accepted[row])),
            (self.widths, self._zoom_to_section),
            (self.closures, self._zoom_to_closure),
            (self.radial, lambda review, row: self._zoom_to_leg(review, row, radial=True)),
            (self.alarms, self._zoom_to_alarm),
        ):
            table.selected.connect(lambda rows, zoom=zoom: self._zoom(zoom, rows))
        self._add_accepting()
        self.pages.currentChanged.connect(self._turn_page)
        self.picker.activated.connect(self._pick_plot)
        self.playback.moved.connect(self._move_ship)
        self.alarm.raised.connect(lambda: self.playback.pause() if self.alarm.stop.isChecked() else None)
        self.playback.hide()
        across = Calculation(
            self.tr("Cross-section"), _across, self._show_across, self.plot_note.say, live=True
        )
        advice = Calculation(self.tr("Advice"), _advise, self._show_advice, self.plot_note.say, live=True)
        self._across, self._advice = Follower(self, jobs, across), Follower(self, jobs, advice)

    def _add_accepting(self) -> None:
        self.pages.setTabVisible(self.pages.indexOf(self.accepted), False)
        accept = (
            self.tr("Accept…"),
            "check",
            self.tr("Leave the chosen rows out of the checks, with a reason"),
        )
        withdraw = self.tr("Withdraw"), "undo", self.tr("Let the chosen rows count again")
        for table, (text, icon, tip) in (
            (self.hazards, accept),
            (self.alerts, accept),
            (self.accepted, withdraw),
        ):
            table.add_buttons(action(table, text, partial(self._pass_on_rows, table), icon=icon, tip=tip))

    def _pass_on_rows(self, table: TableView) -> None:
        review, rows = self.review, table.selected_rows()
        if review is None or not rows:
            table.problem.say(self.tr("Choose one or more rows first."))
        elif not self.names_present_objects:
            table.problem.say(self.tr("Wait until the table is up to date."))
        elif table is self.hazards:
            self.accepting.emit([(review.check.passings[row].danger, True) for row in rows])
        elif table is self.alerts:
            self.accepting.emit([(review.listed_alerts[row].item, False) for row in rows])
        else:
            self.withdrawing.emit([(review.check.notices.accepted[row].item, False) for row in rows])

    @property
    def names_present_objects(self) -> bool:
        """A row that is out of date may name a hazard that has gone."""
        checked, now = None if self.review is None else self.review.check.passage, self.chart.passage
        return checked is not None and (checked.charts, checked.hazards) == (now.charts, now.hazards)

    def calculations(self) -> list[Calculation[Passage, Any]]:
        views: list[QWidget] = [
            self.chart,
            self.headline,
            self.plots,
            self.legs,
            self.hazards,
            self.alerts,
            self.accepted,
            self.closures,
        ]
        return [
            Calculation(
                self.tr("Route check"),
                _review,
                self._show_review,
                self._show_problem,
                views,
                _checked,
                live=True,
            ),
            Calculation(
                self.tr("Corridor"),
                _sections,
                self._show_sections,
                lambda _: self._show_sections(None),
                [self.widths],
                _checked,
                live=True,
            ),
            Calculation(
                self.tr("Radial method"),
                _radial,
                self._show_radial,
                lambda _: self._show_radial(None),
                [self.radial],
                _checked,
                live=True,
            ),
            Calculation(
                self.tr("Figure of safety"),
                _watch,
                self._show_watch,
                lambda _: self._show_watch(None),
                [self.figure_page],
                lambda passage: (_checked(passage), passage.figure),
                live=True,
            ),
        ]

    @property
    def review(self) -> Review | None:
        return self.chart.results.review

    def _show_review(self, review: Review) -> None:
        results = self.chart.results
        results.review, results.passing = review, None
        self.headline.show_headline(review.headline, review.warnings)
        for view, table in (
            (self.legs, review.legs),
            (self.hazards, review.hazards),
            (self.alerts, review.alerts),
            (self.accepted, review.accepted),
            (self.closures, review.closures),
        ):
            view.show_table(table)
        self.pages.setTabVisible(self.pages.indexOf(self.accepted), bool(review.accepted.rows))
        self.chart.follow_track()
        self.playback.show_route(review.check.passage, review.check.track.length_m)
        if self.picker.currentIndex() in (_RISK, _WIDTHS):  # the others have followed the ship
            self._show_plot()

    def _show_problem(self, message: str) -> None:
        self.chart.results.review = self.chart.results.passing = None
        self.headline.show_problem(message)
        for view in (self.legs, self.hazards, self.alerts, self.accepted, self.closures):
            view.show_table(_NOTHING)
        self.playback.show_route(self.chart.passage, 0)
        self._show_plot()

    def _show_sections(self, result: tuple[Table, list[Section | None]] | None) -> None:
        table, self._sections = result or (_NOTHING, [])
        self.widths.show_table(table)

    def _show_radial(self, result: tuple[Table, RadialOutline] | None) -> None:
        table, self.chart.results.radial = result or (_NOTHING, None)
        self.radial.show_table(table)
        self.chart.refresh()

    def _show_watch(self, result: tuple[Table, Watch] | None) -> None:
        table, self.watch = result or (_NOTHING, None)
        self.alarms.show_table(table)
        self.playback.stops_m = [alarm.start_m for alarm in self.watch.alarms] if self.watch else []
        self._move_ship(self.playback.run_m)

    def _turn_page(self) -> None:
        page, results = self.pages.currentWidget(), self.chart.results
        results.method, plot = self._shows.get(page, ("corridor", _RISK))
        results.passing = None
        if self.watch is not None and self.watch.passage != self.chart.passage and page is self.figure_page:
            self.watch = None
        self.playback.stops_m = (
            [alarm.start_m for alarm in self.watch.alarms] if self.watch and page is self.figure_page else []
        )
        self.picker.setCurrentIndex(plot)
        self.playback.setVisible(results.method in ("section", "figure"))
        if page is self.widths and self.review and not self.playback.run_m:
            self.playback.go(self.review.narrowest_run_m or 0)
        self._move_ship(self.playback.run_m)
        self._show_plot()

    def _pick_plot(self, plot: int) -> None:
        if plot in (_SECTION, _FORMS):
            self.pages.setCurrentWidget(self.widths if plot == _SECTION else self.figure_page)
        self._show_plot()

    def _move_ship(self, run_m: float) -> None:
        results = self.chart.results
        results.run_m = run_m
        watch = self.watch if results.method == "figure" else None
        results.situation = watch.at(run_m, advise=False) if watch else None
        self._advice.forget()
        if watch and results.situation and results.situation.touching:
            self._advice.update((watch, run_m))
        self.alarm.show_situation(results.situation)
        if self.review is not None and (self.playback.is_playing or self.playback.slider.hasFocus()):
            self.chart.keep_in_view(self.review.check.track.point_at(run_m))
        if self.picker.currentIndex() in (_SECTION, _FORMS):
            self._show_plot()
        self.chart.refresh()

    def _show_advice(self, situation: Situation) -> None:
        self.chart.results.situation = situation
        self.alarm.show_situation(situation)
        self.chart.refresh()

    def _show_plot(self) -> None:
        review, situation, chosen = self.review, self.chart.results.situation, self.picker.currentIndex()
        plot, note = None, ""
        if review is not None and chosen in (_RISK, _WIDTHS):
            plot = review.risk_profile if chosen == _RISK else review.width_profile
        elif review is not None and chosen == _SECTION:
            self._across.update((review, int(review.check.track.piece_at(self.playback.run_m))))
            return
        elif situation is not None and self.watch is not None:
            from relibench.domain.navigation.reports.previews import forms_plot

            plot = forms_plot(
                self.watch.passage, situation.accuracy, situation.heading_deg, situation.hazard_rms_m
            )
            note = " ".join(f"⚠ {warning}" for warning in reports.safety_figure_warnings(situation))
        self._across.forget()
        self.plot.show_plot(plot)
        self.plot_note.say(note)

    def _show_across(self, found: tuple[Review, Section, Plot] | None) -> None:
        plot, note = (
            None,
            self.tr("There is no corridor here: the track is in a hazard or in uncharted water."),
        )
        if found is not None:
            review, section, plot = found
            unit = review.check.passage.unit
            note = self.tr("Width {}. The best track is {} to {}, with P = {}. Largest RMS {:.1f} m.").format(
                format_distance(section.width_m, unit),
                format_distance(abs(section.best_offset_m), unit),
                self.tr("starboard") if section.best_offset_m >= 0 else self.tr("port"),
                section.best.text(5),
                section.admissible_rms_m,
            )
        self.plot.show_plot(plot)
        self.plot_note.say(note)

    def _zoom(self, zoom: Callable[[Review, int], None], rows: list[int]) -> None:
        if self.review is not None and len(rows) == 1:
            zoom(self.review, rows[0])
            self.chart.refresh()

    def _zoom_to_hazard(self, review: Review, row: int) -> None:
        self.chart.results.passing = passing = review.check.passings[row]
        self.object_chosen.emit(passing.danger, passing.hazard_point)
        self.chart.frame([passing.ship_point, passing.hazard_point], 0.3, 4 * passing.safe_distance_m)
        self.playback.go(passing.run_m)

    def _zoom_to_notice(self, notice: Notice) -> None:
        self.object_chosen.emit(notice.item, notice.point)
        self.chart.frame([notice.point], 0.3, max(3 * (notice.distance_m or 0), 1000))

    def _zoom_to_leg(self, review: Review, row: int, radial: bool = False) -> None:
        track, leg = review.check.track, review.check.legs[min(row, len(review.check.legs) - 1)]
        first, last = track.first_pieces[min(row, len(review.check.legs) - 1) :][:2]
        self.chart.results.passing = passing = leg.circle.limiting if radial else leg.governing
        points = track.points[first : last + 1]
        if passing is not None and passing.distance_m < max(leg.length_m, 3 * passing.safe_distance_m):
            points = np.concatenate([points, [passing.hazard_point]])
        self.chart.frame(points, least_m=100)

    def _zoom_to_section(self, review: Review, row: int) -> None:
        self._zoom_to_leg(review, row)
        self.chart.results.passing = None
        if (section := self._sections[row]) is not None:
            self.playback.go(section.run_m)

    def _zoom_to_closure(self, review: Review, row: int) -> None:
        first, last = review.corridor.closures()[row]
        self.chart.frame(
            review.check.track.points[first : last + 1], 0.3, 6 * review.check.profile.safe_distance_m[first]
        )
        self.playback.go(float(review.check.track.run_m[[first, last]].mean()))

    def _zoom_to_alarm(self, review: Review, row: int) -> None:
        if self.watch is not None:
            self.playback.go(self.watch.alarms[row].start_m)
            if (situation := self.chart.results.situation) is not None:
                self.chart.frame(situation.outline, 1.2)

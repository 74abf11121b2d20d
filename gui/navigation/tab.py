"""The Navigation tab: it joins the inputs, the chart and the results, and carries out their commands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolButton

from relibench.domain.errors import InputError
from relibench.domain.files import write_bytes
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.passage import Hazard, Passage, Route
from relibench.domain.progress import Progress
from relibench.domain.sections import Imported
from relibench.gui.figures.figure import Figure
from relibench.gui.navigation.accepting import AcceptDialog
from relibench.gui.navigation.chart_editor import REACH_PIXELS, ChartEditor
from relibench.gui.navigation.details import DetailsPanel
from relibench.gui.navigation.dialogs import (
    CorridorDialog,
    FigureDialog,
    PreviewDialog,
    ShipDialog,
    form_names,
)
from relibench.gui.navigation.editors import HazardTable, WaypointTable
from relibench.gui.navigation.error_dialog import ErrorDialog
from relibench.gui.navigation.hazard_dialogs import ChartErrorsDialog, HazardDialog
from relibench.gui.navigation.inputs import Inputs, button_for
from relibench.gui.navigation.results import ResultViews
from relibench.gui.navigation.statistics.pages import NavigationPages
from relibench.gui.navigation.tools import make_layer_menu, make_tools
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.file_dialogs import ask_save
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.layout import column, side_panel, split
from relibench.gui.widgets.text import Label, show_error

if TYPE_CHECKING:
    from relibench.domain.navigation.model.chart_object import ChartObject
    from relibench.domain.navigation.reports.details import Details
    from relibench.domain.navigation.reports.suggestion import Suggestion


class NavigationTab(Tab[Passage]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = ChartEditor(self.jobs)
        self.results, self.details = ResultViews(self.chart, self.jobs), DetailsPanel()
        self.waypoints, self.own_hazards = WaypointTable(self.chart), HazardTable()
        self._make_actions()
        self.inputs = Inputs(self.commands)
        self.figure_form: Form[Passage] = Form()
        self.figure_form.choice(
            "figure.form",
            self.tr("Form"),
            form_names(self),
            tip=self.tr("The figure that is carried round the ship"),
        ).setMinimumContentsLength(14)
        self.position = Label(muted=True)
        self._arrange()
        self._connect()
        for calculation in self.results.calculations():
            self.follow(calculation)

    def _make_actions(self) -> None:
        tr, chart = self.tr, self.chart
        self.commands = {
            "error": action(
                self,
                tr("Position error…"),
                lambda: self._ask(ErrorDialog(self)),
                icon="crosshairs-gps",
                tip=tr("The size and distribution of the ship's position error"),
            ),
            "ship": action(
                self,
                tr("Ship…"),
                lambda: self._ask(ShipDialog(self)),
                icon="ferry",
                tip=tr("Hull, conning point, draught, air draught, speed and margins"),
            ),
            "hazards": action(
                self,
                tr("Hazard errors…"),
                self._ask_chart_errors,
                icon="map-marker-radius-outline",
                tip=tr("How far hazards may be from their charted positions"),
            ),
            "corridor": action(
                self,
                tr("Corridor…"),
                self._ask_corridor,
                icon="road-variant",
                tip=tr("The margin and probability of each side"),
            ),
            "figure": action(
                self,
                tr("Figure of safety…"),
                lambda: self._ask(FigureDialog(self)),
                icon="radar",
                tip=tr("Its form and margins"),
            ),
            "import": action(
                self,
                tr("Import…"),
                self.ask_import,
                icon="file-import-outline",
                tip=tr("Charts, hazards or a route"),
            ),
            "suggest": action(
                self,
                tr("Suggest a safe route"),
                self.suggest,
                icon="auto-fix",
                tip=tr("Move the unsafe legs as little as will make them safe"),
            ),
            "export": action(
                self,
                tr("Export route…"),
                self.export_route,
                icon="export",
                tip=tr("As RTZ with the corridor, or as GPX"),
            ),
            "reverse": action(
                self,
                tr("Reverse the route"),
                lambda: self.edit(editing.reverse_route(self.model), tr("Reverse the route")),
                icon="swap-horizontal",
            ),
            "swap": action(
                self,
                tr("Swap the route's coordinates"),
                self._swap,
                tip=tr("For a file that had latitude and longitude the wrong way round"),
            ),
            "clear": action(
                self,
                tr("Delete the route"),
                lambda: self.edit(self.model.with_waypoints([]), tr("Delete the route")),
            ),
            "charts": action(self, tr("Show whole charts"), chart.fit_charts, icon="map-outline"),
            "in": action(self, tr("Zoom in"), lambda: chart.zoom(1.5), icon="magnify-plus-outline"),
            "out": action(self, tr("Zoom out"), lambda: chart.zoom(1 / 1.5), icon="magnify-minus-outline"),
        }
        self.tools = make_tools(self, chart, lambda: self.pages.show_chart())
        self.layers = make_layer_menu(self, chart)

    def _arrange(self) -> None:
        results, commands = self.results, self.commands
        bar = tool_bar(
            [
                *self.tools.values(),
                None,
                commands["in"],
                commands["out"],
                self.chart.fit_action,
                commands["charts"],
                self.layers.menuAction(),
                None,
                commands["export"],
            ]
        )
        if isinstance(button := bar.widgetForAction(self.layers.menuAction()), QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.position.setWordWrap(False)
        self.position.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.position.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        bar.addWidget(self.position)
        results.pages.addTab(self.waypoints, self.tr("Waypoints"))
        results.pages.addTab(self.own_hazards, self.tr("Own hazards"))
        results.alarms.footer.insertWidget(0, self.figure_form)
        results.alarms.footer.insertWidget(1, button_for(commands["figure"]))
        above = column(bar, self.chart, results.playback, grow=self.chart)
        middle = split((above, 470), (results.pages, 190), grow=above, vertical=True)
        suggest = button_for(commands["suggest"])
        suggest.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        results.plot.setMinimumHeight(240)
        right = side_panel(results.headline, suggest, self.details, results.plots, grow=results.plots)
        panes = split((side_panel(self.inputs), 226), (middle, 790), (right, 350), grow=middle)
        self.pages = NavigationPages(self, panes)
        self.set_content(self.pages)

    def _connect(self) -> None:
        chart = self.chart
        for source in (chart, self.inputs, self.waypoints, self.own_hazards, self.figure_form):
            source.edited.connect(self.edit)
        chart.said.connect(self.position.setText)
        chart.picked.connect(self._identify)
        self.results.object_chosen.connect(self._describe_row)
        self.results.accepting.connect(self._accept)
        self.results.withdrawing.connect(self._withdraw)
        self.details.accept_button.clicked.connect(self._accept_described)
        chart.tool_finished.connect(self.tools["select"].trigger)
        chart.hazard_drawn.connect(self._describe_drawn)
        for opener in (chart.hazard_opened, self.own_hazards.opened):
            opener.connect(self._ask_hazard)
        for opener in (chart.leg_opened, self.waypoints.opened):
            opener.connect(self._ask_leg_accuracy)
        self.own_hazards.added.connect(lambda: self._ask_hazard(None))
        self.own_hazards.selected.connect(self._show_own_hazard)
        self.details.closed.connect(lambda: self._show_details(None))
        self.details.rms.edited.connect(self._set_hazard_error)
        self.details.edit_button.clicked.connect(lambda: self._ask_hazard(chart.chosen_hazard))

    def introduction(self) -> str:
        return self.tr(
            "How likely is the ship to pass clear, and where may it safely go? Import S-57 charts, "
            "GeoJSON or a table of hazards with a GPX, RTZ or CSV route, or draw them. An NMEA log "
            "measures the ship's position error. A planning aid, not a certified navigation system."
        )

    def starter(self) -> Passage:
        return Passage(plane=True, assume_charted=True, route=Route(name=self.tr("New route")))

    def menu_actions(self) -> Sequence[QAction | None]:
        groups = (
            ("error", "ship", "hazards", "corridor", "figure"),
            ("suggest", "reverse", "swap", "clear", "export"),
        )
        return [
            *self.tools.values(),
            self.layers.menuAction(),
            *(each for names in groups for each in (None, *(self.commands[name] for name in names))),
            None,
            *self.pages.page_actions,
        ]

    def canvases(self) -> Sequence[Figure]:
        return [self.chart] if self.chart.has_content() else []

    def show_model(self, model: Passage) -> None:
        before = self.chart.passage
        for view in (self.chart, self.inputs, self.waypoints, self.own_hazards):
            view.show_passage(model)
        self.figure_form.show_model(model)
        self.pages.show_passage(model)
        for name in ("suggest", "reverse", "swap"):
            self.commands[name].setEnabled(len(model.route.waypoints) > 1)
        self.commands["clear"].setEnabled(bool(model.route.waypoints))
        self.commands["export"].setEnabled(len(model.route.waypoints) > 1 and not model.plane)
        self.commands["charts"].setEnabled(bool(model.charts))
        if (details := self.details.details) is not None:
            same = [
                (len(one.hazards), one.plane, [chart.content for chart in one.charts])
                for one in (before, model)
            ]
            if same[0] != same[1]:
                self._show_details(None)
            elif model is not before and model.route is before.route:
                self._describe(details.danger.chart, details.danger.index, details.point)

    def reset_view(self) -> None:
        self.pages.reset_view()
        if self.chart.tool != "select":
            self.tools["select"].setChecked(True)
            self.chart.set_tool("select")
        self._show_details(None)
        self.results.playback.go(0)
        self.chart.fit()

    def _ask(self, dialog: PreviewDialog) -> None:
        if (passage := dialog.ask(self.model)) is not None:
            self.edit(passage, self.tr("Change “{}”").format(dialog.windowTitle()))

    def _ask_chart_errors(self) -> None:
        if (errors := ChartErrorsDialog(self).ask(self.model.chart_errors)) is not None:
            self.edit(self.model.replace(chart_errors=errors), self.tr("Change the hazards' errors"))

    def _ask_corridor(self) -> None:
        if (rules := CorridorDialog(self).ask(self.model.corridor)) is not None:
            self.edit(self.model.replace(corridor=rules), self.tr("Change the corridor"))

    def _ask_leg_accuracy(self, leg: int) -> None:
        model = self.model
        answer = ErrorDialog(self, leg).ask(
            model.replace(error=model.error.replace(accuracy=model.leg_accuracy(leg)))
        )
        if answer is not None:
            accuracy = None if answer.error.accuracy == model.error.accuracy else answer.error.accuracy
            self.edit(
                editing.change_waypoint(model, leg + 1, accuracy=accuracy), self.tr("Change a leg's accuracy")
            )

    def _ask_hazard(self, index: int | None) -> None:
        model, middle = self.model, self.chart.position_at(self.chart.middle)
        hazard = Hazard(points=(middle,)) if index is None else model.hazards[index]
        if (answer := HazardDialog(self, model, hazard).ask(hazard)) is not None:
            at = len(model.hazards) if index is None else index
            self._try(lambda: editing.change_hazard(model, at, answer), self.tr("Edit hazard"))

    def _try(self, change: Callable[[], Passage], title: str) -> None:
        try:
            self.edit(change(), title)
        except InputError as error:
            show_error(self, self.tr("{} failed").format(title), str(error))

    def _swap(self) -> None:
        self._try(lambda: editing.swap_route_coordinates(self.model), self.tr("Swapping the coordinates"))
        self.chart.fit()

    def _identify(self, point: tuple[float, float] | None) -> None:
        model, reach = self.model, REACH_PIXELS * self.chart.window_on_sheet.unit

        def work(progress: Progress) -> Details | None:
            from relibench.domain.navigation.reports.details import identify

            return None if point is None else identify(model, point, reach, progress)

        self._look(work)

    def _describe_row(self, item: ChartObject, point: tuple[float, float]) -> None:
        if self.results.names_present_objects:
            self._describe(item.chart, item.index, point)

    def _describe(self, chart: int | None, index: int, point: tuple[float, float]) -> None:
        model = self.model

        def work(progress: Progress) -> Details:
            from relibench.domain.navigation.reports.details import describe

            return describe(model, chart, index, point, progress)

        self._look(work)

    def _look(self, work: Callable[[Progress], Details | None]) -> None:
        model = self.model
        self.run(
            self.tr("Looking at the chart"),
            work,
            lambda found: self._show_details(found) if self.model is model else None,
        )

    def _show_details(self, details: Details | None) -> None:
        own = details.danger.index if details is not None and details.danger.chart is None else None
        self.details.show_details(details)
        self.chart.marked = details.point if details is not None and own is None else None
        self.chart.choose(hazard=own)

    def _describe_drawn(self, index: int) -> None:
        x, y = self.chart.surface.project(self.model.hazards[index].points[0]).tolist()
        self._describe(None, index, (x, y))

    def _show_own_hazard(self, rows: list[int]) -> None:
        if len(rows) == 1:
            self._describe_drawn(rows[0])
            self.chart.keep_in_view(
                self.chart.surface.project_line(self.model.hazards[rows[0]].points).mean(axis=0)
            )

    def _set_hazard_error(self, rms_m: float | None) -> None:
        if (details := self.details.details) is not None:
            danger = details.danger
            self.edit(
                editing.set_hazard_error(self.model, danger.chart, danger.index, rms_m),
                self.tr("Change a hazard's error"),
            )

    def _accept_described(self) -> None:
        if (details := self.details.details) is not None:
            (self._withdraw if details.reason else self._accept)([(details.danger, details.role == "danger")])

    def _accept(self, objects: Sequence[tuple[ChartObject, bool]]) -> None:
        model = self.model
        if (reason := AcceptDialog(self, [item.title for item, _ in objects]).ask()) is not None:
            self.edit(editing.accept(model, objects, reason), self.tr("Accept"))

    def _withdraw(self, objects: Sequence[tuple[ChartObject, bool]]) -> None:
        self.edit(editing.accept(self.model, objects, None), self.tr("Withdraw an acceptance"))

    def suggest(self) -> None:
        found: list[Suggestion] = []

        def work(model: Passage, progress: Progress) -> Imported[Passage]:
            from relibench.domain.navigation.reports.suggestion import suggest_route

            found[:] = [suggest_route(model, progress)]
            return Imported(found[0].passage or model, (found[0].message,))

        def show_narrows() -> None:
            if (narrows := found[0].narrows) is not None:
                self.chart.marked = narrows.point
                self.chart.frame([narrows.point], least_m=4 * narrows.needed_m)

        self.run_edit(self.tr("Suggest a safe route"), work, show_narrows)

    def export_route(self) -> None:
        model, title = self.model, self.tr("Export route")
        kinds = {self.tr("RTZ with the corridor"): [".rtz"], "GPX": [".gpx"]}
        if (path := ask_save(self, title, kinds, model.route.name or "route")) is None:
            return

        def work(progress: Progress) -> list[str]:
            from relibench.domain.navigation.formats.export import route_bytes

            data, notes = route_bytes(model, path.suffix, progress)
            write_bytes(path, data)
            return notes

        self.run(title, work, self.noticed.emit)


TAB = NavigationTab

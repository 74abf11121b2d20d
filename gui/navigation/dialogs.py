"""The dialogs for the ship, the hazards' errors, the corridor, the figure and a drawn hazard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import get_args

from PySide6.QtWidgets import QWidget

from relibench.domain.navigation.accuracy import METRES, REQUIRED
from relibench.domain.navigation.chart import KIND_TITLES
from relibench.domain.navigation.editing import without_points
from relibench.domain.navigation.hazard_error import contour_terms_m, formula_error, hazard_error
from relibench.domain.navigation.input_tables import edit_points, points_table
from relibench.domain.navigation.model import Basis, ChartErrors, CorridorRules, DrawnKind, Hazard, Passage
from relibench.domain.numbers import Range
from relibench.domain.results import Column, Table, Value
from relibench.gui.figures.plot import PlotView
from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.text import Label


class PreviewDialog(FormDialog[Passage]):
    """Fields beside a plot and a line of figures, both of which follow the typing."""

    def __init__(self, parent: QWidget, title: str) -> None:
        plot, figures = PlotView(titled=False), Label()
        plot.setMinimumSize(440, 380)
        super().__init__(parent, title, column(plot, figures, grow=plot, margin=4))
        self.plot, self.figures = plot, figures
        self.changed.connect(self.preview)

    def preview(self, passage: Passage) -> None:
        raise NotImplementedError

    def metres(self, path: str, label: str, tip: str, admitted: Range = METRES, blank: str = "") -> None:
        self.form.number(path, label, admitted, unit=self.tr("m"), tip=tip, blank=blank)


class ShipDialog(PreviewDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, self.tr("Ship"))
        form, metres = self.form, self.metres
        form.heading(self.tr("Hull"))
        metres("ship.length_m", self.tr("Length"), self.tr("Overall"), Range(above=0, at_most=2000))
        metres("ship.beam_m", self.tr("Beam"), self.tr("The greatest breadth"), Range(above=0, at_most=500))
        metres(
            "ship.draught_m",
            self.tr("Draught"),
            self.tr("A warning appears if the safety depth is less"),
            Range(at_least=0, at_most=1000),
        )
        metres(
            "ship.conning_aft_m",
            self.tr("Conning point, from the bow"),
            self.tr("The point that follows the track: the bridge or the antenna"),
        )
        metres(
            "ship.conning_starboard_m",
            self.tr("… to starboard"),
            self.tr("From the centre line; negative to port"),
            Range(at_least=-250, at_most=250),
        )
        form.number(
            "ship.speed_kn",
            self.tr("Speed"),
            Range(above=0, at_most=200),
            unit=self.tr("kn"),
            tip=self.tr("Over the ground"),
        )
        form.heading(self.tr("Margin for passing a hazard"))
        metres(
            "ship.excursion_m",
            self.tr("Track-keeping excursion"),
            self.tr("The furthest that steering takes the ship off its track"),
        )
        metres(
            "ship.prescribed_margin_m",
            self.tr("Prescribed margin"),
            self.tr("Added to every safe distance"),
            blank=self.tr("1.5 beams + excursion"),
        )
        form.heading(self.tr("Margins for the figure of safety"))
        form.number(
            "ship.drift_deg",
            self.tr("Drift angle"),
            Range(at_least=0, at_most=90),
            unit="°",
            tip=self.tr("Between the heading and the track; it widens the swept path"),
        )
        metres(
            "ship.tactical_diameter_m",
            self.tr("Tactical diameter"),
            self.tr("The stern kicks out by a tenth of it in a turn"),
        )
        form.number(
            "ship.suction_beams",
            self.tr("Bank suction"),
            Range(at_least=0, at_most=100),
            unit=self.tr("beams"),
            tip=self.tr("Usually 2 to 6"),
        )
        metres("ship.stopping_m", self.tr("Stopping distance"), self.tr("About ten lengths"))

    def preview(self, passage: Passage) -> None:
        from relibench.domain.navigation.figure_shape import swept_width_m
        from relibench.domain.navigation.previews import ship_plot

        self.plot.show_plot(ship_plot(passage))
        text = self.tr("Passing margin {:.1f} m. At its drift angle the hull sweeps {:.1f} m.")
        self.figures.say(text.format(passage.ship.margin_m, swept_width_m(passage.ship)))


class FigureDialog(PreviewDialog):
    """The preview is for a ship heading north, and a hazard with no position error."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, self.tr("Figure of safety"))
        form = self.form
        form.choice(
            "figure.form",
            self.tr("Form"),
            form_names(self),
            tip=self.tr("The radial figure holds for any law and any number of hazards"),
        )
        form.check(
            "figure.grow_hazards",
            self.tr("Add the hazard's error in full"),
            tip=self.tr("More cautious than adding the squares; it is then drawn on the hazard"),
        )
        form.heading(self.tr("Margins, sized in the Ship dialog"))
        form.check("figure.hull", self.tr("Hull outline"), tip=self.tr("As seen from the conning point"))
        form.check("figure.drift", self.tr("Widening from drift"), tip=self.tr("Abeam"))
        form.check("figure.excursion", self.tr("Track-keeping excursion"), tip=self.tr("Abeam"))
        form.check("figure.stern_kick", self.tr("Kick of the stern"), tip=self.tr("Abeam"))
        form.check("figure.suction", self.tr("Bank suction"), tip=self.tr("Abeam"))
        form.check(
            "figure.stopping",
            self.tr("Stopping distance"),
            tip=self.tr("Ahead; usually off in winding channels"),
        )
        self.metres("figure.all_round_m", self.tr("All round"), self.tr("Any prescribed distance"))
        form.heading(self.tr("Sector"))
        form.number(
            "figure.sector_deg",
            self.tr("Angle"),
            Range(at_least=30, at_most=180),
            unit="°",
            tip=self.tr("The whole angle, about the heading"),
        )
        self.metres(
            "figure.sector_radius_m",
            self.tr("Radius"),
            self.tr("It must allow for the position error too"),
            Range(at_least=1, at_most=1e6),
        )
        form.choice(
            "figure.look_ahead_by",
            self.tr("Look ahead by"),
            {"time": self.tr("Time"), "distance": self.tr("Distance")},
            tip=self.tr("Along the heading, as wide as the ship"),
        )
        self.metres("figure.look_ahead_m", self.tr("Distance"), self.tr("How far ahead to look"))
        form.number(
            "figure.look_ahead_min",
            self.tr("Time"),
            Range(at_least=0, at_most=600),
            unit=self.tr("min"),
            tip=self.tr("At the ship's speed"),
        )

    def preview(self, passage: Passage) -> None:
        from relibench.domain.navigation.previews import forms_plot

        self.form.set_shown("figure.look_ahead_m", passage.figure.look_ahead_by == "distance")
        self.form.set_shown("figure.look_ahead_min", passage.figure.look_ahead_by == "time")
        self.plot.show_plot(forms_plot(passage, passage.error.accuracy, 0, 0))
        self.figures.say(
            self.tr("Heading north, before any error of the hazard. The chosen form is the solid line.")
        )


def form_names(widget: QWidget) -> dict[str, str]:
    return {
        "pedal": widget.tr("Pedal curve"),
        "radial": widget.tr("Radial"),
        "ellipse": widget.tr("Ellipse (Gauss only)"),
        "sector": widget.tr("Sector"),
    }


def _basis_names(widget: QWidget) -> dict[Basis, str]:
    return {
        "position": widget.tr("Charted position"),
        "contour": widget.tr("Depth contour or sounding"),
        "exact line": widget.tr("Line from exact coordinates"),
        "offset line": widget.tr("Line drawn off a hazard"),
    }


class ChartErrorsDialog(FormDialog[ChartErrors]):
    def __init__(self, parent: QWidget) -> None:
        table = TableView(sortable=False)
        table.setMinimumWidth(340)
        super().__init__(parent, self.tr("Position errors of hazards"), table)
        self.table, form, m = table, self.form, self.tr("m")
        form.number(
            "rms_m",
            self.tr("RMS for all hazards"),
            METRES,
            unit=m,
            blank=self.tr("from the chart"),
            tip=self.tr("Replaces CATZOC and the formulas; a hazard's own value still wins"),
        )
        form.check(
            "use_zones",
            self.tr("Use the chart's zones of confidence (CATZOC)"),
            tip=self.tr("Zones D and U give no accuracy, so there the formulas apply"),
        )
        form.heading(self.tr("Formulas"))
        form.number(
            "scale",
            self.tr("Chart scale"),
            Range(at_least=1, at_most=1e9, whole=True),
            unit=self.tr("to 1"),
            tip=self.tr("For your own hazards and lane edges; an S-57 cell brings its own"),
        )
        form.check(
            "on_paper",
            self.tr("Lines are plotted on paper"),
            tip=self.tr("Paper is a little more exact than a screen"),
        )
        form.number(
            "run_per_depth",
            self.tr("Slope of the bottom"),
            METRES,
            unit=self.tr("m per m"),
            tip=self.tr("The distance between two contours over their depth difference"),
        )
        form.number(
            "depth_rms_m",
            self.tr("RMS of soundings"),
            METRES,
            unit=m,
            tip=self.tr("The error of the charted depths"),
        )
        form.number(
            "sea_level_range_m",
            self.tr("Range of sea level"),
            METRES,
            unit=m,
            tip=self.tr("From lowest to highest"),
        )
        form.number(
            "draught_change_m",
            self.tr("Change of draught"),
            METRES,
            unit=m,
            tip=self.tr("By how much it may differ from the one allowed for"),
        )
        self.changed.connect(self._preview)

    def _preview(self, errors: ChartErrors) -> None:
        rows: list[list[Value]] = [
            [name, formula_error(basis, errors.scale, errors).rms_m]
            for basis, name in _basis_names(self).items()
        ]
        terms = (
            self.tr("Contour: from soundings"),
            self.tr("Contour: from sea level"),
            self.tr("Contour: from draught"),
        )
        rows += [[name, term] for name, term in zip(terms, contour_terms_m(errors), strict=True)]
        self.table.show_table(
            Table(
                self.windowTitle(), [Column(self.tr("By the formulas")), Column("RMS", "m", decimals=1)], rows
            )
        )


class CorridorDialog(FormDialog[CorridorRules]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, self.tr("Manoeuvring corridor"))
        form, m = self.form, self.tr("m")
        form.number(
            "reach_m",
            self.tr("Reach in open water"),
            Range(at_least=1, at_most=1e6),
            unit=m,
            tip=self.tr("How far to each side the corridor goes where nothing bounds it"),
        )
        for side, title in (("port", self.tr("Port side")), ("starboard", self.tr("Starboard side"))):
            form.heading(title)
            form.number(
                f"{side}.extra_margin_m",
                self.tr("Further margin"),
                METRES,
                unit=m,
                tip=self.tr("Added to the ship's margin, such as room for meeting ships"),
            )
            form.number(
                f"{side}.probability",
                self.tr("Required probability"),
                REQUIRED,
                blank=self.tr("as the passage"),
                tip=self.tr("For this side of the corridor only"),
            )
            form.number(
                f"{side}.lane_rms_m",
                self.tr("RMS of a lane's edge"),
                METRES,
                unit=m,
                blank=self.tr("plotting error"),
                tip=self.tr("Lanes are assigned in the waypoint table"),
            )


class HazardDialog(FormDialog[Hazard]):
    def __init__(self, parent: QWidget, passage: Passage, hazard: Hazard) -> None:
        points = TableView(
            editable=(0, 1),
            on_edit=lambda edits: self._edit_points(edits),
            grows=hazard.shape != "point",
            sortable=False,
        )
        points.setMinimumSize(280, 220)
        super().__init__(parent, self.tr("Hazard"), points)
        self.points, self._passage, form = points, passage, self.form
        kinds = {
            kind: KIND_TITLES[kind]
            for kind in get_args(DrawnKind)
            if kind != "coverage" or hazard.shape == "area"
        }
        form.text("name", self.tr("Name"), tip=self.tr("Shown in the results"))
        form.choice(
            "kind",
            self.tr("Kind"),
            kinds,
            tip=self.tr("A charted area is no hazard: it marks water whose hazards are all known"),
        )
        form.number(
            "depth_m",
            self.tr("Least depth"),
            Range(at_least=-1e4, at_most=2e4),
            unit=self.tr("m"),
            blank=self.tr("unknown"),
            tip=self.tr("It is a danger if this is unknown or less than the safety depth"),
        )
        form.choice(
            "basis",
            self.tr("Position known as"),
            _basis_names(self),
            tip=self.tr("Chooses the formula for its position error"),
        )
        form.number(
            "rms_m",
            self.tr("Own RMS error"),
            METRES,
            unit=self.tr("m"),
            blank=self.tr("by the formula"),
            tip=self.tr("Of its position"),
        )
        self.error = Label(muted=True)
        form.rows.addRow(self.error)
        if hazard.shape != "point":
            add = action(
                self,
                self.tr("Add a point"),
                self._add_point,
                icon="plus",
                tip=self.tr("Repeat the chosen point, for editing"),
            )
            remove = action(self, self.tr("Delete points"), self._delete_points, icon="minus")
            points.footer.insertWidget(0, tool_bar([add, remove]))
        self.changed.connect(self._preview)

    def _preview(self, hazard: Hazard) -> None:
        self.points.show_table(points_table(hazard.points, self._passage))
        self.form.set_shown("depth_m", hazard.kind in ("rock", "wreck", "obstruction", "depth"))
        for path in ("basis", "rms_m"):
            self.form.set_shown(path, hazard.kind != "coverage")
        error = hazard_error(hazard.feature, 0, hazard.basis, None, self._passage.chart_errors, hazard.rms_m)
        self.error.say("" if hazard.kind == "coverage" else self.tr("RMS {:.1f} m: {}.").format(*error))

    def _take(self, hazard: Hazard | None) -> None:
        if hazard is None:
            self.points.problem.say(self.tr("A line needs two points, and an area three."))
        else:
            self.form.show_model(hazard)
            self._preview(hazard)

    def _edit_points(self, edits: Sequence[Edit]) -> None:
        if (hazard := self.form.model) is not None:
            self._take(hazard.replace(points=edit_points(hazard.points, edits, self._passage)))

    def _add_point(self) -> None:
        if (hazard := self.form.model) is not None:
            at = max(self.points.selected_rows(), default=len(hazard.points) - 1)
            self._take(hazard.replace(points=(*hazard.points[: at + 1], *hazard.points[at:])))

    def _delete_points(self) -> None:
        if (hazard := self.form.model) is not None:
            self._take(without_points(hazard, self.points.selected_rows()))

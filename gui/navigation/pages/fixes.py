"""Error analysis: from a log to the position error of the route."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy

from relibench.domain.errors import InputError
from relibench.domain.navigation.formats import record_importing
from relibench.domain.navigation.model.accuracy import LAW_TITLES
from relibench.domain.navigation.model.coordinates import Direction, format_degrees, parse_coordinate
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.record import LARGEST_M
from relibench.domain.navigation.model.statistics import MOMENT, SECONDS
from relibench.domain.numbers import Range
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Imported, TableKind
from relibench.domain.tables import TABLE_SUFFIXES
from relibench.gui.navigation.pages.statistics import StatisticsPage
from relibench.gui.shell.result_page import Panes
from relibench.gui.widgets.actions import action, button
from relibench.gui.widgets.fields import LineEdit
from relibench.gui.widgets.file_dialogs import ask_open
from relibench.gui.widgets.text import Label

_METRES = Range(at_least=-LARGEST_M, at_most=LARGEST_M)


class FixesPage(StatisticsPage):
    key = "fixes"
    used = Signal()
    """The result has become the route's position error."""

    def build(self) -> Panes:
        form, seconds = self.form, self.tr("s")
        tip = self.tr("An NMEA 0183 log, or a table of positions or errors")
        self.add_button(self.tr("Import log or table…"), self.ask_import, "file-import-outline", tip)
        self.source = Label(muted=True)
        self.source.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        form.rows.addRow(self.source)
        tip = self.tr("Take the fixes out of the project; the route keeps its position error")
        self.remove = self.add_button(self.tr("Remove the record"), self._remove, "close", tip)
        self._add_reference()
        form.heading(self.tr("Part of the record"))
        after = self.tr("Counted from the first fix")
        self.number("from_s", self.tr("From"), MOMENT, after, seconds, self.tr("the start"))
        self.number("to_s", self.tr("To"), MOMENT, after, seconds, self.tr("the end"))
        tip = self.tr("The time between the rows of a table that has no times")
        self.number("interval_s", self.tr("Interval"), SECONDS, tip, seconds, self.tr("unknown"))
        form.heading(self.tr("Fitting"))
        automatic = {None: self.tr("From the record")}
        tip = self.tr("The nearest distribution that the tail test allows, or Laplace if the record is short")
        form.choice(self.path("law"), self.tr("Distribution"), automatic | LAW_TITLES, tip=tip)
        forms = {"exponential": self.tr("Exponential"), "oscillating": self.tr("Oscillating")}
        tip = self.tr("The form of the autocorrelation that decides the number of independent samples")
        form.choice(self.path("form"), self.tr("Form"), automatic | forms, tip=tip)
        tip = self.tr("The time over which the error is split into a constant and a fluctuating part")
        self.number("span_s", self.tr("Split over"), SECONDS, tip, seconds)
        tip = self.tr("Make this RMS, distribution and sample size the ship's position error")
        self.use = button(
            action(form, self.tr("Use for this route"), self._use, icon="map-marker-check-outline", tip=tip)
        )
        self.use.setEnabled(False)
        self.results.add(self.use)
        return self.summarised()

    def _add_reference(self) -> None:
        form = self.form
        form.heading(self.tr("Errors against"))
        choices = {"mean": self.tr("The mean"), "reference": self.tr("A reference")}
        tip = self.tr("Against a known reference, the RMS includes any bias")
        form.choice(self.path("against"), self.tr("Centre"), choices, tip=tip)
        tip = self.tr("The true value; 0 for a table of errors")
        self.number("reference_north", self.tr("North"), _METRES, tip, self.tr("m"))
        self.number("reference_east", self.tr("East"), _METRES, tip, self.tr("m"))
        self.angles: dict[Direction, LineEdit] = {"north": LineEdit(), "east": LineEdit()}
        for (direction, editor), label in zip(
            self.angles.items(), (self.tr("Latitude"), self.tr("Longitude")), strict=True
        ):
            editor.setToolTip(self.tr("The antenna's true position, in degrees or in degrees and minutes"))
            editor.setAccessibleName(label)
            editor.editingFinished.connect(partial(self._enter_angle, direction))
            form.rows.addRow(label, editor)
        self.angle_problem = Label(tone="bad")
        form.rows.addRow(self.angle_problem)

    def inputs(self, passage: Passage) -> object:
        return (
            super().inputs(passage),
            passage.probability,
            passage.error.sample_rule,
            passage.error.confidence,
        )

    def show_model(self, passage: Passage) -> None:
        form, analysis = self.form, passage.statistics.fixes
        record = analysis.record
        kind = record.kind if record and analysis.against == "reference" else None
        self.source.setText(self.tr("{}: {:,} fixes").format(record.name, record.count) if record else "")
        for part in (self.source, self.remove):
            form.rows.setRowVisible(part, record is not None)
        form.set_shown(self.path("reference_north"), kind in ("metres", "single"))
        form.set_shown(self.path("reference_east"), kind == "metres")
        form.set_shown(self.path("interval_s"), record is not None and not record.timed)
        form.rows.setRowVisible(self.angle_problem, False)
        for direction, editor in self.angles.items():
            form.rows.setRowVisible(editor, kind == "degrees")
            if kind == "degrees":
                value = getattr(analysis, f"reference_{direction}")
                editor.setText(format_degrees(value, direction, 6, passage.decimal_degrees))
                editor.setCursorPosition(0)

    def show_summary(self, summary: Summary) -> None:
        super().show_summary(summary)
        self.use.setEnabled(bool(summary.data))

    def show_problem(self, message: str) -> None:
        super().show_problem(message)
        self.use.setEnabled(False)

    def _enter_angle(self, direction: Direction) -> None:
        editor = self.angles[direction]
        if not editor.isModified():  # the text is rounded, and must not replace the value unasked
            return
        editor.setModified(False)
        try:
            value = parse_coordinate(editor.text(), direction, False)
        except InputError as error:
            self.angle_problem.setText(
                self.tr("The reference was not changed: {}.").format(error.cause.rstrip("?"))
            )
            self.form.rows.setRowVisible(self.angle_problem, True)
            return
        self.form.rows.setRowVisible(self.angle_problem, False)
        analysis = self.tab.model.statistics.fixes
        self.change(analysis.replace(**{f"reference_{direction}": value}), self.tr("Change the reference"))

    def _remove(self) -> None:
        self.change(type(self.settings(self.tab.model))(), self.tr("Remove the record"))

    def ask_import(self) -> None:
        """Unlike File ▸ Import, this takes a table of positions for fixes and never for a route."""
        kinds = {self.tr("Logs and tables"): [*record_importing.LOG_SUFFIXES, *TABLE_SUFFIXES]}
        if not (paths := ask_open(self.tab, self.tr("Import log or table"), kinds)):
            return
        path, title = paths[0], self.tr("Import of {}").format(paths[0].name)

        def look(progress: Progress) -> TableKind[Passage] | None:
            if record_importing.is_log(path) or path.suffix.lower() not in TABLE_SUFFIXES:
                return None
            return record_importing.read_record_table(path)[1] or record_importing.RECORD_KINDS["metres"]

        self.tab.run(title, look, lambda kind: self.tab.import_files(paths, kind))

    def _use(self) -> None:
        def work(passage: Passage, progress: Progress) -> Imported[Passage]:
            from relibench.domain.navigation.reports.statistics.error_summary import carry_to_route

            return carry_to_route(passage, progress)

        self.tab.run_edit(self.tr("Use for this route"), work, self.used.emit)

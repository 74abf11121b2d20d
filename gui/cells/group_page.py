"""The Group page: the cell editor, and the answer for the painted group."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton, QWidget

from relibench.domain.cells import methods, reports
from relibench.domain.cells.formats.importing import OBSERVED
from relibench.domain.cells.model.editing import Preset, erased, law_of, painted, with_cells, with_own_law
from relibench.domain.cells.model.study import Group, Method, Position, Study
from relibench.domain.errors import InputError
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.gui.cells.grid_canvas import GridCanvas, Tool
from relibench.gui.cells.group_dialogs import LawDialog, PresetDialog, RunsChoice, RunsDialog
from relibench.gui.cells.playback import Playback
from relibench.gui.cells.result_page import ResultPage, Results, group_inputs
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action, fill, tool_bar
from relibench.gui.widgets.file_dialogs import ask_save
from relibench.gui.widgets.layout import column, split
from relibench.gui.widgets.text import sentence
from relibench.gui.widgets.theme import icon

if TYPE_CHECKING:
    from relibench.domain.cells.reports.frame import Shades


@dataclass(frozen=True, eq=False)
class _Result:
    inputs: object
    summary: Summary
    dark: NDArray[np.float64]
    shades: Shades


def _chance_inputs(study: Study) -> object:
    return group_inputs(study), study.pulse_us


def _compute(study: Study, progress: Progress) -> _Result:

    analysis = methods.analyse(study, progress)
    dark = analysis.cell_dark
    return _Result(
        _chance_inputs(study), reports.group_summary(analysis, progress), dark, reports.shades(dark)
    )


def _export(study: Study, path: Path, choice: RunsChoice, progress: Progress) -> int:
    from relibench.domain.cells.formats.runs import export_runs

    return export_runs(study, path, choice.runs, choice.each_cell, progress)


class GroupPage(ResultPage):
    def __init__(self, tab: Tab[Study]) -> None:
        super().__init__(tab)
        self._shown: _Result | None = None
        self._preset = Preset()
        self.canvas = GridCanvas()
        self.canvas.painted.connect(self._paint)
        self.canvas.erased.connect(self._erase)
        self.canvas.selection_changed.connect(self._follow_selection)
        self.canvas.menu_wanted.connect(lambda menu: fill(menu, [self.own_law, self.common_law, self.remove]))
        self.playback = Playback(tab, self.canvas)
        self._add_tools()
        self._add_commands()
        self._add_overlays()

    def _add_tools(self) -> None:
        self.tools: dict[Tool, QAction] = {}
        exclusive = QActionGroup(self)
        tools: list[tuple[Tool, str, str, str]] = [
            (
                "paint",
                self.tr("Paint"),
                "brush",
                self.tr("Click or drag to add cells; click a cell to select it"),
            ),
            ("erase", self.tr("Erase"), "eraser", self.tr("Click or drag to remove cells")),
            ("select", self.tr("Select"), "selection-drag", self.tr("Click or drag to select; Ctrl adds")),
        ]
        for tool, text, picture, tip in tools:
            use = partial(setattr, self.canvas, "tool", tool)
            self.tools[tool] = action(self, text, use, icon=picture, tip=tip, checkable=True)
            exclusive.addAction(self.tools[tool])
        self.tools["paint"].setChecked(True)

    def _add_commands(self) -> None:
        tip = self.tr("Replace the cells by a row, block, ring or scattered group")
        self.preset = action(self, self.tr("Preset…"), self._ask_preset, icon="view-grid-outline", tip=tip)
        tip = self.tr("Give the selected cells a delay distribution of their own")
        self.own_law = action(
            self, self.tr("Own distribution…"), self._ask_law, icon="chart-bell-curve", tip=tip
        )
        tip = self.tr("Return the selected cells to the common distribution")
        self.common_law = action(self, self.tr("Use the common distribution"), self._drop_law, tip=tip)
        self.remove = action(
            self.canvas,
            self.tr("Remove selected cells"),
            lambda: self._erase([self.canvas.view.cells[cell - 1] for cell in self.canvas.selected], None),
            icon="delete-outline",
            shortcut=QKeySequence.StandardKey.Delete,
            local=True,
        )
        tip = self.tr("Write the simulated runs as CSV or XLSX")
        self.export = action(
            self, self.tr("Export runs…"), self._ask_export, icon="table-arrow-right", tip=tip
        )

    def _add_overlays(self) -> None:
        names: dict[Method, str] = {
            "minimum": self.tr("Strong priming"),
            "maximum": self.tr("No priming"),
            "birth_chain": self.tr("Birth chain"),
            "full_chain": self.tr("Full chain"),
            "simulation": self.tr("Simulation"),
        }
        self.overlays = {
            method: action(self, name, partial(self._overlay, method), checkable=True)
            for method, name in names.items()
        }
        tip = self.tr("Lay a table of pulse lengths and measured probabilities over the curve")
        text = self.tr("Import measured probabilities…")
        self.observe = action(self, text, lambda: self.tab.ask_import(OBSERVED), tip=tip)
        self.unobserve = action(self, self.tr("Remove measured probabilities"), self._drop_observed)
        self.overlay_menu = QMenu(self.tr("Overlay"), self)
        self.overlay_menu.setIcon(icon("layers-outline"))
        fill(self.overlay_menu, [*self.overlays.values(), None, self.observe, self.unobserve])

    def build(self) -> QWidget:
        for each in (self.tools["erase"], self.tools["select"], self.playback.stop, self.export):
            each.setPriority(QAction.Priority.LowPriority)
        tools = tool_bar([*self.tools.values(), None, self.preset, self.own_law], labelled=True)
        playing = tool_bar([self.playback.play, self.playback.step, self.playback.stop], labelled=True)
        playing.addWidget(self.playback.number)
        playing.addAction(self.export)
        for bar in (tools, playing):
            _reach_by_tab(bar)
        editor = column(tools, self.canvas, playing, grow=self.canvas)
        self.results = Results()
        self.results.stack(350, 190)
        overlay = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        overlay.setDefaultAction(self.overlay_menu.menuAction())
        overlay.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        overlay.setToolTip(self.tr("Lay other methods, or measured probabilities, over the curve"))
        self.results.beside_picker(overlay)
        self.results.tables.table.selected.connect(self._select_rows)
        self.follow(
            self.tr("Ignition probability"),
            _compute,
            self._show_result,
            lambda study: (_chance_inputs(study), study.target, study.overlays, study.observed),
            live=True,
        )
        return split((editor, 420), (self.results, 650), grow=editor)

    def show_model(self, study: Study) -> None:
        self.canvas.show_group(study.group)
        self.playback.show_model(study)
        for method, each in self.overlays.items():
            each.setChecked(method in study.overlays)
        self.unobserve.setEnabled(bool(study.observed))
        self.export.setEnabled(bool(study.group.cells))
        self._follow_selection()
        self._colour()

    def show_problem(self, message: str) -> None:
        super().show_problem(message)
        self._shown = None
        self._colour()

    def _show_result(self, result: _Result) -> None:
        self._shown = result
        self.results.show_summary(result.summary)
        self._colour()

    def _colour(self) -> None:
        """The editor is never greyed, so it loses its colours as soon as they are out of date."""
        shown = self._shown
        if shown is not None and shown.inputs == _chance_inputs(self.tab.model):
            self.canvas.show_chances(shown.dark, shown.shades)
        else:
            self.canvas.show_chances(None, None)

    def _follow_selection(self) -> None:
        chosen = self.canvas.selected
        for each in (self.own_law, self.remove):
            each.setEnabled(bool(chosen))
        self.common_law.setEnabled(bool(chosen & self.canvas.view.own))

    def _select_rows(self, rows: list[int]) -> None:
        table = self.results.tables.table.table
        if table.key == "cells" and len(table.rows) == len(self.canvas.view.cells):
            self.canvas.select(row + 1 for row in rows)

    def _change(self, change: Callable[[Group], Group], text: str, gesture: object = None) -> None:
        study = self.tab.model
        try:
            self.tab.edit(study.replace(group=change(study.group)), text, gesture)
        except InputError as error:
            self.tab.noticed.emit([sentence(error.cause)])

    def _paint(self, places: list[Position], gesture: object) -> None:
        self._change(lambda group: painted(group, _tuples(places)), self.tr("Paint cells"), gesture)

    def _erase(self, places: list[Position], gesture: object) -> None:
        self._change(lambda group: erased(group, set(_tuples(places))), self.tr("Erase cells"), gesture)

    def _ask_preset(self) -> None:
        count = len(self.tab.model.group.cells) or self._preset.count
        if (preset := PresetDialog(self).ask(self._preset.replace(count=count))) is not None:
            self._preset = preset
            self._change(lambda group: with_cells(group, preset.cells()), self.tr("Use a preset"))
            self.canvas.fit()

    def _ask_law(self) -> None:
        cells = self.canvas.selected
        if (law := LawDialog(self, len(cells)).ask(law_of(self.tab.model.group, min(cells)))) is not None:
            own = None if law == self.tab.model.group.law else law
            self._change(
                lambda group: with_own_law(group, cells, own), self.tr("Change the cells' own distribution")
            )

    def _drop_law(self) -> None:
        self._change(lambda group: with_own_law(group, self.canvas.selected, None), self.common_law.text())

    def _overlay(self, method: Method) -> None:
        study = self.tab.model
        chosen = tuple(each for each in self.overlays if (each in study.overlays) != (each == method))
        self.tab.edit(study.replace(overlays=chosen), self.tr("Change the overlays"))

    def _drop_observed(self) -> None:
        self.tab.edit(self.tab.model.replace(observed=()), self.unobserve.text())

    def _ask_export(self) -> None:
        study, title = self.tab.model, self.tr("Export runs")
        if (choice := RunsDialog(self).ask(RunsChoice())) is None:
            return
        if (
            path := ask_save(self, title, {"CSV": [".csv"], "Excel": [".xlsx"]}, self.tr("Runs"))
        ) is not None:
            text = self.tr("Wrote {:,} runs to {}.")
            self.tab.run(
                title,
                partial(_export, study, path, choice),
                lambda count: self.tab.noticed.emit([text.format(count, path.name)]),
            )


def _tuples(places: list[Position]) -> list[Position]:
    # A signal may hand pairs back as lists.
    return [(x, y) for x, y in places]


def _reach_by_tab(bar: QToolBar) -> None:
    for each in bar.actions():
        if isinstance(button := bar.widgetForAction(each), QToolButton):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)

"""The Display cells tab: the cells' distribution and priming at the left, and a page for each question."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QAction

from relibench.domain.cells.formats.importing import EXPLICIT, GAINS, INTENSITIES
from relibench.domain.cells.model.editing import Preset
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES
from relibench.domain.cells.model.study import Group, Priming, Study
from relibench.domain.sections import TableKind
from relibench.gui.cells.inputs.panel import InputPanel
from relibench.gui.cells.inputs.priming_table import PrimingTable
from relibench.gui.cells.pages.adaptive import AdaptivePage
from relibench.gui.cells.pages.extremes import ExtremesPage
from relibench.gui.cells.pages.group import GroupPage
from relibench.gui.cells.pages.image import ImagePage
from relibench.gui.cells.pages.measured import MeasuredPage
from relibench.gui.cells.pages.states import StatesPage
from relibench.gui.cells.pages.sweep import SweepPage
from relibench.gui.figures.figure import Figure
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.actions import action


class CellsTab(Tab[Study]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._before = self._shown = Study()
        self.inputs, self.priming = InputPanel(), PrimingTable(self)
        self.inputs.edited.connect(self.edit)
        shared, tr = (self, self.inputs), self.tr
        self.group = GroupPage(*shared, tr("Group"), tr("Paint the cells, and see whether all will light"))
        self.extremes = ExtremesPage(*shared, tr("Extremes"), tr("The group with strong priming and none"))
        self.states = StatesPage(*shared, tr("Identical cells"), tr("How many cells are lit, over time"))
        self.measured = MeasuredPage(*shared, tr("Measured delays"), tr("Fit a distribution to a sample"))
        self.adaptive = AdaptivePage(*shared, tr("Adaptive"), tr("A pulse that waits for cells to light"))
        self.image = ImagePage(*shared, tr("Image"), tr("A whole picture or text, addressed row by row"))
        self.sweep = SweepPage(*shared, tr("Sweeps"), tr("Vary the pulse, the group's size or the priming"))
        self._frame = frame = self.set_pages(
            self.group, self.extremes, self.states, self.measured, self.adaptive, self.image, self.sweep
        )
        frame.offer_settings(self.inputs.add_settings, tr("The simulation's number of runs and seed"))
        frame.turned.connect(self._show_priming)
        self._imports = [
            action(self, text, lambda kind=kind: self.ask_import(kind))  # type: ignore[misc]
            for kind, text in (
                (INTENSITIES, self.tr("Import intensities by number lit…")),
                (EXPLICIT, self.tr("Import intensities by cell and lit set…")),
                (GAINS, self.tr("Import gains by distance…")),
            )
        ]
        for each in (self.group.commands.preset, self.group.playback.play, self.group.playback.step):
            each.triggered.connect(lambda: frame.open(self.group))

    def introduction(self) -> str:
        return self.tr(
            "Will every cell of a plasma display light within its address pulse? Paint a group, describe its "
            "delays and priming, and get the probability and the pulse that it needs. Imports measured "
            "delays, intensities and probabilities from CSV and XLSX, and pictures."
        )

    def starter(self) -> Study:
        return Study(group=Group(cells=Preset().cells(), priming=Priming(kind="distance")))

    def menu_actions(self) -> Sequence[QAction | None]:
        canvas, commands, playback = self.group.canvas, self.group.commands, self.group.playback
        return (
            *(*canvas.tools.values(), commands.preset, None),
            *(*canvas.cell_actions, None, commands.overlay, None),
            *(playback.play, playback.step, playback.stop, commands.export, None),
            *(self.measured.bring, *self._imports, self.image.load, self.image.write),
        )

    def canvases(self) -> Sequence[Figure]:
        figures: list[Figure] = [self.group.canvas]
        if self.states.built:
            figures.append(self.states.graph)
        if self.image.built:
            figures.append(self.image.map)
        return [figure for figure in figures if figure.has_content()]

    def show_model(self, model: Study) -> None:
        if model is not self._shown:
            self._before, self._shown = self._shown, model
        self.inputs.show_model(model)
        self._show_priming()

    def _show_priming(self) -> None:
        self.priming.show_group(self.model.group, self._frame.page.results.tables)

    def reset_view(self) -> None:
        """Turn to the page of what has just come in."""
        before, study = self._before, self.model
        if self.is_unseen:
            self._prepare_canvases(study)
        elif study.frame.picture and (study.frame.picture != before.frame.picture or not study.group.cells):
            self._frame.open(self.image)
        elif study.sample.size and (study.sample != before.sample or not study.group.cells):
            self._frame.open(self.measured)
        else:
            self._frame.open(self.group)
        self.group.canvas.select_none()
        self.group.canvas.fit()

    def _prepare_canvases(self, study: Study) -> None:
        """A report's unseen copy of the tab draws these pages' canvases without turning to them."""
        if study.group.cells and study.group.priming.kind == "count":
            self.states.compute_now()
        if study.frame.picture:
            self.image.compute_now()

    def import_files(self, paths: Sequence[Path], kind: TableKind[Study] | None = None) -> None:
        """The domain has no decoder for pictures, so they are read here."""
        pictures = [path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES]
        if tables := [path for path in paths if path not in pictures]:
            super().import_files(tables, kind)
        if pictures:
            self.image.open_picture(pictures[-1], pictures[:-1])


TAB = CellsTab

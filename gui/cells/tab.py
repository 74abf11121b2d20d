"""The Display cells tab: the cells' law and priming at the left, and a page for each question."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget

from relibench.domain.cells.formats.importing import EXPLICIT, GAINS, INTENSITIES
from relibench.domain.cells.model.editing import Preset
from relibench.domain.cells.model.picture import PICTURE_SUFFIXES
from relibench.domain.cells.model.study import Group, Priming, Study
from relibench.domain.sections import TableKind
from relibench.gui.cells.group_page import GroupPage
from relibench.gui.cells.image_page import ImagePage
from relibench.gui.cells.inputs import Inputs
from relibench.gui.cells.measured_page import MeasuredPage
from relibench.gui.cells.pages import AdaptivePage, ExtremesPage, StatesPage, SweepPage
from relibench.gui.cells.result_page import ResultPage
from relibench.gui.figures.figure import Figure
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.layout import side_panel, split


class CellsTab(Tab[Study]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._before = self._shown = Study()
        self.inputs = Inputs(self)
        self.group, self.extremes, self.states = GroupPage(self), ExtremesPage(self), StatesPage(self)
        self.measured, self.adaptive = MeasuredPage(self), AdaptivePage(self)
        self.image, self.sweep = ImagePage(self), SweepPage(self)
        self._titles: dict[ResultPage, str] = {
            self.group: self.tr("Group"),
            self.extremes: self.tr("Extremes"),
            self.states: self.tr("Identical cells"),
            self.measured: self.tr("Measured delays"),
            self.adaptive: self.tr("Adaptive addressing"),
            self.image: self.tr("Whole image"),
            self.sweep: self.tr("Sweeps"),
        }
        self.pages = QTabWidget(documentMode=True)
        for page, title in self._titles.items():
            self.pages.addTab(page, title)
        self._imports = [
            action(self, text, lambda kind=kind: self.ask_import(kind))  # type: ignore[misc]
            for kind, text in (
                (INTENSITIES, self.tr("Import intensities by number lit…")),
                (EXPLICIT, self.tr("Import intensities by cell and lit set…")),
                (GAINS, self.tr("Import gains by distance…")),
            )
        ]
        group = self.group
        for each in (group.preset, group.playback.play, group.playback.step):
            each.triggered.connect(lambda: self.pages.setCurrentWidget(group))
        self.set_content(
            split((side_panel(self.inputs, grow=self.inputs), 280), (self.pages, 1080), grow=self.pages)
        )

    def introduction(self) -> str:
        return self.tr(
            "Will every cell of a plasma display light within its address pulse? Paint a group, describe its "
            "delays and priming, and get the probability and the pulse that it needs. Imports measured "
            "delays, intensities and probabilities from CSV and XLSX, and pictures."
        )

    def starter(self) -> Study:
        return Study(group=Group(cells=Preset().cells(), priming=Priming(kind="distance")))

    def menu_actions(self) -> Sequence[QAction | None]:
        group, playback = self.group, self.group.playback
        return (
            *(*group.tools.values(), group.preset, None),
            *(group.own_law, group.common_law, group.remove, None),
            *(group.overlay_menu.menuAction(), None),
            *(playback.play, playback.step, playback.stop, group.export, None),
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
        for page in self._titles:
            if page.built or page is self.group:
                page.show_model(model)

    def reset_view(self) -> None:
        """Turn to the page of what has just come in."""
        before, study = self._before, self.model
        if study.frame.picture is not None and (
            study.frame.picture != before.frame.picture or not study.group.cells
        ):
            self.pages.setCurrentWidget(self.image)
        elif study.sample.size and (study.sample != before.sample or not study.group.cells):
            self.pages.setCurrentWidget(self.measured)
        else:
            self.pages.setCurrentWidget(self.group)
        self.group.canvas.select(())
        self.group.canvas.fit()
        if self.window().testAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen):
            self._prepare_canvases(study)

    def _prepare_canvases(self, study: Study) -> None:
        """A report's unseen copy of the tab draws these pages' canvases without turning to them."""
        for page, wanted in (
            (self.group, study.group.cells),
            (self.states, study.group.cells and study.group.priming.kind == "count"),
            (self.image, study.frame.picture),
        ):
            if wanted:
                page.compute_now()

    def import_files(self, paths: Sequence[Path], kind: TableKind[Study] | None = None) -> None:
        """The domain has no decoder for pictures, so they are read here."""
        pictures = [path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES]
        if tables := [path for path in paths if path not in pictures]:
            super().import_files(tables, kind)
        if pictures:
            self.image.open_picture(pictures[-1])


TAB = CellsTab

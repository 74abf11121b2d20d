"""The commands of the Group page: presets, own distributions, overlays and the export of runs."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from relibench.domain.cells.formats.importing import OBSERVED
from relibench.domain.cells.model.editing import Preset, law_of, with_cells, with_own_law
from relibench.domain.cells.model.study import Law, Method, Study
from relibench.domain.progress import Progress
from relibench.gui.cells.canvas.grid_canvas import GridCanvas
from relibench.gui.cells.inputs.dialogs import LawDialog, PresetDialog, RunsChoice, RunsDialog
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action, fill
from relibench.gui.widgets.file_dialogs import ask_save
from relibench.gui.widgets.theme import icon


class GroupCommands(QObject):
    def __init__(self, tab: Tab[Study], canvas: GridCanvas) -> None:
        super().__init__(tab)
        self._tab, self._canvas, self._preset = tab, canvas, Preset()
        tr, add = self.tr, partial(action, tab)
        tip = tr("Replace the cells by a row, block, ring or scattered group")
        self.preset = add(tr("Preset…"), self._ask_preset, icon="view-grid-outline", tip=tip)
        tip = tr("Give the selected cells a delay distribution of their own")
        self.own_law = add(tr("Own distribution…"), self._ask_law, icon="chart-bell-curve", tip=tip)
        tip = tr("Return the selected cells to the common distribution")
        self.common_law = add(tr("Use the common distribution"), lambda: self._set_law(None), tip=tip)
        tip = tr("Write the simulated runs as CSV or XLSX")
        self.export = add(tr("Export runs…"), self._ask_export, icon="table-arrow-right", tip=tip)
        canvas.cell_actions = self.own_law, self.common_law, canvas.delete
        canvas.selection_changed.connect(self._follow_selection)

        names: dict[Method, str] = {
            "minimum": tr("Strong priming"),
            "maximum": tr("No priming"),
            "birth_chain": tr("Birth chain"),
            "full_chain": tr("Full chain"),
            "simulation": tr("Simulation"),
        }
        self.overlays = {key: add(name, self._change_overlays, checkable=True) for key, name in names.items()}
        tip = tr("Lay a table of pulse lengths and measured probabilities over the curve")
        bring = add(tr("Import measured probabilities…"), lambda: tab.ask_import(OBSERVED), tip=tip)
        text = tr("Remove measured probabilities")
        self._remove_observed = add(text, lambda: tab.edit(tab.model.replace(observed=()), text))
        fill(menu := QMenu(tr("Overlay"), tab), [*self.overlays.values(), None, bring, self._remove_observed])
        self.overlay = menu.menuAction()
        self.overlay.setIcon(icon("layers-outline"))
        self.overlay.setToolTip(tr("Lay other methods, or measured probabilities, over the curve"))

    def show_model(self, study: Study) -> None:
        for method, each in self.overlays.items():
            each.setChecked(method in study.overlays)
        self._remove_observed.setEnabled(bool(study.observed))
        self.export.setEnabled(bool(study.group.cells))

    def _follow_selection(self) -> None:
        chosen = self._canvas.selected
        for each in (self.own_law, self._canvas.delete):
            each.setEnabled(bool(chosen))
        self.common_law.setEnabled(bool(chosen & self._canvas.view.own))

    def _ask_preset(self) -> None:
        count = len(self._tab.model.group.cells) or self._preset.count
        if (preset := PresetDialog(self._tab).ask(self._preset.replace(count=count))) is not None:
            self._preset = preset
            self._canvas.apply(
                lambda: with_cells(self._tab.model.group, preset.cells()), self.tr("Use a preset")
            )
            self._canvas.fit()

    def _ask_law(self) -> None:
        cells, group = self._canvas.selected, self._tab.model.group
        if (law := LawDialog(self._tab, len(cells)).ask(law_of(group, min(cells)))) is not None:
            self._set_law(None if law == group.law else law)

    def _set_law(self, law: Law | None) -> None:
        text = self.tr("Change the cells' own distribution") if law else self.common_law.text()
        self._canvas.apply(lambda: with_own_law(self._tab.model.group, self._canvas.selected, law), text)

    def _change_overlays(self) -> None:
        chosen = tuple(method for method, each in self.overlays.items() if each.isChecked())
        self._tab.edit(self._tab.model.replace(overlays=chosen), self.tr("Change the overlays"))

    def _ask_export(self) -> None:
        tab, study, title = self._tab, self._tab.model, self.tr("Export runs")
        if (choice := RunsDialog(tab).ask(RunsChoice())) is None:
            return
        if (path := ask_save(tab, title, {"CSV": [".csv"], "Excel": [".xlsx"]}, self.tr("Runs"))) is None:
            return

        def write(progress: Progress) -> int:
            from relibench.domain.cells.formats.runs import export_runs

            return export_runs(study, path, choice.runs, choice.each_cell, progress)

        text = self.tr("Wrote {:,} runs to {}.")
        tab.run(title, write, lambda count: tab.noticed.emit([text.format(count, path.name)]))

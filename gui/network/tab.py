"""The Network tab."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from relibench.domain.network.engine.topology import Solution
from relibench.domain.network.formats.attributes import AttributeChoice, apply_attribute
from relibench.domain.network.formats.files import write_network
from relibench.domain.network.generators import Recipe
from relibench.domain.network.methods.problem import Fingerprint, Problem
from relibench.domain.network.model import Network, editing
from relibench.domain.network.model.editing import Selection
from relibench.domain.progress import Progress
from relibench.domain.results import Summary
from relibench.domain.sections import Imported
from relibench.gui.figures.figure import Figure
from relibench.gui.network.bounds_pages import ClassicPage, ConditionedPage
from relibench.gui.network.commands import EditorCommands
from relibench.gui.network.dialogs import AttributeDialog, GeneratorDialog
from relibench.gui.network.editor import NetworkEditor
from relibench.gui.network.importance_page import ImportancePage
from relibench.gui.network.inputs import InputsPanel, SelectionPanel
from relibench.gui.network.marks import Mark
from relibench.gui.network.page import Host, Page, after_repaint
from relibench.gui.network.sets_page import SetsPage
from relibench.gui.network.sheet_pages import SheetPage
from relibench.gui.network.study_pages import CurvesPage, SimulationPage
from relibench.gui.shell.follower import Calculation
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.actions import action, tool_bar
from relibench.gui.widgets.file_dialogs import ask_save
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.layout import column, side_panel, split
from relibench.gui.widgets.text import Label, sentence


def _answer(network: Network, progress: Progress) -> Summary:
    Problem.of(network)  # says what is missing without waiting for the engine to load
    from relibench.domain.network.reports.answer import answer_report

    return answer_report(network, progress).summary


def _single_points(network: Network, progress: Progress) -> Selection:
    problem = Problem.of(network)
    from relibench.domain.network.methods.cuts import single_points_of_failure

    return problem.selection(single_points_of_failure(problem.topology, progress))


class NetworkTab(Tab[Network]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._fingerprint = Fingerprint.of(Network())
        self._single_points = Selection()
        self._recipe = Recipe()
        self.editor = NetworkEditor()
        self.commands = EditorCommands(self.editor)
        self.inputs, self.selected, self.headline = InputsPanel(), SelectionPanel(), HeadlineView()
        self.hint = Label()
        self._make_actions()
        self._make_pages()
        commands = self.commands
        bar = tool_bar(
            [
                *(*commands.tools.values(), None, commands.one_way, commands.delete, None),
                *(
                    commands.snap,
                    commands.values,
                    commands.zoom_in,
                    commands.zoom_out,
                    self.editor.fit_action,
                    self._enlarge,
                    None,
                ),
                *(self._automatic, self._geographic, None, self._generate, self._from_links, self._export),
            ]
        )
        middle = column(bar, self.editor, self.hint, grow=self.editor)
        results = side_panel(self.headline, self.selected)
        top = split((middle, 770), (results, 330), grow=middle)
        work = split((top, 375), (self.pages, 285), grow=top, vertical=True)
        self.set_content(split((side_panel(self.inputs), 262), (work, 1104), grow=work))

        self.editor.context_actions = commands.on_elements()
        self.editor.edited.connect(self.edit)
        self.editor.deferred.connect(self._edit_later)
        self.editor.refused.connect(self._refuse)
        self.editor.tool_changed.connect(self._show_hint)
        self.editor.selection_changed.connect(self._show_selection)
        self.inputs.edited.connect(self.edit)
        self.selected.edited.connect(self.editor.apply_to_many)
        self.answer = self.follow(
            Calculation(
                self.tr("Network"),
                after_repaint(_answer),
                self.headline.show_summary,
                self.headline.show_problem,
                [self.headline],
                lambda _: self._fingerprint,
                self._show_bounds,
            )
        )
        self.follow(
            Calculation(
                self.tr("Single points of failure"),
                after_repaint(_single_points),
                self._show_single_points,
                lambda _: None,
                inputs=lambda _: self._fingerprint.structure,
            )
        )

    def _make_actions(self) -> None:
        self._automatic = action(
            self, self.tr("Automatic layout"), partial(self._lay_out, False), icon="graph-outline"
        )
        self._geographic = action(
            self, self.tr("Geographic layout"), partial(self._lay_out, True), icon="earth"
        )
        self._generate = action(
            self,
            self.tr("Generate…"),
            self._ask_recipe,
            icon="auto-fix",
            tip=self.tr("Generate a ladder, grid, ring or complete network"),
        )
        self._from_links = action(
            self,
            self.tr("Link values from an attribute…"),
            partial(self._ask_attribute, "links"),
            icon="table-column",
        )
        self._from_nodes = action(
            self, self.tr("Node values from an attribute…"), partial(self._ask_attribute, "nodes")
        )
        self._export = action(
            self,
            self.tr("Export network…"),
            self._ask_export,
            icon="file-export-outline",
            tip=self.tr("Export the network as GraphML, or its links as CSV"),
        )
        self._enlarge = action(
            self,
            self.tr("Large canvas"),
            self._toggle_pages,
            icon="arrow-expand-vertical",
            shortcut="F9",
            tip=self.tr("Give the canvas the room of the pages beneath it"),
            checkable=True,
        )
        self._swap = action(self, self.tr("Exchange the poles"), self._swap_poles)

    def _make_pages(self) -> None:
        self._builders: dict[str, Callable[[Host], Page]] = {
            self.tr("Links"): partial(SheetPage, of_links=True),
            self.tr("Nodes"): partial(SheetPage, of_links=False),
            self.tr("Paths and cuts"): SetsPage,
            self.tr("Classic bounds"): ClassicPage,
            self.tr("Conditioned bounds"): ConditionedPage,
            self.tr("Importance"): ImportancePage,
            self.tr("Curves"): CurvesPage,
            self.tr("Monte Carlo"): SimulationPage,
        }
        self._built: dict[int, Page] = {}
        self.pages = QTabWidget(documentMode=True)
        for title in self._builders:
            self.pages.addTab(QWidget(), title)
        self.pages.currentChanged.connect(self._turn_page)

    @property
    def page(self) -> Page:
        """The page on view, built if this is its first time."""
        index = self.pages.currentIndex()
        if index not in self._built:
            earlier = len(self.followers)
            page = self._built[index] = list(self._builders.values())[index](
                Host(self, self.editor, lambda: self._fingerprint)
            )
            layout = QVBoxLayout(self.pages.currentWidget())
            layout.setContentsMargins(0, 0, 0, 0)
            layout.addWidget(page)
            page.show_model(self.model)
            page.marks_changed.connect(self._show_marks)
            for follower in self.followers[earlier:]:
                follower.update(self.model)
        return self._built[index]

    def introduction(self) -> str:
        return self.tr(
            "How likely are two nodes to stay connected, and which link should be improved? Draw a "
            "network, or import GML, GraphML, SNDlib, node-link JSON, a link table or an adjacency matrix."
        )

    def menu_actions(self) -> Sequence[QAction | None]:
        commands = self.commands
        return [
            *(self._generate, self._from_links, self._from_nodes, self._export, None),
            *(commands.new_node, self._swap, *commands.on_elements(), None),
            *(self._automatic, self._geographic, commands.snap, commands.values, None),
            *(commands.zoom_in, commands.zoom_out, self.editor.fit_action, self._enlarge),
        ]

    def canvases(self) -> Sequence[Figure]:
        return [self.editor] if self.editor.has_content() else []

    def show_model(self, model: Network) -> None:
        earlier, self._fingerprint = self._fingerprint, Fingerprint.of(model, self._fingerprint)
        if earlier.structure != self._fingerprint.structure:
            self._single_points = Selection()
        self.headline.setHidden(self._only_for_picture())
        self.editor.show_network(model)
        self.inputs.show_model(model)
        for page in list(self._built.values()):
            page.show_model(model)
        self._show_selection()
        self._show_marks()
        self._show_hint()
        self._geographic.setEnabled(any(node.latitude is not None for node in model.nodes))
        self._from_links.setEnabled(any(link.attributes for link in model.links))
        self._from_nodes.setEnabled(any(node.attributes for node in model.nodes))
        for each in (self._automatic, self._export, self._swap):
            each.setEnabled(bool(model.nodes))

    def reset_view(self) -> None:
        model = self.model
        self.editor.select(Selection())
        self.editor.fit()
        self.editor.set_tool(
            "node" if not model.nodes else "poles" if None in (model.source, model.target) else "select"
        )
        # A project opens on what it was set up to show.
        analyses, builders = model.analyses, list(self._builders.values())
        wanted = (
            (ConditionedPage, analyses.bounds),
            (ImportancePage, analyses.importance),
            (CurvesPage, analyses.curves and not self._only_for_picture()),
        )
        pages = [builders.index(page) for page, switched_on in wanted if switched_on]
        self.pages.setCurrentIndex(pages[0] if pages and self.editor.tool == "select" else 0)

    def _only_for_picture(self) -> bool:
        """Whether this is a report's unseen copy, which should work out nothing but the canvas' marks."""
        return self.window().testAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)

    def _edit_later(
        self, change: Callable[[Network], Network], text: str, then: Callable[[], object]
    ) -> None:
        self.run_edit(text, lambda network, _: Imported(change(network)), then)

    def _show_bounds(self, solution: Solution) -> None:
        from relibench.domain.network.reports.answer import bounded_headline

        self.headline.show_headline(bounded_headline(solution, self.tr("Still narrowing…")))

    def _show_single_points(self, elements: Selection) -> None:
        self._single_points = elements
        self._show_marks()

    def _turn_page(self, index: int) -> None:
        for number, page in self._built.items():
            if number != index:
                page.set_aside()
        self._show_marks()

    def _show_marks(self) -> None:
        self.editor.show_marks(
            [Mark("vital", self._single_points, self.tr("Single point of failure")), *self.page.marks]
        )

    def _show_selection(self) -> None:
        self.selected.show_selection(self.editor.network, self.editor.selection)

    def _show_hint(self) -> None:
        hints = {
            "select": self.tr(
                "Double-click adds or renames. Scroll to zoom. Page Down selects. Right-click for more."
            ),
            "pan": self.tr("Drag to move the view. The middle button does this with any tool."),
            "node": self.tr("Click to add a node. Then press L to draw links."),
            "link": self.tr(
                "Drag from a node to another, or into the open for a new one. Hold Shift for one way."
            ),
            "poles": self.tr("Click the source node.")
            if self.editor.next_pole == "source"
            else self.tr("Now click the target node."),
        }
        self.hint.set_tone("warning" if self.editor.tool == "poles" else "neutral")
        self.hint.setText(hints[self.editor.tool])

    def _refuse(self, cause: str) -> None:
        self.hint.set_tone("bad")
        self.hint.setText(sentence(cause))

    def _toggle_pages(self) -> None:
        self.pages.setHidden(self._enlarge.isChecked())

    def _swap_poles(self) -> None:
        self.edit(self.model.replace(source=self.model.target, target=self.model.source), self._swap.text())

    def _lay_out(self, geographic: bool) -> None:
        def work(network: Network, progress: Progress) -> Imported[Network]:
            from relibench.domain.network.methods import layout

            return Imported(
                (layout.geographic_layout if geographic else layout.automatic_layout)(network, progress)
            )

        self.run_edit(self.tr("Layout"), work, self.editor.fit)

    def _ask_recipe(self) -> None:
        if (recipe := GeneratorDialog(self).ask(self._recipe)) is not None:
            self._recipe = recipe
            self.run_edit(
                self.tr("Generating"),
                lambda network, _: Imported(editing.replace_graph(network, recipe.network())),
                self.reset_view,
            )

    def _ask_attribute(self, elements: Literal["links", "nodes"]) -> None:
        dialog = AttributeDialog(self, getattr(self.model, elements))
        first = AttributeChoice(elements=elements, attribute=dialog.names[0], mttr_attribute=dialog.names[-1])
        if (choice := dialog.ask(first)) is not None:
            self.run_edit(
                self.tr("Taking values from an attribute"),
                lambda network, _: apply_attribute(network, choice),
            )

    def _ask_export(self) -> None:
        kinds = {
            "GraphML": [".graphml"],
            self.tr("CSV of links"): [".csv"],
            self.tr("Excel table of links"): [".xlsx"],
        }
        title, network = self.tr("Export network"), self.model
        if (path := ask_save(self, title, kinds, "network")) is not None:
            self.run(title, lambda _: list(write_network(network, path)), self.noticed.emit)


TAB = NetworkTab

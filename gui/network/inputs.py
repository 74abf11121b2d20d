"""The panel of poles and settings, and the panel for the selected elements."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QCheckBox, QCompleter, QVBoxLayout, QWidget

from relibench.domain.errors import InputError
from relibench.domain.network.formats.sheets import node_references
from relibench.domain.network.model import editing
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.network import MAX_NODES, Network, Rating
from relibench.domain.numbers import NOT_NEGATIVE, Range
from relibench.gui.network.rating_editor import RatingEditor
from relibench.gui.widgets.fields import LineEdit
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.text import Label, markup, sentence

_MOST_COMPLETIONS = 5000


class InputsPanel(Form[Network]):
    def __init__(self) -> None:
        super().__init__()
        self._references: dict[str, str] = {}
        self._names = QStringListModel(self)
        self.heading(self.tr("Poles"))
        self.poles: dict[editing.Pole, tuple[LineEdit, Label]] = {
            "source": self._pole_field("source", self.tr("Source")),
            "target": self._pole_field("target", self.tr("Target")),
        }
        self.number(
            "transit_limit",
            self.tr("Transit limit"),
            Range(at_least=0, at_most=MAX_NODES, whole=True),
            unit=self.tr("nodes"),
            blank=self.tr("none"),
            tip=self.tr("Admit only paths with at most this many nodes between the poles"),
        )
        self.heading(self.tr("Default values"))
        self.links = RatingEditor(self.tr("Links"), self.tr("For every link with no value of its own"))
        self.nodes = RatingEditor(
            self.tr("Nodes"),
            self.tr("For every node between the poles with no value of its own"),
            self.tr("Perfect"),
        )
        self.links.rated.connect(lambda rating: self._rate("default_link", rating))
        self.nodes.rated.connect(lambda rating: self._rate("default_node", rating))
        for editor in (self.links, self.nodes):
            editor.name.setMinimumWidth(self.fontMetrics().horizontalAdvance(self.tr("Transit limit")))
            self.rows.addRow(editor)
        self.heading(self.tr("Time"))
        self.number(
            "mission_time_h",
            self.tr("Mission"),
            NOT_NEGATIVE,
            unit=self.tr("h"),
            tip=self.tr("How long the elements with a failure rate must last"),
        )
        self.check(
            "availabilities",
            self.tr("Probabilities are availabilities"),
            tip=self.tr("Take p as the share of time that an element works, and give the yearly downtime"),
        )
        self.heading(self.tr("Solver"))
        self.number(
            "memory_mb",
            self.tr("Memory"),
            Range(at_least=1, at_most=10_000_000, whole=True),
            unit=self.tr("MB"),
            tip=self.tr("Past this budget, certified bounds replace the exact answer"),
        )
        self.number(
            "time_limit_s",
            self.tr("Time limit"),
            Range(above=0, at_most=1e6),
            unit=self.tr("s"),
            tip=self.tr("How long the solver may work. Past this, certified bounds replace the exact answer"),
        )
        self.heading(self.tr("In the report"))
        tip = self.tr("Include this in the report and in “relibench run”. Its page below works either way")
        for name, title in (
            ("minimal_sets", self.tr("Paths and cuts")),
            ("bounds", self.tr("Bounds")),
            ("importance", self.tr("Importance")),
            ("curves", self.tr("Curves")),
            ("simulation", self.tr("Monte Carlo")),
        ):
            self.check(f"analyses.{name}", title, tip=tip)

    def _pole_field(self, pole: editing.Pole, title: str) -> tuple[LineEdit, Label]:
        field, problem = LineEdit(), Label(tone="bad")
        field.setPlaceholderText(self.tr("id or label"))
        field.setToolTip(
            markup(
                self.tr("Type a node's id or label, or select it on the canvas and press {}").format(
                    pole[0].upper()
                )
            )
        )
        field.setAccessibleName(title)
        completer = QCompleter(self._names, field)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.activated.connect(lambda: self._choose(pole))
        field.setCompleter(completer)
        field.installEventFilter(self)
        field.editingFinished.connect(lambda: self._choose(pole))
        self.rows.addRow(title, field)
        self.rows.addRow(problem)
        self.rows.setRowVisible(problem, False)
        return field, problem

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A field whose list of completions is open does not say that editing has finished.
        if (
            isinstance(event, QFocusEvent)
            and event.lostFocus()
            and event.reason() != Qt.FocusReason.PopupFocusReason
        ):
            for pole, (field, _) in self.poles.items():
                if field is watched and field.isModified():
                    self._choose(pole)
        return False

    def show_model(self, model: Network) -> None:
        if self.model is None or model.nodes is not self.model.nodes:
            self._references = node_references(model)
            self._names.setStringList(list(self._references.values())[:_MOST_COMPLETIONS])
        super().show_model(model)
        self.links.show_rating(model.default_link, None, model.mission_time_h)
        self.nodes.show_rating(model.default_node, None, model.mission_time_h)
        for pole, (field, problem) in self.poles.items():
            field.setText(self._references.get(getattr(model, pole), ""))
            self.rows.setRowVisible(problem, False)

    def _rate(self, name: str, rating: Rating | None) -> None:
        if self.model is not None:
            self.edited.emit(self.model.replace(**{name: rating}), self.tr("Change the default value"))

    def _choose(self, pole: editing.Pole) -> None:
        if self.model is None:
            return
        (field, problem), model = self.poles[pole], self.model
        try:
            node = model.find_node(field.text()) if field.text().strip() else None
            if node is not None and node == (model.target if pole == "source" else model.source):
                raise InputError(self.tr("the two poles must be different nodes"))
        except InputError as error:
            kept = self._references.get(getattr(model, pole))
            problem.setText(
                f"{sentence(error.cause)} {self.tr('Still using {}.').format(kept) if kept else ''}"
            )
            self.rows.setRowVisible(problem, True)
            return
        self.rows.setRowVisible(problem, False)
        self.edited.emit(model.replace(**{pole: node}), self.tr("Choose a pole"))


class SelectionPanel(QWidget):
    """Gives all the selected links, or all the selected nodes, one value."""

    edited = Signal(int, object, str)
    """How many elements change, the change to make to the model, and its name."""

    def __init__(self) -> None:
        super().__init__()
        self._selection = Selection()
        self.title = Label(bold=True)
        self.hint = Label(self.tr("Select links or nodes to give them values of their own."), muted=True)
        self.links = RatingEditor(
            self.tr("Link value"), self.tr("How the selected links' reliability is given"), self.tr("Default")
        )
        self.nodes = RatingEditor(
            self.tr("Node value"), self.tr("How the selected nodes' reliability is given"), self.tr("Default")
        )
        self.one_way = QCheckBox(self.tr("One way"))
        self.one_way.setToolTip(self.tr("The link works only in the direction of its arrow"))
        self.links.rated.connect(
            lambda rating: self._change(Selection.of(links=self._selection.links), rating=rating)
        )
        self.nodes.rated.connect(
            lambda rating: self._change(Selection.of(self._selection.nodes), rating=rating)
        )
        self.one_way.clicked.connect(
            lambda: self._change(Selection.of(links=self._selection.links), one_way=self.one_way.isChecked())
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 0, 8, 0)
        layout.addWidget(column(self.title, self.hint, self.links, self.one_way, self.nodes))

    def show_selection(self, network: Network, selection: Selection) -> None:
        self._selection = selection
        links = [link for link in network.links if link.name in selection.links] if selection.links else []
        nodes = [node for node in network.nodes if node.id in selection.nodes] if selection.nodes else []
        for editor, ratings, default in (
            (self.links, [link.rating for link in links], network.default_link),
            (self.nodes, [node.rating for node in nodes], network.default_node),
        ):
            editor.setVisible(bool(ratings))
            if ratings:
                various = any(each is not ratings[0] and each != ratings[0] for each in ratings)
                editor.show_rating(ratings[0], default, network.mission_time_h, various=various)
        self.one_way.setVisible(bool(links))
        self.one_way.setChecked(all(link.one_way for link in links))
        self.hint.setVisible(not selection)
        if len(links) + len(nodes) == 1:
            self.title.say(
                self.tr("Link {}").format(links[0].name)
                if links
                else self.tr("Node {}").format(nodes[0].caption)
            )
        else:
            self.title.say(
                self.tr("Selected: {} link(s), {} node(s)").format(len(links), len(nodes))
                if selection
                else ""
            )

    def _change(self, elements: Selection, **fields: object) -> None:
        text = self.tr("Change the selected elements")
        self.edited.emit(len(elements), lambda network: editing.change(network, elements, **fields), text)

"""Asking what to generate, and which attribute holds the values."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from relibench.domain.errors import InputError
from relibench.domain.network.formats.attributes import AttributeChoice, attribute_names
from relibench.domain.network.generators import Recipe
from relibench.domain.network.model.network import MAX_LINKS, Link, Network, Node
from relibench.domain.numbers import Range
from relibench.gui.network.canvas import NetworkCanvas
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.text import Label, sentence

_LARGEST_PREVIEW = 30
_SAMPLE_VALUES = 4


class GeneratorDialog(FormDialog[Recipe]):
    def __init__(self, parent: QWidget) -> None:
        preview = NetworkCanvas()
        super().__init__(parent, "", preview)
        self.setWindowTitle(self.tr("Generate a network"))
        self.resize(780, 400)
        self._preview = preview
        shapes = {
            "ladder": self.tr("Ladder"),
            "grid": self.tr("Grid"),
            "ring": self.tr("Ring"),
            "complete": self.tr("Complete"),
        }
        count = Range(at_least=1, at_most=MAX_LINKS, whole=True)
        self.form.choice("shape", self.tr("Shape"), shapes, tip=self.tr("The kind of network"))
        self._size = self.form.number(
            "size", self.tr("Size"), count, unit=self.tr("rows"), tip=self.tr("How many rungs, rows or nodes")
        )
        self.form.number(
            "columns",
            self.tr("Width"),
            count,
            unit=self.tr("columns"),
            tip=self.tr("How many nodes in each row"),
        )
        self.form.rows.addRow(
            Label(self.tr("It replaces the present network, which Undo brings back."), muted=True)
        )
        self.changed.connect(self._show)

    def _show(self, recipe: Recipe) -> None:
        self.form.set_shown("columns", recipe.shape == "grid")
        self._size.unit.setText(
            {"ladder": self.tr("rungs"), "grid": self.tr("rows")}.get(recipe.shape, self.tr("nodes"))
        )
        shown = recipe.replace(
            size=min(recipe.size, _LARGEST_PREVIEW), columns=min(recipe.columns, _LARGEST_PREVIEW)
        )
        try:
            self._preview.show_network(shown.network())
        except InputError as error:
            self._preview.show_network(Network())
            self._preview.set_caption(sentence(error.cause))
        else:
            self._preview.set_caption("" if shown == recipe else self.tr("The preview is cut down."))
        self._preview.fit()


class AttributeDialog(FormDialog[AttributeChoice]):
    """For the links, or for the nodes."""

    def __init__(self, parent: QWidget, elements: tuple[Link, ...] | tuple[Node, ...]) -> None:
        super().__init__(parent, "")
        self.setWindowTitle(self.tr("Values from an attribute"))
        self._elements = elements
        self.names = attribute_names(elements)
        options = {name: name for name in self.names}
        kinds = {
            "p": self.tr("Probability of working"),
            "q": self.tr("Probability of failing"),
            "mtbf": self.tr("MTBF"),
            "rate": self.tr("Failure rate"),
        }
        self.form.setMinimumWidth(380)
        self.form.choice(
            "attribute",
            self.tr("Attribute"),
            options,
            tip=self.tr("A number that came with the imported file"),
        )
        self.form.choice(
            "kind",
            self.tr("It holds"),
            kinds,
            tip=self.tr("Times are in hours, unless the attribute's name gives a unit"),
        )
        self.form.choice(
            "mttr_attribute",
            self.tr("MTTR from"),
            options,
            tip=self.tr("The attribute that holds the mean time to repair"),
        )
        self._sample = Label(muted=True)
        self.form.rows.addRow(self._sample)
        self.changed.connect(self._show)

    def _show(self, choice: AttributeChoice) -> None:
        self.form.set_shown("mttr_attribute", choice.kind == "mtbf")
        values = [
            text
            for element in self._elements
            for name, text in element.attributes
            if name == choice.attribute
        ]
        sample = "; ".join(values[:_SAMPLE_VALUES])
        self._sample.setText(
            self.tr("{} of {} have it. The first values: {}").format(len(values), len(self._elements), sample)
        )

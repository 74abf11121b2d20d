"""Asking what to generate, and which attribute holds the values."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from relibench.domain.errors import InputError
from relibench.domain.network.formats.attributes import AttributeChoice, attribute_names
from relibench.domain.network.generators import Recipe
from relibench.domain.network.model.network import MAX_LINKS, Link, Network, Node
from relibench.domain.network.model.rating import REPAIRED
from relibench.domain.numbers import Range
from relibench.gui.network.canvas.view import NetworkCanvas
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.text import Label, sentence

_LARGEST_PREVIEW = 30
_SAMPLE_VALUES = 4


class GeneratorDialog(FormDialog[Recipe]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "", preview := NetworkCanvas())
        self._preview = preview
        form, tr = self.form, self.tr
        self.setWindowTitle(tr("Generate a network"))
        self.resize(780, 400)
        shapes = {"ladder": tr("Ladder"), "grid": tr("Grid"), "ring": tr("Ring"), "complete": tr("Complete")}
        count = Range(at_least=1, at_most=MAX_LINKS, whole=True)
        shape = form.choice("shape", tr("Shape"), shapes, tip=tr("The kind of network"))
        preview.setFocusProxy(shape)  # Enter and Esc belong to the dialog
        tip = tr("How many rungs, rows or nodes")
        self._size = form.number("size", tr("Size"), count, unit=tr("rows"), tip=tip)
        form.number("columns", tr("Width"), count, unit=tr("columns"), tip=tr("How many nodes in each row"))
        form.rows.addRow(Label(tr("It replaces the present network, which Undo brings back."), muted=True))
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
            "repairable": self.tr("Failure rate, with an MTTR"),
        }
        if elements and isinstance(elements[0], Link):
            kinds["cable"] = self.tr("Cuts per 1,000 km a year")
        form, tr = self.form, self.tr
        form.setMinimumWidth(380)
        form.choice(
            "attribute", tr("Attribute"), options, tip=tr("A number that came with the imported file")
        )
        tip = tr("Times are in hours, unless the attribute's name gives a unit")
        form.choice("kind", tr("It holds"), kinds, tip=tip)
        tip = tr("The attribute that holds the mean time to repair")
        form.choice("mttr_attribute", tr("MTTR from"), options, tip=tip)
        self._sample = Label(muted=True)
        self.form.rows.addRow(self._sample)
        self.changed.connect(self._show)

    def _show(self, choice: AttributeChoice) -> None:
        self.form.set_shown("mttr_attribute", choice.kind in REPAIRED)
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

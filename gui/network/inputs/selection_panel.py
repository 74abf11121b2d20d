"""The values of the elements that are selected on the canvas."""

from __future__ import annotations

from PySide6.QtWidgets import QCheckBox

from relibench.domain.network.model import Network, editing
from relibench.domain.network.model.editing import Selection
from relibench.gui.network.canvas.editor import NetworkEditor
from relibench.gui.network.inputs.rating_editor import RatingEditor
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.text import Label


class SelectionPanel(Form[Network]):
    """Gives all the selected links, or all the selected nodes, one value."""

    def __init__(self, editor: NetworkEditor) -> None:
        super().__init__()
        self._editor, tr = editor, self.tr
        self.title = self.heading("")
        self.hint = Label(tr("Select links or nodes to give them values of their own."), muted=True)
        self.links = RatingEditor(
            tr("Link"), tr("How the selected links' value is given"), tr("Default"), cables=True
        )
        self.nodes = RatingEditor(tr("Node"), tr("How the selected nodes' value is given"), tr("Default"))
        self.one_way = QCheckBox(tr("One way"))
        self.one_way.setToolTip(tr("The link works only in the direction of its arrow"))
        self.links.rated.connect(
            lambda rating: self._set(Selection(links=editor.selection.links), rating=rating)
        )
        self.nodes.rated.connect(lambda rating: self._set(Selection(editor.selection.nodes), rating=rating))
        self.one_way.clicked.connect(
            lambda on: self._set(Selection(links=editor.selection.links), one_way=on)
        )
        for part in (self.hint, self.links, self.one_way, self.nodes):
            self.rows.addRow(part)
        for slot in (self.links.abandon, self.nodes.abandon, self.show_selection):
            editor.selection_changed.connect(slot)

    def show_selection(self) -> None:
        network, selection = self._editor.network, self._editor.selection
        links = [link for link in network.links if link.name in selection.links] if selection.links else []
        nodes = [node for node in network.nodes if node.id in selection.nodes] if selection.nodes else []
        of_class = {each.name: each.rating for each in network.classes if each.rating is not None}
        for editor, elements, default in (
            (self.links, links, network.default_link),
            (self.nodes, nodes, network.default_node),
        ):
            ratings = [element.rating for element in elements]
            self.rows.setRowVisible(editor, bool(ratings))
            if ratings:
                various = any(each is not ratings[0] and each != ratings[0] for each in ratings)
                classed = of_class and any(element.equipment in of_class for element in elements)
                editor.kind_box.setItemText(0, self.tr("As its class") if classed else self.tr("Default"))
                fallback = of_class.get(elements[0].equipment, default)
                editor.show_rating(ratings[0], fallback, network.mission_time_h, various=various)
        self.rows.setRowVisible(self.one_way, bool(links))
        self.one_way.setChecked(all(link.one_way for link in links))
        self.rows.setRowVisible(self.hint, not selection)
        title = self.tr("{} link(s), {} node(s)").format(len(links), len(nodes))
        if len(links) + len(nodes) == 1:
            title = links[0].name if links else nodes[0].caption
        self.title.setText(self.tr("Selected: {}").format(title) if selection else self.tr("Selection"))

    def _set(self, elements: Selection, **fields: object) -> None:
        text = self.tr("Change the selected elements")
        self._editor.change(lambda network: editing.change(network, elements, **fields), text, len(elements))

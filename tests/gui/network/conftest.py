import pytest
from PySide6.QtCore import QPointF


class Canvas:
    """The mouse on the network's canvas, and what the tab shows."""

    def __init__(self, user, tab):
        self.user, self.tab, self.editor = user, tab, tab.editor

    def node(self, name):
        shape = self.editor.shape
        return QPointF(*self.editor.projection().points[shape.wiring.node_index[name]])

    def link(self, name):
        shape = self.editor.shape
        return QPointF(*self.editor.projection().middles[shape.wiring.link_index[name]])

    def click(self, pixel, *modifiers):
        self.user.click(self.editor, pixel, *modifiers)

    def drag(self, start, end, *modifiers):
        self.user.drag(self.editor, start, end, *modifiers)

    def keys(self, *sequences):
        self.editor.setFocus()
        for sequence in sequences:
            self.user.keys(sequence)

    def marks(self):
        return {mark.role: mark.elements.links | mark.elements.nodes for mark in self.editor.marks}

    def reliability(self):
        """R as the headline has it."""
        return float(self.tab.headline.detail.text().splitlines()[0].removeprefix("R = "))


@pytest.fixture
def tab(user):
    """The double bridge, which opens on its conditioned bounds."""
    return user.open_example("network-double-bridge")


@pytest.fixture
def canvas(user, tab):
    return Canvas(user, tab)


@pytest.fixture
def blank(user):
    tab = user.open_tab("network")
    user.press("Start from scratch")
    return Canvas(user, tab)

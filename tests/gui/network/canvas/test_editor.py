import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from relibench.domain.network import Rating, generators
from relibench.domain.network.model.editing import Selection
from relibench.gui.network.canvas import editor as editor_module
from relibench.gui.network.canvas.painting import Painting

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
LEFT, ENTER = Qt.MouseButton.LeftButton, Qt.Key.Key_Return


def wiring(tab):
    return [(link.source, link.target, link.one_way) for link in tab.model.links]


def test_a_network_is_drawn_with_the_mouse(user, blank):
    tab = blank.tab
    blank.click(QPoint(100, 150))
    blank.click(QPoint(400, 150))
    user.press("Add links")
    blank.drag(blank.node("1"), blank.node("2"))
    blank.drag(blank.node("1"), QPoint(250, 50))
    blank.drag(blank.node("3"), blank.node("2"), SHIFT)
    assert wiring(tab) == [("1", "2", False), ("1", "3", False), ("3", "2", True)]
    assert "Choose the two terminals" in tab.headline.detail.text()
    user.press("Choose the terminals")
    blank.click(blank.node("1"))
    blank.click(blank.node("1"))
    assert tab.editor.hint.text() == "The two terminals must be different nodes."
    blank.click(blank.node("2"))
    assert blank.reliability() == pytest.approx(1 - 0.1 * 0.19)
    user.menu("Network", "Exchange the terminals")
    assert blank.reliability() == pytest.approx(0.9)
    assert blank.marks() == {"single_point": {"L1"}}
    for _ in range(8):
        user.keys("Ctrl+Z")
    assert tab.model.nodes == ()


def test_a_network_is_drawn_with_the_keyboard_alone(user, blank):
    tab = blank.tab
    blank.keys("Ins", "S", "Ins", "Ins", "T", "Down", "Down")
    assert tab.model.nodes[2].y == tab.model.nodes[1].y + 40
    assert "separate parts" in tab.headline.detail.text()
    blank.keys("Ctrl+A", "Esc", "Esc", "PgDown", "Shift+PgDown", "C", "PgDown", "PgUp", "Shift+PgDown", "C")
    assert wiring(tab) == [("1", "2", False), ("2", "3", False)]
    blank.keys("PgDown", "D")
    assert blank.reliability() == pytest.approx(0.99 * 0.9)
    blank.keys("O", "R")
    assert blank.reliability() == pytest.approx(0.81)
    blank.keys("F2")
    user.type(tab.editor.name_editor, "Dog house", ENTER)
    assert tab.model.links[0].name == "Dog house"
    blank.keys("Del")
    assert [link.name for link in tab.model.links] == ["L2", "L1 #2"]
    user.keys("Tab")
    assert QApplication.focusWidget() is not tab.editor


def test_a_drag_is_one_step_snaps_to_the_grid_and_solves_nothing(user, tab, canvas):
    before, result, steps = tab.model, tab.answer.result, tab.document.undo_stack.count()
    canvas.keys("G")
    start = canvas.node("2")
    canvas.drag(start, start + QPointF(37, 53))
    node = tab.model.nodes[1]
    assert (node.x % 20, node.y % 20) == (0, 0)
    assert (canvas.node("2") - start - QPointF(37, 53)).manhattanLength() < 35
    assert (tab.document.undo_stack.count(), tab.answer.result) == (steps + 1, result)
    user.keys("Ctrl+Z")
    assert (tab.model, canvas.node("2")) == (before, start)

    QTest.mousePress(tab.editor.viewport(), LEFT, pos=start.toPoint())
    QTest.mouseMove(tab.editor.viewport(), start.toPoint() + QPoint(60, 60))
    assert canvas.node("2") != start
    user.keys("Esc")
    QTest.mouseRelease(tab.editor.viewport(), LEFT, pos=start.toPoint() + QPoint(60, 60))
    assert (tab.model, canvas.node("2")) == (before, start)


@pytest.mark.parametrize("at_once", [1000, 0], ids=["at once", "in the background"])
def test_box_selection_moves_copies_and_deletes(user, tab, canvas, monkeypatch, at_once):
    monkeypatch.setattr(editor_module, "_MOST_AT_ONCE", at_once)
    canvas.drag(QPoint(3, 3), canvas.node("3") + QPointF(20, 20))
    assert tab.editor.selection == Selection.of("123", ["7", "8", "9"])
    before = [node.x for node in tab.model.nodes]
    canvas.drag(canvas.node("1"), canvas.node("1") + QPointF(30, 0))
    assert [node.x > x for node, x in zip(tab.model.nodes, before, strict=True)] == [True] * 3 + [False] * 3
    canvas.keys("Ctrl+C", "Ctrl+V")
    assert wiring(tab)[8:] == [("7", "8", False), ("7", "9", False), ("8", "9", False)]
    assert tab.editor.selection.nodes == set("789")
    canvas.keys("Ctrl+X")
    assert (len(tab.model.nodes), canvas.reliability()) == (6, 0.328125)


def test_renaming_by_double_click_keeps_text_as_text(user, tab, canvas):
    QTest.mouseDClick(tab.editor.viewport(), LEFT, pos=canvas.node("1").toPoint())
    user.type(tab.editor.name_editor, "<b>Oslo", ENTER)
    assert tab.inputs.terminals["source"][0].text() == "<b>Oslo"
    assert "from <b>Oslo to 6" in tab.headline.detail.text()
    assert tab.editor.tip_at(canvas.link("7")) == "Link 7: <b>Oslo – 2\np = 0.5"
    QTest.mouseDClick(tab.editor.viewport(), LEFT, pos=canvas.link("7").toPoint())
    user.type(tab.editor.name_editor, "8", ENTER)
    assert tab.editor.hint.text() == 'Another link is already called "8".'


def test_parallel_links_are_drawn_and_picked_apart(tab, canvas):
    canvas.click(canvas.link("10"))
    canvas.keys("D")
    assert (canvas.link("10") - canvas.link("10 #2")).manhattanLength() > 15
    for name in ("10 #2", "10"):
        canvas.click(canvas.link(name))
        assert tab.editor.selection.links == {name}
    canvas.keys("Esc")
    both_ways = tab.editor.grab().toImage()
    canvas.click(canvas.link("11"))
    canvas.keys("O", "Esc")
    assert tab.editor.grab().toImage() != both_ways
    assert tab.model.links[4].one_way


def test_zoom_pan_and_fit(user, tab, canvas):
    def span():
        return canvas.node("6").x() - canvas.node("1").x()

    fitted, at = span(), canvas.node("2")
    wheel = QWheelEvent(
        at,
        tab.editor.mapToGlobal(at),
        QPoint(),
        QPoint(0, 120),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(tab.editor.viewport(), wheel)
    assert span() > 1.1 * fitted
    assert (canvas.node("2") - at).manhattanLength() < 4
    canvas.keys("H")
    canvas.drag(QPoint(300, 100), QPoint(340, 100))
    assert canvas.node("2").x() == pytest.approx(at.x() + 40, abs=4)
    canvas.keys("Home", "-")
    assert span() == pytest.approx(fitted / 1.5)
    height = tab.editor.height()
    user.keys("Ctrl+J")
    assert tab.editor.height() > height + 100


def test_generators_and_the_automatic_layout(user, blank):
    def generate(shape, size):
        def answer(dialog):
            user.choose(dialog.form.fields["shape"], shape)
            user.type(dialog.form.fields["size"], size)
            user.press("OK", dialog)

        user.will(answer)
        user.menu("Network", "Generate…")
        return blank.reliability()

    assert generate("Grid", "4") == pytest.approx(0.975046349577)
    assert generate("Ladder", "2") == pytest.approx(0.96697476)
    assert generate("Complete", "3") == pytest.approx(0.981)
    assert generate("Ring", "6") == pytest.approx(1 - (1 - 0.9**3) ** 2)
    blank.drag(blank.node("2"), blank.node("5") + QPointF(-30, 0))
    user.menu("Network", "Automatic layout")
    sides = blank.editor.projection().lengths
    assert sides.max() < 1.05 * sides.min()


def test_a_network_too_dense_for_detail_is_still_drawn_and_picked(user, blank):
    empty = blank.editor.grab().toImage()
    blank.tab.edit(generators.grid(40, 70).replace(source=None, default_link=Rating(value=0.5)), "Open")
    blank.editor.fit()
    blank.keys("V")
    blank.click(blank.node("1"))
    assert blank.editor.selection == Selection.of(["1"])
    blank.keys("Ctrl+A")
    assert len(blank.tab.page.links.selected_rows()) == 2 * 40 * 70 - 40 - 70
    assert blank.editor.grab().toImage() != empty


def test_an_undo_that_takes_away_the_node_being_renamed_ends_the_renaming(user, tab, canvas):
    canvas.keys("Ins", "F2")
    user.type(tab.editor.name_editor, "half typed", None)
    user.press("Undo")
    assert not tab.editor.name_editor.isVisible()
    assert [node.label for node in tab.model.nodes] == [""] * 6


@pytest.mark.parametrize("size", [(1366, 768), (960, 540)])
def test_choosing_the_terminals_moves_nothing(user, window, blank, size):
    window.resize(*size)
    blank.tab.edit(generators.grid(4, 4).replace(source=None, target=None), "Open")
    blank.tab.reset_view()
    user.wait()
    before = blank.node("6")
    for name in ("1", "16"):
        blank.click(blank.node(name))
        assert blank.node("6") == before
        hint = blank.editor.hint
        assert hint.visibleRegion().boundingRect().width() > hint.fontMetrics().horizontalAdvance(hint.text())
    assert blank.tab.model.target == "16"


def test_a_link_can_be_clicked_at_each_end_and_esc_drops_it(blank):
    blank.click(QPoint(100, 150))
    blank.click(QPoint(400, 150))
    blank.keys("L")
    blank.click(blank.node("1"))
    blank.keys("Esc")
    blank.click(blank.node("2"))
    blank.click(blank.node("1"))
    assert wiring(blank.tab) == [("2", "1", False)]


def test_long_names_keep_their_ends_on_the_canvas(tab, monkeypatch):
    nodes = tuple(node.replace(label=f"ANNAPOLIS JUNCTION WEST {node.id}") for node in tab.model.nodes)
    tab.edit(tab.model.replace(nodes=nodes), "Edit")
    written = []
    monkeypatch.setattr(Painting, "_write", lambda self, text, *rest: written.append(text))
    tab.editor.grab()
    assert {text[-1] for text in written if text.startswith("ANNA")} == set("123456")

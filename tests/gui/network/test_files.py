import pytest

from relibench.domain.network import read_network, solve
from relibench.gui.figures.formats import write_drawing
from relibench.gui.network.canvas.painting import Painting
from tests.domain.network.oracle import FIXTURES


def test_import_click_the_terminals_choose_an_attribute_and_export(user, blank, tmp_path):
    tab = blank.tab
    user.import_files(FIXTURES / "untidy.gml")
    assert "the default was used: p = 0.9" in user.window.page.notices.label.text()
    assert tab.editor.hint.text() == "Click the source node."
    blank.click(blank.node("0"))
    blank.click(blank.node("2"))
    assert blank.reliability() == pytest.approx(0.99 * 0.9)

    def choose(dialog):
        user.choose(dialog.form.fields["kind"], "Probability of failing")
        user.press("OK", dialog)

    user.will(choose)
    user.menu("Network", "Link values from an attribute…")
    assert blank.reliability() == pytest.approx(0.75 * 0.2)
    user.menu("Network", "Automatic layout")
    user.menu("Network", "Geographic layout")
    offset = blank.node("1") - blank.node("0")
    assert offset.x() > 0 > offset.y()

    user.type(tab.inputs.fields["transit_limit"], "1")
    for name in ("out.graphml", "out.csv"):
        user.will_choose_file(tmp_path / name)
        user.menu("Network", "Export network…")
        again = read_network(tmp_path / name).replace(source="0", target="2")
        assert solve(again).reliability == pytest.approx(0.15)
    assert "without the transit limit" in user.window.page.notices.label.text()


def test_every_kind_of_file_comes_in_and_a_bad_one_changes_nothing(user, blank, tmp_path):
    tab = blank.tab
    for name, expected in (
        ("directed.graphml", 0.36),
        ("sndlib.txt", 0.81),
        ("sndlib.xml", 0.81),
        ("node_link.json", 0.375),
        ("matrix.csv", 0.4),
        ("links.csv", 0.4),
    ):
        user.import_files(FIXTURES / name)
        user.type(tab.inputs.terminals["source"][0], "a")
        assert tab.editor.hint.text() == "Now click the target node."
        user.type(tab.inputs.terminals["target"][0], "c")
        assert (blank.reliability(), tab.editor.tool) == (pytest.approx(expected), "select"), name
    (tmp_path / "bad.gml").write_text("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]")
    before = tab.model
    user.will_choose_file(tmp_path / "bad.gml")
    user.will_press("OK")
    user.menu("File", "Import…")
    assert 'bad.gml, line 2: a link ends at the unknown node "2"' in user.messages[0]
    assert tab.model == before


def test_kdl_in_the_window(user, blank, public_data):
    user.import_files(public_data / "networks" / "Kdl.gml")
    blank.click(blank.node("11"))
    blank.click(blank.node("12"))
    assert blank.reliability() == 0.471101565529


def test_a_map_of_197_nodes_opens_with_nodes_that_can_be_seen_and_clicked(user, blank, public_data):
    user.import_files(public_data / "networks" / "Cogentco.gml")
    view = blank.editor.projection()
    assert view.radius > 3.5
    assert [view.node_at(blank.node(node.id)) for node in blank.tab.model.nodes] == list(range(197))


def test_the_canvas_exports_with_its_labels_and_legend(user, tab, canvas, tmp_path, monkeypatch):
    written, write = [], Painting._write
    monkeypatch.setattr(
        Painting, "_write", lambda self, text, *rest: (written.append(text), write(self, text, *rest))
    )
    user.menu("Network", "Label links with p")
    written.clear()
    write_drawing(tab.canvases()[0].drawing(800, 400), tmp_path / "a.svg", 96)
    assert set(written) == {*"123456", "0.5"}
    assert "Bridging link" in (tmp_path / "a.svg").read_text()


def test_a_fitted_network_fills_the_exported_page_and_the_screen_stays(tab, canvas, monkeypatch):
    widths, draw, before = [], Painting.draw, canvas.node("6")

    def measure(painting, *arguments):
        widths.append(painting._view.points[5, 0] - painting._view.points[0, 0])
        draw(painting, *arguments)

    monkeypatch.setattr(Painting, "draw", measure)
    tab.editor.drawing(400, 700)
    assert widths[-1] == pytest.approx(400 - 2 * 34, abs=2)
    assert (canvas.node("6") - before).manhattanLength() < 1


def test_a_terminal_that_is_an_id_and_another_nodes_label_is_said(user, blank, tmp_path):
    nodes = 'node [ id 0 label "1" ] node [ id 1 label "2" ]'
    (tmp_path / "a.gml").write_text(f"graph [ {nodes} edge [ source 0 target 1 p 0.5 ] ]")
    user.import_files(tmp_path / "a.gml")
    field, warning = blank.tab.inputs.terminals["source"]
    user.type(field, "1")
    assert (blank.tab.model.source, field.text(), warning.isVisible()) == ("1", "2", True)
    assert "label" in warning.text()
    user.type(field, "1 [0]")
    assert (blank.tab.model.source, field.text(), warning.isVisible()) == ("0", "1 [0]", False)

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from relibench.domain.network.model.editing import Selection

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
ENTER = Qt.Key.Key_Return


def type_on(user, *entries):
    """Type each entry and Enter wherever the focus is."""
    for entry in entries:
        for key in (*entry, ENTER):
            QTest.keyClick(QApplication.focusWidget(), key)
        user.wait()


def test_the_tables_follow_the_canvas_and_take_bulk_edits(user, tab, canvas):
    table = user.open_page("Reliability").links
    canvas.click(canvas.link("9"))
    canvas.click(canvas.link("12"), CONTROL)
    assert table.selected_rows() == [2, 5]
    user.choose(tab.selected.links.kind_box, "Probability p")
    user.type(tab.selected.links.numbers["p"], "0")
    assert canvas.reliability() == 1 - (1 - 0.125) ** 2
    assert [row[5] for row in table.table.rows] == [0.5, 0.5, 1, 0.5, 0.5, 1, 0.5, 0.5]

    user.click_cell(table, 0, 5)
    user.click_cell(table, 7, 5, SHIFT)
    assert len(tab.editor.selection.links) == 8
    user.keys("F2")
    user.type(QApplication.focusWidget(), "0,1", ENTER)
    assert canvas.reliability() == pytest.approx(0.96697476)
    user.type_cell(table, 0, 4, "1.5")
    assert "at most 1" in table.problem.text()
    user.type_cell(table, 0, 2, "Oslo")
    assert 'no node has the id or label "Oslo"' in table.problem.text()

    QApplication.clipboard().setText("spur\t6\tend\tno\t0.5")
    next(each for each in table.view.actions() if each.text() == "Paste as new rows").trigger()
    user.type(tab.inputs.terminals["target"][0], "end")
    assert canvas.reliability() == pytest.approx(0.96697476 / 2)
    assert canvas.marks()["single_point"] == {"spur", "6"}

    user.open_page("Nodes")
    user.type_cell(tab.page.nodes, 6, 2, "0.5")
    assert canvas.reliability() == pytest.approx(0.96697476 / 4)
    assert tab.editor.selection == Selection.of(["end"])
    tab.page.nodes.setFocus()
    user.keys("Del")
    assert (len(tab.model.links), tab.headline.detail.text()) == (8, "Choose the target node.")


def test_enter_moves_down_and_columns_stay(user, tab):
    table = user.open_page("Reliability").links
    widths = [table.view.columnWidth(column) for column in range(6)]
    user.click_cell(table, 0, 4)
    type_on(user, "0.25", "0.75")
    assert [link.rating.value for link in tab.model.links[:2]] == [0.25, 0.75]
    assert [table.view.columnWidth(column) for column in range(6)] == widths


def test_a_new_row_changes_no_result_and_takes_what_is_typed(user, tab, canvas):
    user.open_page("Reliability")
    user.press("Add a row")
    assert canvas.reliability() == 0.328125
    type_on(user, "direct", "1", "6")
    assert tab.model.links[-1].name == "direct"
    assert canvas.reliability() == 1 - (1 - 0.328125) / 2
    user.open_page("Nodes")
    user.press("Add a row")
    type_on(user, "x", "Oslo")
    assert (tab.model.nodes[-1].id, tab.model.nodes[-1].label) == ("x", "Oslo")


def test_a_link_table_pasted_on_the_canvas_is_imported(tab, canvas):
    QApplication.clipboard().setText("source\ttarget\tp\na\tb\t0.9")
    canvas.keys("Ctrl+V")
    assert [node.id for node in tab.model.nodes] == ["a", "b"]


def test_a_value_keeps_the_form_that_was_typed(user, tab):
    field = tab.inputs.links.numbers["p"]
    user.type(field, "1 - 1e-9")
    assert field.editor.text() == "1 - 1e-9"
    assert tab.headline.answer.text() == "Connected with probability 1 − 3e-18"

"""Services and the What if page, by mouse and keyboard."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from relibench.domain.network import solve

CTRL = Qt.KeyboardModifier.ControlModifier


def column(view, title):
    place = [each.title for each in view.table.columns].index(title)
    return [row[place] for row in view.table.rows]


def test_a_terminal_is_typed_or_selected_as_a_set(user, tab, canvas):
    field = tab.inputs.terminals["source"][0]
    user.type(field, "1, 2")
    assert (tab.model.sources, field.text()) == (("1", "2"), "1; 2")
    canvas.click(canvas.node("4"))
    canvas.click(canvas.node("5"), CTRL)
    canvas.keys("T")
    user.menu("Network", "Exchange the terminals")
    assert (tab.model.sources, tab.model.targets) == (("4", "5"), ("1", "2"))


def test_services_are_typed_pasted_ranked_and_chosen(user, tab, canvas):
    user.menu("Network", "Add a service")
    sheet = user.open_page("Services")
    user.type_cell(sheet, 0, 3, "10 %")
    QApplication.clipboard().setText("strict\t2\t4; 5\t99.9999")
    user.press("Paste as new rows", sheet)
    assert column(sheet, "Service") == ["strict", "Service 1"]
    assert column(sheet, "Verdict") == ["fail", "pass"]
    assert sheet.headline.answer.text() == "2 services: 1 fail, 1 pass"
    user.click_cell(sheet, 0, 4)
    assert (tab.model.sources, tab.model.targets) == (("2",), ("4", "5"))
    assert tab.model.required == tab.model.services[1].required
    user.type_cell(sheet, 0, 1, "nowhere")
    assert "nowhere" in sheet.problem.text()
    user.keys("Esc")
    canvas.click(canvas.node("4"))
    canvas.keys("Del")
    assert column(sheet, "Verdict")[0] == 'has lost the node "4"'
    for _ in range(2):
        user.click_cell(sheet, 0, 0)
        user.press("Delete rows", sheet)
    assert not tab.model.services
    assert not sheet.isVisible()
    assert not sheet.headline.isVisible()


def test_a_design_is_saved_changed_compared_and_restored(user, tab, canvas):
    user.open_page("What if")
    table = user.open_page("Variants")
    user.press("Save the present design")
    user.type_cell(table, 1, 0, "As built")
    out = user.open_page("Out of service")
    canvas.click(canvas.link("7"))
    user.press("Out of service or back", out)
    assert canvas.marks()["out"] == {"7"}
    assert column(out, "Element") == ["link 7"]
    user.open_page("Variants")
    assert column(table, "Design") == ["Present design", "As built"]
    worse, built = column(table, "Q")
    assert worse == pytest.approx(solve(tab.model.replace(links=tab.model.links[1:])).unreliability)
    assert built < worse
    user.click_cell(table, 1, 1)
    user.press("Switch to it")
    assert "out" not in canvas.marks()
    assert column(table, "Q") == pytest.approx([built, built, worse])
    user.click_cell(table, 2, 1)
    user.press("Delete variants")
    assert [each.name for each in tab.model.variants] == ["As built"]

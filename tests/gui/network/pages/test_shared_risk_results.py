import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from relibench.domain.network.model import Rating, RiskGroup
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.risks import add_group
from tests.gui.network.pages.test_results import column, table_of


def toggle_first_risk(user, page):
    """Gives whether it was ticked."""
    assert page.risks.isVisible()
    menu = page.risks.menu()
    menu.popup(page.risks.mapToGlobal(page.risks.rect().bottomLeft()))
    entry = menu.actions()[0]
    ticked = entry.isChecked()
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(entry).center())
    user.wait()
    return ticked


def test_a_group_is_a_pivot_a_cut_and_a_row_of_importance(user, tab, canvas):
    page, members = tab.page, {"10", "11"}
    assert not page.risks.isVisible()
    river = RiskGroup(name="river", rating=Rating(value=0.6))
    tab.edit(add_group(tab.model, river, Selection.of(links=members)), "Add")
    user.wait()
    assert canvas.marks()["single_point"] == members

    toggle_first_risk(user, page)
    assert column(table_of(page), "Hypothesis")[0] == "9 up, 12 up, group river up"
    assert float(column(table_of(page), "Upper")[-1]) == pytest.approx(0.6 * 0.429600701)
    assert toggle_first_risk(user, page)
    assert len(table_of(page).table.rows) == 4

    user.open_page("Paths and cuts")
    cuts = user.open_page("Minimal cuts")
    assert column(cuts, "Cut")[0] == "group river"
    user.click_cell(cuts, 0, 0)
    assert canvas.marks()["cut"] == members

    user.open_page("Importance")
    table = table_of(tab.page)
    row = column(table, "Element").index("group river")
    user.click_cell(table, row, 0)
    assert tab.editor.selection.links == members
    assert {index.row() for index in table.view.selectionModel().selectedIndexes()} == {row}

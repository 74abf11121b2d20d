import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.cells.lookups import answer


def test_typing_and_pasting_intensities(user):
    tab = user.open_example("cells-like")
    values = user.open_page("Priming values")
    user.type_cell(values, 4, 1, "-1")
    assert "too small" in values.problem.text()
    user.type_cell(values, 4, 1, "0,7")
    assert tab.model.group.priming.intensities_per_us == (0.2, 0.35, 0.5, 0.7)
    QApplication.clipboard().setText("0\t0.15\n1\t0.2\n2\t0.3\n3\t0.6\n")
    user.click_cell(values, 0, 0)
    user.keys("Ctrl+V")
    assert answer(tab)["mean_time"] == pytest.approx(4 / 0.6)
    user.click_cell(values, 3, 1)
    user.keys("Del")
    assert tab.model.group.priming.intensities_per_us == (0.2, 0.3, 0.7)


def enter(user, text, finish=Qt.Key.Key_Return):
    QTest.keyClicks(QApplication.focusWidget(), text[0])
    QTest.keyClicks(QApplication.focusWidget(), text[1:])
    QTest.keyClick(QApplication.focusWidget(), finish)
    user.wait()


def test_enter_moves_on_to_a_new_row_and_the_columns_stay(user):
    tab = user.open_example("cells-like")
    values = user.open_page("Priming values")
    widths = [values.view.columnWidth(column) for column in (0, 1)]
    user.click_cell(values, 3, 1)
    for text in ("0.6", "0.75", "0.875"):
        enter(user, text)
    assert tab.model.group.priming.intensities_per_us == (0.2, 0.35, 0.6, 0.75, 0.875)
    assert [values.view.columnWidth(column) for column in (0, 1)] == widths


def test_a_new_row_of_gains_is_typed_from_left_to_right_with_tab(user, tab):
    user.choose(tab.inputs.fields["group.priming.kind"], "By distance: table")
    user.click_cell(tab.priming, 0, 0)
    for text in ("1", "10", "2.5", "4"):
        enter(user, text, Qt.Key.Key_Tab)
    assert tab.model.group.priming.gains == ((1, 10), (2.5, 4))


def test_the_table_is_on_every_page_while_the_priming_has_one(user, tab):
    kind = tab.inputs.fields["group.priming.kind"]
    user.choose(kind, "By number lit")
    assert tab.priming.isVisible()
    for page in ("Measured delays", "Sweeps", "Group"):
        user.open_page(page)
        assert user.open_page("Priming values") is tab.priming
        assert tab.priming.isVisible()
    user.choose(kind, "None")
    assert not tab.priming.isVisible()
    assert tab.group.results.tables.key == "methods"

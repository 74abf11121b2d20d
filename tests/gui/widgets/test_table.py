import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QStyleOptionViewItem

from relibench.domain.numbers import PROBABILITY, Probability
from relibench.domain.results import Column, Table
from relibench.domain.tables import read_table
from relibench.gui.widgets.stale import set_stale
from relibench.gui.widgets.table import TableView

COLUMNS = [Column("Name"), Column("p"), Column("R")]
ROWS = [
    ["Link 10", 0.5, Probability(1, 1e-20)],
    ["Link 9", 0.123456789012, Probability(1, 1e-18)],
    ["=1+1", None, Probability(0.25, 0.75)],
]


@pytest.fixture
def edits():
    return []


@pytest.fixture
def table(window, edits):
    def take(cells):
        edits.append(
            [(row, cell.number(PROBABILITY) if column else cell.text) for row, column, cell in cells]
        )

    table = TableView(editable=[0, 1], on_edit=take)
    table.setParent(window)
    table.setGeometry(0, 100, 500, 300)
    table.show_table(Table("Links", COLUMNS, ROWS))
    table.show()
    return table


def shown(table, column):
    return [table.model.index(row, column).data() for row in range(table.model.rowCount())]


def sort_by(user, table, column):
    header = table.view.horizontalHeader()
    user.click(header, QPoint(header.sectionViewportPosition(column) + 15, 8))


def test_sorting_is_natural_and_tells_apart_probabilities_near_one(user, table):
    sort_by(user, table, 0)
    assert shown(table, 0) == ["=1+1", "Link 9", "Link 10"]
    sort_by(user, table, 2)
    assert shown(table, 2) == ["0.25", "1 − 1e-18", "1 − 1e-20"]


def test_rows_keep_their_own_numbers_when_sorted(user, table, edits, qtbot):
    sort_by(user, table, 0)
    user.type_cell(table, 2, 1, "0,75")
    assert edits == [[(0, 0.75)]]
    assert table.selected_rows() == [0]
    with qtbot.assertNotEmitted(table.selected):
        table.select_rows([1, 2])
    assert table.selected_rows() == [1, 2]


def test_a_wrong_entry_is_explained(user, table, edits):
    user.type_cell(table, 0, 1, "1.5")
    assert table.problem.text() == "p: 1.5 is too large: it must be at most 1"
    assert edits == []


def test_copying_keeps_every_digit_and_defuses_formulas(user, table):
    user.click_cell(table, 1, 0)
    user.click_cell(table, 2, 1, Qt.KeyboardModifier.ShiftModifier)
    user.keys("Ctrl+C")
    assert QApplication.clipboard().text() == "Link 9\t0.123456789012\n'=1+1\t\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a\t0,5\r\nb\t0,25\r\n", [(1, "a"), (1, 0.5), (2, "b"), (2, 0.25)]),
        ("Name\tp\na\t0.5\n", [(1, "a"), (1, 0.5)]),
        ("Paris, Nord\n", [(1, "Paris, Nord")]),
    ],
)
def test_pasting_from_a_spreadsheet_is_one_edit(user, table, edits, text, expected):
    QApplication.clipboard().setText(text)
    user.click_cell(table, 1, 0)
    user.keys("Ctrl+V")
    assert edits == [expected]


def test_one_pasted_value_fills_the_selection_and_too_many_are_refused(user, table, edits):
    user.click_cell(table, 1, 1)
    user.click_cell(table, 2, 1, Qt.KeyboardModifier.ShiftModifier)
    QApplication.clipboard().setText("0.1\n0.2\n0.3")
    user.keys("Ctrl+V")
    assert "row 3, column 1: this falls outside the table" in table.problem.text()
    QApplication.clipboard().setText("0,9")
    user.keys("Ctrl+V")
    assert edits == [[(1, 0.9), (2, 0.9)]]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_export_reads_back(user, table, tmp_path, suffix):
    user.will_choose_file(tmp_path / f"links{suffix}")
    user.press("Export table…", table)
    rows = [[cell.text for cell in row] for row in read_table(tmp_path / f"links{suffix}").rows]
    assert rows[0] == ["Name", "p", "R", "1 − R"]
    assert rows[2:] == [["Link 9", "0.123456789012", "1", "1e-18"], ["=1+1", "", "0.25", "0.75"]]


def test_an_outdated_table_is_not_exported(user, table):
    set_stale(table, True)
    user.will_press("OK")
    user.press("Export table…", table)
    assert "out of date" in user.messages[0]


def test_tooltips_do_not_interpret_markup(table):
    table.show_table(Table("", [Column("Name")], [["<img src=x>"]]))
    assert table.model.index(0, 0).data(Qt.ItemDataRole.ToolTipRole) == "<span>&lt;img src=x&gt;</span>"


def painted(table, row, column):
    option, index = QStyleOptionViewItem(), table.model.index(row, column)
    option.initFrom(table.view)
    table.view.itemDelegate().initStyleOption(option, index)
    return option.text


def test_a_number_is_shown_whole_or_not_at_all(table):
    rows = [["A", 0.5, 0.5]] * 4000 + [["B", 0.5, -2.78381e-111]]
    table.show_table(Table("Long", [Column("Name"), Column("p"), Column("Q")], rows))
    table.view.scrollToBottom()
    assert table.view.columnWidth(2) > table.fontMetrics().horizontalAdvance("-2.78381e-111")
    assert painted(table, 4000, 2) == "-2.78381e-111"
    table.resize(table.view.columnViewportPosition(2) + 70, 300)
    QApplication.processEvents()
    assert (painted(table, 4000, 1), painted(table, 4000, 2)) == ("0.5", "…")


def test_long_text_gives_way_to_numbers_but_keeps_25_characters(table):
    name = "Frankfurt am Main Ost (2)"
    table.show_table(
        Table("Paths", [Column("Path"), Column("Name"), Column("Q")], [["a " * 200, name, 1e-9]])
    )
    assert painted(table, 0, 2) == "1e-9"
    assert table.view.columnWidth(1) > table.fontMetrics().horizontalAdvance(name)


def test_columns_stay_put_after_an_edit_and_only_a_new_result_scrolls_to_its_top(table):
    widths = [table.view.columnWidth(column) for column in range(3)]
    for keeps_place in (True, False):
        table.keeps_place = keeps_place
        table.show_table(Table("Links", COLUMNS, ROWS * 30))
        table.view.scrollToBottom()
        table.show_table(Table("Links", COLUMNS, [["A much longer name", 0.25, None], *ROWS * 30]))
        assert (table.view.verticalScrollBar().value() > 0) == keeps_place
    assert [table.view.columnWidth(column) for column in range(3)] == widths


def test_enter_moves_on_unless_the_entry_is_refused_and_a_new_row_takes_the_typing(user, table, edits):
    def place():
        return table.view.currentIndex().row(), table.view.currentIndex().column()

    user.type_cell(table, 0, 1, "7")
    assert place() == (0, 1)
    user.type_cell(table, 0, 1, "0.7")
    assert place() == (1, 1)
    table.begin_row(2)
    for key in ("N", "Return"):
        user.keys(key)
    assert (edits[-1], place()) == ([(2, "n")], (2, 1))

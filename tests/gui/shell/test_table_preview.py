import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from relibench.domain.project import Project


@pytest.fixture
def links(user, tmp_path):
    user.accepts_previews = False
    user.open_tab("network")
    path = tmp_path / "links.csv"
    user.will_choose_file(path)
    return path


def test_unknown_columns_can_be_assigned(window, user, links):
    links.write_bytes("Сеть\n\nПриёмник;Длина;Передатчик;Исправна\nБ;12;А;0,9\nВ;7;Б;0,5\n".encode("cp1251"))

    def assign(dialog):
        assert dialog.first_row.value() == 4
        assert dialog.table.item(3, 2).text() == "А"
        user.choose(dialog.choices[0], "target")
        assert "source" in dialog.problem.text()
        user.choose(dialog.choices[2], "source")
        user.choose(dialog.choices[3], "p")
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    user.will(assign)
    user.menu("File", "Import…")
    network = window.document.project["network"].replace(source="А", target="В")
    assert Project({"network": network}).summarise("network").data["reliability"] == pytest.approx(0.45)
    assert "Windows-1251" in window.page.notices.label.text()
    user.keys("Ctrl+Z")
    assert window.page.notices.isHidden()


def test_known_columns_are_preselected_and_cancel_imports_nothing(window, user, links):
    links.write_text("P,Target,Source\n0.9,b,a\n")

    def look(dialog):
        assert [box.currentText() for box in dialog.choices] == ["p", "target", "source"]
        user.press("Cancel", dialog)

    user.will(look)
    user.menu("File", "Import…")
    assert window.document.project == Project()


def test_another_sheet_of_a_workbook_can_be_chosen(window, user, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    old = book.create_sheet("Old")
    for row in (["source", "target", "p"], ["a", "b", 0.5]):
        old.append(row)
    sheet = book.create_sheet("Links")
    for row in (["source", "target", "p"], ["a", "b", 0.25]):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    user.accepts_previews = False
    user.will_choose_file(tmp_path / "book.xlsx")

    def turn(dialog):
        assert dialog.sheet_box.currentText() == "Old"
        assert '"Old" was read' in dialog.account.warnings.text()
        QTest.keyClick(dialog.sheet_box, Qt.Key.Key_End)

    user.will(turn)
    user.will(lambda dialog: user.press("Import", dialog))
    user.menu("File", "Import…")
    network = window.document.project["network"].replace(source="a", target="b")
    assert Project({"network": network}).summarise("network").data["reliability"] == 0.25
    assert [account.sheet for account in window.page.tab.accounts] == ["Links"]

from PySide6.QtCore import Qt

from relibench.domain.network.model import Rating


def test_a_group_is_made_edited_and_deleted(user, canvas):
    tab = canvas.tab
    page = user.open_page("Reliability")
    assert page.sheets.bar.count() == 2
    canvas.click(canvas.link("10"))
    canvas.click(canvas.link("11"), Qt.KeyboardModifier.ControlModifier)

    def answer(dialog):
        fields = dialog.form.fields
        user.type(fields["name"], "river")
        user.type(fields["mtbf"], "87600")
        user.press("OK", dialog)
        assert "MTTR" in dialog.form.problem.text()
        user.type(fields["mttr"], "24")
        user.press("OK", dialog)

    user.will(answer)
    user.menu("Network", "Shared risk from the selection…")
    assert tab.model.groups[0].rating == Rating(kind="mtbf", value=87600, mttr_h=24)
    assert "Shared risk: river" in tab.editor.tip_at(canvas.link("10"))

    canvas.keys("Esc")
    table = user.open_page("Shared risks")
    user.click_cell(table, 0, 0)
    assert tab.editor.selection.links == {"10", "11"}
    user.type_cell(table, 0, 1, "7, 9")
    user.type_cell(table, 0, 0, "tunnel")
    user.type_cell(table, 0, 7, "0.01")
    assert {link.name: link.groups for link in tab.model.links if link.groups} == dict.fromkeys(
        "79", ("tunnel",)
    )
    user.type_cell(table, 0, 3, "1000")
    assert "MTTR" in table.problem.text()
    assert tab.model.groups[0].rating == Rating(kind="q", value=0.01)
    user.keys("Esc")

    def halve(dialog):
        user.type(dialog.form.fields["q"], "0.005")
        user.press("OK", dialog)

    user.click_cell(table, 0, 0)
    user.will(halve)
    user.press("Edit…")
    assert tab.model.groups[0].rating == Rating(kind="q", value=0.005)
    user.click_cell(table, 0, 0)
    user.press("Delete groups")
    assert (tab.model.groups, len(tab.model.links), page.sheets.bar.count()) == ((), 8, 2)
    user.keys("Ctrl+Z")
    assert page.sheets.bar.count() == 3


def test_a_table_is_imported_from_the_menu(user, tab, tmp_path):
    (path := tmp_path / "ducts.csv").write_text("links,group,q\n10; 11,river,0.01")
    user.will_choose_file(path)
    user.menu("Network", "Import shared risks…")
    assert [link.name for link in tab.model.links if link.groups] == ["10", "11"]

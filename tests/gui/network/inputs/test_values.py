import pytest

from relibench.domain.network import Rating

YEARLY = Rating(kind="mtbf", value=8760, mttr_h=12)


def column(table, title):
    return [each.title for each in table.table.columns].index(title)


def test_the_editor_asks_for_both_times_and_then_gives_outages_and_a_verdict(user, tab, canvas):
    editor = tab.inputs.links
    assert not tab.inputs.required.isVisible()
    user.choose(editor.kind_box, "MTBF and MTTR")
    user.type(editor.numbers["mtbf"], "8760")
    assert "Give the MTTR" in editor.request.text()
    assert canvas.reliability() == 0.328125
    user.type(editor.numbers["mttr"], "12")
    assert tab.model.default_link == YEARLY
    assert "0.008219 outages a year" in tab.headline.detail.text()
    user.choose(editor.kind_box, "Rate per year and MTTR")
    assert editor.numbers["rate"].editor.text() == "1"
    user.choose(editor.kind_box, "FIT and MTTR")
    user.type(editor.numbers["rate"], "100000")
    assert tab.model.default_link == Rating(kind="repairable", value=1e-4, mttr_h=12)
    for level, verdict in (
        ("99.999", "Meets the required 99.999 %"),
        ("0.999999", "Fails the required 99.9999 %"),
    ):
        user.type(tab.inputs.required, level)
        assert tab.headline.answer.text().endswith(verdict)


def test_a_table_asks_for_the_other_time(user, tab):
    table, before = user.open_page("Reliability").links, tab.model
    user.type_cell(table, 0, column(table, "MTBF"), "1 year")
    assert "needs an MTTR" in table.problem.text()
    assert tab.model == before
    user.type_cell(table, 0, column(table, "MTTR"), "12")
    assert tab.model.links[0].rating == YEARLY


def test_cables_need_lengths(user, tab, canvas):
    table, editor = user.open_page("Reliability").links, tab.inputs.links
    assert not tab.inputs.fields["route_factor"].isVisible()
    user.choose(editor.kind_box, "Cuts per 1,000 km")
    user.type(editor.numbers["cuts"], "2")
    user.type(editor.numbers["mttr"], "12")
    assert 'Link "7" has a cut rate but no length' in tab.headline.detail.text()
    assert tab.inputs.fields["route_factor"].isVisible()
    canvas.keys("W")
    assert "no length" in tab.editor.tip_at(canvas.link("7"))
    tab.editor.grab()
    for row in range(8):
        user.type_cell(table, row, column(table, "Length"), "500")
    assert 1 - canvas.reliability() == pytest.approx(5.6243907923e-6)


def test_a_class_is_edited_once_for_all_its_members(user, tab, canvas):
    page = user.open_page("Reliability")
    canvas.keys("Ctrl+A")
    tab.editor.select_and_reveal(type(tab.editor.selection)(links=tab.editor.selection.links))

    def name_it(dialog):
        dialog.form.fields["name"].setText("fibre")
        dialog.accept()

    user.will(name_it)
    user.menu("Network", "Equipment class…")
    user.type_cell(page.classes, 0, column(page.classes, "p"), "0.9")
    assert canvas.reliability() == pytest.approx(0.96697476)
    user.type_cell(page.classes, 0, 0, "buried")
    assert {link.equipment for link in tab.model.links} == {"buried"}
    user.press("Delete classes")
    assert (tab.model.classes, page.sheets.key) == ((), "links")
    assert canvas.reliability() == pytest.approx(0.96697476)
    user.menu("Network", "Show lengths, classes and costs")
    user.open_page("Links")
    user.type_cell(page.links, 0, column(page.links, "Cost"), "4")
    assert tab.model.links[0].cost == 4


def test_the_terminals_can_be_counted(user, tab, canvas):
    box = tab.inputs.fields["count_terminals"]
    assert not box.isVisible()
    user.choose(tab.inputs.nodes.kind_box, "Probability p")
    user.type(tab.inputs.nodes.numbers["p"], "0.5")
    assert "The source and target are taken as perfect." in tab.headline.detail.text()
    before = canvas.reliability()
    user.press("Count the terminals")
    assert canvas.reliability() == pytest.approx(before / 4)
    assert "perfect" not in tab.headline.detail.text()

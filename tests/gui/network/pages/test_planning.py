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
    page = user.open_page("What if")
    assert "Give a required level" in page.results.headline.detail.text()
    assert tab.inputs.required.isVisible()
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


def test_from_germany50_to_a_failed_service_an_upgrade_and_a_comparison(user, public_data):
    tab = user.open_tab("network")
    user.import_files(public_data / "networks" / "germany50.txt")
    inputs = tab.inputs
    user.choose(inputs.links.kind_box, "Cuts per 1,000 km")
    user.type(inputs.links.numbers["cuts"], "2")
    user.type(inputs.links.numbers["mttr"], "12")
    user.type(inputs.fields["route_factor"], "1.5")
    user.type(inputs.required, "99.99995 %")

    sheet = user.open_page("Services")
    verdicts, downtimes = column(sheet, "Verdict"), column(sheet, "Down")
    assert (len(verdicts), verdicts[0], verdicts[-1]) == (662, "fail", "pass")
    assert downtimes[0] == pytest.approx(max(downtimes))
    user.click_cell(sheet, 0, 0)
    assert (tab.model.source, tab.model.target) == tuple(sheet.table.rows[0][1:3])
    assert "Fails the required 99.99995 %" in tab.headline.answer.text()

    page = user.open_page("What if")
    user.type(page.form.fields["upgrades.cost_per_km"], "0.01")
    assert page.results.headline.answer.text().startswith("99.99995 % is met with")
    assert "greedy" in page.results.headline.detail.text()
    promised, cost = column(page.steps, "Down")[-1], column(page.steps, "Total cost")[-1]
    user.press("Apply as a variant")

    table = page.variants
    assert column(table, "Design") == ["Present design", "Proposal"]
    assert column(table, "Verdict") == ["fail", "pass"]
    assert column(table, "Down") == pytest.approx([downtimes[0], promised])
    assert column(table, "Extra cost") == pytest.approx([0, cost])
    assert all(column(table, "Outages a year"))
    before, after = (int(text.split()[0]) for text in column(table, "Services met"))
    assert verdicts.count("pass") == before < after
    assert page.comparison.plots.view.isVisible()
    user.click_cell(table, 1, 1)
    user.press("Switch to it")
    assert "Meets the required 99.99995 %" in tab.headline.answer.text()

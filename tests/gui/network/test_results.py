import math

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from relibench.domain.network import Rating, generators
from relibench.domain.network.engine import solver
from relibench.domain.network.model import Analyses
from relibench.gui.widgets.stale import is_stale


def column(table, title):
    place = [each.title for each in table.table.columns].index(title)
    return [row[place] for row in table.table.rows]


def numbers(table, title):
    return [float(value) for value in column(table, title)]


def test_the_example_shows_the_published_table_and_both_plots(user, tab, canvas):
    page = tab.page
    assert tab.headline.answer.text() == "Connected with probability 0.328125"
    assert tab.headline.method.text().startswith("Exact")
    assert page.table.isVisible()
    assert column(page.table, "Hypothesis") == [
        "9 up, 12 up",
        "9 up, 12 down",
        "9 down, 12 up",
        "9 down, 12 down",
    ]
    upper, lower = (
        [0.914097771, 0.767552361, 0.621006951, 0.429600701],
        [0.10546875, 0.164794922, 0.224121094, 0.242892265],
    )
    assert numbers(page.table, "Upper") == pytest.approx(upper, abs=1e-9)
    assert numbers(page.table, "Lower") == pytest.approx(lower, abs=1e-9)
    curves = {series.label: list(series.y) for series in page.plot.plot.series}
    assert page.plot.isVisible()
    assert curves["Midpoint"] == pytest.approx([0.509783, 0.466174, 0.422564, 0.336246], abs=1e-6)
    assert page.plot.plot.guides[0].value == 0.328125
    assert canvas.marks() == {"bridging": {"9", "12"}, "pivot": {"9", "12"}}

    user.click_cell(page.table, 1, 0)
    paths, cuts = page.lists.tables
    assert canvas.marks() == {"up": {"9"}, "down": {"12"}}
    assert sorted(column(paths, "Path")) == ["7, 10, 13", "7, 11, 14", "8, 10, 13", "8, 11, 14"]
    assert len(cuts.table.rows) == 5
    user.click_cell(cuts, 0, 0)
    assert canvas.marks()["cut"] == {"7", "8"}

    user.open_page("Classic bounds")
    assert tab.page.headline.answer.text() == "0.217349 ≤ R ≤ 0.44496"
    assert "crossed by step 5" in tab.page.headline.detail.text()
    by_paths, _, by_cuts, _ = tab.page.plot.plot.series
    assert (by_paths.y[5], by_cuts.y[5]) == pytest.approx((0.369144, 0.322998), abs=1e-6)
    assert canvas.marks() == {}


def test_pivots_are_changed_tightened_and_reset(user, tab, canvas):
    page = tab.page
    canvas.click(canvas.link("9"))
    user.press("Toggle pivots")
    assert column(page.table, "Hypothesis") == ["12 up", "12 down"]
    assert canvas.marks() == {"bridging": {"9", "12"}, "pivot": {"12"}}
    user.type(page.findChild(object, "analyses.tolerance"), "0,02")
    user.press("Tighten to a tolerance")
    lower, upper = numbers(page.table, "Lower")[-1], numbers(page.table, "Upper")[-1]
    assert upper - 0.02 <= lower <= 0.328125 <= upper
    assert "best first" in user.window.page.notices.label.text()
    user.press("Use bridging links")
    assert len(page.table.table.rows) == 4


def test_paths_and_cuts_light_up_and_a_cap_is_stated(user, tab, canvas):
    user.open_page("Paths and cuts")
    paths, cuts, _ = tab.page.lists.tables
    assert (column(paths, "Size"), len(cuts.table.rows)) == ([3, 3, 4, 4, 4, 4, 5, 5], 9)
    user.click_cell(paths, 1, 0)
    assert canvas.marks() == {"path": {"8", "11", "14"}}
    user.click_cell(cuts, 2, 0)
    assert canvas.marks() == {"cut": {"13", "14"}}
    user.type(tab.page.findChild(object, "analyses.most_listed"), "3")
    assert paths.note.text().startswith("The cap of 3 was reached")
    assert canvas.marks() == {}

    user.open_page("Classic bounds")
    assert tab.page.plot.plot is None
    assert not any("from all" in name for name in column(tab.page.table, "Value"))
    user.open_page("Conditioned bounds")
    assert "too many minimal paths and cuts" in tab.page.headline.warnings.text()
    assert max(numbers(tab.page.table, "Lower")) <= 0.328125 <= min(numbers(tab.page.table, "Upper"))


def test_importance_is_sorted_coloured_and_acted_on(user, tab, canvas):
    user.type(tab.inputs.links.numbers["p"], "0.9")
    user.open_page("Importance")
    page = tab.page
    birnbaum = dict(zip(column(page.table, "Element"), column(page.table, "Birnbaum"), strict=True))
    assert [birnbaum[f"link {n}"] for n in (7, 9, 10)] == pytest.approx([0.1054944, 0.0172044, 0.1120554])
    assert birnbaum["node 1"] == pytest.approx(0.96697476)
    assert [mark.elements.links for mark in tab.editor.marks if mark.level == 0] == [{"9", "12"}]
    header = page.table.view.horizontalHeader()
    user.click(header, QPoint(header.sectionViewportPosition(3) + 20, 8))
    user.click_cell(page.table, 0, 0)
    assert tab.editor.selection.links in ({"9"}, {"12"})
    canvas.click(canvas.link("13"))
    assert [column(page.table, "Element")[row] for row in page.table.selected_rows()] == ["link 13"]
    assert page.headline.answer.text() == "Best to duplicate: link 10"
    user.press("Duplicate it")
    assert canvas.reliability() == pytest.approx(0.96697476 + 0.1120554 * 0.09)


def test_the_four_ways_to_give_a_value_with_nodes_and_a_limit(user, tab, canvas):
    inputs = tab.inputs
    user.type(inputs.fields["transit_limit"], "2")
    assert canvas.reliability() == 0.234375
    user.type(inputs.fields["transit_limit"], "1")
    assert tab.headline.answer.text() == "Never connected: R = 0"
    assert "transit limit admits no path" in tab.headline.detail.text()
    user.type(inputs.fields["transit_limit"], "")
    user.choose(inputs.links.kind_box, "Failure probability q")
    user.type(inputs.links.numbers["q"], "1e-9")
    assert tab.headline.answer.text() == "Connected with probability 1 − 3e-18"
    user.choose(inputs.links.kind_box, "MTBF and MTTR")
    user.type(inputs.links.numbers["mtbf"], "90")
    user.type(inputs.links.numbers["mttr"], "10")
    assert f"down {8760 * (1 - 0.96697476):.4g} h a year" in tab.headline.answer.text()
    user.choose(inputs.nodes.kind_box, "Probability p")
    user.type(inputs.nodes.numbers["p"], "95%")
    assert canvas.reliability() == 0.927152347862
    user.choose(inputs.nodes.kind_box, "Perfect")
    user.choose(inputs.links.kind_box, "Failure rate")
    user.type(inputs.links.numbers["rate"], repr(math.log(2) / 100))
    user.type(inputs.fields["mission_time_h"], "100")
    assert canvas.reliability() == pytest.approx(0.328125)

    user.open_page("Curves")
    for against, x, expected in (
        ("the links' probability", 0.9, 0.96697476),
        ("the transit limit", 3, 0.3203125),
        ("the mission time", 100, 0.328125),
    ):
        user.choose(tab.page.against, against)
        r, q = (dict(zip(series.x, series.y, strict=True)) for series in tab.page.plots[0].plot.series)
        assert (r[x], q[x]) == pytest.approx((expected, 1 - expected))


def test_bad_input_is_explained_in_place(user, tab, canvas):
    field = tab.inputs.links.numbers["p"]
    user.type(field, "1.5")
    assert field.problem.text() == "1.5 is too large: it must be at most 1. Still using 0.5."
    user.open_page("Nodes")
    for row in (1, 2):
        user.type_cell(tab.page.table, row, 1, "Twin")
    target, problem = tab.inputs.poles["target"]
    for text, message in (("1", "must be different"), ("Oslo", "No node has"), ("Twin", "ambiguous")):
        user.type(target, text)
        assert problem.isVisible()
        assert message in problem.text()
        assert canvas.reliability() == 0.328125
    user.type(field, "1")
    assert canvas.reliability() == 1
    user.type(field, "0")
    assert "p = 0" in tab.headline.detail.text()
    user.type(target, "")
    for index in range(2, tab.pages.count()):
        user.open_page(tab.pages.tabText(index))
        page = tab.page
        assert (
            page.headline.detail if hasattr(page, "headline") else page.message
        ).text() == "Choose the target node."


def test_a_pole_typed_under_open_completions_is_taken_as_typed(user, blank):
    blank.tab.edit(generators.ring(24), "Open")
    field, window = blank.tab.inputs.poles["target"][0], user.window.windowHandle()
    field.setFocus()
    field.selectAll()
    QTest.keyClick(window, Qt.Key.Key_2)
    assert field.completer().popup().isVisible()
    QTest.keyClick(window, Qt.Key.Key_Tab)
    user.wait()
    assert blank.tab.model.target == "2"


def test_monte_carlo_follows_its_seed(user, tab):
    tab.edit(
        tab.model.replace(default_link=Rating(kind="q", value=1e-6), analyses=Analyses(runs=2000)), "Edit"
    )
    user.open_page("Monte Carlo")
    page = tab.page
    band, first = page.plot.plot.series[0], list(page.plot.plot.series[1].y)
    assert 2.8e-12 < band.y[-1] < 3e-12 < band.y_high[-1] < 3.2e-12
    assert page.headline.method.text().startswith("Simulated")
    user.type(page.fields.fields["analyses.seed"], "2")
    assert list(page.plot.plot.series[1].y) != first
    user.type(page.fields.fields["analyses.seed"], "1")
    assert list(page.plot.plot.series[1].y) == first


def test_a_network_past_its_budget_shows_bounds_that_narrow(user, blank, monkeypatch):
    tab, shown = blank.tab, []
    show = tab.headline.show_headline
    monkeypatch.setattr(
        tab.headline, "show_headline", lambda line, *rest: (shown.append(line), show(line, *rest))
    )
    user.type(tab.inputs.fields["memory_mb"], "100")
    user.type(tab.inputs.fields["time_limit_s"], "2")
    grid = generators.grid(18, 18)
    tab.edit(tab.model.replace(nodes=grid.nodes, links=grid.links, source="1", target="324"), "Open")
    user.wait()
    bounded = [line for line in shown if line.quality == "bounded"]
    assert ["Still narrowing" in line.detail for line in (bounded[0], bounded[-1])] == [True, False]
    assert tab.headline.method.text().startswith("Bounded · certified bounds")
    assert not is_stale(tab.headline)
    # The corner-to-corner Q of a square grid has settled to seven digits by 11×11.
    limits = [[float(text) for text in line.detail.splitlines()[0].split(" ≤ Q ≤ ")] for line in bounded]
    assert all(low < 0.02433837 < high for low, high in limits)
    assert limits[-1][1] - limits[-1][0] <= limits[0][1] - limits[0][0]


def test_a_changed_probability_reuses_the_engines_plan(user, tab, canvas, monkeypatch):
    monkeypatch.setattr(solver, "reduce_network", lambda *_: pytest.fail("the network was reduced again"))
    user.type(tab.inputs.links.numbers["p"], "0.9")
    assert canvas.reliability() == pytest.approx(0.96697476)


def test_a_page_that_is_left_stops_working_until_it_is_seen_again(user, tab):
    user.open_page("Paths and cuts")
    tab.edit(tab.model.replace(analyses=Analyses(most_listed=5)), "Edit")
    assert [job.title for job in tab.jobs.running] == ["Paths and cuts"]
    tab.pages.setCurrentIndex(0)
    assert tab.jobs.running == []
    user.open_page("Paths and cuts")
    assert len(tab.page.lists.tables[0].table.rows) == 5
    assert not is_stale(tab.page.lists)

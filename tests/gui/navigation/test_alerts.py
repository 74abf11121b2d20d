"""Alerts, acceptances, the ship's height and the chart's layers, through the real window."""

import pytest

from relibench.domain.project import load_project
from relibench.gui.figures.formats import write_drawing
from relibench.gui.navigation.canvas.painting import chart_colour
from tests.domain.navigation.building import gpx
from tests.domain.navigation.cell_writer import SEA, TRACK, box, write_sea
from tests.gui import rendering
from tests.gui.navigation.test_tab import answer, cell, colour_at, filling, pixel

OBJECTS = [
    ("BRIDGE", box(10.0495, 50.0, 10.0505, 50.022), {"VERCLR": 12}),
    ("BRIDGE", box(10.0495, 50.022, 10.0505, 50.028), {"VERCLR": 50, "OBJNAM": "Main span"}),
    ("BRIDGE", box(10.0495, 50.028, 10.0505, 50.05), {}),
    ("ACHARE", box(10.034, 50.012, 10.046, 50.0201), {"OBJNAM": "Roads", "INFORM": "<b>Tankers only</b>"}),
    ("BOYLAT", [(10.06, 50.015)], {"OBJNAM": "Fairway 2", "BOYSHP": 2, "COLOUR": 3}),
    ("SEAARE", box(10.052, 50.021, 10.07, 50.03), {"OBJNAM": "Tern Bay"}),
    ("M_QUAL", SEA[0][1], {"CATZOC": 3}),
]


@pytest.fixture
def tab(user, tmp_path):
    (tmp_path / "in.gpx").write_text(gpx(*TRACK))
    tab = user.open_tab("navigation")
    user.import_files(write_sea(tmp_path, *OBJECTS, scale=50_000), tmp_path / "in.gpx")
    return tab


def giving(user, reason):
    def fill(dialog):
        user.type(dialog.reason, " ", finish=None)
        with pytest.raises(AssertionError):
            user.press("OK", dialog)
        user.type(dialog.reason, reason, finish=None)
        user.press("OK", dialog)

    return fill


def test_a_tall_ship_is_refused_the_side_span_and_led_through_the_main_one(user, tab):
    assert "No air draught is given" in tab.route.results.headline.warnings.text()
    user.will(filling(user, {"ship.air_draught_m": "9,5"}))
    user.press("Ship…")
    assert answer(tab) == "Safe at P = 0.997; 2 alerts"
    user.will(filling(user, {"ship.air_draught_m": "40"}))
    user.press("Ship…")
    assert answer(tab) == "Unsafe on leg 1; 1 alert"
    user.press("Suggest a safe route")
    alerts = user.open_page("Alerts")
    assert answer(tab) == "Safe at P = 0.997; 2 alerts"
    assert cell(alerts, 1, "Alert") == "Bridge Main span, clearance 50 m"
    assert (cell(alerts, 1, "Distance"), cell(alerts, 1, "Text")) == (0, "10.0 m above the air draught.")


def test_accepting_needs_a_reason_is_undoable_and_reaches_the_report(user, tab, tmp_path, command):
    hazards = user.open_page("Hazards")
    user.press("Accept…", hazards)
    assert "Choose" in hazards.problem.text()
    user.click_cell(hazards, 0, 0)
    user.will(giving(user, "Opening booked for 14:00"))
    user.press("Accept…", hazards)
    assert answer(tab) == "Safe at P = 0.997; 1 alert; 1 hazard accepted"
    tab.chart.fit()
    assert colour_at(user, tab, 10.05, 50.014).lightness() < 120  # still drawn, under the corridor

    user.click(tab.chart, pixel(tab, 10.04, 50.014))
    assert "<b>Tankers only</b>" in tab.route.details.text.text()
    user.will(giving(user, "Passing only"))
    user.press("Accept…", tab.route.details)
    assert answer(tab) == "Safe at P = 0.997; 1 hazard and 1 alert accepted"
    assert "Accepted: Passing only" in tab.route.details.text.text()
    user.will_choose_file(tmp_path / "a.relibench")
    user.menu("File", "Save")
    assert load_project(tmp_path / "a.relibench")["navigation"] == tab.model
    command("run", tmp_path / "a.relibench", "--report", tmp_path / "a.html")
    assert "Opening booked for 14:00" in (tmp_path / "a.html").read_text()

    accepted = user.open_page("Accepted")
    user.click_cell(accepted, 1, 1)
    user.press("Withdraw", accepted)
    assert answer(tab) == "Unsafe on leg 1; 1 alert accepted"
    for expected in ("1 hazard and 1 alert accepted", "1 alert; 1 hazard accepted", "leg 1; 1 alert"):
        user.keys("Ctrl+Z")
        assert answer(tab).endswith(expected)


def test_layers_switch_off_and_thin_out_but_dangers_stay(user, tab, tmp_path):
    def words():
        user.wait(lambda: not tab.chart.is_settling)
        write_drawing(tab.chart.drawing(900, 700), tmp_path / "chart.svg", 96)
        return rendering.text(tmp_path / "chart.svg")

    assert all(text in words() for text in ("clr12m", "Roads", "Fairway2", "TernBay"))
    assert "CATZOC" not in words()
    for layer in (
        "Anchorages",
        "Buoys and beacons",
        "Passable bridges and cables",
        "Zones of confidence (CATZOC)",
    ):
        user.menu("Navigation", "Layers", layer)
    shown = words()
    assert [text in shown for text in ("clr12m", "Roads", "Fairway2", "CATZOCB")] == [
        True,
        False,
        False,
        True,
    ]
    assert colour_at(user, tab, 10.04, 50.025) != chart_colour("deep", False)
    user.menu("Navigation", "Layers", "Buoys and beacons")
    for _ in range(5):
        user.press("Zoom out")
    assert "Fairway2" not in words()


def test_a_tall_ship_at_the_bay_bridge(user, public_data, tmp_path):
    (tmp_path / "in.gpx").write_text(gpx((-76.392, 38.975), (-76.3905, 38.9985)))
    tab = user.open_tab("navigation")
    user.import_files(public_data / "charts/US4MD81M/US4MD81M.000", tmp_path / "in.gpx")
    user.will(filling(user, {"ship.air_draught_m": "40"}))
    user.press("Ship…")
    assert answer(tab).startswith("Unsafe on leg 1")
    assert "Memorial Bridge" in tab.route.results.headline.detail.text()
    user.press("Suggest a safe route")
    assert answer(tab).startswith("Safe at P = 0.997")
    rows = user.open_page("Alerts").table.rows
    assert sum(row[1] == 0 and "clearance 55.4 m" in row[3] for row in rows) == 2

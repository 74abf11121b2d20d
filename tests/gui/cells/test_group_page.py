import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from relibench.domain.cells.model.editing import law_of
from relibench.domain.tables import read_table
from relibench.gui.cells.grid_item import LIT_COLOUR
from relibench.gui.figures.formats import write_drawing
from tests.gui import rendering

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def tab(user):
    """A 3×3 block primed by distance."""
    tab = user.open_tab("cells")
    user.press("Start from scratch")
    return tab


def answer(tab):
    return tab.group.results.summary.data


def at(tab, column, row):
    return tab.group.canvas.pixel_position(column, row)


def test_results_follow_the_fields(user, tab):
    user.type(tab.inputs.pulse.fields["pulse_us"], "10")
    assert "0.971785" in tab.group.results.headline.answer.text()
    assert tab.group.results.headline.method.text() == "Exact · full chain of 512 states"
    user.choose(tab.inputs.priming.fields["group.priming.kind"], "None")
    user.type(tab.inputs.pulse.fields["target"], "1 - 1e-9")
    assert answer(tab)["shortest_pulse"] == pytest.approx(20 * math.log(9e9))
    field = tab.inputs.law.fields["intensity_per_us"]
    user.type(field, "0")
    assert "too small" in field.problem.text()
    user.type(field, "0,1")
    assert answer(tab)["probability"] == pytest.approx((1 - math.exp(-1)) ** 9)


def test_painting_and_erasing_undo_by_the_stroke(user, tab):
    canvas, first = tab.group.canvas, tab.model
    user.drag(canvas, at(tab, -1, 0), at(tab, -1, 2))
    assert tab.model.group.cells[9:] == ((-1, 0), (-1, 1), (-1, 2))
    assert answer(tab)["count"] == 12
    user.press("Erase")
    user.drag(canvas, at(tab, -1, 1), at(tab, 2, 1))
    assert answer(tab)["count"] == 8
    user.keys("Ctrl+Z")
    user.keys("Ctrl+Z")
    assert tab.model == first


def test_the_keyboard_alone_edits_the_group(user, tab):
    canvas = tab.group.canvas
    canvas.setFocus()
    for keys in ("Left", "Left", "Space", "Right", "Shift+Down"):
        user.keys(keys)
    assert (tab.model.group.cells[-1], canvas.selected) == ((-1, 0), {1, 4})
    user.keys("Del")
    assert answer(tab)["count"] == 8
    user.keys("Ctrl+A")
    user.keys("Del")
    assert "The group is empty" in tab.group.results.headline.detail.text()


def test_a_selected_cell_shows_whom_it_primes_and_takes_its_own_law(user, tab):
    canvas = tab.group.canvas
    user.click(canvas, at(tab, 0, 0))
    assert "Primed by 1: +3.68" in canvas.describe((2, 0))
    user.click(canvas, at(tab, 1, 1), CONTROL)

    def fill(dialog):
        user.choose(dialog.form.fields["kind"], "Weibull")
        user.type(dialog.form.fields["shape"], "3")
        user.press("OK", dialog)

    user.will(fill)
    user.press("Own distribution")
    assert [law_of(tab.model.group, cell).kind for cell in (1, 2, 5)] == ["weibull", "exponential", "weibull"]
    assert "Simulated, as no exact method applies" in tab.group.results.headline.warnings.text()
    user.menu("Display cells", "Use the common distribution")
    assert answer(tab)["method"] == "full_chain"


def test_a_ring_preset(user, tab):
    def fill(dialog):
        user.choose(dialog.form.fields["layout"], "Ring")
        user.press("OK", dialog)
        assert "even number" in dialog.form.problem.text()
        user.type(dialog.form.fields["count"], "12")
        user.press("OK", dialog)

    user.will(fill)
    user.press("Preset")
    user.type(tab.inputs.pulse.fields["pulse_us"], "50")
    user.type(tab.inputs.priming.fields["group.priming.reach_pitches"], "1")
    user.type(tab.inputs.priming.fields["group.priming.gain"], "0.5")
    assert answer(tab)["probability"] == pytest.approx(0.8269790687)


def test_typing_and_pasting_intensities(user):
    tab = user.open_example("cells-like")
    values = tab.inputs.values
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


def test_overlays(user, tab):
    user.menu("Display cells", "Overlay", "Simulation")
    user.menu("Display cells", "Overlay", "No priming")
    labels = [series.label for series in tab.group.results.plots[0].plot.plot.series]
    assert labels == ["Full chain", "No priming", "Simulation", "Simulation, 95% band"]
    user.keys("Ctrl+Z")
    assert not tab.group.overlays["maximum"].isChecked()


def test_a_run_steps_plays_and_exports(user, tab, tmp_path):
    playback, view = tab.group.playback, tab.group.canvas.view
    user.press("Step")
    first = view.latest
    user.press("Step")
    assert view.lit.sum() == 2
    assert (
        len(rendering.where(rendering.image_pixels(tab.group.canvas.grab().toImage()), LIT_COLOUR)[0]) > 2000
    )
    paused = playback.clock_us
    user.press("Play")
    user.wait(lambda: playback.clock_us > paused)
    user.press("Pause")
    assert playback.play.text() == "Play"

    user.will_press("OK")
    user.will_choose_file(tmp_path / "runs.csv")
    user.press("Export runs")
    rows = read_table(tmp_path / "runs.csv").rows
    assert (len(rows), rows[1][2].number()) == (1001, first)
    assert [cell.number() for cell in rows[1][4:]] == playback.times.tolist()
    user.type(tab.inputs.simulation.fields["seed"], "2")
    assert view.lit is None


def test_the_grid_exports_with_its_numbers_and_legend(tab, tmp_path):
    tab.group.canvas.select([5])
    write_drawing(tab.group.canvas.drawing(600, 500), tmp_path / "grid.svg", 96)
    words = rendering.text(tmp_path / "grid.svg")
    assert all(part in words for part in ("9+6.61", "P(dark)", "Primedby5"))

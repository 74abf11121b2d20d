from PySide6.QtCore import Qt

from relibench.domain.cells.model.editing import law_of
from relibench.domain.tables import read_table
from relibench.gui.cells.canvas.grid_item import LIT_COLOUR
from relibench.gui.figures.formats import write_drawing
from tests.gui import rendering
from tests.gui.cells.lookups import answer, at

CONTROL = Qt.KeyboardModifier.ControlModifier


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


def test_a_run_steps_plays_and_exports(user, tab, tmp_path):
    playback, view = tab.group.playback, tab.group.canvas.view
    user.press("Step")
    first = view.latest
    user.press("Step")
    assert view.lit.sum() == 2
    assert (
        len(rendering.where(rendering.image_pixels(tab.group.canvas.grab().toImage()), LIT_COLOUR)[0]) > 2000
    )
    paused = playback.position
    user.press("Play")
    user.wait(lambda: playback.position > paused)
    user.press("Pause")
    assert playback.play.text() == "Play"

    user.will_press("OK")
    user.will_choose_file(tmp_path / "runs.csv")
    user.press("Export runs")
    rows = read_table(tmp_path / "runs.csv").rows
    assert (len(rows), rows[1][2].number()) == (1001, first)
    assert [cell.number() for cell in rows[1][4:]] == playback.times.tolist()

    def change_seed(dialog):
        user.type(dialog.form.fields["seed"], "2")
        user.press("OK", dialog)

    user.will(change_seed)
    user.press("Settings")
    assert view.lit is None


def test_the_grid_exports_with_its_numbers_and_legend(tab, tmp_path):
    tab.group.canvas.select([5])
    write_drawing(tab.group.canvas.drawing(600, 500), tmp_path / "grid.svg", 96)
    words = rendering.text(tmp_path / "grid.svg")
    assert all(part in words for part in ("9+6.61", "P(dark)", "Primedby5"))


def test_a_band_selects_and_escape_drops_the_tool_before_the_selection(user, tab):
    canvas = tab.group.canvas
    user.drag(canvas, at(tab, 0, 0), at(tab, 1, 1), CONTROL)
    assert (canvas.selected, canvas.view.band) == ({1, 2, 4, 5}, None)
    user.keys("Esc")
    assert (canvas.tool, len(canvas.selected)) == ("select", 4)
    user.keys("Esc")
    assert not canvas.selected
    assert not canvas.delete.isEnabled()


def test_the_grid_stays_under_the_brush(user, tab):
    before = at(tab, 2, 2)
    user.drag(tab.group.canvas, at(tab, 3, 0), at(tab, 5, 0))
    assert (len(tab.model.group.cells), at(tab, 2, 2)) == (12, before)


def test_the_slider_goes_to_the_end_of_a_run_and_stop_leaves_it(user, tab):
    playback = tab.group.playback
    playback.slider.setFocus()
    user.keys("End")
    assert tab.group.canvas.view.lit.all()
    assert playback.position == playback.times.max()
    user.press("Stop")
    assert (tab.group.canvas.view.lit, playback.position) == (None, 0)

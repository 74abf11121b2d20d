"""A new user's way through the whole window."""

import pytest
from PySide6.QtWidgets import QApplication

from relibench.domain.project import Project
from relibench.domain.sections import KEYS
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.theme import LIGHT
from tests.domain.navigation.building import gpx
from tests.domain.navigation.cell_writer import write_harbour
from tests.gui import rendering
from tests.gui.network.conftest import Canvas

BRIDGE = "Мост\n\nSource;Target\ns;a\ns;b\na;b\na;t\nb;t\n"
INTENSITIES = "Lit cells\tIntensity\n0\t0,05\n1\t0,2\n2\t0,35\n3\t0,5\n"
MATRIX = ",Power,Cooling,Uplink\nPower,1,2,4\nCooling,1/2,1,2\nUplink,1/4,1/2,1\n"


def shown(window):
    """The words of every headline on view."""
    views = [each for each in window.page.findChildren(HeadlineView) if each.isVisible()]
    return " ".join(f"{each.answer.text()} {each.detail.text()}" for each in views)


def field(window, name):
    return next(each for each in window.page.findChildren(NumberField, name) if each.isVisible())


def change_and_undo(user, change, expected):
    before = shown(user.window)
    assert expected not in before
    change()
    assert expected in shown(user.window)
    user.keys("Ctrl+Z")
    assert shown(user.window) == before


def test_import_edit_undo_save_reopen_and_export(window, user, tmp_path):
    (tmp_path / "мост.csv").write_bytes(BRIDGE.encode("cp1251"))
    (tmp_path / "cells.txt").write_bytes(INTENSITIES.encode("utf-16"))
    (tmp_path / "matrix.csv").write_bytes(MATRIX.encode("utf-8-sig"))
    (tmp_path / "in.gpx").write_text(gpx((10.01, 50.02), (10.055, 50.02), (10.09, 50.02)))

    network = user.open_tab("network")
    user.will_choose_file(tmp_path / "мост.csv")
    user.press("Import…")
    canvas = Canvas(user, network)
    canvas.click(canvas.node("s"))
    canvas.click(canvas.node("t"))
    p = 0.9
    assert canvas.reliability() == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, abs=1e-12)
    change_and_undo(user, lambda: user.type(network.inputs.links.numbers["p"], "0,5"), "R = 0.5\n")

    user.open_tab("navigation")
    user.import_files(write_harbour(tmp_path, (1, 2)), tmp_path / "in.gpx")
    assert "Unsafe on leg 1" in shown(window)
    change_and_undo(user, lambda: user.press("Suggest a safe route"), "Safe at P = 0.997")

    user.open_tab("cells")
    user.import_files(tmp_path / "cells.txt")
    assert "0.936428" in shown(window)
    change_and_undo(user, lambda: user.type(field(window, "pulse_us"), "10"), "0.582751")

    judgement = user.open_tab("judgement")
    user.import_files(tmp_path / "matrix.csv")
    answers = user.open_page("Answers").table
    for row, score in enumerate("121"):
        user.type_cell(answers, row, 3, score)
    assert judgement.answers.results.headline.answer.text() == "Effect of failures: below medium"
    change_and_undo(user, lambda: user.type_cell(answers, 0, 3, ""), "Answer Power")

    def results():
        return [(user.open_tab(key), shown(window))[1] for key in KEYS]

    before, project = results(), window.document.project
    user.will_choose_file(tmp_path / "day")
    user.keys("Ctrl+S")
    user.keys("Ctrl+N")
    assert window.document.project == Project()
    user.will_choose_file(tmp_path / "day.relibench")
    user.keys("Ctrl+O")
    assert (results(), window.document.project, window.isWindowModified()) == (before, project, False)

    user.open_tab("cells")
    user.keys("Ctrl+E")
    figures = QApplication.activePopupWidget()
    user.will_press("OK")
    user.will_choose_file(tmp_path / "curve.pdf")
    next(each for each in figures.actions() if "Probability" in each.text()).trigger()
    figures.close()
    user.wait((tmp_path / "curve.pdf").exists)
    assert "Pulselength(µs)" in rendering.text(tmp_path / "curve.pdf")
    assert len(rendering.where(rendering.pixels(tmp_path / "curve.pdf", 1200), LIGHT.series[0])[0]) > 1000

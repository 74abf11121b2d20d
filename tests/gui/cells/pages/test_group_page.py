import math

import pytest

from tests.gui.cells.lookups import answer


def test_results_follow_the_fields(user, tab):
    user.type(tab.inputs.fields["pulse_us"], "10")
    assert "0.971785" in tab.group.results.headline.answer.text()
    assert tab.group.results.headline.method.text() == "Exact · full chain of 512 states"
    user.choose(tab.inputs.fields["group.priming.kind"], "None")
    user.type(tab.inputs.fields["target"], "1 - 1e-9")
    assert answer(tab)["shortest_pulse"] == pytest.approx(20 * math.log(9e9))
    field = tab.inputs.fields["group.law.intensity_per_us"]
    user.type(field, "0")
    assert "too small" in field.problem.text()
    user.type(field, "0,1")
    assert answer(tab)["probability"] == pytest.approx((1 - math.exp(-1)) ** 9)


def test_a_ring_preset(user, tab):
    def fill(dialog):
        user.choose(dialog.form.fields["layout"], "Ring")
        user.press("OK", dialog)
        assert "even number" in dialog.form.problem.text()
        user.type(dialog.form.fields["count"], "12")
        user.press("OK", dialog)

    user.will(fill)
    user.press("Preset")
    user.type(tab.inputs.fields["pulse_us"], "50")
    user.type(tab.inputs.fields["group.priming.reach_pitches"], "1")
    user.type(tab.inputs.fields["group.priming.gain"], "0.5")
    assert answer(tab)["probability"] == pytest.approx(0.8269790687)


def test_overlays(user, tab):
    user.menu("Display cells", "Overlay", "Simulation")
    user.menu("Display cells", "Overlay", "No priming")
    labels = [series.label for series in tab.group.results.plots.view.plot.series]
    assert labels == ["Full chain", "No priming", "Simulation", "Simulation, 95% band"]
    user.keys("Ctrl+Z")
    assert not tab.group.commands.overlays["maximum"].isChecked()

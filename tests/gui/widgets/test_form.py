from typing import Literal

import pytest
from pydantic import model_validator
from PySide6.QtCore import QLocale, Qt

from relibench.domain.model import Model
from relibench.domain.numbers import POSITIVE, PROBABILITY, Range
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.form import Form, FormDialog


class Hull(Model):
    length: float = 100
    beam: float = 10

    @model_validator(mode="after")
    def _slender(self):
        if self.beam > self.length:
            raise ValueError("the beam exceeds the length")
        return self


class Ship(Model):
    hull: Hull = Hull()
    crew: int | None = None
    law: Literal["gauss", "laplace"] = "gauss"
    laden: bool = False


def fill(form):
    form.number("hull.beam", "Beam", POSITIVE, unit="m", tip="Width")
    form.number("crew", "Crew", Range(at_least=1, whole=True), tip="People", blank="unknown")
    form.choice("law", "Law", {"gauss": "Gauss", "laplace": "Laplace"}, tip="Errors")
    form.check("laden", "Laden", tip="Cargo")
    return form


@pytest.fixture
def form(window):
    form = fill(Form())
    form.setParent(window)
    form.show_model(Ship())
    form.show()
    return form


@pytest.mark.parametrize("locale", ["en_US", "de_DE", "ru_RU"])
@pytest.mark.parametrize(("text", "value"), [("0.9", 0.9), ("0,9", 0.9), ("1e-9", 1e-9), ("95 %", 0.95)])
def test_a_number_field_reads_the_same_in_any_locale(qtbot, locale, text, value):
    field = NumberField(PROBABILITY)
    field.setLocale(QLocale(locale))
    qtbot.addWidget(field)
    qtbot.keyClicks(field.editor, text)
    with qtbot.waitSignal(field.edited) as signal:
        qtbot.keyClick(field.editor, Qt.Key.Key_Return)
    assert signal.args == [value]


def test_edits_reach_nested_fields(user, form):
    user.type(form.fields["hull.beam"], "12,5")
    user.type(form.fields["crew"], "7")
    user.choose(form.fields["law"], "Laplace")
    user.press("Laden", form)
    assert form.model == Ship(hull=Hull(beam=12.5), crew=7, law="laplace", laden=True)
    user.type(form.fields["crew"], "")
    assert form.model.crew is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [("wide", "not a number"), ("-1", "must be above 0"), ("101", "the beam exceeds the length")],
)
def test_a_wrong_value_is_explained_beside_its_field_and_not_used(user, form, text, cause):
    field = form.fields["hull.beam"]
    user.type(field, text)
    assert field.problem.isVisible()
    assert cause in field.problem.text()
    assert "Still using 10." in field.problem.text()
    assert form.model == Ship()
    user.type(field, "11")
    assert not field.problem.isVisible()


def test_a_dialog_previews_typing_and_stays_open_on_a_wrong_value(user, window):
    dialog = FormDialog(window, "Ship")
    fill(dialog.form)
    previews = []
    dialog.changed.connect(lambda ship: previews.append(ship.hull.beam))

    def answer(_):
        user.type(dialog.form.fields["hull.beam"], "200", finish=None)
        user.press("OK", dialog)
        assert dialog.isVisible()
        user.type(dialog.form.fields["hull.beam"], "30", finish=None)
        user.press("OK", dialog)

    user.will(answer)
    assert dialog.ask(Ship()) == Ship(hull=Hull(beam=30))
    user.wait()
    assert previews[:3] == [10, 2, 20]


def test_a_field_shows_sensible_digits_and_keeps_the_form_that_was_typed(user, window):
    field, taken = NumberField(PROBABILITY), []
    field.setParent(window)
    field.show()
    field.edited.connect(taken.append)
    for value, text in ((1 / 3, "0.3333333"), (0.999999999, "1 - 1e-9"), (0.997, "0.997")):
        field.set_value(value)
        field.commit()
        assert (field.editor.text(), field.value(), taken) == (text, value, [])
    user.type(field, "99,5%")
    for value in (0.5, 0.995):
        field.set_value(value)
    assert (field.editor.text(), taken) == ("99,5%", [0.995])

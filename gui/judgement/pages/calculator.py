"""Max–min arithmetic on two discrete fuzzy numbers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from relibench.domain.errors import InputError
from relibench.domain.judgement.formats.fuzzy_numbers import fuzzy_text, parse_fuzzy
from relibench.domain.judgement.model import Assessment, Calculator
from relibench.domain.judgement.reports.calculator import SIGNS, calculator_summary
from relibench.gui.shell.result_page import Panes, ResultPage
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.fields import LineEdit
from relibench.gui.widgets.form import with_value
from relibench.gui.widgets.text import Label


class CalculatorPage(ResultPage[Assessment]):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__(tab, self.tr("Calculator"), self.tr("Arithmetic on two discrete fuzzy numbers"))
        self._shown: Calculator | None = None

    def build(self) -> Panes:
        self.operands = {"x": LineEdit(), "y": LineEdit()}
        hint = self.tr("Type each point of X and Y as membership/value, such as 0.5/1; 1/2; 0.5/3")
        for name, editor in self.operands.items():
            if name == "y":
                tip = self.tr("Each pair of values takes the smaller membership")
                self.operation = self.form.choice(
                    "calculator.operation", self.tr("Operation"), SIGNS, tip=tip
                )
            editor.setPlaceholderText("0.5/1; 1/2; 0.5/3")
            editor.setToolTip(hint)
            editor.setAccessibleName(name.upper())
            editor.editingFinished.connect(partial(self._enter, name))
            self.form.rows.addRow(name.upper(), editor)
        self.form.rows.setRowWrapPolicy(self.form.rows.RowWrapPolicy.WrapAllRows)
        self.problem = Label(tone="bad")
        self.follow(
            lambda m, progress: calculator_summary(m.calculator, progress),
            lambda m: m.calculator,
            greyed=[self.results.headline],
        )
        panes = self.arranged([self.form, self.problem, Label(hint, muted=True)])
        # The table is the answer in full, and the only plot is in the middle.
        return replace(panes, answer=[self.results.headline, self.results.tables], tables=())

    def show_model(self, model: Assessment) -> None:
        before, self._shown = self._shown, model.calculator
        for name, editor in self.operands.items():
            if before is None or getattr(before, name) != getattr(model.calculator, name):
                editor.setText(fuzzy_text(getattr(model.calculator, name), exact=True))
                editor.setCursorPosition(0)
                self.problem.say("")

    def _enter(self, name: str) -> None:
        self.problem.say("")
        self.operands[name].setModified(False)
        try:
            changed = with_value(
                self.tab.model, f"calculator.{name}", parse_fuzzy(self.operands[name].text())
            )
            self._shown = changed.calculator  # so that the field keeps the form typed
            self.edit(changed, self.tr("Change the calculator"))
        except InputError as error:
            self.problem.say(self.tr("{} was not changed: {}.").format(name.upper(), error.cause))

"""Max–min arithmetic on two discrete fuzzy numbers."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from relibench.domain.errors import InputError
from relibench.domain.judgement.formats.fuzzy_numbers import fuzzy_text, parse_fuzzy
from relibench.domain.judgement.model import Assessment, Calculator
from relibench.domain.judgement.reports.calculator import SIGNS, calculator_summary
from relibench.domain.results import Summary
from relibench.gui.judgement.steps_view import StepView
from relibench.gui.shell.follower import Calculation
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.fields import ComboBox, LineEdit
from relibench.gui.widgets.layout import column
from relibench.gui.widgets.text import Label, sentence


class CalculatorPage(QWidget):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__()
        self._tab = tab
        self._shown: Calculator | None = None
        self.operands = {"x": LineEdit(), "y": LineEdit()}
        self.operation = ComboBox()
        self.operation.addItems(list(SIGNS.values()))
        self.operation.setMinimumContentsLength(1)
        self.operation.setToolTip(self.tr("The operation"))
        self.operation.activated.connect(lambda place: self._change(operation=list(SIGNS)[place]))
        row = QHBoxLayout()
        for name, editor in self.operands.items():
            editor.setPlaceholderText("0.5/1; 1/2; 0.5/3")
            editor.setToolTip(self.tr("Each point as membership/value, such as 0.5/1; 1/2; 0.5/3"))
            editor.setAccessibleName(name.upper())
            editor.editingFinished.connect(partial(self._enter, name))
            row.addWidget(QLabel(f"{name.upper()} ="))
            row.addWidget(editor, 1)
        row.insertWidget(2, self.operation)
        self.problem = Label(tone="bad")
        self.problem.hide()
        self.answer = Label(bold=True, scale=1.1)
        self.result = StepView(table_width=200)
        results = column(self.answer, self.result, grow=self.result)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 0)
        layout.addLayout(row)
        layout.addWidget(self.problem)
        layout.addWidget(results, 1)
        tab.follow(
            Calculation(
                self.tr("Fuzzy arithmetic"),
                lambda model, progress: calculator_summary(model.calculator, progress),
                self._show_result,
                self._show_problem,
                [results],
                lambda model: model.calculator,
            )
        )

    def show_model(self, model: Assessment) -> None:
        before, self._shown = self._shown, model.calculator
        self.operation.setCurrentIndex(list(SIGNS).index(model.calculator.operation))
        for name, editor in self.operands.items():
            if before is None or getattr(before, name) != getattr(model.calculator, name):
                editor.setText(fuzzy_text(getattr(model.calculator, name), exact=True))
                editor.setCursorPosition(0)
                self.problem.say("")

    def _enter(self, name: str) -> None:
        self.problem.say("")
        self.operands[name].setModified(False)
        try:
            self._change(**{name: parse_fuzzy(self.operands[name].text())})
        except InputError as error:
            self.problem.say(self.tr("{} was not changed: {}.").format(name.upper(), error.cause))

    def _change(self, **changes: object) -> None:
        model = self._tab.model
        self._tab.edit(
            model.replace(calculator=model.calculator.replace(**changes)), self.tr("Change the calculator")
        )

    def _show_result(self, summary: Summary) -> None:
        self.answer.say(summary.headline.text)
        if (table := summary.table("calculator")) is not None:
            self.result.show_parts(table, summary.plot("calculator"), noted=False)

    def _show_problem(self, message: str) -> None:
        self.answer.say("")
        self.result.show_problem(sentence(message))

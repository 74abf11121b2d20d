"""A fifth tab, written as the manual says, and as the manual of 0.1.0 said."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from relibench.domain import project
from relibench.domain.results import Headline, Summary
from relibench.domain.sections import Section
from relibench.gui.shell import tab as shell_tab
from relibench.gui.shell.document import Document
from relibench.gui.shell.summary_view import SummaryView

MANUAL = (Path(__file__).parents[3] / "docs" / "architecture.md").read_text(encoding="utf-8")
TODAY = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
RELEASED = """
from relibench.domain.model import Model
from relibench.domain.numbers import POSITIVE
from relibench.gui.shell.follower import Calculation
from relibench.gui.shell.summary_view import SummaryView
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.layout import side_panel, split


class Pump(Model):
    life_h: float = 8000


class PumpTab(Tab[Pump]):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.form: Form[Pump] = Form()
        self.form.number("life_h", self.tr("Life"), POSITIVE, unit=self.tr("h"), tip=self.tr("Mean life"))
        self.form.edited.connect(self.edit)
        view = SummaryView()
        self.set_content(split((side_panel(self.form), 280), (view, 1080), grow=view))
        summarise = self.section.summarise
        self.follow(Calculation(self.tr("Pump"), summarise, view.show_summary, view.show_problem, [view]))

    def show_model(self, model: Pump) -> None:
        self.form.show_model(model)
"""


@pytest.mark.parametrize("code", [TODAY, RELEASED], ids=["today", "0.1.0"])
def test_the_manuals_tab_follows_what_is_typed(code, window, qtbot, monkeypatch):
    names = {"__name__": __name__}
    exec(code, names)

    def summarise(pump, progress):
        return Summary(Headline(f"{pump.life_h:g} hours", "as given", "exact"))

    section = Section(names["Pump"], summarise, None, (), lambda path: False)
    for module in (project, shell_tab):
        monkeypatch.setattr(module, "section", lambda key: section)
    monkeypatch.setattr(project, "KEYS", ("pump",))
    document = Document()
    tab = names["PumpTab"](shell_tab.Context("pump", document, window.jobs))
    qtbot.addWidget(tab)
    document.changed.connect(tab.refresh)
    tab.show()
    tab.refresh()
    field = tab.findChild(QLineEdit)
    field.selectAll()
    qtbot.keyClicks(field, "500")
    qtbot.keyClick(field, Qt.Key.Key_Return)
    view = tab.findChild(SummaryView)
    qtbot.waitUntil(lambda: view.summary is not None and view.summary.headline.text == "500 hours")
    assert document.project["pump"].life_h == 500

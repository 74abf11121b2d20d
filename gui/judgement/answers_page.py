"""The questions' scales and the respondents' scores."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from relibench.domain.judgement.answer_files import answers_table, with_entries
from relibench.domain.judgement.edits import new_respondent
from relibench.domain.judgement.model import Assessment
from relibench.gui.judgement.roster import PeopleList
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.layout import column, split
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon


class AnswersPage(QWidget):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__()
        self._tab = tab
        self.table = TableView(on_edit=self._enter)
        self.respondents = PeopleList(
            tab, "respondents", self.tr("Respondents"), self.tr("Add respondent"), new_respondent
        )
        bring = QPushButton(icon("file-import-outline"), self.tr("Import answers…"))
        bring.setToolTip(
            self.tr("A table with a row or a column for each respondent, headed by the items' names")
        )
        bring.clicked.connect(lambda: tab.ask_import())
        self.table.footer.insertWidget(0, bring)
        scores = column(
            Label(self.tr("How much does each situation affect availability?"), bold=True),
            self.table,
            grow=self.table,
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.addWidget(split((scores, 460), (self.respondents, 240), grow=scores))
        self._shown: object = None

    def show_model(self, model: Assessment) -> None:
        self.respondents.show_model(model)
        if (model.items, model.respondents) != self._shown:
            self._shown = model.items, model.respondents
            table = answers_table(model)
            self.table.model.editable = range(1, len(table.columns))
            self.table.show_table(table)

    def _enter(self, entries: Sequence[Edit]) -> None:
        self._tab.edit(with_entries(self._tab.model, entries), self.tr("Change answers"))

"""The questions' scales and the respondents' scores."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from relibench.domain.judgement.formats.answers import answers_table, with_entries
from relibench.domain.judgement.formats.importing import ANSWERS
from relibench.domain.judgement.model import Assessment
from relibench.gui.judgement.roster import insert_button
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon


class AnswersPage(QWidget):
    def __init__(self, tab: Tab[Assessment]) -> None:
        super().__init__()
        self._tab = tab
        self.table = TableView(on_edit=self._enter)
        bring = QPushButton(icon("file-import-outline"), self.tr("Import answers…"))
        bring.setToolTip(
            self.tr("A table with a row or a column for each respondent, headed by the items' names")
        )
        bring.clicked.connect(lambda: tab.ask_import(ANSWERS))
        insert_button(self.table, 0, bring)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.addWidget(
            Label(self.tr("Score how much each situation affects availability, on its own scale."))
        )
        layout.addWidget(self.table, 1)
        self._shown: object = None

    def show_model(self, model: Assessment) -> None:
        if (model.items, model.respondents) != self._shown:
            self._shown = model.items, model.respondents
            table = answers_table(model)
            self.table.model.editable = range(1, len(table.columns))
            self.table.show_table(table)

    def _enter(self, entries: Sequence[Edit]) -> None:
        self._tab.edit(with_entries(self._tab.model, entries), self.tr("Change answers"))

"""The first page: the tables of links and nodes, and the weakest elements."""

from __future__ import annotations

from relibench.domain.network import reports
from relibench.domain.network.model import Network
from relibench.gui.network.inputs.classes import ClassSheet
from relibench.gui.network.inputs.risks import RiskSheet
from relibench.gui.network.inputs.services import ServiceSheet
from relibench.gui.network.inputs.sheets import Sheet
from relibench.gui.network.pages.page import NetworkPage
from relibench.gui.shell.result_page import Panes
from relibench.gui.widgets.table_tabs import TableTabs


class ReliabilityPage(NetworkPage):
    def build(self) -> Panes:
        self.links, self.nodes = Sheet(self.tab.editor, of_links=True), Sheet(self.tab.editor, of_links=False)
        self.sheets = TableTabs()
        self.sheets.add("links", self.tr("Links"), self.links)
        self.sheets.add("nodes", self.tr("Nodes"), self.nodes)
        self.risks = RiskSheet(self.tab.editor, self.sheets)
        self.services = ServiceSheet(self, self.sheets)
        self.classes, self._has_classes = ClassSheet(self.tab.editor), False
        self.classes.setParent(self.sheets)
        self.classes.hide()
        self.tab.classes.details.toggled.connect(lambda: self._show_sheets(self.tab.model))
        self.tab.classes.assigned.connect(lambda: self.sheets.open("classes"))
        self.results.tables.hide()
        if not self.tab.is_unseen:
            self.follow_network(lambda network, progress: reports.weak_points_report(network, progress))
        return self.around_canvas(tables=self.sheets)

    def show_model(self, model: Network) -> None:
        super().show_model(model)
        self.risks.refresh()
        if not self.tab.is_unseen:
            self.services.refresh(model)
        self._show_sheets(model)

    def _show_sheets(self, model: Network) -> None:
        self.links.everything = self.nodes.everything = everything = self.tab.classes.details.isChecked()
        if (wanted := everything or bool(model.classes)) != self._has_classes:
            self._has_classes = wanted
            if wanted:
                self.sheets.add("classes", self.tr("Classes"), self.classes)
            else:
                self.sheets.remove("classes")
        self.links.refresh((self.tab.fingerprint, model.links))
        self.nodes.refresh((self.tab.fingerprint, model.nodes))
        self.classes.refresh(self.tab.fingerprint)

"""Making shared-risk groups, and their table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from relibench.domain.errors import InputError
from relibench.domain.network.formats import risk_sheet
from relibench.domain.network.formats.risk_table import RISK_TABLE
from relibench.domain.network.model import Network, RiskGroup, risks
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.risks import GroupDraft
from relibench.domain.numbers import NOT_NEGATIVE, POSITIVE, PROBABILITY
from relibench.domain.tables import TABLE_SUFFIXES
from relibench.gui.network.canvas.editor import NetworkEditor
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.file_dialogs import ask_open
from relibench.gui.widgets.form import FormDialog
from relibench.gui.widgets.table import Edit, TableView
from relibench.gui.widgets.table_tabs import TableTabs
from relibench.gui.widgets.text import Label, sentence

_KEY = "shared_risks"


class GroupDialog(FormDialog[GroupDraft]):
    """Its numbers start empty, and it stays open until `change` takes the group."""

    def __init__(self, parent: QWidget, members: Selection, change: Callable[[RiskGroup], Network]) -> None:
        super().__init__(parent, "")
        self._change, form, tr = change, self.form, self.tr
        self.setWindowTitle(tr("Shared risk"))
        text = tr("When it fails, {} link(s) and {} node(s) are down together. They still fail alone too.")
        form.rows.addRow(Label(text.format(len(members.links), len(members.nodes)), muted=True))
        self._name = form.text("name", tr("Name"), tip=tr("Of the duct, site or power feed"))
        kinds = {
            "mtbf": tr("MTBF and MTTR"),
            "repairable": tr("Failure rate and MTTR"),
            "p": tr("Probability p"),
            "q": tr("Failure probability q"),
            "rate": tr("Failure rate, over the mission"),
        }
        form.choice("kind", tr("Given as"), kinds, tip=tr("How the group's own value is known"))
        self._numbers = {
            "p": (tr("p"), PROBABILITY, "", tr("The probability that it is intact")),
            "q": (tr("q"), PROBABILITY, "", tr("The probability that it has failed")),
            "mtbf": (tr("MTBF"), POSITIVE, tr("h"), tr("Mean working time between failures")),
            "rate": (tr("Rate"), NOT_NEGATIVE, tr("1/h"), tr("Failures per hour")),
            "mttr": (tr("MTTR"), NOT_NEGATIVE, tr("h"), tr("Mean time to repair")),
        }
        for path, (label, admitted, unit, tip) in self._numbers.items():
            form.number(path, label, admitted, unit=unit, tip=tip, blank=tr("needed"))
        self.changed.connect(self._show)

    def _show(self, draft: GroupDraft) -> None:
        for path in self._numbers:
            self.form.set_shown(path, path in draft.needs)

    def accept(self) -> None:
        self._name.editingFinished.emit()
        if self.form.commit() and self.form.model is not None:
            try:
                self._change(self.form.model.group())
            except InputError as error:
                self.form.problem.say(sentence(error.cause))
            else:
                super().accept()


def _ask_group(
    editor: NetworkEditor,
    draft: GroupDraft,
    members: Selection,
    change: Callable[[Network, RiskGroup], Network],
    text: str,
) -> None:
    if (typed := GroupDialog(editor, members, partial(change, editor.network)).ask(draft)) is not None:
        editor.change(lambda network: change(network, typed.group()), text)


class RiskCommands(QObject):
    def __init__(self, tab: Tab[Network], editor: NetworkEditor) -> None:
        super().__init__(tab)
        self._tab, self._editor = tab, editor
        tip = self.tr("Let the selected links and nodes fail together, as in one duct or on one power feed")
        self._make = action(editor, self.tr("Shared risk from the selection…"), self._ask_group, tip=tip)
        self._import = action(editor, self.tr("Import shared risks…"), self._ask_table)
        editor.context_actions = [*editor.context_actions, None, self._make]
        editor.selection_changed.connect(self.enable)
        self.enable()

    def in_menu(self) -> list[QAction]:
        """Besides the one in the canvas's own menu."""
        return [self._import]

    def enable(self) -> None:
        self._make.setEnabled(bool(self._editor.selection))
        self._import.setEnabled(bool(self._editor.network.nodes))

    def _ask_group(self) -> None:
        members = self._editor.selection
        change = partial(risks.add_group, members=members)
        _ask_group(self._editor, GroupDraft(), members, change, self.tr("Add a shared risk"))

    def _ask_table(self) -> None:
        kinds = {self.tr("Tables"): list(TABLE_SUFFIXES)}
        if paths := ask_open(self._tab, self.tr("Import shared risks"), kinds):
            self._tab.import_files(paths, RISK_TABLE)


class RiskSheet(TableView):
    """It is among the `tabs` only while the network has groups."""

    def __init__(self, editor: NetworkEditor, tabs: TableTabs) -> None:
        super().__init__(editable=risk_sheet.EDITABLE_COLUMNS, on_edit=self._edit)
        self._editor, self._tabs, self._is_added = editor, tabs, False
        self._filled: object = None
        self.setParent(tabs)
        self.hide()
        add, tr = partial(action, self.view, local=True), self.tr
        self._change = add(tr("Edit…"), self._ask_change, icon="pencil-outline")
        self._remove = add(tr("Delete groups"), self._delete, icon="delete-outline", shortcut="Del")
        self.add_buttons(self._change, self._remove)
        self.selected.connect(self._select)

    def refresh(self) -> None:
        network = self._editor.network
        if bool(network.groups) != self._is_added:
            self._is_added = bool(network.groups)
            if self._is_added:
                self._tabs.add(_KEY, self.tr("Shared risks"), self)
            else:
                self._tabs.remove(_KEY)
        content = network.groups, network.links, network.nodes
        if self.isVisible() and content != self._filled:
            self._filled = content
            self.blockSignals(True)
            self.show_table(risk_sheet.risk_sheet(network))
            self.blockSignals(False)
            self.note.setText(self.tr("Select a row to see its members."))
        self._enable()

    def showEvent(self, event: object) -> None:
        if self._is_added:
            self.refresh()

    def _enable(self) -> None:
        self._change.setEnabled(len(self.selected_rows()) == 1)
        self._remove.setEnabled(bool(self.selected_rows()))

    def _chosen(self) -> list[risks.Risk]:
        rows = set(self.selected_rows())
        return [risk for row, risk in enumerate(risks.risks_of(self._editor.network)) if row in rows]

    def _select(self) -> None:
        self._enable()
        selection = Selection()
        for _, members in self._chosen():
            selection |= members
        self._editor.select_and_reveal(selection)

    def _edit(self, edits: Sequence[Edit]) -> None:
        changed = risk_sheet.edit_risks(self._editor.network, edits)
        self._editor.edited.emit(changed, self.tr("Edit shared risks"), None)
        self._select()

    def _ask_change(self) -> None:
        group, members = self._chosen()[0]

        def change(network: Network, new: RiskGroup) -> Network:
            return risks.change_group(network, group.name, new)

        _ask_group(self._editor, GroupDraft.of(group), members, change, self.tr("Edit shared risks"))

    def _delete(self) -> None:
        names = {group.name for group, _ in self._chosen()}
        self._editor.change(partial(risks.delete_groups, names=names), self._remove.text())

"""The account of an import on screen, with a list for each assumption that the user can overrule."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from relibench.domain.account import Account, Switch, account_table
from relibench.gui.widgets.fields import ComboBox
from relibench.gui.widgets.table import TableView
from relibench.gui.widgets.text import Label, markup

_MOST_WARNINGS = 5


class AccountView(QWidget):
    switched = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen: dict[str, str] = {}
        """Only the switches that the user has set."""
        self.boxes: dict[str, ComboBox] = {}
        self.warnings = Label(tone="warning")
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.addRow(self.warnings)

    def show_accounts(self, accounts: Sequence[Account]) -> None:
        told = [text for account in accounts for text in account.warnings()]
        more = [self.tr("… and more; point here to read them.")] if told[_MOST_WARNINGS:] else []
        self.warnings.say("\n".join([*told[:_MOST_WARNINGS], *more]))
        self.warnings.setToolTip(markup("\n".join(told[_MOST_WARNINGS:50])))
        switches = {switch.key: switch for account in accounts for switch in account.switches}
        for key, switch in switches.items():
            if key not in self.boxes:
                self._add(switch)
        for key, box in self.boxes.items():
            self._rows.setRowVisible(box, key in switches or key in self.chosen)

    def _add(self, switch: Switch) -> None:
        self.boxes[switch.key] = box = ComboBox()
        for key, meaning in switch.options:
            box.addItem(meaning, key)
        box.setCurrentIndex(box.findData(switch.chosen))
        box.setToolTip(markup(switch.assumption))
        box.setAccessibleName(switch.question)

        def choose() -> None:
            self.chosen[switch.key] = box.currentData()
            self.switched.emit()

        box.activated.connect(choose)
        self._rows.addRow(Label(switch.question), box)


def import_buttons(dialog: QDialog) -> QDialogButtonBox:
    """Cancel and Import. The dialog's `Enter` presses Import once the box is in its layout."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel | QDialogButtonBox.StandardButton.Ok)
    buttons.button(QDialogButtonBox.StandardButton.Ok).setText(dialog.tr("Import"))
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


class SwitchDialog(QDialog):
    """The preview of a file that is no table."""

    def __init__(self, parent: QWidget, name: str, accounts: Sequence[Account]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Import {}").format(name))
        self.setMinimumWidth(560)
        self.view = AccountView()
        self.view.show_accounts(accounts)
        layout = QVBoxLayout(self)
        layout.addWidget(self.view, 1)
        layout.addWidget(import_buttons(self))


class AccountsDialog(QDialog):
    """What the project remembers of the files that were imported into one tab."""

    def __init__(self, parent: QWidget, accounts: Sequence[Account]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Imported files"))
        self.resize(900, 420)
        self.table, buttons = TableView(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.table.show_table(account_table(accounts))
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addWidget(Label("" if accounts else self.tr("No file has been imported into this tab.")))
        layout.addWidget(buttons)

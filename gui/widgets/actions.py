"""Actions and tool bars, declared in one line each."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from relibench.gui.widgets.theme import icon as themed_icon


def action(
    owner: QWidget,
    text: str,
    run: Callable[[], object],
    *,
    icon: str = "",
    shortcut: str | QKeySequence.StandardKey | None = None,
    tip: str = "",
    checkable: bool = False,
    local: bool = False,
) -> QAction:
    """An action whose shortcut works while `owner` is visible or, if `local`, has the focus.

    Several shortcuts are separated by "; ".
    """
    made = QAction(text, owner, checkable=checkable)
    made.triggered.connect(lambda: run())
    if icon:
        made.setIcon(themed_icon(icon))
    if isinstance(shortcut, str):
        made.setShortcuts(QKeySequence.listFromString(shortcut))
    elif shortcut is not None:
        made.setShortcuts(shortcut)
    if local:
        made.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    keys = made.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    made.setStatusTip(tip)
    made.setToolTip((tip or made.iconText()) + (f" ({keys})" if keys else ""))
    owner.addAction(made)
    return made


def fill(target: QMenu | QToolBar, actions: Iterable[QAction | None]) -> None:
    """Add actions, with a separator for each None."""
    for each in actions:
        if each is None:
            target.addSeparator()
        else:
            target.addAction(each)


def tool_bar(actions: Iterable[QAction | None], *, labelled: bool = False) -> QToolBar:
    """A row of buttons above an editor. In a labelled bar, actions of low priority show only an icon."""
    bar = QToolBar()
    bar.setIconSize(QSize(18, 18))
    if labelled:
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.setContentsMargins(0, 0, 0, 0)
    if (layout := bar.layout()) is not None:
        layout.setContentsMargins(0, 0, 0, 0)
    fill(bar, actions)
    for each in bar.actions():
        if isinstance(made := bar.widgetForAction(each), QToolButton) and each.menu():
            made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return bar


def button(action: QAction) -> QToolButton:
    """A labelled button that does what the action does, and fills the width that it is given."""
    made = QToolButton()
    made.setDefaultAction(action)
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return made

"""A tab's place in the window: its welcome while empty, its notices, and the tab itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from relibench.domain.examples import example_names, example_title, load_example
from relibench.domain.sections import TITLES, section
from relibench.gui.shell.tab import Context, Tab
from relibench.gui.widgets.text import Label, markup
from relibench.gui.widgets.theme import icon

_MOST_NOTICES = 4


class Notices(QFrame):
    """Lies over the foot of another widget, so that nothing moves when it appears."""

    def __init__(self, page: QWidget) -> None:
        super().__init__(page)
        self._page = self._over = page
        self.setAutoFillBackground(True)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.label = Label(tone="warning")
        close = QToolButton(autoRaise=True)
        close.setIcon(icon("close"))
        close.setToolTip(self.tr("Dismiss"))
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 2, 2)
        layout.addWidget(self.label, 1)
        layout.addWidget(close, 0, Qt.AlignmentFlag.AlignTop)
        self.hide()

    def say(self, notes: Sequence[str]) -> None:
        lines = list(notes[:_MOST_NOTICES])
        if len(notes) > _MOST_NOTICES:
            lines.append(
                self.tr("… and {} more; point here to read them.").format(len(notes) - _MOST_NOTICES)
            )
        self.label.setText("\n".join(lines))
        self.label.setToolTip(markup("\n".join(notes[_MOST_NOTICES:50])))
        self.setVisible(bool(notes))
        self._place()

    def lie_over(self, widget: QWidget) -> None:
        self._over = widget
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show) and not self.isHidden():
            self._place()
        return False

    def _place(self) -> None:
        over = self._over if self._over.isVisible() else self._page
        foot, width = over.mapTo(self._page, over.rect().bottomLeft()), over.width() - 8
        height = min(self.heightForWidth(width), over.height())
        self.setGeometry(foot.x() + 4, foot.y() - height - 2, width, height)
        self.raise_()


class Page(QWidget):
    """The tab is built when first needed, which keeps start-up short."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.key = context.key
        self._context = context
        self._tab: Tab[Any] | None = None
        self._begun = False
        self.notices = Notices(self)
        self._stack = QStackedWidget()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._stack, 1)
        context.document.changed.connect(self._follow_edit)
        context.document.replaced.connect(self._follow_project)
        context.document.revisited.connect(self._drop_notices)

    @property
    def tab(self) -> Tab[Any]:
        if self._tab is None:
            tab: Tab[Any] = import_module(f"relibench.gui.{self.key}.tab").TAB(self._context)
            self._tab = tab
            tab.noticed.connect(self.notices.say)
            self._stack.addWidget(self._welcome(tab))
            self._stack.addWidget(tab)
            self.notices.lie_over(tab if tab.frame is None else tab.frame.centre)
            self._follow_project()
        return self._tab

    def preparation(self) -> list[Callable[[], object]]:
        """The steps by which the tab can be made ready ahead of need."""
        preload = self._context.jobs.preload
        return [
            partial(preload, ["numpy.ma", f"relibench.domain.{self.key}.section"]),
            partial(import_module, f"relibench.gui.{self.key}.tab"),
            lambda: self.tab,
            self._rehearse,
        ]

    def _rehearse(self) -> None:
        # A first painting also lays the widgets out, and prepares their fonts and icons.
        if not self.tab.isVisible():
            self.tab.resize(self._stack.size())
            self.tab.grab()

    def preload(self) -> None:
        self._context.jobs.preload(section(self.key).libraries)

    def open_example(self, name: str) -> None:
        """Put an example into this tab alone, as an edit that can be undone."""
        self.notices.say([])
        self._context.document.edit(
            self.key, load_example(name)[self.key], self.tr("Open example"), accounts=()
        )
        self.tab.reset_view()

    def fill_examples(self, menu: QMenu) -> None:
        menu.clear()
        for name in example_names(self.key):
            menu.addAction(example_title(name).replace("&", "&&"), partial(self.open_example, name))

    def begin(self) -> None:
        """Leave the welcome for an editor with nothing, or the least that is useful, in it."""
        self._begun = True
        self.tab.edit(self.tab.starter(), self.tr("Start from scratch"))
        self._choose_view()
        self.tab.reset_view()

    def _welcome(self, tab: Tab[Any]) -> QWidget:
        welcome = QWidget()
        title, text = Label(TITLES[self.key], bold=True, scale=2), Label(tab.introduction(), scale=1.1)
        hint = Label(
            self.tr("You can also drop a file on the window. F1 opens this tab's manual."), muted=True
        )
        example = QPushButton(icon("book-open-variant"), self.tr("Open an example"))
        names = example_names(self.key)
        if len(names) == 1:
            example.clicked.connect(lambda: self.open_example(names[0]))
        else:
            menu = QMenu(example)
            menu.aboutToShow.connect(lambda: self.fill_examples(menu))
            example.setMenu(menu)
        bring = QPushButton(icon("file-import-outline"), self.tr("Import…"))
        bring.clicked.connect(lambda: tab.ask_import())
        blank = QPushButton(icon("pencil-outline"), self.tr("Start from scratch"))
        blank.clicked.connect(self.begin)
        buttons = QHBoxLayout()
        buttons.addStretch(1)
        for button in (example, bring, blank):
            button.setMinimumSize(170, 40)
            buttons.addWidget(button)
        buttons.addStretch(1)
        middle = QWidget()
        middle.setFixedWidth(620)
        lines = QVBoxLayout(middle)
        lines.setSpacing(18)
        lines.addStretch(2)
        for label in (title, text, hint):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            lines.addWidget(label)
        lines.insertLayout(3, buttons)
        lines.addStretch(3)
        QHBoxLayout(welcome).addWidget(middle)
        return welcome

    def _follow_edit(self, key: str) -> None:
        if key == self.key and self._tab is not None:
            if key in self._context.document.project.tabs:
                self.preload()
            self._tab.refresh()
            self._choose_view()

    def _drop_notices(self, key: str) -> None:
        if key == self.key:
            self.notices.say([])

    def _follow_project(self) -> None:
        self._begun = False
        self.notices.say([])
        if self._tab is not None:
            for follower in self._tab.followers:
                follower.forget()
            self._follow_edit(self.key)
            self._tab.reset_view()

    def _choose_view(self) -> None:
        in_use = self.key in self._context.document.project.tabs
        # Only a tab whose starter is the empty model needs to show an empty editor.
        blank_editor = not in_use and self._begun and self.tab.starter() == self.tab.model
        self._stack.setCurrentIndex(int(in_use or blank_editor))

"""Several tables, each under its own tab."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from relibench.domain.results import Table
from relibench.gui.widgets.table import TableView

_NOTHING = Table("", (), ())


class TableTabs(QWidget):
    """A result's tables, and any further widgets, all known by key. Only the one on view is filled."""

    turned = Signal(str)
    selected = Signal(str, list)
    """The key of one of the result's tables, and the rows that the user has selected in it."""

    def __init__(self) -> None:
        super().__init__()
        self.bar = QTabBar(documentMode=True, expanding=False, drawBase=False)
        self.bar.setAccessibleName(self.tr("Tables"))
        self.bar.currentChanged.connect(lambda index: self.open(self._keys[index]))
        self._stack = QStackedWidget()
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._stack.setMinimumHeight(70)
        self._stack.addWidget(QWidget())
        self._tables: dict[str, Table] = {}
        self._views: dict[str, TableView] = {}
        self._added: dict[str, tuple[str, QWidget, int | None]] = {}
        self._keys: list[str] = []
        self._wanted = self._shown = ""
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.bar)
        layout.addWidget(self._stack, 1)
        self.bar.hide()

    @property
    def key(self) -> str:
        """Of the tab on view."""
        return self._shown

    @property
    def current(self) -> QWidget | None:
        return self._stack.currentWidget()

    def add(self, key: str, title: str, widget: QWidget, place: int | None = None) -> None:
        """A tab that outlasts results, such as an editor. It follows the result's, unless given a `place`."""
        self._added[key] = title, widget, place
        self._stack.addWidget(widget)
        self.show_tables(list(self._tables.values()))

    def remove(self, key: str) -> None:
        """Take away a tab that was added. Its widget may then be added again, here or elsewhere."""
        self._stack.removeWidget(self._added.pop(key)[1])
        self.show_tables(list(self._tables.values()))

    def view(self, key: str) -> TableView:
        """The view of a result's table, up to date. It can be asked for before there is one."""
        if key not in self._views:
            self._stack.addWidget(self._views.setdefault(key, TableView()))
            self._views[key].selected.connect(partial(self.selected.emit, key))
        if self._views[key].table is not (table := self._tables.get(key, _NOTHING)):
            self._views[key].show_table(table)
        return self._views[key]

    def show_tables(self, tables: Sequence[Table]) -> None:
        self._tables = {table.key or str(place): table for place, table in enumerate(tables)}
        tabs = [(key, table.title) for key, table in self._tables.items()]
        for key, (title, _, place) in self._added.items():
            tabs.insert(len(tabs) if place is None else place, (key, title))
        texts = [title.replace("&", "&&") for _, title in tabs]
        self._keys = [key for key, _ in tabs]
        self.bar.setVisible(bool(tabs))
        if texts != [self.bar.tabText(index) for index in range(self.bar.count())]:
            self.bar.blockSignals(True)
            while self.bar.count():
                self.bar.removeTab(0)
            for text in texts:
                self.bar.addTab(text)
            self.bar.blockSignals(False)
        self.open(self._wanted)

    def open(self, key: str) -> None:
        """The first is shown while there is none of this key."""
        self._wanted, before = key, self._shown
        self._shown = key = key if key in self._keys else next(iter(self._keys), "")
        if key:
            self.bar.blockSignals(True)
            self.bar.setCurrentIndex(self._keys.index(key))
            self.bar.blockSignals(False)
            self._stack.setCurrentWidget(self._added[key][1] if key in self._added else self.view(key))
        else:
            self._stack.setCurrentIndex(0)
        if key != before:
            self.turned.emit(key)

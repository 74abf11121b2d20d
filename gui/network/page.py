"""What the pages under the canvas share."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from relibench.domain.network.model.network import MAX_LISTED, Network
from relibench.domain.numbers import Range
from relibench.domain.progress import Progress
from relibench.gui.network.editor import NetworkEditor
from relibench.gui.network.marks import Mark
from relibench.gui.shell.follower import Calculation, Follower
from relibench.gui.shell.tab import Tab
from relibench.gui.widgets.form import Form
from relibench.gui.widgets.headline import HeadlineView
from relibench.gui.widgets.table import TableView
from relibench.gui.widgets.text import sentence

R = TypeVar("R")

_QUICK_LINKS = 500
_REPAINT_SECONDS = 0.08


@dataclass(frozen=True)
class Host:
    """The tab, as its pages see it."""

    tab: Tab[Network]
    editor: NetworkEditor
    fingerprint: Callable[[], object]
    """Changes only with what results depend on."""


def after_repaint(compute: Callable[[Network, Progress], R]) -> Callable[[Network, Progress], R]:
    """On a large network, let the window redraw before a job starts to share the interpreter with it."""

    def delayed(network: Network, progress: Progress) -> R:
        if len(network.links) > _QUICK_LINKS:
            time.sleep(_REPAINT_SECONDS)
            progress.check()
        return compute(network, progress)

    return delayed


class Page(QWidget):
    """Built when first opened. Its `marks` are on the canvas while it is the page on view."""

    marks_changed = Signal()

    def __init__(self, host: Host) -> None:
        super().__init__()
        self.host = host
        self.marks: Sequence[Mark] = ()
        self._forms: list[Form[Network]] = []
        self._followers: list[Follower[Network, Any]] = []
        self._inputs: object = None

    def set_content(self, content: QWidget) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 0)
        layout.addWidget(content)

    def settings(self, network: Network) -> object:
        """What this page's result depends on, beyond the network itself."""
        return None

    def show_model(self, network: Network) -> None:
        for form in self._forms:
            form.show_model(network)
        inputs = (self.host.fingerprint(), self.settings(network))
        if inputs != self._inputs:
            self._inputs = inputs
            self.outdate()

    def outdate(self) -> None:
        """The canvas cannot be greyed, so an outdated result leaves it at once."""
        self.set_marks(())

    def set_marks(self, marks: Sequence[Mark]) -> None:
        self.marks = marks
        self.marks_changed.emit()

    def form(self) -> Form[Network]:
        form: Form[Network] = Form()
        form.edited.connect(self.host.tab.edit)
        self._forms.append(form)
        return form

    def cap_form(self) -> Form[Network]:
        form = self.form()
        tip = self.tr("List at most this many minimal paths, and as many minimal cuts")
        field = form.number(
            "analyses.most_listed",
            self.tr("Cap"),
            Range(at_least=1, at_most=MAX_LISTED, whole=True),
            unit=self.tr("sets"),
            tip=tip,
        )
        field.editor.setMaximumWidth(80)
        return form

    def follow(
        self,
        title: str,
        compute: Callable[[Network, Progress], R],
        show: Callable[[R], object],
        problem: Callable[[str], object],
        views: Sequence[QWidget],
        partial: Callable[[Any], object] | None = None,
    ) -> Follower[Network, R]:
        follower = self.host.tab.follow(
            Calculation(
                title,
                after_repaint(compute),
                show,
                lambda cause: problem(sentence(cause)),
                views,
                lambda network: (self.host.fingerprint(), self.settings(network)),
                partial,
            )
        )
        self._followers.append(follower)
        return follower

    def set_aside(self) -> None:
        """Another page is on view: unfinished work stops, and starts again when this one is next seen."""
        for follower in self._followers:
            if follower.result is None:
                follower.forget()
                follower.update(self.host.tab.model)


class PageHeadline(HeadlineView):
    """Smaller than the tab's own, which it must not rival."""

    def __init__(self) -> None:
        super().__init__()
        font = self.answer.font()
        font.setPointSizeF(self.font().pointSizeF() * 1.2)
        self.answer.setFont(font)
        if (layout := self.layout()) is not None:
            layout.setContentsMargins(2, 0, 2, 2)
            layout.setSpacing(1)


def narrow_first_column(table: TableView, widest: int) -> None:
    """Keep the numbers in view beside a column of long lists, whose tooltips hold them whole."""
    table.view.setColumnWidth(0, min(table.view.columnWidth(0), widest))


def row(*parts: QWidget | None, grow: QWidget | None = None) -> QWidget:
    """Controls side by side; `grow` or a None takes the spare width."""
    box = QWidget()
    layout = QHBoxLayout(box)
    layout.setContentsMargins(2, 0, 2, 2)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part, int(part is grow))
    return box

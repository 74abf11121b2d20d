"""Greying a view whose result no longer matches the inputs."""

from __future__ import annotations

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from relibench.gui.widgets.text import show_error
from relibench.gui.widgets.theme import theme

_FLICKER_MS = 120


class _GreyLayer(QWidget):
    def __init__(self, view: QWidget) -> None:
        super().__init__(view)
        self.owners: set[int] = set()
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        self.delay = QTimer(self, singleShot=True, interval=_FLICKER_MS)
        self.delay.timeout.connect(self._cover)
        view.installEventFilter(self)

    def _cover(self) -> None:
        if (view := self.parentWidget()) is not None:
            self.setGeometry(view.rect())
        self.raise_()
        self.show()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and not self.isHidden():
            self._cover()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = QColor(theme().colours.window)
        colour.setAlphaF(0.62)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour)


def _layer_of(view: QWidget) -> _GreyLayer | None:
    return view.findChild(_GreyLayer, options=Qt.FindChildOption.FindDirectChildrenOnly)


def set_stale(view: QWidget, stale: bool, owner: object = None) -> None:
    """Grey a view (not a splitter) while any owner holds it stale. Quick results cause no flicker."""
    layer = _layer_of(view) or _GreyLayer(view)
    (layer.owners.add if stale else layer.owners.discard)(id(owner))
    if not layer.owners:
        layer.delay.stop()
        layer.hide()
    elif not layer.delay.isActive():
        layer.delay.start()


def is_stale(view: QWidget | None) -> bool:
    """Whether the view, or a panel that it is in, shows an outdated result."""
    if view is None:
        return False
    layer = _layer_of(view)
    return bool(layer and layer.owners) or is_stale(view.parentWidget())


def may_export(view: QWidget) -> bool:
    """Refuse, with a reason, to let an outdated result leave the window, where nothing would mark it."""
    if not is_stale(view):
        return True
    show_error(
        view,
        QCoreApplication.translate("Stale", "This result is out of date"),
        QCoreApplication.translate(
            "Stale", "Let the calculation finish, or restart it with F5, and try again."
        ),
    )
    return False

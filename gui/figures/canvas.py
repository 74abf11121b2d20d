"""A figure that is drawn to scale, and stays fitted until the user moves it."""

from __future__ import annotations

from PySide6.QtCore import QRectF

from relibench.gui.figures.figure import Figure
from relibench.gui.widgets.actions import action

_ZOOM = 1.5


class Canvas(Figure):
    """A subclass says what its `whole` is. While `fitted`, that fills the view, and any exported page."""

    def __init__(self, title: str, *, y_down: bool = True) -> None:
        super().__init__(title)
        self.fitted, self._fitting = True, False
        self.box.setAspectLocked(True)
        self.box.invertY(y_down)
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self.hold_view)
        self.box.sigResized.connect(self.keep_fitted)
        self.box.sigRangeChanged.connect(lambda: self.keep_fitted() if self.exporting else None)
        self.zoom_in, self.zoom_out = (
            action(self, text, lambda by=by: self.zoom(by), icon=icon, shortcut=keys, local=True)  # type: ignore[misc]
            for text, by, icon, keys in (
                (self.tr("Zoom in"), _ZOOM, "magnify-plus-outline", "+; ="),
                (self.tr("Zoom out"), 1 / _ZOOM, "magnify-minus-outline", "-"),
            )
        )

    def whole(self) -> QRectF:
        """What a fitted view shows, in data coordinates."""
        raise NotImplementedError

    def fit(self) -> None:
        self.fitted = True
        self.keep_fitted()

    def keep_fitted(self) -> None:
        if self.fitted and not self._fitting:
            self._fitting = True
            self.box.setRange(self.whole(), padding=0)
            self._fitting = False

    def hold_view(self) -> None:
        """Stop fitting, so that the picture stays put under the user's hand."""
        self.fitted = False

    def zoom(self, factor: float) -> None:
        self.hold_view()
        self.box.scaleBy((1 / factor, 1 / factor))

    def pan(self, right_pixels: float, down_pixels: float) -> None:
        self.hold_view()
        unit = self.box.viewRect().width() / max(self.box.width(), 1)
        self.box.translateBy(x=right_pixels * unit, y=down_pixels * (unit if self.box.yInverted() else -unit))

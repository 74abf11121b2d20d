"""A canvas of square cells that stays fitted until the user moves it."""

from __future__ import annotations

from PySide6.QtCore import QRectF

from relibench.gui.figures.drawing import Drawing
from relibench.gui.figures.figure import Figure


class SquareCanvas(Figure):
    """Rows count downwards. A subclass's `restyle` must call this one's."""

    def __init__(self) -> None:
        super().__init__()
        self.box.setAspectLocked()
        self.box.invertY()
        self.fitted = True
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._leave_fit)
        self.box.sigResized.connect(self._keep_fit)

    def whole(self) -> QRectF:
        """What a fitted view shows."""
        raise NotImplementedError

    def fit(self) -> None:
        self.fitted = True
        self.box.setRange(self.whole(), padding=0)

    def _leave_fit(self) -> None:
        self.fitted = False

    def _keep_fit(self) -> None:
        if self.fitted:
            self.fit()

    def drawing(self, width: int, height: int) -> Drawing:
        if self.fitted:
            # Or the page would also show the empty margins that the window's shape adds.
            self.box.setAspectLocked(False)
            self.fit()
        return super().drawing(width, height)

    def restyle(self) -> None:
        self.box.setAspectLocked(True)

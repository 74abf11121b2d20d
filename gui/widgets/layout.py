"""Columns, rows and panes, each made in one line."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QSplitter, QVBoxLayout, QWidget


def column(*parts: QWidget, grow: QWidget | None = None, margin: int = 0) -> QWidget:
    """Widgets one above another. `grow` takes the spare height; without it they stay at the top."""
    box = QWidget()
    layout = QVBoxLayout(box)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6 if margin else 2)
    for part in parts:
        layout.addWidget(part, int(part is grow))
    if grow is None:
        layout.addStretch(1)
    return box


def row(*parts: QWidget, grow: QWidget | None = None) -> QWidget:
    """Widgets side by side. `grow` takes the spare width; without it they stay at the left."""
    box = QWidget()
    layout = QHBoxLayout(box)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part, int(part is grow))
    if grow is None:
        layout.addStretch(1)
    return box


def scrolling(content: QWidget, least_width: int) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    area.setMinimumWidth(least_width)
    return area


def side_panel(*parts: QWidget, grow: QWidget | None = None) -> QScrollArea:
    """A column that scrolls when the window is too low for it."""
    return scrolling(column(*parts, grow=grow, margin=8), 200)


def split(*parts: tuple[QWidget, int], grow: QWidget, vertical: bool = False) -> QSplitter:
    """Panes with their sizes in a 1366×768 window. `grow` takes most of any further room."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    splitter.setChildrenCollapsible(False)
    for index, (part, _) in enumerate(parts):
        splitter.addWidget(part)
        splitter.setStretchFactor(index, int(part is grow))
    splitter.setSizes([size for _, size in parts])
    return splitter

"""The tools that decide what a click on the chart does, and the switches for what it shows."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from relibench.gui.navigation.chart_editor import ChartEditor, Tool
from relibench.gui.widgets.actions import action
from relibench.gui.widgets.theme import icon as themed_icon


def make_tools(owner: QWidget, chart: ChartEditor, chosen: Callable[[], object]) -> dict[Tool, QAction]:
    tr = owner.tr
    tools: dict[Tool, QAction] = {}
    group = QActionGroup(owner)
    group.triggered.connect(lambda: chosen())
    ending = tr("; double-click or Enter ends it")
    for tool, text, icon, tip in list[tuple[Tool, str, str, str]](
        [
            (
                "select",
                tr("Select"),
                "cursor-default-outline",
                tr("Drag waypoints; click a hazard for its details; double-click a leg to split it"),
            ),
            (
                "waypoint",
                tr("Draw route"),
                "vector-polyline-plus",
                tr("Click to add waypoints to the route") + ending,
            ),
            (
                "point",
                tr("Draw point hazard"),
                "vector-point-plus",
                tr("Click where a rock or wreck lies"),
            ),
            ("line", tr("Draw line hazard"), "vector-line", tr("Click along a limiting line") + ending),
            (
                "area",
                tr("Draw area"),
                "vector-polygon",
                tr("Click round land, a shoal or charted water") + ending,
            ),
            ("ruler", tr("Ruler"), "ruler", tr("Click two points for their distance and bearing")),
        ]
    ):
        tools[tool] = action(owner, text, partial(chart.set_tool, tool), icon=icon, tip=tip, checkable=True)
        group.addAction(tools[tool])
    tools["select"].setChecked(True)

    return tools


def make_layer_menu(owner: QWidget, chart: ChartEditor) -> QMenu:
    tr = owner.tr
    menu = QMenu(tr("Layers"), owner)
    menu.setIcon(themed_icon("layers-outline"))
    menu.menuAction().setToolTip(
        tr("Choose what the chart shows. Dangers are always shown, and all is checked")
    )
    for name, text in {
        "soundings": tr("Soundings"),
        "marks": tr("Buoys and beacons"),
        "names": tr("Names"),
        "spans": tr("Passable bridges and cables"),
        "areas": tr("Restricted and caution areas"),
        "traffic": tr("Traffic lanes and fairways"),
        "anchorages": tr("Anchorages"),
        "zones": tr("Zones of confidence (CATZOC)"),
    }.items():
        switch = menu.addAction(text)
        switch.setCheckable(True)
        switch.setChecked(name not in chart.hidden)
        switch.toggled.connect(partial(chart.show_layer, name))
    return menu

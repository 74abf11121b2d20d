"""What the user has clicked on the chart, with its position error and a way to change that."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QToolButton, QVBoxLayout

from relibench.domain.navigation import reports
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.accuracy import METRES
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.progress import Progress
from relibench.gui.navigation.canvas.chart_editor import REACH_PIXELS
from relibench.gui.navigation.inputs.commands import Commands
from relibench.gui.widgets.fields import NumberField
from relibench.gui.widgets.layout import row
from relibench.gui.widgets.text import Label
from relibench.gui.widgets.theme import icon

if TYPE_CHECKING:
    from relibench.domain.navigation.reports.details import Details


class DetailsPanel(QFrame):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands, self._tab, self._chart = commands, commands.tab, commands.chart
        self.details: Details | None = None
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.title, self.text = Label(bold=True), Label()
        self.rms = NumberField(
            METRES,
            unit=self.tr("m"),
            blank=self.tr("as above"),
            tip=self.tr("This hazard's RMS position error"),
        )
        self.edit_button = QPushButton(self.tr("Edit…"))
        self.edit_button.setToolTip(self.tr("Change its name, kind, depth or points"))
        self.accept_button = QPushButton()
        self.accept_button.setToolTip(self.tr("What is accepted, with a reason, is left out of the checks"))
        close = QToolButton(autoRaise=True)
        close.setIcon(icon("close"))
        close.setToolTip(self.tr("Close"))
        close.clicked.connect(lambda: self.show_details(None))
        self.rms.edited.connect(self._set_error)
        self.edit_button.clicked.connect(lambda: commands.ask_hazard(self._chart.chosen_hazard))
        self.accept_button.clicked.connect(self._accept)
        self._chart.picked.connect(self._identify)
        self._chart.hazard_drawn.connect(self.describe_own)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 4, 6)
        self._error_row = row(QLabel(self.tr("Own RMS")), self.rms, grow=self.rms)
        buttons = row(self.accept_button, self.edit_button)
        for part in (row(self.title, close, grow=self.title), self.text, self._error_row, buttons):
            layout.addWidget(part)
        self.hide()

    def show_details(self, details: Details | None) -> None:
        self.details = details
        self.setVisible(details is not None)
        own = details.danger.index if details is not None and details.danger.chart is None else None
        self._chart.marked = details.point if details is not None and own is None else None
        self._chart.choose(hazard=own)
        if details is not None:
            lines = [f"{details.description}.", details.danger.feature.text]
            if details.error is not None:
                lines.append(self.tr("RMS position error {:.1f} m: {}.").format(*details.error))
            if details.reason:
                lines.append(self.tr("Accepted: {}").format(details.reason))
            self.title.say(details.danger.title)
            self.text.say("\n".join(filter(None, lines)))
            self.accept_button.setText(self.tr("Withdraw") if details.reason else self.tr("Accept…"))
            self.accept_button.setVisible(details.role != "harmless")
            self.rms.set_value(details.own_rms_m)
            self._error_row.setVisible(details.error is not None)
            self.edit_button.setVisible(details.danger.chart is None)

    def follow_edit(self, before: Passage, now: Passage) -> None:
        """Close if objects have come or gone, since they are known by number; or else keep up."""
        if (details := self.details) is not None:
            old, new = (
                (len(one.hazards), one.plane, [each.content for each in one.charts]) for one in (before, now)
            )
            if old != new:
                self.show_details(None)
            elif now is not before and now.route is before.route:
                self.describe(details.danger.chart, details.danger.index, details.point)

    def describe(self, chart: int | None, index: int, point: tuple[float, float]) -> None:
        self._look(lambda model, progress: reports.details.describe(model, chart, index, point, progress))

    def describe_own(self, index: int) -> None:
        x, y = self._chart.surface.project(self._tab.model.hazards[index].points[0]).tolist()
        self.describe(None, index, (x, y))

    def _identify(self, point: tuple[float, float] | None) -> None:
        reach = REACH_PIXELS * self._chart.window_on_sheet.unit
        self._look(lambda model, progress: point and reports.details.identify(model, point, reach, progress))

    def _look(self, work: Callable[[Passage, Progress], Details | None]) -> None:
        tab, model = self._tab, self._tab.model
        tab.run(
            self.tr("Looking at the chart"),
            lambda progress: work(model, progress),
            lambda found: self.show_details(found) if tab.model is model else None,
        )

    def _set_error(self, rms_m: float | None) -> None:
        if self.details is not None:
            danger = self.details.danger
            changed = editing.set_hazard_error(self._tab.model, danger.chart, danger.index, rms_m)
            self._tab.edit(changed, self.tr("Change a hazard's error"))

    def _accept(self) -> None:
        if (details := self.details) is not None:
            change = self._commands.withdraw if details.reason else self._commands.accept
            change([(details.danger, details.role == "danger")])

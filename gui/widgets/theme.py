"""Light and dark colours, and icons that follow them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from relibench.domain.results import Tone


@dataclass(frozen=True)
class Colours:
    """A colour scheme. `series` follows Okabe and Ito's set for colour-blind readers."""

    dark: bool
    window: str
    background: str
    foreground: str
    muted: str
    grid: str
    accent: str
    good: str
    warning: str
    bad: str
    series: tuple[str, ...]

    def tone(self, tone: Tone) -> str:
        return {"good": self.good, "warning": self.warning, "bad": self.bad}.get(tone, self.foreground)

    def tint(self, colour: str, strength: float = 0.15) -> QColor:
        """The background, shaded towards a colour."""
        base, shade = QColor(self.background), QColor(colour)
        pairs = ((base.red(), shade.red()), (base.green(), shade.green()), (base.blue(), shade.blue()))
        red, green, blue = (round(a + (b - a) * strength) for a, b in pairs)
        return QColor(red, green, blue)


LIGHT = Colours(
    dark=False,
    window="#f2f3f5",
    background="#ffffff",
    foreground="#1c2128",
    muted="#5b6470",
    grid="#dde1e6",
    accent="#0067a5",
    good="#00734f",
    warning="#946000",
    bad="#b93a00",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444", "#7a5195"),
)
DARK = Colours(
    dark=True,
    window="#2a2e34",
    background="#1d2025",
    foreground="#e4e7eb",
    muted="#a2abb6",
    grid="#3b414a",
    accent="#56b4e9",
    good="#46cfa0",
    warning="#f0b84a",
    bad="#ff8c5a",
    series=("#56b4e9", "#ff8c42", "#2ec99b", "#e39bc4", "#f0e442", "#3d8fd1", "#cccccc", "#b594d6"),
)
MODES = ("system", "light", "dark")


class Theme(QObject):
    """The application's current colours. Connect `changed` to a method of a QObject."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.mode = "system"
        self.colours = LIGHT
        # Icons read these two objects whenever they paint, so changing them recolours every icon.
        self.ink = QColor(LIGHT.foreground)
        self.faint_ink = QColor(LIGHT.muted)
        QApplication.setStyle("Fusion")
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def set_mode(self, mode: str) -> None:
        if mode != self.mode:
            self.mode = mode
            self._apply()

    def _apply(self) -> None:
        system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if self.mode == "dark" or (self.mode == "system" and system_dark) else LIGHT
        self.ink.setRgba(QColor(self.colours.foreground).rgba())
        self.faint_ink.setRgba(self.colours.tint(self.colours.foreground, 0.35).rgba())
        QApplication.setPalette(palette := _palette(self.colours))
        if self.colours.dark:  # Fusion outlines a check box in a colour darker still than the window
            palette.setColor(QPalette.ColorRole.Base, self.colours.tint(self.colours.foreground, 0.28))
        QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]  # the stub asks for bytes
        self.changed.emit()


@cache
def theme() -> Theme:
    return Theme()


def icon(name: str) -> QIcon:
    """A Material Design icon, such as ``content-save``, in the theme's colour."""
    found: QIcon = qtawesome.icon(f"mdi6.{name}", color=theme().ink, color_disabled=theme().faint_ink)
    return found


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor("#383d45" if colours.dark else "#f7f8f9"), QColor(colours.window))
    inks = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (inks, colours.foreground),
        ((role.Base, role.ToolTipBase, role.HighlightedText), colours.background),
        ((role.Highlight, role.Link, role.LinkVisited, role.Accent), colours.accent),
        ((role.PlaceholderText,), colours.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.AlternateBase, colours.tint(colours.foreground, 0.035))
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, colours.tint(colours.foreground, 0.45))
    return palette

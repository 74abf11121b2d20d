"""How likely a ship is to pass clear of charted hazards. The names in `__all__` are the public interface."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relibench.domain.navigation.accuracy import Accuracy, Law, PositionError
    from relibench.domain.navigation.check import check_route
    from relibench.domain.navigation.corridor import find_corridor
    from relibench.domain.navigation.importing import import_chart, import_route
    from relibench.domain.navigation.model import ChartErrors, Hazard, Passage, Route, Ship, Waypoint
    from relibench.domain.navigation.statistics.error_analysis import analyse_errors, use_for_route
    from relibench.domain.navigation.statistics.importing import import_fixes
    from relibench.domain.navigation.statistics.model import Simulation, Statistics
    from relibench.domain.navigation.statistics.simulation import simulate_passage
    from relibench.domain.navigation.statistics.summary import summarise_page
    from relibench.domain.navigation.suggest import suggest_route

__all__ = [
    "Accuracy",
    "ChartErrors",
    "Hazard",
    "Law",
    "Passage",
    "PositionError",
    "Route",
    "Ship",
    "Simulation",
    "Statistics",
    "Waypoint",
    "analyse_errors",
    "check_route",
    "find_corridor",
    "import_chart",
    "import_fixes",
    "import_route",
    "simulate_passage",
    "suggest_route",
    "summarise_page",
    "use_for_route",
]

# Loaded on first use, so that only a calculation pays for its engines.
_HOMES = {
    "accuracy": ("Accuracy", "Law", "PositionError"),
    "model": ("ChartErrors", "Hazard", "Passage", "Route", "Ship", "Waypoint"),
    "importing": ("import_chart", "import_route"),
    "check": ("check_route",),
    "corridor": ("find_corridor",),
    "suggest": ("suggest_route",),
    "statistics.importing": ("import_fixes",),
    "statistics.summary": ("summarise_page",),
    "statistics.error_analysis": ("analyse_errors", "use_for_route"),
    "statistics.simulation": ("simulate_passage",),
    "statistics.model": ("Simulation", "Statistics"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

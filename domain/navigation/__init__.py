"""How likely a ship is to pass clear of charted hazards. The names in `__all__` are the public interface."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relibench.domain.navigation.accuracy import Accuracy, Law, PositionError
    from relibench.domain.navigation.check import check_route
    from relibench.domain.navigation.importing import import_chart, import_route
    from relibench.domain.navigation.model import Hazard, Passage, Route, Ship, Waypoint

__all__ = [
    "Accuracy",
    "Hazard",
    "Law",
    "Passage",
    "PositionError",
    "Route",
    "Ship",
    "Waypoint",
    "check_route",
    "import_chart",
    "import_route",
]


def __getattr__(name: str) -> object:
    # In this order, so that only `check_route` pays for loading the engines.
    for module in ("accuracy", "model", "importing", "check") if name in __all__ else ():
        if found := getattr(import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

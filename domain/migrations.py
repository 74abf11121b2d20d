"""The steps that bring an older project's JSON up to date. Damage is left for the models to refuse."""

from __future__ import annotations

from typing import Any


def _part(owner: Any, key: str) -> Any:
    return owner.get(key) if isinstance(owner, dict) else None


def from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    navigation = _part(document.get("tabs"), "navigation")
    charts, ship = _part(navigation, "charts"), _part(navigation, "ship")
    for chart in charts if isinstance(charts, list) else ():
        if _part(chart, "edition"):  # GeoJSON has none, and lost none of its features
            chart["is_partial"] = True
    if _part(ship, "draught_m") == 4:  # format 1 stored this default whether or not the user gave it
        del ship["draught_m"]
    return document

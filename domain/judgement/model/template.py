"""The seven published failure situations."""

from __future__ import annotations

from relibench.domain.judgement.model.assessment import Assessment, Item
from relibench.domain.judgement.model.edits import add_items

SITUATIONS = (
    "Critical, major and minor failures: the cooling or the power supply fails",
    "Critical and major failures: the service console stops, or IP addresses conflict",
    "Critical and minor failures: power distribution loses its controller, or equipment overheats",
    "Major and minor failures: monitoring loses its database",
    "Major failures: equipment is down, or memory is overloaded",
    "Minor failures: humidity is over the limit",
    "Minor failures and warnings: the packet rate is over the threshold",
)


def failure_situations() -> Assessment:
    """The situations X1 to X7, with nothing compared or answered yet."""
    items = [Item(name=f"X{number}", description=text) for number, text in enumerate(SITUATIONS, 1)]
    return add_items(Assessment(), items)

"""What the Network tab stores, and the edits of it."""

from relibench.domain.network.model.network import Analyses, Link, Network, Node, Variant
from relibench.domain.network.model.plant import EquipmentClass, RiskGroup, Service, Upgrades
from relibench.domain.network.model.rating import Rating

__all__ = [
    "Analyses",
    "EquipmentClass",
    "Link",
    "Network",
    "Node",
    "Rating",
    "RiskGroup",
    "Service",
    "Upgrades",
    "Variant",
]

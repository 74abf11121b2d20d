"""What the Network tab stores, and the edits of it."""

from relibench.domain.network.model.network import Analyses, Link, Network, Node, Rating

__all__ = ["Analyses", "Link", "Network", "Node", "Rating"]

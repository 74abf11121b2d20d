"""Two-terminal network reliability.

>>> from relibench.domain.network import Link, Network, Node, Rating, solve
>>> links = (Link(name="a", source="s", target="t", rating=Rating(kind="q", value=0.5)),)
>>> network = Network(nodes=(Node(id="s"), Node(id="t")), links=links, source="s", target="t")
>>> solve(network).unreliability
0.5
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Two-pole network reliability.

>>> links = (Link(name="a", source="s", target="t", rating=Rating(kind="q", value=0.5)),)
>>> network = Network(nodes=(Node(id="s"), Node(id="t")), links=links, source="s", target="t")
>>> solve(network).unreliability
0.5
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from relibench.domain.files import PathLike
from relibench.domain.network.model import Link, Network, Node, Rating
from relibench.domain.progress import Progress

if TYPE_CHECKING:
    from relibench.domain.network.engine.topology import Solution

__all__ = ["Link", "Network", "Node", "Rating", "read_network", "solve"]


def read_network(path: PathLike, *, default_link: Rating | None = None) -> Network:
    """Read any network file. Links with no value in it need `default_link`, or this raises `InputError`."""
    from relibench.domain.network.formats.files import read_raw, require_ratings
    from relibench.domain.network.formats.raw import build

    network = build(read_raw(Path(path), Progress()), Network(), Progress()).model
    if default_link is None:
        require_ratings(network, Path(path).name, "pass default_link")
        return network
    return network.replace(default_link=default_link)


def solve(network: Network, progress: Progress | None = None) -> Solution:
    """`reliability` and `unreliability`: `exact`, or the middle of a certified `unreliability_interval`."""
    from relibench.domain.network.engine import solver
    from relibench.domain.network.methods.problem import Problem

    problem = Problem.of(network)
    return solver.solve(problem.topology, problem.p, problem.q, problem.budget, progress or Progress())

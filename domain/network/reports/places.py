"""Paths and cuts in the names of the places that they touch."""

from __future__ import annotations

from functools import cached_property

from relibench.domain.network.engine.topology import ElementSet
from relibench.domain.network.methods.problem import Problem
from relibench.domain.results import Column

JOINS_COLUMN = Column("Joins", tip="The nodes at a link's ends, or what a group takes down")
_MOST_MEMBERS = 6


def joins(problem: Problem, element: int) -> str:
    if not problem.is_group(element):
        return problem.ends(element)
    members = problem.taken_down(element)
    texts = [problem.ends(each) or problem.name(each) for each in members[:_MOST_MEMBERS]]
    return "; ".join(texts + [f"{len(members) - len(texts):,} more"] * (len(members) > len(texts)))


class Places:
    def __init__(self, problem: Problem) -> None:
        self._problem, topology = problem, problem.topology
        self._sources = {topology.source, *topology.more_sources}
        self.named = not all(name.isdigit() for name in problem.node_names)
        """Whether the nodes have names. Where they are only numbered, the links' own names say as much."""

    @cached_property
    def _texts(self) -> list[str]:
        problem = self._problem
        return [problem.ends(element) or problem.name(element) for element in range(len(problem.p))]

    def each(self, elements: ElementSet) -> str:
        """Such as "Hamburg – Hannover; node Kiel; group river"."""
        return "; ".join(self._texts[element] for element in elements)

    def route(self, path: ElementSet) -> str:
        """A whole path, such as "Kiel – Hamburg – Hannover"."""
        topology, names = self._problem.topology, self._problem.node_names
        tails, heads, count = topology.tails, topology.heads, topology.link_count
        links = [element for element in path if element < count]
        node = tails[links[0]] if tails[links[0]] in self._sources else heads[links[0]]
        stops = [names[node]]
        for link in links:
            node = tails[link] + heads[link] - node
            stops.append(names[node])
        return " – ".join(stops)

"""R of every service."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from relibench.domain.errors import InputError
from relibench.domain.network.engine.topology import Solution
from relibench.domain.network.methods.outages import outages as count_outages
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.methods.solving import solve
from relibench.domain.network.model import Network, Rating, Service
from relibench.domain.network.model.required import meets
from relibench.domain.network.model.services import fault_of
from relibench.domain.network.model.terminals import between
from relibench.domain.network.model.variants import design_key
from relibench.domain.progress import Progress, Unheard

_KEPT_DESIGNS = 8
_Pair = tuple[frozenset[str], frozenset[str]]


@dataclass(frozen=True)
class Outcome:
    """The answer for one pair of terminals, or the `fault` that stands in its way."""

    solution: Solution | None = None
    outages_per_year: float | None = None
    fault: str = ""

    def meets(self, required: Rating | None) -> bool | None:
        """None with no requirement or no answer, or where the bounds lie on both sides of it."""
        if required is None or self.solution is None:
            return None
        return meets(required, self.solution.unreliability_interval)


_known: dict[object, dict[tuple[_Pair, bool], Outcome]] = {}
_known_lock = threading.Lock()


def outcome_of(network: Network, progress: Progress, *, outages: bool = True) -> Outcome:
    """With the outages if they are wanted and can be known; between bounds, the most that they can be."""
    solution = solve(network, progress)
    if outages and network.gives_availability():
        with contextlib.suppress(InputError):
            return Outcome(solution, count_outages(Problem.of(network), solution, progress).per_year[1])
    return Outcome(solution)


def service_outcomes(
    network: Network, services: Sequence[Service], progress: Progress, *, outages: bool = True
) -> Iterator[Outcome]:
    """One solution for each distinct pair of terminals, in the order of the services.

    The answers for the last few designs are kept, so a cancelled run goes on where it stopped, and a
    changed requirement costs nothing.
    """
    key, ids = design_key(network), {node.id for node in network.nodes}
    with _known_lock:
        known = _known[key] = _known.pop(key, {})
        for old in list(_known)[:-_KEPT_DESIGNS]:
            del _known[old]
    two_way = not any(link.one_way for link in network.links)
    for number, service in enumerate(services):
        progress.report(number / len(services), f"Service {number + 1:,} of {len(services):,}…")
        if fault := fault_of(service, ids):
            yield Outcome(fault=fault)
            continue
        first, second = frozenset(service.sources), frozenset(service.targets)
        pair = (second, first) if two_way and min(second) < min(first) else (first, second)
        found = known.get((pair, True)) or known.get((pair, outages))
        if found is None:
            try:
                asked = between(network, service.sources, service.targets)
                found = known[pair, outages] = outcome_of(asked, Unheard(progress), outages=outages)
            except InputError as error:
                found = Outcome(fault=f"has no answer: {error.cause}")
        yield found

"""Which element matters most, and which link is best duplicated."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relibench.domain.errors import InputError
from relibench.domain.network.engine.solver import birnbaum, solve
from relibench.domain.network.engine.topology import Floats, Interval, Solution, TooLargeError
from relibench.domain.network.methods.problem import Problem
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress


@dataclass(frozen=True, eq=False)
class Importance:
    """One value an element, links first. NaN marks a perfect node that was not rated."""

    birnbaum: Floats
    """R with the element working, minus R with it failed."""
    criticality: Floats
    """The share of Q that goes if the element is made perfect."""
    improvement: Floats
    """The rise in R if the element is made perfect."""
    best_link: int | None
    """The link whose twin would raise R most; None if no twin would help."""
    best_gain: float
    with_twin: Solution | None


def importance(
    problem: Problem,
    progress: Progress,
    *,
    perfect_nodes: bool = True,
    early: Callable[[Importance], object] = lambda first: None,
) -> Importance:
    """All measures from one backward pass over the exact sweep; `InputError` if that does not fit.

    A value is accurate to about 1e-16 of the smaller of R and Q. Rating perfect nodes makes the sweep
    carry their failures too, which costs several times more; if that does not fit, they are left out.
    `early` is handed the result without them first.
    """
    topology, p, q, budget = problem.topology, problem.p, problem.q, problem.budget
    try:
        slopes = birnbaum(topology, p, q, budget, progress.part(0, 0.3 if perfect_nodes else 1))
    except (TooLargeError, MemoryError) as error:
        obstacle = str(error) if isinstance(error, TooLargeError) else "the computer ran out of memory"
        raise InputError(f"importance needs the exact solution, and {obstacle}") from None
    links = topology.link_count
    slopes[links:][~np.array(topology.fallible)] = np.nan
    solution = solve(topology, p, q, budget, progress.part(0.3, 0.3))
    if not solution.exact:
        raise InputError(f"importance needs the exact solution, and {solution.obstacle}")
    unreliability = solution.unreliability
    gains = (slopes * p * q)[:links]
    best, with_twin = None, None
    if links and gains.max() > 0:
        best = int(np.argmax(gains >= gains.max() * (1 - 1e-12)))
        rise = float(gains[best])
        with_twin = Solution(
            Interval.point(Probability(min(solution.reliability + rise, 1.0), unreliability - rise))
        )
        if rise > unreliability / 2:  # the difference would lose its digits
            twin_p, twin_q = p.copy(), q.copy()
            twin_p[best], twin_q[best] = p[best] + q[best] * p[best], q[best] ** 2
            with_twin = solve(topology, twin_p, twin_q, budget, progress.part(0.3, 0.3))

    def result() -> Importance:
        criticality = np.minimum(slopes * q / unreliability, 1.0) if unreliability else slopes * 0.0
        gain = 0.0 if best is None else float(gains[best])
        return Importance(slopes.copy(), criticality, slopes * q, best, gain, with_twin)

    if perfect_nodes and not all(topology.fallible):
        early(result())
        everything = dataclasses.replace(topology, fallible=(True,) * topology.node_count)
        with contextlib.suppress(TooLargeError, MemoryError):
            slopes[links:] = birnbaum(everything, p, q, budget, progress.part(0.3, 1))[links:]
    return result()

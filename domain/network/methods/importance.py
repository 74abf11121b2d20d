"""Which element matters most, and which link is best duplicated."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relibench.domain.errors import InputError
from relibench.domain.network.engine.solver import birnbaum_with_error, solve
from relibench.domain.network.engine.topology import Floats, Interval, Solution, TooLargeError
from relibench.domain.network.methods.problem import Problem
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress


@dataclass(frozen=True, eq=False)
class Importance:
    """One value an element: links, nodes, then groups. NaN marks a perfect node that was not rated."""

    birnbaum: Floats
    """R with the element working, minus R with it failed."""
    criticality: Floats
    """The share of Q that goes if the element is made perfect."""
    improvement: Floats
    """The rise in R if the element is made perfect."""
    best_link: int | None
    """The link whose twin would raise R most; None if no twin would help.

    The twin is in the same shared-risk groups, as `editing.add_twin` makes it.
    """
    best_gain: float
    with_twin: Solution | None
    error: Floats | None = None
    """The most by which each Birnbaum value is wrong, where rare combinations of groups were left out."""
    solution: Solution | None = None
    """The R and Q that go with these values."""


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
        slopes, errors = birnbaum_with_error(
            topology, p, q, budget, progress.part(0, 0.3 if perfect_nodes else 1)
        )
    except (TooLargeError, MemoryError) as error:
        obstacle = str(error) if isinstance(error, TooLargeError) else "the computer ran out of memory"
        raise InputError(f"importance needs the exact solution, and {obstacle}") from None
    links, nodes = topology.link_count, slice(topology.link_count, topology.element_count)
    slopes[nodes][~np.array(topology.fallible)] = np.nan
    solution = solve(topology, p, q, budget, progress.part(0.3, 0.3))
    if not solution.exact and not topology.groups:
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
        if rise > unreliability / 2 or not solution.exact:  # a difference would lose digits, or the bounds
            twin_p, twin_q = p.copy(), q.copy()
            twin_p[best], twin_q[best] = p[best] + q[best] * p[best], q[best] ** 2
            with_twin = solve(topology, twin_p, twin_q, budget, progress.part(0.3, 0.3))

    def result() -> Importance:
        criticality = np.minimum(slopes * q / unreliability, 1.0) if unreliability else slopes * 0.0
        gain = 0.0 if best is None else float(gains[best])
        return Importance(slopes.copy(), criticality, slopes * q, best, gain, with_twin, errors, solution)

    if perfect_nodes and not all(topology.fallible):
        early(result())
        everything = dataclasses.replace(topology, fallible=(True,) * topology.node_count)
        with contextlib.suppress(TooLargeError, MemoryError):
            more, more_errors = birnbaum_with_error(everything, p, q, budget, progress.part(0.3, 1))
            # With groups this pass may be the rougher, so it rates only what the first could not.
            taken = np.isnan(slopes) if topology.groups else np.arange(len(p)) >= links
            slopes[taken] = more[taken]
            if more_errors is not None:
                errors = np.where(taken, more_errors, 0.0 if errors is None else errors)
    return result()

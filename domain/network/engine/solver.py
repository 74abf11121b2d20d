"""The engine's interface: R and Q, and Birnbaum importance, for a topology and its probabilities.

The *plan* of a topology (its reduction, each block's order and, while small, its diagram) holds whatever
the probabilities. The last few plans are kept, so that changing a probability costs one linear pass.
"""

from __future__ import annotations

import dataclasses
import itertools
import operator
import threading
from dataclasses import dataclass, field

import numpy as np

from relibench.domain.network.engine import hypotheses, rounding
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.diagram import BYTES_PER_ROW
from relibench.domain.network.engine.disjoint import certainty, disjoint_bounds
from relibench.domain.network.engine.memory import spare_bytes
from relibench.domain.network.engine.narrowing import Narrowing, is_tight, narrow
from relibench.domain.network.engine.ordering import FULL_SEARCH
from relibench.domain.network.engine.parts import Allowance, Part
from relibench.domain.network.engine.reductions import Reduction, reduce_network
from relibench.domain.network.engine.risks import TiedBlock
from relibench.domain.network.engine.rounding import consistent, in_series, intervals_in_series
from relibench.domain.network.engine.sweep import OUT_OF_MEMORY
from relibench.domain.network.engine.terminals import two_poles
from relibench.domain.network.engine.topology import (
    NEVER,
    Budget,
    Floats,
    Interval,
    Solution,
    TooLargeError,
    Topology,
)
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

IMPORTANCE_PATIENCE = 3
"""How many time limits importance may take: it costs about so many solutions."""
_KEPT_ROWS = 8_000_000
"""Of one plan's diagrams."""
_KEPT_PLANS, _KEPT_BYTES = 64, 200_000_000
_BYTES_PER_ELEMENT = 600
_LEAST_NARROWING = 0.15
"""The share of the time limit that bounds get even if the exact attempt used it all."""


@dataclass(frozen=True, eq=False)
class Plan:
    reduction: Reduction
    parts: tuple[Part, ...]
    """The cheapest first, so that a time limit leaves only the dearest unsolved."""
    latest: dict[bytes, Solution] = field(default_factory=dict)
    """With shared-risk groups: the last sharp solution, by its probabilities. Several pages ask for it."""

    @property
    def rows(self) -> int:
        return sum(part.diagram.rows for part in self.parts if part.diagram is not None)

    def room(self, budget: Budget) -> int:
        """How many more rows of diagrams may be kept."""
        return max(min(_KEPT_ROWS, budget.memory_bytes // (15 * BYTES_PER_ROW)) - self.rows, 0)


_plans: dict[Topology, Plan] = {}
_plans_lock = threading.Lock()


def plan_for(topology: Topology, progress: Progress) -> Plan:
    with _plans_lock:
        plan = _plans.get(topology)
    if plan is None:
        progress.report(message="Reducing and ordering…")
        reduction = reduce_network(topology, progress)
        # The blocks share one allowance for searching, or a chain of wide ones would outlast any time limit.
        edges = sum(len(block.edges) for block in reduction.blocks)
        parts = [Part(block, progress, FULL_SEARCH * len(block.edges) // edges) for block in reduction.blocks]
        plan = Plan(reduction, tuple(sorted(parts, key=lambda part: part.cost)))
    with _plans_lock:
        _plans.pop(topology, None)
        _plans[topology] = plan
        held = 0
        for age, (other, kept) in enumerate(reversed(list(_plans.items()))):
            held += 8 * kept.rows + _BYTES_PER_ELEMENT * other.element_count
            if age >= _KEPT_PLANS or (age > 1 and held > _KEPT_BYTES):
                del _plans[other]
    return plan


def forget_plans() -> None:
    with _plans_lock:
        _plans.clear()


def solve(
    topology: Topology, element_p: Floats, element_q: Floats, budget: Budget, progress: Progress
) -> Solution:
    """R and Q: exact within the budget, and otherwise certified bounds, published as they narrow."""
    if topology.has_sets:
        poles = two_poles(topology)
        return solve(poles.topology, *poles.chances(element_p, element_q), budget, progress)
    if topology.groups:
        return _solve_with_groups(topology, element_p, element_q, budget, progress)
    clock, memory_bytes = Clock(progress), min(budget.memory_bytes, spare_bytes())
    plan = plan_for(topology, progress)
    if not plan.reduction.connected:
        return Solution(Interval.point(NEVER))
    p, q = plan.reduction.variables(element_p, element_q)
    chain = list(plan.reduction.chain)
    solved = list(map(Probability, p[chain].tolist(), q[chain].tolist()))
    progress.report(message="Solving…")
    unsolved, obstacle, roundings = [], "", rounding.PER_VARIABLE * len(p)
    allowed = Allowance(memory_bytes, plan.room(budget), budget.seconds, clock)
    for number, part in enumerate(plan.parts):
        share = progress.part(number / len(plan.parts), (number + 1) / len(plan.parts))
        try:
            solved.append(part.probability(p, q, allowed, share))
        except (TooLargeError, MemoryError) as error:
            unsolved.append(part)
            obstacle = obstacle or _obstacle(error, memory_bytes < budget.memory_bytes)
            # The answer will be bounds, so they get most of the time that is left.
            allowed.deadline = budget.seconds / 3
            continue
        roundings += part.roundings
    if not unsolved:
        return Solution(Interval.point(consistent(in_series(solved))))

    progress.report(0.0, "Too large to solve exactly; narrowing the bounds…")
    if (certain := certainty(topology, element_p, element_q, progress)) is not None:
        return Solution(Interval.point(certain))
    outer = disjoint_bounds(topology, element_p, element_q, progress)
    began, known = clock.seconds, Interval.point(in_series(solved))
    allowed.deadline = deadline = max(budget.seconds, began + _LEAST_NARROWING * budget.seconds)
    blocks = [Narrowing(part, p, q, allowed, progress) for part in unsolved]

    def so_far() -> Solution:
        inner = intervals_in_series([known, *(block.interval for block in blocks)])
        return Solution(rounding.widened(inner, roundings).within(outer), False, obstacle)

    def publish() -> bool:
        progress.publish(solution := so_far())
        progress.report((clock.seconds - began) / max(deadline - began, 1e-9))
        return is_tight(solution.interval)

    if not publish():
        narrow(blocks, deadline, clock, publish)
    exact = [block.exact for block in blocks if block.exact is not None]
    if len(exact) == len(blocks):
        return Solution(Interval.point(consistent(in_series([known.lower, *exact]))))
    return so_far()


def _solve_with_groups(
    topology: Topology, p: Floats, q: Floats, budget: Budget, progress: Progress
) -> Solution:
    clock, plan, count = Clock(progress), plan_for(topology, progress), topology.element_count
    if not plan.reduction.tied:
        return solve(dataclasses.replace(topology, groups=()), p[:count], q[:count], budget, progress)
    if (solution := plan.latest.get(key := p.tobytes() + q.tobytes())) is not None:
        return solution
    progress.report(message="Solving…")
    allowed = Allowance(min(budget.memory_bytes, spare_bytes()), plan.room(budget), budget.seconds, clock)
    try:
        solution = TiedBlock(
            plan.reduction, plan.parts[0], topology.groups, p, q, allowed, progress
        ).solution()
    except (TooLargeError, MemoryError):
        seconds = max(budget.seconds - clock.seconds, _LEAST_NARROWING * budget.seconds)
        plain = _without_groups(topology, budget)[0]
        solution = hypotheses.solve_by_hypotheses(topology, p, q, plain, seconds, progress)
    if is_tight(solution.interval):
        plan.latest.clear()
        plan.latest[key] = solution
    return solution


def _without_groups(topology: Topology, budget: Budget) -> tuple[hypotheses.Solver, hypotheses.Rater]:
    plain, memory_bytes = dataclasses.replace(topology, groups=()), budget.memory_bytes
    return (
        lambda p, q, seconds, progress: solve(plain, p, q, Budget(memory_bytes, seconds), progress),
        lambda p, q, seconds, progress: _birnbaum(
            plain, p, q, Budget(memory_bytes, seconds / IMPORTANCE_PATIENCE), progress
        ),
    )


def _obstacle(error: Exception, short_of_memory: bool) -> str:
    if isinstance(error, MemoryError) or (short_of_memory and str(error) == OUT_OF_MEMORY):
        return "an exact solution needs more memory than the computer has free"
    return str(error)


def birnbaum(
    topology: Topology, element_p: Floats, element_q: Floats, budget: Budget, progress: Progress
) -> Floats:
    """Each element's Birnbaum importance, or `TooLargeError`. Nodes that are not `fallible` get 0.

    With shared-risk groups the values may not be exact: `birnbaum_with_error` says by how much.
    """
    return birnbaum_with_error(topology, element_p, element_q, budget, progress)[0]


def birnbaum_with_error(
    topology: Topology, p: Floats, q: Floats, budget: Budget, progress: Progress
) -> tuple[Floats, Floats | None]:
    """As `birnbaum`, with the most by which each value can be wrong, or None if they are exact."""
    if topology.has_sets:
        poles = two_poles(topology)
        slopes, error = birnbaum_with_error(poles.topology, *poles.chances(p, q), budget, progress)
        return poles.original_values(slopes), None if error is None else poles.original_values(error)
    if not topology.groups:
        return _birnbaum(topology, p, q, budget, progress), None
    clock, plan, count = Clock(progress), plan_for(topology, progress), topology.element_count
    if not plan.reduction.tied:
        slopes = _birnbaum(dataclasses.replace(topology, groups=()), p[:count], q[:count], budget, progress)
        return np.append(slopes, np.zeros(len(topology.groups))), None
    progress.report(message="Rating the elements…")
    allowed = Allowance(min(budget.memory_bytes, spare_bytes()), plan.room(budget), budget.seconds, clock)
    try:
        return TiedBlock(plan.reduction, plan.parts[0], topology.groups, p, q, allowed, progress).slopes()
    except (TooLargeError, MemoryError):
        seconds = IMPORTANCE_PATIENCE * budget.seconds - clock.seconds
    plain = _without_groups(topology, budget)
    return hypotheses.slopes_by_hypotheses(topology, p, q, *plain, seconds, progress), None


def _birnbaum(
    topology: Topology, element_p: Floats, element_q: Floats, budget: Budget, progress: Progress
) -> Floats:
    """A sweep and a backward pass give them all. Afterwards `solve` knows R for the same probabilities."""
    clock, memory_bytes = Clock(progress), min(budget.memory_bytes, spare_bytes())
    plan = plan_for(topology, progress)
    reduction = plan.reduction
    p, q = reduction.variables(element_p, element_q)
    progress.report(message="Rating the elements…")
    allowed = Allowance(memory_bytes, plan.room(budget), IMPORTANCE_PATIENCE * budget.seconds, clock)
    values: list[float] = p[list(reduction.chain)].tolist()
    inner = []
    for number, part in enumerate(plan.parts):
        share = progress.part(number / len(plan.parts), (number + 1) / len(plan.parts))
        value, variables, found = part.slopes(p, q, allowed, share)
        values.append(consistent(value).value)
        inner.append((variables, found))
    # Products of all the other parts, formed without dividing, as a part may be 0.
    before = np.array(list(itertools.accumulate(values, operator.mul, initial=1.0)))
    after = np.array(list(itertools.accumulate(reversed(values), operator.mul, initial=1.0)))[::-1]
    others, slopes = before[:-1] * after[1:], np.zeros(len(p))
    slopes[list(reduction.chain)] = others[: len(reduction.chain)]
    for (variables, found), factor in zip(inner, others[len(reduction.chain) :], strict=True):
        slopes[variables] = found * factor
    listed = slopes.tolist()
    reduction.pull_back(listed, p.tolist(), q.tolist())
    return np.array(listed[: topology.element_count])

"""The engine's interface: R and Q, and Birnbaum importance, for a topology and its probabilities.

The *plan* of a topology (its reduction, each block's order and, while small, its diagram) holds no
probability. The last few plans are kept, so that changing a probability costs one linear pass.
"""

from __future__ import annotations

import contextlib
import itertools
import operator
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from relibench.domain.network.engine.diagram import BYTES_PER_STATE, Diagram
from relibench.domain.network.engine.ordering import order_edges
from relibench.domain.network.engine.packing import disjoint_bounds
from relibench.domain.network.engine.reductions import Reduction, reduce_network
from relibench.domain.network.engine.schedule import Schedule, schedule_sweep
from relibench.domain.network.engine.sweep import Sweep, is_compiled
from relibench.domain.network.engine.topology import (
    NEVER,
    UNKNOWN,
    Budget,
    Floats,
    Interval,
    Solution,
    TooLargeError,
    Topology,
)
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

EXACT_PATIENCE = 4
"""How many time limits a sweep may take that is on course for the exact answer."""
_KEPT_PLANS = 4
_KEPT_STATES = 8_000_000
_FIRST_STATES = 64
_ROUNDING = 1e-11
"""Bounds are widened by this share, which is far above the rounding error of their sums."""


@dataclass(frozen=True, eq=False)
class Plan:
    reduction: Reduction
    schedules: tuple[Schedule, ...]
    diagrams: dict[int, Diagram] = field(default_factory=dict)

    def room(self, budget: Budget) -> int:
        """How many more states of diagrams may be kept."""
        kept = sum(diagram.states for diagram in list(self.diagrams.values()))
        return min(_KEPT_STATES, budget.memory_bytes // (16 * BYTES_PER_STATE)) - kept


_plans: dict[Topology, Plan] = {}
_plans_lock = threading.Lock()


def plan_for(topology: Topology, progress: Progress) -> Plan:
    with _plans_lock:
        plan = _plans.pop(topology, None)
    if plan is None:
        progress.report(message="Reducing and ordering…")
        reduction = reduce_network(topology, progress)
        schedules = tuple(schedule_sweep(block, order_edges(block, progress)) for block in reduction.blocks)
        plan = Plan(reduction, schedules)
    with _plans_lock:
        _plans[topology] = plan
        while len(_plans) > _KEPT_PLANS:
            del _plans[next(iter(_plans))]
    return plan


def forget_plans() -> None:
    with _plans_lock:
        _plans.clear()


def solve(
    topology: Topology, element_p: Floats, element_q: Floats, budget: Budget, progress: Progress
) -> Solution:
    """R and Q: exact within the budget, and otherwise certified bounds, published as they narrow."""
    began = time.monotonic()
    plan = plan_for(topology, progress)
    if not plan.reduction.connected:
        return Solution(Interval.point(NEVER))
    p, q = plan.reduction.variables(element_p, element_q)
    solved = [Probability(p[variable], q[variable]) for variable in plan.reduction.chain]
    began += _compile(plan, p, q, progress)
    progress.report(message="Solving…")
    unsolved, obstacle, room = [], "", plan.room(budget)
    for number, schedule in enumerate(plan.schedules):
        if number in plan.diagrams:
            solved.append(plan.diagrams[number].probability(p, q, progress))
            continue
        part = progress.part(number / len(plan.schedules), (number + 1) / len(plan.schedules))
        try:
            deadline = began + EXACT_PATIENCE * budget.seconds
            value, diagram = Sweep(schedule, p, q, budget.memory_bytes).exactly(deadline, room, part)
        except (TooLargeError, MemoryError) as error:
            unsolved.append(schedule)
            obstacle = str(error) if isinstance(error, TooLargeError) else "the computer ran out of memory"
            continue
        solved.append(value)
        if diagram is not None:
            plan.diagrams[number] = diagram
            room -= diagram.states
    if not unsolved:
        return Solution(Interval.point(_in_series(solved)))
    progress.report(0.0, "Too large to solve exactly; narrowing the bounds…")
    deadline = max(began + budget.seconds, time.monotonic() + budget.seconds / 4)
    outer = disjoint_bounds(topology, element_p, element_q, progress)
    return _narrow(
        _in_series(solved), unsolved, p, q, Solution(outer, False, obstacle), budget, deadline, progress
    )


def _compile(plan: Plan, p: list[float], q: list[float], progress: Progress) -> float:
    """Have the kernels ready, so that compiling counts against no time limit. Gives the seconds taken."""
    began = time.monotonic()
    if plan.schedules and not plan.diagrams:
        if not is_compiled():
            progress.report(message="Compiling…")
        with contextlib.suppress(TooLargeError):
            Sweep(plan.schedules[0], p, q, 0).warm_up()
    return time.monotonic() - began


def _narrow(
    known: Probability,
    schedules: list[Schedule],
    p: list[float],
    q: list[float],
    best: Solution,
    budget: Budget,
    deadline: float,
    progress: Progress,
) -> Solution:
    """Sweep again and again with more states, for as long as the next pass fits the time and memory."""
    started, kept = time.monotonic(), _FIRST_STATES
    interval = best.interval
    parts = [UNKNOWN] * len(schedules)
    while True:
        progress.publish(Solution(_widened(interval), False, best.obstacle))
        began, most = time.monotonic(), 0
        for number, schedule in enumerate(schedules):
            with contextlib.suppress(TooLargeError, MemoryError):
                sweep = Sweep(schedule, p, q, budget.memory_bytes)
                parts[number] = parts[number].within(sweep.roughly(kept, deadline, progress))
                most = max(most, sweep.most_states // 2)
        lower = _in_series([known, *(part.lower for part in parts)])
        upper = _in_series([known, *(part.upper for part in parts)])
        if lower == upper and all(part.lower == part.upper for part in parts):
            # Only impossible states were dropped, as when many links are certain to work or fail.
            return Solution(Interval.point(lower))
        interval = interval.within(Interval(lower, upper))
        now = time.monotonic()
        progress.report((now - started) / (deadline - started))
        affordable = 0.7 * (deadline - now) / max(now - began, 1e-3)
        tight = interval.width <= _ROUNDING * min(interval.lower.value, interval.upper.complement)
        if tight or kept >= most or affordable < 1.3:
            return Solution(_widened(interval), False, best.obstacle)
        kept = int(kept * (affordable if affordable < 10 else 4))


def _widened(interval: Interval) -> Interval:
    less, more = 1 - _ROUNDING, 1 + _ROUNDING
    lower, upper = interval.lower, interval.upper
    return Interval(
        Probability(lower.value * less, min(lower.complement * more, 1.0)),
        Probability(min(upper.value * more, 1.0), upper.complement * less),
    )


def _in_series(parts: Iterable[Probability]) -> Probability:
    up, down = 1.0, 0.0
    for part in parts:
        down += up * part.complement
        up *= part.value
    return Probability(up, min(down, 1.0))


def birnbaum(
    topology: Topology, element_p: Floats, element_q: Floats, budget: Budget, progress: Progress
) -> Floats:
    """Each element's Birnbaum importance, or `TooLargeError`. Nodes that are not `fallible` get 0.

    One recorded sweep and one backward pass give them all, at 16 bytes a state.
    """
    plan = plan_for(topology, progress)
    reduction = plan.reduction
    p, q = reduction.variables(element_p, element_q)
    _compile(plan, p, q, progress)
    progress.report(message="Rating the elements…")
    deadline = time.monotonic() + EXACT_PATIENCE * budget.seconds
    values = [p[variable] for variable in reduction.chain]
    room = plan.room(budget)
    inner = [{variable: 1.0} for variable in reduction.chain]
    for number, schedule in enumerate(plan.schedules):
        diagram = plan.diagrams.get(number)
        if diagram is None:
            sweep = Sweep(schedule, p, q, budget.memory_bytes // 4)
            diagram = sweep.record(deadline, 3 * budget.memory_bytes // (4 * BYTES_PER_STATE), progress)
            if diagram.states <= room:
                plan.diagrams[number] = diagram
                room -= diagram.states
        value, found = diagram.slopes(p, q, progress)
        values.append(value)
        inner.append(found)
    # Products of all the other parts, formed without dividing, as a part may be 0.
    before = list(itertools.accumulate(values, operator.mul, initial=1.0))
    after = list(itertools.accumulate(reversed(values), operator.mul, initial=1.0))[::-1]
    slopes = [0.0] * len(p)
    for number, found in enumerate(inner):
        for variable, slope in found.items():
            slopes[variable] = slope * before[number] * after[number + 1]
    reduction.pull_back(slopes, p, q)
    return np.array(slopes[: topology.element_count])

import dataclasses
import math
import random

import numpy as np
import pytest

from relibench.domain.errors import Cancelled
from relibench.domain.network import generators
from relibench.domain.network.engine import partitions, solver
from relibench.domain.network.engine.packing import disjoint_bounds
from relibench.domain.network.engine.sweep import Sweep
from relibench.domain.network.engine.topology import Budget
from relibench.domain.network.model import Rating
from relibench.domain.network.problem import Problem
from relibench.domain.progress import Progress
from tests.domain.network.oracle import Enumeration, double_bridge, ladder_unreliability, random_network

GRID_7 = 0.975659121023297


def solved(network, progress=None):
    problem = Problem.of(network)
    return solver.solve(problem.topology, problem.p, problem.q, problem.budget, progress or Progress())


def close(value, digits=12):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def test_the_double_bridge():
    assert solved(double_bridge()).reliability == 0.328125
    assert solved(double_bridge(0.9)).reliability == close(0.96697476)
    assert solved(double_bridge(0.9, default_node=Rating(value=0.95))).reliability == close(0.927152347862)
    network = double_bridge(0.9)
    one_way = network.replace(links=tuple(link.replace(one_way=True) for link in network.links))
    assert solved(one_way).reliability == close(0.94617639)
    limited = [solved(double_bridge(transit_limit=limit)).reliability for limit in range(6)]
    assert limited == [0, 0, 0.234375, 0.3203125, 0.328125, 0.328125]


def test_exact_equals_brute_force_and_so_does_a_kept_plan():
    for seed in range(400):
        problem = Problem.of(random_network(seed))
        truth = Enumeration(problem)
        for _ in range(2):
            solution = solver.solve(problem.topology, problem.p, problem.q, Budget(), Progress())
            assert solution.exact
            assert solution.reliability == close(truth.reliability), seed
            assert solution.unreliability == close(truth.unreliability), seed
        outer = disjoint_bounds(problem.topology, problem.p, problem.q, Progress())
        assert outer.lower.value - 1e-14 <= truth.reliability <= outer.upper.value + 1e-14, seed
        assert outer.upper.complement - 1e-14 <= truth.unreliability <= outer.lower.complement + 1e-14, seed


def test_the_two_kinds_of_state_agree_where_brute_force_cannot_go():
    # Two opposite one-way links with the same p join the poles as often as one two-way link.
    network = generators.grid(5, 5).replace(default_node=Rating(value=0.97))
    both_ways = tuple(
        link.replace(name=f"{link.name}{a}", source=a, target=b, one_way=True)
        for link in network.links
        for a, b in ((link.source, link.target), (link.target, link.source))
    )
    assert solved(network.replace(links=both_ways)).reliability == close(solved(network).reliability)
    shortest_only = network.replace(links=tuple(link.replace(one_way=True) for link in network.links))
    assert solved(network.replace(transit_limit=7)).reliability == close(solved(shortest_only).reliability)


def test_a_transit_limit_with_more_slack_than_a_byte_holds():
    bridge = double_bridge(0.999)
    ring = generators.ring(600).replace(target="2")
    detour = [link for link in ring.links if link.name != "L1"]
    names = {"1": "s", "6": "2"}
    links = [
        link.replace(
            source=names.get(link.source, f"b{link.source}"), target=names.get(link.target, f"b{link.target}")
        )
        for link in bridge.links
    ]
    links = [link.replace(source="1") if link.source == "s" else link for link in links]
    nodes = [*ring.nodes, *(node.replace(id=f"b{node.id}") for node in bridge.nodes[1:5])]
    network = ring.replace(nodes=tuple(nodes), links=(*detour, *links), default_link=bridge.default_link)
    alone = solved(bridge).unreliability
    assert solved(network.replace(transit_limit=597)).unreliability == close(alone)
    assert solved(network.replace(transit_limit=598)).unreliability == close(alone * (1 - 0.999**599), 10)


def test_q_keeps_its_digits():
    rare = Rating(kind="q", value=1e-9)
    assert solved(generators.grid(4, 4).replace(default_link=rare)).unreliability == close(2.000000004e-18, 9)
    assert solved(generators.ring(6).replace(default_link=rare)).unreliability == close(9e-18 * (1 - 2e-9))
    typed = Rating.parse("p", "0.99999999999999999999")
    assert solved(generators.ladder(40).replace(default_link=typed)).unreliability == close(
        ladder_unreliability(40, 1e-20)
    )


def test_a_long_ladder():
    network = generators.ladder(300).replace(default_link=Rating(kind="q", value=0.03125))
    assert solved(network).unreliability == close(ladder_unreliability(300, 0.03125))


def test_the_order_of_the_input_does_not_matter():
    network = generators.grid(7, 7)
    links, nodes = list(network.links), list(network.nodes)
    random.Random(1).shuffle(links)
    random.Random(2).shuffle(nodes)
    shuffled = network.replace(links=tuple(links), nodes=tuple(nodes))
    assert solved(shuffled).reliability == close(GRID_7)
    assert solver.plan_for(Problem.of(shuffled).topology, Progress()).schedules[0].slots <= 8


@pytest.mark.parametrize("slots", [13, 14, 29, 30, 70])
def test_states_of_several_words(slots):
    problem = Problem.of(generators.grid(7, 7))
    plan = solver.plan_for(problem.topology, Progress())
    schedule = plan.schedules[0]
    spread = {slot: slot * (slots - 1) // (schedule.slots - 1) for slot in range(schedule.slots)} | {
        -1: -1,
        -2: -2,
    }
    steps = tuple(step._replace(tail=spread[step.tail], head=spread[step.head]) for step in schedule.steps)
    wide = dataclasses.replace(schedule, steps=steps, slots=slots)
    sweep = Sweep(wide, *plan.reduction.variables(problem.p, problem.q), 10**8)
    assert sweep.exactly(math.inf, 0, Progress())[0].value == close(GRID_7)


def test_dropping_states_leaves_true_bounds():
    for seed in range(150):
        problem = Problem.of(random_network(seed))
        plan = solver.plan_for(problem.topology, Progress())
        p, q = plan.reduction.variables(problem.p, problem.q)
        for schedule in plan.reduction.blocks and plan.schedules:
            exact = Sweep(schedule, p, q, 10**6).exactly(math.inf, 0, Progress())[0]
            rough = Sweep(schedule, p, q, 10**6).roughly(3, math.inf, Progress())
            assert rough.lower.value - 1e-14 <= exact.value <= rough.upper.value + 1e-14
            assert rough.upper.complement - 1e-14 <= exact.complement <= rough.lower.complement + 1e-14


def test_past_the_memory_budget_the_answer_is_bounded():
    progress = Progress()
    solution = solved(generators.grid(10, 10).replace(memory_mb=1), progress)
    low, high = solution.unreliability_interval
    assert not solution.exact
    assert "memory" in solution.obstacle
    assert low <= 0.0243383768584421 <= high < 1.01 * low
    assert not progress.state.partial.exact


def test_past_the_frontier_width_the_answer_is_bounded(monkeypatch):
    monkeypatch.setattr(partitions, "MOST_SLOTS", 4)
    solver.forget_plans()
    solution = solved(generators.grid(7, 7))
    assert not solution.exact
    assert "frontier" in solution.obstacle
    assert 0.4 < solution.interval.lower.value < GRID_7 < solution.interval.upper.value < 0.99


def test_past_the_time_limit_the_answer_is_bounded():
    solver.forget_plans()
    solution = solved(generators.grid(7, 7).replace(time_limit_s=1e-9))
    assert not solution.exact
    assert solution.interval.lower.value < GRID_7 < solution.interval.upper.value


def test_cancel():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        solved(generators.grid(6, 7), progress)


def test_birnbaum_equals_brute_force():
    for seed in range(60):
        problem = Problem.of(random_network(seed))
        slopes = solver.birnbaum(problem.topology, problem.p, problem.q, Budget(), Progress())
        for element in Enumeration(problem).elements:
            sure = np.arange(len(problem.p)) == element
            up = dataclasses.replace(problem, p=np.where(sure, 1, problem.p), q=np.where(sure, 0, problem.q))
            expected = Enumeration(up).reliability - Enumeration(up, [element]).reliability
            assert slopes[element] == pytest.approx(expected, abs=1e-14), (seed, element)

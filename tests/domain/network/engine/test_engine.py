"""Exact values and importance, against brute force and closed forms."""

import dataclasses
import functools
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from relibench.domain.network import generators
from relibench.domain.network.engine import diagram, parts, solver
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.dense import Dense
from relibench.domain.network.engine.sweep import Sweep, encode
from relibench.domain.network.engine.topology import Budget, TooLargeError
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Rating
from relibench.domain.progress import Progress
from tests.domain.network.engine.test_engine_cases import meshed, rated, truth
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
    for seed in range(300):
        problem = Problem.of(random_network(seed))
        expected = Enumeration(problem)
        for _ in range(2):
            solution = solver.solve(problem.topology, problem.p, problem.q, Budget(), Progress())
            assert solution.exact
            assert solution.reliability == close(expected.reliability), seed
            assert solution.unreliability == close(expected.unreliability), seed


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
    assert solver.plan_for(Problem.of(shuffled).topology, Progress()).parts[0].schedule.slots == 7


@pytest.mark.parametrize("slots", [13, 14, 15, 29, 30, 31, 70])
@pytest.mark.parametrize("nodes", [None, Rating(value=0.9)])
def test_states_of_several_words(slots, nodes):
    problem = Problem.of(generators.grid(6, 6).replace(default_node=nodes))
    plan = solver.plan_for(problem.topology, Progress())
    part, (p, q) = plan.parts[0], plan.reduction.variables(problem.p, problem.q)
    schedule = part.schedule
    spread = {slot: slot * (slots - 1) // (schedule.slots - 1) for slot in range(schedule.slots)}
    spread |= {-1: -1, -2: -2}
    steps = tuple(step._replace(tail=spread[step.tail], head=spread[step.head]) for step in schedule.steps)
    wide = encode(dataclasses.replace(schedule, steps=steps, slots=slots), Clock(Progress()))
    sweep = Sweep(wide, p[schedule.variables], q[schedule.variables], 10**8, Clock(Progress()))
    narrow = part.sweep(p, q, 10**8, Clock(Progress()))
    assert sweep.roughly(10**6) == narrow.roughly(10**6)
    assert sweep.visited == narrow.visited, "the labels are no longer canonical"


@pytest.fixture(params=["diagram", "checkpoints", "dense"])
def method(request, monkeypatch):
    """Sends even the smallest blocks down each of the exact methods."""
    solver.forget_plans()
    if request.param == "checkpoints":
        monkeypatch.setattr(solver, "_KEPT_ROWS", 0)
        monkeypatch.setattr(diagram, "SEGMENT_ROWS", 1)
        monkeypatch.setattr("relibench.domain.network.engine.sweep._BATCH_WORDS", 1)
        monkeypatch.setattr("relibench.domain.network.engine.sweep._FOREIGN_BATCH_WORDS", 1)
    if request.param == "dense":
        monkeypatch.setattr(parts, "FEWEST_DENSE_NODES", 1)
        monkeypatch.setattr(parts.Part, "cost", math.inf)
    yield request.param
    solver.forget_plans()


def test_every_method_equals_brute_force_to_the_last_digits(method):
    smallest = 1.0
    for seed in range(120):
        problem = meshed(seed)
        topology, p, q = problem.topology, problem.p, problem.q
        solution = solver.solve(topology, p, q, Budget(), Progress())
        reliability, unreliability, slopes = truth(seed)
        assert solution.exact
        assert solution.reliability == close(reliability, 14), seed
        assert solution.unreliability == close(unreliability, 14), seed
        found = solver.birnbaum(topology, p, q, Budget(), Progress())
        for element, slope in slopes.items():
            # What the element's being up or down weighs in R or Q bounds what rounding can do to it.
            error = 1e-14 * min(reliability, unreliability) / max(min(p[element], q[element]), 1e-30)
            assert found[element] == pytest.approx(slope, rel=1e-12, abs=min(error, 1e-14)), (seed, element)
        assert solver.solve(topology, p, q, Budget(), Progress()) == solution
        smallest = min(smallest, unreliability or 1.0)
    assert smallest < 1e-18


def test_a_kept_plan_gives_the_same_bits_as_a_fresh_one():
    network = generators.grid(7, 7).replace(default_node=Rating(value=0.97))
    solver.forget_plans()
    fresh = solved(network)
    solver.forget_plans()
    solved(network.replace(default_link=Rating(value=0.0)))
    assert solver.plan_for(Problem.of(network).topology, Progress()).rows
    assert solved(network) == fresh


def test_importance_in_little_memory():
    problem = Problem.of(generators.grid(9, 9))
    whole = solver.birnbaum(problem.topology, problem.p, problem.q, Budget(), Progress())
    solver.forget_plans()
    pieced = solver.birnbaum(problem.topology, problem.p, problem.q, Budget(8_000_000), Progress())
    assert not solver.plan_for(problem.topology, Progress()).rows
    assert np.array_equal(pieced, whole)
    with pytest.raises(TooLargeError, match="memory"):
        solver.birnbaum(problem.topology, problem.p, problem.q, Budget(100_000), Progress())


@functools.cache
def all_joined(nodes, q):
    """The chance that a complete network is in one piece, by Gilbert's recurrence."""
    return 1 - sum(
        math.comb(nodes - 1, size - 1) * all_joined(size, q) * q ** (size * (nodes - size))
        for size in range(1, nodes)
    )


@pytest.mark.parametrize(("nodes", "q"), [(12, 0.125), (12, 2.0**-6), (14, 0.875)])
def test_complete_networks(nodes, q):
    exact = Fraction(q)
    cut_off = sum(
        math.comb(nodes - 2, size - 1) * all_joined(size, exact) * exact ** (size * (nodes - size))
        for size in range(1, nodes)
    )
    solution = solved(generators.complete(nodes).replace(default_link=Rating(kind="q", value=q)))
    assert solution.exact
    assert solution.unreliability == close(float(cut_off), 14)
    assert solution.reliability == close(float(1 - cut_off), 14)


def test_the_dense_method_agrees_with_the_sweep_where_brute_force_cannot_go():
    for seed in range(8):
        chance = random.Random(seed)
        pairs = chance.sample(list(itertools.combinations(range(10), 2)), 26 if seed % 2 else 38)
        problem = rated(chance, 10, pairs, one_way=0.5 * (seed % 2), failing=0.4)
        plan = solver.plan_for(problem.topology, Progress())
        part, (p, q) = plan.parts[-1], plan.reduction.variables(problem.p, problem.q)
        dense, clock = Dense(part.block), Clock(Progress())
        value, slopes = dense.solve(p[dense.variables], q[dense.variables], clock, bool, slopes=True)
        swept, expected = diagram.checkpointed_slopes(
            part.sweep(p, q, 10**8, clock), 10**9, bool, clock, bool
        )
        assert (value.value, value.complement) == close((swept.value, swept.complement))
        assert slopes[np.argsort(dense.variables)] == pytest.approx(
            expected[np.argsort(part.schedule.variables)], rel=1e-9, abs=1e-15
        )

import math
import random

import numpy as np
import pytest

from relibench.domain.errors import InputError
from relibench.domain.network import generators
from relibench.domain.network.methods.bounds import (
    Conditioner,
    classic_bounds,
    conditioned_sets,
    minimal_sets,
)
from relibench.domain.network.methods.cuts import single_points_of_failure
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Rating
from relibench.domain.progress import Progress
from tests.domain.network.oracle import Enumeration, double_bridge, random_network


def prepared(network, most=2000):
    problem = Problem.of(network)
    sets = minimal_sets(problem, most, Progress())
    return problem, sets, Conditioner(problem, sets, Progress())


def test_the_double_bridge_lists_and_classic_bounds():
    problem, sets, _ = prepared(double_bridge())

    def named(found):
        return [{int(problem.name(element)) for element in elements} for elements in found.sets]

    assert named(sets.paths)[:2] == [{7, 10, 13}, {8, 11, 14}]
    assert named(sets.cuts)[:4] == [{7, 8}, {10, 11}, {13, 14}, {7, 9, 11}]
    assert (len(sets.paths.sets), len(sets.cuts.sets), sets.complete) == (8, 9, True)
    assert problem.listing(sets.paths.bridging) == "9, 12"
    classic = classic_bounds(problem, sets, Progress())
    assert (classic.upper.value, classic.lower.value) == pytest.approx((0.444959540, 0.217349455), abs=1e-9)
    assert classic.crossing == 5
    assert (classic.path_products[4], classic.cut_products[4]) == pytest.approx(
        (0.369144, 0.322998), abs=1e-6
    )


def test_the_double_bridge_table():
    _, _, conditioner = prepared(double_bridge())
    bounds = conditioner.bounds(conditioner.default_pivots(), Progress())
    assert [bounds.hypothesis(step)[1] for step in range(4)] == [[], [5], [2], [2, 5]]
    assert (bounds.path_counts.tolist(), bounds.cut_counts.tolist()) == ([8, 4, 4, 2], [3, 5, 5, 9])
    assert bounds.cut_off_mass == pytest.approx(
        [0.085902229, 0.146545410, 0.146545410, 0.191406250], abs=1e-9
    )
    assert bounds.connected_mass == pytest.approx(
        [0.105468750, 0.059326172, 0.059326172, 0.018771172], abs=1e-9
    )
    assert bounds.upper == pytest.approx([0.914097771, 0.767552361, 0.621006951, 0.429600701], abs=1e-9)
    assert bounds.lower == pytest.approx([0.105468750, 0.164794922, 0.224121094, 0.242892265], abs=1e-9)


def test_lists_equal_brute_force():
    for seed in range(250):
        problem, sets, _ = prepared(random_network(seed))
        truth = Enumeration(problem)
        assert sets.complete
        for found, expected in ((sets.paths, truth.paths()), (sets.cuts, truth.cuts())):
            assert len(found.sets) == len(expected), seed
            assert set(map(frozenset, found.sets)) == expected, seed
        vital = single_points_of_failure(problem.topology, Progress())
        assert {frozenset([e]) for e in vital if e in truth.elements} == {
            c for c in truth.cuts() if len(c) == 1
        }
        assert not any(Enumeration(problem, [element]).joined.any() for element in vital)


def test_a_capped_list_holds_the_shortest_and_says_so():
    for seed in range(80):
        problem, full, _ = prepared(random_network(seed))
        few = minimal_sets(problem, 4, Progress())
        assert [len(cut) for cut in few.cuts.sets] == [len(cut) for cut in full.cuts.sets[:4]]
        hops = [[sum(map(problem.is_link, path)) for path in each.paths.sets[:4]] for each in (few, full)]
        assert hops[0] == hops[1]
        for short, whole in ((few.paths, full.paths), (few.cuts, full.cuts)):
            assert short.complete == (len(whole.sets) <= 4) != short.capped


def test_known_counts():
    _, sets, _ = prepared(generators.grid(4, 4))
    assert (len(sets.paths.sets), len(sets.cuts.sets), len(sets.paths.bridging)) == (184, 348, 12)
    _, sets, _ = prepared(generators.complete(8))
    assert (len(sets.paths.sets), len(sets.cuts.sets)) == (1957, 64)


@pytest.mark.parametrize("most", [2000, 7, 2])
def test_every_step_brackets_the_truth_and_the_steps_are_monotone(most):
    for seed in range(150):
        problem, sets, conditioner = prepared(random_network(seed), most)
        truth = Enumeration(problem)
        classic = classic_bounds(problem, sets, Progress())
        assert (classic.upper is not None, classic.lower is not None) == (
            sets.paths.complete,
            sets.cuts.complete,
        )
        some = random.Random(seed).sample(truth.elements, min(4, len(truth.elements)))
        for pivots in (conditioner.default_pivots(), some):
            bounds = conditioner.bounds(pivots, Progress())
            for low, value, high in (
                (bounds.lower, truth.reliability, bounds.upper),
                (bounds.q_lower, truth.unreliability, bounds.q_upper),
            ):
                assert (low <= value * (1 + 1e-12)).all(), seed
                assert (high >= value * (1 - 1e-12)).all(), seed
                assert (np.diff(low) >= 0).all()
                assert (np.diff(high) <= 0).all()
                assert (low <= high).all()
            assert bounds.lower + bounds.q_upper == pytest.approx(1)
            assert (np.diff(bounds.probability) <= 1e-10).all()
            if sets.complete:
                assert bounds.lower[-1] >= classic.lower.value - 1e-14
                assert bounds.upper[-1] <= classic.upper.value + 1e-14


def test_the_products_follow_the_method_as_written():
    for seed in range(40):
        problem, sets, conditioner = prepared(random_network(seed))
        elements = Enumeration(problem).elements
        bounds = conditioner.bounds(random.Random(seed).sample(elements, 3), Progress())
        for step in range(8):
            up, down = map(set, bounds.hypothesis(step))
            left = conditioned_sets(sets, up, down)
            for found, listed, whole, broken, chance, mass in (
                (left[0], sets.paths.sets, up, down, problem.p, bounds.cut_off_mass),
                (left[1], sets.cuts.sets, down, up, problem.q, bounds.connected_mass),
            ):
                struck = {frozenset(each) - whole for each in listed if not broken & set(each)}
                minimal = {each for each in struck if not any(other < each for other in struck)}
                assert sorted(map(sorted, found)) == sorted(map(sorted, minimal))
                product = math.prod(1 - math.prod(chance[e] for e in each) for each in minimal)
                assert mass[step] == pytest.approx(bounds.probability[step] * product, abs=1e-14)
            assert (bounds.path_counts[step], bounds.cut_counts[step]) == tuple(map(len, left))


def test_all_links_as_pivots_are_exact():
    _, _, conditioner = prepared(double_bridge(0.9))
    final = conditioner.bounds(range(8), Progress()).final
    assert (final.lower.value, final.upper.value) == pytest.approx((0.96697476, 0.96697476), abs=1e-14)


def test_bounds_of_q_keep_their_digits():
    problem, sets, conditioner = prepared(
        generators.grid(4, 4).replace(default_link=Rating(kind="q", value=1e-9))
    )
    assert classic_bounds(problem, sets, Progress()).lower.complement == pytest.approx(
        2.000000004e-18, rel=1e-8, abs=0
    )
    final = conditioner.bounds(conditioner.default_pivots(), Progress()).final
    assert final.lower.complement == pytest.approx(2.000000004e-18, rel=1e-8, abs=0)


def test_tightening_takes_the_best_pivot_first_and_stops_at_the_tolerance():
    _, _, conditioner = prepared(double_bridge())

    def width(pivots):
        return conditioner.bounds(pivots, Progress()).final.width

    pivots = conditioner.tighten((), 0.01, Progress())
    assert width(pivots) <= 0.01 < width(pivots[:-1])
    assert width(pivots[:1]) == min(width([link]) for link in range(8))
    assert width(conditioner.tighten((2, 5), 0, Progress())) < 1e-15


def test_too_many_pivots_are_refused():
    _, _, conditioner = prepared(generators.grid(4, 4))
    with pytest.raises(InputError, match="limit is 16"):
        conditioner.bounds(range(17), Progress())

"""Small networks that no reduction solves, and their answers by enumeration."""

import functools
import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relibench.domain.network.engine.reductions import reduce_network
from relibench.domain.network.engine.topology import Topology
from relibench.domain.progress import Progress
from tests.domain.network.oracle import Enumeration


class Case(NamedTuple):
    topology: Topology
    p: np.ndarray
    q: np.ndarray


def rated(chance, nodes, pairs, *, one_way=0.0, failing=0.0, most_hops=None, mood="even"):
    """Each p and q add up to exactly 1, but for the rounding of the larger."""
    pairs = [pair if chance.random() < 0.7 else pair[::-1] for pair in pairs]
    fallible = tuple(0 < node < nodes - 1 and chance.random() < failing for node in range(nodes))
    directions = tuple(chance.random() < one_way for _ in pairs)
    topology = Topology(*zip(*pairs, strict=True), directions, fallible, 0, nodes - 1, most_hops)
    small = np.array([chance.random() for _ in range(topology.element_count)])
    if mood == "certain":
        small = np.where(small < 0.2, 0.0, np.where(small > 0.9, 1.0, small))
    small *= 1e-9 if mood in ("safe", "hopeless") else 1.0
    p, q = (small, 1 - small) if mood == "hopeless" else (1 - small, small)
    perfect = ~np.array([True] * len(pairs) + list(fallible))
    p[perfect], q[perfect] = 1.0, 0.0
    return Case(topology, p, q)


@functools.cache
def meshed(seed):
    chance = random.Random(seed)
    while True:
        nodes = chance.randint(5, 8)
        pairs = chance.sample(list(itertools.combinations(range(nodes), 2)), min(nodes + 4, 11))
        case = rated(
            chance,
            nodes,
            [*pairs, chance.choice(pairs)],
            one_way=(0.0, 0.0, 0.4)[seed % 3],
            failing=(0.0, 0.4)[seed % 2],
            most_hops=chance.randint(3, 4) if seed % 7 == 0 else None,
            mood=("even", "safe", "certain", "safe", "hopeless")[seed % 5],
        )
        if sum(case.topology.fallible) <= 2 and reduce_network(case.topology, Progress()).blocks:
            return case


@functools.cache
def truth(seed):
    """R, Q and each element's Birnbaum importance, from sums with no subtraction."""
    case = meshed(seed)
    states = Enumeration(case)
    numbers, slopes = np.arange(len(states.joined)), {}
    for bit, element in enumerate(states.elements):
        critical = numbers[states.joined & ~states.joined[numbers & ~(1 << bit)]]
        mass = np.ones(len(critical))
        for other, place in zip(states.elements, itertools.count()):
            if other != element:
                mass *= np.where(critical >> place & 1, case.p[other], case.q[other])
        slopes[element] = math.fsum(mass.tolist())
    return float(states.reliability), float(states.unreliability), slopes


@functools.cache
def exact_unreliability(seed):
    """With no rounding at all. The smaller of each p and q is taken as given."""
    case = meshed(seed)
    states = Enumeration(case)
    values, scale = np.where(states.joined, 0, 1).astype(object), 1
    for element in states.elements:
        p, q = case.p[element], case.q[element]
        down, whole = (Fraction(q) if q < p else 1 - Fraction(p)).as_integer_ratio()
        values, scale = values[::2] * down + values[1::2] * (whole - down), scale * whole
    return Fraction(values[0], scale)


def test_the_two_enumerations_agree():
    for seed in range(10):
        assert math.isclose(exact_unreliability(seed), truth(seed)[1], rel_tol=1e-14)

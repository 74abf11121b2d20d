import random

import pytest

from relibench.domain.network import Rating, generators, solve
from relibench.domain.network.engine.solver import forget_plans
from relibench.domain.network.methods.outages import outages
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import RiskGroup
from relibench.domain.progress import Progress


def outages_within(memory_mb):
    chance, grid, names = random.Random(1), generators.grid(5, 5), [str(number) for number in range(14)]
    network = grid.replace(
        default_link=Rating(kind="mtbf", value=20_000, mttr_h=10),
        groups=[RiskGroup(name=name, rating=Rating(kind="mtbf", value=1e5, mttr_h=10)) for name in names],
        links=[link.replace(groups=[n for n in names if chance.random() < 0.15]) for link in grid.links],
        memory_mb=memory_mb,
    )
    forget_plans()
    return outages(Problem.of(network), solve(network), Progress())


@pytest.mark.parametrize("memory_mb", [1, 2])
def test_with_too_little_memory_the_range_of_outages_holds_the_exact_number(memory_mb):
    exact, bounded = outages_within(2000), outages_within(memory_mb)
    assert (exact.exact, bounded.exact) == (True, False)
    assert bounded.per_year[0] < exact.per_year[0] < bounded.per_year[1]

"""CPU seconds for germany50 with 40 overlapping shared-risk groups, which are made up.

Each group is grown from a random link by adding neighbouring ones. Run with
``python -m tests.benchmarks.network_plant``.
"""

import random
import time
from pathlib import Path

from relibench.domain.network import Rating, read_network, reports, solve
from relibench.domain.network.engine.solver import forget_plans
from relibench.domain.network.methods.importance import importance
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import RiskGroup
from relibench.domain.progress import Progress

GERMANY = Path(__file__).resolve().parents[3] / "shared" / "data" / "networks" / "germany50.txt"


def with_groups(network, rating, size, count=40):
    chance, held = random.Random(1), {link.name: [] for link in network.links}
    for number in range(count):
        members = [chance.choice(network.links)]
        while len(members) < size:
            ends = {end for link in members for end in (link.source, link.target)}
            near = [
                link for link in network.links if link not in members and ends & {link.source, link.target}
            ]
            members.append(chance.choice(near))
        for link in members:
            held[link.name].append(f"duct {number}")
    return network.replace(
        links=tuple(link.replace(groups=held[link.name]) for link in network.links),
        groups=tuple(RiskGroup(name=f"duct {number}", rating=rating) for number in range(count)),
    )


def timed(work, *arguments, **more):
    forget_plans()
    began = time.process_time()
    return work(*arguments, **more), time.process_time() - began


def main(path=GERMANY):
    bare = read_network(path, default_link=Rating(kind="q", value=5e-4))
    bare = bare.replace(source="Flensburg", target="Konstanz")
    warm = with_groups(bare, Rating(kind="q", value=1e-4), 2, 2)
    importance(Problem.of(warm), Progress(), perfect_nodes=False)  # loads the kernels
    for size, link_q, group_q in ((3, 5e-4, 1e-4), (5, 5e-4, 1e-4), (5, 0.1, 0.1), (8, 5e-4, 1e-4)):
        network = with_groups(bare, Rating(kind="q", value=group_q), size)
        network = network.replace(default_link=Rating(kind="q", value=link_q))
        solution, seconds = timed(solve, network)
        width = (
            "exact" if solution.exact else f"within {solution.interval.width / solution.unreliability:.1e}"
        )
        print(f"{size} links in a group, link q = {link_q:g}, group q = {group_q:g}")
        print(f"  Q = {solution.unreliability:.6e}: {width}, {seconds:.2f} s")
        for perfect_nodes in (False, True) if size == 3 else (False,):
            found, seconds = timed(importance, Problem.of(network), Progress(), perfect_nodes=perfect_nodes)
            error = "exact" if found.error is None else f"Birnbaum ± {found.error.max():.1e}"
            print(f"  importance{' with perfect nodes' * perfect_nodes}: {error}, {seconds:.2f} s")
        if size == 3:
            for report in (reports.sets_report, reports.simulation_report):
                print(f"  {report.__name__}: {timed(report, network, Progress())[1]:.2f} s")


if __name__ == "__main__":
    main()

"""CPU time and peak memory of the network engine: python tests/benchmarks/network_engine.py [WORD ...].

Each case runs in a process of its own, after the kernels are loaded. Words pick cases by name.
"""

import random
import resource
import subprocess
import sys
import time
from pathlib import Path

from relibench.domain.network import Link, Network, Node, Rating, generators, read_network, solve
from relibench.domain.network.importance import importance
from relibench.domain.network.problem import Problem
from relibench.domain.progress import Progress

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "networks"


def shuffled(network):
    links, nodes = list(network.links), list(network.nodes)
    random.Random(1).shuffle(links)
    random.Random(2).shuffle(nodes)
    return network.replace(links=tuple(links), nodes=tuple(nodes))


def public(name, source, target, **changes):
    return read_network(DATA / name, default_link=Rating(value=0.9)).replace(
        source=source, target=target, **changes
    )


def tangle(count):
    """A ring with random chords, which has no narrow order."""
    chance = random.Random(1)
    pairs = [(n, (n + 1) % count) for n in range(count)] + [
        (n, chance.randrange(count)) for n in range(count)
    ]
    links = tuple(
        Link(name=f"L{number}", source=str(a), target=str(b)) for number, (a, b) in enumerate(pairs)
    )
    return Network(
        nodes=tuple(Node(id=str(n)) for n in range(count)), links=links, source="0", target=str(count // 2)
    )


CASES = {
    "grid 10": lambda: shuffled(generators.grid(10, 10)),
    "grid 11": lambda: shuffled(generators.grid(11, 11)),
    "grid 12": lambda: shuffled(generators.grid(12, 12)),
    "K12": lambda: shuffled(generators.complete(12)),
    "Cogentco": lambda: public("Cogentco.gml", "125", "182"),
    "Kdl": lambda: public("Kdl.gml", "11", "12"),
    "Kdl, failing nodes": lambda: public("Kdl.gml", "11", "12", default_node=Rating(value=0.99)),
    "germany50, limit 12": lambda: public("germany50.txt", "Bremerhaven", "Kempten", transit_limit=12),
    "ladder 1,000": lambda: generators.ladder(333),
    "ladder 10,000": lambda: generators.ladder(3333),
    "wide grid 30": lambda: generators.grid(30, 30).replace(default_link=Rating(value=0.99)),
    "wide grid 220": lambda: generators.grid(220, 220).replace(default_link=Rating(value=0.99)),
    "wide K30": lambda: generators.complete(30),
    "wide tangle 200": lambda: tangle(200),
    "wide tangle 50,000": lambda: tangle(50_000),
}


def timed(work):
    began = time.process_time()
    return work(), time.process_time() - began


def run(name):
    for limit in (None, 4):
        importance(Problem.of(generators.ladder(3).replace(transit_limit=limit)), Progress())
    network = CASES[name]()
    began = time.monotonic()
    solution, seconds = timed(lambda: solve(network))
    wall = time.monotonic() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    line = f"{name:22} {seconds:6.2f} s CPU {wall:6.2f} s wall {megabytes:5.0f} MB  "
    if not solution.exact:
        print(line + "{:.6g} <= Q <= {:.6g}".format(*solution.unreliability_interval))
        return
    line += f"R = {solution.reliability:.14f}"
    if seconds < 4:
        again = timed(lambda: solve(network.replace(default_link=Rating(value=0.8))))[1]
        rating = timed(lambda: importance(Problem.of(network), Progress(), perfect_nodes=False))[1]
        line += f"  new p {again:.3f} s, then importance {rating:.2f} s"
    print(line)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        run(sys.argv[2])
    else:
        for case in CASES:
            if not sys.argv[1:] or any(word in case for word in sys.argv[1:]):
                subprocess.run([sys.executable, __file__, "--one", case], check=True)

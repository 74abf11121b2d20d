"""One measurement of network_peers.py, in a process of its own: prints its findings as JSON.

Relibench is imported only where it is measured, so that it does not count towards a peer's memory.
"""

import csv
import gc
import json
import os
import random
import sys
import time
from pathlib import Path

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "networks"
NOW = time.process_time if os.environ.get("BENCHMARK_CPU") else time.perf_counter
WIDE = {
    "30×30 grid": lambda: generated("grid", 30, p=0.99).replace(time_limit_s=20),
    "K40, dense, p = 0.3": lambda: generated("complete", 40, p=0.3),
    "random, one-way, 1,000 links": lambda: tangle(250, chords=3, one_way=True),
    "20×20 grid, transit limit 41": lambda: generated("grid", 20).replace(transit_limit=41),
    "random, 100,000 links": lambda: tangle(50_000),
    "224×224 grid, p = 0.99": lambda: generated("grid", 224, p=0.99),
}


def generated(shape, size, p=0.9):
    from relibench.domain.network import Rating, generators

    network = generators.Recipe(shape=shape, size=size, columns=size).network()
    links, nodes = list(network.links), list(network.nodes)
    random.Random(1).shuffle(links)
    random.Random(2).shuffle(nodes)
    return network.replace(links=tuple(links), nodes=tuple(nodes), default_link=Rating(value=p))


def tangle(count, chords=1, one_way=False):
    """A ring with random chords, which has no narrow order."""
    from relibench.domain.network import Link, Network, Node, Rating

    chance = random.Random(1)
    pairs = [(node, (node + 1) % count) for node in range(count)]
    pairs += [(node, chance.randrange(count)) for node in range(count) for _ in range(chords)]
    return Network(
        nodes=tuple(Node(id=str(node)) for node in range(count)),
        links=tuple(
            Link(name=f"L{number}", source=str(tail), target=str(head), one_way=one_way)
            for number, (tail, head) in enumerate(pairs)
        ),
        source="0",
        target=str(count // 2),
        default_link=Rating(value=0.9),
    )


def build(name):
    from relibench.domain.network import Rating, read_network

    if name in WIDE:
        return WIDE[name]()
    if " " in name:
        shape, size = name.split()
        return generated(shape, int(size) // 3 if shape == "ladder" else int(size))
    entries = csv.DictReader((DATA / "expected.csv").read_text().splitlines())
    entry = next(entry for entry in entries if entry["file"] == name)
    network = read_network(DATA / name, default_link=Rating(value=0.9))
    return network.replace(source=entry["source_id"], target=entry["target_id"])


def timed(work, before=lambda: None, patience=1.0):
    """The median of as many runs as fit the patience, for Relibench and its peers alike."""
    times = []
    while sum(times) < patience and len(times) < 9:
        before()
        gc.collect()
        began = NOW()
        value = work()
        times.append(NOW() - began)
    return value, sorted(times)[len(times) // 2]


def link_importance(network):
    from relibench.domain.network.methods.importance import importance
    from relibench.domain.network.methods.problem import Problem
    from relibench.domain.progress import Progress

    return importance(Problem.of(network), Progress(), perfect_nodes=False)


def load_kernels():
    """The seconds that each further kind of work waits for its kernels."""
    from relibench.domain.network import solve
    from relibench.domain.network.engine.compiling import Clock  # noqa: F401  Importing is not compiling.

    small, dense = generated("grid", 4), generated("complete", 11)
    stages = {
        "a first answer": lambda: solve(small),
        "a changed probability, and importance": lambda: link_importance(small),
        "one-way links and transit limits": lambda: solve(small.replace(transit_limit=7)),
        "dense networks, with importance": lambda: link_importance(dense),
        "certified bounds": lambda: solve(generated("grid", 7).replace(time_limit_s=1e-9)),
    }
    return {stage: timed(work, patience=1e-9)[1] for stage, work in stages.items()}


def solve_afresh(name):
    from relibench.domain.network import solve
    from relibench.domain.network.engine.solver import forget_plans

    network = build(name)
    solution, seconds = timed(lambda: solve(network), forget_plans)
    links = [(link.source, link.target) for link in network.links]
    return {
        "seconds": seconds,
        "exact": solution.exact,
        "reliability": solution.reliability,
        "network": [links, network.source, network.target],
    }


def rate_afresh(name):
    from relibench.domain.network.engine.solver import forget_plans

    network = build(name)
    return {"seconds": timed(lambda: link_importance(network), forget_plans)[1]}


def solve_again(name):
    from relibench.domain.network import Rating, solve
    from relibench.domain.network.engine.solver import forget_plans

    network = build(name)
    solve(network)
    edits = [
        network.replace(links=tuple(
            link.replace(rating=Rating(value=0.5)) if link is changed else link for link in network.links
        ))
        for changed in network.links[:9]
    ]  # fmt: skip
    remaining = iter(edits)
    (edit, solution), seconds = timed(lambda: (edit := next(remaining), solve(edit)))
    forget_plans()
    return {"seconds": seconds, "agrees": solution == solve(edit)}


def narrow(name):
    from relibench.domain.network import solve
    from relibench.domain.progress import Progress, ProgressState

    class Stopwatch(ProgressState):
        """Notes the longest time for which nothing asks whether to cancel, and what is published."""

        @property
        def cancelled(self):
            now = NOW()
            found["longest_gap"], self.asked = max(found["longest_gap"], now - self.asked), now
            if self.partial is not None:
                shown.setdefault(self.partial.unreliability_interval, now - began)
            return False

        @cancelled.setter
        def cancelled(self, _):
            self.asked = NOW()

    network, shown, found = build(name), {}, {"longest_gap": 0.0}
    began = NOW()
    low, high = solve(network, Progress(Stopwatch())).unreliability_interval
    shown.setdefault((low, high), seconds := NOW() - began)
    first = next((after for (least, most), after in shown.items() if most <= 1.05 * least), None)
    return found | {
        "seconds": seconds,
        "low": low,
        "high": high,
        "five_per_cent_after": first,
        "published": len(shown),
    }


def repyability(links, source, target):
    from repyability import network

    network.MAX_STATES = 50_000_000
    given = {number: (*ends, 0.1) for number, ends in enumerate(links) if ends[0] != ends[1]}
    reliability, seconds = timed(lambda: float(network.Network(given, source, target).sf()))
    return {"seconds": seconds, "reliability": reliability}


def graphillion(links, source, target):
    from graphillion import GraphSet

    # It takes neither loops nor parallel links, so those are merged for it beforehand.
    pairs = [tuple(sorted(ends)) for ends in links if ends[0] != ends[1]]
    chances = {pair: 1 - 0.1 ** pairs.count(pair) for pair in pairs}

    def work():
        GraphSet.set_universe(list(chances))
        return GraphSet.reliability(chances, [source, target])

    reliability, seconds = timed(work)
    return {"seconds": seconds, "reliability": reliability}


def measure(task, name):
    if task in ("RePyability", "graphillion"):
        return (repyability if task == "RePyability" else graphillion)(*json.load(sys.stdin))
    stages = load_kernels()
    tasks = {"solve": solve_afresh, "importance": rate_afresh, "again": solve_again, "narrow": narrow}
    return {"stages": stages} if task == "compile" else tasks[task](name)


if __name__ == "__main__":
    findings = measure(*sys.argv[1:])
    # Unlike ru_maxrss, this does not inherit the parent's peak.
    kilobytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    print(json.dumps(findings | {"megabytes": kilobytes * 1024 / 1e6}))

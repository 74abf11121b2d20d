"""R and Q, in words and for scripts."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from relibench.domain.downtime import downtime_hours, downtime_text
from relibench.domain.network.engine.solver import solve
from relibench.domain.network.engine.topology import FAR, Solution
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.network.reports.intervals import (
    bound_text,
    flipped,
    in_full,
    q_range,
)
from relibench.domain.numbers import counted, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Headline, Summary


@dataclass(frozen=True, eq=False)
class Answer:
    network: Network
    problem: Problem
    solution: Solution
    summary: Summary


def answer(network: Network, progress: Progress) -> Answer:
    """While bounds narrow, each is published as a `Solution`."""
    problem = Problem.of(network)
    solution = solve(problem.topology, problem.p, problem.q, problem.budget, progress)
    return Answer(network, problem, solution, describe(network, problem, solution))


def bounded_headline(solution: Solution, context: str = "") -> Headline:
    interval = solution.interval
    low, high = bound_text(interval.lower, False), bound_text(interval.upper, True)
    text = f"Connected with probability between {low} and {high}"
    detail = "\n".join(filter(None, (q_range(interval), context)))
    return Headline(text, detail, f"certified bounds, because {solution.obstacle}", "bounded")


def describe(network: Network, problem: Problem, solution: Solution) -> Summary:
    topology, value = problem.topology, solution.interval.middle
    low, high = solution.unreliability_interval
    data: dict[str, object] = {
        "reliability": value.value,
        "unreliability": value.complement,
        "method": "exact" if solution.exact else "bounded",
        "unreliability_interval": [low, high],
        "source": network.source,
        "target": network.target,
    }
    lines = [f"From {problem.node_names[topology.source]} to {problem.node_names[topology.target]}"]
    if network.transit_limit is not None:
        lines[0] += f", through at most {counted(network.transit_limit, 'node')}"
    if "rate" in problem.kinds:
        lines[0] += f", at the end of a mission of {format_number(network.mission_time_h)} h"
    lines[0] += "."
    if "rate" not in problem.kinds and (network.availabilities or "mtbf" in problem.kinds):
        data["downtime_h_per_year"] = downtime_hours(value.complement)
        bounds = f"{downtime_text(low, upward=False)} to {downtime_text(high, upward=True)}"
        span = downtime_text(high) if solution.exact else bounds
        lines.append(f"Down {span} a year.")
    if unrated := sum(link.rating is None for link in network.links):
        which = (
            "Every link has"
            if unrated == len(network.links)
            else f"{unrated:,} of {len(network.links):,} links have"
        )
        lines.append(f"{which} the default value, {network.default_link.text()}.")
    if network.default_node is not None:
        lines.append(f"Node default: {network.default_node.text()}.")
    warnings = []
    if {"rate", "mtbf"} <= problem.kinds:
        warnings.append(
            "Availabilities and failure rates are mixed: R holds for the moment when the mission ends."
        )
    if not solution.exact:
        return Summary(bounded_headline(solution, "\n".join(lines)), data, warnings)
    lines.insert(0, f"R = {in_full(value)}\nQ = {in_full(flipped(value))}")
    headline = Headline(
        f"Connected with probability {value.text()}", "\n".join(lines), "reductions and a frontier sweep"
    )
    if value.value == 0:
        data["reason"] = reason = _why_never(problem)
        headline = dataclasses.replace(
            headline, text="Never connected: R = 0", detail="\n".join((reason, *lines[1:])), tone="bad"
        )
    return Summary(headline, data, warnings)


def _why_never(problem: Problem) -> str:
    topology = problem.topology
    hops = topology.hops()[topology.target]
    if hops == FAR:
        if (
            dataclasses.replace(topology, one_way=(False,) * topology.link_count).hops()[topology.target]
            < FAR
        ):
            return "Every path between the poles runs against a one-way link."
        return "No path joins the poles: they lie in separate parts of the network."
    if hops > (topology.most_hops or FAR):
        return f"The transit limit admits no path: the shortest passes through {counted(hops - 1, 'node')}."
    from relibench.domain.network.engine.arcs import BLOCKED, PAID, Arcs, shortest_path

    if shortest_path(Arcs.of(topology), np.where(problem.p > 0, PAID, BLOCKED).astype(np.int8)):
        return "A path exists, but R is below 1e-308, the smallest number that can be held."
    return "Every admitted path holds an element with p = 0."

"""R and Q, in words and for scripts."""

from __future__ import annotations

import math
from dataclasses import dataclass

from relibench.domain.downtime import downtime_hours, downtime_text
from relibench.domain.network.engine.solver import solve
from relibench.domain.network.engine.topology import Solution
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.network.reports.intervals import bound_text, flipped, in_full, q_range
from relibench.domain.network.reports.never import why_never
from relibench.domain.numbers import counted, format_number, rounded_bound
from relibench.domain.progress import Progress
from relibench.domain.results import Headline, Summary

_METHOD = "for the values given, by reductions and a frontier sweep"


@dataclass(frozen=True, eq=False)
class Answer:
    network: Network
    solution: Solution
    summary: Summary


def answer_report(network: Network, progress: Progress) -> Answer:
    """While bounds narrow, each is published as a `Solution`."""
    problem = Problem.of(network)
    solution = solve(problem.topology, problem.p, problem.q, problem.budget, progress)
    return Answer(network, solution, describe(network, problem, solution))


def availability_text(solution: Solution) -> str:
    """Such as "99.9965 % available: down 18.4 min a year". Only a Q of 0 reads as 100 %."""
    worst, (low, high) = solution.interval.lower, solution.unreliability_interval
    digits = max(1 - math.floor(math.log10(high or 1)), 4)  # two digits past the nines
    if 0 < high < 1e-9:
        share = "Over 99.9999999"
    elif solution.exact:
        share = format_number(100 * worst.value, digits)
    else:
        share = f"At least {format_number(rounded_bound(100 * worst.value, digits, False), digits)}"
    bounds = f"{downtime_text(low, upward=False)} to {downtime_text(high, upward=True)}"
    return f"{share} % available: down {downtime_text(high) if solution.exact else bounds} a year"


def bounded_headline(solution: Solution, context: str = "", *, availability: bool = False) -> Headline:
    interval = solution.interval
    low, high = bound_text(interval.lower, False), bound_text(interval.upper, True)
    between = f"Connected with probability between {low} and {high}"
    text = availability_text(solution) if availability else between
    detail = "\n".join(filter(None, (q_range(interval), context)))
    return Headline(text, detail, f"certified bounds, because {solution.obstacle}", "bounded")


def describe(network: Network, problem: Problem, solution: Solution) -> Summary:
    topology, value = problem.topology, solution.interval.middle
    data: dict[str, object] = {
        "reliability": value.value,
        "unreliability": value.complement,
        "method": "exact" if solution.exact else "bounded",
        "unreliability_interval": list(solution.unreliability_interval),
        "source": network.source,
        "target": network.target,
    }
    availability = network.gives_availability()
    source, target = problem.node_names[topology.source], problem.node_names[topology.target]
    lines = [f"Two-terminal {'availability' if availability else 'reliability'} from {source} to {target}"]
    if network.transit_limit is not None:
        lines[0] += f", through at most {counted(network.transit_limit, 'node')}"
    if "rate" in problem.kinds:
        lines[0] += f", at the end of a mission of {format_number(network.mission_time_h)} h"
    lines[0] += ". Failures are taken as independent."
    if availability:
        data["downtime_h_per_year"] = downtime_hours(value.complement)
    if unrated := sum(link.rating is None for link in network.links):
        total = len(network.links)
        which = "Every link has" if unrated == total else f"{unrated:,} of {total:,} links have"
        lines.append(f"{which} the default value, {network.default_link.text()}.")
    if network.default_node is not None:
        lines.append(f"Node default: {network.default_node.text()}.")
    warnings = []
    if {"rate", "mtbf"} <= problem.kinds:
        warnings.append(
            "Availabilities and failure rates are mixed: R holds for the moment when the mission ends."
        )
    if not solution.exact:
        headline = bounded_headline(solution, "\n".join(lines), availability=availability)
    elif value.value == 0:
        data["reason"] = reason = why_never(problem)
        headline = Headline("Never connected: R = 0", "\n".join((reason, *lines)), _METHOD, tone="bad")
    else:
        text = availability_text(solution) if availability else f"Connected with probability {value.text()}"
        in_digits = f"R = {in_full(value)}", f"Q = {in_full(flipped(value))}"
        headline = Headline(text, "\n".join((*in_digits, *lines)), _METHOD)
    return Summary(headline, data, warnings)

"""A first look at where a network is weak, which needs no solving."""

from __future__ import annotations

from relibench.domain.network.methods.cuts import single_points_of_failure
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Headline, Plot, Series, Summary

MOST_BARS = 7
_MOST_NAMED = 3


def weak_points_report(network: Network, progress: Progress) -> Summary:
    """How many single points of failure there are; and the q of those, then of the least reliable others."""
    problem = Problem.of(network)
    single, q = set(single_points_of_failure(problem.topology, progress)), problem.q.tolist()
    fallible = [element for element, chance in enumerate(q) if chance]
    shown = sorted(fallible, key=lambda element: (element not in single, -q[element]))[:MOST_BARS]
    series = []
    for label, is_single, colour in (("Single point of failure", True, 1), ("Other element", False, 0)):
        if places := [place for place, element in enumerate(shown) if (element in single) == is_single]:
            chances = [q[shown[place]] for place in places]
            series.append(Series(label if single else "", chances, places, "bars", width=0.8, colour=colour))
    names = Axis("", categories=[problem.title(element) for element in shown])
    plot = Plot("Weakest elements", Axis("Probability of failing, q"), names, series, key="weak_points")
    # Named too, since the bar of one that seldom fails is too short to see.
    worst = sorted(single, key=lambda element: (-q[element], element))[:_MOST_NAMED]
    named = [f"{problem.title(element)} (q = {format_number(q[element], 3)})" for element in worst]
    detail = ", ".join([*named, "…"] if len(single) > len(worst) else named)
    headline = Headline(f"Single points of failure: {len(single):,}", detail)
    return Summary(headline, {}, plots=[plot] if shown else [])

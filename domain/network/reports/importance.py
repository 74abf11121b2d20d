"""The table of importance."""

from __future__ import annotations

import math
from dataclasses import dataclass

from relibench.domain.network.methods.importance import Importance, importance
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.network.reports.weak_points import MOST_BARS
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table, Value

_COLUMNS = (
    Column("Element"),
    Column("Improvement potential", tip="The rise in R if the element is made perfect"),
    Column("Criticality", digits=4, tip="The share of Q that goes if the element is made perfect"),
    Column("Birnbaum", digits=7, tip="R with the element working, minus R with it failed"),
    Column("q", digits=4, tip="The element's probability of failing"),
    Column("Joins", tip="The nodes at a link's ends"),
)


@dataclass(frozen=True, eq=False)
class ImportanceReport:
    problem: Problem
    importance: Importance
    elements: list[int]
    """The element of each row of the table."""
    summary: Summary

    def _fallible(self) -> list[int]:
        # Perfect nodes are left out: they would set the scale, and there is nothing in them to improve.
        return [e for e in self.elements if self.problem.is_link(e) or self.problem.q[e]]

    def ranking_plot(self, measure: str, name: str) -> Plot:
        """The elements with the greatest values of a field of `Importance`, which is called `name`."""
        values = getattr(self.importance, measure).tolist()
        top = sorted(self._fallible(), key=lambda element: -values[element])[:MOST_BARS]
        bars = Series("", [values[element] for element in top], list(range(len(top))), "bars")
        names = Axis("", categories=[self.problem.title(element) for element in top])
        return Plot("Most important elements", Axis(name), names, [bars], key="importance")

    def bands(self, measure: str, count: int) -> list[tuple[float, float, list[int]]]:
        """Equal bands of a field of `Importance`, from 0 to its greatest value, each with its elements."""
        values = getattr(self.importance, measure).tolist()
        elements = self._fallible()
        top = max((values[e] for e in elements), default=0.0)
        bands: list[tuple[float, float, list[int]]] = [
            (top * n / count, top * (n + 1) / count, []) for n in range(count)
        ]
        for element in elements if top else ():
            bands[min(int(count * values[element] / top), count - 1)][2].append(element)
        return bands


def importance_report(network: Network, progress: Progress) -> ImportanceReport:
    """Before perfect nodes are rated, which takes longer, a report without them is published."""
    problem, wanted = Problem.of(network), network.analyses.rate_perfect_nodes
    found = importance(
        problem,
        progress,
        perfect_nodes=wanted,
        early=lambda first: progress.publish(_describe(problem, first, False)),
    )
    return _describe(problem, found, wanted)


def _describe(problem: Problem, found: Importance, all_wanted: bool) -> ImportanceReport:
    measures = {
        "birnbaum": found.birnbaum.tolist(),
        "criticality": found.criticality.tolist(),
        "improvement_potential": found.improvement.tolist(),
    }
    rated = [element for element, value in enumerate(measures["birnbaum"]) if not math.isnan(value)]
    data: dict[str, object] = {
        key: [
            {noun: problem.key(element), **{name: values[element] for name, values in measures.items()}}
            for element in rated
            if problem.is_link(element) == (noun == "link")
        ]
        for key, noun in (("importance", "link"), ("node_importance", "node"))
    }

    def rank(element: int) -> list[float]:
        # Rounded, so that elements which symmetry makes equal stay in the model's order.
        return [-float(f"{measures[name][element]:.11e}") for name in ("improvement_potential", "birnbaum")]

    ranked = sorted(rated, key=rank)
    shown = [measures[name] for name in ("improvement_potential", "criticality", "birnbaum")]
    rows: list[list[Value]] = [
        [problem.title(e), *(values[e] for values in shown), float(problem.q[e]), problem.ends(e)]
        for e in ranked
    ]
    headline = Headline("No second link would raise R")
    data["best_duplicate"] = None
    if found.best_link is not None and found.with_twin is not None:
        after = found.with_twin.interval.middle
        detail = (
            f"A second link {problem.ends(found.best_link)} raises R by "
            f"{format_number(found.best_gain)}, "
            f"to {after.text()}, and leaves Q = {format_number(after.complement)}."
        )
        headline = Headline(
            f"Best to duplicate: {problem.title(found.best_link)}", detail, "one backward pass"
        )
        data["best_duplicate"] = {
            "link": problem.key(found.best_link),
            "gain": found.best_gain,
            "reliability": after.value,
            "unreliability": after.complement,
        }
    warnings = []
    if all_wanted and len(rated) < len(problem.p):
        warnings.append(
            "Nodes that cannot fail are not rated: that would pass the memory budget or the time limit."
        )
    table = Table("Importance", _COLUMNS, rows, "Greatest improvement potential first.", key="importance")
    return ImportanceReport(problem, found, ranked, Summary(headline, data, warnings, [table]))

"""The lists of minimal paths and cuts, and the single points of failure."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from relibench.domain.network.engine.topology import ElementSet
from relibench.domain.network.methods.bounds import MinimalSets, minimal_sets
from relibench.domain.network.methods.cuts import single_points_of_failure
from relibench.domain.network.methods.families import whole_chances
from relibench.domain.network.methods.paths import SetList
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.numbers import counted
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table

_SINGLE_POINT_COLUMNS = (
    Column("Element"),
    Column("q", tip="The element's probability of failing"),
    Column("Joins", tip="The nodes at a link's ends"),
)
_KINDS = {
    "path": ("All work", "The probability that every element of the path works", "(connected)"),
    "cut": ("All fail", "The probability that every element of the cut fails", "(cut off)"),
}
"""For each kind of set: its probability's heading and tip, and what an empty one means."""


@dataclass(frozen=True, eq=False)
class SetsReport:
    """The summary's tables are `minimal_paths`, `minimal_cuts` and `single_points`."""

    problem: Problem
    sets: MinimalSets
    single_points: tuple[int, ...]
    summary: Summary

    def row_sets(self) -> dict[str, Sequence[ElementSet]]:
        """For each table's key, the set of each of its rows."""
        return {
            "minimal_paths": self.sets.paths.sets,
            "minimal_cuts": self.sets.cuts.sets,
            "single_points": [(element,) for element in self.single_points],
        }

    def size_plot(self) -> Plot:
        """How many of the listed sets have each size."""
        series = []
        for label, found, colour in (("Paths", self.sets.paths, 2), ("Cuts", self.sets.cuts, 1)):
            if counts := Counter(map(len, found.sets)):
                name = label if found.complete else f"{label} listed (not all)"
                series.append(Series(name, list(counts), list(counts.values()), "bars", colour=colour))
        x, y = Axis("Elements in the set", whole=True), Axis("Minimal sets", whole=True)
        return Plot("Paths and cuts by size", x, y, series, key="set_sizes")


def sets_report(network: Network, progress: Progress) -> SetsReport:
    problem = Problem.of(network)
    sets = minimal_sets(problem, network.analyses.most_listed, progress)
    vital = single_points_of_failure(problem.topology, progress)
    rows = [(problem.title(element), float(problem.q[element]), problem.ends(element)) for element in vital]
    note = (
        "Each one alone cuts the terminals apart." if vital else "No single element cuts the terminals apart."
    )
    data: dict[str, object] = {"single_points_of_failure": _members(problem, vital)}
    tables, warnings = [], []
    for key, noun, found in (("paths", "path", sets.paths), ("cuts", "cut", sets.cuts)):
        tables.append(set_table(problem, found.sets, "minimal", noun, _extent(found, noun)))
        data[key] = {"complete": found.complete, "sets": [_members(problem, each) for each in found.sets]}
        if not found.complete:
            warnings.append(tables[-1].note)
    tables.append(Table("Single points of failure", _SINGLE_POINT_COLUMNS, rows, note, key="single_points"))
    return SetsReport(
        problem, sets, vital, Summary(Headline("Minimal paths and cuts"), data, warnings, tables)
    )


def _members(problem: Problem, elements: Sequence[int]) -> dict[str, list[str]]:
    return {
        "links": [problem.key(element) for element in elements if problem.is_link(element)],
        "nodes": [problem.key(element) for element in elements if not problem.is_link(element)],
    }


def _extent(found: SetList, noun: str) -> str:
    """How much of the whole a list is."""
    count, listed = len(found.sets), counted(len(found.sets), f"minimal {noun}")
    if found.complete:
        return f"All {listed}, shortest first." if count else f"There is no minimal {noun}."
    if found.capped:
        return f"The cap of {count:,} was reached: there are more minimal {noun}s, none of them shorter."
    return f"The search reached its limit on work after {listed}: there may be more, none of them shorter."


def set_table(problem: Problem, sets: Sequence[ElementSet], which: str, noun: str, note: str) -> Table:
    """`which` is "minimal" or "conditioned", and `noun` is "path" or "cut". Only minimal sets show a size."""
    heading, tip, empty = _KINDS[noun]
    chances = (problem.p, problem.q) if noun == "path" else (problem.q, problem.p)
    columns = [Column(noun.capitalize()), Column(heading, tip=tip)]
    if which == "minimal":
        columns.append(Column("Size", tip="How many elements it holds"))
    names = [problem.name(element) for element in range(len(problem.p))] if sets else []
    rows = [
        (", ".join(names[element] for element in elements) or empty, chance, len(elements))[: len(columns)]
        for elements, chance in zip(sets, whole_chances(sets, *chances), strict=True)
    ]
    return Table(f"{which.capitalize()} {noun}s", columns, rows, note, key=f"{which}_{noun}s")

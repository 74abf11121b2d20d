"""The lists of minimal paths and cuts, and the single points of failure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relibench.domain.network.engine.topology import ElementSet, Floats
from relibench.domain.network.methods.bounds import MinimalSets, minimal_sets
from relibench.domain.network.methods.cuts import single_points_of_failure
from relibench.domain.network.methods.families import whole_chances
from relibench.domain.network.methods.paths import SetList
from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.model import Network
from relibench.domain.numbers import counted
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Headline, Summary, Table


@dataclass(frozen=True, eq=False)
class SetsReport:
    """The summary's tables are the paths, the cuts and the single points of failure."""

    problem: Problem
    sets: MinimalSets
    single_points: tuple[int, ...]
    summary: Summary


def sets_report(network: Network, progress: Progress) -> SetsReport:
    problem = Problem.of(network)
    sets = minimal_sets(problem, network.analyses.most_listed, progress)
    vital = single_points_of_failure(problem.topology, progress)
    rows = [(problem.title(element), problem.ends(element), float(problem.q[element])) for element in vital]
    note = "Each one alone cuts the poles apart." if vital else "No single element cuts the poles apart."
    tables = [
        path_table(problem, sets.paths.sets, "Minimal paths", extent(sets.paths, "path")),
        cut_table(problem, sets.cuts.sets, "Minimal cuts", extent(sets.cuts, "cut")),
        Table("Single points of failure", [Column("Element"), Column("Joins"), Column("q")], rows, note),
    ]
    data: dict[str, object] = {"single_points_of_failure": members(problem, vital)}
    for key, found in (("paths", sets.paths), ("cuts", sets.cuts)):
        data[key] = {
            "complete": found.complete,
            "sets": [members(problem, elements) for elements in found.sets],
        }
    warnings = [
        extent(found, noun)
        for found, noun in ((sets.paths, "path"), (sets.cuts, "cut"))
        if not found.complete
    ]
    return SetsReport(
        problem, sets, vital, Summary(Headline("Minimal paths and cuts"), data, warnings, tables)
    )


def members(problem: Problem, elements: Sequence[int]) -> dict[str, list[str]]:
    return {
        "links": [problem.key(element) for element in elements if problem.is_link(element)],
        "nodes": [problem.key(element) for element in elements if not problem.is_link(element)],
    }


def extent(found: SetList, noun: str) -> str:
    """How much of the whole a list is."""
    count = len(found.sets)
    if found.complete:
        return (
            f"All {counted(count, f'minimal {noun}')}, shortest first."
            if count
            else f"There is no minimal {noun}."
        )
    if found.capped:
        return f"The cap of {count:,} was reached: there are more minimal {noun}s, none of them shorter."
    listed = counted(count, f"minimal {noun}")
    return f"The search reached its limit on work after {listed}: there may be more, none of them shorter."


def path_table(problem: Problem, sets: Sequence[ElementSet], title: str, note: str = "") -> Table:
    chance = Column("All work", tip="The probability that every element of the path works")
    return _table(
        problem, sets, (problem.p, problem.q), Table(title, [Column("Path"), chance], (), note), "(connected)"
    )


def cut_table(problem: Problem, sets: Sequence[ElementSet], title: str, note: str = "") -> Table:
    chance = Column("All fail", tip="The probability that every element of the cut fails")
    return _table(
        problem, sets, (problem.q, problem.p), Table(title, [Column("Cut"), chance], (), note), "(cut off)"
    )


def _table(
    problem: Problem, sets: Sequence[ElementSet], chances: tuple[Floats, Floats], frame: Table, empty: str
) -> Table:
    columns = [frame.columns[0], Column("Size", tip="How many elements it holds"), frame.columns[1]]
    names = [problem.name(element) for element in range(len(problem.p))] if sets else []
    rows = [
        (", ".join(names[element] for element in elements) or empty, len(elements), chance)
        for elements, chance in zip(sets, whole_chances(sets, *chances), strict=True)
    ]
    return Table(frame.title, columns, rows, frame.note)

"""Several experts' matrices as one, and where they disagree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relibench.domain.errors import InputError
from relibench.domain.judgement.methods.weights import Floats
from relibench.domain.judgement.model import Expert
from relibench.domain.judgement.model.scale import triangle
from relibench.domain.progress import Progress


def log_triangles(expert: Expert) -> Floats:
    """3 × n × n logarithms of the lowest, likeliest and highest ratios; NaN where not compared."""
    size = len(expert.judgements)
    flat = [judgement for row in expert.judgements for judgement in row]
    if any(type(judgement) is tuple for judgement in flat):
        ratios = np.array([triangle(np.nan if each is None else each) for each in flat]).T
    else:
        ratios = np.tile(np.array(flat, dtype=float), (3, 1))
    logs = np.zeros((3, size, size))
    first, second = np.triu_indices(size, 1)
    logs[:, first, second] = np.log(ratios)
    logs[:, second, first] = -logs[::-1, first, second]
    return logs


@dataclass(frozen=True, eq=False)
class Group:
    """The weighted geometric mean of each pair's judgements, over the experts who gave one."""

    triangles: Floats
    members: Floats
    """Experts × n × n logarithms of the likeliest ratios."""
    shares: Floats
    """Experts × n × n: each expert's part in each pair."""

    @property
    def logs(self) -> Floats:
        likeliest: Floats = self.triangles[1]
        return likeliest

    @property
    def is_fuzzy(self) -> bool:
        return bool((self.triangles[0] < self.triangles[2]).any())


def combine(experts: Sequence[Expert], progress: Progress) -> Group:
    """Aggregate individual judgements. O(experts × n²)."""
    if not any(expert.weight for expert in experts):
        raise InputError("every expert has weight 0; give one a weight")
    each = []
    for expert in experts:
        progress.check()
        each.append(log_triangles(expert))
    stack = np.array(each)
    weights = np.array([expert.weight for expert in experts])[:, None, None] * ~np.isnan(stack[:, 1])
    totals = weights.sum(axis=0)
    shares = weights / np.where(totals > 0, totals, 1.0)
    mean = (np.nan_to_num(stack) * shares[:, None]).sum(axis=0)
    return Group(np.where(totals > 0, mean, np.nan), stack[:, 1], shares)


@dataclass(frozen=True)
class Disagreement:
    """One pair on which the experts differ. `factor` is the weighted geometric standard deviation."""

    first: int
    second: int
    factor: float
    lowest_expert: int
    highest_expert: int
    opposed: bool
    """Whether they differ even on which item matters more."""


def disagreements(group: Group) -> list[Disagreement]:
    """Every pair with differing judgements, the widest first."""
    deviations = np.where(group.shares > 0, group.members - group.logs, 0.0)
    spread = np.sqrt((group.shares * deviations**2).sum(axis=0))
    first, second = np.nonzero(np.triu(spread > 1e-9))
    counted = np.where(group.shares > 0, group.members, np.nan)[:, first, second]
    if not counted.size:
        return []
    columns = (
        first,
        second,
        np.exp(spread[first, second]),
        np.nanargmin(counted, axis=0),
        np.nanargmax(counted, axis=0),
        (np.nanmin(counted, axis=0) < 0) & (np.nanmax(counted, axis=0) > 0),
    )
    found = [Disagreement(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    return sorted(found, key=lambda each: -round(each.factor, 9))

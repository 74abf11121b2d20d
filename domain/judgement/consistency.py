"""How well judgements agree with each other, which to reconsider, and which to ask for next."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from relibench.domain.judgement.edits import Pair
from relibench.domain.judgement.group import log_triangles
from relibench.domain.judgement.model import Assessment, Expert, RandomIndexKey
from relibench.domain.judgement.random_index import TITLES, random_index
from relibench.domain.judgement.scale import STRONGEST, TOP_STEP, Judgement, middle, moved, on_scale, ratio_at
from relibench.domain.judgement.weights import Floats, connected_groups, least_squares, principal_eigen
from relibench.domain.progress import Progress
from relibench.domain.results import Tone

ACCEPTABLE = 0.1
MOST_SUGGESTIONS = 3
_CANDIDATES = 6


@dataclass(frozen=True)
class Consistency:
    """Saaty's consistency ratio, (λ_max − n) / (n − 1) / RI."""

    lambda_max: float
    index: float
    random_index: float
    table: RandomIndexKey
    redundancy: float
    """The share that is present of the comparisons beyond the n − 1 that merely connect the items."""

    @classmethod
    def of(cls, logs: Floats, lambda_max: float, table: RandomIndexKey) -> Consistency:
        size = len(logs)
        spare = (int((~np.isnan(logs)).sum()) - size) // 2 - (size - 1)
        redundancy = spare / math.comb(size - 1, 2) if spare else 0.0
        return cls(lambda_max, (lambda_max - size) / (size - 1), *random_index(table, size), redundancy)

    @property
    def ratio(self) -> float:
        return self.index / self.random_index if self.redundancy else 0.0

    @property
    def adjusted_ratio(self) -> float:
        """Gaps are filled as consistently as can be, so the random index is scaled down to match."""
        return self.ratio / self.redundancy if self.redundancy else 0.0

    @property
    def tone(self) -> Tone:
        if not self.redundancy:
            return "neutral"
        ratio = self.adjusted_ratio
        return "good" if ratio <= ACCEPTABLE else "warning" if ratio <= 2 * ACCEPTABLE else "bad"

    @property
    def words(self) -> str:
        if not self.redundancy:
            return "no cross-check yet" if self.random_index else "two items cannot be inconsistent"
        if self.tone == "good":
            return "acceptably consistent" if self.index else "perfectly consistent"
        return "inconsistent" if self.tone == "warning" else "very inconsistent"

    @property
    def sentence(self) -> str:
        if not self.redundancy:
            return f"Consistency: {self.words}."
        gaps = f", or {ratio_text(self.adjusted_ratio)} allowing for the gaps" if self.redundancy < 1 else ""
        return (
            f"{self.words.capitalize()}: ratio {ratio_text(self.ratio)}{gaps} "
            f"(limit {ACCEPTABLE}; random index {self.random_index:.4g}, {TITLES[self.table]})."
        )


def ratio_text(ratio: float) -> str:
    """Four decimals, or more where those would put a ratio on the limit that is over it."""
    return f"{ratio:.{8 if ACCEPTABLE < ratio < ACCEPTABLE + 1e-4 else 4}f}"


def consistency_of(logs: Floats, table: RandomIndexKey) -> Consistency:
    return Consistency.of(logs, principal_eigen(logs, least_squares(logs)).lambda_max, table)


@dataclass(frozen=True)
class Suggestion:
    """A judgement that contradicts the others, the value that they imply, and the ratio with that value."""

    pair: Pair
    given: Judgement
    suggested: Judgement
    ratio_after: float


@dataclass(frozen=True, eq=False)
class Review:
    """One expert's matrix. There is no consistency or estimate until its comparisons connect."""

    expert: Expert
    groups: list[list[int]]
    next_pair: Pair | None
    consistency: Consistency | None = None
    suggestions: tuple[Suggestion, ...] = ()
    estimates: Floats | None = None
    """The least-squares ratio of every pair."""


def review(model: Assessment, index: int, progress: Progress) -> Review:
    """Check one expert's judgements. O(n³)."""
    expert = model.experts[index]
    logs = log_triangles(expert)[1]
    groups = connected_groups(logs)
    if len(groups) != 1 or len(logs) < 2:
        return Review(expert, groups, next_pair(logs))
    consistency = consistency_of(logs, model.random_index)
    suggestions = _suggestions(expert, logs, consistency, progress)
    estimates = np.exp(least_squares(logs).log_ratios)
    return Review(expert, groups, next_pair(logs), consistency, suggestions, estimates)


def next_pair(logs: Floats, skipped: Collection[Pair] = ()) -> Pair | None:
    """The missing pair that tells most: one that joins two groups, or else the least certain ratio."""
    wanted = np.triu(np.isnan(logs))
    for pair in skipped:
        wanted[pair] = False
    if not wanted.any():
        return None
    groups = connected_groups(logs)
    if len(groups) == 1:
        merit = least_squares(logs).variances.round(9)
    else:
        group_of = np.zeros(len(logs))
        for number, group in enumerate(groups):
            group_of[group] = number
        # Asking about the least compared items first spreads the questions evenly.
        asked = (~np.isnan(logs)).sum(axis=1)
        merit = np.not_equal.outer(group_of, group_of) * 2.0 * len(logs) - np.add.outer(asked, asked)
    return divmod(int(np.where(wanted, merit, -np.inf).argmax()), len(logs))


def _suggestions(
    expert: Expert, logs: Floats, now: Consistency, progress: Progress
) -> tuple[Suggestion, ...]:
    """Shortlist by leave-one-out least squares, then rank by the true ratio after the change."""
    fit = least_squares(logs)
    slack = 1 - fit.variances
    checked = np.triu(~np.isnan(logs), 1) & (slack > 1e-9)
    excess = np.where(checked, logs - fit.log_ratios, 0.0) / np.where(checked, slack, 1.0)
    gain = (excess**2 * slack).round(12)
    top = TOP_STEP if on_scale(math.exp(np.nanmax(logs))) else int(STRONGEST) - 1
    scale = np.log([ratio_at(step) for step in range(-top, top + 1)])
    found = []
    for place in np.argsort(-gain, axis=None, kind="stable")[: min(_CANDIDATES, int((gain > 0).sum()))]:
        progress.check()
        pair = divmod(int(place), len(logs))
        given = expert.judgement(*pair) or 1.0
        suggested = moved(given, int(np.abs(scale - (logs[pair] - excess[pair])).argmin()) - top)
        changed = logs.copy()
        changed[pair] = math.log(middle(suggested))
        changed[pair[::-1]] = -changed[pair]
        after = consistency_of(changed, now.table).ratio
        if after < now.ratio - 1e-9:
            found.append(Suggestion(pair, given, suggested, after))
    return tuple(sorted(found, key=lambda each: round(each.ratio_after, 12))[:MOST_SUGGESTIONS])

"""Products over a list of paths or cuts, under every hypothesis about the pivots at once.

A set is *whole* when all its elements do what its kind needs: work for a path, fail for a cut. Here a
hypothesis is a bit mask of the pivots that do so, with the first pivot as the highest bit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from relibench.domain.network.engine.topology import ElementSet, Flags, Floats, Ints
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

_LOG_OF_ZERO = -1e6
"""Finite, so that a set which is absent can be multiplied by 0."""
_BATCH_CELLS = 1 << 21


@dataclass(frozen=True, eq=False)
class Products:
    """For each hypothesis: the log of ∏(1 − ∏ chance) over the conditioned sets, and their number."""

    logs: Floats
    counts: Ints

    @property
    def none_whole(self) -> Floats:
        return np.exp(self.logs)

    @property
    def some_whole(self) -> Floats:
        return 0.0 - np.expm1(self.logs)


class Family:
    """Paths with `chance` = p and `miss` = q, or cuts with the two exchanged."""

    def __init__(self, sets: Sequence[ElementSet], chance: Floats, miss: Floats) -> None:
        self.sets = sets
        self._logs: list[float] = _log(chance, miss).tolist()

    def log_broken(self, sets: Sequence[ElementSet]) -> Floats:
        """log(1 − ∏ chance) for each set, accurate at both ends."""
        logs = np.array([sum(self._logs[element] for element in elements) for elements in sets], float)
        return _log(-np.expm1(logs), np.exp(logs))

    def minimal(self, pivots: Sequence[int], progress: Progress) -> Products:
        """The Esary–Proschan products: a set that holds another once the pivots are struck is left out.

        What is left of a set is the same under every hypothesis that keeps it, so each distinct
        remainder is weighed once. Cost: remainders × (sets + pivots × 2^pivots).
        """
        masks, remainders = self._split(pivots)
        numbers = {rest: number for number, rest in enumerate(dict.fromkeys(remainders))}
        kind = np.array([numbers[rest] for rest in remainders], np.int64)
        weights = self.log_broken(list(numbers))
        if not pivots:
            return Products(np.array([weights.sum()]), np.array([len(weights)]))
        logs, counts = np.zeros(1 << len(pivots)), np.zeros(1 << len(pivots), np.int64)
        for start, inside in _containment(list(numbers), _BATCH_CELLS // max(len(logs), len(kind))):
            progress.check()
            # Bit 1: the remainder is there under this hypothesis. Bit 2: so is a smaller one within it.
            marks = np.zeros((len(logs), inside.shape[1]), np.uint8)
            sets, columns = np.nonzero(inside[kind])
            own = kind[sets] == start + columns
            marks[masks[sets[own]], columns[own]] = 1
            marks[masks[sets[~own]], columns[~own]] |= 2
            for bit in range(len(pivots)):
                halves = marks.reshape(-1, 2, inside.shape[1] << bit)
                halves[:, 1] |= halves[:, 0]
            kept = marks == 1
            logs += np.einsum("hs,s->h", kept, weights[start : start + inside.shape[1]])
            counts += kept.sum(axis=1)
        return Products(logs, counts)

    def disjoint(self, pivots: Sequence[int], progress: Progress) -> Products:
        """The products over sets that share no element, picked greedily in the order of the list."""
        masks, remainders = self._split(pivots)
        hypotheses = np.arange(1 << len(pivots))
        logs, counts = np.zeros(len(hypotheses)), np.zeros(len(hypotheses), np.int64)
        used: dict[int, int] = {}
        """For each element, the hypotheses under which it is taken, as the bits of one number."""
        holding: dict[int, int] = {}
        for mask, rest, weight in zip(masks.tolist(), remainders, self.log_broken(remainders), strict=True):
            progress.check()
            if mask not in holding:
                holding[mask] = int.from_bytes(np.packbits(hypotheses & mask == mask).tobytes())
            taken = holding[mask]
            uncertain = [element for element in rest if self._logs[element] < 0]
            for element in uncertain:
                taken &= ~used.get(element, 0)
            if taken:
                for element in uncertain:
                    used[element] = used.get(element, 0) | taken
                packed = np.frombuffer(taken.to_bytes(-(-len(logs) // 8)), np.uint8)
                where = np.unpackbits(packed, count=len(logs))
                logs += where * weight
                counts += where
        return Products(logs, counts)

    def _split(self, pivots: Sequence[int]) -> tuple[Ints, list[ElementSet]]:
        bit = {pivot: 1 << position for position, pivot in enumerate(reversed(pivots))}
        masks = [sum(bit.get(element, 0) for element in elements) for elements in self.sets]
        remainders = [tuple(sorted(e for e in elements if e not in bit)) for elements in self.sets]
        return np.array(masks, np.int64), remainders


def whole_chances(sets: Sequence[ElementSet], chance: Floats, miss: Floats) -> list[Probability]:
    """For each set, ∏ chance with its complement."""
    logs = _log(chance, miss).tolist()
    sums = [sum(logs[element] for element in elements) for elements in sets]
    return [Probability(math.exp(total), 0.0 - math.expm1(total)) for total in sums]


def _log(value: Floats, complement: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.maximum(np.where(value < 0.5, np.log(value), np.log1p(-complement)), _LOG_OF_ZERO)


def _containment(sets: Sequence[ElementSet], batch: int) -> Iterator[tuple[int, Flags]]:
    """For each batch of sets, its first index and a matrix of which sets lie within which of the batch."""
    column = {element: number for number, element in enumerate({e for elements in sets for e in elements})}
    holds = np.zeros((len(sets), 64 * (len(column) // 64 + 1)), np.bool_)
    for row, elements in enumerate(sets):
        holds[row, [column[element] for element in elements]] = True
    words = np.packbits(holds, axis=1).view(np.uint64).T
    for start in range(0, len(sets), max(batch, 1)):
        inside = np.ones((len(sets), min(max(batch, 1), len(sets) - start)), np.bool_)
        for word in words:
            inside &= word[:, None] & ~word[start : start + inside.shape[1]] == 0
        yield start, inside


def condition(sets: Sequence[ElementSet], whole: set[int], broken: set[int]) -> list[ElementSet]:
    """One hypothesis spelt out: drop sets with a broken element, strike the whole ones, keep the minimal."""
    struck = {
        frozenset(elements) - whole: tuple(element for element in elements if element not in whole)
        for elements in sets
        if broken.isdisjoint(elements)
    }
    left = sorted(struck.values(), key=len)
    alone = [inside.sum(axis=0) == 1 for _, inside in _containment(left, _BATCH_CELLS // max(len(left), 1))]
    return [
        elements
        for elements, minimal in zip(left, (flag for part in alone for flag in part), strict=True)
        if minimal
    ]

"""What goes into the engine and what comes out."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relibench.domain.numbers import Probability

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.int32]
Words: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]
ElementSet: TypeAlias = tuple[int, ...]

FAR = 1 << 40
"""The distance to what cannot be reached."""


@dataclass(frozen=True)
class Topology:
    """A network without its probabilities. Link i is element i, and node v is element `link_count` + v."""

    tails: tuple[int, ...]
    heads: tuple[int, ...]
    one_way: tuple[bool, ...]
    fallible: tuple[bool, ...]
    """For each node, whether it can fail."""
    source: int
    target: int
    most_hops: int | None = None
    """The most links on an admitted path: the transit limit plus one."""

    @property
    def link_count(self) -> int:
        return len(self.tails)

    @property
    def node_count(self) -> int:
        return len(self.fallible)

    @property
    def element_count(self) -> int:
        return len(self.tails) + len(self.fallible)

    def exits(self, *, backwards: bool = False) -> list[list[tuple[int, int]]]:
        """For each node, the (link, neighbour) pairs by which a path may leave it, or enter it."""
        found: list[list[tuple[int, int]]] = [[] for _ in self.fallible]
        for link, (tail, head, one_way) in enumerate(zip(self.tails, self.heads, self.one_way, strict=True)):
            for start, end in ((tail, head),) if one_way else ((tail, head), (head, tail)):
                if start != end and start != self.target and end != self.source:
                    if backwards:
                        found[end].append((link, start))
                    else:
                        found[start].append((link, end))
        return found

    def hops(self, *, backwards: bool = False) -> list[int]:
        """Each node's least number of links from the source, or to the target."""
        exits, start = self.exits(backwards=backwards), self.target if backwards else self.source
        hops = [FAR] * self.node_count
        hops[start] = 0
        queue = deque([start])
        while queue:
            node = queue.popleft()
            for _, other in exits[node]:
                if hops[other] == FAR:
                    hops[other] = hops[node] + 1
                    queue.append(other)
        return hops


@dataclass(frozen=True)
class Budget:
    """What an exact solution may take before certified bounds replace it."""

    memory_bytes: int = 2_000_000_000
    seconds: float = 30.0


@dataclass(frozen=True)
class Interval:
    """Certain limits of R. Their complements are the limits of Q, and were summed on their own."""

    lower: Probability
    upper: Probability

    @classmethod
    def point(cls, value: Probability) -> Interval:
        return cls(value, value)

    @property
    def middle(self) -> Probability:
        lower, upper = self.lower, self.upper
        return Probability((lower.value + upper.value) / 2, (lower.complement + upper.complement) / 2)

    @property
    def width(self) -> float:
        if self.lower.value > 0.5:
            return max(self.lower.complement - self.upper.complement, 0.0)
        return max(self.upper.value - self.lower.value, 0.0)

    def within(self, other: Interval) -> Interval:
        """What both intervals admit."""
        lows, highs = (self.lower, other.lower), (self.upper, other.upper)
        return Interval(
            Probability(max(low.value for low in lows), min(low.complement for low in lows)),
            Probability(min(high.value for high in highs), max(high.complement for high in highs)),
        )


NEVER = Probability(0.0, 1.0)
ALWAYS = Probability(1.0, 0.0)
UNKNOWN = Interval(NEVER, ALWAYS)


@dataclass(frozen=True)
class Solution:
    """R and Q: one value if `exact`, and otherwise certified bounds with the `obstacle` that was met."""

    interval: Interval
    exact: bool = True
    obstacle: str = ""

    @property
    def reliability(self) -> float:
        """R, or the middle of its bounds."""
        return self.interval.middle.value

    @property
    def unreliability(self) -> float:
        """Q, or the middle of its bounds."""
        return self.interval.middle.complement

    @property
    def unreliability_interval(self) -> tuple[float, float]:
        return self.interval.upper.complement, self.interval.lower.complement


class TooLargeError(Exception):
    """An exact sweep does not fit its budget. The message completes "… because"."""

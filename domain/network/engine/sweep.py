"""The frontier sweep: carrying every state's probability across the steps, two layers at a time.

The mass that connects and the mass that is cut off are summed apart, so both keep their digits. If light
states are dropped, the two sums are still certain limits. Cost: the number of states, which is
exponential in the frontier's width and linear in the network's length.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import numpy as np
from numba import njit

from relibench.domain.network.engine import distances, partitions
from relibench.domain.network.engine.diagram import Diagram
from relibench.domain.network.engine.schedule import CONNECTED, OPEN, Encoding, Schedule
from relibench.domain.network.engine.topology import Floats, Indices, Interval, TooLargeError, Words
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress

_CHUNK_WORDS = 1 << 14
"""States are expanded in pieces that stay in the processor's cache, with a chance to cancel between."""
_FORECAST_WORDS = 200_000
"""The size of a layer from which its growth says something about the layers to come."""
_OUT_OF_MEMORY = "an exact solution needs more than the memory budget"
_OUT_OF_TIME = "an exact solution would take too long"


class Sweep:
    """One pass over a block. Raises `TooLargeError` if its frontier is wider than a state can hold."""

    def __init__(self, schedule: Schedule, p: Sequence[float], q: Sequence[float], memory_bytes: int) -> None:
        self._steps, self._p, self._q = schedule.steps, p, q
        self._encoding = _encoding(schedule)
        words = self._encoding.words
        # A state of one layer, the two that it may become, their share of the hash table, and spare room.
        self.most_states = max(min(memory_bytes // (30 * (words + 1) + 24), 1 << 29), 16)
        self._chunk = max(_CHUNK_WORDS // words, 16)
        self._children = np.empty((2 * self._chunk, words), np.uint64)
        self._fates = np.empty(2 * self._chunk, np.int32)
        self._states = self._encoding.start()
        self._masses = np.ones(1)
        self._stores = [(np.empty((0, words), np.uint64), np.empty(0)) for _ in range(2)]
        self._table = np.empty(0, np.int32)
        self._settled: list[Floats] = []
        self._dropped = 0.0
        self.visited = 0

    def warm_up(self) -> None:
        """Take one step, which compiles the kernels or loads them."""
        self._advance(0, None, Progress())

    def record(self, deadline: float, diagram_states: int, progress: Progress) -> Diagram:
        """The whole diagram, or `TooLargeError`."""
        diagram = self.exactly(deadline, diagram_states, progress, needs_diagram=True)[1]
        assert diagram is not None
        return diagram

    def exactly(
        self, deadline: float, diagram_states: int, progress: Progress, *, needs_diagram: bool = False
    ) -> tuple[Probability, Diagram | None]:
        """R, and the diagram if it has at most `diagram_states`. Gives up as soon as it cannot finish."""
        layers: list[Indices] | None = []
        widths = np.array([step.width for step in self._steps])
        began = time.monotonic()
        for index in range(len(self._steps)):
            count = len(self._masses)
            progress.report(index / len(self._steps))
            if count > self.most_states or (needs_diagram and self.visited + count > diagram_states):
                raise TooLargeError(_OUT_OF_MEMORY)
            now = time.monotonic()
            if count * self._encoding.words > _FORECAST_WORDS:
                # Layers grow more slowly than they have so far, if anything; both guesses err towards trying.
                ahead = widths[index:] - widths[max(index - 3, 0) : index + 1].max()
                growth = min(count ** (1 / max(widths[index], 1)), 3.0) ** 0.8
                forecast = count * growth ** np.minimum(ahead, 50)
                if forecast.max() > 2 * self.most_states or (
                    needs_diagram and forecast.sum() > 2 * diagram_states
                ):
                    raise TooLargeError(_OUT_OF_MEMORY)
                now += 0.5 * forecast.sum() * (now - began) / max(self.visited, 1)
            if now > deadline:
                raise TooLargeError(_OUT_OF_TIME)
            if self.visited + count > diagram_states:
                layers = None
            layer = None if layers is None else np.empty(2 * count, np.int32)
            self._advance(index, layer, progress)
            if layers is not None and layer is not None:
                layers.append(layer)
        variables = tuple(step.variable for step in self._steps)
        return self._interval().lower, None if layers is None else Diagram(variables, tuple(layers))

    def roughly(self, kept_states: int, deadline: float, progress: Progress) -> Interval:
        """Certain limits of R, from the heaviest states of each layer."""
        kept_states = min(kept_states, self.most_states // 2)
        for index in range(len(self._steps)):
            progress.check()
            if time.monotonic() > deadline:
                break
            if len(self._masses) > kept_states:
                excess = len(self._masses) - (2 * kept_states + 2) // 3
                ranked = np.argpartition(self._masses, excess)
                self._dropped += float(self._masses[ranked[:excess]].sum())
                self._states, self._masses = (
                    self._states.take(ranked[excess:], 0),
                    self._masses[ranked[excess:]],
                )
            self._advance(index, None, progress)
        return self._interval()

    def _interval(self) -> Interval:
        connected, cut_off = (min(math.fsum(pair[side] for pair in self._settled), 1.0) for side in (0, 1))
        unknown = self._dropped + float(self._masses.sum())
        return Interval(
            Probability(connected, min(cut_off + unknown, 1.0)),
            Probability(min(connected + unknown, 1.0), cut_off),
        )

    def _advance(self, index: int, layer: Indices | None, progress: Progress) -> None:
        count, variable = len(self._masses), self._steps[index].variable
        if len(self._stores[index % 2][1]) < 2 * count:
            room = 2 * count + count // 2
            self._stores[index % 2] = np.empty((room, self._encoding.words), np.uint64), np.empty(room)
        states, masses = self._stores[index % 2]
        size = 1 << (5 * count // 2).bit_length()
        if len(self._table) < size:
            self._table = np.empty(size, np.int32)
        table = self._table[:size]
        table.fill(-1)
        self._encoding.enter(index)
        filled, settled = 0, np.zeros(2)
        for start in range(0, count, self._chunk):
            progress.check()
            stop = min(start + self._chunk, count)
            fates = self._fates if layer is None else layer[2 * start : 2 * stop]
            self._encoding.expand(self._states[start:stop], self._children, fates)
            filled = _gather(
                self._children, fates, self._masses[start:stop], self._p[variable], self._q[variable],
                table, states, masses, filled, settled,
            )  # fmt: skip
        self._settled.append(settled)
        self._states, self._masses = states[:filled], masses[:filled]
        self.visited += count


def _encoding(schedule: Schedule) -> Encoding:
    block = schedule.block
    plain = block.most_hops is None and not any(edge.one_way for edge in block.edges)
    if schedule.slots > (partitions if plain else distances).MOST_SLOTS:
        raise TooLargeError(f"its frontier of {schedule.slots} nodes is wider than the solver can hold")
    return partitions.Partitions(schedule) if plain else distances.Distances(schedule)


def is_compiled() -> bool:
    """Whether this process has already compiled the sweep, or loaded it from the cache."""
    return bool(_gather.signatures)


@njit(nogil=True, cache=True)
def _gather(
    children: Words,
    fates: Indices,
    parents: Floats,
    p: float,
    q: float,
    table: Indices,
    states: Words,
    masses: Floats,
    filled: int,
    settled: Floats,
) -> int:
    """Add each child's mass to its state in the next layer, and note that state's index as its fate."""
    words, mask = children.shape[1], len(table) - 1
    connected = cut_off = 0.0
    for child in range(2 * len(parents)):
        mass = parents[child >> 1] * (p if child & 1 else q)
        if fates[child] != OPEN:
            if fates[child] == CONNECTED:
                connected += mass
            else:
                cut_off += mass
            continue
        mixed = np.uint64(0)
        for word in range(words):
            mixed = (mixed ^ children[child, word]) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(32)
        place = np.int64(mixed * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(32)) & mask
        while True:
            state = table[place]
            if state < 0:
                table[place] = fates[child] = filled
                for word in range(words):
                    states[filled, word] = children[child, word]
                masses[filled] = mass
                filled += 1
                break
            word = 0
            while word < words and states[state, word] == children[child, word]:
                word += 1
            if word == words:
                masses[state] += mass
                fates[child] = state
                break
            place = (place + 1) & mask
    settled[0] += connected
    settled[1] += cut_off
    return filled

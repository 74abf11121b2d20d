"""Shared-risk groups as extra state on a block's recorded sweep.

A group is decided just before the first of its links. What is carried on is the *combination*: which of the
links still to come are down with a failed group. A layer is then a matrix of masses, with a row for each
combination and a column for each state of the diagram. Combinations merge again as their links pass, so the
cost is exponential only in the groups that straddle the frontier, and linear in their number.

Say that group A holds the next two links, and group B the second and third::

    decide A      000 110
    first link    00  10              in the second row the link is down, whatever its own state
    decide B      00  10  11          11 is reached both with A up and with A down
    second link   0   1

Past a limit, the least likely combinations are dropped, and their mass counts as unknown. The last row of
a layer takes that mass, and the last two columns take what is cut off and what is connected.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from relibench.domain.network.engine.compiling import Clock, kernel
from relibench.domain.network.engine.diagram import Diagram
from relibench.domain.network.engine.kernels import CONNECTED, CUT_OFF, IN_PLACE
from relibench.domain.network.engine.sweep import moves_on_failure
from relibench.domain.network.engine.topology import ElementSet, Floats, Indices, Interval, Ints
from relibench.domain.numbers import Probability

_DOWN, _UP, _FORCED = range(3)


class _Step(NamedTuple):
    variable: int
    position: int
    """The diagram's step that it takes, or that it comes before if it decides a group."""
    is_group: bool
    moves: Ints
    """For each combination: the next if the variable is down, if it is up, and whether it is forced down."""
    combinations: int
    """How many there are afterwards."""


class RiskSweep:
    """One pass with at most `kept` combinations in a layer.

    `variables` are those of the diagram's steps. In `p` and `q`, the `groups` come after all others.
    """

    def __init__(
        self, diagram: Diagram, variables: Ints, groups: Sequence[ElementSet], p: Floats, q: Floats,
        kept: int, clock: Clock,
    ) -> None:  # fmt: skip
        self._diagram, self._p, self._q, self._clock = diagram, p, q, clock
        self._sizes: list[int] = diagram.marks[:, 1].tolist()
        self._swapped = moves_on_failure(diagram.program)
        self.complete = True
        """Whether every combination is kept."""
        self.lost = 0.0
        """The probability that the groups fail in a way that is dropped."""
        self._steps = list(self._plan(variables.tolist(), groups, kept))
        self._stride = math.isqrt(len(self._steps))

    def _plan(self, variables: list[int], groups: Sequence[ElementSet], kept: int) -> Iterator[_Step]:
        """A combination is a number whose lowest bit is the next link of any group."""
        shared = {link for links in groups for link in links}
        turns = {link: turn for turn, link in enumerate(filter(shared.__contains__, variables))}
        opening = defaultdict(list)
        for variable, links in enumerate(groups, len(self._p) - len(groups)):
            if own := sorted(turns[link] for link in links if link in turns):
                opening[own[0]].append((variable, sum(1 << (turn - own[0]) for turn in own)))
        masks, unchanged = [0], _staying(1)
        chances: Floats = np.ones(1)
        for position, variable in enumerate(variables):
            if variable not in turns:
                yield _Step(variable, position, False, unchanged, len(masks))
                continue
            for group, bits in opening[turns[variable]]:
                self._clock.check()
                index, moves = dict(zip(masks, itertools.count())), _staying(len(masks))
                moves[_DOWN] = [index.setdefault(mask | bits, len(index)) for mask in masks]
                weights = np.concatenate((chances * self._q[group], chances * self._p[group]))
                masks, chances = list(index), _summed(moves[:_FORCED].ravel(), weights)
                if len(masks) > kept:
                    order = np.argsort(-chances, kind="stable")
                    self.complete, self.lost = False, self.lost + float(chances[order[kept:]].sum())
                    moves[:_FORCED] = np.minimum(np.argsort(order), kept)[moves[:_FORCED]]
                    masks, chances = [masks[row] for row in order[:kept].tolist()], chances[order[:kept]]
                yield _Step(group, position, True, moves, len(masks))
            index, moves = {}, _staying(len(masks))
            moves[:_FORCED] = [index.setdefault(mask >> 1, len(index)) for mask in masks]
            moves[_FORCED] = [mask & 1 for mask in masks]
            masks, chances = list(index), _summed(moves[_DOWN], chances)
            unchanged = _staying(len(masks))
            yield _Step(variable, position, False, moves, len(masks))

    @property
    def roundings(self) -> int:
        """A sum has at most four terms for each state, or for each combination."""
        return sum(4 * (self._sizes[step.position] + step.moves.shape[1]) + 8 for step in self._steps)

    def bytes_needed(self, *, slopes: bool) -> int:
        cells = [math.prod(self._shape(step)) for step in self._steps]
        starts = range(0, len(cells), self._stride)
        segment = max(sum(cells[start : start + self._stride]) for start in starts)
        held = segment + sum(cells[start - 1] for start in starts) if slopes else 0
        return 8 * (held + 2 * max(cells))

    def interval(self, checkpoints: list[Floats] | None = None) -> Interval:
        """Limits of R, rounding apart. The `checkpoints` are filled with what `slopes` needs."""
        masses, settled = np.ones((1, 1)), []
        for number, step in enumerate(self._steps):
            if checkpoints is not None and number % self._stride == 0:
                checkpoints.append(masses)
            masses = self._after(step, masses)
            settled.append((masses[:, CONNECTED].sum(), masses[:, CUT_OFF].sum(), masses[-1, :CUT_OFF].sum()))
        connected, cut_off, dropped = map(math.fsum, zip(*settled, strict=True))
        return Interval(
            Probability(min(connected, 1.0), min(cut_off + dropped, 1.0)),
            Probability(min(connected + dropped, 1.0), min(cut_off, 1.0)),
        )

    def slopes(self, checkpoints: list[Floats], value: Probability) -> Floats:
        """Each variable's Birnbaum importance. The layers are made again, a segment at a time."""
        outcome = CONNECTED if value.value < value.complement else CUT_OFF
        slopes, later = np.zeros(len(self._p)), np.zeros(self._shape(self._steps[-1]))
        while checkpoints:
            layers = [checkpoints.pop()]
            steps = self._steps[len(checkpoints) * self._stride :][: self._stride]
            for step in steps[:-1]:
                layers.append(self._after(step, layers[-1]))
            for step in reversed(steps):
                later[:, outcome] = 1.0
                masses, earlier = (
                    layers.pop(),
                    np.zeros((step.moves.shape[1] + 1, self._sizes[step.position] + 2)),
                )
                p, q = self._p.item(step.variable), self._q.item(step.variable)
                slopes[step.variable] = self._clock.run(
                    _pull, masses, later, earlier, step.moves, self._children(step), p, q
                )
                later = earlier
        return np.maximum(slopes if outcome == CONNECTED else -slopes, 0.0) + 0.0

    def _shape(self, step: _Step) -> tuple[int, int]:
        return step.combinations + 1, self._sizes[step.position + (not step.is_group)] + 2

    def _after(self, step: _Step, masses: Floats) -> Floats:
        after = np.zeros(self._shape(step))
        p, q = self._p.item(step.variable), self._q.item(step.variable)
        self._clock.run(_push, masses, after, step.moves, self._children(step), p, q)
        return after

    def _children(self, step: _Step) -> Indices:
        """The column that each state goes to if the variable is down, and if it is up."""
        diagram, position = self._diagram, step.position
        children = np.tile(np.arange(self._sizes[position], dtype=np.int32), (2, 1))
        if not step.is_group:
            rows = diagram.tape[2 * diagram.marks[position, 0] : 2 * diagram.marks[position + 1, 0]]
            if diagram.program[position, IN_PLACE]:
                children[_DOWN if self._swapped[position] else _UP, rows[::2]] = rows[1::2]
            else:
                children[:] = rows.reshape(-1, 2).T
            children %= self._shape(step)[1]
        return children


def _summed(rows: Ints, chances: Floats) -> Floats:
    return np.asarray(np.bincount(rows, chances), np.float64)


def _staying(count: int) -> Ints:
    moves = np.zeros((3, count), np.int64)
    moves[:_FORCED] = np.arange(count)
    return moves


@kernel
def _push(masses: Floats, after: Floats, moves: Ints, children: Indices, p: float, q: float) -> None:
    for row in range(moves.shape[1]):
        own, down, up = masses[row], after[moves[_DOWN, row]], after[moves[_UP, row]]
        if_down, if_up = children[_DOWN], children[_UP - moves[_FORCED, row]]
        for state in range(uint64(len(if_down))):
            if own[state]:
                down[uint64(if_down[state])] += own[state] * q
                up[uint64(if_up[state])] += own[state] * p


@kernel
def _pull(
    masses: Floats, later: Floats, earlier: Floats, moves: Ints, children: Indices, p: float, q: float
) -> float:
    """Carry each state's chance of one outcome a step back. Gives how that chance grows with p."""
    slope = 0.0
    for row in range(moves.shape[1]):
        own, down, up, part = masses[row], later[moves[_DOWN, row]], later[moves[_UP, row]], 0.0
        if_down, if_up, values = children[_DOWN], children[_UP - moves[_FORCED, row]], earlier[row]
        for state in range(uint64(len(if_down))):
            one, other = down[uint64(if_down[state])], up[uint64(if_up[state])]
            values[state] = q * one + p * other
            part += own[state] * (other - one)
        slope += part
    return slope

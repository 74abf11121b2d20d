"""A recorded sweep, which solves the same block for other probabilities and gives all derivatives."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relibench.domain.network.engine import kernels
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.kernels import CONNECTED, CUT_OFF
from relibench.domain.network.engine.sweep import (
    NOTHING,
    OUT_OF_MEMORY,
    QUOTA,
    Sweep,
    moves_on_failure,
    settled_interval,
    step_weights,
)
from relibench.domain.network.engine.topology import Floats, Indices, Ints, TooLargeError
from relibench.domain.numbers import Probability

BYTES_PER_ROW = 16
"""Its two indices, and the mass that it carried."""
SEGMENT_ROWS = 1 << 21
"""The least length of tape between two checkpoints."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """The whole tape of a sweep. Both passes are linear, and give the sweep's own result to the last bit."""

    program: Ints
    tape: Indices
    marks: Ints

    @classmethod
    def of(cls, sweep: Sweep) -> Diagram:
        tape = sweep.tape[: 2 * sweep.taped]
        return cls(sweep.program, tape if 2 * len(tape) > len(sweep.tape) else tape.copy(), sweep.marks)

    @property
    def rows(self) -> int:
        return len(self.tape) // 2

    def probability(self, p: Floats, q: Floats, clock: Clock, saved: Floats = NOTHING) -> Probability:
        weights, settled, side = step_weights(self.program, p, q), np.zeros((3, 2)), 0
        masses = np.empty((2, self.marks[:, 1].max()))
        masses[0, 0] = 1.0
        for start, stop in _pieces(self.marks, 0, len(self.program)):
            side = clock.run(
                kernels.replay, self.program, weights, self.tape, self.marks, masses, saved, settled,
                start, stop, side,
            )  # fmt: skip
        return settled_interval(settled).lower

    def slopes(self, p: Floats, q: Floats, clock: Clock) -> tuple[Probability, Floats]:
        """R, and its derivative by each step's p, which is its Birnbaum importance."""
        saved = np.empty(self.rows)
        value = self.probability(p, q, clock, saved)
        back = _WayBack(self.program, step_weights(self.program, p, q), self.marks, value, clock)
        back.cross(self.tape, self.marks, saved, 0, len(self.program))
        return value, back.slopes()


def checkpointed_slopes(
    sweep: Sweep, memory_bytes: int, watch: Callable[[], None], clock: Clock, report: Callable[[float], None]
) -> tuple[Probability, Floats]:
    """As `Diagram.slopes`, for a tape too long to keep: it is made again, a segment at a time, from the end.

    A segment may be as large as all checkpoints together, so both grow as the root of the whole tape.
    """
    checkpoints = [sweep.layer()]
    held, rows = 0, min(SEGMENT_ROWS, memory_bytes // (8 * BYTES_PER_ROW))
    sweep.record(rows, with_masses=True)
    while not sweep.done:
        watch()
        if not sweep.advance():
            held += sweep.count * 8 * (sweep.words + 1)
            rows = max(rows, 2 * sweep.count, held // BYTES_PER_ROW)
            if held + rows * BYTES_PER_ROW + sweep.bytes_held > memory_bytes:
                raise TooLargeError(OUT_OF_MEMORY)
            checkpoints.append(sweep.layer())
            sweep.rewind_tape()
            # Growing in strides spares mapping fresh memory for every segment.
            if 2 * rows > len(sweep.tape):
                spare = (memory_bytes - held - sweep.bytes_held) // BYTES_PER_ROW
                sweep.record(min(3 * rows // 2, spare), with_masses=True)
    value, stop = sweep.interval().lower, sweep.step
    back, segments = _WayBack(sweep.program, sweep.weights, sweep.marks, value, clock), len(checkpoints)
    while checkpoints:
        report(1 - len(checkpoints) / segments)
        layer = checkpoints.pop()
        if len(checkpoints) < segments - 1:
            sweep.resume(layer)
            while sweep.step < stop:
                enough = sweep.advance(until=stop)
                assert enough, "the tape held this segment before"
        back.cross(sweep.tape, sweep.marks, sweep.saved, layer.step, stop)
        stop = layer.step
    return value, back.slopes()


class _WayBack:
    """Carries each state's chance of the rarer outcome: differences of the likelier would lose digits."""

    def __init__(self, program: Ints, weights: Floats, marks: Ints, value: Probability, clock: Clock) -> None:
        self._program, self._weights, self._clock = program, weights, clock
        self._outcome = CONNECTED if value.value < value.complement else CUT_OFF
        self._values = np.zeros((2, marks[:, 1].max() + 2))
        self._values[:, self._outcome] = 1.0
        self._slopes, self._side = np.zeros(len(program)), 0

    def cross(self, tape: Indices, marks: Ints, saved: Floats, first: int, last: int) -> None:
        for start, stop in reversed(_pieces(marks, first, last)):
            self._side = self._clock.run(
                kernels.pull, self._program, self._weights, tape, marks, self._values, saved, self._slopes,
                start, stop, self._side,
            )  # fmt: skip

    def slopes(self) -> Floats:
        against = moves_on_failure(self._program) ^ (self._outcome == CUT_OFF)
        return np.maximum(np.where(against, -self._slopes, self._slopes), 0.0) + 0.0


def _pieces(marks: Ints, first: int, last: int) -> list[tuple[int, int]]:
    """Runs of steps that are each short enough to cancel."""
    cuts = first + 1 + np.flatnonzero(np.diff(marks[first:last, 0] // QUOTA))
    return list(itertools.pairwise([first, *cuts.tolist(), last]))

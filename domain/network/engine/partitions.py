"""States for two-way links with no transit limit: how the frontier nodes are joined.

Each slot holds a label: joined to the source, joined to the target, failed, or else the slot of the
member of its group that leaves the frontier last. That form is canonical with no renumbering, and a
group's label never outlives its slot. An unused slot holds its own number. Labels are packed into
words and compared all at once.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from relibench.domain.network.engine.schedule import CONNECTED, CUT_OFF, OPEN, SOURCE, TARGET, Schedule
from relibench.domain.network.engine.topology import FAR, Indices, Ints, Words

MOST_SLOTS = 1021


class Partitions:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._bits = max(4, (schedule.slots + 2).bit_length())
        self._per_word = 64 // self._bits
        self.words = max(1, -(-schedule.slots // self._per_word))
        self._ones = np.uint64(sum(1 << self._bits * field for field in range(self._per_word)))
        # The three highest labels are the source's, the target's and "failed".
        self._departure = np.full(1 << self._bits, FAR, np.int64)
        self._ends = np.zeros((2, 4), np.int64)
        self._is_node = self._source_closed = self._target_closed = False

    def start(self) -> Words:
        words = [0] * self.words
        for slot in range(self.words * self._per_word):
            label = slot if slot < self._schedule.slots else (1 << self._bits) - 3  # padding counts as failed
            words[slot // self._per_word] |= label << self._bits * (slot % self._per_word)
        return np.array([words], np.uint64)

    def enter(self, index: int) -> None:
        step, last_step, block = self._schedule.steps[index], self._schedule.last_step, self._schedule.block
        self._is_node = step.edge is None
        self._source_closed = last_step[block.source] <= index
        self._target_closed = last_step[block.target] <= index
        for end, slot in enumerate((step.tail, step.head)):
            leaves = False
            if step.edge is not None and slot >= 0:
                last = last_step[step.edge[end]]
                self._departure[slot] = last * MOST_SLOTS + slot
                leaves = last == index
            word, field = divmod(max(slot, 0), self._per_word)
            self._ends[end] = slot, word, field * self._bits, leaves

    def expand(self, states: Words, children: Words, fates: Indices) -> None:
        _expand(
            states, children, fates, self._ends, self._departure, np.uint64(self._bits), self._ones,
            self._is_node, self._source_closed, self._target_closed,
        )  # fmt: skip


@njit(inline="always")
def _matches(word: np.uint64, label: np.uint64, ones: np.uint64, highs: np.uint64) -> np.uint64:
    """The top bit of every field that holds the label."""
    difference = word ^ (label * ones)
    lows = highs - ones
    return ~(((difference & lows) + lows) | difference) & highs


@njit(nogil=True, cache=True)
def _expand(
    states: Words,
    children: Words,
    fates: Indices,
    ends: Ints,
    departure: Ints,
    bits: np.uint64,
    ones: np.uint64,
    is_node: bool,
    source_closed: bool,
    target_closed: bool,
) -> None:
    one = np.uint64(1)
    field = (one << bits) - one
    at_source, at_target, failed = field, field - one, field - one - one
    highs = ones << (bits - one)
    words = states.shape[1]
    slot_a, word_a, shift_a, leaves_a = ends[0, 0], ends[0, 1], np.uint64(ends[0, 2]), ends[0, 3] != 0
    slot_b, word_b, shift_b, leaves_b = ends[1, 0], ends[1, 1], np.uint64(ends[1, 2]), ends[1, 3] != 0
    for state in range(states.shape[0]):
        down, up = 2 * state, 2 * state + 1
        if is_node:
            for word in range(words):
                children[down, word] = children[up, word] = states[state, word]
            children[down, word_a] = states[state, word_a] & ~(field << shift_a) | failed << shift_a
            fates[down] = fates[up] = OPEN
            continue
        a = (
            at_source
            if slot_a == SOURCE
            else at_target
            if slot_a == TARGET
            else states[state, word_a] >> shift_a & field
        )
        b = (
            at_source
            if slot_b == SOURCE
            else at_target
            if slot_b == TARGET
            else states[state, word_b] >> shift_b & field
        )
        if a == failed or b == failed:
            a = b = failed
        kept, lost = (a, b) if departure[a] > departure[b] else (b, a)
        for child in range(down, up + 1):
            change = kept ^ lost if child == up else np.uint64(0)
            sources = targets = np.uint64(0)
            for word in range(words):
                value = states[state, word]
                value ^= (_matches(value, lost, ones, highs) >> (bits - one)) * change
                if leaves_a and word == word_a:
                    value = value & ~(field << shift_a) | np.uint64(slot_a) << shift_a
                if leaves_b and word == word_b:
                    value = value & ~(field << shift_b) | np.uint64(slot_b) << shift_b
                children[child, word] = value
                sources |= _matches(value, at_source, ones, highs)
                targets |= _matches(value, at_target, ones, highs)
            stranded = (source_closed and sources == 0) or (target_closed and targets == 0)
            fates[child] = CUT_OFF if stranded else OPEN
        if a != b and a >= at_target and b >= at_target:
            fates[up] = CONNECTED

"""The compiled core of the sweep. These kernels call each other, so they share a file.

A step is taken in one of two ways. *In place*, one outcome leaves every state as it is, and the other
moves some of them to states that it would not move again: only those are looked up, and the hash table
lives on. Otherwise the layer is *rebuilt*: both children of every state go to a new table. Either way the
step writes rows of two indices to the *tape*, (state, where it moves) or (child down, child up), and the
masses are pushed along those rows.

Hot loops are free of branches, so that the processor overlaps their cache misses, and index with unsigned
numbers, which numba does not test for wrapping round.
"""

from __future__ import annotations

from typing import TypeAlias

from numpy import int64, uint64

from relibench.domain.network.engine.compiling import inner, kernel
from relibench.domain.network.engine.topology import Floats, Indices, Ints, Words

CONNECTED, CUT_OFF, DROPPED, OPEN = -1, -2, -3, 0
"""What becomes of a state. On the tape, an open state is its index."""

JOIN, CARRY, FAIL, FOREIGN = range(4)
"""Actions: decide a link; decide one that hands a slot to a new node; decide a node; ask the caller."""
IN_PLACE, ACTION, TAIL, HEAD, TAIL_LEAVES, HEAD_LEAVES, SOURCE_CLOSED, TARGET_CLOSED = range(8)
"""The columns of a program, which has a row for each step."""
STEP, BEGUN, TAKEN, COUNT, FILLED, SIDE, TABLE, CLEARED, INDEXED, TAPED, ANSWERED, VISITED = range(12)
"""The fields of a cursor, from which `advance` carries on."""
PAUSED, NEEDS_ROOM, NEEDS_TAPE, NEEDS_CHILDREN = range(4)

DE_BRUIJN = 0x03F79D71B4CB0A89
"""Multiplying by it sends each power of two to different top six bits."""
BITS, FAILED = 64, 65
"""A layout has a row for each word: the own label of the field at each `DE_BRUIJN` code, then these."""
RANKS = 8192
"""Masses are ranked by the top bits of their floats: eight ranks to each factor of two."""

Highs: TypeAlias = tuple[uint64] | Words
"""The top bits of each word's fields. For one word it is a tuple, whose length the compiler knows, so that
the usual case is compiled apart and has no loops over words."""


@inner
def _matches(word: uint64, label: uint64, highs: uint64, top: uint64) -> uint64:
    """The lowest bit of every field that holds the label."""
    difference, lows = word ^ label * (highs >> top), highs - (highs >> top)
    return (~(((difference & lows) + lows) | difference) & highs) >> top


@inner
def _join(
    highs: Highs,
    top: uint64,
    states: Words,
    row: uint64,
    keys: Words,
    out: uint64,
    kept: uint64,
    lost: uint64,
) -> None:
    for word in range(uint64(len(highs))):
        value = states[row + word]
        keys[out + word] = value ^ _matches(value, lost, highs[word], top) * (kept ^ lost)


@inner
def _detach(
    highs: Highs, top: uint64, states: Words, row: uint64, keys: Words, out: uint64,
    layout: Words, home: uint64, shift: uint64, own: uint64, label: uint64,
) -> tuple[uint64, uint64]:  # fmt: skip
    """Take a slot out of its group and give it `label`. Gives its old label and the group's first slot."""
    old, heir = states[row + home] >> shift & ((uint64(2) << top) - uint64(1)), uint64(0)
    for word in range(uint64(len(highs))):
        value, here = states[row + word], uint64(word == home) << shift
        others = _matches(value, old, highs[word], top) & ~here
        first = layout[word, ((others & (uint64(0) - others)) << top) * uint64(DE_BRUIJN) >> uint64(58)]
        heir += first * uint64(heir == uint64(0))
        keys[out + word] = value ^ others * ((own ^ heir) * uint64(old == own)) ^ here * (old ^ label)
    return old, heir


@inner
def _expand(
    highs: Highs, layout: Words, step: Ints, states: Words, start: int, stop: int, keys: Words, tape: Indices
) -> uint64:
    """Write the children of some partitions to `keys`, and their fates to the tape. Gives their number."""
    zero, one, two, words = uint64(0), uint64(1), uint64(2), uint64(len(highs))
    bits, failed = layout[0, BITS], layout[0, FAILED]
    top, field, per_word = bits - one, (one << bits) - one, uint64(64) // bits
    # A pole has no slot, and its label is fixed.
    own_a, own_b = uint64(step[TAIL] + 2), uint64(step[HEAD] + 2)
    slot_a, slot_b = (own_a - two) * uint64(own_a > one), (own_b - two) * uint64(own_b > one)
    home_a, shift_a = slot_a // per_word * uint64(words > one), slot_a % per_word * bits
    home_b, shift_b = slot_b // per_word * uint64(words > one), slot_b % per_word * bits
    action, in_place, made = step[ACTION], step[IN_PLACE], zero
    if in_place and action != JOIN:
        label = own_a if action == CARRY else failed
        closed = uint64(step[SOURCE_CLOSED] * 2 + step[TARGET_CLOSED])
        for state in range(uint64(start), uint64(stop)):
            row, out = state * words, made * words
            old, heir = _detach(highs, top, states, row, keys, out, layout, home_a, shift_a, own_a, label)
            tape[two * made] = state
            tape[two * made + one] = CUT_OFF * (
                (heir == zero) & (old < two) & (closed >> (old & one) & one == one)
            )
            made += uint64((old ^ label | heir) != zero)
        return made
    for state in range(uint64(start), uint64(stop)):
        row = state * words
        a = states[row + home_a] >> shift_a & field if own_a > one else own_a
        b = states[row + home_b] >> shift_b & field if own_b > one else own_b
        kept, lost = (a, b) if a < b else (b, a)
        kept = lost if lost == failed else kept
        joined = CONNECTED * ((kept == zero) & (lost == one))
        if in_place:
            _join(highs, top, states, row, keys, made * words, kept, lost)
            tape[two * made], tape[two * made + one] = state, joined
            made += uint64(kept != lost)
            continue
        for up in range(2):
            out = made * words
            _join(highs, top, states, row, keys, out, kept if up else lost, lost)
            # A link carries nothing on from a failed node.
            if step[TAIL_LEAVES] or (action == CARRY and (not up or a == failed)):
                _detach(highs, top, keys, out, keys, out, layout, home_a, shift_a, own_a, own_a)
            if step[HEAD_LEAVES]:
                _detach(highs, top, keys, out, keys, out, layout, home_b, shift_b, own_b, own_b)
            sources, targets = uint64(1 - step[SOURCE_CLOSED]), uint64(1 - step[TARGET_CLOSED])
            for word in range(words):
                sources |= _matches(keys[out + word], one, highs[word], top)
                targets |= _matches(keys[out + word], zero, highs[word], top)
            tape[made] = joined if up and joined else CUT_OFF * ((sources == zero) | (targets == zero))
            made += one
    return made


@inner
def _locate(
    highs: Highs, keys: Words, count: int, fates: Indices, stride: uint64,
    table: Indices, states: Words, filled: int, missed: Words,
) -> int:  # fmt: skip
    """Replace each open fate by the index of its key, which is added to the states if it is new."""
    words, one, mask, misses = uint64(len(highs)), uint64(1), uint64(len(table) - 1), uint64(0)
    for child in range(uint64(count)):
        mixed = uint64(0)
        for word in range(words):
            mixed = (mixed ^ keys[child * words + word]) * uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> uint64(32)
        place = mixed * uint64(0xD6E8FEB86659FD93) >> uint64(32) & mask
        guess, fate = table[place], fates[child * stride]
        wrong = guess < 0
        for word in range(words):
            wrong |= states[uint64(guess + (guess < 0)) * words + word] != keys[child * words + word]
        fates[child * stride] = fate + guess * (fate == OPEN)
        missed[misses] = child << uint64(32) | place
        misses += uint64(wrong & (fate == OPEN))
    for miss in range(misses):
        child, place = missed[miss] >> uint64(32), missed[miss] & mask
        while table[place] >= 0:
            wrong = False
            for word in range(words):
                wrong |= states[uint64(table[place]) * words + word] != keys[child * words + word]
            if not wrong:
                break
            place = (place + one) & mask
        if table[place] < 0:
            table[place] = filled
            for word in range(words):
                states[uint64(filled) * words + word] = keys[child * words + word]
            filled += 1
        fates[child * stride] = table[place]
    return filled


@inner
def _settle(settled: Floats, fate: int, mass: float) -> None:
    """Add to a sum and keep what rounding takes from it, as millions of light terms follow heavy ones."""
    before = settled[fate, 0]
    after = settled[fate, 0] = before + mass
    added = after - before
    settled[fate, 1] += (before - (after - added)) + (mass - added)


@inner
def _push(
    tape: Indices, rows: int, in_place: int, weights: Floats,
    parents: Floats, masses: Floats, known: int, filled: int, saved: Floats, settled: Floats,
) -> None:  # fmt: skip
    """Move mass along rows of the tape. What each row carried is `saved`, unless that is empty."""
    for state in range(uint64(known), uint64(filled)):
        masses[state] = 0.0
    first, second, saving = weights[0], weights[1], len(saved) > 0
    for row in range(uint64(rows)):
        left, right = tape[uint64(2) * row], tape[uint64(2) * row + uint64(1)]
        if in_place:
            mass = masses[uint64(left)]
            masses[uint64(left)] = mass * first
        else:
            mass = parents[row]
            if left < 0:
                _settle(settled, left, mass * first)
            else:
                masses[uint64(left)] += mass * first
        if right < 0:
            _settle(settled, right, mass * second)
        else:
            masses[uint64(right)] += mass * second
        if saving:
            saved[row] = mass


@kernel
def prune(states: Words, masses: Floats, ranks: Ints, kept: int, tally: Ints, settled: Floats) -> int:
    """Keep the `kept` heaviest states, or fewer if they have no mass. `ranks` views the masses' bits."""
    words = len(states) // len(masses)
    for rank in range(RANKS):
        tally[rank] = 0
    for state in range(len(masses)):
        tally[ranks[state] >> 49 & RANKS - 1] += 1
    least = RANKS - 1
    while least and tally[least] < kept:
        kept -= tally[least]
        least -= 1
    filled, dropped = 0, 0.0
    for state in range(len(masses)):
        rank, mass = ranks[state] >> 49 & RANKS - 1, masses[state]
        keep = ((rank > least) | ((rank == least) & (kept > 0))) & (mass > 0)
        kept -= rank == least
        for word in range(words):
            states[uint64(filled * words + word)] = states[uint64(state * words + word)]
        masses[uint64(filled)] = mass
        dropped += mass * (not keep)
        filled += keep
    settled[DROPPED, 0] += dropped
    return filled


@kernel
def advance(
    highs: Highs, layout: Words, program: Ints, weights: Floats, cursor: Ints, states: Words, masses: Floats,
    table: Indices, keys: Words, missed: Words, tape: Indices, saved: Floats, marks: Ints, settled: Floats,
    recording: bool, until: int, kept: int, quota: int,
) -> int:  # fmt: skip
    """Sweep on until step `until`, a layer of more than `kept` states or the end of a quota of work.

    `states` and `masses` have two sides, for a layer and the next. Gives the reason for stopping.
    """
    one, batch = uint64(1), len(missed)
    while cursor[STEP] < until and quota > 0:
        step = program[cursor[STEP]]
        in_place = step[IN_PLACE]
        if not cursor[BEGUN]:
            if cursor[FILLED] > kept:
                return PAUSED
            if recording and 2 * (cursor[TAPED] + cursor[FILLED]) + batch > len(tape):
                return NEEDS_TAPE
            cursor[BEGUN], cursor[TAKEN], cursor[COUNT] = 1, 0, cursor[FILLED]
            if not in_place:
                cursor[SIDE], cursor[FILLED], cursor[TABLE] = 1 - cursor[SIDE], 0, 0
        side, start, filled, size = cursor[SIDE], cursor[TAKEN], cursor[FILLED], cursor[TABLE]
        taken = cursor[COUNT] - start if 2 * (cursor[COUNT] - start) < batch else batch // 2
        room = filled + (2 - in_place) * taken
        if room > masses.shape[1]:
            return NEEDS_ROOM
        if 2 * room >= size and size < len(table):
            size = 16
            while size < len(table) and (size <= 3 * room or size < 2 * cursor[COUNT]):
                size *= 2
            cursor[TABLE], cursor[CLEARED], cursor[INDEXED] = size, 0, 0
        if cursor[CLEARED] < size:
            piece = table[cursor[CLEARED] :]
            cleared = size if size < 1 << 16 else 1 << 16
            for place in range(uint64(cleared)):
                piece[place] = -1
            cursor[CLEARED] += cleared
            quota -= cleared >> 3
            continue
        rows, sought, stride = tape[2 * cursor[TAPED] :], keys, one
        indexing = cursor[INDEXED] < filled
        if indexing:
            # A new table is filled by looking every state up, which puts it back where it is.
            made, filled = filled - cursor[INDEXED], cursor[INDEXED]
            made, sought = made if made < batch else batch, states[side][filled * len(highs) :]
            for child in range(uint64(made)):
                rows[child] = OPEN
        elif step[ACTION] == FOREIGN:
            if not cursor[ANSWERED]:
                return NEEDS_CHILDREN
            made, cursor[ANSWERED] = 2 * taken, 0
        else:
            parents, stride = states[side ^ 1 ^ in_place], one + uint64(in_place)
            made = int64(_expand(highs, layout, step, parents, start, start + taken, keys, rows))
        fates, slots, found = rows[stride - one :], table[:size], states[side]
        cursor[INDEXED] = _locate(highs, sought, made, fates, stride, slots, found, filled, missed)
        quota -= made * len(highs) + 16
        if indexing:
            continue
        cursor[FILLED], made = cursor[INDEXED], made >> (1 - in_place)
        _push(
            rows, made, in_place, weights[cursor[STEP]], masses[1 - side][start:], masses[side],
            filled, cursor[FILLED], saved[cursor[TAPED] :], settled,
        )  # fmt: skip
        cursor[TAPED] += made * recording
        cursor[TAKEN] += taken
        cursor[VISITED] += taken
        if cursor[TAKEN] == cursor[COUNT]:
            cursor[STEP] += 1
            cursor[BEGUN], marks[cursor[STEP], 0], marks[cursor[STEP], 1] = 0, cursor[TAPED], cursor[FILLED]
    return PAUSED


@kernel
def replay(
    program: Ints, weights: Floats, tape: Indices, marks: Ints, masses: Floats, saved: Floats,
    settled: Floats, start: int, stop: int, side: int,
) -> int:  # fmt: skip
    """Push other masses along a recorded tape. `marks` has the rows and the states before each step."""
    for step in range(start, stop):
        in_place, first = program[step, IN_PLACE], marks[step, 0]
        side ^= 1 - in_place
        _push(
            tape[2 * first :], marks[step + 1, 0] - first, in_place, weights[step], masses[1 - side],
            masses[side], marks[step, 1] * in_place, marks[step + 1, 1], saved[first:], settled,
        )  # fmt: skip
    return side


@kernel
def pull(
    program: Ints, weights: Floats, tape: Indices, marks: Ints, values: Floats, saved: Floats,
    slopes: Floats, start: int, stop: int, side: int,
) -> int:  # fmt: skip
    """Go back along a tape with each state's chance of one fate; the fates' own are last in `values`.

    A step's slope is how that chance grows with the step's second weight, as the first one falls.
    """
    for step in range(stop - 1, start - 1, -1):
        in_place, first, second = program[step, IN_PLACE], weights[step, 0], weights[step, 1]
        later = values[side]
        side ^= 1 - in_place
        earlier, slope, part = values[side], 0.0, 0.0
        rows, masses = tape[2 * marks[step, 0] :], saved[marks[step, 0] :]
        for row in range(uint64(marks[step + 1, 0] - marks[step, 0])):
            left = rows[uint64(2) * row]
            one, other = later[left], later[rows[uint64(2) * row + uint64(1)]]
            earlier[uint64(left) if in_place else row] = first * one + second * other
            part += masses[row] * (other - one)
            if not row & uint64(1023):
                slope, part = slope + part, 0.0
        slopes[step] = slope + part
    return side

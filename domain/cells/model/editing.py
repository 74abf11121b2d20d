"""Edits of a group that keep its cell numbers, own laws and explicit intensities in step."""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterable, Sequence

from relibench.domain.cells.model.study import MAX_CELLS, Group, Law, Layout, Number, OwnLaw, Position, Seed
from relibench.domain.errors import InputError
from relibench.domain.model import Model

ExplicitValue = tuple[int, tuple[int, ...], float]

_SCATTER_PITCHES = 3


class Preset(Model):
    """A ready-made arrangement. A block is `columns` wide, or else as square as it can be."""

    layout: Layout = "block"
    count: Number = 9
    columns: Number | None = None
    seed: Seed = 1

    def cells(self) -> tuple[Position, ...]:
        count = self.count
        if self.layout == "ring":
            return _ring(count)
        if self.layout == "scattered":
            side = _SCATTER_PITCHES * math.ceil(math.sqrt(count))
            places = sorted(random.Random(self.seed).sample(range(side * side), count))
            return tuple((place % side, place // side) for place in places)
        width = count if self.layout == "row" else self.columns or math.ceil(math.sqrt(count))
        return tuple((place % width, place // width) for place in range(count))


def _ring(count: int) -> tuple[Position, ...]:
    """The outline of a rectangle, in which each cell has exactly two neighbours one pitch away."""
    if count < 8 or count % 2:
        raise InputError("a ring on a square grid needs an even number of cells, 8 or more")
    bottom = count // 4
    right = count // 2 - bottom
    return (
        *((x, 0) for x in range(right)),
        *((right, y) for y in range(bottom)),
        *((x, bottom) for x in range(right, 0, -1)),
        *((0, y) for y in range(bottom, 0, -1)),
    )


def with_cells(group: Group, cells: Sequence[Position]) -> Group:
    """The group with other cells. One that stays in its place keeps its own law and explicit values."""
    if len(cells) > MAX_CELLS:
        raise InputError(f"a group is limited to {MAX_CELLS:,} cells")
    numbers = {position: number for number, position in enumerate(cells, 1)}
    new = {old: numbers[position] for old, position in enumerate(group.cells, 1) if position in numbers}
    own_laws = tuple(
        own.replace(cells=kept)
        for own in group.own_laws
        if (kept := tuple(sorted(new[cell] for cell in own.cells if cell in new)))
    )
    priming = group.priming
    if any(new.get(number) != number for number in range(1, len(group.cells) + 1)):
        priming = priming.replace(
            explicit=tuple(
                (new[cell], tuple(sorted(new[other] for other in lit)), intensity)
                for cell, lit, intensity in priming.explicit
                if cell in new and all(other in new for other in lit)
            )
        )
    return group.replace(cells=tuple(cells), own_laws=own_laws, priming=priming)


def painted(group: Group, positions: Iterable[Position]) -> Group:
    """The group with cells added. Places off the grid are passed over."""
    on_grid = (position for position in positions if max(map(abs, position)) <= MAX_CELLS)
    return with_cells(group, list(dict.fromkeys((*group.cells, *on_grid))))


def erased(group: Group, positions: Collection[Position]) -> Group:
    return with_cells(group, [position for position in group.cells if position not in positions])


def law_of(group: Group, cell: int) -> Law:
    return next((own.law for own in group.own_laws if cell in own.cells), group.law)


def with_own_law(group: Group, cells: Collection[int], law: Law | None) -> Group:
    """Give some cells a law of their own or, with None, return them to the common law."""
    owners = {own.law: set(own.cells).difference(cells) for own in group.own_laws}
    if law is not None:
        owners.setdefault(law, set()).update(cells)
    own_laws = (OwnLaw(cells=tuple(sorted(held)), law=each) for each, held in owners.items() if held)
    return group.replace(own_laws=tuple(own_laws))


def with_intensities(group: Group, intensities_per_us: Sequence[float]) -> Group:
    """Exponential cells with intensities λ₀, λ₁, … by number of lit cells. The last repeats."""
    return group.replace(
        law=_exponential(group.law, intensities_per_us[0]),
        priming=group.priming.replace(kind="count", intensities_per_us=tuple(intensities_per_us[1:])),
    )


def with_explicit(group: Group, values: Iterable[ExplicitValue]) -> Group:
    """Priming by these values. One for the empty set becomes the cell's own exponential law."""
    primed = []
    for cell, lit, intensity in values:
        if lit:
            primed.append((cell, lit, intensity))
        else:
            law = _exponential(law_of(group, cell), intensity)
            group = with_own_law(group, [cell], None if law == group.law else law)
    return group.replace(priming=group.priming.replace(kind="explicit", explicit=tuple(primed)))


def _exponential(law: Law, intensity_per_us: float) -> Law:
    return law.replace(kind="exponential", intensity_per_us=intensity_per_us)


def like_cells(count: int, intensities_per_us: Sequence[float]) -> Group:
    """A block of `count` identical exponential cells.

    `intensities_per_us` holds a dark cell's intensity while 0, 1, 2, … cells are lit. The last repeats.

    >>> group = like_cells(4, [0.05, 0.2])
    >>> group.cells, group.priming.intensities_per_us
    (((0, 0), (1, 0), (0, 1), (1, 1)), (0.2,))
    """
    return with_intensities(Group(cells=Preset(count=count).cells()), intensities_per_us)

import math

import pytest
from pydantic import ValidationError

from relibench.domain.cells import Group, Law, like_cells
from relibench.domain.cells.formats.priming_entries import with_priming_entries
from relibench.domain.cells.model.editing import Preset, erased, law_of, painted, with_explicit, with_own_law
from relibench.domain.cells.reports.inputs import primed_by
from relibench.domain.errors import InputError
from relibench.domain.tables import Cell
from tests.domain.cells.reference import GAMMA, group


def typed(cells, *entries):
    return with_priming_entries(
        cells, [(row, column, Cell(text, "", row, column)) for row, column, text in entries]
    )


@pytest.mark.parametrize("count", [8, 10, 12, 34])
def test_each_cell_of_a_ring_has_two_neighbours(count):
    cells = Preset(layout="ring", count=count).cells()
    assert [sum(math.dist(one, other) == 1 for other in cells) for one in cells] == [2] * count


def test_erasing_renumbers_own_laws_and_explicit_values():
    cells = with_explicit(with_own_law(group(4, "row"), [3], GAMMA), [(4, (3,), 1), (1, (2, 3), 2)])
    left = erased(cells, {(1, 0)})
    assert [law_of(left, cell) for cell in (1, 2, 3)] == [Law(), GAMMA, Law()]
    assert left.priming.explicit == ((3, (2,), 1),)


def test_limits_and_wrong_values():
    with pytest.raises(InputError, match="limited to 10,000 cells"):
        painted(group(10_000), [(-1, -1)])
    with pytest.raises(InputError, match="even number"):
        Preset(layout="ring", count=9).cells()
    for intensity in (0, -1, math.nan):
        with pytest.raises(ValidationError):
            Law(intensity_per_us=intensity)
    with pytest.raises(ValidationError, match="same place"):
        Group(cells=[(0, 0), (0, 0)])


def test_whom_a_cell_primes():
    shown = primed_by(group(4, "row", kind="distance", reach_pitches=2), 1)
    assert {cell: text for cell, (_, text) in shown.items()} == {2: "+10", 3: "+3.68"}
    assert primed_by(group(4), 1) == {}


def test_typing_intensities_by_count():
    cells = typed(like_cells(4, [0.05, 0.2]), (0, 1, "0,1"), (2, 1, "3"))
    assert (cells.law.intensity_per_us, cells.priming.intensities_per_us) == (0.1, (0.2, 3))
    assert typed(cells, (1, 1, "")).priming.intensities_per_us == (3,)
    with pytest.raises(InputError, match="this one is for 1 lit"):
        typed(cells, (1, 0, "0"), (1, 1, "0.5"))
    with pytest.raises(InputError, match="too small"):
        typed(cells, (1, 1, "0"))


def test_typing_gains_and_explicit_values():
    cells = typed(group(3, kind="distance_table"), (0, 1, "8"), (1, 0, "0.5"), (1, 1, "9"))
    assert cells.priming.gains == ((0.5, 9), (1, 8))
    with pytest.raises(InputError, match="twice"):
        typed(cells, (0, 0, "1"))
    cells = typed(group(3, kind="explicit"), (0, 0, "3"), (1, 1, "{3, 1}"), (1, 2, "4"))
    assert cells.priming.explicit == ((3, (1,), 1), (2, (1, 3), 4))
    with pytest.raises(InputError, match="no cell 4"):
        typed(cells, (0, 1, "4"))

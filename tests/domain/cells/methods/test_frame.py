import math

import numpy as np
import pytest
from scipy import stats

from relibench.domain.cells import Group, Law, Priming, Study
from relibench.domain.cells.methods.frame import analyse_frame
from relibench.domain.cells.model.picture import Picture
from relibench.domain.cells.model.study import Frame
from relibench.domain.cells.reports.frame import frame_map, frame_summary
from relibench.domain.errors import InputError
from relibench.domain.progress import Progress
from tests.domain.cells import reference
from tests.domain.cells.reference import GAMMA

LIT = np.array(
    [[mark == "#" for mark in row] for row in ("##.###.", ".#.#..#", ".......", "####.##", "..##..#")]
)


def study_of(lit, priming, law=None, gains=(0, 0), **others):
    picture = Picture.from_grey("made up", lit.shape[1], len(lit), (255 * lit).astype(np.uint8).tobytes())
    frame = Frame(picture=picture, above_gain=gains[0], diagonal_gain=gains[1])
    return Study(group=Group(law=law or Law(), priming=priming), frame=frame, **others)


def rows_of(lit, gains):
    """Each row's lit columns, and what the row above adds to their speeds."""
    for y, row in enumerate(lit):
        above = set(np.flatnonzero(lit[y - 1]).tolist()) if y else set()
        if xs := np.flatnonzero(row).tolist():
            yield xs, [gains[0] * (x in above) + gains[1] * len({x - 1, x + 1} & above) for x in xs]


def brute_force(study, lit, gains, time):
    rows = [
        reference.chain(study.group.replace(cells=[(x, 0) for x in xs]), time, speeds)
        for xs, speeds in rows_of(lit, gains)
    ]
    return math.prod(chance for chance, _ in rows), np.concatenate([dark for _, dark in rows])


@pytest.mark.parametrize("gains", [(0, 0), (2, 0.5)])
@pytest.mark.parametrize(
    "priming",
    [
        Priming(),
        Priming(kind="count", intensities_per_us=[0.1, 0.3]),
        Priming(kind="distance", gain=3),
        Priming(kind="distance", gain=3, reach_pitches=1),
    ],
)
def test_small_frames_match_the_matrix_exponential(priming, gains):
    study = study_of(LIT, priming, gains=gains, pulse_us=30, target=0.99)
    found = analyse_frame(study, Progress())
    chance, dark = brute_force(study, LIT, gains, 30)
    assert not found.why_simulated
    assert found.answer.probability.value == pytest.approx(chance, rel=1e-10)
    assert found.dark == pytest.approx(dark, rel=1e-9)
    assert brute_force(study, LIT, gains, found.answer.shortest_pulse_us)[0] == pytest.approx(0.99, abs=1e-11)
    summary = frame_summary(found)
    assert summary.data["expected_dark_cells"] == pytest.approx(dark.sum())
    column, row, weakest = summary.tables[0].rows[0]
    assert weakest == found.dark_at(column, row) == pytest.approx(dark.max())
    levels = frame_map(found).levels
    assert np.array_equal(levels > 0, LIT)
    assert levels[row, column] == levels.max()


def test_strongly_primed_gamma_rows():
    found = analyse_frame(study_of(LIT, Priming(kind="strong"), GAMMA, (2, 0.5), pulse_us=6), Progress())
    dark = [
        stats.gamma(2, 0, 10).sf(6 * (1 + np.array(speeds))).prod() for _, speeds in rows_of(LIT, (2, 0.5))
    ]
    assert found.answer.probability.value == pytest.approx(np.prod(1 - np.array(dark)), rel=1e-11)
    assert found.expected_dark_cells == pytest.approx(np.dot(dark, [5, 3, 6, 3]))
    delay, time = found.answer.delay, np.array([6.0])
    assert delay.density(time) == pytest.approx(
        (delay.tails(time + 1e-5)[0] - delay.tails(time - 1e-5)[0]) / 2e-5
    )


def test_other_frames_are_simulated_within_a_guarantee():
    priming, gains = Priming(kind="distance", gain=1e-9), (2, 0.5)
    found = analyse_frame(study_of(LIT, priming, GAMMA, gains, pulse_us=45, runs=20_000), Progress())
    dark = stats.gamma(2, 0, 10).sf(45 * (1 + np.concatenate([speeds for _, speeds in rows_of(LIT, gains)])))
    assert found.why_simulated == "the delays are not exponential"
    assert found.answer.probability.value == pytest.approx(np.prod(1 - dark), abs=0.012)
    assert found.dark == pytest.approx(dark, abs=0.006)
    assert found.answer.failure_ceiling == pytest.approx(1 - np.prod(1 - dark))


def test_long_primed_rows_are_guaranteed_by_pieces():
    study = study_of(np.ones((2, 20), bool), Priming(kind="distance", gain=3), pulse_us=9, runs=2000)
    answer = analyse_frame(study, Progress()).answer
    pieces = [reference.chain(study.group.replace(cells=[(x, 0) for x in range(n)]), 9)[0] for n in (8, 4)]
    assert answer.failure_ceiling == pytest.approx(1 - pieces[0] ** 4 * pieces[1] ** 2)
    assert answer.failure_interval[1] < answer.failure_ceiling


def test_rows_of_many_sizes_are_solved_exactly_though_drawn_from_a_sketch():
    """With an unchanging intensity after the first ignition, a row is one wait and a maximum."""
    lit = np.arange(90) <= np.arange(90)[:, None]
    priming = Priming(kind="count", intensities_per_us=[0.05 + 1e-15])
    found = analyse_frame(study_of(lit, priming, pulse_us=200), Progress())
    assert found.sketch is not found.answer.delay
    assert found.answer.probability.value == pytest.approx((1 - math.exp(-10)) ** lit.sum(), rel=1e-9)
    assert found.answer.shortest_pulse_us == pytest.approx(
        -20 * math.log(1 - 0.999 ** (1 / lit.sum())), rel=1e-8
    )
    assert found.sketch.probability(200).value == pytest.approx(found.answer.probability.value, rel=1e-6)


def test_a_full_hd_frame():
    found = analyse_frame(study_of(np.ones((1080, 1920), bool), Priming(), pulse_us=700), Progress())
    assert found.answer.probability.complement == pytest.approx(1920 * 1080 * math.exp(-35), rel=1e-8)


def test_refusals():
    with pytest.raises(InputError, match="no pixel is to be lit"):
        analyse_frame(study_of(LIT & False, Priming()), Progress())
    with pytest.raises(InputError, match="explicit intensities"):
        analyse_frame(study_of(LIT, Priming(kind="explicit")), Progress())
    with pytest.raises(InputError, match="would take too long"):
        analyse_frame(study_of(LIT.repeat(500, 1), Priming(kind="distance"), runs=10**7), Progress())
    with pytest.raises(ValueError, match="4096×2160"):
        Picture.from_grey("wide", 4097, 1, bytes(4097))
    with pytest.raises(InputError, match="damaged"):
        Picture.from_grey("short", 2, 2, bytes(4)).replace(width=3)


def test_a_full_hd_frame_of_like_cells():
    # Once one cell of a row is lit the others follow at once, so each row waits for its first.
    priming = Priming(kind="count", intensities_per_us=[1e9])
    found = analyse_frame(study_of(np.ones((1080, 1920), bool), priming, pulse_us=0.1), Progress())
    expected = (1 - math.exp(-1920 * 0.05 * 0.1)) ** 1080
    assert found.answer.probability.value == pytest.approx(expected, rel=1e-6)

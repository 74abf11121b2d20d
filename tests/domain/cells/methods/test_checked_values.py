"""The reference values of the method, to the digits that are known."""

import pytest

from relibench.domain.cells import Study, analyse, like_cells
from relibench.domain.cells.methods.solver import birth_chain
from relibench.domain.cells.reports.extremes import extremes_summary
from relibench.domain.progress import Progress
from tests.domain.cells.reference import GAMMA, group, ring, system


def test_ten_unprimed_exponential_cells():
    found = analyse(Study(group=group(10)))
    assert found.method == "maximum"
    assert (found.mean_us, found.deviation_us) == pytest.approx((58.579365, 24.897933), abs=5e-7)


@pytest.mark.parametrize(
    ("count", "earliest", "shape", "errors", "latest"),
    [
        (5, (7.0208, 4.3349), 1.664, (0.013, 0.362, 0.008, 0.004), (38.0827, 15.0087)),
        (10, (4.6602, 2.7573), 1.744, (0.010, 0.478, 0.004, 0.004), (46.2296, 14.9378)),
        (32, (2.4294, 1.3662), 1.844, (0.006, 0.663, 0.018, 0.005), (59.8111, 14.6841)),
    ],
)
def test_extremes_of_gamma_cells(count, earliest, shape, errors, latest):
    data = extremes_summary(Study(group=group(count, law=GAMMA)), Progress()).data
    strong, none = data["strong_priming"], data["no_priming"]
    assert (strong["mean_time"], strong["sd_time"]) == pytest.approx(earliest, abs=5e-5)
    assert (none["mean_time"], none["sd_time"]) == pytest.approx(latest, abs=5e-5)
    assert strong["approximations"]["weibull"]["shape"] == pytest.approx(shape, abs=5e-4)
    found = [strong["approximations"][name]["error"] for name in ("weibull", "exponential")]
    found += [none["approximations"][name]["error"] for name in ("lognormal", "gumbel")]
    assert found == pytest.approx(errors, abs=5e-4)


FOUR = [0.05, 0.2, 0.35, 0.5]


@pytest.mark.parametrize(
    ("count", "intensities", "time", "tail", "expected"),
    [
        (4, FOUR, 5, "value", 0.1715225407),
        (4, FOUR, 10, "value", 0.5827508954),
        (4, FOUR, 20, "value", 0.9364283284),
        (4, FOUR, 200, "complement", 1.486923989e-17),
        (3, [0.2, 0.3, 0.6], 5, "value", 0.5768099189),
        (100, [0.05], 20, "value", 1.202241007e-20),
        (100, [0.05], 60, "value", 0.006054714257),
        (100, [0.05], 600, "complement", 9.357622969e-12),
    ],
)
def test_like_cells(count, intensities, time, tail, expected):
    cells = like_cells(count, intensities)
    chosen = analyse(Study(group=cells, pulse_us=time)).probability
    chained = birth_chain(system(cells), Progress()).delay.probability(time)
    assert [getattr(chosen, tail), getattr(chained, tail)] == pytest.approx([expected] * 2, rel=5e-10, abs=0)


def test_mean_of_four_like_cells():
    assert analyse(Study(group=like_cells(4, FOUR))).mean_us == pytest.approx(10.0952381, abs=5e-8)


def test_block_primed_by_distance():
    found = analyse(Study(group=group(9, kind="distance", gain=10, range_pitches=1), pulse_us=10))
    assert found.method == "full_chain"
    assert (found.probability.value, found.mean_us) == pytest.approx((0.9717849225, 4.154348506), rel=2e-10)


@pytest.mark.parametrize(("count", "expected"), [(12, 0.8269790687), (14, 0.8012049130), (16, 0.7762340509)])
def test_rings(count, expected):
    assert analyse(Study(group=ring(count), pulse_us=2.5)).probability.value == pytest.approx(
        expected, abs=5e-11
    )


def test_the_ring_of_32_is_simulated_and_says_why():
    found = analyse(Study(group=ring(32), pulse_us=2.5))
    assert found.method == "simulation"
    assert "32 cells prime each other" in found.why_simulated
    assert found.probability.value == pytest.approx(0.602, abs=0.005)


@pytest.mark.parametrize(("clock", "mean"), [("restart", 84.15), ("continue", 46.23)])
def test_the_clock_rules_on_unprimed_gamma_cells(clock, mean):
    assert analyse(Study(group=group(10, law=GAMMA, clock=clock))).mean_us == pytest.approx(mean, abs=0.2)

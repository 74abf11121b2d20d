import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from relibench.domain.errors import InputError
from relibench.domain.navigation.formats.record_importing import import_fixes
from relibench.domain.navigation.methods.sample_factor import student_factor, table_factor
from relibench.domain.navigation.methods.statistics.correlation import Correlation, independent_samples
from relibench.domain.navigation.methods.statistics.error_analysis import analyse_errors, use_for_route
from relibench.domain.navigation.methods.statistics.identification import tail_test
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports.statistics.summary import summarise_page
from tests.domain.navigation.statistics_building import PEERS, series, with_errors


def behaviour(errors, **settings):
    return analyse_errors(with_errors(errors, **settings)).axes[0].behaviour


def warnings(passage):
    return " ".join(summarise_page(passage, "fixes").warnings)


@pytest.mark.parametrize(
    ("name", "count", "east", "north", "moving"),
    [
        ("signalk_gps.log", 1202, 1.84, 8.05, True),
        ("signalk_merrimac.log", 142, 1.42, 2.80, False),
        ("gpsd_ublox-neo-m9n-nmea.log", 61, 1.00, 0.36, False),
        ("gpsd_ublox-zed-f9p-nmea.log", 29, 0.08, 0.05, False),
    ],
)
def test_public_logs(public_data, name, count, east, north, moving):
    summary = summarise_page(import_fixes(Passage(), public_data / "fixes" / name).model, "fixes")
    data = summary.data
    assert (data["count"], data["moving"]) == (count, moving)
    assert (data["sd_east_m"], data["sd_north_m"]) == pytest.approx((east, north), abs=0.005)
    assert 1 < data["independent_samples"] < count / 5
    assert any("too short to judge the distribution" in warning for warning in summary.warnings)


@pytest.mark.parametrize("law", PEERS)
def test_a_known_law_and_correlation_are_identified(law):
    found = behaviour(7 * series(1, 30_000, 0.2, law=law))
    assert found.nearest.name == found.law.name == law
    assert found.form == "exponential"
    # Reshaping a normal series lowers its correlation a little.
    assert found.correlation.alpha == pytest.approx(0.2, rel=0.15)
    assert found.samples == pytest.approx(1 + 29_999 * found.correlation.alpha / 2)


@pytest.mark.parametrize(("alpha", "period"), [(0.02, 60), (0.05, 40), (0.01, 200)])
def test_an_oscillating_correlation_is_identified(alpha, period):
    found = behaviour(series(2, 60_000, alpha, math.tau / period))
    assert found.form == "oscillating"
    assert found.correlation.alpha == pytest.approx(alpha, rel=0.2)
    assert found.correlation.period_s == pytest.approx(period, rel=0.06)
    assert found.samples == pytest.approx(1 + 59_999 * found.correlation.beta)


def test_short_records_are_not_taken_for_oscillations():
    assert {behaviour(series(seed, 400, 0.03)).form for seed in range(15)} == {"exponential"}


def test_independent_errors_count_in_full():
    assert behaviour(series(3, 2000, 50)).samples == 2000


def test_gaps_add_no_samples_and_spoil_no_fit():
    times = np.arange(30_000.0)
    times[15_000:] += 1e7
    kept = np.random.default_rng(1).random(len(times)) > 0.3
    kept[0] = True
    found = behaviour(series(4, 30_000, 0.1)[kept], times=times[kept])
    assert found.correlation.alpha == pytest.approx(0.1, rel=0.15)
    assert found.samples == pytest.approx(1500, rel=0.15)


def test_intervals_and_samples_follow_the_published_rules():
    assert Correlation(0.01).interval_s == 200
    assert Correlation(0.01, math.tau / 120).interval_s == pytest.approx(120 / math.tau)
    assert independent_samples(np.arange(1001.0), 200) == pytest.approx(6)


def test_k_h_has_its_checked_values():
    assert [student_factor(10, p) for p in (0.99, 0.997, 0.999)] == pytest.approx(
        [1.262, 1.356, 1.453], abs=5e-4
    )
    passage = with_errors(series(1, 900, 0.05))
    data = summarise_page(passage, "fixes").data
    assert 10 < data["independent_samples"] < 40
    assert data["sample_factor"] == pytest.approx(
        np.interp(data["independent_samples"], (10, 20, 40), (1.61, 1.24, 1.11))
    )
    assert data["sample_factor"] == table_factor(data["independent_samples"], 0.997, 3)


def test_moments_about_the_mean_and_about_a_reference():
    north, east = 3 + 2 * series(5, 500, 1), series(6, 500, 1)
    east += 0.4 * north
    measured = analyse_errors(with_errors(north, east))
    assert [axis.rms_m for axis in measured.axes] == pytest.approx([north.std(ddof=1), east.std(ddof=1)])
    assert measured.correlation == pytest.approx(np.corrcoef(north, east)[0, 1])
    fourth = ((north - north.mean()) ** 4).mean()
    assert measured.axes[0].behaviour.excess == pytest.approx(fourth / north.var(ddof=1) ** 2 - 3)
    referred = with_errors(north, east, against="reference", reference_north=1)
    axis = analyse_errors(referred).axes[0]
    assert (axis.mean_m, axis.sd_m) == pytest.approx((north.mean() - 1, north.std(ddof=1)))
    assert axis.rms_m == pytest.approx(math.sqrt(((north - 1) ** 2).mean()))
    assert "RMS includes this bias" in warnings(referred)


def test_the_constant_and_fluctuating_parts_share_the_variance():
    axis = analyse_errors(with_errors(4 * series(7, 5000, 0.05))).axes[0]
    kept = math.exp(-10 * axis.behaviour.correlation.alpha)
    assert axis.parts_m(10) == pytest.approx((axis.rms_m * kept**0.5, axis.rms_m * (1 - kept) ** 0.5))


@pytest.mark.parametrize("law", PEERS)
def test_the_tail_test_agrees_with_a_fine_grid(law):
    sizes = np.sort(np.abs(stats.t(6).rvs(300, random_state=1))) / 1.2
    grid = np.linspace(PEERS[law].ppf(0.95), sizes[-1], 400_000)
    difference = np.searchsorted(sizes, grid, "right") / 300 - (1 - 2 * PEERS[law].sf(grid))
    test = tail_test(sizes, Law(name=law), 300)
    assert test.least == pytest.approx(difference.min(), abs=2e-4)
    assert test.extreme == pytest.approx(difference[np.abs(difference).argmax()], abs=2e-4)


def test_gauss_understates_a_laplace_tail():
    verdicts = {test.law.name: test for test in behaviour(series(8, 5000, 9, law="laplace")).tests}
    assert verdicts["gauss"].verdict == "understates"
    assert verdicts["gauss"].extreme < 0
    assert verdicts["laplace"].verdict != "understates"


def test_a_tail_too_heavy_for_laplace_gets_its_own_law():
    found = behaviour(series(9, 30_000, 9, law=stats.gennorm(0.5)))
    assert (found.nearest.name, found.law.name) == ("laplace", "power")
    assert found.law.shape == pytest.approx(0.5, abs=0.06)


def test_a_short_record_falls_back_on_laplace_unless_a_law_is_chosen():
    errors = series(10, 60, 9, law="uniform")
    assert (behaviour(errors).nearest.name, behaviour(errors).law.name) == ("uniform", "laplace")
    assert behaviour(errors, law="gauss", form="oscillating").law.name == "gauss"
    assert "too short" in warnings(with_errors(errors))
    assert "would raise the limit error by 56%" in warnings(with_errors(series(10, 500, 9), law="gauss"))
    assert warnings(with_errors(series(10, 1500, 9), series(11, 1500, 9))) == ""


def test_a_slow_part_under_white_noise_is_pointed_out():
    assert "slow part" in warnings(with_errors(series(1, 20_000, 9) + 0.25 * series(2, 20_000, 0.002)))


def test_movement_is_seen_without_a_reported_speed():
    noise, seconds = series(12, 600, 0.5), np.arange(600.0)
    circling = with_errors(200 * np.sin(seconds / 60) + noise / 9, 200 * np.cos(seconds / 60))
    assert "run on smoothly at about 6.4" in warnings(circling)
    assert "drift steadily" in warnings(with_errors(noise + seconds / 5, noise))
    assert "moving" not in warnings(with_errors(300 * noise, 300 * series(13, 600, 0.01)))


def test_a_part_of_the_record_can_be_chosen():
    errors = np.concatenate([100 * series(14, 100, 9), series(15, 200, 9)])
    assert analyse_errors(with_errors(errors, from_s=100)).axes[0].sd_m == pytest.approx(
        errors[100:].std(ddof=1)
    )
    with pytest.raises(InputError, match="runs to 299 s"):
        analyse_errors(with_errors(errors, from_s=400))


def test_a_receiver_that_holds_its_position_gives_no_error_to_use():
    passage = with_errors(np.full(50, 2.0), series(1, 50, 1))
    assert "north error never changes" in warnings(passage)
    with pytest.raises(InputError, match="do not vary"):
        use_for_route(passage, analyse_errors(passage))


def test_the_result_is_carried_to_the_route_and_the_other_pages():
    passage = with_errors(6 * series(1, 20_000, 0.2, law="laplace"), 3 * series(2, 20_000, 0.1))
    measured = analyse_errors(passage)
    used = use_for_route(passage, measured)
    error, statistics = used.error, used.statistics
    assert (error.accuracy.north_m, error.accuracy.east_m) == pytest.approx((6 * 1.128, 3), rel=0.05)
    assert (error.law.name, error.east_law.name, error.accuracy.form) == ("laplace", "gauss", "axes")
    assert error.samples == pytest.approx(1000, rel=0.15)
    assert statistics.simulation.correlation_s == pytest.approx(5, rel=0.15)
    assert statistics.excursions.east.alpha_per_h == pytest.approx(360, rel=0.15)
    assert statistics.trials.correlation_interval_s == pytest.approx(20, rel=0.15)


@given(
    st.lists(
        st.tuples(st.floats(1e-3, 1e6), st.floats(-1e7, 1e7), st.sampled_from([0.0, 1.0, -2.5])),
        min_size=2,
        max_size=9,
    ),
    st.sampled_from(["mean", "reference"]),
)
@pytest.mark.filterwarnings("error")
def test_any_small_record_has_a_result(rows, against):
    steps, north, east = np.array(rows).T
    data = summarise_page(
        with_errors(north, east, np.cumsum(steps) - steps[0], against=against), "fixes"
    ).data
    assert 1 <= data["independent_samples"] <= len(rows)
    assert data["sd_east_m"] == pytest.approx(east.std(ddof=1))

import math

import numpy as np
import pytest
import shapely
from scipy import stats

from relibench.domain.errors import Cancelled, InputError
from relibench.domain.navigation.engine.simulation_kernels import KNOTS, LONGEST
from relibench.domain.navigation.formats.importing import import_chart, import_route
from relibench.domain.navigation.methods.statistics import encounters, simulation
from relibench.domain.navigation.methods.statistics.shaping import radii
from relibench.domain.navigation.methods.statistics.simulation import (
    binomial_interval,
    clusters,
    simulate_passage,
)
from relibench.domain.navigation.model.accuracy import Accuracy, Law
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports.statistics.simulation_summary import describe_simulation
from relibench.domain.progress import Progress
from tests.domain.navigation.statistics_building import PEERS, rock, shoal, voyage, wall

NORMAL = stats.norm()


def assert_risk(passage, expected, slack=0.0):
    """Within four standard errors."""
    found = simulate_passage(passage)
    error = math.sqrt(expected * (1 - expected) / found.passages)
    assert found.contacts / found.passages == pytest.approx(expected, abs=4 * error + slack)
    return found


def turned(points, degrees):
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return [(x * cos + y * sin, y * cos - x * sin) for x, y in points]


@pytest.mark.parametrize("shape", [0.3, 0.7, 1, 1.4, 3, 12, 50])
def test_the_round_distribution_projects_to_its_law(shape):
    peer = stats.gennorm(shape, scale=1 / stats.gennorm(shape).std())
    lengths = np.linspace(0, LONGEST, KNOTS + 1)
    radius = np.maximum(radii(Law(name="power", shape=shape)), 1e-300)
    for tail in (0.3, 0.05, 1e-3, 1e-6):
        beyond = np.arccos(np.minimum(peer.isf(tail) / radius, 1)) / math.pi
        assert np.trapezoid(beyond * stats.rayleigh.pdf(lengths), lengths) == pytest.approx(tail, rel=0.003)


@pytest.mark.parametrize("law", PEERS)
@pytest.mark.parametrize("course", [0, 40])
def test_one_hazard_on_any_bearing_has_the_laws_own_risk(law, course):
    route, (place,) = turned([(0, 0), (0, 3000)], course), turned([(36, 1500)], course)
    found = assert_risk(voyage([rock(*place)], route, law=law, constant=True), PEERS[law].sf(1.3))
    assert found.product.complement == pytest.approx(PEERS[law].sf(1.3), rel=1e-9)
    assert found.check.weakest.probability.complement == pytest.approx(PEERS[law].sf(1.3), rel=1e-9)


def test_one_hazard_far_in_the_laplace_tail():
    assert_risk(voyage([rock(-102.7, 1500)], law="laplace", constant=True, passages=200_000), 0.0015)


def test_one_hazard_passed_with_a_slowly_changing_error():
    assert_risk(voyage([rock(40, 1500)], correlation_s=20_000), NORMAL.sf(1.5))


def test_ship_and_chart_errors_add_as_squares():
    passage = voyage([wall((60, -500), (60, 3500))], rms=20, hazard_rms=15, constant=True)
    assert_risk(passage, NORMAL.sf(50 / 25))


def test_an_oval_error_counts_by_its_pedal_curve_with_k_h():
    oval = Accuracy(form="axes", north_m=30, east_m=15, correlation=0.4)
    passage = voyage(
        [rock(*turned([(-50, 1500)], 135)[0])], turned([(0, 0), (0, 3000)], 135), rms=oval, constant=True
    )
    passage = passage.replace(error=passage.error.replace(samples=20))
    assert_risk(passage, NORMAL.sf(40 / (1.21 * math.sqrt(450 + 112.5 + 180))))


@pytest.mark.parametrize(("course", "law"), [(0, "uniform"), (90, "laplace")])
def test_each_axis_keeps_its_own_law(course, law):
    route, (place,) = turned([(0, 0), (0, 3000)], course), turned([(42, 1500)], course)
    passage = voyage([rock(*place)], route, law="laplace", constant=True)
    assert_risk(
        passage.replace(error=passage.error.replace(east_law=Law(name="uniform"))), PEERS[law].sf(1.6)
    )


def test_a_leg_uses_its_own_accuracy():
    passage = voyage([rock(70, 500), rock(-70, 2500)], [(0, 0), (0, 1500), (0, 3000)], rms=5, constant=True)
    first, second, third = passage.route.waypoints
    found = assert_risk(
        passage.with_waypoints([first, second, third.replace(accuracy=Accuracy(rms_m=40))]), NORMAL.sf(1.5)
    )
    assert [(one.leg, one.point) for one in clusters(found)] == [(1, pytest.approx((-70, 2500)))]


def test_independent_hazards_multiply():
    # Small errors and no margin make each passing a single instant; 600 s later the error is a new one.
    rocks = [rock(0.3 * (-1) ** n, 3000 * n + 1500) for n in range(4)]
    passage = voyage(rocks, [(0, 0), (0, 12_000)], rms=0.2, margin=0, correlation_s=60)
    expected = 1 - NORMAL.cdf(1.5) ** 4
    found = assert_risk(passage, expected, slack=0.002)
    assert found.product.complement == pytest.approx(expected, rel=1e-9)
    assert [one.run_m for one in found.factors] == pytest.approx([1500, 4500, 7500, 10_500])


def test_separate_hazards_have_independent_chart_errors():
    passage = voyage([rock(40, y) for y in (500, 1500, 2500)], rms=1e-6, hazard_rms=20, constant=True)
    assert_risk(passage, 1 - NORMAL.cdf(1.5) ** 3)


def test_errors_that_never_change_meet_only_the_nearest_hazard_of_each_side():
    rocks = [rock(40, 500), rock(55, 1000), rock(45, 2500), rock(-50, 1500), rock(-70, 2000)]
    assert_risk(voyage(rocks, constant=True), NORMAL.sf(1.5) + NORMAL.sf(2))


@pytest.mark.parametrize("period_s", [None, 200])
def test_two_hazards_follow_the_bivariate_normal_law(period_s):
    correlation = math.exp(-80 / 200) * (math.cos(math.tau * 80 / period_s) if period_s else 1)
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([1, 1], rng=1)
    rocks = [rock(0.2, 300), rock(0.2, 700)]
    passage = voyage(rocks, [(0, 0), (0, 1000)], rms=0.2, margin=0, correlation_s=200, period_s=period_s)
    assert_risk(passage, 1 - both, slack=0.002)


def test_the_correlation_holds_across_a_long_stretch_of_open_water():
    both = stats.multivariate_normal(cov=[[1, math.exp(-0.5)], [math.exp(-0.5), 1]]).cdf([1, 1], rng=1)
    rocks = [rock(20, 1e5), rock(20, 6e5)]
    assert_risk(voyage(rocks, [(0, 0), (0, 1e6)], margin=0, correlation_s=2e5, step_s=20), 1 - both)


def test_a_long_wall_agrees_with_a_plain_simulation():
    random, kept = np.random.default_rng(5), math.exp(-10 / 100)
    error = random.standard_normal(400_000)
    furthest = error
    for _ in range(60):
        error = kept * error + math.sqrt(1 - kept**2) * random.standard_normal(len(error))
        furthest = np.maximum(furthest, error)
    passage = voyage([wall((60, -500), (60, 3500))], correlation_s=100, step_s=10)
    assert assert_risk(passage, (furthest > 2.5).mean()).step_s == pytest.approx(10)


@pytest.mark.parametrize("wrong_side", [False, True])
def test_real_geometry_agrees_with_shapely(wrong_side):
    route = [(0, 0), (0, 400), (300, 700), (300, 1000)]
    hazards = [
        rock(45, 150),
        wall((-70, 350), (-40, 430), (-60, 500)),
        shoal(200, 430, 330, 520),
        rock(290, 1050),
    ]
    shapes = [shapely.Point(45, 150), shapely.LineString(hazards[1].points), shapely.box(200, 430, 330, 520)]
    everything, line = shapely.GeometryCollection([*shapes, shapely.Point(290, 1050)]), np.array(route, float)
    errors = 25 * np.random.default_rng(3).standard_normal((20_000, 1, 2))
    hit = shapely.distance(shapely.linestrings(line + errors), everything) <= 8
    for leg in range(3 * wrong_side):
        ends = np.broadcast_to(line[leg : leg + 2], (len(errors), 2, 2))
        swept = shapely.polygons(np.concatenate([ends, (ends + errors)[:, ::-1]], axis=1))
        hit |= shapely.intersects(swept, everything)
    passage = voyage(hazards, route, rms=25, margin=8, constant=True, wrong_side=wrong_side)
    assert_risk(passage, hit.mean(), slack=0.003)


def test_without_the_wrong_side_rule_only_the_margin_counts():
    assert_risk(voyage([rock(30, 1500)], constant=True, wrong_side=False), NORMAL.cdf(2) - NORMAL.cdf(1))


def test_a_ship_that_is_inside_a_shoal_all_the_way_makes_contact():
    passage = voyage([shoal(20, -900, 900, 3900)], margin=0, constant=True, wrong_side=False)
    assert_risk(passage, NORMAL.sf(1))


def test_a_track_within_the_margin_may_still_be_carried_clear():
    assert_risk(voyage([rock(10, 1500)], margin=20, constant=True), NORMAL.cdf(0.5))


def test_cutting_a_shore_into_polygons_changes_neither_rule():
    options = {"hazard_rms": 15, "correlation_s": 60, "passages": 5000}
    whole = simulate_passage(voyage([shoal(70, -200, 400, 3200)], **options))
    pieces = [shoal(70, y, 400, y + 100) for y in range(-200, 3200, 100)]
    cut = simulate_passage(voyage(pieces, **options))
    assert cut.contacts == whole.contacts
    # 3000 m hold five correlation lengths of 5 m/s × 2 × 60 s.
    for found in (whole, cut):
        assert found.product.value == pytest.approx(NORMAL.cdf(60 / 25) ** 5)


def test_a_shore_may_be_given_a_chart_error_for_each_length():
    line = [(40, y) for y in range(0, 3001, 10)]
    passage = voyage([wall(*line)], rms=1e-6, hazard_rms=20, constant=True, chart_length_m=1010)
    assert_risk(passage, 1 - NORMAL.cdf(1.5) ** 3, slack=0.002)


def test_a_hazard_that_is_passed_twice_is_a_factor_twice():
    passage = voyage(
        [rock(50, 1000)], [(0, 0), (0, 3000), (100, 3000), (100, 0)], correlation_s=30, passages=10
    )
    assert simulate_passage(passage).product.value == pytest.approx(NORMAL.cdf(2) ** 2)


def test_metres_are_true_far_north_and_across_the_180th_meridian():
    plane = voyage([], constant=True)
    waypoints = [
        one.replace(east=east, north=70)
        for one, east in zip(plane.route.waypoints, (179.96, -179.96), strict=True)
    ]
    meridian_m = 111_562  # in a degree of latitude at 70°
    passage = plane.with_waypoints(waypoints).replace(
        plane=False, hazards=(rock(-179.99, 70 + 40 / meridian_m),)
    )
    found = assert_risk(passage, NORMAL.sf(1.5))
    assert describe_simulation(found).tables[1].rows[0][-1].endswith("179°59.400′W")


def test_no_contact_gives_an_upper_limit_and_never_zero():
    for hazards in ([rock(2000, 1500)], []):
        summary = describe_simulation(simulate_passage(voyage(hazards, passages=1000)))
        assert summary.headline.text == "Risk of contact: at most 0.00299"
        assert summary.data["clean_probability"] is None
        assert summary.data["contact_interval"] == pytest.approx([0, 1 - 0.05**0.001])
        assert "Simulation" not in [row[0] for row in summary.tables[0].rows]


def test_a_track_through_a_hazard_is_never_clean():
    summary = describe_simulation(simulate_passage(voyage([shoal(-50, 1000, 50, 1100)], passages=300)))
    assert summary.headline.text == "Clean passage: at most 0.00994"
    assert "runs into a hazard on leg 1" in summary.warnings[0]
    with pytest.raises(InputError, match="starts inside a hazard"):
        simulate_passage(voyage([shoal(-500, -500, 500, 500)]))


def test_uncharted_water_and_a_coarse_step_are_warned_of():
    passage = voyage([rock(60, 1500)], correlation_s=10, step_s=30, passages=10).replace(assume_charted=False)
    summary = describe_simulation(simulate_passage(passage))
    warnings = " ".join(summary.warnings)
    assert summary.headline.text.startswith("Partly uncharted")
    assert not summary.data["charted"]
    assert "Uncharted water" in warnings
    assert "time step is long" in warnings


@pytest.mark.parametrize("events", [1, 7, 500])
def test_the_interval_is_clopper_and_pearsons(events):
    assert binomial_interval(events, 1000, 0.9) == pytest.approx(
        stats.binomtest(events, 1000).proportion_ci(0.9)
    )


def test_the_seed_decides_the_result_however_the_work_is_cut(monkeypatch):
    passage = voyage([rock(50, 1500), rock(-60, 2000)], hazard_rms=10, passages=2000)
    first = simulate_passage(passage)
    monkeypatch.setattr(simulation, "_PIECE_S", 1e-5)
    assert np.array_equal(simulate_passage(passage).contact_run_m, first.contact_run_m)
    other = with_page(passage, "simulation", passage.statistics.simulation.replace(seed=2))
    assert not np.array_equal(simulate_passage(other).contact_run_m, first.contact_run_m)


def test_sample_tracks_end_at_the_finish_or_at_their_contact():
    found = simulate_passage(voyage([wall((50, 1000), (50, 2000))], rms=15, passages=2000))
    assert len(found.clean_tracks) == len(found.contact_tracks) == 8
    for track in found.clean_tracks:
        assert math.dist(track[-1], (0, 3000)) < 80
        assert track[(track[:, 1] > 1000) & (track[:, 1] < 2000), 0].max() < 40
    for track in found.contact_tracks:
        assert 950 < track[-1, 1] < 2050
        assert track[-2:, 0].max() >= 40


def test_early_results_are_offered_and_cancel_stops_it(monkeypatch):
    monkeypatch.setattr(simulation, "_SHOW_EVERY_S", 0)
    progress, seen = Progress(), []

    def early(so_far):
        seen.append(describe_simulation(so_far).headline.detail)
        progress.cancel()

    with pytest.raises(Cancelled):
        simulate_passage(voyage([rock(50, 1500)], passages=10_000_000), progress, early)
    assert len(seen) == 1
    assert seen[0].startswith("So far")


def test_limits_are_named(monkeypatch):
    with pytest.raises(InputError, match="limit of 1,000,000 steps"):
        simulate_passage(voyage([wall((60, 0), (60, 3000))], correlation_s=0.001))
    monkeypatch.setattr(encounters, "MAX_PAIRS", 20)
    with pytest.raises(InputError, match="limit of 20 hazard edges"):
        simulate_passage(voyage([wall((60, 0), (60, 3000))]))


def test_a_route_that_goes_nowhere_is_one_passing():
    passage = voyage([wall((40, -500), (40, 500))], [(0, 0), (0, 0)])
    assert assert_risk(passage, NORMAL.sf(1.5)).product.complement == pytest.approx(NORMAL.sf(1.5))


def test_annapolis(public_data):
    passage = import_chart(Passage(), public_data / "charts/US5MD1MC/US5MD1MC.000").model
    passage = import_route(passage, public_data / "routes/US5MD1MC_near.gpx").model
    passage = passage.replace(error=passage.error.replace(law=Law(name="gauss")))
    found = simulate_passage(
        with_page(passage, "simulation", passage.statistics.simulation.replace(passages=4000))
    )
    weakest = found.check.weakest.probability.complement
    assert weakest < found.contact_interval[0] < 3 * weakest
    assert found.product.complement >= weakest * 0.999
    assert {one.leg for one in clusters(found)[:2]} == {1, 2}

"""The route check against the worked example, brute force, geodesics and direct simulation."""

import math

import numpy as np
import pytest
import shapely
from pyproj import Geod
from scipy import stats

from relibench.domain.errors import Cancelled, InputError
from relibench.domain.navigation import Accuracy, Hazard, Law, PositionError, Ship, check_route
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.reports.review import review
from relibench.domain.progress import Progress
from tests.domain.navigation.building import area, line, passage, rock, route

EARTH = Geod(ellps="WGS84")
K = -math.log(0.003) / math.sqrt(math.pi / 2)


def test_the_worked_example():
    error = PositionError(accuracy=Accuracy(rms_m=30), samples=20)
    [leg] = check_route(passage([rock(500, 200, 20)], margin=50, error=error)).legs
    passing = leg.governing
    assert (leg.verdict, passing.distance_m, passing.bearing_deg, passing.run_m) == pytest.approx(
        ("unsafe", 200, 0, 500)
    )
    assert passing.safe_distance_m == pytest.approx(245.763, abs=5e-4)
    assert passing.probability.value == pytest.approx(0.994167, abs=5e-7)
    assert passing.ship_rms_m == pytest.approx(37.2)
    assert passing.admissible_combined_m == pytest.approx(150 / K)


def test_the_margin_is_a_beam_and_a_half_and_the_excursion():
    assert Ship(beam_m=20, excursion_m=7).margin_m == 37


@pytest.mark.parametrize("seed", range(12))
def test_distances_and_probabilities_match_brute_force(seed):
    random, hazards, shapes = np.random.default_rng(seed), [], []
    for shape, count in [("point", 1), ("line", 3), ("area", 3)] * 12:
        points = random.uniform(0, 9000, 2) + random.uniform(-250, 250, (count, 2))
        hazards.append(
            Hazard(shape=shape, points=tuple(map(tuple, points)), rms_m=random.choice([0, 5, 150]))
        )
        shapes.append(
            {"point": shapely.Point, "line": shapely.LineString, "area": shapely.Polygon}[shape](points)
        )
    corners = 4500 + np.cumsum(random.uniform(-1200, 1200, (6, 2)), axis=0)
    model = passage(hazards, corners.tolist(), rms=20, margin=15)
    check, rms = check_route(model), np.array([hazard.rms_m for hazard in hazards])
    distances = np.array(
        [shapely.distance(shapely.LineString(corners[at : at + 2]), shapes) for at in range(5)]
    )
    risks = stats.laplace(scale=math.sqrt(2 / math.pi)).sf((distances - 15) / np.hypot(20, rms))
    for leg, distance, risk in zip(check.legs, distances, risks, strict=True):
        assert leg.distance_m == pytest.approx(distance.min(), abs=1e-6)
        assert leg.verdict == ("safe" if risk.max() <= 0.0015 else "unsafe")
        assert (
            leg.circle.room_m == pytest.approx((distance - 15 - K * rms).min(), abs=1e-6)
            or distance.min() == 0
        )
        if distance.min() > 0:
            assert leg.governing.probability.complement == pytest.approx(risk.max(), rel=1e-7, abs=0)
            left = (np.maximum(distance - 15, 0) / K) ** 2 - rms**2
            assert leg.admissible_rms_m == pytest.approx(math.sqrt(max(left.min(), 0)), abs=1e-5)
    found = {passing.danger.index: passing.distance_m for passing in check.passings}
    assert [found[index] for index in range(len(hazards))] == pytest.approx(distances.min(axis=0), abs=1e-6)


def test_a_large_chart_lists_every_hazard_within_three_limit_errors():
    points = np.random.default_rng(1).uniform((0, -900), (1000, 900), (900, 2))
    check = check_route(passage([rock(*point) for point in points.tolist()]))
    assert {one.danger.index for one in check.passings} == set(np.flatnonzero(np.abs(points[:, 1]) < 30 * K))


def test_the_governing_hazard_need_not_be_the_nearest():
    [leg] = check_route(passage([rock(300, 100, name="Near"), rock(600, -400, 100, name="Vague")])).legs
    assert (leg.nearest.danger.title, leg.governing.danger.title, leg.verdict) == ("Near", "Vague", "unsafe")


def test_the_largest_admissible_rms_is_where_the_verdict_turns():
    model = passage([rock(300, 200, 15), rock(600, -400, 70)], margin=20, error=PositionError(samples=12))
    largest = check_route(model).legs[0].admissible_rms_m
    for factor, verdict in ((0.9999, "safe"), (1.0001, "unsafe")):
        error = model.error.replace(accuracy=Accuracy(rms_m=largest * factor))
        assert check_route(model.replace(error=error)).verdict == verdict


def test_a_leg_wholly_ashore_is_unsafe_and_a_lagoon_is_not():
    [leg] = check_route(passage([area(-9000, -9000, 9000, 9000)])).legs
    assert (leg.verdict, leg.distance_m, leg.admissible_rms_m, leg.circle.verdict) == (
        "unsafe",
        0,
        0,
        "unsafe",
    )
    ring = [(-900, 900), (1900, 900), (1900, -900), (-900, -900), (-900, 900)]
    assert check_route(passage([line(*ring)])).legs[0].distance_m == pytest.approx(900)


def test_only_what_is_no_deeper_than_the_safety_depth_is_a_danger():
    verdicts = [check_route(passage([rock(500, 0, depth_m=depth)])).verdict for depth in (5, None, 5.01)]
    assert verdicts == ["unsafe", "unsafe", "safe"]


@pytest.mark.parametrize(
    ("law", "draw"),
    [
        ("laplace", lambda random, count: random.laplace(0, math.sqrt(2 / math.pi), count)),
        ("uniform", lambda random, count: random.uniform(-(3**0.5), 3**0.5, count)),
        (
            "m-law",
            lambda random, count: (
                stats.gennorm.rvs(1.4, size=count, random_state=random) / stats.gennorm.std(1.4)
            ),
        ),
    ],
)
def test_the_probability_matches_simulated_passings(law, draw):
    [leg] = check_route(passage([line((0, 60), (1000, 60))], rms=30, margin=15, law=law)).legs
    cleared = np.mean(30 * draw(np.random.default_rng(1), 500_000) < 60 - 15)
    assert leg.governing.probability.value == pytest.approx(cleared, abs=0.0015)


@pytest.mark.parametrize("bearing", [0, 30, 100, 215])
def test_correlated_errors_of_ship_and_shore_match_simulation(bearing):
    towards = np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    along = np.array([towards[1], -towards[0]])
    accuracy = Accuracy(form="axes", north_m=30, east_m=15, correlation=0.6)
    shore = line(tuple(70 * towards - 5000 * along), tuple(70 * towards + 5000 * along), rms_m=12)
    [leg] = check_route(
        passage([shore], [-500 * along, 500 * along], rms=accuracy, margin=20, law="gauss")
    ).legs
    random = np.random.default_rng(bearing)
    ship = random.multivariate_normal((0, 0), [[225, 270], [270, 900]], 500_000)
    cleared = np.mean(ship @ towards + 20 < 70 + random.normal(0, 12, 500_000))
    assert leg.governing.probability.value == pytest.approx(
        cleared, abs=4 * math.sqrt(cleared * (1 - cleared) / 5e5)
    )


@pytest.mark.parametrize("seed", range(6))
def test_an_oval_error_never_understates_the_simulated_risk(seed):
    """The track stops short of a wall's end, where no one direction is obviously the dangerous one."""
    random = np.random.default_rng(seed)
    accuracy = Accuracy(form="ellipse", major_m=60, minor_m=8, major_bearing_deg=random.uniform(0, 180))
    wall = np.array([random.uniform((1020, 20), (1060, 70)), random.uniform((900, 150), (1500, 400))])
    [leg] = check_route(passage([line(*map(tuple, wall))], rms=accuracy, law="gauss")).legs
    north, east, both = accuracy.covariance()
    errors = random.multivariate_normal((0, 0), [[east, both], [both, north]], 20_000)
    tracks = shapely.linestrings(errors[:, None] + [(0, 0), (1000, 0)])
    struck = shapely.intersects(tracks, shapely.LineString(wall)).mean()
    assert leg.governing.probability.complement >= struck - 4 * math.sqrt(struck / 20_000)


def test_each_axis_takes_its_own_law():
    error = PositionError(accuracy=Accuracy(rms_m=10), law=Law(name="gauss"), east_law=Law(name="laplace"))
    check = check_route(passage([rock(500, 29.677), rock(1046.35, 0)], error=error))
    assert sorted(one.safe_distance_m for one in check.passings) == pytest.approx([29.677, 46.350], abs=1e-3)
    assert [one.probability.value for one in check.passings] == pytest.approx([0.9985] * 2, abs=1e-6)


def test_accuracy_may_differ_by_leg():
    model = passage([line((0, 100), (2000, 100))], [(0, 0), (1000, 0), (2000, 0)])
    check = check_route(editing.change_waypoint(model, 2, accuracy=Accuracy(rms_m=30)))
    assert [leg.governing.safe_distance_m for leg in check.legs] == pytest.approx([10 * K, 30 * K])
    assert [leg.verdict for leg in check.legs] == ["safe", "unsafe"]


def test_the_radial_method_adds_the_two_errors():
    [leg] = check_route(passage([rock(500, 150, 20)], margin=10)).legs
    assert leg.circle.radius_m == pytest.approx(3.7783 * 10 * 2**0.5, abs=1e-3)
    assert leg.circle.room_m == pytest.approx(150 - 10 - 20 * K)
    assert (leg.verdict, leg.circle.verdict) == ("safe", "unsafe")


def test_a_turn_cuts_its_corner():
    corners = [(0, 0), (2000, 0), (2000, 2000)]
    check = check_route(passage([rock(1500, 500)], route(*corners, turn_radius_m=800)))
    assert check.legs[0].distance_m == pytest.approx(800 - math.hypot(300, 300), abs=0.06)
    assert check.track.length_m == pytest.approx(2400 + 400 * math.pi, abs=0.1)
    tight = review(passage([], route(*corners, turn_radius_m=5000)), Progress())
    assert "does not fit" in tight.warnings[0]


@pytest.mark.parametrize("points", [[(0, 0), (0, 0)], [(0, 0), (0, 0), (900, 0), (900, 0), (0, 0)]])
def test_repeated_waypoints_and_doubling_back(points):
    result = review(passage([rock(0, 200)], route(*points, turn_radius_m=100)), Progress())
    assert result.check.legs[0].distance_m == pytest.approx(200)
    assert np.isfinite(result.corridor.width_m).all()


@pytest.mark.parametrize(
    ("start", "end"), [((-70, 42), (-10, 50)), ((141, 35), (-123, 48)), ((20, -70), (60, -75))]
)
def test_a_great_circle_is_the_geodesic(start, end):
    course, _, length = EARTH.inv(*start, *end)
    east, north, back = EARTH.fwd(*start, course, 0.43 * length)
    hazard = rock(*EARTH.fwd(east, north, back + 90, 800)[:2])
    [leg] = check_route(passage([hazard], route(start, end, great_circle=True), plane=False)).legs
    assert leg.length_m == pytest.approx(length, rel=1e-7)
    assert leg.distance_m == pytest.approx(800, abs=0.35)
    assert leg.course_deg == pytest.approx(course % 360, abs=0.05)


def test_a_rhumb_line_keeps_its_course():
    [leg] = check_route(passage([rock(-40, 60.01)], [(-70, 60), (-10, 60)], plane=False)).legs
    assert leg.course_deg == pytest.approx(90)
    assert leg.length_m == pytest.approx(
        EARTH.line_length(np.linspace(-70, -10, 9001), np.full(9001, 60)), rel=1e-8
    )
    assert leg.distance_m == pytest.approx(EARTH.inv(-40, 60, -40, 60.01)[2], abs=1e-3)


@pytest.mark.parametrize("reverse", [False, True])
def test_the_180th_meridian_changes_nothing(reverse):
    def checked(shift):
        def east(value):
            return (value + shift + 180) % 360 - 180

        hazards = [
            rock(east(0.02), -16.003),
            area(east(-0.01), -15.99, east(0.01), -15.98),
            area(east(-0.3), -16.2, east(0.3), -15.8, kind="coverage"),
        ]
        points = [
            (east(-0.1), -16),
            (east(0.1), -16),
            (east(0), -15.985),
            (east(-0.1), -15.9),
            (east(-0.5), -15.9),
        ]
        return review(passage(hazards, points[::-1] if reverse else points, plane=False), Progress())

    here, there = checked(0), checked(180)
    assert sorted(leg.verdict for leg in here.check.legs) == ["safe", "uncharted", "unsafe", "unsafe"]
    for one, other in zip(here.check.legs, there.check.legs, strict=True):
        assert (one.verdict, one.distance_m, one.length_m) == pytest.approx(
            (other.verdict, other.distance_m, other.length_m)
        )
    known = here.corridor.known
    assert here.corridor.width_m[known] == pytest.approx(there.corridor.width_m[known], abs=1e-3)


def test_uncharted_water_is_never_safe():
    charted = area(-100, -500, 2100, 500, kind="coverage")
    points = [(0, 0), (2000, 0), (2000, 470), (2000, 3000), (5000, 3000), (5000, 9000)]
    result = review(passage([charted, rock(5000, 8000)], points), Progress())
    assert [leg.verdict for leg in result.check.legs] == ["safe", *["uncharted"] * 3, "unsafe"]
    assert [leg.circle.verdict for leg in result.check.legs][:4] == ["safe", *["uncharted"] * 3]
    assert [row[6] is None for row in result.legs.rows] == [False, True, True, True, False]
    assert check_route(passage([rock(0, 5000)], assume_charted=False)).verdict == "uncharted"
    assert check_route(passage([], assume_charted=False)).verdict == "uncharted"


def test_a_gap_between_charted_areas_is_found():
    def verdict(gap):
        halves = [
            area(-900, -900, 500, 900, kind="coverage"),
            area(500 + gap, -900, 1900, 900, kind="coverage"),
        ]
        return check_route(passage(halves)).verdict

    assert (verdict(0), verdict(5)) == ("safe", "uncharted")


def test_an_outline_that_crosses_itself_keeps_all_its_ground_and_is_reported():
    bow = Hazard(shape="area", points=((-9000, -5000), (9000, 5000), (9000, -5000), (-9000, 5000)), rms_m=0)
    for east in (-6000, 6000):
        result = review(passage([bow], [(east, 0), (east + 100, 0)]), Progress())
        assert result.check.legs[0].distance_m == 0
        assert any("crosses itself" in warning for warning in result.warnings)


def test_a_shallow_safety_depth_is_warned_of():
    assert "draught" in review(passage([], safety_depth_m=3), Progress()).warnings[0]


def test_a_route_needs_two_waypoints_and_a_check_can_be_cancelled():
    with pytest.raises(InputError, match="two waypoints"):
        check_route(passage([], [(0, 0)]))
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        check_route(passage([]), progress)


def test_a_track_inside_two_areas_runs_into_both():
    shoal, foul = (
        area(-9000, -9000, 9000, 9000, kind="depth"),
        area(-900, -900, 1900, 900, kind="obstruction"),
    )
    assert [one.distance_m for one in check_route(passage([shoal, foul])).passings] == [0, 0]

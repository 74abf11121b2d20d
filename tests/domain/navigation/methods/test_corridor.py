"""The manoeuvring corridor, the figure's alarms and the suggested route."""

import math

import numpy as np
import pytest
import shapely

from relibench.domain.navigation import Accuracy, Hazard, check_route
from relibench.domain.navigation.methods.corridor import cross_track_limits, find_corridor
from relibench.domain.navigation.methods.overlays import radial_outline
from relibench.domain.navigation.methods.safety_figure import Watch
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.passage import CorridorRules, SafetyFigureRules, Side
from relibench.domain.navigation.reports.findings import safety_figure_warnings
from relibench.domain.navigation.reports.review import review
from relibench.domain.navigation.reports.suggestion import suggest_route
from relibench.domain.progress import Progress
from tests.domain.navigation.building import area, line, passage, rock, route

K = -math.log(0.003) / math.sqrt(math.pi / 2)
BARE = SafetyFigureRules(hull=False, drift=False, excursion=False, form="pedal")


def banks(port, starboard, starboard_rms=0):
    return [
        line((-900, port), (1900, port)),
        line((-900, -starboard), (1900, -starboard), rms_m=starboard_rms),
    ]


def middle_section(model):
    corridor = find_corridor(check_route(model))
    return corridor.sections([len(corridor.known) // 2])[0]


def shifted(model, offset_m):
    return model.replace(route=route(*((one.east, one.north - offset_m) for one in model.route.waypoints)))


def test_the_worked_example():
    section = middle_section(passage(banks(350, 350, math.sqrt(80**2 - 40**2)), rms=40, margin=50))
    assert section.lane_m == pytest.approx((300, 300))
    assert [300 - limit for limit in section.limit_m] == pytest.approx([185.40, 370.80], abs=0.005)
    assert section.width_m == pytest.approx(43.80, abs=0.005)
    assert 300 + section.best_offset_m == pytest.approx(214.75, abs=0.005)
    assert (section.best.value, section.on_track.value) == pytest.approx((0.998206, 0.995411), abs=5e-7)
    assert middle_section(passage(banks(100, 500))).admissible_rms_m == pytest.approx(64.72, abs=0.005)


def test_the_probability_between_two_banks_matches_simulation():
    section = middle_section(passage(banks(90, 60, 20), rms=25, margin=10, law="gauss"))
    random = np.random.default_rng(1)
    ship, bank = random.normal(0, 25, 10**6), random.normal(0, 20, 10**6)
    for offset, probability in ((0, section.on_track), (section.best_offset_m, section.best)):
        cleared = np.mean((ship + offset > -80) & (ship + offset < 50 + bank))
        assert probability.value == pytest.approx(cleared, abs=1e-3)


def test_a_distant_badly_charted_hazard_counts_though_it_does_not_bound_the_corridor():
    model = passage([*banks(300, 300), line((-900, -1500), (1900, -1500), rms_m=200)])
    section, offsets = middle_section(model), np.linspace(-300, 300, 600_001)

    def risk(ship_rms):
        starboard = np.minimum((300 - offsets) / ship_rms, (1500 - offsets) / math.hypot(ship_rms, 200))
        return (
            np.exp(-math.sqrt(math.pi / 2) * np.array([(300 + offsets) / ship_rms, starboard])).sum(axis=0)
            / 2
        )

    assert section.limit_m == pytest.approx((300 - 10 * K,) * 2)
    assert section.on_track.complement == pytest.approx(risk(10)[300_000], rel=1e-6)
    assert section.best.complement == pytest.approx(risk(10).min(), rel=1e-6)
    assert section.best_offset_m == pytest.approx(offsets[risk(10).argmin()], abs=0.02)
    assert risk(section.admissible_rms_m).min() == pytest.approx(0.003, rel=1e-3)


def test_the_admissible_rms_heeds_a_near_bank_that_a_vague_one_hides():
    model = passage([*banks(400, 300), line((-900, -900), (1900, -900), rms_m=150)], rms=2)
    largest = middle_section(model).admissible_rms_m
    error = model.error.replace(accuracy=Accuracy(rms_m=largest))
    assert middle_section(model.replace(error=error)).best.value == pytest.approx(0.997, abs=3e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_corridor_ends_just_where_a_moved_track_stops_being_safe(seed):
    random, hazards = np.random.default_rng(seed), []
    for side in (1, -1) * 6:
        points = random.uniform((-200, 330), (1200, 600)) + random.uniform(
            -90, 90, (random.choice([1, 2]), 2)
        )
        points = tuple(map(tuple, points * (1, side)))
        hazards.append(
            Hazard(shape=("point", "line")[len(points) - 1], points=points, rms_m=random.uniform(0, 30))
        )
    model = passage(hazards, margin=20)
    corridor = find_corridor(check_route(model))
    [(port, starboard, note)] = cross_track_limits(corridor)
    assert note == ""
    for offset in (-port, starboard):
        verdicts = [
            check_route(shifted(model, offset + step * np.sign(offset))).verdict for step in (-0.01, 0.01)
        ]
        assert verdicts == ["safe", "unsafe"]
    for section in corridor.sections([5, 300, 590]):
        own = corridor.check.profile.risk[section.piece]
        assert own * 0.999 <= section.on_track.complement <= 2.001 * own + 1e-50
        there = check_route(shifted(model, section.best_offset_m)).profile.risk[section.piece]
        assert there * 0.99 <= section.best.complement <= section.on_track.complement


def test_cross_track_limits_hold_outside_a_corner():
    model = passage([rock(1200, -200)], [(0, 0), (1000, 0), (1000, 1000)])
    limits = cross_track_limits(find_corridor(check_route(model)))
    assert [starboard for _, starboard, _ in limits] == pytest.approx([200 * 2**0.5 - 10 * K] * 2, abs=0.3)


def test_an_assigned_lane_with_unequal_sides():
    rules = CorridorRules(
        port=Side(lane_rms_m=0, probability=0.95), starboard=Side(lane_rms_m=0, extra_margin_m=100)
    )
    model = passage(
        [], route((0, 0), (1000, 0), lane_port_m=200, lane_starboard_m=400), margin=30, corridor=rules
    )
    section = middle_section(model)
    assert section.limit_m == pytest.approx((170 - 23.902, 270 - 46.350), abs=1e-3)
    assert section.bounds == ("lane edge", "lane edge")
    back = editing.reverse_route(model).route.waypoints[1]
    assert (back.east, back.lane_port_m, back.lane_starboard_m) == (0, 400, 200)


def test_the_corridor_stops_short_of_uncharted_water():
    section = middle_section(passage([area(-900, -200, 1900, 5000, kind="coverage")]))
    assert section.bounds == ("open water", "uncharted water")
    assert section.limit_m == pytest.approx((926, 200 - 10 * K))


def test_closures_are_where_the_water_is_too_narrow():
    result = review(
        passage([area(400, 40, 600, 900, name="N"), area(400, -900, 600, -40, name="S")]), Progress()
    )
    [(leg, start, end, short, between, _)] = result.closures.rows
    beyond = math.sqrt((10 * K) ** 2 - 40**2)
    assert (leg, between, short) == (1, "N and S", pytest.approx(20 * K - 80))
    assert (start, end) == pytest.approx((400 - beyond, 600 + beyond), abs=2)


def test_the_drawn_circle_and_grown_hazards_have_their_sizes():
    check = check_route(passage([rock(500, 200, 10)], margin=20))
    outline, radius = radial_outline(check, Progress()), check.legs[0].circle.radius_m
    assert shapely.Polygon(outline.swept[0]).area == pytest.approx(
        2000 * radius + math.pi * radius**2, rel=2e-3
    )
    assert shapely.Polygon(outline.grown[0]).area == pytest.approx(math.pi * (20 + 10 * K) ** 2, rel=0.01)


@pytest.mark.parametrize(
    ("form", "radius"),
    [("pedal", 10 * K), ("radial", 200**0.5 * K), ("ellipse", 10 * (-2 * math.log(0.003)) ** 0.5)],
)
def test_the_alarm_sounds_while_the_figure_touches(form, radius):
    watch = Watch(check_route(passage([rock(500, 25)], figure=BARE.replace(form=form))))
    [alarm], half = watch.alarms, math.sqrt(radius**2 - 25**2)
    assert (alarm.start_m, alarm.end_m) == pytest.approx((500 - half, 500 + half), abs=1.7)
    assert [watch.at(500 - half + step).touching for step in (-0.05, 0.05)] == [False, True]
    assert any("Gauss" in warning for warning in safety_figure_warnings(watch.at(0))) == (form == "ellipse")


@pytest.mark.parametrize("side", [1, -1])
def test_the_advice_turns_away_and_clears(side):
    model = passage([rock(500, 25 * side)], figure=BARE)
    situation = Watch(check_route(model)).at(462)
    assert situation.touching
    assert situation.turn_deg * side > 0
    course = math.radians(90 + situation.turn_deg)
    onward = shapely.LineString([(462, 0), (462 + 900 * math.sin(course), 900 * math.cos(course))])
    assert onward.distance(shapely.Point(500, 25 * side)) > 0.97 * math.hypot(38, 25)


def test_the_sector_sees_only_ahead_and_as_far_as_the_look_ahead():
    figure = BARE.replace(form="sector", sector_deg=60, sector_radius_m=200, look_ahead_min=2)
    [alarm] = Watch(check_route(passage([rock(500, 50)], figure=figure))).alarms
    assert (alarm.start_m, alarm.end_m) == pytest.approx(
        (500 - math.sqrt(200**2 - 50**2), 500 - 50 * 3**0.5), abs=2.5
    )
    [alarm] = Watch(check_route(passage([rock(900, 0)], figure=figure))).alarms
    assert alarm.start_m == pytest.approx(900 - 10 * 1852 / 30, abs=10)


def test_the_pedal_curve_warns_of_several_hazards_and_uncharted_water_is_not_clear():
    situation = Watch(
        check_route(passage([rock(500, 60), rock(500, -60)], figure=BARE, assume_charted=False))
    ).at(500)
    assert "2 are near" in safety_figure_warnings(situation)[0]
    assert not situation.charted


def test_the_suggestion_moves_no_further_than_it_must():
    model = passage([rock(1500, 20)], [(0, 0), (1000, 0), (2000, 0), (3000, 0)])
    suggestion = suggest_route(model)
    assert check_route(suggestion.passage).verdict == "safe"
    assert suggestion.largest_move_m == pytest.approx(10 * K - 20, abs=1.5)
    assert set(model.route.waypoints) < set(suggestion.passage.route.waypoints)


@pytest.mark.parametrize("seed", range(5))
def test_a_suggestion_through_scattered_rocks_keeps_its_distance(seed):
    random = np.random.default_rng(seed)
    points = np.vstack([random.uniform((300, -500), (2700, 500), (25, 2)), (700, 110)])
    corners = route((0, 0), (1500, 200), (3000, 0), turn_radius_m=150 * (seed % 2))
    suggested = suggest_route(passage([rock(*point) for point in points.tolist()], corners)).passage
    track = shapely.LineString(check_route(suggested).track.points)
    assert track.distance(shapely.multipoints(points)) >= 10 * K
    assert (track.coords[0], track.coords[-1]) == ((0, 0), (3000, 0))


def test_the_suggestion_goes_round_an_island_across_the_180th_meridian():
    model = passage([area(179.99, -16.004, -179.99, -15.99)], [(179.95, -16), (-179.95, -16)], plane=False)
    suggested = suggest_route(model).passage
    assert check_route(suggested).verdict == "safe"
    assert max(one.north for one in suggested.route.waypoints[1:-1]) < -16.004


def test_impossible_narrows_are_named():
    moles = [area(400, 40, 600, 90_000, name="North mole"), area(400, -90_000, 600, -30, name="South mole")]
    suggestion = suggest_route(passage(moles))
    assert suggestion.passage is None
    assert {danger.title for danger in suggestion.narrows.dangers} == {"North mole", "South mole"}
    assert (suggestion.narrows.gap_m, suggestion.narrows.needed_m) == pytest.approx((70, 20 * K), abs=1)
    assert "North mole" in suggestion.message


def test_the_suggestion_stays_in_the_lane_and_on_the_chart():
    laned = passage([rock(500, -10)], route((0, 0), (1000, 0), lane_port_m=20, lane_starboard_m=300))
    charted = passage([rock(500, -10), area(-900, -900, 1900, 70, kind="coverage")])
    for model in (laned, charted):
        suggested = suggest_route(model).passage
        assert check_route(suggested).verdict == "safe"
        assert max(one.north for one in suggested.route.waypoints) <= 0


def test_a_safe_route_is_left_alone():
    model = passage([rock(500, 900)])
    assert suggest_route(model).passage == model

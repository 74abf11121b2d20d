"""Land shields what lies behind it, in every check, against brute force."""

import math

import numpy as np
import pytest
import shapely

from relibench.domain.navigation import Hazard, check_route, find_corridor, simulate_passage, suggest_route
from relibench.domain.navigation.methods.safety_figure import Watch
from relibench.domain.navigation.model.statistics import Simulation, Statistics
from tests.domain.navigation.building import area, passage, rock

K = -math.log(0.003) / math.sqrt(math.pi / 2)
VAGUE = rock(500, 400, 200, name="Vague")


def test_every_check_judges_the_land_in_place_of_what_is_behind_it():
    few = Statistics(simulation=Simulation(passages=2000))
    for kind, shielded in (("land", True), ("obstruction", False)):
        model = passage([area(-3000, 200, 4000, 220, kind=kind), VAGUE], margin=5, statistics=few)
        check = check_route(model)
        assert [
            check.verdict == "safe",
            check.legs[0].circle.verdict == "safe",
            "Vague" not in [one.danger.title for one in check.passings],
            find_corridor(check).walls[0].limit_m.min() == pytest.approx(195 - 10 * K),
            not Watch(check).alarms,
            simulate_passage(model).contacts == 0,
            suggest_route(model).passage == model,
        ] == [shielded] * 7


def test_a_hazard_counts_from_where_it_comes_in_sight_round_a_headland():
    [leg] = check_route(passage([area(-3000, 200, 700, 220), VAGUE], [(0, 0), (2000, 0)])).legs
    sighted_m = 500 + 200 * 400 / 180
    assert leg.governing.distance_m == pytest.approx(math.hypot(sighted_m - 500, 400), abs=3.4)
    assert (leg.verdict, leg.governing.distance_m <= math.hypot(sighted_m - 500, 400)) == ("unsafe", True)


def test_a_gap_in_the_land_is_seen_from_a_long_route():
    """Its pieces are then 2 km long, and neither end of one looks through the gap."""
    walls = [area(-9000, 300, 700, 320), area(800, 300, 9000, 320)]
    check = check_route(passage([*walls, rock(600, 600, 200)], [(-2e6, 0), (2e6, 0)]))
    assert (check.verdict, check.weakest.distance_m) == (
        "unsafe",
        pytest.approx(math.hypot(214, 600), abs=40),
    )


def test_the_corridor_ends_where_a_hazard_would_come_in_sight():
    """From the track an islet hides the rock. Further to starboard it is seen past the islet's end."""
    islet = area(200, -100, 220, 3000)
    corridor = find_corridor(check_route(passage([islet, rock(400, -50, 200)], [(0, 0), (1, 0)])))
    assert corridor.walls[1].limit_m.min() == pytest.approx(50 + 50 * 399 / 180, abs=4)


@pytest.mark.parametrize("seed", range(10))
def test_the_weakest_hazard_in_sight_matches_brute_force(seed):
    random, angles = np.random.default_rng(seed), np.linspace(0, math.tau, 90, endpoint=False)
    islands = []
    for side in (-1, 1, -1, 1):
        radius = random.uniform(0.7, 1.3, len(angles))[:, None] * (700, 120)
        centre = random.uniform(0, 3000), side * random.uniform(250, 500)
        islands.append(centre + radius * np.column_stack([np.sin(angles), np.cos(angles)]))
    land = shapely.union_all(shapely.polygons(islands))
    rocks = random.uniform((-500, 450), (3500, 1500), (300, 2)) * np.where(
        random.random((300, 1)) < 0.5, 1, (1, -1)
    )
    errors = random.uniform(50, 300, len(rocks))
    hazards = [Hazard(shape="area", kind="land", points=tuple(map(tuple, one)), rms_m=0) for one in islands]
    hazards += [rock(*point, rms_m) for point, rms_m in zip(rocks.tolist(), errors.tolist(), strict=True)]
    check = check_route(passage(hazards, [(0, 0), (3000, 0)]))
    found = check.profile.distance_m / check.profile.safe_distance_m
    shapely.prepare(land)
    for piece in range(0, len(found), 7):
        ends = check.track.points[piece : piece + 2]
        line = shapely.LineString(ends)
        ratios = shapely.distance(line, shapely.points(rocks)) / (K * np.hypot(10, errors))
        rays = [shapely.linestrings(np.stack([np.tile(end, (300, 1)), rocks], axis=1)) for end in ends]
        rays.append(shapely.shortest_line(line, shapely.points(rocks)))
        seen = ~shapely.intersects(land, rays).all(axis=0)
        assert found[piece] == pytest.approx(min([*ratios[seen], line.distance(land) / (10 * K)]), rel=1e-6)

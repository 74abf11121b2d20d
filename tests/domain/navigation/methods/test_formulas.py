"""The checked values of the method: laws, K_h, hazard errors, radial quantiles and the figure's parts."""

import math

import mpmath
import numpy as np
import pytest
import shapely
from scipy import stats

from relibench.domain.navigation import Accuracy, Law, Passage, PositionError, Ship
from relibench.domain.navigation.methods import laws
from relibench.domain.navigation.methods.hazard_error import (
    Survey,
    contour_terms_m,
    formula_error,
    hazard_error,
)
from relibench.domain.navigation.methods.limits import limits_of
from relibench.domain.navigation.methods.radial_error import radial_quantile, radial_risk
from relibench.domain.navigation.methods.safety_figure_shape import (
    BEARINGS,
    ellipse_factor,
    radius_m,
    swept_width_m,
)
from relibench.domain.navigation.methods.sample_factor import chi_square_factor, student_factor, table_factor
from relibench.domain.navigation.model.features import Feature
from relibench.domain.navigation.model.passage import ChartErrors, SafetyFigureRules

LAPLACE, GAUSS, M_LAW, UNIFORM, HARMONIC = (
    Law(name=name) for name in ("laplace", "gauss", "m-law", "uniform", "harmonic")
)
NO_MARGINS = SafetyFigureRules(hull=False, drift=False, excursion=False)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (UNIFORM, (1.5588, 1.6454, 1.7147, 1.7269, 1.7303)),
        (GAUSS, (1.6449, 1.9600, 2.5758, 2.9677, 3.2905)),
        (M_LAW, (1.6522, 2.0500, 2.8949, 3.4760, 3.9785)),
        (LAPLACE, (1.8372, 2.3902, 3.6744, 4.6350, 5.5116)),
        (Law(name="power", shape=1), (1.6282, 2.1183, 3.2563, 4.1077, 4.8845)),
    ],
)
def test_quantiles(law, expected):
    assert [laws.quantile(law, p) for p in (0.9, 0.95, 0.99, 0.997, 0.999)] == pytest.approx(
        expected, abs=5.1e-5
    )
    assert laws.distribution(law, laws.quantile(law, 0.997)) == pytest.approx(0.9985, abs=1e-12)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (HARMONIC, stats.arcsine(-(2**0.5), 2 * 2**0.5)),
        (UNIFORM, stats.uniform(-(3**0.5), 2 * 3**0.5)),
        (GAUSS, stats.norm()),
        (LAPLACE, stats.laplace(scale=(2 / math.pi) ** 0.5)),
        (M_LAW, stats.gennorm(1.4, scale=1 / stats.gennorm(1.4).std())),
        (Law(name="power", shape=0.6), stats.gennorm(0.6, scale=1 / stats.gennorm(0.6).std())),
    ],
)
def test_laws_agree_with_scipy(law, peer):
    y = np.linspace(-4, 4, 33)
    assert laws.distribution(law, y) == pytest.approx(peer.cdf(y), abs=1e-12)
    assert laws.density(law, y) == pytest.approx(peer.pdf(y), abs=1e-12)
    assert laws.excess(law) == pytest.approx(float(peer.stats("k")), abs=1e-9)


def test_far_tails_keep_their_digits():
    assert laws.tail(GAUSS, 12) == pytest.approx(
        float(mpmath.erfc(12 / mpmath.sqrt(2)) / 2), rel=1e-12, abs=0
    )


def test_laplace_against_gauss():
    assert laws.distribution(LAPLACE, 3) == pytest.approx(0.98836, abs=5e-6)
    ratios = [laws.quantile(LAPLACE, p) / laws.quantile(GAUSS, p) for p in (0.95, 0.99, 0.997, 0.999)]
    assert ratios == pytest.approx([1.220, 1.426, 1.562, 1.675], abs=6e-4)
    assert round(laws.mits(float(laws.tail(LAPLACE, 3)))) == 12


def test_excess_and_exponent():
    assert laws.excess(M_LAW) == pytest.approx(1.018, abs=5e-4)
    assert laws.law_with_excess(1.6).shape == pytest.approx(1.232, abs=5e-4)


def test_few_measurements_raise_the_rms():
    errors = [PositionError(law=law, few_measurements=True) for law in (UNIFORM, GAUSS, M_LAW, LAPLACE)]
    assert [limits_of(error, 0.997).factors[0] for error in errors] == pytest.approx([1.06, 1, 1.02, 1.04])


def test_published_sample_factors():
    cases = [(10, 0.9), *((n, p) for p in (0.99, 0.997, 0.999) for n in (10, 20, 40))]
    gauss = [1.15, 1.30, 1.17, 1.07, 1.48, 1.21, 1.09, 2.36, 1.71, 1.23]
    laplace = [1.15, 1.35, 1.20, 1.08, 1.61, 1.24, 1.11, 2.58, 1.93, 1.23]
    assert [table_factor(*case, 0) for case in cases] == pytest.approx(gauss)
    assert [table_factor(*case, 3) for case in cases] == pytest.approx(laplace)
    assert table_factor(15, 0.997, 1.5) == pytest.approx((1.48 + 1.21 + 1.61 + 1.24) / 4)
    assert table_factor(51, 0.997, 3) == 1


def test_student_and_chi_square_factors():
    assert [student_factor(10, p) for p in (0.99, 0.997, 0.999)] == pytest.approx(
        [1.262, 1.356, 1.453], abs=5e-4
    )
    assert chi_square_factor(10, 0.9) == pytest.approx((9 / stats.chi2.ppf(0.1, 9)) ** 0.5)


@pytest.mark.parametrize("probability", [0.8, 0.9, 0.95, 0.997, 0.9999])
def test_fewer_samples_never_earn_a_smaller_factor(probability):
    assert (np.diff([table_factor(n, probability, 3) for n in range(2, 60)]) <= 1e-12).all()


def test_where_a_hazard_really_is():
    errors = ChartErrors()
    assert contour_terms_m(errors) == pytest.approx((37.0, 65.5, 106.9), abs=0.05)
    assert formula_error("contour", 100_000, errors).rms_m == pytest.approx(164.6, abs=0.05)
    assert formula_error("position", 100_000, errors).rms_m == 100
    assert formula_error("exact line", 30_000, errors).rms_m == 20
    assert formula_error("exact line", 30_000, errors.replace(on_paper=True)).rms_m == 15
    assert formula_error("offset line", 100_000, errors).rms_m == pytest.approx(
        math.hypot(164.6, 66.67), abs=0.05
    )


def test_zones_of_confidence_and_what_overrides_them():
    def error(zone, own=None, **settings):
        return hazard_error(
            Feature("wreck", depth_m=10), Survey(zone), "position", 12_000, ChartErrors(**settings), own
        )

    assert [error(zone).rms_m * 2.45 for zone in (1, 2, 3, 4)] == pytest.approx([5.5, 20, 50, 500])
    assert error(5) == (500 / 2.45, "CATZOC D, taken as 500 m")
    assert error(6, poor_zone_m=980) == (pytest.approx(400), "CATZOC U, taken as 980 m")
    assert error(4, use_zones=False).rms_m == 12
    assert error(4, rms_m=7) == (7, "set for all hazards")
    assert error(4, 0, rms_m=7) == (0, "set for this hazard")


@pytest.mark.parametrize(
    ("law", "equal", "two_to_one", "within"),
    [
        (UNIFORM, (1.467, 1.611, 1.665), (1.539, 1.638, 1.679), 5.1e-4),
        (GAUSS, (1.7308, 2.1460, 2.4102), (1.8209, 2.3546, 2.6983), 5.1e-5),
        (M_LAW, (1.8380, 2.4171, 2.8115), (1.9070, 2.6361, 3.1465), 5.1e-5),
        (LAPLACE, (2.1945, 3.1066, 3.7783), (2.2412, 3.3419, 4.1844), 5.1e-5),
    ],
)
def test_radial_quantiles(law, equal, two_to_one, within):
    for ratio, expected in ((1, equal), (0.5, two_to_one)):
        assert [radial_quantile(law, p, ratio) for p in (0.95, 0.99, 0.997)] == pytest.approx(
            expected, abs=within
        )


def test_the_radial_risk_of_gauss_errors_is_rayleighs():
    for radius in (0.3, 2, 5):
        assert radial_risk(GAUSS, radius) == pytest.approx(math.exp(-(radius**2)), rel=1e-9, abs=0)


def test_the_circle_holds_simulated_errors_of_two_laws():
    random, accuracy = np.random.default_rng(1), Accuracy(form="axes", north_m=30, east_m=20)
    radius = limits_of(PositionError(law=HARMONIC, east_law=LAPLACE), 0.95).circle(accuracy)[1]
    north = 30 * 2**0.5 * np.sin(random.uniform(0, math.tau, 400_000))
    east = random.laplace(0, 20 * (2 / math.pi) ** 0.5, 400_000)
    assert np.mean(np.hypot(north, east) < radius) == pytest.approx(0.95, abs=0.0014)


def _figure(accuracy, form, hazard_rms_m=0, rules=NO_MARGINS, law=LAPLACE, ship=None):
    """The radius at 0°, 45°, … 315°."""
    passage = Passage(error=PositionError(law=law), figure=rules, ship=ship or Ship())
    return radius_m(passage, accuracy, form, 0, hazard_rms_m)[:-1:90]


def test_the_pedal_and_radial_figures():
    accuracy, k = Accuracy(form="axes", north_m=30, east_m=15, correlation=0.4), 4.63502
    assert _figure(accuracy, "pedal", 10)[:4] == pytest.approx([146.57, 134.54, 83.56, 101.81], abs=0.005)
    assert _figure(accuracy, "radial") == pytest.approx([k * math.hypot(30, 15)] * 8, abs=0.01)
    grown = _figure(accuracy, "pedal", 10, NO_MARGINS.replace(grow_hazards=True))
    assert grown[0] == pytest.approx(k * 40, abs=0.01)


def test_the_ellipse_figure():
    assert [ellipse_factor(p) for p in (0.9, 0.95, 0.99, 0.997)] == pytest.approx(
        [2.15, 2.45, 3.03, 3.41], abs=0.005
    )
    radius = _figure(
        Accuracy(form="ellipse", major_m=40, minor_m=10, major_bearing_deg=45), "ellipse", law=GAUSS
    )
    oblique = 10 * math.sqrt(2 / (0.25**2 + 1))
    assert radius[:4] / ellipse_factor(0.997) == pytest.approx([oblique, 40, oblique, 10])


@pytest.mark.parametrize(
    ("switch", "ahead_starboard_astern_port"),
    [
        ({"hull": True}, (150, 10, 50, 20)),
        ({"drift": True}, (0, 17.137, 0, 17.137)),
        ({"excursion": True}, (0, 12, 0, 12)),
        ({"stern_kick": True}, (0, 70, 0, 70)),
        ({"suction": True}, (0, 90, 0, 90)),
        ({"stopping": True}, (2000, 0, 0, 0)),
        ({"all_round_m": 25}, (25, 25, 25, 25)),
    ],
)
def test_each_margin_of_the_figure(switch, ahead_starboard_astern_port):
    ship = Ship(length_m=200, beam_m=30, drift_deg=10, conning_aft_m=150, conning_starboard_m=5)
    ship = ship.replace(excursion_m=12, tactical_diameter_m=700, suction_beams=3, stopping_m=2000)
    assert swept_width_m(ship) == pytest.approx(64.27, abs=0.005)
    radius = _figure(Accuracy(rms_m=1e-6), "radial", 0, NO_MARGINS.replace(**switch), ship=ship)
    assert radius[::2] == pytest.approx(ahead_starboard_astern_port, abs=1e-3)


def test_the_figure_out_to_the_corners_holds_the_limit_error_all_round_the_hull():
    passage = Passage(figure=NO_MARGINS.replace(hull=True, hull_corners=True))
    radius = radius_m(passage, Accuracy(rms_m=20), "pedal", 0, 0)
    outline = shapely.linestrings(radius * np.sin(BEARINGS), radius * np.cos(BEARINGS))
    assert outline.distance(shapely.box(-8, -25, 8, 75)) == pytest.approx(20 * 4.63503, abs=0.01)


def test_sizes_that_are_not_given_follow_the_length():
    ship = Ship().replace(length_m=40)
    assert (ship.bow_m, ship.kick_m, ship.head_reach_m) == (30, 16, 400)

"""The explorer, trials, excursions and accident record, against published and independent values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from relibench.domain.errors import InputError
from relibench.domain.navigation.methods.laws import combined_mits, equal_density_contour, track_mits
from relibench.domain.navigation.methods.statistics.accidents import accident_rate
from relibench.domain.navigation.methods.statistics.excursions import longest_time_h, mean_time_h
from relibench.domain.navigation.methods.statistics.trials import customer_risk, samples_for_risk
from relibench.domain.navigation.model.accuracy import Law
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.statistics import Channel, Period, Statistics
from relibench.domain.navigation.reports.statistics.summary import summarise_page
from tests.domain.navigation.statistics_building import PEERS

LAPLACE = "Laplace (Kondrashikhin)"
FLEET = tuple(
    Period(accidents=accidents, ships=ships, years=3)
    for accidents, ships in zip((6, 5, 5, 5, 6, 6, 7), (100, 110, 105, 100, 95, 105, 100), strict=True)
)


def page(key, **changes):
    return summarise_page(with_page(Passage(), key, getattr(Statistics(), key).replace(**changes)), key)


def rows(summary, title):
    table = next(table for table in summary.tables if table.title.startswith(title))
    return {row[0]: [None if value is None else float(value) for value in row[1:]] for row in table.rows}


@pytest.fixture(scope="module")
def explorer():
    return page("laws")


@pytest.mark.parametrize(
    ("law", "quantiles"),
    [
        ("Uniform", (1.5588, 1.6454, 1.7147, 1.7269, 1.7303)),
        ("Gauss", (1.6449, 1.9600, 2.5758, 2.9677, 3.2905)),
        ("M-law", (1.6522, 2.0500, 2.8949, 3.4760, 3.9785)),
        (LAPLACE, (1.8372, 2.3902, 3.6744, 4.6350, 5.5116)),
        ("Exponential-power, s = 1", (1.6282, 2.1183, 3.2563, 4.1077, 4.8845)),
    ],
)
def test_quantile_table(explorer, law, quantiles):
    assert rows(explorer, "Quantiles")[law][1:] == pytest.approx(quantiles, abs=5e-5)


def test_the_excess_scale_and_the_factors(explorer):
    scale, factors = rows(explorer, "Quantiles"), rows(explorer, "Least-squares")
    assert scale["M-law"][0] == pytest.approx(1.018, abs=5e-4)
    assert scale["Exponential-power, s = 1.232"][0] == pytest.approx(1.6, abs=2e-3)
    assert factors[LAPLACE][1:] == pytest.approx([1.220, 1.426, 1.562, 1.675], abs=5e-4)
    assert [factors[law][0] for law in ("Uniform", "Gauss", "M-law", LAPLACE)] == pytest.approx(
        [1.06, 1, 1.02, 1.04]
    )
    assert rows(explorer, "The distributions at 3")[LAPLACE][1] == pytest.approx(0.98836, abs=5e-6)


def test_radial_quantiles_and_probabilities(explorer):
    equal, oval = rows(explorer, "Radial"), rows(page("laws", axis_ratio=2), "Radial")
    assert equal[LAPLACE][1:4] == pytest.approx([2.1945, 3.1066, 3.7783], abs=5e-5)
    assert oval["Gauss"][1:4] == pytest.approx([1.8209, 2.3546, 2.6983], abs=5e-5)
    assert equal["Gauss"][-1] == pytest.approx(1 - math.exp(-9))


def test_mits(explorer):
    assert round(track_mits(Law(name="laplace"), 3)) == 12
    assert round(rows(explorer, "The distributions at 3")["Gauss"][-1]) == 3
    assert combined_mits(12, 3) == pytest.approx(1000 * (1 - 0.988 * 0.997))
    laid, found = PEERS["gauss"].isf(0.0015), page("laws", other_mits=5).data["mits"]
    both = 1000 * PEERS["laplace"].sf(laid / 1.25)
    expected = [1.5, 1000 * PEERS["laplace"].sf(laid), both, both + 5 - both * 0.005]
    assert list(found.values()) == pytest.approx(expected)


@pytest.mark.parametrize("law", PEERS)
def test_figures_have_one_density_all_round(law):
    x, y = equal_density_contour(Law(name=law), 2)
    if law in ("harmonic", "uniform"):
        assert np.maximum(abs(x), abs(y)) == pytest.approx(PEERS[law].support()[1])
    else:
        assert PEERS[law].pdf(x) * PEERS[law].pdf(y) == pytest.approx(PEERS[law].pdf(2) * PEERS[law].pdf(0))


def test_risks_of_a_trial():
    risks = [customer_risk(0.997, count).value for count in (5, 40, 231, 500, 1000)]
    assert risks == pytest.approx([0.985, 0.887, 0.500, 0.223, 0.050], abs=5e-4)
    assert customer_risk(0.999999999999, 3).complement == pytest.approx(3e-12, rel=1e-9, abs=0)
    summary = page("trials")
    assert (summary.data["samples_needed"], summary.data["length_needed_s"]) == (536, 535 * 600)
    assert "usual rule" in summary.warnings[0]
    assert not page("trials", samples=536).warnings


@given(st.floats(0.5, 0.9999), st.floats(1e-9, 0.99))
def test_the_trial_is_the_shortest_that_will_do(probability, risk):
    count = samples_for_risk(probability, risk)
    assert probability**count <= risk * (1 + 1e-9)
    assert probability ** (count - 1) > risk * (1 - 1e-9)


def test_a_risk_that_is_met_exactly_needs_no_further_sample():
    assert [samples_for_risk(0.9, 0.729), samples_for_risk(0.5, 0.125), samples_for_risk(0.997, 0.5)] == [
        3,
        3,
        231,
    ]


@pytest.mark.parametrize(
    ("limit", "hours"), [(1.96, [153, 71, 43]), (2.58, [626, 292, 175]), (3, [2020, 943, 566])]
)
def test_mean_time_between_excursions(limit, hours):
    assert [round(mean_time_h(limit, [Channel(alpha_per_h=omega)])) for omega in (0.14, 0.3, 0.5)] == hours
    assert round(mean_time_h(limit, [Channel(alpha_per_h=0.3, beta_per_h=0.4)])) == hours[2]


def test_two_channels():
    data = page("excursions", two_channels=True).data
    assert round(data["longest_time_h"], 1) == 1.4
    assert data["probability_of_none"] == pytest.approx(math.exp(-4 / data["mean_time_h"]))
    assert math.exp(-longest_time_h(500, 0.997) / 500) == pytest.approx(0.997)
    unlike = page("excursions", two_channels=True, east=Channel(alpha_per_h=0.14)).data
    assert unlike["mean_time_h"] == pytest.approx(943 * 2020 / (943 + 2020), rel=1e-3)


def test_inertial_allowances():
    found = rows(page("excursions", rms_m=200), "Inertial")
    assert found[0.997][1:4] == pytest.approx([593.55, 593.55 * 1.1, 100], abs=0.01)
    assert found[0.99][1:4] == pytest.approx([515.17, 515.17 * 1.38, 100], abs=0.01)


@pytest.mark.parametrize(
    ("confidence", "ratios"), [(0.8, (1.74, 0.60)), (0.9, (2.29, 0.50)), (0.95, (2.93, 0.44))]
)
def test_limits_of_an_accident_rate(confidence, ratios):
    rate = accident_rate(4, 250, confidence)
    assert (rate.value / rate.low, rate.value / rate.high) == pytest.approx(ratios, abs=0.005)
    assert stats.poisson.cdf(4, 250 * rate.high) == pytest.approx(1 - confidence)
    assert stats.poisson.sf(3, 250 * rate.low) == pytest.approx(1 - confidence)


def test_the_fleet_example():
    summary = page("accidents", periods=FLEET, ships=20, years=5)
    rates = summary.data["period_rates"]
    assert [round(rate, 3) for rate in rates] == [0.020, 0.015, 0.016, 0.017, 0.021, 0.019, 0.023]
    assert summary.data["mean_time_years"] == pytest.approx(2145 / 40)
    assert rows(summary, "Rate by period")["7"][-1] == pytest.approx(math.exp(-3 * sum(rates)))
    counts, peer = rows(summary, "Number of accidents"), stats.poisson(100 * 40 / 2145)
    assert counts[3] == pytest.approx([peer.pmf(3), peer.cdf(3), peer.sf(3)])
    assert not summary.warnings


def test_a_given_rate():
    found = rows(page("accidents", rate_per_year=0.02), "Accident-free")
    assert [round(found[years][0], 3) for years in (1, 5, 10, 20, 30)] == [0.980, 0.905, 0.819, 0.670, 0.549]


def test_a_clean_record_gives_a_limit_and_never_certainty():
    summary = page("accidents", periods=(Period(ships=10, years=10),))
    assert summary.headline.text == "At most 0.023 accidents a ship-year"
    assert (summary.data["rate_per_year"], summary.data["accident_free"]) == (None, None)
    assert rows(summary, "Accident-free")[10] == pytest.approx([0.1**0.1])


def test_an_uneven_or_empty_record_is_pointed_out():
    assert (
        "more than chance"
        in page("accidents", periods=(Period(accidents=3), Period(accidents=30))).warnings[0]
    )
    with pytest.raises(InputError, match="import or type"):
        page("accidents")
    with pytest.raises(InputError, match="limit of 1,000,000,000,000 accidents"):
        page("accidents", rate_per_year=1e9, ships=1e9)


amounts = st.sampled_from([1e-9, 0.3, 7.0, 1e9])


@settings(max_examples=25)
@given(st.sampled_from([0, 1, 10**9]), amounts, amounts, amounts, st.sampled_from([0.5, 0.997, 1 - 1e-12]))
@pytest.mark.filterwarnings("error")
def test_the_ends_of_every_range_give_numbers(count, first, second, third, probability):
    summaries = [
        page(
            "accidents",
            periods=(Period(accidents=count, ships=first, years=second),),
            ships=first,
            years=second,
        ),
        page("trials", probability=probability, samples=count + 1, customer_risk=min(first, 0.999)),
        page(
            "excursions", limit=min(max(first, 0.1), 30), duration_h=second, north=Channel(alpha_per_h=third)
        ),
    ]
    cells = [cell for one in summaries for table in one.tables for row in table.rows for cell in row]
    assert not any(math.isnan(cell) for cell in cells if not isinstance(cell, str | None))


@pytest.mark.parametrize(("shape", "distance", "ratio"), [(0.3, 100, 1000), (50, 0, 1)])
@pytest.mark.filterwarnings("error")
def test_extreme_laws_can_be_explored(shape, distance, ratio):
    summary = page("laws", law=Law(name="power", shape=shape), distance=distance, axis_ratio=ratio)
    peer = stats.gennorm(shape, scale=1 / stats.gennorm(shape).std())
    assert summary.data["quantile"] == pytest.approx(peer.isf(0.0015))
    assert all(np.isfinite(one.y).all() for plot in summary.plots for one in plot.series)

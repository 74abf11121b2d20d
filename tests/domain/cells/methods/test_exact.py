import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats
from scipy.linalg import expm

from relibench.domain.cells import Group, Law, Priming, Study, analyse, like_cells
from relibench.domain.cells.engine import chain_contours, chain_steps
from relibench.domain.cells.methods.birth import BirthChain
from relibench.domain.cells.methods.extremes import extremity
from relibench.domain.cells.methods.laws import parametric_law
from relibench.domain.cells.methods.solver import birth_chain, full_chain
from relibench.domain.cells.methods.states import like_states
from relibench.domain.cells.model.editing import with_own_law
from relibench.domain.cells.reports.states import states_summary
from relibench.domain.errors import Cancelled, InputError
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress
from tests.domain.cells import reference
from tests.domain.cells.reference import GAMMA, group, ring, system

TIMES = np.array([0.5, 3, 12, 40, 150.0])


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Law(intensity_per_us=0.1, lag_us=1), stats.expon(1, 10)),
        (Law(kind="gamma", shape=0.6, scale_us=9, lag_us=0.2), stats.gamma(0.6, 0.2, 9)),
        (Law(kind="weibull", shape=1.7, scale_us=20), stats.weibull_min(1.7, 0, 20)),
        (Law(kind="lognormal", shape=0.8, scale_us=7), stats.lognorm(0.8, 0, 7)),
        (Law(kind="exgaussian", intensity_per_us=0.2, lag_us=9, spread_us=1), stats.exponnorm(5, 9, 1)),
        (Law(kind="exgaussian", intensity_per_us=0.5, lag_us=30, spread_us=3), stats.exponnorm(2 / 3, 30, 3)),
    ],
)
def test_laws_match_scipy(law, peer):
    ours = parametric_law(law)
    assert np.array(ours.tails(TIMES)) == pytest.approx(np.array([peer.cdf(TIMES), peer.sf(TIMES)]), 1e-9, 0)
    assert ours.density(TIMES) == pytest.approx(peer.pdf(TIMES), rel=1e-9, abs=0)
    assert ours.moments == pytest.approx((peer.mean(), peer.std()))
    assert stats.kstest(ours.draw(np.random.default_rng(1), (4000,)), peer.cdf).pvalue > 0.01


@pytest.mark.parametrize("latest", [False, True])
def test_extremes_of_unequal_cells(latest):
    cells = with_own_law(group(3, law=GAMMA), [2], Law(kind="weibull", shape=3, scale_us=15, lag_us=2))
    first, other = stats.gamma(2, 0, 10), stats.weibull_min(3, 2, 15)

    def lit(time):
        return first.cdf(time) ** 2 * other.cdf(time) if latest else 1 - first.sf(time) ** 2 * other.sf(time)

    found = extremity(system(cells), Progress(), latest=latest)
    assert found.delay.tails(TIMES)[0] == pytest.approx(lit(TIMES), rel=1e-11)
    assert found.delay.density(TIMES) == pytest.approx(
        (lit(TIMES + 1e-5) - lit(TIMES - 1e-5)) / 2e-5, abs=1e-9
    )
    mean = integrate.quad(lambda time: 1 - lit(time), 0, 500, points=[2, 20])[0]
    assert found.delay.moments[0] == pytest.approx(mean, rel=1e-8)
    grid = np.linspace(0, 200, 20001)
    for each in found.approximations:
        assert each.error == pytest.approx(abs(each.delay.tails(grid)[0] - lit(grid)).max(), abs=1e-5)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([1, 1, 1 + 1e-9, 1.001, 2, 0.3, 1e-6, 1e7]), min_size=1, max_size=9),
    st.sampled_from([1e-3, 0.1, 0.9, 1.1, 3, 40]),
)
def test_the_birth_chain_keeps_both_tails_for_any_rates(rates, share):
    time = share * sum(1 / rate for rate in rates)
    found = BirthChain(np.array(rates, float), Progress()).probability(time)
    assert (found.value, found.complement) == pytest.approx(
        reference.birth_dark(rates, time), rel=1e-10, abs=0
    )


@pytest.mark.parametrize("time", [120, 180, 200, 900])
def test_ten_thousand_like_cells(time):
    """Unprimed, so that the binomial law gives every state."""
    states = like_states(Study(group=group(10_000), pulse_us=time), Progress())
    log_lit = 10_000 * math.log1p(-math.exp(-0.05 * time))
    expected = math.exp(log_lit), -math.expm1(log_lit)
    assert (states.all_lit.value, states.all_lit.complement) == pytest.approx(expected, rel=1e-10, abs=0)
    binomial = stats.binom.pmf(np.arange(10_000, -1, -1), 10_000, math.exp(-0.05 * time))
    assert states.probabilities == pytest.approx(binomial, rel=1e-8, abs=1e-250)
    assert states.within_pulse_us.sum() == pytest.approx(time, rel=1e-10)


@pytest.mark.parametrize(("pulse", "lag"), [(3, 0), (25, 0), (9, 2), (1, 2)])
def test_state_probabilities_and_times(pulse, lag):
    cells = like_cells(5, [0.05, 0.2, 0.35])
    study = Study(group=cells.replace(law=cells.law.replace(lag_us=lag)), pulse_us=pulse)
    rates = np.array([0.25, 0.8, 1.05, 0.7, 0.35])
    matrix = np.diag([*-rates, 0]) + np.diag(rates, 1)

    def at(time):
        return expm(matrix * max(time - lag, 0))[0]

    states = like_states(study, Progress())
    assert states.probabilities == pytest.approx(at(pulse), abs=1e-13)
    assert states.within_pulse_us == pytest.approx(
        integrate.quad_vec(at, 0, pulse, points=[lag])[0], abs=1e-10
    )
    assert states.unlimited_us == pytest.approx(1 / rates + [lag, 0, 0, 0, 0])
    for lit, curve in enumerate(states_summary(states, Progress()).plots[0].series):
        assert curve.y[::9] == pytest.approx([at(time)[lit] for time in curve.x[::9]], abs=1e-12)


def test_unlike_cells_have_no_states():
    with pytest.raises(InputError, match="not exponential"):
        like_states(Study(group=group(3, law=GAMMA)), Progress())


@st.composite
def exponential_groups(draw):
    places = st.tuples(st.integers(-2, 3), st.integers(0, 3))
    cells = draw(st.lists(places, min_size=2, max_size=6, unique=True))
    numbers, values = st.integers(1, len(cells)), st.sampled_from([0.02, 0.3, 1.0, 4.0])
    explicit = draw(
        st.dictionaries(st.tuples(numbers, st.frozensets(numbers, min_size=1)), values, max_size=8)
    )
    priming = Priming(
        kind=draw(st.sampled_from(["count", "distance", "distance_table", "explicit"])),
        intensities_per_us=draw(st.lists(values, min_size=1, max_size=3)),
        gain=draw(values),
        range_pitches=draw(values),
        reach_pitches=draw(st.sampled_from([None, 1, 1.5])),
        gains=[(1, 5), (2.1, 0.5)],
        explicit=[(cell, sorted(lit), value) for (cell, lit), value in explicit.items() if cell not in lit],
    )
    made = Group(cells=cells, law=Law(intensity_per_us=0.2), priming=priming)
    return with_own_law(made, draw(st.frozensets(numbers, max_size=2)), Law(intensity_per_us=0.07))


@settings(max_examples=40)
@given(exponential_groups(), st.sampled_from([0.3, 4, 30]))
def test_any_layout_matches_the_matrix_exponential(cells, pulse):
    found = analyse(Study(group=cells, pulse_us=pulse))
    lit, dark = reference.chain(cells, pulse)
    assert found.method != "simulation"
    assert found.probability.value == pytest.approx(lit, rel=1e-8, abs=1e-13)
    assert found.cell_dark == pytest.approx(dark, rel=1e-8, abs=1e-13)
    inverse = np.linalg.inv(-reference.generator(cells)[:-1, :-1])
    mean, square = inverse[0].sum(), 2 * (inverse @ inverse)[0].sum()
    assert (found.mean_us, found.deviation_us) == pytest.approx((mean, math.sqrt(square - mean**2)), rel=1e-8)
    assert reference.chain(cells, found.shortest_pulse_us)[0] == pytest.approx(0.999, abs=1e-10)


@pytest.mark.parametrize("intensities", [[0.05, 0.2, 0.35], [0.05, 3e4], [2, 1e-4, 50]])
def test_the_full_chain_agrees_with_the_birth_chain(intensities):
    """Eleven cells reach past one block of states, and unequal rates past uniformisation."""
    cells = system(like_cells(11, intensities))
    birth, full = birth_chain(cells, Progress()), full_chain(cells, Progress())
    times = birth.delay.typical_us * np.array([0.02, 0.5, 1, 4, 25])
    assert np.array(full.delay.tails(times)) == pytest.approx(
        np.array(birth.delay.tails(times)), rel=1e-9, abs=0
    )
    assert full.delay.density(times) == pytest.approx(birth.delay.density(times), rel=1e-8, abs=0)
    assert np.array(full.cell_tails(times[2])) == pytest.approx(
        np.array(birth.cell_tails(times[2])), rel=1e-9
    )


def test_very_strong_priming_keeps_its_far_tail():
    cells = group(3, "row", kind="distance", gain=1e6)
    with mpmath.workdps(60):
        matrix = mpmath.matrix(reference.generator(cells).tolist())
        dark = float(sum(mpmath.expm(matrix * 300)[0, :7]))
    assert analyse(Study(group=cells, pulse_us=300)).probability.complement == pytest.approx(
        dark, rel=1e-7, abs=0
    )


def test_threads_share_a_chain_without_changing_it(monkeypatch):
    stiff = group(10, kind="distance", gain=1e4)
    alone = analyse(Study(group=stiff)).probability.complement
    monkeypatch.setattr(chain_steps, "_SHARED_FROM_CELLS", 10)
    monkeypatch.setattr(chain_contours, "_SHARED_FROM_CELLS", 10)
    assert full_chain(system(ring(14)), Progress()).delay.probability(2.5).value == pytest.approx(
        0.801204913, 1e-9
    )
    assert analyse(Study(group=stiff)).probability.complement == pytest.approx(alone, rel=1e-12)


def test_separate_clusters_multiply():
    block = group(4, kind="distance", reach_pitches=1.5)
    many = block.replace(cells=[(x + 4 * copy, y) for copy in range(50) for x, y in block.cells])
    found = analyse(Study(group=many, pulse_us=30))
    assert found.method == "full_chain"
    assert found.probability.value == pytest.approx(reference.chain(block, 30)[0] ** 50, rel=1e-10)


def test_the_shortest_pulse_for_a_strict_target():
    found = analyse(Study(group=group(7), target=0.999999999))
    with mpmath.workdps(40):
        expected = -mpmath.log(1 - (1 - mpmath.mpf("1e-9")) ** (mpmath.mpf(1) / 7)) / mpmath.mpf("0.05")
    assert found.shortest_pulse_us == pytest.approx(float(expected), rel=1e-12)
    assert found.answer.target == Probability(0.999999999, 1e-9)


@pytest.mark.parametrize("cells", [ring(16), ring(32), like_cells(50, [1, 2])])
def test_cancel(cells):
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        analyse(Study(group=cells), progress)


def test_an_empty_group():
    with pytest.raises(InputError, match="the group is empty"):
        analyse(Study())

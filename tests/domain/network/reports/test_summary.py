import pytest

from relibench.domain.network import Rating, generators, reports
from relibench.domain.network.engine.topology import Interval, Solution
from relibench.domain.network.model import Analyses
from relibench.domain.numbers import Probability
from relibench.domain.progress import Progress


@pytest.mark.parametrize(
    ("q", "text"),
    [
        (3.5e-5, "99.9965 % available: down 18.4 min a year"),
        (0.25, "75 % available: down 2190 h a year"),
        (1.2e-9, "99.99999988 % available: down 0.03784 s a year"),
        (1e-18, "Over 99.9999999 % available: down 3.154e-11 s a year"),
        (0, "100 % available: down 0 s a year"),
    ],
)
def test_availabilities_are_answered_in_per_cent_and_downtime(q, text):
    network = generators.grid(1, 2).replace(default_link=Rating(kind="q", value=q), availabilities=True)
    headline = reports.summarise(network, Progress()).headline
    assert headline.text == text
    assert "Two-terminal availability from 1 to 2" in headline.detail


def test_a_bounded_availability_is_rounded_outwards():
    bounds = Interval(Probability(0.9999649, 3.51e-5), Probability(0.99999, 1e-5))
    headline = reports.bounded_headline(Solution(bounds, exact=False), availability=True)
    assert headline.text == "At least 99.9964 % available: down 5.256 min to 18.45 min a year"


def test_the_keys_of_every_analysis():
    on = dict.fromkeys(("minimal_sets", "bounds", "importance", "curves", "simulation"), True)
    network = generators.ladder(1).replace(analyses=Analyses(**on, runs=100))
    summary = reports.summarise(network, Progress())
    assert " ".join(table.key for table in summary.tables) == (
        "minimal_paths minimal_cuts single_points classic_bounds hypotheses importance "
        "link_p transit_limit simulation inputs links"
    )
    assert " ".join(plot.key for plot in summary.plots) == (
        "classic_products conditioned_bounds link_p link_p_log transit_limit transit_limit_log simulation"
    )

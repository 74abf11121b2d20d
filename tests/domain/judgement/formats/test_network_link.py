"""Taking the availability from real networks."""

import pytest
from pytest import approx  # noqa: PT013

from relibench.domain.errors import InputError
from relibench.domain.judgement.formats.network_link import outdated, take_availability
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.reports.summary import summarise
from relibench.domain.network.model import Analyses, Link, Network, Node, Rating
from relibench.domain.progress import Progress


def parallel(**changes):
    links = [Link(name=name, source="s", target="t") for name in "ab"]
    return Network(nodes=[Node(id="s"), Node(id="t")], links=links, source="s", target="t", **changes)


def taken(network):
    return Assessment(availability=take_availability({"network": network}, Progress()))


@pytest.mark.parametrize(
    "changes", [{"availabilities": True}, {"default_link": Rating(kind="mtbf", value=90, mttr_h=10)}]
)
def test_availabilities_are_taken_as_they_are(changes):
    summary = summarise(taken(parallel(**changes)), Progress())
    assert summary.data["figure"]["downtime_hours"] == approx(87.6)
    assert summary.headline.text.startswith(
        "Availability 0.99 (taken from the Network tab, exact for its inputs)"
    )
    assert (summary.data["figure"]["classes"]["availability"], summary.warnings) == (["ordinary"], [])


def test_plain_probabilities_are_taken_on_a_stated_condition():
    summary = summarise(taken(parallel()), Progress())
    assert summary.headline.text.startswith("If the network's probabilities are availabilities")
    assert "not marked as availabilities" in summary.warnings[0]


@pytest.mark.parametrize("availabilities", [False, True])
def test_a_mission_reliability_is_refused(availabilities):
    with pytest.raises(InputError, match="mission and not an availability"):
        taken(parallel(default_link=Rating(kind="rate", value=1e-5), availabilities=availabilities))


def test_only_an_edit_that_can_matter_outdates_the_availability():
    network = parallel()
    model = taken(network)
    moved = network.replace(nodes=[Node(id="s", x=5), Node(id="t")], analyses=Analyses(curves=True))
    assert outdated(model, {"network": moved}) == []
    for change in (
        {"default_link": Rating(value=0.8)},
        {"links": network.links[:1]},
        {"links": [link.replace(one_way=True) for link in network.links]},
        {"availabilities": True},
    ):
        assert outdated(model, {"network": network.replace(**change)})

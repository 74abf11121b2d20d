"""Services, variants and upgrades against enumeration of all states (made-up networks)."""

import itertools
import math
import random

import pytest

from relibench.domain.errors import InputError
from relibench.domain.network import reports
from relibench.domain.network.formats.files import import_file
from relibench.domain.network.formats.services import edit_services
from relibench.domain.network.methods import candidates
from relibench.domain.network.methods.upgrades import propose
from relibench.domain.network.model import (
    Link,
    Network,
    Node,
    Rating,
    RiskGroup,
    Service,
    Upgrades,
    editing,
    services,
    variants,
)
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.terminals import find_nodes
from relibench.domain.progress import Progress
from relibench.domain.tables import Cell, write_table


def network_of(pairs, **fields):
    nodes = tuple(Node(id=name) for name in sorted(set("".join(pairs.split()))))
    links = tuple(Link(name=pair, source=pair[0], target=pair[1]) for pair in pairs.split())
    return Network(nodes=nodes, links=links, **{"source": nodes[0].id, "target": nodes[-1].id} | fields)


def enumerated_q(network):
    """For two-way links with a plain p, and perfect nodes."""
    parts = [*network.links, *network.groups]
    chances = [(each.rating or network.default_link).value for each in parts]
    total = 0
    for state in itertools.product((True, False), repeat=len(parts)):
        down = {each.name for each, up in zip(parts, state, strict=True) if not up}
        alive = [{k.source, k.target} for k in network.links if down.isdisjoint((k.name, *k.groups))]
        reached = set(network.sources)
        for _ in network.nodes:
            reached = reached.union(*(ends for ends in alive if ends & reached))
        if reached.isdisjoint(network.targets):
            total += math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
    return total


@pytest.mark.parametrize("seed", range(8))
def test_each_step_is_the_best_of_all_single_links(seed):
    draw = random.Random(seed)
    pairs = ["ab", "bc", "cd", *draw.sample(["ac", "bd", "ad"], draw.randint(0, 2))]
    network = network_of(" ".join(pairs), default_link=Rating(value=0.6))
    groups = (RiskGroup(name="duct", rating=Rating(value=0.9)),) if seed % 2 else ()
    links = [
        link.replace(
            rating=Rating(value=draw.uniform(0.5, 0.99)),
            cost=draw.uniform(0.5, 2),
            groups=("duct",) if groups and draw.random() < 0.6 else (),
        )
        for link in network.links
    ]
    terms = Upgrades(aim="budget", budget=3, cost_per_link=1.8)
    design = network = network.replace(links=links, groups=groups, upgrades=terms)
    proposal, left = propose(network, Progress()), 3
    assert proposal.steps
    for step in proposal.steps:
        before, joined = enumerated_q(design), {link.source + link.target for link in design.links}
        options = [link.replace(name="x", groups=()) for link in design.links]
        options += [
            Link(name="x", source=a, target=b, cost=1.8)
            for a, b in itertools.combinations("abcd", 2)
            if a + b not in joined
        ]
        best = max(
            (before - enumerated_q(design.replace(links=(*design.links, link)))) / (link.cost or 1.8)
            for link in options
            if (link.cost or 1.8) <= left
        )
        design, left = design.replace(links=(*design.links, step.candidate.link)), left - step.candidate.cost
        assert step.gain / step.candidate.cost == pytest.approx(best, rel=1e-9)
        assert step.outcome.solution.unreliability == pytest.approx(enumerated_q(design), rel=1e-9)
    assert proposal.applied(network) == design
    assert proposal.ending == "spent"
    assert 0 <= left < min(link.cost or 1.8 for link in design.links)


def test_the_shortlist_sees_a_perfect_link_in_a_weak_duct(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_TRIED_IN_FULL", 0)
    terms = Upgrades(aim="budget", budget=1, new_links=False)
    network = network_of(
        "ab bc cd", groups=[RiskGroup(name="duct", rating=Rating(value=0.5))], upgrades=terms
    )
    network = editing.change(network, Selection.of(links=["bc"]), rating=Rating(value=1), groups=("duct",))
    report = reports.upgrades_report(network, Progress())
    (step,) = report.proposal.steps
    assert (step.candidate.twin_of, step.candidate.link.groups) == ("bc", ())
    assert step.outcome.solution.reliability == pytest.approx(0.81)
    assert all(words in report.summary.headline.detail for words in ("greedy", "route of its own"))


def test_a_level_that_links_cannot_reach_is_explained():
    network = network_of("ab bc", required=Rating(value=0.999), upgrades=Upgrades(new_links=False))
    network = editing.change(network, Selection.of("b"), rating=Rating(value=0.99))
    headline = reports.upgrades_report(network, Progress()).summary.headline
    assert headline.text == "No links can reach 99.9 %"
    assert "Q = 0.01, because of node b" in headline.detail
    assert propose(network.replace(upgrades=Upgrades()), Progress()).ending == "met"
    with pytest.raises(InputError, match="give a required level"):
        propose(network.replace(required=None), Progress())


def test_a_new_cable_needs_coordinates():
    cable, terms = Rating(kind="cable", value=2, mttr_h=12), Upgrades(aim="budget", budget=1)
    network = network_of("ab bc", default_link=cable, upgrades=terms)
    network = editing.change(network, Selection.of(links=["ab", "bc"]), length_km=100)
    report = reports.upgrades_report(network, Progress())
    assert report.proposal.steps[0].candidate.twin_of == "ab"
    assert "3 nodes with no coordinates" in report.summary.warnings[0]


def imported(network, tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    return import_file(network, path, Progress())


def test_services_are_judged_worst_first_and_their_table_imports_again(tmp_path):
    network = network_of("ab bc cd ad", required=Rating(value=0.95))
    text = "name,source,target,required\nnear,a,b,0.97\nfar,a,c,99.9 %\nboth,a;b,c,\nbare,b,d,96"
    read = imported(network, tmp_path, text)
    assert not read.notes
    summary = reports.services_report(read.model, Progress()).summary
    for service, data in zip(read.model.services, summary.data["services"], strict=True):
        expected = enumerated_q(services.make_current(read.model, service))
        assert data["unreliability"] == pytest.approx(expected)
    assert [each["meets"] for each in summary.data["services"]] == [True, False, True, True]
    assert [row[0] for row in summary.tables[0].rows] == ["far", "bare", "near", "both"]
    write_table(summary.tables[0], tmp_path / "out.csv")
    again = import_file(network, tmp_path / "out.csv", Progress()).model
    assert set(again.services) == set(read.model.services)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,z,0.9", "no node"),
        ("a,a;b,0.9", "both ends"),
        ("a,,0.9", "no target"),
        ("a,b,5", "no required level"),
    ],
)
def test_a_bad_service_is_refused_by_its_place(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"row 2.*{cause}"):
        imported(network_of("ab"), tmp_path, f"source,target,required\n{row}")


def test_selecting_a_service_changes_no_other_level():
    strict = Service(name="strict", sources=("a",), targets=("b",), required=Rating(value=0.999))
    plain = Service(name="plain", sources=("b",), targets=("c",))
    network = network_of("ab bc", services=(strict, plain), required=Rating(value=0.5))
    chosen = services.make_current(network, strict)
    assert (chosen.target, chosen.required) == ("b", strict.required)
    assert reports.services_report(chosen, Progress()).summary.data["services"][1]["meets"]
    assert services.make_current(chosen, plain).required == network.required


def test_a_service_that_has_lost_a_node_says_so_and_takes_no_other():
    network = network_of("12 23")
    edits = [(0, 1, Cell("1", "", 1, 2)), (0, 2, Cell("3", "", 1, 3))]
    network = editing.delete(edit_services(network, [], edits), Selection.of("3"))
    summary = reports.services_report(editing.add_node(network, 0, 0), Progress()).summary
    assert summary.warnings == ['The service "1 – 3" has lost the node "3".']
    assert summary.data["services"][0]["meets"] is None


@pytest.mark.parametrize("name", ["germany50.txt", "germany50.xml"])
def test_demands_become_services(public_data, name):
    read = import_file(Network(), public_data / "networks" / name, Progress())
    assert len(read.model.services) == 662
    assert read.model.services[0] == Service(
        name="Essen_Duesseldorf", sources=["Essen"], targets=["Duesseldorf"]
    )
    assert any("no requirement of their own" in note.text for note in read.accounts[0].notes)


def test_terminals_are_sets_that_never_overlap():
    network = editing.set_terminal(network_of("ab bc cd"), "source", "ab")
    moved = editing.set_pole(network, "target", "b")
    assert (moved.sources, moved.targets) == (("a",), ("b",))
    swapped = editing.set_pole(network, "source", "d")
    assert (swapped.sources, swapped.targets) == (("d",), ("a", "b"))
    named = editing.rename(network, Selection.of("a"), "Paris, Texas")
    assert find_nodes(named, "Paris, Texas, c") == find_nodes(named, "Paris, Texas; c;") == ("a", "c")


def test_variants_answer_the_present_question_and_switching_loses_nothing():
    network = variants.save_variant(network_of("ab bc"), "Chain")
    service = Service(name="s", sources=("a",), targets=("b",))
    network = editing.add_links(network, [("a", "c")]).replace(
        target="b", required=Rating(value=0.95), services=(service,)
    )
    network = network.replace(analyses=network.analyses.replace(upgrades=True))
    summary = reports.summarise(network, Progress())
    present, chain = summary.data["variants"]
    assert (present["reliability"], chain["reliability"]) == pytest.approx((0.981, 0.9))
    assert (present["services_met"], chain["services_met"], chain["extra_cost"]) == (1, 0, -1)
    assert summary.table("variants").rows[1][-1] == "1 link removed"
    assert summary.table("upgrades")
    switched = variants.switch_to(network, "Chain")
    assert (len(switched.links), switched.target) == (2, "b")
    back = variants.switch_to(switched, "Earlier design")
    assert (back.links, len(back.variants)) == (network.links, 2)
    grown = editing.set_pole(editing.add_node(network, 0, 0), "target", "4")
    assert reports.variants_report(grown, Progress()).warnings == ['"Chain" lacks the terminal "4".']

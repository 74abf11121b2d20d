import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from relibench.domain.errors import InputError
from relibench.domain.examples import example_names, load_example
from relibench.domain.network import (
    Link,
    Network,
    Rating,
    from_networkx,
    generators,
    read_network,
    solve,
    to_networkx,
)
from tests.domain.network.oracle import random_network

HALF = Rating(value=0.5)


def mixed():
    network = generators.ladder(1)
    one_way = Link(name="back", source="3", target="2", one_way=True, rating=Rating(kind="q", value=1e-20))
    loop = Link(name="loop", source="2", target="2", pivot=True, attributes=(("km", "1,50"), ("p", "0.1")))
    return network.replace(
        links=(one_way, loop, *network.links), default_node=Rating(kind="rate", value=1e-5), memory_mb=7
    )


@pytest.mark.parametrize(
    ("kind", "reliability"),
    [(nx.Graph, 0.5), (nx.MultiGraph, 0.875), (nx.DiGraph, 0.5), (nx.MultiDiGraph, 0.75)],
)
def test_every_kind_of_graph(kind, reliability):
    network = from_networkx(kind([(0, (1, 2)), (0, (1, 2)), ((1, 2), 0)]), 0, (1, 2), default_link=HALF)
    assert (network.source, network.target) == ("0", "(1, 2)")
    assert solve(network).reliability == reliability


def test_attributes_are_read_as_from_a_file(tmp_path):
    graph = nx.MultiGraph()
    graph.add_node(1, label="Oslo", q=1e-4, pos=(3, 4), lon=10.7, lat=59.9)
    graph.add_edge(1, 2, **{"Availability (%)": 99.9, "km": 12, "owner": "us", "name": "a"})
    graph.add_edge(1, 2, mtbf_days=10, mttr=4)
    graph.add_edge(2, 3, p="1 - 1e-20", one_way=True)
    graph.add_edge(2, 3, failure_rate_fit=500, p=None)
    (tmp_path / "a.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    assert from_networkx(graph) == read_network(tmp_path / "a.json")


def test_numbers_of_other_types_and_layouts():
    graph = nx.path_graph(4)
    values = [np.float32(0.9), Fraction(9, 10), np.float64(0.9)]
    nx.set_edge_attributes(graph, dict(zip(graph.edges, values, strict=True)), "p")
    nx.set_node_attributes(graph, nx.circular_layout(graph, scale=100), "pos")
    network = from_networkx(graph)
    assert {link.rating for link in network.links} == {Rating(value=0.9)}
    assert (network.nodes[1].x, network.nodes[1].y) == pytest.approx((0, -100), abs=1e-3)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, 2, {"p": 1.5})]), r"edge \(1, 2\), p: 1.5 is too large"),
        (nx.Graph([(1, 2, {"p": float("nan")})]), "no probability; pass default_link"),
        (nx.Graph([(1, 2, {"p": "high"})]), "is not a number"),
        (nx.Graph([(1, 2)]), "no probability; pass default_link"),
        (nx.Graph([(1, "1", {"p": 1})]), 'two nodes have the id "1"'),
        (nx.Graph([(2, 3, {"p": 1})]), 'the terminal "1" is not a node'),
        (nx.Graph(), "there are no nodes"),
        (nx.Graph([(1, 2)], relibench="{"), "the networkx graph, relibench"),
    ],
)
def test_bad_graphs_are_explained(graph, message):
    with pytest.raises(InputError, match=message):
        from_networkx(graph, 1)


def test_a_round_trip_keeps_everything():
    examples = [load_example(name)["network"] for name in example_names() if name.startswith("network")]
    for network in (Network(), mixed(), *examples, *map(random_network, range(30))):
        assert from_networkx(to_networkx(network).copy()) == network


def test_the_attributes_alone_give_the_same_result():
    for network in (mixed(), *map(random_network, range(30))):
        graph = to_networkx(network)
        del graph.graph["relibench"]
        back = from_networkx(graph)
        assert {link.name: link.one_way for link in back.links} == {
            link.name: link.one_way for link in network.links
        }
        assert solve(back).unreliability == pytest.approx(solve(network).unreliability, rel=1e-12, abs=0)


def test_changes_to_the_graph_count():
    graph = to_networkx(generators.ring(3).replace(memory_mb=7))
    graph.edges["1", "2", "L1"]["p"] = 0.5
    assert solve(from_networkx(graph)).reliability == pytest.approx(1 - 0.5 * 0.19)
    graph.remove_node("3")
    assert (solve(from_networkx(graph)).reliability, from_networkx(graph).memory_mb) == (0.5, 7)


def test_a_two_way_link_in_a_directed_graph_is_two_edges_that_must_agree():
    graph = to_networkx(mixed())
    assert (graph.has_edge("2", "1", "L1"), graph.has_edge("2", "3", "back")) == (True, False)
    graph.edges["2", "1", "L1"]["p"] = 0.5
    with pytest.raises(InputError, match='two-way link "L1" differ'):
        from_networkx(graph)

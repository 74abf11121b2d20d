import csv
import json

import networkx
import numpy as np
import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network import Network, Rating, generators, read_network, solve
from relibench.domain.network.formats.attributes import AttributeChoice, apply_attribute
from relibench.domain.network.formats.files import write_network
from relibench.domain.network.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.tables import parse_table
from tests.domain.network.oracle import FIXTURES, random_network

GML, GRAPHML, SNDLIB, SNDLIB_XML, NODE_LINK = (
    (FIXTURES / name).read_text("utf-8")
    for name in ("untidy.gml", "directed.graphml", "sndlib.txt", "sndlib.xml", "node_link.json")
)


@pytest.fixture
def imported(tmp_path):
    def run(name, text, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return SECTION.import_file(Network(), tmp_path / name, Progress())

    return run


def between(network, source="a", target="c"):
    return solve(network.replace(source=source, target=target))


def test_every_public_row_matches(public_data):
    folder = public_data / "networks"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert len(rows) >= 31
    for row in rows:
        name = row["file"].removeprefix("generated:")
        if name == row["file"]:
            assert SECTION.recognises(folder / name)
            network = read_network(folder / name, default_link=Rating(value=0.9))
        else:
            network = (
                generators.complete(int(name[1:]))
                if name[0] == "K"
                else generators.grid(int(name[4:]), int(name[4:]))
            )
        assert len(network.nodes) == int(row["nodes"]), name
        assert sum(link.source != link.target for link in network.links) == int(row["links"]), name
        solution = between(network, row["source_id"], row["target_id"])
        assert solution.exact
        assert solution.reliability == pytest.approx(float(row["reliability"]), abs=1e-12), name
        assert solution.unreliability == pytest.approx(float(row["unreliability"]), rel=1e-11, abs=0), name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_untidy_gml_loads_and_says_which_default_it_used(imported, encoding):
    found = imported("net.gml", GML, encoding)
    assert [node.caption for node in found.model.nodes] == ["Köln", "Twin & Co [x]", "Twin & Co [x]", "3"]
    assert len({(node.x, node.y) for node in found.model.nodes}) == 4
    assert "the default was used: p = 0.9" in found.notes[0]
    assert "uptime" in found.notes[0]
    assert between(found.model, "0", "2").reliability == pytest.approx(0.99 * 0.9)
    chosen = apply_attribute(found.model, AttributeChoice(attribute="uptime"))
    assert chosen.notes == ('3 of 4 links took their values from "uptime".',)
    assert between(chosen.model, "0", "2").reliability == pytest.approx(0.75 * 0.8)
    as_q = apply_attribute(found.model, AttributeChoice(attribute="uptime", kind="q"))
    assert between(as_q.model, "0", "2").reliability == pytest.approx(0.75 * 0.2)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.graphml", GRAPHML, 0.5 * 0.9 * 0.8),
        ("a.txt", SNDLIB, 0.81),
        ("a.xml", SNDLIB_XML, 0.81),
        ("a.json", NODE_LINK, 0.375),
        ("a.csv", "Our net\n\nFrom;To;P\na;b;0,5\nb;c;80%\n", 0.4),
        ("a.csv", "source,target,availability (%)\na,b,50\nb,c,80\n", 0.4),
        ("a.csv", "source,target,p,one way\na,b,0.5,yes\nb,c,0.8,no\nc,a,0.9,yes\n", 0.4),
        ("a.csv", "source,target,P (up),q (ppm)\na,c,0.75,250000\n", 0.75),
        ("a.json", '{"nodes": [{"id": "a"}, {"id": "c"}], "links": [{"source": 0, "target": 1}]}', 0.9),
        ("a.csv", "source,target,P(failure)\na,c,0.25\n", 0.75),
        ("a.csv", "source,target,p\na,7.0,0.5\n7,c,0.8\n", 0.4),
        ("a.csv", "source,target,MTBF\uff08days\uff09,MTTR\na,c,3,8\n", 0.9),
        ("a.csv", ",A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n", 0.81),
        ("a.csv", "source,target,MTBF (days),mttr_h\na,c,3,8\n", 0.9),
        ("a.csv", "source,target,failure rate (FIT)\na,c,1e6\n", np.exp(-1)),
        ("a.csv", "source,target,failure_rate_per_year\na,c,8.76\n", np.exp(-1)),
        ("a.csv", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", 0.81),
        ("a.csv", ",c,b,a\na,0,0.5,1\nb,1,1,0.5\nc,1,1,0\n", 0.5),
        ("a.csv", "a,b,c\n,0.5,0\n,,0.8\n,,0\n", 0.4),
        ("a.tsv", "a\t0\t0.5\t0\nb\t0\t0\t0.8\nc\t0.9\t0\t0\n", 0.4),
    ],
)
def test_each_format(imported, tmp_path, name, text, expected):
    assert between(imported(name, text).model).reliability == pytest.approx(expected, rel=1e-14)
    assert SECTION.recognises(tmp_path / name)


@pytest.mark.parametrize(
    "text", ["0,1,0\n1,0,1\n0,1,0\n", ",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "0 7 0\n7 0 2\n0 2 0\n"]
)
def test_matrices_of_numbers_alone(imported, text):
    network = imported("a.txt", text).model
    assert [(link.source, link.target, link.one_way, link.rating) for link in network.links] == [
        ("1", "2", False, None),
        ("2", "3", False, None),
    ]


def test_other_tabs_tables_are_not_claimed(tmp_path):
    for text in (",a,b\na,1,3\nb,1/3,1\n", "time,event\n1,0\n2,1\n5,1\n"):
        (tmp_path / "a.csv").write_text(text)
        assert not SECTION.recognises(tmp_path / "a.csv")


def test_nines_beyond_a_float_survive_a_file(imported):
    network = imported("a.csv", "source,target,p\na,c,0.99999999999999999999\n").model
    assert between(network).unreliability == 1e-20


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "source,target,p\na,b,0.5\nb,c,1.5\n", "a.csv, row 3, column 3: 1.5 is too large"),
        ("a.csv", "source,target,p\na,b,high\n", 'row 2, column 3: "high" is not a number'),
        ("a.csv", "source,target,p\na,,0.5\n", "row 2, column 2: the target is missing"),
        ("a.csv", "source,target,p,q\na,b,0.9,0.2\n", "do not sum to 1"),
        ("a.csv", "source,target,mtbf\na,b,900\n", "needs its MTTR"),
        ("a.csv", "source,target,mtbf (moons),mttr\na,b,900,1\n", "unit"),
        ("a.csv", "source,target,P(storm)\na,b,0.01\n", 'unit "storm"'),
        ("a.csv", "x,y\n1,2\n3,4\n5,6\n7,8\n", "neither a link table"),
        ("a.csv", ",a,b\na,0,-1\nb,1,0\n", "row 2, column 3"),
        ("a.csv", "0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "look like node ids"),
        ("a.gml", GML[:-3], "line 2: the file is cut short"),
        ("a.gml", GML.replace("target 2", "target 9"), 'line 10: a link ends at the unknown node "9"'),
        ("a.gml", GML.replace("id 3", "id 2"), 'line 6: two nodes have the id "2"'),
        ("a.gml", "graph [ " + "a [ " * 200, "nested deeper"),
        ("a.graphml", GRAPHML.replace("0.8", "high"), "edge 2, Reliability"),
        ("a.graphml", "<svg/>", "neither GraphML"),
        ("a.txt", SNDLIB[: SNDLIB.index("  L2")], "cut short"),
        ("a.txt", SNDLIB.replace("( b c )", "b c"), "line 12"),
        ("a.json", '{"nodes": [1], "links": []}', "list of objects"),
        ("a.json", '{"nodes": [], "links": []}', "no nodes"),
    ],
)
def test_bad_files_name_the_place(imported, name, text, message):
    with pytest.raises(InputError) as caught:
        imported(name, text)
    assert message in str(caught.value)


def test_repeated_link_names_are_told_apart(imported):
    found = imported("a.csv", "name,source,target,p\nx,a,b,1\nx,b,c,1\n,a,c,1\nL3,a,c,1\n")
    assert [link.name for link in found.model.links] == ["x", "x #2", "L4", "L3"]
    assert "repeated" in found.notes[0]


def test_exports_read_back(tmp_path):
    for seed in range(1, 12):
        network = random_network(seed)
        network = network.replace(nodes=(network.nodes[0].replace(label="=<Å> & co"), *network.nodes[1:]))
        write_network(network, tmp_path / "a.graphml")
        again = read_network(tmp_path / "a.graphml")
        assert [link.replace(attributes=()) for link in again.links] == list(network.links)
        assert again.nodes[0].label == "=<Å> & co"
        assert solve(again).reliability == pytest.approx(solve(network).reliability, abs=1e-15)
        write_network(network, tmp_path / "a.csv")
        assert [link.replace(attributes=()) for link in read_network(tmp_path / "a.csv").links] == list(
            network.links
        )


def test_networkx_reads_our_graphml_and_we_read_its_files(tmp_path):
    write_network(generators.ladder(2), tmp_path / "a.graphml")
    graph = networkx.read_graphml(tmp_path / "a.graphml")
    assert [p for _, _, p in graph.edges(data="p")] == [0.9] * 8
    networkx.write_gml(graph, tmp_path / "b.gml")
    (tmp_path / "b.json").write_text(json.dumps(networkx.node_link_data(graph)))
    for name in ("b.gml", "b.json"):
        network = read_network(tmp_path / name)
        ids = [node.id for node in network.nodes]
        assert between(network, ids[0], ids[-1]).reliability == pytest.approx(0.96697476)


def test_a_column_of_availabilities_gives_the_downtime(imported, tmp_path):
    network = imported("a.csv", "source,target,Availability\na,c,0.999\n").model.replace(
        source="a", target="c"
    )
    write_network(network, tmp_path / "a.graphml")
    for each in (network, read_network(tmp_path / "a.graphml")):
        assert SECTION.summarise(each, Progress()).data["downtime_h_per_year"] == pytest.approx(8.76)


def test_an_export_says_what_it_leaves_out_and_keeps_other_attributes(imported, tmp_path):
    network = imported("a.csv", "source,target,p,length\na,b,0.5,12\nb,c,0.5,7\n").model
    assert write_network(network, tmp_path / "b.csv") == ()
    fuller = network.replace(default_node=Rating(value=0.9), transit_limit=3)
    assert "without the nodes' values or the transit limit" in write_network(fuller, tmp_path / "b.csv")[0]
    write_network(network, tmp_path / "b.graphml")
    assert [km for _, _, km in networkx.read_graphml(tmp_path / "b.graphml").edges(data="length")] == [12, 7]
    with pytest.raises(InputError, match="written as"):
        write_network(network, tmp_path / "b.gml")


def test_a_reassigned_column_keeps_its_own_unit():
    grid = parse_table("one,other,life (days),repair (h)\na,c,3,8\n")
    assigned = grid.chosen(
        Choices(columns=[("source", "#1"), ("target", "#2"), ("MTBF", "#3"), ("MTTR", "#4")])
    )
    network = SECTION.table_kinds[0].read(Network(), assigned, Progress()).model
    assert between(network).reliability == pytest.approx(0.9)

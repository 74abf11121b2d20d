"""Maps, drawings, and the files of water, power and optical planners. Those written here are made up."""

import base64
import csv
import json
import zlib
from urllib.parse import quote

import networkx as nx
import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network import Network
from relibench.domain.network.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.sections import keys_for_file

WATER = """[TITLE]
Made up
[JUNCTIONS]
J1 10 ;a comment
J2 10
[RESERVOIRS]
R1 50
R2 50
[TANKS]
T 1 1 1 1 1 0
[PIPES]
P1 R1 J1 1000 12 100
P2 J1 J2 500 12 100 0 Closed
P3 J2 J1 500 12 100 0 Open
P4 J2 T 10 12 100 0 CV
[PUMPS]
U R2 J2 HEAD 1
[STATUS]
U Closed
[OPTIONS]
Units GPM
[COORDINATES]
J1 0 0
[END]
"""
POWER = """function mpc = made_up
mpc.version = '2';
mpc.bus = [1 3 0; 2 1 0; 3 2 0
  4 4 0];
mpc.gen = [
  1 0 0 0 0 1 100 1 50;
  2 0 0 0 0 1 100 0 50;  % out of service
  3 0 0 0 0 1 100 1 0;
];
%{
mpc.branch = [];
%}
mpc.branch = [
  1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 1;
  2 1 0 0 0 0 0 ...
    0 0 0 1;
% 1 3 0 0 0 0 0 0 0 0 1;
  2 3 0 0 0 0 0 0 0 0 0;
];
mpc.dcline = [1 3 1];
mpc.bus_name = {'St John''s'; '5% tap'; 'C'; 'D'};
"""
ENTITY = '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'
DRAWING = """<mxGraphModel><root><mxCell id="0"/><mxCell id="1" parent="0"/>
<mxCell id="g" vertex="1" parent="1" style="group"><mxGeometry x="100"/></mxCell>
<mxCell id="a" value="&lt;b&gt;Київ&lt;/b&gt;" style="html=1" vertex="1" parent="g">
<mxGeometry x="50"/></mxCell>
<mxCell id="b" value="B" vertex="1" parent="1"><mxGeometry x="50"/></mxCell>
<object id="e" label="" p="0.9">
<mxCell edge="1" source="a" target="b" style="endArrow=none" parent="1"/></object>
<mxCell id="l" value="west" vertex="1" parent="e"/>
{}</root></mxGraphModel>"""


@pytest.fixture
def read(tmp_path):
    def run(name, content=None, **switches):
        if content is not None:
            (tmp_path / name).write_text(
                content if isinstance(content, str) else json.dumps(content), "utf-8"
            )
        imported = SECTION.import_with(Network(), tmp_path / name, Progress(), Choices(switches=switches))
        return imported.model, " ".join(imported.notes)

    return run


def wiring(network):
    return [f"{link.source}{'>' if link.one_way else '-'}{link.target}" for link in network.links]


def features(*pairs):
    def geometry(points):
        return {"type": "LineString" if isinstance(points[0], list) else "Point", "coordinates": points}

    found = [{"type": "Feature", "properties": values, "geometry": geometry(at)} for values, at in pairs]
    return {"type": "FeatureCollection", "features": found}


def packed(model):
    packer = zlib.compressobj(wbits=-15)
    return base64.b64encode(packer.compress(quote(model).encode()) + packer.flush()).decode()


def test_epanet(read):
    network, told = read("a.inp", WATER)
    assert wiring(network) == ["R1-J1", "J1-J2", "J2-J1", "J2-T", "R2-J2"]
    assert (network.links[0].length_km, network.links[4].length_km) == (pytest.approx(0.3048), None)
    assert network.sources == ("R1", "R2")
    assert 'able to open (2 links): "P2", "U"' in told
    assert "only connectivity" in told
    network, _ = read("a.inp", WATER.replace("GPM", "lps"), closed="out", pumps="forward", sources="tanks")
    assert [link.name for link in network.links if not link.in_service] == ["P2", "U"]
    assert wiring(network)[3:] == ["J2>T", "R2>J2"]
    assert (network.links[0].length_km, network.sources) == (1, ("R1", "R2", "T"))
    assert read("a.inp", sources="none")[0].sources == ()


def test_a_named_source_overrules_the_reservoirs(command_json, tmp_path):
    (path := tmp_path / "a.inp").write_text(WATER)
    words = "network", path, "--target", "J1", "--link-p", "0.9"
    assert command_json(*words)["reliability"] == pytest.approx(1 - 0.1 * (1 - 0.9 * 0.99))
    one = command_json(*words, "--source", "R1")
    assert one["reliability"] == pytest.approx(0.9)
    assert "reservoirs" not in " ".join(one["warnings"])


def test_matpower(read):
    network, told = read("a.m", POWER)
    assert [(link.name, link.in_service) for link in network.links] == [
        ("1-2", True),
        ("2-1", True),
        ("2-3", False),
        ("DC 1-3", True),
    ]
    assert [node.label for node in network.nodes if node.in_service] == ["St John's", "5% tap", "C"]
    assert network.sources == ("1",)
    assert "out of service: 2-3" in told
    assert "not run" not in told
    assert "not counted: line 22" in read("a.m", POWER + "mpc.branch(1, 11) = 0;")[1]


@pytest.mark.parametrize("compress", [str, packed])
def test_drawio(read, compress):
    network, told = read("a.drawio", f"<mxfile><diagram>{compress(DRAWING.format(''))}</diagram></mxfile>")
    assert [(node.caption, node.x) for node in network.nodes] == [("Київ", 150), ("B", 50)]
    assert (wiring(network), network.links[0].name, network.links[0].rating.value) == (["a-b"], "west", 0.9)
    assert told == ""
    more = DRAWING.format(
        '<mxCell id="x" edge="1" source="b"/><mxCell id="y" edge="1" source="b" target="a"/>'
    )
    pages = f'<mxfile><diagram name="A"/><diagram name="B">{compress(more)}</diagram></mxfile>'
    network, told = read("a.xml", pages, page="2")
    assert wiring(network) == ["a-b", "b>a"]
    assert 'left out: "x" at "B"' in told


def test_gnpy(read):
    def fibre(uid, length, unit="km"):
        return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": unit}}

    elements = [{"uid": uid, "type": "Roadm"} for uid in "ABC"]
    elements += [{"uid": "t", "type": "Transceiver"}, {"uid": "e", "type": "Edfa"}]
    elements += [fibre("1", 60), fibre("2", 20_000, "m"), fibre("3", 79), fibre("4", 5)]
    joints = ["tA", "At", "A1", "1e", "e2", "2B", "B3", "3A", "B4", "4C"]
    connections = [{"from_node": first, "to_node": second} for first, second in joints]
    network, told = read("a.json", {"elements": elements, "connections": connections})
    assert (wiring(network), [link.length_km for link in network.links]) == (["A-B", "B>C"], [80, 5])
    assert len(network.nodes) == 3
    assert "no way back" in told


def test_geojson_by_ids(read, tmp_path):
    document = features(
        ({"code": "A", "name": "Alpha"}, [0, 0]),
        ({"from": "A", "to": "B", "p": 0.9}, [[2, 0], [1, 0], [0, 0]]),
        ({"from": "B", "to": "C", "p": 0.9}, [[2, 0], [3, 1]]),
    )
    network, told = read("a.geojson", document)
    assert [(node.caption, node.longitude) for node in network.nodes] == [("Alpha", 0), ("B", 2), ("C", 3)]
    assert [link.length_km for link in network.links] == [pytest.approx(2 * 111.319491), None]
    assert (wiring(network), told) == (["A-B", "B-C"], "")
    assert "network" in keys_for_file(tmp_path / "a.geojson")


def test_geojson_by_coordinates(read):
    document = features(
        ({"name": "A"}, [0, 0]),
        ({}, [[0, 0], [0.5, 0], [1, 0]]),
        ({}, [[1, 0], [1, 1]]),
        ({}, [[1.00001, 1], [0.5, 0]]),
    )
    network, told = read("a.geojson", document)
    assert wiring(network) == ["A-N2", "N2-N3", "N4-N5"]
    assert "within 5 m" in told
    assert 'feature 2 through "N5"' in told
    assert wiring(read("a.geojson", gaps="join")[0]) == ["A-N2", "N2-N3", "N3-N4"]


@pytest.mark.parametrize("suffix", [".geojson", ".json"])
def test_hazards_and_routes_still_go_to_navigation(tmp_path, suffix):
    contours = [({"depth": 5}, [[0, 0], [1, 0]]), ({"depth": 5}, [[1, 0], [1, 1]])]
    for pairs in ([({"name": "Rock"}, [0, 0])], [({"name": "Cable"}, [[0, 0], [1, 1]])], contours):
        (path := tmp_path / f"a{suffix}").write_text(json.dumps(features(*pairs)))
        assert keys_for_file(path) == ["navigation"]


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.DiGraph])
@pytest.mark.parametrize("name", ["a.gexf", "a.net", "a.cyjs", "a.edgelist", "a.txt"])
def test_what_networkx_writes(read, tmp_path, name, kind):
    graph = kind([(str(a), str(b)) for a, b in [*nx.gnm_random_graph(8, 14, seed=1).edges] * 2])
    for number, (*_, values) in enumerate(graph.edges(data=True)):
        values["p"] = f"0.{number + 11}"
    write = {"a.gexf": nx.write_gexf, "a.net": nx.write_pajek}.get(name, nx.write_edgelist)
    write(graph, tmp_path / name)
    content = nx.cytoscape_data(graph) if name == "a.cyjs" else None
    network, told = read(name, content, direction="forward" if graph.is_directed() else "both")
    names = {node.id: node.caption for node in network.nodes}
    found = [(names[each.source], names[each.target], each.rating.value) for each in network.links]
    assert sorted(found) == sorted((a, b, float(p)) for a, b, p in graph.edges(data="p"))
    assert ({link.one_way for link in network.links}, told) == ({graph.is_directed()}, "")


def test_pajek_mixes_arcs_and_edges_and_repeats_labels(read):
    text = '*Vertices 4\n1 "A b"\n2 "A b"\n*Arcs\n1 2 1 p Dots\n*Edgeslist\n2 3 4\n*Partition x\n1'
    network, told = read("a.net", text)
    assert wiring(network) == ["1>2", "2-3", "2-4"]
    assert "line 8" in told


@pytest.mark.parametrize("text", ["a b\nb c\nc d", "# a made-up list\na\tb\nb\tc\nc\td", "a,b\nb,c\nc,d"])
def test_a_bare_list_keeps_its_first_row(read, text):
    network, told = read("a.txt", text)
    assert wiring(network) == ["a-b", "b-c", "c-d"]
    assert "no headings" in told


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.inp", WATER.replace("R1 J1 1000", "R1 J9 1000"), 'line 12: .*unknown node "J9"'),
        ("a.inp", WATER.replace("1000", "-1"), "line 12: its length"),
        ("a.inp", WATER.replace("GPM", "PINTS"), "not a flow unit"),
        ("a.inp", "[JUNCTIONS]\nJ 1\n[CONDUITS]\nC J J", "not an EPANET network"),
        ("a.m", POWER[: POWER.index("% 1 3")], "cut short"),
        ("a.m", POWER.replace("1, 2, 0,", "1, 2, 1 / 3,"), "columns"),
        ("a.m", "disp('hello')", "not a MATPOWER case"),
        ("a.drawio", "<mxfile><diagram>AAAA////</diagram></mxfile>", "damaged"),
        ("a.drawio", f"<mxfile><diagram>{packed(ENTITY)}</diagram></mxfile>", "entities"),
        ("a.geojson", features(({}, [[500_000, 6e6], [0, 0]])), "feature 1: .*not longitudes"),
        ("a.geojson", features(({}, [[0, 0], ["x"]])), "feature 1: .*damaged"),
        ("a.net", "*Vertices 999999999", "limit"),
        ("a.edgelist", "a b {'p': print(1)}", "line 1: .*cannot be read"),
        ("a.json", {"elements": [], "connections": [{}]}, "no element"),
    ],
)
def test_refusals(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(name, content)


def test_the_public_files(public_data):
    from relibench.domain.network.formats.files import read_raw

    folder = public_data / "infrastructure"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    counts = {r["file"]: (int(r["nodes"]), int(r["links"])) for r in rows if not r["file"].endswith(".csv")}
    counts |= {"CORONET_CONUS_Topology.json": (75, 99), "CORONET_Global_Topology.xlsx": (100, 136)}
    for name, expected in (counts | {"n2g.drawio": (5, 5)}).items():
        raw = read_raw(folder / name, Progress())
        assert (len(raw.nodes), len(raw.links)) == expected, name

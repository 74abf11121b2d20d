"""What a graph's file holds is used, or else is said. All the files are made up."""

import json

import networkx as nx
import openpyxl
import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network import Link, Network, Node, Rating, from_networkx, solve
from relibench.domain.network.formats import sheets
from relibench.domain.network.formats.attributes import AttributeChoice, apply_attribute
from relibench.domain.network.formats.files import write_network
from relibench.domain.network.formats.lookalikes import lookalikes
from relibench.domain.network.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.tables import write_table
from tests.domain.network.oracle import random_network


@pytest.fixture
def read(tmp_path):
    def run(text=None, name="a.csv", into=None, **switches):
        if text is not None:
            (tmp_path / name).write_text(text, "utf-8")
        return SECTION.import_with(into or Network(), tmp_path / name, Progress(), Choices(switches=switches))

    return run


def reliability(found, source="a", target="c"):
    return solve(found.model.replace(source=source, target=target)).reliability


def ways(found):
    return " ".join(f"{k.source}{'>' if k.one_way else '-'}{k.target}" for k in found.model.links)


def said(found):
    return " ".join(found.notes)


@pytest.mark.parametrize(
    ("text", "usual", "merged", "kept"),
    [
        ("from,to,p\na,b,.5\nb,c,.5\nb,a,50%\nc,b,.5", 0.25, 0.25, 0.5625),
        ("id,from,to,p\n0,a,c,.5\n1,c,a,.5", 0.5, 0.5, 0.75),
        ("name,from,to,p\na-c,a,c,.5\nc-a,c,a,.5", 0.5, 0.5, 0.75),
        ("from,to,p,near port,far port\na,c,.5,e1,e7\nc,a,.5,e7,e1", 0.5, 0.5, 0.75),
        ("from,to,p\na,c,.5\na,c,.5\nc,a,.5\nc,a,.5", 0.75, 0.75, 0.9375),
        ("from,to,p\na,b,.5\nb,a,.5\nb,c,.5", 0.375, 0.25, 0.375),
        ("from,to,p\na,c,.5\nc,a,.8", 0.9, 0.5, 0.9),
        ("name,from,to,p\nw,a,b,.5\nx,b,a,.5\ny,b,c,.5\nz,c,b,.5", 0.25, 0.25, 0.5625),
    ],
)
def test_links_listed_from_both_ends(read, text, usual, merged, kept):
    assert "both ends" in said(read(text))
    found = [read(text), read(text, mirrored="merge"), read(text, mirrored="keep")]
    assert [*map(reliability, found)] == pytest.approx([usual, merged, kept])
    assert "both ends" not in said(found[1]) + said(found[2])


@pytest.mark.parametrize("text", ["name,from,to,p\nnorth,a,c,.5\nsouth,c,a,.5", "from,to,p\na,c,.5\na,c,.5"])
def test_parallel_cables_are_quiet(read, text):
    assert (reliability(read(text)), read(text).notes) == (0.75, ())


def test_a_two_way_street_is_one_link_among_one_way_streets(read, tmp_path, caplog):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_node("a", x=10.0, y=50.0)
    graph.add_edge("a", "b", osmid="[1, 2]", oneway=False, reversed=False, grade=0.1, p=0.5)
    graph.add_edge("b", "a", osmid="[2, 1]", oneway=False, reversed=True, grade=-0.1, p=0.5)
    graph.add_edge("b", "c", osmid="3", oneway=True, reversed=False, p=0.5)
    graph.add_edge("c", "b", osmid="4", oneway=True, reversed=True, p=0.5)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    nx.write_gml(graph, tmp_path / "a.gml")
    (tmp_path / "a.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    for name in ("a.graphml", "a.gml", "a.json"):
        found = read(name=name)
        assert [link.one_way for link in found.model.links] == [False, True, True]
        assert found.model.nodes[0].latitude == 50
        assert len(found.notes) == 2
    assert solve(from_networkx(graph, "a", "c")).reliability == 0.25
    assert "both ends" in caplog.text


@pytest.mark.parametrize(
    ("heading", "words", "expected"),
    [
        ("Type", "Directed Undirected", "a>b a-c"),
        ("bidirectional", "no yes", "a>b a-c"),
        ("Two-way", "FALSE TRUE", "a>b a-c"),
        ("duplex", "simplex half", "a>b a-c"),
        ("oneway", "yes -1 no", "a>b c>a a-d"),
        ("direction", "forward Reverse both", "a>b c>a a-d"),
        ("arrows", "-> ← <->", "a>b c>a a-d"),
        ("Направление", "прямое обратное оба", "a>b c>a a-d"),
    ],
)
def test_direction_columns(read, heading, words, expected):
    rows = "".join(f"a,{end},1,{word}\n" for end, word in zip("bcd", words.split(), strict=False))
    found = read(f"source,target,p,{heading}\n{rows}")
    assert (ways(found), found.notes) == (expected, ())


@pytest.mark.parametrize(
    ("heading", "word"), [("type", "fibre"), ("direction", "north"), ("direction", "270")]
)
def test_other_kinds_of_type_and_direction_are_unused(read, heading, word):
    link = {"source": "a", "target": "c", "p": 1, heading: word}
    graph = json.dumps({"nodes": [{"id": "a"}, {"id": "c"}], "links": [link]})
    for found in (read(f"source,target,p,{heading}\na,c,1,{word}"), read(graph, "a.json")):
        assert ways(found) == "a-c"
        assert f'"{heading}" was not used' in said(found)


def yed(*edges):
    nodes = '<node id="a"/><node id="g" yfiles.foldertype="group"><graph><node id="b"/></graph></node>'
    lines = "".join(
        f'<edge source="a" target="{end}"><data key="e"><y:PolyLineEdge>'
        f'<y:Arrows source="{tail}" target="{head}"/></y:PolyLineEdge></data></edge>'
        for end, tail, head in edges
    )
    key = '<key id="e" for="edge" yfiles.type="edgegraphics"/>'
    return f'<graphml xmlns:y="y">{key}<graph edgedefault="directed">{nodes}{lines}</graph></graphml>'


@pytest.mark.parametrize(
    ("tail", "head", "expected"),
    [
        ("none", "none", "a-b"),
        ("none", "standard", "a>b"),
        ("delta", "none", "b>a"),
        ("delta", "delta", "a-b"),
    ],
)
def test_yed_arrowheads_and_groups(read, tail, head, expected):
    arrows = " ".join(
        f'{key}Arrow "{kind}"' for key, kind in (("source", tail), ("target", head)) if kind != "none"
    )
    gml = f"""Creator "yFiles" graph [ directed 1 node [ id "a" ] node [ id "g" isGroup 1 ]
        node [ id "b" gid "g" ] edge [ source "a" target "b" graphics [ fill "#000000" {arrows} ] ] ]"""
    for name, text in (("a.graphml", yed(("b", tail, head))), ("a.gml", gml)):
        found = read(text, name)
        assert (ways(found), [node.id for node in found.model.nodes]) == (expected, ["a", "b"])
        assert len(found.accounts[0].doubts()) == (">" in expected)
        assert ways(read(text, name, arrows="ignore")) == "a-b"


def test_a_link_that_ends_on_a_group_box_is_said(read):
    assert 'group box and not on a node inside it: "g"' in said(read(yed(("g", "none", "none")), "a.graphml"))


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("A-End,Z-End,Availability\na,b,90\nb,c,50", 0.45, "percentages"),
        ("Site A,Site B,q\na,b,10\nb,c,50%", 0.45, "percentages"),
        ("u,v,Availability (%)\na,c,0.9", 0.009, "nearly 0"),
        ("Откуда;Куда;Наработка на отказ, сут;Время восстановления, мин\na;c;3;480", 0.9, ""),
        ("source,target,MTBF,MTTR\n,,days,min\na,c,3,480", 0.9, ""),
        ("source,target,p,reliability\na,c,0.5,0.5", 0.5, '"reliability" was not used'),
        ("source,target,start,end,p\na,c,2001,2002,0.5", 0.5, '"start", "end" were not used'),
        ("source,target,p\na,b,NaN\nb,c,0.5", 0.45, "1 of its 2 links"),
        ("source,target,p,MTBF,MTTR\na,c,0.5,9,1", 0.5, 'and not "MTBF" and "MTTR"'),
        ("source,target,lambda,MTTR\na,c,0.125,2", 0.8, ""),
        ("source,target,p,MTBF\na,c,0.5,9", 0.5, '"MTBF" was not used'),
        (",a,b,c\na,NaN,0.5,NaN\nb,0.5,NaN,0.5\nc,NaN,0.5,NaN", 0.25, ""),
        (",a,c,Total\na,0,0.5,0.5\nc,0.5,0,0.5\nTotal,0.5,0.5,1", 0.5, "totals"),
        (",a,c\na,0,0.5\nc,0.5,0\nSum,0.5,0.5", 0.5, "totals"),
        (",a,b,c\na,0,0.5,0\nb,0,0,0.5\nc,0,0,0", 0.25, "one-way"),
    ],
)
def test_values(read, text, expected, warning):
    found = read(text)
    assert reliability(found) == pytest.approx(expected)
    assert warning in said(found)
    assert len([note for note in found.notes if "mission" not in note]) == bool(warning)


def test_switches_of_values(read):
    assert reliability(read("source,target,p,MTBF,MTTR\na,c,0.5,9,1", **{"link-values": "mtbf"})) == 0.9
    assert reliability(read(",a,c\na,0,99\nc,99,0", percent="yes")) == 0.99
    assert reliability(read(",a,c\na,0,0.5\nc,0,0", triangle="two-way"), "c", "a") == 0.5


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "source,target,p\na,b,0.999\nb,c,99.9", "also holds 0.999"),
        ("a.csv", "source,target,p\na,NaN,0.9", "the target is missing"),
        ("a.csv", "source,target,direction\na,b,both\nb,c,up", '"up" is no direction'),
        ("a.csv", "source,target,oneway,duplex\na,b,yes,yes", "disagree"),
        ("a.csv", "id,label\na,Oslo", "import the links first"),
        ("a.csv", ",a,c,remark\na,0,1,x\nc,1,0,y", "not square"),
        ("a.xml", "<kml><Document/></kml>", "a KML file"),
        ("a.txt", "digraph { a -> b }", "Graphviz"),
        ("a.gml", '<?xml version="1.0"?><gml:FeatureCollection/>', "an XML file"),
        ("a.json", '{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ("a.graphml", "%PDF-1.7", "a PDF document"),
    ],
)
def test_refusals(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_too_many_links_are_refused(read):
    with pytest.raises(InputError, match="limit of 100,000 links"):
        read("source,target,p\n" + "a,b,0.5\n" * 900_000)


def test_names_that_look_alike(read):
    groups = [["Alpha.", "alpha"], ["St Ives", "St-Ives"], ["Köln", "Koln"], ["PC1", "РС1"], ["07", "7"]]
    different = ["1.12", "11.2", "10.0.1.11", "10.0.11.1", "-7", "I", "L", "R1-11", "R11-1"]
    assert lookalikes([name for group in groups for name in group] + different) == groups
    text = "source,target,p\na,Bode,.5\nBode.,Oslo,1\nOSLO,c,.5"
    assert '"Bode" and "Bode."; "Oslo" and "OSLO" look alike' in said(read(text))
    assert (reliability(read(text)), reliability(read(text, alike="merge"))) == (0, 0.25)


def test_an_unknown_attribute_is_named_wherever_it_is(read):
    text = "graph [ risk 1 node [ id 0 power 2 ] edge [ source 0 target 0 p 1 cable [ km 3 ] ] ]"
    for expected in ('graph attribute "risk"', 'node attribute "power"', 'link attribute "cable.km"'):
        assert expected in said(read(text, "a.gml"))


def test_a_sheet_of_nodes_is_read_beside_the_links(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, rows in {
        "Sites": [["Node", "Label", "Lat", "Lon", "q (%)"], ["a", "Oslo", 60, 11], ["b", "", 59, 10, 50]],
        "Spans": [["Node A", "Node Z", "p"], ["a", "b", 0.5], ["b", "c", 1]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    found = read(name="a.xlsx")
    assert reliability(found) == 0.25
    assert (found.model.nodes[0].label, found.model.nodes[0].latitude) == ("Oslo", 60)
    assert [account.sheet for account in found.accounts] == ["Spans", "Sites"]
    assert 'lacks: "c"' in said(found)
    assert reliability(read("name,availability\nOslo,0.5", into=found.model)) == 0.125


@pytest.mark.parametrize(
    "text",
    [
        "source,target,life_days,fix (min)\na,c,3,480",
        "source,target,life_days,life_days unit,fix (min)\na,c,3,d,480",
        "source,target,life_days,fix (min)\na,c,72 h,8 h",
    ],
)
def test_a_chosen_attribute_keeps_its_unit(read, text):
    choice = AttributeChoice(attribute="life_days", kind="mtbf", mttr_attribute="fix (min)")
    assert reliability(apply_attribute(read(text).model, choice)) == pytest.approx(0.9)


@pytest.mark.parametrize(
    "text", ["from,to,life,unit,fix\na,c,3,days,8", "from,to,life,fix\n,,days,h\na,c,3,8"]
)
def test_a_chosen_attribute_keeps_a_unit_that_stood_beside_it(read, text):
    choice = AttributeChoice(attribute="life", kind="mtbf", mttr_attribute="fix")
    assert reliability(apply_attribute(read(text).model, choice)) == pytest.approx(0.9)


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.graphml"])
def test_exports_come_back_unchanged_and_quietly(read, tmp_path, name):
    links = [
        Link(name=f"{a}-{b}", source=a, target=b, rating=Rating(value=0.5), attributes=(("km", "3"),))
        for a, b in ("aA", "Aa", "Ac", "cA")
    ]
    doubtful = Network(nodes=tuple(Node(id=n) for n in "aAc"), links=tuple(links), availabilities=True)
    for network in (doubtful, *map(random_network, range(1, 12))):
        write_network(network, tmp_path / name)
        found = read(name=name)
        assert [note for note in found.notes if "mission time" not in note] == []
        assert [k.replace(attributes=()) for k in found.model.links] == [
            k.replace(attributes=()) for k in network.links
        ]
        assert found.model.availabilities == network.availabilities


def test_the_tables_on_screen_come_back(read, tmp_path):
    for network in map(random_network, range(1, 12)):
        write_table(sheets.link_sheet(network), tmp_path / "a.csv")
        write_table(sheets.node_sheet(network), tmp_path / "b.csv")
        links = read()
        found = read(name="b.csv", into=links.model)
        assert [text for each in (*links.accounts, *found.accounts) for text in each.doubts()] == []
        poles = network.source, network.target
        assert reliability(found, *poles) == pytest.approx(
            solve(network.replace(transit_limit=None)).reliability
        )


def test_the_tables_show_what_the_canvas_shows():
    nodes = Node(id="0", label="1"), Node(id="1", label="2")
    network = Network(nodes=nodes, links=(Link(name="a", source="0", target="1"),))
    assert sheets.link_sheet(network).rows[0][1:3] == ("1 [0]", "2")
    assert [network.find_node(text) for text in ("1", "1 [0]", "2")] == ["1", "0", "1"]
    assert "label" in network.rival_label("1")
    assert not network.rival_label("0")


def test_a_sheet_of_only_the_nodes_that_can_fail_is_joined(read, tmp_path):
    book = openpyxl.Workbook()
    nodes = book.create_sheet("Nodes")
    for row in (["source", "target", "p"], ["a", "b", 0.9], ["b", "c", 0.9]):
        book.active.append(row)
    for row in (["id", "p"], ["b", 0.5]):
        nodes.append(row)
    book.save(tmp_path / "a.xlsx")
    assert reliability(read(name="a.xlsx")) == pytest.approx(0.405)


@pytest.mark.parametrize(
    ("heading", "per_hour"), [("FIT", 2e-9), ("FPMH", 2e-6), ("Failures per year", 2 / 8760)]
)
def test_a_failure_rate_may_be_headed_by_its_unit(read, heading, per_hour):
    found = read(f"source,target,{heading},MTTR (h)\na,c,2,4")
    assert (found.model.links[0].rating, found.notes) == (
        Rating(kind="repairable", value=per_hour, mttr_h=4),
        (),
    )


def test_a_square_list_with_no_headings_is_no_matrix_and_its_numbers_are_not_guessed(read):
    text = "1,2,0.5\n2,3,0.5\n1,3,0.5\n"
    assert ways(found := read(text)) == "1-2 2-3 1-3"
    assert not any(link.rating for link in found.model.links)
    assert "if it is p or q" in said(found)
    assert reliability(read(text, third="p"), "1", "3") == pytest.approx(0.625)


def test_a_duct_typed_two_ways_or_a_row_with_no_member_is_said(read):
    twins = read("name,source,target,p\nx,a,c,1\ny,a,c,1").model
    text = "group,link,q\nRiver,x,0.1\nriver.,y,0.1\nRiver,,0.1"
    found = read(text, "ducts.csv", twins)
    assert reliability(found) == pytest.approx(0.99)
    assert '"River" and "river." look alike' in said(found)
    assert "no member is named in row 4" in said(found)
    assert reliability(read(text, "ducts.csv", twins, **{"alike-groups": "merge"})) == pytest.approx(0.9)

"""Tables of shared risks (made-up data)."""

import re

import pytest

from relibench.domain.errors import InputError
from relibench.domain.examples import load_example
from relibench.domain.network import solve
from relibench.domain.network.formats.risk_sheet import risk_sheet
from relibench.domain.network.model import Link, Network, Node, Rating, RiskGroup
from relibench.domain.network.model.editing import Selection
from relibench.domain.network.model.risks import risks_of, with_risks
from relibench.domain.network.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.sections import keys_for_file
from relibench.domain.tables import write_table

ENDS = {"1": "ab", "2": "bc", "3": "cd", "4": "cd", 'x; "y"': "ad", "a": "ac"}
NETWORK = Network(
    nodes=[Node(id="a", label="New Town"), Node(id="b", label="Mill"), Node(id="c"), Node(id="d")],
    links=[Link(name=name, source=tail, target=head) for name, (tail, head) in ENDS.items()],
)


@pytest.fixture
def read(tmp_path):
    def read(text, into=NETWORK):
        (path := tmp_path / "ducts.csv").write_text(text, "utf-8")
        return SECTION.import_file(into, path, Progress())

    return read


@pytest.mark.parametrize(
    ("text", "nodes", "links"),
    [
        ("group,link,q\ng,1,0.01\ng,2,0.01", "", "12"),
        ("link,SRLG,q\n1,g,\n2.0,g,0.01", "", "12"),
        ('group,links,q\ng,"1, 2; 3 4",0.01', "", "1234"),
        ("group,links,q\ng,Mill – New Town|b-c,0.01", "", "12"),
        ("group,source,target,q\ng,Mill,a,0.01", "", "1"),
        ("group,link,source,target,q\ng,4,d,c,0.01", "", "4"),
        ("group,nodes,q\ng,New Town; c,0.01", "ac", ""),
        ("group,members,q\ng,mill; 3,0.01", "b", "3"),
    ],
)
def test_members_in_each_form(read, text, nodes, links):
    imported = read(text)
    group = RiskGroup(name="g", rating=Rating(kind="q", value=0.01))
    assert risks_of(imported.model) == [(group, Selection.of(nodes, links))]
    assert imported.notes == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("group,link,q\ng,1,0.1\ng,9,0.1", 'row 3, column 2: the network has no link "9"'),
        ("group,link,q\ng,1,0.1\ng,2,0.2", 'row 3: "g" has q = 0.2 here, but q = 0.1 in row 2'),
        ("group,link,q\ng,1,0.1\nh,2,", 'row 3: "h" has no value'),
        ("group,link,q\ng,1,0.1\n,2,0.1", "row 3, column 1: the group is not named"),
        ("group,link,mtbf\ng,1,100", "MTTR"),
        ("group,link,q\ng,c-d,0.1", "any of 2 links"),
        ("group,member,q\ng,a,0.1", "both a link and a node"),
        ("group,source,target,q\ng,c,d,0.1", "2 links join"),
        ("group,source,target,q\ng,b,d,0.1", "no link joins"),
        ("group,link,source,target,q\ng,1,c,d,0.1", "does not join"),
    ],
)
def test_refusals_name_the_place(read, text, message):
    with pytest.raises(InputError, match=f"ducts.csv.*{re.escape(message)}"):
        read(text)


def test_a_second_table_keeps_other_groups_and_names_those_it_replaces(read, tmp_path):
    second = read("group,link,q\ng,3,0.2", read("group,link,q\ng,1,0.1\nh,2,0.1").model)
    assert [(group.name, members.links) for group, members in risks_of(second.model)] == [
        ("g", {"3"}),
        ("h", {"2"}),
    ]
    assert 'replaces the members and value of "g"' in second.notes[0]
    assert keys_for_file(tmp_path / "ducts.csv") == ["network"]


def test_links_with_a_column_of_groups_are_still_links(read):
    assert len(read("source,target,group,p\ns,t,g,0.9").model.links) == 1


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_exported_table_imports_again(tmp_path, suffix):
    ratings = [
        Rating(value=0.999999999999),
        Rating(kind="q", value=1e-20),
        Rating(kind="mtbf", value=87600, mttr_h=24),
        Rating(kind="rate", value=1e-6),
        Rating(kind="repairable", value=1e-5, mttr_h=8),
    ]
    members = [Selection.everything(NETWORK), Selection.of("a"), *[Selection.of(links="a1")] * 3]
    groups = [RiskGroup(name=f"=g{n}", rating=rating) for n, rating in enumerate(ratings)]
    network = with_risks(NETWORK, list(zip(groups, members, strict=True)))
    write_table(risk_sheet(network), path := tmp_path / f"risks{suffix}")
    imported = SECTION.import_file(NETWORK, path, Progress())
    assert (imported.model, imported.notes) == (network, ())


def test_the_example_duct_undoes_the_ring():
    """Each link is down 12 h in 12,000 and the duct 48 h in 96,000; each side has three links."""
    ring = load_example("network-ring-in-one-duct")["network"]
    both_sides = (1 - 0.999**3) ** 2
    assert solve(with_risks(ring, [])).unreliability == pytest.approx(both_sides, rel=1e-11)
    assert solve(ring).unreliability == pytest.approx(0.0005 + 0.9995 * both_sides, rel=1e-11)

import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.network import Network, Rating, generators, read_network, solve
from relibench.domain.network.formats import files, sheets
from relibench.domain.network.model import RiskGroup
from relibench.domain.progress import Progress
from relibench.domain.tables import write_table

PLANT = """\
name,source,target,length (km),cuts per 1000 km per year,failure rate (FIT),MTTR (h),class,price,in service
a,s,m,120,2,,12,buried,5,yes
b,m,t,80,2,,12,buried,,yes
c,s,t,300,5,,24,buried,9,yes
d,s,t,,,4000,4,radio,1,no
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **switches):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return files.import_file(
            Network(), tmp_path / "a.csv", Progress(), choices=Choices(switches=switches)
        )

    return read


@pytest.mark.parametrize(
    ("heading", "cell", "km", "said"),
    [
        ("length (km)", "12", 12, ""),
        ("km", "12", 12, ""),
        ("length_m", "500", 0.5, ""),
        ("length", "500 m", 0.5, ""),
        ("distance (mi)", "10", 16.09344, ""),
        ("length (NM)", "10", 18.52, ""),
        ("length", "12", 12, "names no unit, and was read as kilometres"),
        ("miles", "10", 16.09344, "statute miles"),
        ("length (miles)", "10", 16.09344, "statute miles"),
        ("length (px)", "10", None, "was not used"),
        ("length (km)", "far", None, '"far" (row 2, column 4)'),
    ],
)
def test_lengths_and_their_units(read, heading, cell, km, said):
    found = read(f"source,target,p,{heading}\na,b,0.9,{cell}\n")
    assert found.model.links[0].length_km == km
    assert said in " ".join(found.notes)
    assert bool(found.notes) == bool(said)


def test_an_assumed_unit_can_be_overruled(read):
    assert read("source,target,p,miles\na,b,1,10\n", miles="NM").model.links[0].length_km == 18.52
    assert read("source,target,p,length\na,b,1,10\n", **{"length-unit": "m"}).model.links[0].length_km == 0.01


@pytest.mark.parametrize(
    ("heading", "value", "said"),
    [
        ("cuts_per_1000km_year", 2, ""),
        ("cut rate (1/km/year)", 2000, ""),
        ("failure rate (1/km/yr)", 2000, ""),
        ("cut rate (per 100 km per year)", 20, ""),
        ("cut rate (FIT/km)", 2e-9 * 8760 * 1000, ""),
        ("cuts per 1000 km", 2, "per 1000 km a year"),
        ("cut rate", 2, "per 1000 km a year"),
    ],
)
def test_cut_rates_and_their_units(read, heading, value, said):
    found = read(f"source,target,km,{heading},MTTR (h)\na,b,1,2,12\n")
    rating = found.model.links[0].rating
    assert (rating.kind, rating.value, rating.mttr_h) == ("cable", pytest.approx(value), 12)
    assert said in " ".join(found.notes)
    assert bool(found.notes) == bool(said)


def test_a_cut_rate_needs_its_repair_time(read):
    with pytest.raises(InputError, match="needs its MTTR"):
        read("source,target,km,cut rate\na,b,1,2\n")


def test_a_status_is_used_only_if_all_of_it_is_understood(read):
    text = "source,target,p,status\na,b,0.9,active\na,b,0.9,{}\n"
    assert [link.in_service for link in read(text.format("planned")).model.links] == [True, False]
    found = read(text.format("leased"))
    assert [link.in_service for link in found.model.links] == [True, True]
    assert '"status" was not used' in found.notes[0]


def test_a_blank_member_takes_its_classs_value_only_if_the_user_says_so(read):
    text = "source,target,p,class\na,b,0.5,x\nb,c,,x\n"
    found = read(text)
    assert found.model.classes[0].rating is None
    assert 'only some members of "x"' in " ".join(found.notes)
    assert read(text, **{"class-values": "class"}).model.classes[0].rating == Rating(value=0.5)


@pytest.mark.parametrize("name", ["b.csv", "b.xlsx", "b.graphml", "sheet.csv"])
def test_plant_is_read_quietly_and_exported_whole(read, tmp_path, name):
    found = read(PLANT)
    network = found.model.replace(source="s", target="t")
    assert found.notes == ('a.csv: "in service" takes 1 link out of service.',)
    assert [link.rating is None for link in network.links] == [True, True, False, True]
    a, b, c = (km * cuts * hours / 8_760_000 for km, cuts, hours in ((120, 2, 12), (80, 2, 12), (300, 5, 24)))
    assert solve(network).unreliability == pytest.approx((1 - 1 / (1 + a) / (1 + b)) * c / (1 + c), rel=1e-9)
    if name == "sheet.csv":
        write_table(sheets.link_sheet(network), tmp_path / name)
    else:
        assert files.write_network(network, tmp_path / name) == ()
    back = read_network(tmp_path / name)
    assert back.classes == network.classes
    assert [k.replace(attributes=()) for k in back.links] == [k.replace(attributes=()) for k in network.links]


def test_graphml_keeps_the_question_and_says_what_it_leaves_out(tmp_path):
    kept = {"more_sources": ("2",), "required": Rating(value=0.9999), "route_factor": 1.5}
    network = generators.ring(5).replace(**kept, groups=[RiskGroup(name="duct", rating=Rating(value=0.5))])
    assert "leaves out the shared-risk groups" in files.write_network(network, tmp_path / "a.graphml")[0]
    back = read_network(tmp_path / "a.graphml")
    assert {name: getattr(back, name) for name in kept} == kept
    notes = " ".join(files.write_network(network, tmp_path / "a.csv"))
    assert all(part in notes for part in ("sets of terminals", "required level", "shared-risk groups"))

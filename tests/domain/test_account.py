"""Headings, units and spreadsheets' quirks: what is read, and what the account says of the rest."""

import io
import re
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st

from relibench.domain.account import Choices, Ledger
from relibench.domain.errors import InputError
from relibench.domain.headings import Role
from relibench.domain.numbers import POSITIVE
from relibench.domain.results import Column, Table
from relibench.domain.signatures import kind_of_file
from relibench.domain.tables import Attributes, Limit, parse_table, read_table, write_table
from relibench.domain.units import LENGTH, RATE, SHARE, TIME

COLUMNS = {
    "name": ["назва"],
    "radius": Role(["радиус", "радіус"], LENGTH, "m"),
    "depth": Role([], LENGTH, "m"),
    "repair": Role(["час відновлення", "время восстановления"], TIME, "h"),
    "rate": Role([], RATE, "1/h"),
    "p": Role([], SHARE, qualifiers=("work",)),
}


def values(grid, role, **options):
    records = grid.records(COLUMNS, [role], **options)
    one_by_one = [record[role].number() for record in records]
    assert records.numbers(role).tolist() == one_by_one
    return one_by_one


def table(text, **choices):
    return parse_table(text, "a.csv").chosen(Choices(**choices))


@pytest.fixture
def book(tmp_path):
    def make(rows, change=lambda sheet: None, patch=lambda xml: xml, **choices):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        change(made.active)
        made.save(stream := io.BytesIO())
        with zipfile.ZipFile(stream) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, patch(old.read(name)))
        fits = lambda grid: bool(grid.header(COLUMNS, ()))  # noqa: E731
        return read_table(tmp_path / "a.xlsx", choices=Choices(**choices), fits=fits)

    return make


@pytest.mark.parametrize(
    ("heading", "role", "two"),
    [
        *(
            (h, "radius", 3704)
            for h in ("radius_nm", "Radius [NM]", "radius, n.mi.", "RadiusNm", "radius/nm")
        ),
        *((h, "radius", 2000) for h in ("Радиус, км", "РАДІУС (км)", "radius in km", "radius (1000 m)")),
        *((h, "radius", 2) for h in ("radius", "RADIUS_M", "радиус в метрах", "radius (in metres)")),
        ("radius ft", "radius", 0.6096),
        ("repair_min", "repair", 2 / 60),
        ("Час відновлення, год", "repair", 2),
        ("Время восстановления, год", "repair", 17520),
        *(
            (h, "rate", 2e-6)
            for h in ("rate (FPMH)", "rate per million hours", "rate, 10⁻⁶/h", "rate (1/10^6 h)")
        ),
        *((h, "rate", 48 / 576) for h in ("rate_per_day", "rate/d", "rate (d⁻¹)", "rate, 1/сут", "rate_1_d")),
        ("rate FIT", "rate", 2e-9),
        *((h, "p", 0.02) for h in ("p %", "% p", "p (%)", "p_pct", "p, in %", "p (working) [%]")),
    ],
)
def test_a_unit_is_found_wherever_the_heading_has_it(heading, role, two):
    grid = table(f"name;{heading}\na;2\n")
    assert values(grid, role) == [two]
    assert grid.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "name,radius\n,ft\na,10",
        "name,radius\n-,[ft]\na,10",
        "name,radius\na,10 ft",
        "name,radius,unit\na,10,feet",
        "name,Radius units,radius\na,ft,10",
        "назва;радіус;од. вим.\na;10;фут",
    ],
)
def test_a_unit_may_stand_below_beside_or_in_the_cell(text):
    assert values(grid := table(text), "radius") == [3.048]
    assert grid.notes == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((f"{h};name\n2;a", "furlong") for h in ("radius (furlong)", "radius_furlong", "radius furlong")),
        ("radius_smoots;name\n2;a", "smoots"),
        ("radius (h);name\n2;a", '"radius" takes m, km'),
        ("radius;name\nfurlong;\n2;a", "furlong"),
        ("radius;unit\n2;m\n3;smoots", "row 3, column 2: .*smoots"),
        ("radius;unit\n2;m\n3;", "unit of this row"),
        ("radius (m);radius unit\n2;ft", "not the heading's unit"),
        ("radius (m);name\nft;\n2;a", "is not the unit"),
        ("radius;name\n5%;a", "percentage"),
        ("radius;repair (год)\n2;3", "hours in Ukrainian and years in Russian"),
        ("radius;rate (10^6/h)\n2;3", "not known"),
        ("radius_m;radius_nm\n2;3", "both name"),
    ],
)
def test_an_unknown_or_contradicted_unit_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        values(table(text), "radius")


def test_one_column_of_units_for_two_lengths_is_an_assumption():
    text = "depth,radius,unit\n10,10,ft"
    assert values(grid := table(text), "depth") == [3.048]
    assert "unit of all of" in grid.notes[0]
    assert values(grid := table(text, switches={"units": "radius"}), "depth") == [10]
    assert grid.notes == ()


def test_unused_columns_are_named_unless_they_only_count_the_rows():
    grid = table("No.;radius;radius_source;extent;Remarks;\n1;5;7;8;fine;\n2;5;7;8;;odd")
    assert values(grid, "radius") == [5, 5]
    assert grid.notes == ('a.csv: the columns "radius_source", "extent", "Remarks", "#6" were not used.',)


def test_an_assigned_column_keeps_its_unit_or_takes_the_chosen_one():
    text = "name,mttr_min,repair\na,30,7"
    assert values(table(text, columns=[("repair", "MTTR_min")]), "repair") == [0.5]
    assert values(table(text, columns=[("repair (d)", "#2")]), "repair") == [720]
    grid = table(text, columns=[("unused", "mttr_min")])
    assert (values(grid, "repair"), grid.notes) == ([7], ())
    assert values(table("a,30\nb,60", columns=[("repair (min)", "#2")]), "repair") == [0.5, 1]


@pytest.mark.parametrize(
    "last", ["Total,15", "Mean:,3", "Итого,15", "Середнє,3", "SD,1.6", ",15", "Sum (h),15"]
)
def test_a_summary_row_is_left_out_with_a_warning_and_a_switch(last):
    text = "name,repair\n" + "".join(f"r{n},{n}\n" for n in range(1, 6)) + last
    assert values(grid := table(text), "repair", summable=True) == [1, 2, 3, 4, 5]
    assert "total" in grid.notes[0]
    assert "row 7" in grid.notes[0]
    assert len(values(table(text, switches={"totals": "use"}), "repair", summable=True)) == 6


def test_a_whole_row_that_is_called_total_is_data_where_totals_make_no_sense():
    grid = table("name,radius,depth\nMean Rock,1,5\nTotal,2,6\nTotal,,11")
    assert values(grid, "radius") == [1, 2]


def test_a_block_leaves_out_all_around_it():
    grid = table("x,y,z\n9,name,radius,7\n9,a,5,7\n9,b,6,7\n9,c,oops,7", block="B2:C4")
    assert (values(grid, "radius"), grid.notes) == ([5, 6], ())


def test_a_percent_format_under_a_percent_heading_counts_once(book):
    def formats(sheet):
        sheet["A2"].number_format = "0.0%"
        sheet["A3"].number_format = '0.0"%"'

    assert values(book([["p (%)"], [0.05], [5], [5]], formats), "p") == [0.05] * 3


def test_merged_cells_give_their_value_to_each_row(book):
    grid = book([["name", "radius"], ["a", 500], ["b"]], lambda sheet: sheet.merge_cells("B2:B3"))
    assert values(grid, "radius") == [500, 500]
    assert "B2:B3" in grid.notes[0]


def test_hidden_rows_and_columns_are_read_with_a_warning_or_left_out(book):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True

    rows = [["radius", "depth"], [1, 7], [2, 8]]
    assert values(grid := book(rows, hide), "radius") == [1, 2]
    assert re.search("hidden.*row 3 and column B", grid.notes[0])
    records = book(rows, hide, switches={"hidden": "skip"}).records(COLUMNS, ["radius"])
    assert [{role: cell.text for role, cell in each.items()} for each in records] == [{"radius": "1"}]


def test_a_formula_saved_with_a_placeholder_is_refused_and_a_summing_one_left_out(book):
    def zero(xml):
        return re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>0</v>", xml)

    with pytest.raises(InputError, match="row 2, column 1: this formula has no saved result"):
        book([["p"], ["=1-0.9"]], patch=zero)
    grid = book([["repair"], [1], [2], ["=AVERAGE(A2:A3)"]], patch=zero)
    assert values(grid, "repair") == [1, 2]
    assert "row 4" in grid.notes[0]


def test_a_cover_sheet_is_passed_over_and_any_sheet_can_be_chosen(book):
    def more(sheet):
        for name, radius in (("Old", 1), ("New", 2)):
            other = sheet.parent.create_sheet(name)
            other.append(["radius"])
            other.append([radius])

    assert values(grid := book([["Survey of 2026"]], more), "radius") == [1]
    assert '"Old" was read, and not "Sheet", "New"' in grid.notes[0]
    assert (values(grid := book([["Survey"]], more, sheets=["new"]), "radius"), grid.notes) == ([2], ())
    with pytest.raises(InputError, match='no sheet "Newer", only "Sheet", "Old", "New"'):
        book([["Survey"]], more, sheets=["Newer"])


def test_attributes_are_read_as_columns_are():
    reader = Attributes(COLUMNS, ledger := Ledger("a.json", noun="attribute"), harmless=["stroke"])
    feet = reader.record({"depth": "10", "depth_units": "feet", "stroke": "red"}, "feature 1")
    assert feet["depth"].exact() == Fraction("3.048")
    with pytest.raises(InputError, match="feature 2, depth: "):
        reader.record({"depth": "deep", "extent": "3"}, "feature 2")["depth"].number()
    assert ledger.account().warnings() == ['a.json: the attribute "extent" was not used.']


CELLS = st.sampled_from(
    ["1", "2.5", "1e-3", "", "NaN", "0,25", "1/4", "3 ft", "-1", "1.234", "1e999", "x", "."]
)


@given(st.lists(CELLS, min_size=1, max_size=5), st.sampled_from(["m", "cm", "NM"]))
def test_a_whole_column_is_read_as_its_cells_are(texts, unit):
    records = table(f"name;radius ({unit})\n" + "".join(f"a;{text}\n" for text in texts)).records(COLUMNS, [])

    def outcome(read):
        try:
            return np.array(read()).tobytes()
        except InputError as error:
            return str(error)

    cells = [record["radius"] for record in records]
    assert outcome(lambda: records.numbers("radius", POSITIVE)) == outcome(
        lambda: [np.nan if cell.is_missing else cell.number(POSITIVE) for cell in cells]
    )


def test_a_limit_is_named_before_or_after_the_table_is_read(tmp_path):
    for rows in (11, 500):
        (tmp_path / "a.csv").write_text("radius\n" + "1\n" * rows)
        with pytest.raises(InputError, match="limit of 10 rocks"):
            read_table(tmp_path / "a.csv", limit=Limit(10, "rocks")).records(
                COLUMNS, [], limit=Limit(10, "rocks")
            )


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7\n1,2\n", "PDF"),
        (b'<?xml version="1.0"?>\n<gpx>\n<wpt lat="1" lon="2"/></gpx>', "GPX"),
        (b"<html><table><tr><td>1</td></tr></table>", "HTML"),
        (b'{"a": [1, 2],\n"b": [3, 4]}', "JSON"),
        (b"Version: 2.0\nGoal:\n  name: Pick\n  - [a, b, 3]", "YAML"),
        (b"*Vertices 3\n1 2 3", "Pajek"),
        (b"digraph G {\n a -> b\n}", "DOT"),
        ("$GPGGA,1,2\n".encode("utf-16"), "NMEA"),
    ],
)
def test_a_file_of_another_kind_is_named_and_not_half_read(tmp_path, data, kind):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"this is .*{kind}"):
        read_table(tmp_path / "a.csv")


@pytest.mark.parametrize("text", ["<5\n7\n>9", "<b>,<i>\n1,2", "[m],[m]\n1,2", "PK,x\n1,2", "graph,p\n1,2"])
def test_odd_tables_are_not_taken_for_other_files(text):
    assert kind_of_file(text.encode()) == ""


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("wait;id\n1000 ms;a\n2000 ms;b", [1, 2]),
        ("wait;id\n1 min;a\n2;b", [60, 2]),
        ("wait;id\n1000 h;\n1;a\n2;b", [3.6e6, 7.2e6]),
        ("wait\n500 ms\n2 s\n3 min", [0.5, 2, 180]),
    ],
)
def test_a_first_value_with_its_unit_is_no_row_of_units(text, seconds):
    records = parse_table(text).records({"wait": Role((), TIME, "s")}, ["wait"])
    assert records.numbers("wait").tolist() == seconds


def test_a_heading_of_two_rows():
    grid = parse_table(",radius,\nname,NM,depth (ft)\nReef,2,10")
    [record] = grid.records(COLUMNS, ["radius"], two_rows=True)
    assert (record["name"].text, record["radius"].number(), record["depth"].number()) == ("Reef", 3704, 3.048)
    assert grid.notes == ()


def test_an_abridged_table_is_exported_in_full(tmp_path):
    full = Table("Reefs", [Column("radius")], [[1.25]])
    write_table(Table("Reefs", [Column("radius")], [["about 1"]], in_full=lambda: full), tmp_path / "a.csv")
    assert read_table(tmp_path / "a.csv").rows[1][0].text == "1.25"


def test_full_width_brackets_hold_a_unit():
    assert values(table("name,radius\uff08km\uff09\na,2\n"), "radius") == [2000]


def test_a_row_of_units_may_be_only_for_columns_without_a_role():
    assert table("name,span\n,km\na,2\n").records(COLUMNS, ["name"]).texts("name") == ["a"]


def test_a_letter_that_its_role_offers_is_no_label_of_a_total():
    grid = parse_table("N/S,radius\nS,1\nN,2")
    assert len(grid.records({**COLUMNS, "N/S": []}, ["radius"], summable=True)) == 2


def test_a_capital_m_on_a_radius_may_be_miles():
    def read(heading, **switches):
        grid = table(f"name,{heading}\na,2", switches=switches)
        records = grid.records({"name": [], "radius": Role([], LENGTH, "m", may_be_miles=True)}, ["radius"])
        return records[0]["radius"].number(), "nautical miles" in " ".join(grid.notes)

    assert read("Radius (M)") == (2, True)
    assert read("Radius (M)", M="NM") == (3704, False)
    assert read("RADIUS_M") == read("Radius (m)") == (2, False)

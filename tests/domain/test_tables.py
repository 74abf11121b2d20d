import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, strategies as st

from relibench.domain.errors import InputError
from relibench.domain.results import Column, Table
from relibench.domain.tables import parse_table, read_table, write_table

COLUMNS = {"source": ["from"], "target": ["to"], "p": []}
LINKS = [("Москва", "Тверь", 0.9), ("Тверь", "Нижний Новгород", 0.125)]


def links(grid):
    return [
        (r["source"].text, r["target"].text, r["p"].number())
        for r in grid.records(COLUMNS, ["source", "target"])
    ]


def texts(rows):
    return [[cell.text for cell in row] for row in rows]


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "таблица.csv").write_bytes(data)
        return read_table(tmp_path / "таблица.csv", **options)

    return read


def workbook(*sheets):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet() if index else book.active
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8-r", "cp866"]
)
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")])
def test_every_way_of_saving_gives_the_same_table(read, encoding, separator, mark):
    rows = [separator.join([a, f" {b} ", str(p).replace(".", mark)]) for a, b, p in LINKS]
    header = separator.join(["SOURCE", " To ", "P (working)"])
    for opening in (
        [],
        ["Links, as of March", "Made up, for a test", ""],
        [f"Links{separator * 2}", separator * 2],
    ):
        for end in ("\n", "\r\n", "\r"):
            text = end.join([*opening, header, rows[0], "", rows[1], separator * 2, ""])
            assert links(read(text.encode(encoding))) == LINKS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Köln", "Besançon")),
        ("cp1252", ("São Paulo", "Århus – Ø")),
        ("cp1251", ("А", "Б")),
        ("cp1251", ("УЗЕЛ 1", "Київ")),
        ("cp1250", ("Łódź", "Wrocław")),
    ],
)
def test_a_code_page_is_found_from_a_few_names_and_is_mentioned(read, encoding, names):
    grid = read("source,target,p\n{},{},1\n".format(*names).encode(encoding))
    assert links(grid) == [(*names, 1)]
    assert f"Windows-{encoding[2:]}" in grid.notes[0]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1,2,0.9\n2,3,0.8", [["1", "2", "0.9"], ["2", "3", "0.8"]]),
        ("1;2;0,9\n2;3;0,8", [["1", "2", "0,9"], ["2", "3", "0,8"]]),
        ("a  b  p\n1  2  0,9\n", [["a", "b", "p"], ["1", "2", "0,9"]]),
        ("delay\n17,88\n28,92\n", [["delay"], ["17,88"], ["28,92"]]),
        ("delay, us\n17,88\n33\n", [["delay, us"], ["17,88"], ["33"]]),
        ("time,event\n17,1\n28,0\n", [["time", "event"], ["17", "1"], ["28", "0"]]),
        (",a,b\na,1;1;1,2;3;4\n", [["", "a", "b"], ["a", "1;1;1", "2;3;4"]]),
        ("a,b\nx;y,2\nu;v,3\n", [["a", "b"], ["x;y", "2"], ["u;v", "3"]]),
        ('sep=:\na:"b:c" \n', [["a", "b:c"]]),
        ('a,b\n"x ""y"", z","0,9"\n', [["a", "b"], ['x "y", z', "0,9"]]),
        ("1\n3\t1\n5\t2\t1\n", [["1", "", ""], ["3", "1", ""], ["5", "2", "1"]]),
    ],
)
def test_the_separator_is_found(text, rows):
    assert texts(parse_table(text).rows) == rows


def test_body_drops_titles_but_not_headings():
    grid = parse_table("Made-up survey, 2026\n\n,a,b\na,1,3\nb,1/3,1\n")
    assert texts(grid.body())[0] == ["", "a", "b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,p\n\na,b,high", 'row 3, column 3: "high" is not a number'),
        ("source,target,p\na,b,0,9", "row 2, column 4: this number has no heading"),
        ('source,target,p\na,b,"1,234"', "1,234 may mean 1234 or 1.234"),
        ("source;target;p\na;b;1.234\na;b;0,5", "1.234 may mean 1234 or 1.234"),
        ("source,from,target\na,b,c", "both name the column"),
        ("a,b\n1,2", 'no heading row names the column.s. "source" and "target"'),
        ("source,target\n", "no rows under the headings"),
        ('source,target,p\n"a,b,1\nc,d,1\n', "row 2: a quotation mark is never closed"),
        (" \n,,\n", "the table is empty"),
    ],
)
def test_bad_tables_name_the_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        links(parse_table(text))


def test_a_workbook_gives_the_same_table_and_keeps_dates_apart(read):
    rows = [["Links"], [], [None, "Source", "Target", "p"], *([None, *link] for link in LINKS)]
    grid = read(workbook([], rows, [["Remarks"]]))
    assert links(grid) == LINKS
    assert "several sheets" in grid.notes[0]
    cell = read(workbook([[dt.datetime(2026, 1, 3)]])).rows[0][0]
    assert cell.date == dt.datetime(2026, 1, 3)
    with pytest.raises(InputError, match="holds the date 2026-01-03"):
        cell.number()


def test_a_formula_without_a_saved_result_is_not_taken_for_a_blank(read):
    with pytest.raises(InputError, match="row 1, column 2: this formula has no saved result"):
        read(workbook([[1, "=1/3"]]))


def test_files_that_are_no_tables_are_named_as_such(read):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as stream:
        stream.writestr("content.xml", "<a/>")
    for data, cause in (
        (archive.getvalue(), "not an XLSX workbook"),
        (workbook([[1]])[:-200], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "save it as XLSX"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"", "empty"),
    ):
        with pytest.raises(InputError, match=cause):
            read(data)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_written_text_stays_text_and_reads_back(tmp_path, suffix):
    names = ["=1+1", "+cmd", "@sum(a1)", "-x", "'=1", "<img src=x>", "a;b,c", "Узел"]
    path = tmp_path / f"table{suffix}"
    write_table(
        Table("T", [Column("Name"), Column("Value", "m")], [[name, 0.1 + 0.2] for name in names]), path
    )
    rows = read_table(path).rows
    assert texts(rows[:1]) == [["Name", "Value (m)"]]
    assert [(row[0].text, row[1].number()) for row in rows[1:]] == [(name, 0.1 + 0.2) for name in names]
    if suffix == ".xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(path).active["A"]} == {"s"}
    else:
        assert not any(line[0] in "=+-@" for line in path.read_text("utf-8-sig").splitlines())


@given(st.text('ab1.,;\t "\n\r#|', max_size=40), st.booleans())
def test_any_text_gives_a_rectangle_or_a_clear_error(text, one_column):
    try:
        grid = parse_table(text, one_column=one_column)
    except InputError:
        return
    assert len({len(row) for row in grid.rows}) == 1
    assert len(grid.body()) <= len(grid.rows)


def test_a_stray_byte_in_utf8_spoils_only_itself(tmp_path):
    (tmp_path / "a.csv").write_bytes("name,p\nТверь,1\n".encode() + b"caf\xe9,2\n")
    grid = read_table(tmp_path / "a.csv")
    assert [row[0].text for row in grid.rows] == ["name", "Тверь", "caf\ufffd"]
    assert "line 3" in grid.notes[0]


def test_points_between_semicolons_may_group_thousands_unless_another_number_shows_otherwise():
    text = "delay;event\n5.248;1\n150.400;0\n"
    with pytest.raises(InputError, match=r"5\.248 may mean 5248 or 5\.248"):
        parse_table(text).rows[1][0].number()
    assert parse_table(text + "0.500;1\n").rows[1][0].number() == 5.248

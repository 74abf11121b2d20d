"""What an import of judgements tells, and what an export gives a spreadsheet. The tables are made up."""

import re

import openpyxl
import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.judgement import Assessment
from relibench.domain.judgement.formats.answers import answers_table
from relibench.domain.judgement.formats.importing import PAIRS, import_answers
from relibench.domain.judgement.formats.matrices import matrix_table, paste, write_matrix
from relibench.domain.judgement.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.tables import parse_table, table_text, write_table
from tests.domain.judgement.building import assessment

MATRIX = ",A,B,C\nA,1,3,5\nB,1/3,1,2\nC,1/5,1/2,1"
MEANT = ((3, 5), (2,), ())
AWKWARD = [[0.16, 0.33, 1 / 3], [(0.14, 0.16, 0.25), 0.12], [2 / 3], []]


@pytest.fixture
def read(tmp_path):
    def read(content, model=None, **choices):
        path = content
        if isinstance(content, str):
            (path := tmp_path / "t.csv").write_text(content)
        return SECTION.import_file(model or Assessment(), path, Progress(), choices=Choices(**choices))

    return read


def widened(*tails):
    return "\n".join(line + tail for line, tail in zip(MATRIX.split("\n"), tails, strict=True))


@pytest.mark.parametrize(
    ("text", "ratio"),
    [
        ("1,6.25\n0.16,1", 6.25),
        ("1,0.16\n6.25,1", 0.16),
        ("1,25/3\n0.12,1", 25 / 3),
        ("a,b,0.16\nb,a,6.25", 0.16),
    ],
)
def test_exact_reciprocals_are_kept(read, text, ratio):
    found = read(text)
    assert (found.model.experts[0].judgement(0, 1), found.notes) == (ratio, ())


def test_a_moved_value_is_told_and_can_be_kept(read):
    found, kept = read("1,0.33\n,1"), read("1,0.33\n,1", switches={"rounded": "written"})
    assert (found.model.experts[0].judgement(0, 1), "0.33 as 1/3" in found.accounts[0].doubts()[0]) == (
        1 / 3,
        True,
    )
    assert (kept.model.experts[0].judgement(0, 1), kept.notes) == (0.33, ())


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (widened(",Priority", ",0.65", ",0.23", ",0.12"), '"Priority" was not used'),
        (widened(",", ",9", ",3.33", ",1.7"), '"#5" was not used'),
        (widened(",", ",", ",ask again", ","), '"#5" was not used'),
        (widened(",,,A,B,C", ",,A,1,7,7", ",,B,1/7,1,7", ",,C,1/7,1/7,1"), '"A", "B", "C" were not used'),
        (widened(",,Ann", ",,4", ",,2", ",,1"), '"Ann" was not used'),
        (MATRIX + "\n,1.53,4.5,8", "row 5"),
        (MATRIX + "\nСума,1.53,4.5,8\nCR,0.003", 'rows 5, 6 ("Сума", "CR")'),
        (f"{MATRIX}\n\nNormalised\n{MATRIX.replace('3', '4')}", "rows 6, 7, 8, 9, 10"),
        (f"{MATRIX}\nSum,1.53,4.5,8\n{MATRIX}\nSum,1,1,1", "rows 5, 6, 7, 8, 9, 10"),
        (f"{MATRIX}\n\n,P,Q\nP,1,2\nQ,1/2,1", "rows 6, 7, 8"),
        (MATRIX.replace("1/3", "3-Jan"), "3-Jan as 1/3"),
        ("worse,better,times\nA,B,3\nA,C,5\nB,C,2", 'how many times "worse" outweighs "better"'),
        ("first,second,value,sure\nA,B,3,y\nA,C,5,n\nB,C,2,y\nTotal,,10,", '"sure" was not used'),
    ],
)
def test_what_stands_beside_the_judgements_is_told(read, text, told):
    found = read(text)
    assert (found.model.labels, found.model.experts[0].judgements) == (list("ABC"), MEANT)
    assert told in " ".join(found.accounts[0].doubts())


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (f"Risks of 2026\n\n{MATRIX}\n# agreed", {}),
        (widened(",Score", ",4", ",2", ",1"), {"columns": [("unused", "score")]}),
        (f"{MATRIX.replace('3', '4')}\n\n{MATRIX}", {"block": "A6:D9"}),
        ("n,y,x\n3,B,A\n5,C,A\n2,C,B", {"columns": [("first", "x"), ("second", "y"), ("value", "n")]}),
        ("Перший;Другий;Оцінка\nA;B;3\nA;C;5\nB;C;2", {}),
    ],
)
def test_nothing_doubtful_gives_no_warning(read, text, choices):
    found = read(text, **choices)
    assert (found.model.experts[0].judgements, found.notes) == (MEANT, ())


@pytest.mark.parametrize(
    "text",
    [
        "Goal:\n  pairwise:\n    - [A, B, 3]\n    - [A, C, 5]",
        "pairwise:\n- [A, B, 3]\n- [A, C, 5]",
        "- A, B, 3\n- A, C, 5",
        '[["A", "B", 3],\n["A", "C", 5]]',
        '["A", "B", 3]\n["A", "C", 5]',
        "compare(A, B, 3)\ncompare(A, C, 5)",
        "Dear all, see page, 3\nWith thanks, room, 5",
        "Minutes\nWe met at noon.\nNothing was agreed.\nPresent were Ann, Bob, 3",
    ],
)
def test_what_is_no_table_is_no_list_of_pairs(read, text):
    with pytest.raises(InputError, match=r"YAML|JSON|code|text, not a table"):
        read(text)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Respondent,X1,X2,Age\nAnn,1,2,40\nN,3,4,50", '"Age" was not used'),
        ("Respondent,X1,X2,\nAnn,1,2,unsure\nN,3,4,", '"#4" was not used'),
        ("Respondent,X1,X2\nAnn,1,2\nN,3,4\nСереднє,2,3", 'no respondent: "Середнє"'),
        ("Question,Ann,N,Mean\nX1,1,3,2\nX2,2,4,3", 'no respondent: "Mean"'),
        ("Question,Ann,N\nX1,1,3\nX2,2,4\nX3,5,5", 'row 4 ("X3")'),
        ("Respondent,X1,X2\nAnn,1,2\n,3,4", "1 line without a name"),
    ],
)
def test_what_stands_beside_the_answers_is_told(read, text, told):
    found = read(text, assessment("3|"))
    assert [each.answers for each in found.model.respondents] == [(1, 2), (3, 4)]
    assert [told in doubt for doubt in found.accounts[0].doubts()] == [True]


def test_columns_of_answers_can_be_given_to_items(read):
    columns = [("X1", "Q7"), ("x2", "#2"), ("respondent", "Mail"), ("unused", "Age")]
    found = read("Age,Q3,Q7,Mail\n40,2,1,ann", assessment("3|"), columns=columns)
    assert ([(each.name, each.answers) for each in found.model.respondents], found.notes) == (
        [("ann", (1, 2))],
        (),
    )


def test_each_is_read_from_its_own_sheet(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["A survey of risks"])
    for name, text in (("Scores", "Who,A,B,C\nAnn,1,2,4"), ("Matrix", MATRIX)):
        sheet = book.create_sheet(name)
        for line in text.split("\n"):
            sheet.append(line.split(","))
    book.save(path := tmp_path / "book.xlsx")
    model = import_answers(read(path).model, path).model
    assert (model.experts[0].judgements, model.respondents[0].answers) == (MEANT, (1, 2, 4))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_exports_read_back_unchanged_and_quietly(read, tmp_path, suffix):
    model, path = assessment(AWKWARD, answers=[[1, 2, None, 4]]), tmp_path / f"E0{suffix}"
    for shape in ("full", "upper", "pairs"):
        write_matrix(model, 0, path, shape)
        assert (read(path).model.experts, read(path).notes) == (model.experts, ())
    write_table(next(t for t in SECTION.summarise(model, Progress()).tables if t.key == "judgements_1"), path)
    assert (read(path).model.experts, read(path).notes) == (model.experts, ())
    write_table(answers_table(model), path)
    found = read(path, assessment(AWKWARD))
    assert (found.model, found.notes) == (model, ())


@pytest.mark.parametrize("mark", ".,")
def test_a_copied_matrix_is_pasted_unchanged(mark):
    model = assessment(AWKWARD)
    text = table_text(matrix_table(model, 0), decimal_mark=mark)
    pasted = paste(assessment("1 1 1|1 1|1|"), 0, (0, 0), text)
    assert (pasted.model.experts, pasted.notes, set("/.,") & set(text)) == (model.experts, (), {mark})


def test_no_table_of_results_gives_a_spreadsheet_a_fraction():
    model = assessment("1/3 4/25 5|1/7 1/2|1/9|", "1/2 1/2 3|1/5 1/2|1/4|", answers=[[1, 2, 3, 2]])
    tables = SECTION.summarise(model, Progress()).tables
    assert "1/3" in next(table for table in tables if table.key == "judgements_1").rows[0]
    cells = [cell for table in tables for cell in re.split("[\t\n]", table_text(table))]
    assert [cell for cell in cells if re.fullmatch(r"[\d.]+/[\d.]+", cell)] == []


def test_accounts_last_as_long_as_their_people(read, tmp_path):
    first = read(MATRIX)
    (tmp_path / "bob.csv").write_text(MATRIX)
    second = read(tmp_path / "bob.csv", first.model)
    accounts = (*first.accounts, *second.accounts)
    held = [[SECTION.holds(m, each) for each in accounts] for m in (second.model, first.model, Assessment())]
    assert held == [[True, True], [True, False], [False, False]]


def test_items_that_differ_only_by_a_full_stop_are_named():
    grid = parse_table("first,second,value\nPower,Cooling,3\nPower.,Cooling,2")
    assert '"Power" and "Power." look alike' in " ".join(PAIRS.read(Assessment(), grid, Progress()).notes)

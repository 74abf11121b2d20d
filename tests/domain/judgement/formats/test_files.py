import datetime as dt
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx  # noqa: PT013

from relibench.domain.errors import InputError
from relibench.domain.judgement import Assessment, read_assessment
from relibench.domain.judgement.formats.answers import answers_table
from relibench.domain.judgement.formats.entries import parse_judgement
from relibench.domain.judgement.formats.fuzzy_numbers import parse_fuzzy
from relibench.domain.judgement.formats.importing import recognises
from relibench.domain.judgement.formats.matrices import matrix_table, paste, write_matrix
from relibench.domain.judgement.model import Calculator
from relibench.domain.judgement.model.scale import judgement_text
from relibench.domain.tables import table_text, write_table
from tests.domain.judgement.building import assessment, imported, random_triangle, ratios, worked_example

MEANT = ratios(assessment("3 1/7 5|1/6 2|9|"))
FULL = ",A,B,C,D\nA,1,3,1/7,5\nB,1/3,1,1/6,2\nC,7,6,1,9\nD,1/5,1/2,1/9,1"
_SCRAPS = ["", "", "1", "1", "3", "1/3", "X1", "X2", "c", "Sum", "min", "respondent", "3-Jan", "-", "2;3;4"]
_SCRAPS += ["first", "second", "value", "winner", "max", "lowest", "weight", "expert", "1e400", "²"]
LAYOUTS = {
    "full": FULL,
    "titled": f"Risks, 2026\n\nItem{FULL}\n\nAgreed at the review",
    "no names": "1,3,1/7,5\n1/3,1,1/6,2\n7,6,1,9\n1/5,1/2,1/9,1",
    "names above": "A,B,C,D\n1,3,1/7,5\n1/3,1,1/6,2\n7,6,1,9\n1/5,1/2,1/9,1",
    "names left": "A,1,3,1/7,5\nB,1/3,1,1/6,2\nC,7,6,1,9\nD,1/5,1/2,1/9,1",
    "numbered": ",1,2,3,4\n1,1,3,1/7,5\n2,1/3,1,1/6,2\n3,7,6,1,9\n4,1/5,1/2,1/9,1",
    "numbered above only": ",1,2,3,4\nA,1,3,1/7,5\nB,1/3,1,1/6,2\nC,7,6,1,9\nD,1/5,1/2,1/9,1",
    "short names above": ",c1,c2,c3,c4\nA,1,3,1/7,5\nB,1/3,1,1/6,2\nC,7,6,1,9\nD,1/5,1/2,1/9,1",
    "shuffled columns": ",b,A,D,C\nA,3,1,5,1/7\nB,1,1/3,2,1/6\nC,6,7,9,1\nD,1/2,1/5,1,1/9",
    "upper": ",A,B,C,D\nA,1,3,1/7,5\nB,,1,1/6,2\nC,,,1,9\nD,,,,1",
    "lower": ",A,B,C,D\nA,1\nB,1/3,1\nC,7,6,1\nD,1/5,1/2,1/9,1",
    "lower, no diagonal": ",A,B,C,D\nA\nB,1/3\nC,7,6\nD,1/5,1/2,1/9",
    "upper with dashes": ",A,B,C,D\nA,-,3,1/7,5\nB,-,-,1/6,2\nC,-,-,-,9\nD,-,-,-,-",
    "upper, no last row": ",A,B,C,D\nA,1,3,1/7,5\nB,,1,1/6,2\nC,,,1,9",
    "tight upper": ",B,C,D\nA,3,1/7,5\nB,,1/6,2\nC,,,9",
    "tight lower": ",A,B,C\nB,1/3\nC,7,6\nD,1/5,1/2,1/9",
    "bare upper": "1,3,1/7,5\n,1,1/6,2\n,,1,9\n,,,1",
    "bare lower": "1\n1/3,1\n7,6,1\n1/5,1/2,1/9,1",
    "bare upper, no diagonal": ",3,1/7,5\n,,1/6,2\n,,,9\n,,,",
    "bare lower, no diagonal": "1/3\n7,6\n1/5,1/2,1/9",
    "names above, no diagonal": "A,B,C,D\n,3,1/7,5\n,,1/6,2\n,,,9",
    "flush left": "1,3,1/7,5\n1,1/6,2\n1,9\n1",
    "flush left, no diagonal": "3,1/7,5\n1/6,2\n9",
    "flush left, named": ",A,B,C,D\nA,1,3,1/7,5\nB,1,1/6,2\nC,1,9\nD,1",
    "with sums": ",A,B,C,D,Weight\nA,1,3,1/7,5,0.2\nB,1/3,1,1/6,2,0.1\n"
    "C,7,6,1,9,0.6\nD,1/5,1/2,1/9,1,0.1\nSum,8,9,1,17",
    "rounded": ";A;B;C;D\nA;1;3;0,14;5\nB;0,33;1;0,17;2\nC;7;6;1;9\nD;0,2;0,5;0,11;1",
    "with remarks": FULL.replace("D\n", "D,Remarks\n").replace(",2\n", ",2,ask again\n"),
    "exponents": "1,3.0E+00,1.4E-01,5\n3.3E-01,1,1.67E-01,2\n7,6,1,9\n2.0E-01,5.0E-01,1.1E-01,1",
    "rounded triangle": "1\n0.333,1\n7,6,1\n0.200,0.500,0.111,1",
    "cut off": "1,3,0.142,5\n,1,0.16,2\n,,1,9\n,,,1",
    "one decimal": "1.0,3.0,0.1,5.0\n0.3,1.0,,2.0\n7.0,6.0,1.0,9.0\n0.2,0.5,0.1,1.0",
    "formulas of rounded": "1,3,0.14,5\n0.33,1,0.17,2\n7.142857142857,5.882352941176,1,9\n0.2,0.5,0.11,1",
    "dates": ";A;B;C;D\nA;1;3;01.июл;5\nB;03.янв;1;6-Jan;2\nC;7;6;1;9\nD;01/05/2026;2026-01-02;Sep-01;1",
    "dates in a triangle": "1,3,7-Jan,5\n,1,6-Jan,2\n,,1,9\n,,,1",
    "date serials": "1,3,46029,5\n46025,1,46028,2\n7,6,1,9\n46027,46024,46031,1",
    "words and signs": "1,weak,1/evident,Strong\n⅓,equal,0 1/6,2\n7,6,1,absolute\n=1/5,½,1/9,1",
    "pairs": "First,Second,Value\nA,B,3\nC,A,7\nA,D,5\nB,C,0.17\nB,D,2\nC,D,9\nB,A,1/3",
    "bare pairs": "A,B,3\nA,C,1/7\nA,D,5\nB,C,1/6\nB,D,2\nC,D,9",
    "pairs, other headings": "this,that,how much\nA,B,3\nA,C,1/7\nA,D,5\nB,C,1/6\nB,D,2\nC,D,9",
    "questionnaire": "A,B,More important,Intensity\nA,B,A,3\nA,C,C,7\nA,D,a,5\nB,C,C,6\nB,D,B,2\nC,D,C,9",
    "questionnaire by side": "i,j,A or B,Score\n1,2,A,3\n1,3,B,7\n1,4,A,5\n2,3,B,6\n2,4,A,2\n3,4,A,9",
    "names right": "A,B,C,D,Item\n1,3,1/7,5,A\n1/3,1,1/6,2,B\n7,6,1,9,C\n1/5,1/2,1/9,1,D",
    "rows counted": "No.,Item,A,B,C,D\n1,A,1,3,1/7,5\n2,B,,1,1/6,2\n3,C,,,1,9\n4,D,,,,1",
    "odds": "1,3:1,1:7,5\n,1,1:6,2\n,,1,9\n,,,1",
    "dates in words": '1,3,Jan 7,5\n"January 3, 2026",1,6 января,2\n7,6,1,9\n1/5,1/2,1/9,1',
    "numbered pairs": "i,j,value\n1,2,3\n1,3,1/7\n1,4,5\n2,3,1/6\n2,4,2\n3,4,9",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_matrix(name):
    model = imported(LAYOUTS[name]).model
    assert ratios(model) == approx(MEANT, rel=1e-15)
    assert model.labels in (list("ABCD"), list("1234"), ["X1", "X2", "X3", "X4"])


@pytest.mark.parametrize("stem", ["Generator ", "Сервер ", "Группа ", "Main ", "Gen ", "Set"])
def test_names_that_begin_like_months_are_names(stem):
    a, b, c = names = [f"{stem}{number}" for number in (1, 2, 3)]
    for text in (f"{a},{b},3\n{a},{c},5\n{b},{c},2", f"{a},1,3,5\n{b},,1,2\n{c},,,1"):
        model = imported(text).model
        assert (model.labels, model.experts[0].judgements) == (names, ((3, 5), (2,), ()))


@pytest.mark.parametrize(
    "text", [",Size,Weight\nPrice,3,5\nSize,,2", ",Price,Size\nSize,1/3\nWeight,1/5,1/2"]
)
def test_an_item_may_be_called_weight(text):
    model = imported(text).model
    order = [model.labels.index(name) for name in ("Price", "Size", "Weight")]
    assert ratios(model)[np.ix_(order, order)] == approx(ratios(assessment("3 5|2|")))


def test_weights_survive_a_list_of_pairs_and_replacing_is_said():
    model = assessment("3 5|2|", "1 .|4|", weights=[2, 0.5])
    text = table_text(matrix_table(model, 0, "pairs"))
    assert imported(text).model.experts == model.experts
    assert imported(text, model).notes == ('The former entries of "E0", "E1" were replaced.',)
    assert imported("first,second,value,upper\nx,y,3,4").notes == (
        'table.csv: the column "upper" was not used.',
    )


def test_what_was_not_read_literally_is_said():
    assert imported(FULL).notes == ()
    assert "0,14 as 1/7" in imported(LAYOUTS["rounded"]).notes[0]
    assert "03.янв as 1/3" in imported(LAYOUTS["dates"]).notes[0]
    rows, columns = imported(LAYOUTS["with sums"]).notes
    assert ('row 6 ("Sum")' in rows, '"Weight" was not used' in columns) == (True, True)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1,2.29\n0.44,1", 2.29),
        ("1,1.14\n0.87,1", 1.14),
        ("1,3.03\n0.33,1", 3.03),
        ("1,0.3\n3.33,1", 0.3),
        ("1,0.3\n,1", 0.3),
        ("1,0.1\n,1", 0.1),
        ("1;01.май\n2/3;1", 1.5),
        ("1,3-Feb\n1.5,1", 2 / 3),
        ("1\t1,442\n\t1", 1.442),
        ("A,B,4", 4),
    ],
)
def test_ratios_off_the_scale_are_kept(text, meant):
    assert ratios(imported(text).model)[0, 1] == approx(meant)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            ",a,b\na,1,3\nb,5,1",
            r'row 3, column 2: contradictory.*"b" against "a" is 5.* is 3 in row 2, column 3',
        ),
        ("a,b,3\nb,a,5", r"row 2, column 3: contradictory judgements \(not reciprocal\)"),
        ("a,b,3\na,b,5", r"row 2, column 3: contradictory judgements \(given twice\)"),
        ("1,1/3\n1/3,1", "not reciprocal"),
        ("first,second,winner,value\nx,y,z,3", 'row 2, column 3: say which matters more, "x" or "y"'),
        ("first,second,winner,value\nx,y,,3", "say which matters more"),
        ("expert,second,value\nAnn,x,3\nAnn,y,2", 'row 1, column 1: the column "first item" is needed'),
        ("expert,first,second,value,expert weight\nAnn,x,y,3,2\nBob,x,y,3,", '"Bob" has no weight'),
        ("first,second,worse,value\nx,y,y,3", '"worse" seems to say which item matters more'),
        ("first,second,value,expert weight\nx,y,3,1\ny,z,3,2", "row 3, column 4.*another weight"),
        ("1,6\n0.2,1", "not reciprocal"),
        ("1,4\n0.33,1", "not reciprocal"),
        ("1,4,1\n0.3,1,0.25\n1,4,1", "not reciprocal"),
        (",a,b\na,1,2;3;4\nb,1/3,1", "not reciprocal"),
        (",a,b\na,1,0\nb,,1", 'row 2, column 3: "0" is zero'),
        (",a,b\na,1,-3\nb,,1", 'row 2, column 3: "-3" is negative'),
        (",a,b\na,1,3\nb,,2", 'row 3, column 3: "b" compared with itself must be 1'),
        ("1,3,5\n,2,4\n,,1", "row 2, column 2.*itself"),
        ("1,3\n,2", "row 2, column 2.*itself"),
        (",a,b,c\na,1,much,2\nb,,1,2\nc,,,1", 'row 2, column 3: "much" is not a judgement'),
        ("1,much\n1/3,1", "not square|not a judgement"),
        (",a,b\na,1,4;3;2\nb,,1", "lowest;likeliest;highest"),
        (",a,b\na,1,5000\nb,,1", "limits 1/1000 to 1000"),
        (",a,b\na,1,3-Feb\nb,,1", "row 2, column 3.*date 3-Feb, which may have been 2/3 or 3/2"),
        (",a,b\na,1,3-Jan\nb,1-Mar,1", "date 3-Jan, which may have been 1/3 or 3/1"),
        ("1,3-Jan,1-May\n,1,2\n,,1", "date 3-Jan, which may have been"),
        (",a,b\na,1,5\nb,3-Jan,1", 'row 3, column 2.*date 3-Jan, and no reading of it agrees with "5"'),
        (",a,a\na,1,3\na,1/3,1", 'two items are called "a"'),
        (",a,b,c\na,1,3,2\nb,1/3,1,2", '"c" names a row or a column but not both'),
        ("1,2,3\n1/2,1,4", "not square"),
        ("1", "no comparison matrix"),
        (",a,b,c", "no comparison matrix"),
        ("\n".join(f"a,b{n},2" for n in range(100)), "limit of 100"),
        ("\n".join([",".join("1" * 101)] * 101), "limit of 100"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


@given(st.lists(st.lists(st.sampled_from(_SCRAPS), min_size=1, max_size=4), min_size=1, max_size=4))
@settings(max_examples=250)
def test_any_table_is_read_or_refused_with_a_reason(rows):
    text, model = "\n".join(map("\t".join, rows)), assessment("3|")
    for read in (
        lambda: imported(text),
        lambda: imported(text, model),
        lambda: imported("first\tsecond\tvalue\twinner\n" + text),
        lambda: imported("respondent\tX1\tX2\tweight\n" + text, model),
        lambda: paste(model, 0, (0, 0), text),
    ):
        with suppress(InputError):
            found = read().model
            assert Assessment.model_validate(found.model_dump()) == found


@given(st.text("0123456789/.,;:-+e {}()Jan=%²", max_size=12))
@settings(max_examples=200)
def test_any_typed_text_is_read_or_refused_with_a_reason(text):
    with suppress(InputError):
        assert assessment([[parse_judgement(text)], []]).experts[0].answered == 1
    with suppress(InputError):
        assert all(0 <= height <= 1 for height, _ in Calculator(x=parse_fuzzy(text)).x)


def test_answers_that_look_like_a_matrix_are_known_by_their_heading():
    people = imported("Respondent,X1,X2\nAnn,1,1\nBob,1,1", assessment("3|")).model.respondents
    assert [each.name for each in people] == ["Ann", "Bob"]


def test_dates_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        [None, "a", "b", "c"],
        ["a", 1, 3, dt.datetime(2026, 7, 1)],
        ["b", dt.datetime(2026, 1, 3), 1, 2],
    ):
        book.active.append(row)
    book.active.append(["c", 7, 0.5, 1])
    book.save(tmp_path / "m.xlsx")
    assert ratios(read_assessment(tmp_path / "m.xlsx")) == approx(ratios(assessment("3 1/7|2|")))


@pytest.mark.parametrize(
    ("text", "meant"),
    [("3", 3), ("1/3", 1 / 3), ("0,33", 1 / 3), ("0.125", 1 / 8), ("0.35", 0.35), ("2;3;4", (2, 3, 4)),
     ("(1/4, 1/3, 1/2)", (1 / 4, 1 / 3, 1 / 2)), ("0,33;0,5;1", (1 / 3, 0.5, 1)), ("3;3;3", 3)],
)  # fmt: skip
def test_typed_judgements(text, meant):
    assert parse_judgement(text) == meant


@given(st.floats(0.001, 1000) | st.integers(1, 999).map(lambda n: n / 1000))
def test_a_judgement_reads_back_from_its_editor(ratio):
    assert parse_judgement(judgement_text(ratio, exact=True)) == approx(ratio, rel=2e-14)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("shape", ["full", "upper", "lower", "pairs"])
def test_exports_read_back(shape, labelled, suffix, tmp_path):
    model = assessment([[1 / 3, (2, 3, 4), 0.33], [None, 1.442], [(1 / 9, 1 / 8, 1 / 7)], []])
    model = model.replace(
        items=[item.replace(name=n) for item, n in zip(model.items, ["=a", "b, c", "Щ", "d"], strict=True)]
    )
    write_matrix(model, 0, tmp_path / f"m{suffix}", shape, labelled=labelled)
    back = read_assessment(tmp_path / f"m{suffix}")
    assert back.labels == (model.labels if labelled or shape == "pairs" else ["X1", "X2", "X3", "X4"])
    for row, original in zip(back.experts[0].judgements, model.experts[0].judgements, strict=True):
        assert list(row) == [each and approx(each, rel=1e-14) for each in original]


def test_an_export_gives_a_spreadsheet_no_fraction_to_mistake_for_a_date():
    assert "/" not in table_text(matrix_table(worked_example(), 0))


def test_the_largest_matrix_and_several_experts_read_back(tmp_path):
    rng = np.random.default_rng(0)
    model = assessment(random_triangle(rng, 100, 0.2), random_triangle(rng, 100, 0.9))
    for shape, count in (("full", 1), ("pairs", 2)):
        write_matrix(model, 0, tmp_path / "m.csv", shape)
        back = read_assessment(tmp_path / "m.csv")
        assert [each.judgements for each in back.experts] == [
            each.judgements for each in model.experts[:count]
        ]


def test_the_same_items_add_an_expert_and_other_items_start_afresh():
    first = imported(FULL, source="ann.csv").model
    second = imported("d,c,1/3\nb,a,2", first, "bob.csv")
    assert [each.name for each in second.model.experts] == ["ann", "bob"]
    assert second.model.experts[1].judgements == ((0.5, None, None), (None, None), (3,), ())
    assert "combine 2" in second.notes[0]
    assert len(imported(FULL, second.model, "ann.csv").model.experts) == 2
    other = imported("p,q,2", second.model)
    assert (other.model.labels, len(other.model.experts)) == (["p", "q"], 1)
    assert "dropped" in other.notes[0]


def test_paste():
    model = assessment("3 3|3|", answers=[[1, 2, 3]])
    assert paste(model, 0, (0, 1), "0,5\t2;3;4\n").model.experts[0].judgements == ((0.5, (2, 3, 4)), (3,), ())
    assert paste(model, 0, (0, 2), "0,2\n0,33").model.experts[0].judgements == ((3, 0.2), (1 / 3,), ())
    whole = paste(model, 0, (1, 1), "\tX1\tX2\tX3\nX1\t1\t2\t\nX2\t\t1\t4\nX3\t\t\t1").model
    assert (whole.experts[0].judgements, whole.respondents) == (((2, None), (4,), ()), model.respondents)
    for text in (FULL, LAYOUTS["no names"].replace(",", "\t")):
        assert ratios(paste(model, 0, (0, 0), text).model) == approx(MEANT)
    with pytest.raises(InputError, match="outside the matrix"):
        paste(model, 0, (1, 2), "2\t3")


@pytest.mark.parametrize(
    "text",
    [
        "Respondent,X1,X2,X3\nAnn,1,2,3\nBob,4,,0",
        "Survey\n\nWho;x3;x1;x2;Comment\nAnn;3;1;2;fine\nBob;0;4;;",
        "Question,Ann,Bob\nX1,1,4\nX2,2,-\nX3,3,0",
        "X1,X2,X3\n1,2,3\n4,,0",
        "Respondent,X1,X2,X3\n,-,-,-\nAnn,1,2,3\nBob,4,,0\nAverage,2.5,2,1.5\nStd. dev.,2.1,0,2.1",
    ],
)
def test_answers(text):
    people = imported(text, assessment("3 3|3|")).model.respondents
    assert [each.answers for each in people] == [(1, 2, 3), (4, None, 0)]


def test_answers_with_scales_and_weights_read_back(tmp_path):
    matrix = assessment("3 3|3|")
    model = imported("Respondent,Weight,X1,X2,X3\nmin,,1,,\nmax,,10,100,\nAnn,2,7,55.5,3", matrix).model
    assert [(item.low, item.high) for item in model.items] == [(1, 10), (0, 100), (0, 5)]
    assert (model.respondents[0].name, model.respondents[0].weight) == ("Ann", 2)
    write_table(answers_table(model), tmp_path / "a.csv")
    assert imported((tmp_path / "a.csv").read_text("utf-8-sig"), matrix).model == model


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Respondent,X1,X2,X3\nAnn,1,7,3", "row 2, column 3: 7 is too large"),
        ("Respondent,X1,X2\nAnn,1,2", '"X3" is missing'),
        ("Respondent,X1,X2,X3\nAnn,1,2,3\nann,1,2,3", "two respondents"),
        ("Respondent,Weight,X1,X2,X3\nAnn,5,1,2,3\nBob,,1,2,3", 'row 3, column 2: "Bob" has no weight'),
        ("Respondent,X1,X2,X3\nAnn,1,2,3\nMax,4,4,4", 'row 3, column 1: "Max" may be an end of the scales'),
        ("Respondent,X1,X2,X3\nAnn,1,2,3\nBob,2,4,4\nMin,1,2,3\nMax,2,4,4", "a summary of the answers"),
    ],
)
def test_faulty_answers_are_named(text, message):
    with pytest.raises(InputError, match=message):
        imported(text, assessment("3 3|3|"))


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        (FULL, True),
        (LAYOUTS["no names"], True),
        (LAYOUTS["pairs"], True),
        (",a,b\na,1,3\nb,5,1", True),
        ("source,target,p\na,b,0.9\nb,c,0.9\nc,a,0.9", False),
        ("source,target\n1,2\n2,1", False),
        ("lat,lon\n1,1\n1,1", False),
        ("delay\n1\n2\n3", False),
    ],
)
def test_recognises_its_own_tables(text, ours, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    assert recognises(tmp_path / "t.csv") == ours

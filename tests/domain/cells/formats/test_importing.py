"""The fixtures are made up."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from relibench.domain.cells import Study, like_cells, read_sample
from relibench.domain.cells.formats.importing import KINDS
from relibench.domain.cells.model.editing import law_of
from relibench.domain.cells.reports.inputs import priming_table
from relibench.domain.cells.section import SECTION
from relibench.domain.errors import InputError
from relibench.domain.progress import Progress
from relibench.domain.sections import keys_for_file
from relibench.domain.tables import parse_table, write_table

FIXTURES = Path(__file__).parents[3] / "fixtures" / "cells"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "table.csv").write_text(text, encoding)
        return path

    return save


def imported(path, study=None):
    return SECTION.import_file(study or Study(), path, Progress())


@pytest.mark.parametrize("name", ["delays", "intensities", "explicit", "gains", "observed"])
def test_the_tables_find_this_tab(name):
    assert keys_for_file(FIXTURES / f"{name}.csv") == ["cells"]


def test_a_log_of_positions_is_not_taken_for_delays(saved):
    assert not SECTION.recognises(saved("time,lat,lon\n1,50.1,3.2\n2,50.2,3.3\n"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,event\n1.5,1\n2,1\n2,1\n30,0\n", "utf-8"),
        ("Panel 7\n\nDELAY; Censored\n1,5;no\n2;no\n\n2;\n30;yes\n", "utf-16"),
        ("Задержка, мкс;Событие\n1,5;да\n2;да\n2;да\n30;нет\n", "cp1251"),
        ("delay_ns\tstatus\n1500\tF\n2000\tF\n2000\tF\n30000\tS\n", "utf-8"),
        ("delay [ms],lit,count\n0.0015,T,1\n0.002,T,2\n0.03,F,1\n", "utf-8-sig"),
        ("1.5\n2\n2\n>30\n", "utf-8"),
        ("Breakdown (ns)\n1500\n2000\n2000\n30000+\n", "utf-8"),
    ],
)
def test_delays_as_people_save_them(saved, text, encoding):
    sample = read_sample(saved(text, encoding))
    assert (sample.delays_us, sample.censored_us) == ((1.5, 2, 2), (30,))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("delay\n1\n0\n3\n", "row 3, column 1: 0 is too small"),
        ("delay,event\n1,0\n2,0\n3,0\n", "every pulse in the sample is censored"),
        ("delay\n1\n2\n", "too small"),
        ("delay,event\n1,2\n", "neither yes"),
        ("delay,event\n1,1\n2,\n3,1\n", "row 3, column 2"),
        ("delay,event\n>1,1\n", "both as lit and as censored"),
        ("delay,ok\n1,1\n2,1\n3,1\n4,0\n", 'if "ok" marks censoring'),
        ("52,1\n74,1\n168,1\n39,0\n", "no heading names"),
        ("5.2,1\n7.4,1\n16.8,1\n3.9,0\n", "no heading names"),
        (">30\n1\n2\n3\n", "above the first value"),
        ("delay,count\n1,600000\n2,600000\n", "limit of 1,000,000"),
        ("lit,intensity\n0,1\n2,3\n", "no row for 1 lit"),
        ("lit,intensity\n0,1\n0,3\n", "listed twice"),
        ("intensity\n1\n-3\n", "row 3, column 1: -3 is too small"),
        ("cell,lit set,intensity\n1,1 2,3\n", "its own lit set"),
        ("cell,lit set,intensity\n1,63,3\n", "no cell 63"),
        ("pulse,probability\n1,18\n", "too large"),
        ("distance\n1\n2\n3\n", '"distance" and "gain"'),
        ("cell,lit set\n1,2\n", 'the column "intensity"'),
    ],
)
def test_bad_tables_name_their_fault(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        imported(saved(text))


def test_doubtful_things_are_noted(saved):
    notes = imported(saved("delay (ticks),cell\n1,a\n2,b\n3,a\n")).notes
    assert ['"ticks" is not known' in notes[0], '"cell" was not used' in notes[1]] == [True, True]


def test_intensities(saved):
    expected = like_cells(4, [0.05, 0.2, 0.35, 0.5])
    assert imported(FIXTURES / "intensities.csv").model.group == expected
    for heading in ("λ (1/ms)", "rate per ms", "Intensity [ms⁻¹]", '"intensity, 1/ms"'):
        assert imported(saved(f"k;{heading}\n3;500\n0;50\n1;200\n2;350\n")).model.group == expected


def test_explicit_values_gains_and_probabilities(saved):
    cells = imported(FIXTURES / "explicit.csv").model.group
    assert (len(cells.cells), law_of(cells, 1).intensity_per_us) == (3, 0.1)
    assert cells.priming.explicit == ((1, (2,), 0.4), (2, (1,), 0.25), (3, (1, 2), 0.75))
    assert imported(FIXTURES / "gains.csv").model.group.priming.gains == ((1, 10.5), (1.5, 4.25), (2, 0.5))
    observed = imported(saved("τ (ns);P (%)\n20000;94\n5000;18\n10500;61%\n")).model.observed
    assert (
        observed
        == imported(FIXTURES / "observed.csv").model.observed
        == ((5, 0.18), (10.5, 0.61), (20, 0.94))
    )


@pytest.mark.parametrize("name", ["intensities", "explicit", "gains"])
def test_exported_priming_reads_back(tmp_path, name):
    study = imported(FIXTURES / f"{name}.csv").model
    write_table(priming_table(study.group), tmp_path / "out.xlsx")
    assert imported(tmp_path / "out.xlsx").model.group.priming == study.group.priming


HEADINGS = [
    "delay",
    "delay (s)",
    "event",
    "censored",
    "count",
    "lit",
    "cell",
    "intensity",
    "gain",
    "d",
    "t",
    "p",
    "",
]
VALUES = [
    "0",
    "1",
    "2",
    "3",
    "0.5",
    "1,5",
    "-1",
    "1e300",
    "1e-300",
    ">4",
    "+",
    ">",
    "1 2",
    "F",
    "S",
    "",
    "x",
    "9%",
    "²",
]


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=3),
    st.lists(st.lists(st.sampled_from(VALUES), min_size=1, max_size=3), max_size=5),
)
def test_any_table_gives_a_study_or_a_clear_error(headings, rows):
    for kind in KINDS:
        with suppress(InputError):
            study = kind.read(
                Study(), parse_table("\n".join(map(";".join, [headings, *rows]))), Progress()
            ).model
            assert Study.model_validate(study.model_dump(mode="json")) == study

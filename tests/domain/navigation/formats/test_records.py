import base64
import datetime as dt
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st
from pyproj import Geod

from relibench.domain.errors import Cancelled, InputError
from relibench.domain.navigation.formats import nmea, record_tables
from relibench.domain.navigation.formats.nmea import read_log
from relibench.domain.navigation.formats.record_importing import TABLE_KINDS, import_fixes
from relibench.domain.navigation.methods.statistics.error_analysis import analyse_errors
from relibench.domain.navigation.model.editing import with_page
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.model.record import Skipped, pack
from relibench.domain.navigation.model.statistics import Trials
from relibench.domain.navigation.reports.statistics.summary import summarise_page
from relibench.domain.navigation.section import SECTION
from relibench.domain.progress import Progress
from relibench.domain.project import Project, load_project, save_project
from relibench.domain.sections import keys_for_file
from relibench.domain.tables import parse_table
from tests.domain.navigation.statistics_building import angles, clock, gga, rmc, rock, sentence, voyage

FIXTURES = Path(__file__).parents[3] / "fixtures" / "fixes"
LOG = (FIXTURES / "moored.nmea").read_text()


def log(*lines):
    return read_log("\r\n".join(lines).encode(), "test.nmea")


@pytest.fixture
def table(tmp_path):
    def read(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return import_fixes(Passage(), tmp_path / name).model.statistics.fixes

    return read


@pytest.fixture
def imported(tmp_path):
    def read(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return SECTION.import_file(Passage(), tmp_path / name, Progress())

    return read


def test_bad_lines_are_skipped_and_counted_and_time_runs_past_midnight():
    record = read_log(LOG.encode(), "moored.nmea")
    assert record.skipped == Skipped(no_fix=1, torn=1, bad_checksum=1)
    times, east, north, speed = record.columns()
    assert times.tolist() == list(range(40))
    assert (east.mean(), north.mean()) == pytest.approx((10.25, 59.5), abs=1e-4)
    assert set(speed) == {0.1}


@pytest.mark.parametrize(
    "data",
    [
        LOG.encode("utf-16"),
        LOG.encode("utf-16-be"),
        LOG.encode("utf-8-sig"),
        LOG.replace("\n", "\r").encode(),
        LOG.replace("\n", "  \r\n\r\n").encode(),
        ("Журнал\n" + LOG).encode("cp1251"),
        LOG.replace("\n$", "\n2024-05-01T10:00:00Z;N;$").encode(),
        LOG.replace("\n$", "\n\\s:GP01,c:1714557600*7B\\$").encode(),
        LOG.encode().replace(b"\n$GPRMC", b"\n\xb5b\x01\x07\x00\x00\xff$GPRMC"),
    ],
    ids=["utf-16", "unmarked", "bom", "cr", "spaces", "cp1251", "stamps", "tag blocks", "binary"],
)
def test_logs_as_loggers_write_them(data):
    assert read_log(data, "a") == read_log(LOG.encode(), "a")


def test_hemispheres_and_whole_seconds():
    record = log(*(sentence(f"GNGGA,00395{n},4552.654,S,17030.006,W,1,12,0.6,14,M,1,M,,") for n in (6, 8)))
    assert record.columns()[:3, 1] == pytest.approx([2, -170.5001, -45 - 52.654 / 60], abs=1e-12)


def test_what_is_no_fix():
    lost = [gga(1, quality=0), gga(2, quality=6), gga(3, 0, 0), sentence("GPGGA,,,,,,0,,,,,,,,")]
    assert log(gga(0), *lost, gga(9)).skipped == Skipped(no_fix=4)
    assert log(rmc(0), rmc(1, status="V"), rmc(2)).skipped == Skipped(no_fix=1)


def test_every_way_to_tear_a_sentence_loses_only_that_sentence():
    whole = gga(5, 10, 20)
    for cut in range(1, len(whole)):
        for lines in ([whole[:cut], gga(9)], [whole[:cut] + gga(9)], [whole[cut:], gga(9)]):
            record = log(gga(0), gga(1), *lines)
            assert record.columns()[0].tolist() == [0, 1, 9]
        assert log(gga(0), gga(1), whole[:cut]).skipped == Skipped(torn=1)


def test_a_talker_that_sends_no_checksums_is_read():
    assert log(*(gga(second)[:-3] for second in range(3))).count == 3


@pytest.mark.parametrize("body", ["GPGLL,{place},{time},A,A", "GNGNS,{time},{place},AN,10,0.9,5,0,,"])
def test_other_sentences_serve_where_there_is_no_gga(body):
    record = log(*(sentence(body.format(place=angles(1.5, -2.5), time=clock(second))) for second in (0, 4)))
    assert record.columns()[:3, 1] == pytest.approx([4, -2.5, 1.5])


def test_fixes_are_put_in_order_and_counted_once():
    record = log(gga(5), gga(3), gga(4), gga(4), gga(6, talker="GN"), gga(8, talker="GN"))
    assert (record.columns()[0].tolist(), record.skipped) == ([0, 1, 2, 3, 5], Skipped(repeated=1))


def test_two_receivers_are_not_mixed():
    record = log(*(line for n in range(9) for line in (gga(n), gga(n + 0.4, 60, talker="II"))), gga(9))
    assert set(record.columns()[2]) == {59.5}
    assert "only $GPGGA" in record.notes[0]


def test_a_log_without_fixes_says_what_it_held():
    with pytest.raises(InputError, match=r"test\.nmea: the log has no fix .*2 with no fix"):
        log(gga(0, quality=0), gga(1, quality=0))


def test_limits_and_cancel(monkeypatch, table):
    monkeypatch.setattr(nmea, "MAX_FIXES", 20)
    monkeypatch.setattr(record_tables, "MAX_FIXES", 2)
    with pytest.raises(InputError, match="a: the log has more than the limit of 20 fixes"):
        read_log(LOG.encode(), "a")
    with pytest.raises(InputError, match="limit of 2 fixes"):
        table("error\n1\n2\n3\n")
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        read_log(LOG.encode(), "a", progress)


@pytest.mark.parametrize(("latitude", "longitude"), [(59.5, 10.25), (-75, 179.9999)])
def test_offsets_are_true_metres(tmp_path, latitude, longitude):
    bearings, distances = np.array([0.0, 90, 200, 300]), np.array([30.0, 50, 10, 80])
    east, north, _ = Geod(ellps="WGS84").fwd([longitude] * 4, [latitude] * 4, bearings, distances)
    (tmp_path / "a.log").write_text("\n".join(map(gga, range(4), north, east)))
    passage = import_fixes(Passage(), tmp_path / "a.log").model
    referred = passage.statistics.fixes.replace(
        against="reference", reference_east=longitude, reference_north=latitude
    )
    passage = with_page(passage, "fixes", referred)
    axes = analyse_errors(passage).axes
    assert axes[0].errors_m == pytest.approx(distances * np.cos(np.radians(bearings)), abs=0.005)
    assert axes[1].errors_m == pytest.approx(distances * np.sin(np.radians(bearings)), abs=0.005)
    # Another log from the same berth keeps the surveyed position.
    assert import_fixes(passage, tmp_path / "a.log").model == passage


def test_the_three_fixtures_hold_the_same_errors():
    found = [
        summarise_page(import_fixes(Passage(), FIXTURES / name).model, "fixes").data
        for name in ("moored.nmea", "errors.csv", "positions.csv")
    ]
    _, north, east = np.loadtxt(FIXTURES / "errors.csv", delimiter=",", skiprows=1).T
    for data in found:
        assert (data["sd_north_m"], data["sd_east_m"]) == pytest.approx(
            (north.std(ddof=1), east.std(ddof=1)), abs=0.003
        )
    assert [data["duration_s"] for data in found] == [39, 78, 39]


@pytest.mark.parametrize(
    ("heading", "times", "seconds"),
    [
        ("time", ["10", "10.5", "12"], [0, 0.5, 2]),
        ("t (min)", ["1", "2", "4"], [0, 60, 180]),
        ("time_ms", ["1714557600000", "1714557600200", "1714557601000"], [0, 0.2, 1]),
        ("time", ["100000", "100060", "100120"], [0, 60, 120]),
        ("time", ["45425.41666667", "45425.41667824", "45425.41670139"], [0, 1, 3]),
        ("UTC", ["235958", "235959", "000001"], [0, 1, 3]),
        ("time", ["23:59:58", "23:59:59.5", "0:00:01"], [0, 1.5, 3]),
        ("time", ["11:59 AM", "12:00 PM", "1:00 PM"], [0, 60, 3660]),
        (
            "timestamp",
            ["2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T01:00:02Z"],
            [0, 1, 3],
        ),
        ("time", ["01.02.2024 23:59", "02.02.2024 0:00", "02.02.2024 0:02"], [0, 60, 180]),
        ("time", ["5/12/2024 23:59", "5/13/2024 0:00", "5/13/2024 0:02"], [0, 60, 180]),
    ],
)
def test_times_in_tables(table, heading, times, seconds):
    text = f"{heading};error\n" + "".join(f"{time};{value}\n" for value, time in enumerate(times))
    assert table(text).record.columns()[0] == pytest.approx(seconds, abs=1e-6)


def test_a_separate_date_column_is_used(table):
    text = "date,time,error\n2024-05-01,10:00,1\n2024-05-02,10:00,2\n2024-05-04,10:00,4\n"
    assert table(text).record.columns()[0].tolist() == [0, 86_400, 259_200]


def test_times_that_do_not_tell_the_rows_apart_lose_no_row(table):
    record = table("time,error\n10:00,1\n10:00,2\n10:00,3\n10:01,4\n").record
    assert (record.count, record.timed) == (4, False)
    assert "too coarse" in record.notes[0]


def test_rows_that_sum_up_a_table_are_left_out(imported):
    result = imported("no.,error\n1,2\n2,-1\n3,5\nMean,2\nRMS,3.16\n")
    assert result.model.statistics.fixes.record.columns()[2].tolist() == [2, -1, 5]
    assert result.notes == ("table.csv: left out as a total or a summary of the other rows: rows 5, 6.",)


def test_a_workbook_with_dates_and_times(tmp_path):
    for start in (dt.datetime(2024, 5, 1, 10), dt.time(10)):
        book = openpyxl.Workbook()
        for row in [("Time", "Error"), *((start.replace(second=5 * n), n) for n in range(3))]:
            book.active.append(row)
        book.save(tmp_path / "a.xlsx")
        record = import_fixes(Passage(), tmp_path / "a.xlsx").model.statistics.fixes.record
        assert record.columns()[0] == pytest.approx([0, 5, 10], abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2\n0.25\n",
        "1,5\n-2\n0,25\n",
        "Trial 3\nError (cm)\n150\n-200\n25\n",
        "Δ (km)\n0.0015\n-0.002\n0.00025",
    ],
)
def test_a_single_column(table, text):
    analysis = table(text)
    assert (analysis.record.kind, analysis.record.timed, analysis.against) == ("single", False, "reference")
    assert analysis.record.columns()[2] == pytest.approx([1.5, -2, 0.25])


def test_errors_are_taken_against_zero_and_positions_against_their_mean(table):
    assert table("dN,dE\n501,1\n502,2\n503,1\n").against == "reference"
    assert table("x,y\n1,-1\n2,2\n-3,1\n").against == "reference"
    assert table("easting,northing\n500001,6000001\n500002,6000003\n").against == "mean"


def test_rows_without_a_fix_are_counted(table):
    record = table("t,lat,lon\n0,59,10\n1,,\n2,0,0\n3,59,NaN\n4,59°00.01'N,10\n4,59,10\n").record
    assert (record.count, record.skipped) == (2, Skipped(no_fix=3, repeated=1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("north,east\n1,2\n3,x\n", 'row 3, column 2: "x" is not a number'),
        ("north (deg),east\n1,2\n3,4\n", 'the unit "deg"'),
        ("lat,lon\n95,2\n3,4\n", "row 2, column 1: the latitude"),
        ("time,error\n10:00,1\nsoon,2\n", 'row 3, column 1: "soon" is not a time'),
        ("time,error\n01/02/2024,1\n02/02/2024,2\n", "the day or the month may be first"),
        ("time,error\n5,1\n6,\n", "at least two fixes"),
        ("a,b\n1,2\n3,4\n", "no heading row names"),
    ],
)
def test_bad_tables_name_the_place_and_cause(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


def test_an_accident_record(imported):
    periods = imported((FIXTURES / "accidents.csv").read_text()).model.statistics.accidents.periods
    assert [(one.name, one.accidents, one.ships, one.years) for one in periods][1:] == [
        ("Second", 0, 42, 2.5),
        ("Third", 5, 45.5, 2),
    ]
    months = imported("Accidents;Duration (months)\n2;18\n").model.statistics.accidents.periods
    assert (months[0].ships, months[0].years) == (1, 1.5)
    with pytest.raises(InputError, match=r"row 2, column 1: 1\.5 is not a whole number"):
        imported("accidents,ships\n1.5,3\n")


@pytest.mark.parametrize("heading", ["Period", "Years"])
def test_named_years_give_the_duration_and_a_total_is_left_out(imported, heading):
    result = imported(f"{heading},Accidents,Ships\n2015-2017,6,100\n2018,1,90\nTotal,7,\n")
    assert [(one.name, one.years) for one in result.model.statistics.accidents.periods] == [
        ("2015-2017", 3),
        ("2018", 1),
    ]
    assert "left out as a total or a summary of the other rows: row 4" in result.notes[0]


def test_a_file_is_told_from_a_route_by_its_headings_or_name(imported, tmp_path):
    def is_record(text, name="table.csv"):
        model = imported(text, name).model
        assert keys_for_file(tmp_path / name) == ["navigation"]
        assert bool(model.route.waypoints) != (model.statistics.fixes.record is not None)
        return not model.route.waypoints

    assert is_record(LOG, "capture.txt")
    assert is_record("north error,east error\n1,2\n3,4\n")
    assert is_record("lat,lon\n1,2\n3,4\n", "berth fixes.csv")
    assert is_record((FIXTURES / "positions.csv").read_text())
    assert not is_record("lat,lon\n1,2\n3,4\n")
    assert not is_record("north,east\n1,2\n3,4\n")
    assert not is_record("time,lat,lon\n10:00,1,2\n12:00,3,4\n")


@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 12), st.binary(max_size=6)), max_size=6),
    st.booleans(),
)
def test_a_damaged_log_gives_a_result_or_an_input_error(edits, unchecked):
    data = "\n".join(line.split("*")[0] if unchecked else line for line in LOG.splitlines()[:13]).encode()
    for place, length, replacement in edits:
        data = data[:place] + replacement + data[place + length :]
    try:
        record = read_log(data, "a")
    except InputError:
        return
    assert record.count <= 6
    assert unchecked or np.abs(record.columns()[2] - 59.5).max() < 1e-3


WORDS = [
    "",
    "0",
    "1",
    "-2,5",
    "1e300",
    "1e-300",
    "12:00",
    "25:61",
    "2024-02-30",
    "1/2/3",
    "0000-01-01",
    "x",
    "59°N",
    "T",
    "Total",
    "2019-2001",
]
HEADINGS = [
    "time;north;east",
    "lat;lon;t (h)",
    "error;date;time",
    "accidents;ships;years",
    "years;accidents;period",
]


@given(
    st.sampled_from(HEADINGS),
    st.lists(st.lists(st.sampled_from(WORDS), min_size=3, max_size=3), min_size=1, max_size=3),
)
def test_any_table_gives_a_result_or_an_input_error(headings, rows):
    grid = parse_table("\n".join([headings, *map(";".join, rows)]))
    for kind in TABLE_KINDS:
        try:
            statistics = kind.read(Passage(), grid, Progress()).model.statistics
        except InputError:
            continue
        assert statistics.fixes.record or statistics.accidents.periods


def test_a_project_keeps_its_record_and_refuses_a_damaged_one(tmp_path):
    project, path = (
        Project({"navigation": import_fixes(Passage(), FIXTURES / "moored.nmea").model}),
        tmp_path / "a.relibench",
    )
    save_project(project, path)
    assert load_project(path) == project
    document = json.loads(path.read_text())
    record = document["tabs"]["navigation"]["statistics"]["fixes"]["record"]
    for damaged in (
        "?",
        base64.b64encode(b"no zlib").decode(),
        record["packed"][:-40],
        pack(np.full((4, 40), np.nan)),
    ):
        record["packed"] = damaged
        path.write_text(json.dumps(document))
        with pytest.raises(InputError, match="stored fixes"):
            load_project(path)


def test_the_report_has_the_pages_in_use_with_or_without_a_route():
    alone = SECTION.summarise(import_fixes(Passage(), FIXTURES / "moored.nmea").model, Progress())
    assert (list(alone.data), alone.headline.text[:3]) == (["fixes"], "RMS")
    passage = voyage([rock(200, 1000)])
    assert "trials" not in SECTION.summarise(passage, Progress()).data
    passage = with_page(passage, "trials", Trials(in_report=True))
    passage = with_page(passage, "accidents", passage.statistics.accidents.replace(in_report=True))
    summary = SECTION.summarise(passage, Progress())
    assert (summary.data["verdict"], summary.data["trials"]["samples_needed"]) == ("safe", 536)
    assert "Acceptance trials – 536 measurements" in summary.headline.detail
    assert "Risks of a trial" in [plot.title for plot in summary.plots]
    assert any(warning.startswith("Accident record has no result") for warning in summary.warnings)

"""When fixes were taken, and which were measured. All the data is made up."""

import pytest

from relibench.domain.account import Choices
from relibench.domain.errors import InputError
from relibench.domain.navigation import Passage, import_fixes
from relibench.domain.navigation.formats import nmea_sentences
from relibench.domain.navigation.section import SECTION
from relibench.domain.progress import Progress
from tests.domain.navigation.statistics_building import angles, clock, gga, sentence

TEN, DAY = 36_000, 86_400


@pytest.fixture
def read(tmp_path):
    def imported(lines, name="a.nmea", **switches):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        result = import_fixes(Passage(), tmp_path / name, choices=Choices(switches=switches))
        return result.model.statistics.fixes.record, " ".join(result.notes)

    return imported


def times(record):
    return record.columns()[0].tolist()


def rmc(second, date="130524", mode="A", latitude=59.5):
    return sentence(f"GPRMC,{clock(second)},A,{angles(latitude, 10.25)},0.0,0.0,{date},,,{mode}")


def zda(second, date):
    return sentence(f"GPZDA,{clock(second)},{date[:2]},{date[2:4]},20{date[4:]},00,00")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("31 May 2024 10:00:00", "2 June 2024 10:00:05"),
        ("May 31, 2024 10:00 AM", "Jun 2nd, 2024, 10:00:05 am"),
        ("31-May-24 10:00", "02-JUN-24 10:00:05.000"),
        ("31 мая 2024 г. 10:00:00", "2 июня 2024 г., 10:00:05"),
        ("31 травня 2024 р. 10:00", "2 черв. 2024 10:00:05"),
        ("Fri May 31 10:00:00 UTC 2024", "Sun, 02 Jun 2024 12:00:05 +0200"),
        ("20240531T100000Z", "20240602T100005Z"),
        ("10:00:00 31.05.2024", "10:00:05 02.06.2024"),
    ],
)
def test_dates_in_words(read, first, second):
    record, notes = read(["time;error", f"{first};1", f"{second};2"], "a.csv")
    assert (times(record), notes) == ([0, 2 * DAY + 5], "")


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (("24-05-13", "24-05-14"), "the year may be first or last"),
        (("30 Feb 2024", "1 Mar 2024"), "row 2.*not a time or a date"),
        (("1 May 2024 10:00", "10:01"), "row 3.*some have none"),
        (("10:00", "10:61"), "row 3.*not a time of day"),
    ],
)
def test_doubtful_dates_are_refused(read, dates, cause):
    with pytest.raises(InputError, match=cause):
        read(["time;error", *(f"{date};1" for date in dates)], "a.csv")


def test_columns_copied_from_sentences_keep_their_date(read):
    record, notes = read(["date,UTC,error", "130524,100059,1", "130524,100100,2", "150524,100101,3"], "a.csv")
    assert times(record) == [0, 1, 2 * DAY + 2]
    assert "hhmmss" in notes
    lines = ["UTC,error", "100058,1", "100059,2", "100100,3"]
    assert times(read(lines, "a.csv")[0]) == [0, 1, 2]
    assert times(read(lines, "a.csv", times="seconds")[0]) == [0, 1, 42]


def test_dates_beside_plain_seconds(read):
    lines = ["date,t,error", "2024-05-13,5,1", "2024-05-13,6,2"]
    assert times(read([*lines, "2024-05-14,5,3"], "a.csv")[0]) == [0, 1, DAY]
    assert "dates were not" in read([*lines, "2024-05-14,9,3"], "a.csv")[1]


@pytest.mark.parametrize(
    "epoch",
    [
        lambda second, date: [rmc(second, date)],
        lambda second, date: [gga(second), rmc(second, date)],
        lambda second, date: [zda(second, date), gga(second)],
        lambda second, date: [gga(second), *([zda(second, date)] if second % 3 == 1 else [])],
    ],
    ids=["rmc", "gga first", "zda", "few dates"],
)
def test_the_same_hour_on_two_dates(read, epoch):
    record, notes = read(
        [line for date in ("310524", "030624") for n in range(6) for line in epoch(TEN + n, date)]
    )
    assert (times(record), notes) == ([day * DAY + n for day in (0, 3) for n in range(6)], "")


@pytest.mark.parametrize("turns", [0, 1, 99])
def test_midnight_with_a_date_that_turns_on_time_late_or_never(read, turns):
    lines = [rmc(DAY + n, "010125" if n >= turns else "311224") for n in range(-3, 9)]
    assert times(read(lines)[0]) == list(range(12))


def test_sessions_that_overlap_in_a_log_without_dates(read):
    lines = [gga(TEN + n, latitude) for latitude in (59.5, 59.5001) for n in range(3)]
    record, notes = read(lines)
    assert times(record) == [0, 1, 2, DAY, DAY + 1, DAY + 2]
    assert "no dates" in notes
    assert read(lines, days="same")[0].skipped.repeated == 3
    assert read(lines[:3] * 2)[0].skipped.repeated == 3
    record, notes = read([gga(TEN), gga(TEN + 1), gga(TEN - 3600)])
    assert times(record) == [0, 1, DAY - 3600]
    assert "next day" in notes


def test_a_log_is_the_same_in_pieces_of_any_size(read, monkeypatch):
    lines = [line for n in range(20) for line in (gga(n, 59 + n / 7), rmc(n), gga(n)[:30])]
    whole = read(lines)
    monkeypatch.setattr(nmea_sentences, "_PIECE_BYTES", 200)
    assert read(lines) == whole
    assert whole[0].skipped.torn == 20


@pytest.mark.parametrize(
    "lines",
    [
        [gga(n, quality=code) for n, code in enumerate((1, 8, 6, 1, 8))],
        [rmc(n, mode=mode) for n, mode in enumerate("ASEAS")],
        [line for n, mode in enumerate("ASEAS") for line in (gga(n), rmc(n, mode=mode))],
        [sentence(f"GPGLL,{angles(1, 2)},{clock(n)},A,{mode}") for n, mode in enumerate("ASEAS")],
        [sentence(f"GNGNS,{clock(n)},{angles(1, 2)},N{m},9,1,5,0,,") for n, m in enumerate("ASEAS")],
        ["t,error,fix quality", *(f"{n},{n},{code}" for n, code in enumerate("18618"))],
        ["t,error,mode", *(f"{n},{n},{m}" for n, m in enumerate(["GPS", "sim", "DR", "3D", "Simulated"]))],
    ],
    ids=range(7),
)
def test_fixes_that_were_not_measured_are_left_out_and_counted(read, lines):
    record, notes = read(lines, "a.csv")
    assert (times(record), record.skipped.no_fix) == ([0, 3], 3)
    assert "2 simulated, 1 dead-reckoned" in notes


def test_a_wholly_simulated_log_says_so_with_every_result(read):
    record, notes = read([gga(n, quality=8) for n in range(3)])
    assert record.count == 3
    assert "every fix is simulated" in record.notes[0]
    assert record.notes[0] == notes
    with pytest.raises(InputError, match="3 dead-reckoned"):
        read([gga(n, quality=6) for n in range(3)])


def test_a_mix_of_qualities_is_told_and_can_be_parted(read):
    lines = [gga(n, quality=code) for n, code in enumerate((4, 1, 4, 1, 4))]
    record, notes = read(lines)
    assert record.count == 5
    assert "2 autonomous, 3 RTK fixed" in notes
    record, notes = read(lines, quality="rtk")
    assert (times(record), notes) == ([0, 2, 4], "")


def test_codes_that_need_not_be_those_of_gga_drop_nothing(read):
    record, notes = read(["error,Q", "1,6", "2,1", "3,6"], "a.csv")
    assert record.count == 3
    assert "2 marked 6, 1 marked 1" in notes


def test_accident_counts_that_happen_to_add_up_are_no_total(tmp_path):
    rows = [f"{2010 + n},{count},9,730.5" for n, count in enumerate([0, 1, 0, 1, 0, 2])]
    (tmp_path / "a.csv").write_text("\n".join(["year,accidents,ships,duration_days", *rows]))
    imported = SECTION.import_file(Passage(), tmp_path / "a.csv", Progress())
    assert ([one.years for one in imported.model.statistics.accidents.periods], imported.notes) == (
        [2] * 6,
        (),
    )

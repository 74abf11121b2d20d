from pathlib import Path

import pytest
from scipy import stats

DELAYS = Path(__file__).parents[1] / "fixtures" / "cells" / "delays.csv"
FOUR = ("cells", "--count", 4, "--intensities", "0.05,0.2,0.35,0.5")


def test_like_cells(command_json):
    data = command_json(*FOUR, "--time", 200, "--target", "0.5827508954")
    assert data["probability"] == 1
    assert data["failure_probability"] == pytest.approx(1.486923989e-17, rel=1e-9, abs=0)
    assert (data["mean_time"], data["shortest_pulse"]) == pytest.approx((10.0952381, 10), rel=1e-8)
    assert data["states"]["times_unlimited"] == pytest.approx([5, 1 / 0.6, 1 / 0.7, 2])


@pytest.mark.parametrize("intensities", ["0.05", "0.05,0.05", "0,05;"])
def test_the_last_intensity_repeats(command_json, intensities):
    data = command_json("cells", "--count", 100, "--intensities", intensities, "--time", 20)
    assert data["probability"] == pytest.approx(1.202241007e-20, rel=1e-9, abs=0)
    assert data["mean_time"] == pytest.approx(sum(20 / lit for lit in range(1, 101)), rel=1e-11)
    assert data["warnings"] == []


def test_a_single_cell_ignores_further_intensities(command_json):
    data = command_json("cells", "--count", 1, "--intensities", "2,3", "--time", 0)
    assert (data["probability"], data["mean_time"]) == (0, 0.5)
    assert "Only the first 1" in data["warnings"][0]


def test_the_readable_table(command):
    status, output, _ = command(*FOUR, "--time", 10)
    assert status == 0
    assert output.startswith("Probability 0.582751 that all 4 cells light in 10")


@pytest.mark.parametrize(
    ("count", "intensities", "time", "cause"),
    [
        (0, "1", 1, "--count: 0 is too small"),
        (10_001, "1", 1, "at most 10000"),
        (3, "1,0", 1, "for 1 lit cell(s), 0 is too small"),
        (3, "1,-2", 1, "-2 is too small"),
        (3, "0,05", 1, "decimal commas"),
        (3, "1", "soon", "not a number"),
    ],
)
def test_bad_arguments(command, count, intensities, time, cause):
    status, output, errors = command("cells", "--count", count, "--intensities", intensities, "--time", time)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_fit(command_json):
    laws = command_json("fit", DELAYS)["laws"]
    data = stats.CensoredData([12.5, 7.25, 31.5, 18.75, 4.5, 22.25, 15.5, 9.75], right=[40, 40])
    for name, peer in (("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)):
        shape, _, scale = peer.fit(data, floc=0)
        assert (laws[name]["shape"], laws[name]["scale"]) == pytest.approx((shape, scale), rel=1e-4)


def test_fit_names_the_file(command):
    status, _, errors = command("fit", DELAYS, "--lag", 5)
    assert status == 2
    assert "delays.csv: the known lag must be shorter" in errors


def test_fit_takes_the_import_flags(command, command_json, tmp_path):
    (path := tmp_path / "shots.csv").write_text("wait_ms,ok,volts\n1,1,200\n2,1,210\n3,1,205\n6,0,200\n")
    flags = ("--column", "delay=wait_ms", "--column", "event=ok")
    data = command_json("fit", path, *flags)
    assert (data["laws"]["exponential"]["scale"], data["imports"][0]["unused"]) == (4000, ["volts"])
    assert '"volts" was not used' in command("fit", path, *flags, "--strict")[2]
    assert command("fit", path, *flags, "--strict", "--block", "A:B")[0] == 0

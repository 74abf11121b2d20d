"""Where a cell's files lie, which are refused, and what projects of format 1 kept of them."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from relibench.domain.errors import InputError
from relibench.domain.navigation import check_route, import_chart
from relibench.domain.project import load_project, save_project
from tests.domain.navigation.building import gpx, passage, zipped
from tests.domain.navigation.cell_writer import ACROSS_TRACK, ON_TRACK, SEA, TRACK, cell, write_sea

OPEN_SEA = passage([], TRACK, plane=False, assume_charted=False)
WRECK = [("WRECKS", ON_TRACK, {"VALSOU": ""})]
OLD_PROJECT = Path(__file__).parents[3] / "fixtures/projects/format-1-cell.relibench"


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


@pytest.mark.parametrize("base", ["A/0/A.000", "A/A.000"])
def test_updates_in_numbered_folders_apply_whichever_file_is_chosen(tmp_path, monkeypatch, base):
    files = {
        base: cell("A", SEA),
        "A/1/A.001": cell("A", [], update=1),
        "A/2/A.002": cell("A", WRECK, update=2),
    }
    written(tmp_path, files | {"set.zip": zipped(files)})
    monkeypatch.chdir((tmp_path / base).parent)
    for path in (*(tmp_path / name for name in (*files, "set.zip")), "A.000"):
        imported = import_chart(OPEN_SEA, path)
        assert (imported.notes, check_route(imported.model).verdict) == ((), "unsafe")


def test_a_gap_or_another_issue_in_the_numbered_folders_is_reported(tmp_path):
    files = {"0/A.000": cell("A", SEA), "2/A.002": cell("A", WRECK, update=2)}
    written(tmp_path, files | {"3/A.000": cell("A", SEA + WRECK, update=3, base=True)})
    notes = import_chart(OPEN_SEA, tmp_path / "0/A.000").notes
    assert ("folder 3 holds another issue" in notes[0], "update 001 is missing" in notes[1]) == (True, True)


def test_the_catalogue_at_the_root_of_an_exchange_set_shows_a_missing_last_update(tmp_path):
    written(tmp_path, {"ENC_ROOT/A/0/A.000": cell("A", SEA), "ENC_ROOT/CATALOG.031": b"A\\1\\A.001\x1f"})
    assert "update 001 is missing" in import_chart(OPEN_SEA, tmp_path / "ENC_ROOT/A/0/A.000").notes[0]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"A.000": cell("A", SEA), "A.001": cell("A", [], update=1, edition=0)}, r"A\.001.*cancels"),
        ({"0/A.000": cell("A", SEA), "1/A.001": cell("A", [], update=1, edition=0)}, "cancels"),
        ({"A.001": cell("A", [], update=1, edition=0)}, "cancels"),
        ({"A.000": cell("A", SEA, edition=0)}, "cancels"),
        ({"A.000": random.Random(1).randbytes(4096)}, r"encrypted \(S-63\)"),
        (
            {"A.000": cell("A", SEA).replace(b"!EXPP!", b"!ENSP!").replace(b"Made up", b"S-101.1")},
            "an S-101 cell",
        ),
        ({"A.000": b"Not a chart at all. " * 20}, "not an S-57 cell$"),
    ],
    ids=range(7),
)
def test_cells_that_cannot_be_used_are_refused_by_name(tmp_path, files, cause):
    written(tmp_path, files)
    with pytest.raises(InputError, match=cause):
        import_chart(OPEN_SEA, tmp_path / next(iter(files)))


def test_a_public_s101_cell_is_named(public_data):
    with pytest.raises(InputError, match="an S-101 cell"):
        import_chart(OPEN_SEA, public_data / "charts/iho/101AA00AA3NAVHZ.000")


def test_the_environment_cannot_change_a_result(command_json, tmp_path):
    soundings = ("SOUNDG", [(10.04, 50.021, 2.0), (10.06, 50.021, 9.0)], {})
    path = write_sea(tmp_path, soundings, ("RESARE", ACROSS_TRACK, {"RESTRN": "1,3"}))
    path.with_suffix(".001").write_bytes(cell("XX5SEA01", WRECK, update=1))
    (tmp_path / "a.gpx").write_text(gpx(*TRACK))
    words = ["route", "--chart", path, "--route", tmp_path / "a.gpx", "--safety-depth", "5", "--rms", "10"]
    settings = {
        "OGR_S57_OPTIONS": "UPDATES=IGNORE,SPLIT_MULTIPOINT=ON,PRESERVE_EMPTY_NUMBERS=ON,LIST_AS_STRING=ON",
        "S57_PROFILE": "Inland_Waterways",
        **dict.fromkeys(("S57_CSV", "GDAL_DATA"), str(tmp_path)),
        **dict.fromkeys(("GDAL_SKIP", "OGR_SKIP"), "S57"),
    }
    script = "import sys; from relibench.cli.main import main; sys.exit(main(sys.argv[1:]))"
    done = subprocess.run(
        [sys.executable, "-c", script, *words, "--json"],
        env=os.environ | settings,
        capture_output=True,
        check=True,
    )
    plain = command_json(*words)
    assert (json.loads(done.stdout), len(plain["hazards"])) == (plain, 2)


def test_a_cell_from_format_1_opens_whole_and_asks_to_be_imported_again(tmp_path):
    """The project was saved from the made-up cell below, with an error of 7 m set on the wreck."""
    objects = (
        ("BRIDGE", ACROSS_TRACK, {}),
        ("WRECKS", [(10.04, 50.025)], {}),
        ("BCNLAT", [(10.06, 50.023)], {}),
    )
    save_project(load_project(OLD_PROJECT), tmp_path / "again.relibench")
    project = load_project(tmp_path / "again.relibench")
    model, summary = project["navigation"], project.summarise("navigation")
    assert (model.charts[0].features, model.ship.given_draught_m) == (4, 3.5)
    assert (summary.headline.text, summary.headline.tone) == (
        "Safe at P = 0.997; import the chart again",
        "warning",
    )
    assert summary.warnings[0].startswith("Import XX5SEA01 again")
    check = check_route(import_chart(model, write_sea(tmp_path, *objects)).model)
    assert (check.verdict, check.passage.charts[0].is_partial) == ("unsafe", False)
    assert {one.danger.feature.layer: one.error.rms_m for one in check.passings}["WRECKS"] == 7


def test_format_1_stored_a_draught_of_4_m_that_nobody_gave():
    assert (
        load_project(OLD_PROJECT.with_name("format-1.relibench"))["navigation"].ship.given_draught_m is None
    )

"""The chart's own doubts about its positions: CATZOC, QUAPOS, POSACC and M_ACCY."""

import pytest

from relibench.domain.navigation import check_route, import_chart
from relibench.domain.navigation.reports.review import review
from relibench.domain.progress import Progress
from tests.domain.navigation.building import passage
from tests.domain.navigation.cell_writer import SEA, TRACK, box, node_update, write_sea

OPEN_SEA = passage([], TRACK, plane=False, assume_charted=False)
NEAR, EVERYWHERE, C = [(10.05, 50.023)], SEA[0][1], 500 / 2.45


def reviewed(folder, *features):
    return review(import_chart(OPEN_SEA, write_sea(folder, *features)).model, Progress())


@pytest.mark.parametrize(
    ("layer", "attributes", "areas", "rms_m"),
    [
        ("UWTROC", {}, {}, 20),
        ("UWTROC", {}, {"M_QUAL": {"CATZOC": 5}}, C),
        ("UWTROC", {}, {"M_QUAL": {"CATZOC": 6}}, C),
        ("PILPNT", {}, {"M_QUAL": {"CATZOC": 6}}, 20),
        ("LNDARE", {}, {"M_QUAL": {"CATZOC": 4}}, 20),
        ("BCNLAT", {}, {"M_QUAL": {"CATZOC": 2}}, 20 / 2.45),
        *(("WRECKS", {"spatial": {"QUAPOS": code}}, {"M_QUAL": {"CATZOC": 1}}, C) for code in range(3, 10)),
        *(("WRECKS", {"spatial": {"QUAPOS": code}}, {}, 20) for code in (1, 2, 10, 11)),
        ("WRECKS", {"QUAPOS": 5}, {}, C),
        ("PILPNT", {"spatial": {"QUAPOS": 4}}, {}, C),
        ("WRECKS", {"spatial": {"QUAPOS": 4, "POSACC": 49}}, {"M_QUAL": {"CATZOC": 4}}, 20),
        ("WRECKS", {"POSACC": 980}, {"M_ACCY": {"POSACC": 5}}, 400),
        ("WRECKS", {}, {"M_ACCY": {"POSACC": 4.9}, "M_QUAL": {"CATZOC": 4}}, 2),
        ("PILPNT", {}, {"M_ACCY": {"POSACC": 980}}, 400),
        ("WRECKS", {"spatial": {"QUAPOS": 4}}, {"M_ACCY": {"POSACC": 5}}, C),
        ("WRECKS", {}, {"M_SREL": {"QUAPOS": 6}}, C),
        ("PILPNT", {}, {"M_SREL": {"QUAPOS": 6}}, 20),
    ],
    ids=str,
)
def test_a_positions_error(tmp_path, layer, attributes, areas, rms_m):
    rated = [(name, EVERYWHERE, values) for name, values in areas.items()]
    assert reviewed(tmp_path, (layer, NEAR, attributes), *rated).check.weakest.error.rms_m == pytest.approx(
        rms_m
    )


def test_only_the_doubted_part_of_an_outline_takes_the_doubt(tmp_path):
    def weakest(points):
        return reviewed(tmp_path, ("SLCONS", points, {"split": 1, "spatial": {"QUAPOS": 4}})).check.weakest

    mole = [(10.05, 50.045), (10.05, 50.04), (10.05, 50.022)]
    assert (weakest(mole).error.rms_m, weakest(mole).is_safe) == (20, True)
    assert (weakest(mole[::-1]).error.rms_m, weakest(mole[::-1]).is_safe) == (pytest.approx(C), False)


def test_an_update_can_put_a_position_in_doubt_or_clear_it(tmp_path):
    for before, after, rms_m in (
        ({}, {"QUAPOS": 4}, C),
        ({"spatial": {"QUAPOS": 4}}, {"QUAPOS": "\x7f"}, 20),
    ):
        path = write_sea(tmp_path, ("WRECKS", NEAR, before), *SEA, sea=[])
        path.with_suffix(".001").write_bytes(node_update("XX5SEA01", 1, after))
        assert check_route(import_chart(OPEN_SEA, path).model).weakest.error.rms_m == pytest.approx(rms_m)


def test_a_doubted_object_on_a_shoal_stays_there_and_the_user_is_told(tmp_path):
    shoal = ("DEPARE", box(10.04, 50.0225, 10.06, 50.03), {"DRVAL1": 1, "DRVAL2": 5})
    zone, snag = ("M_QUAL", EVERYWHERE, {"CATZOC": 2}), ("OBSTRN", NEAR, {"spatial": {"QUAPOS": 4}})
    on_shoal, alone = reviewed(tmp_path, zone, snag, shoal), reviewed(tmp_path, zone, snag)
    assert (on_shoal.check.verdict, alone.check.verdict) == ("safe", "unsafe")
    assert "taken to stay on the shoal" in on_shoal.warnings[0]
    assert "taken as 204 m: Obstruction, position approximate" in alone.warnings[0]


@pytest.mark.parametrize(("zone", "warned"), [(4, False), (5, True), (6, True)])
def test_sailing_in_zone_d_or_u_is_warned_of_even_with_no_hazard_near(tmp_path, zone, warned):
    result = reviewed(tmp_path, ("M_QUAL", EVERYWHERE, {"CATZOC": zone}))
    assert (result.check.verdict, any("CATZOC" in text for text in result.warnings)) == ("safe", warned)

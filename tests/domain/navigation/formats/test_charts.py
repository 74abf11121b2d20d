"""S-57 cells, GeoJSON and hazard tables."""

import csv
import json
import random

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from relibench.domain.errors import InputError
from relibench.domain.navigation import Passage, check_route, import_chart, import_route
from relibench.domain.navigation.formats.chart_building import build_chart
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.features import Feature
from relibench.domain.navigation.reports.review import review
from relibench.domain.navigation.reports.suggestion import suggest_route
from relibench.domain.progress import Progress
from tests.domain.navigation.building import damaged, passage, route, zipped
from tests.domain.navigation.cell_writer import HARBOUR, NEW_PILE, NEW_WRECK, box, cell, write_harbour

EARTH = Geod(ellps="WGS84")
FAIRWAY = passage([], [(10.01, 50.02), (10.055, 50.02), (10.09, 50.02)], plane=False, assume_charted=False)


def loaded(folder, name, content, model=FAIRWAY):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return import_chart(model, folder / name)


def warnings(model):
    return " ".join(review(model, Progress()).warnings)


def test_a_cell_gives_its_dangers_their_errors_and_its_contour(tmp_path):
    imported = import_chart(FAIRWAY, write_harbour(tmp_path))
    first, second = check_route(imported.model).legs
    assert (imported.notes, imported.model.charts[0].scale) == ((), 20_000)
    assert first.distance_m == pytest.approx(EARTH.inv(10.03, 50.02, 10.03, 50.022)[2], abs=1e-3)
    assert (first.nearest.danger.title, first.nearest.error) == (
        "Wreck Mouette, 3.2 m",
        (50 / 2.45, "CATZOC B"),
    )
    assert second.nearest.error == (20 / 2.45, "CATZOC A2")
    assert "no 5 m contour; the 5.4 m contour is used" in warnings(imported.model)
    assert check_route(imported.model.replace(safety_depth_m=5.5)).legs[0].distance_m == 0
    beyond = imported.model.replace(route=route((10.15, 50.02), (10.16, 50.02)))
    assert check_route(beyond).verdict == "uncharted"


def test_a_hazards_error_can_be_overridden_and_survives_saving_and_importing_again(tmp_path):
    model = import_chart(FAIRWAY, write_harbour(tmp_path)).model
    danger = check_route(model).legs[0].nearest.danger
    model = editing.set_hazard_error(model, danger.chart, danger.index, 90)
    assert Passage.model_validate_json(model.model_dump_json()) == model
    leg = check_route(import_chart(model, tmp_path / "XX5TEST1.000").model).legs[0]
    assert (leg.verdict, leg.governing.error) == ("unsafe", (90, "set for this hazard"))


def test_which_objects_are_dangers(tmp_path):
    always = "LNDARE UNSARE PONTON PILPNT HULKES FLODOC PYLONS MORFAC OFSPLF CAUSWY DAMCON SLCONS"
    cases = [(layer, {}, True) for layer in always.split()]
    for layer in ("DEPARE", "DRGARE", "UWTROC", "WRECKS", "OBSTRN"):
        key = "DRVAL1" if layer.endswith("ARE") else "VALSOU"
        shoal = ("", 4.9) if layer.endswith("ARE") else ("", 4.9, 5)
        cases += [(layer, {key: depth}, depth in shoal) for depth in ("", 4.9, 5, 5.1)]
    features = []
    for at, (layer, values, _) in enumerate(cases):
        corners = box(10 + at / 1000, 50, 10.0005 + at / 1000, 50.001)
        features.append((layer, corners[:1] if layer in ("UWTROC", "PILPNT") else corners, values))
    check = check_route(loaded(tmp_path, "A.000", cell("A", features)).model)
    east = check.track.surface.positions([one.hazard_point for one in check.passings])[:, 0]
    assert set(np.round((east - 10.00025) * 1000)) == {at for at, case in enumerate(cases) if case[2]}


def test_updates_apply_whichever_file_is_chosen(tmp_path):
    write_harbour(tmp_path, (1, 2))
    for name in ("XX5TEST1.000", "XX5TEST1.001"):
        imported = import_chart(FAIRWAY, tmp_path / name)
        assert imported.notes == ()
        assert check_route(imported.model).weakest.danger.title == "Wreck Sterne, 1 m"


def test_a_missing_update_is_reported_with_every_result(tmp_path):
    imported = import_chart(FAIRWAY, write_harbour(tmp_path, (2,)))
    assert "update 001 is missing" in imported.notes[0]
    assert "update 001 is missing" in warnings(imported.model)


def test_a_reissued_cell_takes_only_its_later_updates(tmp_path):
    files = {
        "A.000": cell("A", HARBOUR + NEW_PILE, update=1, base=True),
        "A.001": cell("A", NEW_PILE, update=1),
        "A.002": cell("A", NEW_WRECK, update=2),
    }
    imported = loaded(tmp_path, "set.zip", zipped(files))
    assert (imported.notes, imported.model.charts[0].features) == ((), 14)


def test_an_update_for_another_edition_is_reported(tmp_path):
    files = {"A.000": cell("A", HARBOUR, edition=3), "A.001": cell("A", NEW_WRECK, update=1, edition=4)}
    assert "update 001 is for another edition" in loaded(tmp_path, "set.zip", zipped(files)).notes[0]


def test_a_catalogue_shows_that_the_last_update_is_missing(tmp_path):
    files = {"ENC_ROOT/A/A.000": cell("A", HARBOUR), "ENC_ROOT/CATALOG.031": b"A\\A.000\x1f..A\\A.001\x1f"}
    assert "update 001 is missing" in loaded(tmp_path, "set.zip", zipped(files)).notes[0]


def record_ends(data):
    ends = [0]
    while ends[-1] < len(data):
        ends.append(ends[-1] + int(data[ends[-1] : ends[-1] + 5]))
    return ends[1:-1]


def test_a_truncated_cell_is_refused_wherever_it_ends(tmp_path):
    whole = cell("A", HARBOUR)
    for end in [*record_ends(whole), *range(30, len(whole), 97), len(whole) - 1]:
        with pytest.raises(InputError, match=r"A\.000.*(cut short|not an S-57 cell)"):
            loaded(tmp_path, "A.000", whole[:end])


def test_a_truncated_update_is_reported(tmp_path):
    update, base = cell("XX5TEST1", NEW_WRECK, update=1), write_harbour(tmp_path)
    base.with_suffix(".001").write_bytes(update[: record_ends(update)[-1]])
    assert "update 001 is cut short" in import_chart(FAIRWAY, base).notes[0]
    base.with_suffix(".001").write_bytes(update[:-9])
    with pytest.raises(InputError, match=r"XX5TEST1\.001.*cut short"):
        import_chart(FAIRWAY, base)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("A.001", cell("A", NEW_PILE, update=1), "need their base cell"),
        ("A.000", cell("A", HARBOUR, depth_unit=3), "not in metres"),
        ("A.000", b'<OGRVRTDataSource><OGRVRTLayer name="DSID"/></OGRVRTDataSource>', "not an S-57 cell"),
        (
            "a.zip",
            zipped({"A.000": cell("A", HARBOUR), "A.001": cell("A", [], update=1, edition=0)}),
            "cancels",
        ),
        ("a.zip", zipped({"readme.txt": "x"}), "no S-57 cell"),
        ("a.geojson", '{"type": "Point", "coordinates": [500000, 5500000]}', "not longitudes and latitudes"),
        ("a.geojson", '{"type": "Point", "coordinates": [NaN, 5]}', "not longitudes and latitudes"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[[1, 1]]]}', "feature 1"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no land, depths or hazards"),
        ("a.geojson", "[" * 200 + "]" * 200, "nested deeper"),
        ("a.csv", "lat,lon,depth\n50,10,deep", "row 2, column 3"),
        ("a.csv", "lat,lon,depth (furlongs)\n50,10,2", "furlongs"),
        ("a.csv", "lat,N/S,lon\n50,W,10", "neither N nor S"),
        ("a.csv", "lat (rad),lon (rad)\n0.5,0.1", "in degrees"),
        ("a.csv", "x,y\n5,1", "this passage is in degrees"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        loaded(tmp_path, name, content)
    assert str(refusal.value).lower().startswith("a.")


def test_where_cells_overlap_the_larger_scale_wins(tmp_path):
    coarse = [("M_COVR", box(9, 49, 11, 51), {"CATCOV": 1}), ("LNDARE", box(10.02, 49.5, 10.3, 50.03), {})]
    files = {
        "ENC_ROOT/F/FINE.000": cell("FINE", HARBOUR),
        "coarse.000": cell("COARSE", coarse, scale=200_000),
    }
    model = loaded(tmp_path, "set.zip", zipped(files)).model
    points = (10.01, 50.02), (10.05, 50.02), (10.2, 50.02)
    assert [leg.verdict for leg in check_route(model.replace(route=route(*points))).legs] == [
        "safe",
        "unsafe",
    ]


def test_the_limits_on_unzipping_and_on_vertices(tmp_path):
    with pytest.raises(InputError, match="200 MB"):
        loaded(tmp_path, "bomb.zip", zipped({"A.000": bytes(200_000_001)}))
    with pytest.raises(InputError, match="2,000,000 vertices"):
        build_chart("big", [Feature("limit")], np.array([shapely.linestrings(np.zeros((2_000_001, 2)))]), [])
    with pytest.raises(InputError, match="2,000,000 vertices"):
        loaded(
            tmp_path,
            "a.geojson",
            '{"type": "LineString", "coordinates": [' + "[0,0]," * 2_000_000 + "[1,1]]}",
        )
    half = import_chart(FAIRWAY, write_harbour(tmp_path)).model.charts[0].replace(vertices=1_000_001)
    with pytest.raises(InputError, match="2,000,000 vertices"):
        FAIRWAY.replace(charts=(half, half))


def geojson(*features, **members):
    entries = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": points}, "properties": properties}
        for kind, points, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries, **members})


def ring(*corners):
    return [[*box(*corners), corners[:2]]]


SURVEY = geojson(
    ("Polygon", ring(10, 50, 10.1, 50.05), {"kind": "coverage"}),
    ("Point", (10.03, 50.022), {"Name": "Mouette", "kind": "Wreck", "depth": "3,2", "rms_m": 7}),
    ("Point", (10.04, 50.02), {"VALSOU": 12}),
    ("Point", (10.08, 50.017), {"radius": 100, "depth": float("nan")}),
)


def test_geojson_properties(tmp_path):
    first, second = check_route(loaded(tmp_path, "a.geojson", SURVEY).model).legs
    assert (first.verdict, first.nearest.danger.title) == ("safe", "Mouette, 3.2 m")
    assert first.nearest.error == (7, "given in the file")
    assert second.distance_m == pytest.approx(EARTH.inv(10.08, 50.02, 10.08, 50.017)[2] - 100, abs=0.05)


def test_geojson_in_a_projection(tmp_path):
    point = Transformer.from_crs(4326, 32632, always_xy=True).transform(10.03, 50.022)
    text = geojson(("Point", point, {}), crs={"type": "name", "properties": {"name": "EPSG:32632"}})
    assert check_route(loaded(tmp_path, "a.json", text).model).legs[0].distance_m == pytest.approx(
        222.46, abs=0.01
    )


def test_geojson_faults_are_mended_visibly(tmp_path):
    bow = [[(10, 50), (10.1, 50.04), (10.1, 50), (10, 50.04), (10, 50)]]
    model = loaded(tmp_path, "a.geojson", geojson(("Polygon", bow, {"name": "Bow"}))).model
    assert [leg.distance_m for leg in check_route(model).legs] == [0, 0]
    assert "mended, the first being Bow" in warnings(model)
    imported = loaded(tmp_path, "a.geojson", geojson(("Point", (47.6, -122.4), {})))
    assert imported.model.charts[0].bounds[:2] == (-122.4, 47.6)
    assert "swapped" in imported.notes[0]


def test_geojson_that_jumps_across_the_180th_meridian(tmp_path):
    model = FAIRWAY.replace(route=route((0, -16), (1, -16), (179.9, -30), (-179.99, -16)))
    imported = loaded(
        tmp_path, "a.geojson", geojson(("Polygon", ring(179.9, -16.1, -179.9, -15.9), {})), model
    )
    assert [leg.distance_m == 0 for leg in check_route(imported.model).legs] == [False, False, True]


def test_swapped_coordinates_that_are_still_in_range_are_noticed(tmp_path):
    model = import_chart(FAIRWAY, write_harbour(tmp_path)).model
    swapped = editing.swap_route_coordinates(model)
    assert check_route(swapped).verdict == "uncharted"
    for each in (
        swapped,
        loaded(tmp_path, "b.geojson", geojson(("Point", (50.02, 10.03), {})), model).model,
        loaded(tmp_path, "c.csv", "lat,lon\n10.03,50.02", model).model,
        loaded(tmp_path, "d.csv", "lat,lon\n10.03,50.02\n50.03,10.03").model,
    ):
        assert "swapped" in warnings(each)
    assert "swapped" not in warnings(model)


@pytest.mark.parametrize(
    "content",
    [
        "name,latitude,longitude,depth\nRock,-16.5,-76.25,1.8288",
        "Made-up list\n\nName;Lat;Long;Depth (fathoms)\nRock;16°30,0'S;076°15'W;1".encode("utf-16"),
        "name,lat,N/S,lon,E/W,depth (ft)\nRock,16 30,S,76.25,west,6",
        "name,Latitude (S),Longitude (deg W),depth\nRock,16.5,76.25,1.8288",
        "название;широта;долгота;глубина (м)\nRock;16°30' ю.ш.;76°15' з.д.;1,8288".encode("cp1251"),
    ],
    ids=range(5),
)
def test_hazard_tables_as_people_write_them(tmp_path, content):
    [hazard] = loaded(tmp_path, "a.csv", content).model.hazards
    assert (hazard.name, hazard.points, hazard.depth_m) == ("Rock", ((-76.25, -16.5),), pytest.approx(1.8288))


TABLE = (
    "name,shape,x,y,radius\nA,area,0,0,\nA,area,90,0,\nA,area,0,90,\nB,line,0,5,\nB,line,9,5,\nC,,500,0,40"
)


def test_a_table_of_shapes_on_a_plane_is_not_doubled_by_importing_it_again(tmp_path):
    model = loaded(tmp_path, "a.csv", TABLE, loaded(tmp_path, "a.csv", TABLE, Passage()).model).model
    assert [(one.shape, len(one.points)) for one in model.hazards] == [("area", 3), ("line", 2), ("area", 36)]
    assert shapely.Polygon(model.hazards[2].points).exterior.distance(shapely.Point(500, 0)) == pytest.approx(
        40
    )


@pytest.mark.parametrize(
    ("name", "content", "count"),
    [("A.000", cell("A", HARBOUR), 40), ("a.geojson", SURVEY.encode(), 250), ("a.csv", TABLE.encode(), 150)],
    ids=["s57", "geojson", "table"],
)
def test_damaged_charts_give_a_result_or_a_refusal(tmp_path, name, content, count):
    chance, outcomes = random.Random(1), set()
    for _ in range(count):
        try:
            model = loaded(tmp_path, name, damaged(content, chance), Passage()).model
            check_route(model.replace(route=FAIRWAY.route))
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(("name", "update"), [("US5MD1MC", 0), ("US5WA22M", 4), ("US4MD81M", 3)])
def test_public_cells_give_the_expected_distances(public_data, name, update):
    imported = import_chart(Passage(), public_data / "charts" / name / f"{name}.000")
    assert imported.notes == ()
    assert f"update {update}," in imported.model.charts[0].edition
    with (public_data / "routes/expected.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["chart"] == name]
    for file in {row["route"] for row in rows}:
        legs = check_route(import_route(imported.model, public_data / "routes" / file).model).legs
        for leg, row in zip(legs, (row for row in rows if row["route"] == file), strict=True):
            assert leg.distance_m == pytest.approx(float(row["full_distance_m"]), abs=0.05)
            assert leg.nearest.danger.feature.layer == row["full_nearest_layer"]
            assert leg.length_m == pytest.approx(float(row["length_m"]), abs=0.5)


def test_a_route_across_a_real_shoal_is_mended(public_data):
    model = passage([], plane=False, points=[(0, 0), (1, 1)], rms=3)
    model = import_chart(model, public_data / "charts/US5WA22M/US5WA22M.000").model
    model = import_route(model, public_data / "routes/US5WA22M_cross.gpx").model
    assert (check_route(model).verdict, check_route(suggest_route(model).passage).verdict) == (
        "unsafe",
        "safe",
    )

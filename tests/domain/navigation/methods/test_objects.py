"""What each object of a cell is to the ship: a danger, an alert, harmless or not checked."""

import json

import numpy as np
import pyogrio
import pytest
import shapely

from relibench.domain.errors import InputError
from relibench.domain.navigation import (
    Passage,
    Ship,
    check_route,
    find_corridor,
    import_chart,
    import_route,
    simulate_passage,
    suggest_route,
)
from relibench.domain.navigation.formats.s57_attributes import ACRONYMS
from relibench.domain.navigation.methods.safety_figure import Watch
from relibench.domain.navigation.model import editing
from relibench.domain.navigation.model.object_classes import BY_ACRONYM, BY_CODE
from relibench.domain.navigation.model.statistics import Simulation, Statistics
from relibench.domain.navigation.reports.summary import summarise_route
from relibench.domain.progress import Progress
from tests.domain.navigation.building import passage, rock, route
from tests.domain.navigation.cell_writer import ACROSS_TRACK, ON_TRACK, SEA, TRACK, box, catalogue, write_sea

OPEN_SEA = passage([], TRACK, plane=False, assume_charted=False)
OVERHEAD = ["BRIDGE", "CBLOHD", "PIPOHD", "CONVYR"]
ALWAYS = [
    "LNDARE",
    "UNSARE",
    "ICEARE",
    "OSPARE",
    "SLCONS",
    "PONTON",
    "PILPNT",
    "HULKES",
    "FLODOC",
    "PYLONS",
    "MORFAC",
    "OFSPLF",
    "CAUSWY",
    "DAMCON",
    "GATCON",
    "LOGPON",
    "OILBAR",
    "FSHFAC",
    "BCNCAR",
    "BCNISD",
    "BCNLAT",
    "BCNSAW",
    "BCNSPP",
    "DAYMAR",
    "BOYISD",
    "BOYINB",
    "LITFLT",
    "LITVES",
]
ALERTS = [
    "BOYCAR",
    "BOYLAT",
    "BOYSAW",
    "BOYSPP",
    "TSEZNE",
    "ISTZNE",
    "PRCARE",
    "RESARE",
    "CTNARE",
    "MIPARE",
    "ACHARE",
    "SPLARE",
    "SUBTLN",
    "CBLARE",
    "PIPARE",
    "FERYRT",
    "DMPGRD",
    "NEWOBJ",
]


@pytest.fixture
def charted(tmp_path):
    def build(*features, ship=None, **fields):
        model = OPEN_SEA.replace(ship=OPEN_SEA.ship.replace(**ship or {}), **fields)
        return import_chart(model, write_sea(tmp_path, *features)).model

    return build


def summary(model):
    return summarise_route(model, Progress())


def outcome(model):
    check = check_route(model)
    return "alert" if check.verdict == "safe" and check.notices.alerts else check.verdict


def test_the_table_holds_every_class_of_the_catalogue_under_its_code():
    known = {
        acronym: code for acronym, code in catalogue("s57objectclasses.csv").items() if 0 < code < 20_000
    }
    assert {acronym: BY_CODE[code].acronym for acronym, code in known.items()} == {
        name: name for name in known
    }
    attributes = {code: acronym.upper() for acronym, code in catalogue("s57attributes.csv").items()}
    assert all(attributes.get(code, acronym) == acronym for code, acronym in ACRONYMS.items())


@pytest.mark.parametrize(
    ("layer", "attributes", "expected"),
    [
        *((layer, {}, "unsafe") for layer in ALWAYS + OVERHEAD),
        *((layer, {}, "alert") for layer in ALERTS),
        *((layer, {}, "safe") for layer in ("LIGHTS", "SBDARE", "SEAARE", "FAIRWY", "MAGVAR", "M_NPUB")),
        ("RESARE", {"RESTRN": "1,7"}, "unsafe"),
        ("RESARE", {"RESTRN": 14}, "unsafe"),
        ("RESARE", {"RESTRN": "8,17"}, "alert"),
        ("MIPARE", {"RESTRN": 7}, "unsafe"),
        ("MARCUL", {"VALSOU": 5}, "unsafe"),
        ("MARCUL", {"VALSOU": 9}, "alert"),
        ("MARCUL", {"VALSOU": 9, "WATLEV": 7}, "unsafe"),
        ("WRECKS", {"CATWRK": 1}, "safe"),
        ("WRECKS", {"CATWRK": 1, "VALSOU": 4}, "unsafe"),
        ("WRECKS", {"CATWRK": 1, "WATLEV": 4}, "unsafe"),
        ("WRECKS", {"CATWRK": 2}, "unsafe"),
        ("WRECKS", {"VALSOU": 9, "QUASOU": 9}, "alert"),
        ("PIPSOL", {"DRVAL1": 3}, "unsafe"),
        ("FAIRWY", {"DRVAL1": 3}, "alert"),
        ("LNDMRK", {}, "alert"),
        ("depare", {"DRVAL1": 1, "hunits": 3}, "unsafe"),
        ("uwtroc", {"VALSOU": 2}, "unsafe"),
        ("uwtroc", {"VALSOU": 9}, "safe"),
        ("slcons", {}, "unsafe"),
        ("resare", {"restrn": 7}, "unsafe"),
        ("bridge", {}, "unsafe"),
    ],
    ids=str,
)
def test_each_class_on_the_track(charted, layer, attributes, expected):
    shape = ON_TRACK if layer.startswith(("BCN", "BOY", "LIT", "DAY", "uwt")) else ACROSS_TRACK
    model = charted((layer, shape, attributes))
    assert (outcome(model), model.charts[0].notes) == (expected, ())


def test_a_non_dangerous_wreck_counts_as_20_1_m(charted):
    deep = ("DEPARE", SEA[1][1], {"DRVAL1": 20})
    wreck = ("WRECKS", ON_TRACK, {"CATWRK": 1})
    [leg] = check_route(charted(deep, wreck, safety_depth_m=20)).legs
    assert leg.verdict == "safe"
    titles = [one.danger.title for one in check_route(charted(wreck, safety_depth_m=20.1)).passings]
    assert "Wreck, 20.1 m assumed, 50°01.20′N 010°03.00′E" in titles


def test_a_sounding_is_a_danger_only_in_water_that_is_otherwise_deep_enough(charted):
    shoal = ("DEPARE", box(10.04, 50.03, 10.06, 50.04), {"DRVAL1": 0, "DRVAL2": 5})
    soundings = ("SOUNDG", [(10.05, 50.0201, 5.0), (10.06, 50.02, 5.1), (10.05, 50.035, 1.0)], {})
    model = charted(shoal, soundings)
    check = check_route(model)
    assert [one.danger.feature.title for one in check.passings] == ["Sounding, 5 m", "Depth area, 0 to 5 m"]
    accepted = editing.accept(model, [(check.passings[1].danger, True)], "Surveyed last week")
    assert [one.danger.feature.depth_m for one in check_route(accepted).passings] == [5, 1]


def test_water_is_safe_only_inside_a_depth_area(tmp_path):
    def verdict(*features):
        return check_route(import_chart(OPEN_SEA, write_sea(tmp_path, *features, sea=SEA[:1])).model).verdict

    west, east = (("DEPARE", box(x, 50, x + 0.05, 50.05), {"DRVAL1": 9}) for x in (10, 10.05))
    short = ("DRGARE", box(10.051, 50, 10.1, 50.05), {"DRVAL1": 9})
    assert [verdict(), verdict(west), verdict(west, short), verdict(west, east)] == [
        *["uncharted"] * 3,
        "safe",
    ]


def test_a_larger_scale_wins_only_where_it_charts_depths_or_land(tmp_path):
    coarse = import_chart(OPEN_SEA, write_sea(tmp_path, ("UWTROC", ON_TRACK, {}), scale=90_000)).model
    corner = ("DEPARE", box(10, 50, 10.01, 50.01), {"DRVAL1": 20})
    for sea, verdict in (([SEA[0], corner], "unsafe"), (SEA, "safe")):
        fine = write_sea(tmp_path, name="XX6FINE1", sea=sea, scale=5000)
        assert check_route(import_chart(coarse, fine).model).verdict == verdict


@pytest.mark.parametrize(
    ("attributes", "ship", "expected"),
    [
        ({"VERCLR": 30}, {}, "unsafe"),
        ({"VERCLR": 30}, {"air_draught_m": 27.9}, "alert"),
        ({"VERCLR": 30}, {"air_draught_m": 28}, "unsafe"),
        ({"VERCLR": 30.3}, {"air_draught_m": 30.2, "air_margin_m": 0.1}, "unsafe"),
        ({"VERCLR": 30}, {"air_draught_m": 29.9, "air_margin_m": 0}, "alert"),
        ({"VERCLR": 30, "VERCSA": 20}, {"air_draught_m": 19}, "unsafe"),
        ({"VERCCL": 4, "VERCOP": 60}, {"air_draught_m": 10}, "unsafe"),
        ({"VERCLR": 30, "HORCLR": 16}, {"air_draught_m": 10}, "unsafe"),
        ({"VERCLR": 30, "HORCLR": 16}, {"air_draught_m": 10, "beam_m": 8}, "alert"),
        ({}, {"air_draught_m": 0}, "unsafe"),
    ],
    ids=str,
)
@pytest.mark.parametrize("layer", ["BRIDGE", "CBLOHD", "pipohd"])
def test_what_is_overhead_must_clear_the_air_draught_and_its_margin(
    charted, layer, attributes, ship, expected
):
    assert outcome(charted((layer, ACROSS_TRACK, attributes), ship=ship)) == expected


def test_a_beacon_belongs_to_a_passable_bridge_within_10_m(charted):
    def judged(layer, east):
        span = (layer, ACROSS_TRACK, {"VERCLR": 30})
        return outcome(charted(span, ("BCNSPP", [(east, 50.02)], {}), ship={"air_draught_m": 9}))

    nine_m, eleven_m = 10.0501 + 9 / 71_670, 10.0501 + 11 / 71_670
    assert (judged("BRIDGE", nine_m), judged("BRIDGE", eleven_m)) == ("alert", "unsafe")
    assert judged("CBLOHD", nine_m) == "unsafe"


def test_a_given_draught_is_never_overruled_and_the_default_one_never_counts(charted):
    model = charted(("UWTROC", ON_TRACK, {"VALSOU": 3.5}), safety_depth_m=3)
    assert (outcome(model), model.ship.draught_m) == ("safe", 4)
    for ship in (Ship(draught_m=4), model.ship.replace(draught_m=4)):
        result = summary(model.replace(ship=ship))
        assert (result.data["verdict"], result.data["legs"][0]["required_depth_m"]) == ("unsafe", 4)
        assert "nothing under the keel" in result.warnings[0]


@pytest.mark.parametrize(("course", "expected"), [(90, "safe"), (180, "safe"), (181, "alert"), ("", "alert")])
def test_a_lane_is_an_alert_only_against_its_traffic(charted, course, expected):
    assert outcome(charted(("TSSLPT", box(10.01, 50.01, 10.09, 50.03), {"ORIENT": course}))) == expected


def test_alerts_come_in_route_order_with_their_text_and_are_counted(charted, tmp_path):
    (tmp_path / "XX5NOTE1.TXT").write_text("Divers work here\r\non weekdays.")
    model = charted(
        ("BOYLAT", [(10.065, 50.0204)], {"OBJNAM": "No. 2"}),
        ("BOYLAT", [(10.066, 50.023)], {"OBJNAM": "Too far"}),
        ("CTNARE", box(10.01, 50.01, 10.09, 50.03), {"INFORM": "Strong sets", "TXTDSC": "XX5NOTE1.TXT"}),
        ("CBLARE", box(10.04, 50.01, 10.041, 50.03), {"RESTRN": "1,5"}),
        route=route(TRACK[0], *ON_TRACK, TRACK[1]),
    )
    result = summary(model)
    [table] = [table for table in result.tables if table.key == "alerts"]
    assert (result.headline.text, result.headline.tone) == ("Safe at P = 0.997; 3 alerts", "good")
    assert [(row[0], row[-1], row[-2]) for row in table.rows] == [
        ("1 to 2", "CTNARE", "Strong sets. Divers work here on weekdays."),
        ("1", "CBLARE", "No anchoring, no trawling."),
        ("2", "BOYLAT", ""),
    ]
    assert [row[1] for row in table.rows] == pytest.approx([0, 0, 44.5], abs=0.05)
    assert [[alert["class"] for alert in leg["alerts"]] for leg in result.data["legs"]] == [
        ["CTNARE", "CBLARE"],
        ["CTNARE", "BOYLAT"],
    ]


def test_any_other_class_near_the_route_is_named_as_not_checked(charted):
    far = (9998, [(10.05, 50.04)], {})
    result = summary(charted((9999, ON_TRACK, {}), ("notmrk", [(10.06, 50.02)], {}), far))
    assert (result.data["verdict"], result.data["unchecked"]) == ("safe", ["class 9999", "notmrk"])
    assert result.headline.text == "Safe at P = 0.997; not checked: class 9999, notmrk"
    assert (result.headline.tone, sum("Not checked" in text for text in result.warnings)) == ("warning", 2)


def test_every_check_uses_the_new_dangers_and_none_an_accepted_one(charted):
    farm = ("MARCUL", box(10.049, 50.0195, 10.051, 50.021), {"VALSOU": 3.6})
    model = charted(farm, statistics=Statistics(simulation=Simulation(passages=50)))
    accepted = editing.accept(model, [(check_route(model).weakest.danger, True)], "Lifted in May")
    for each, blocked in ((model, True), (accepted, False)):
        check = check_route(each)
        assert [
            check.verdict == "unsafe",
            check.legs[0].circle.verdict == "unsafe",
            bool(find_corridor(check).closures()),
            bool(Watch(check).alarms),
            simulate_passage(each).contacts == 50,
            suggest_route(each).passage != each,
        ] == [blocked] * 6
    result = summary(accepted)
    assert (result.headline.text, result.headline.tone) == ("Safe at P = 0.997; 1 hazard accepted", "warning")
    assert (result.data["accepted"][0]["reason"], result.tables[1].rows[0][3]) == ("Lifted in May",) * 2
    assert "runs into an accepted hazard" in " ".join(result.warnings)
    assert Passage.model_validate_json(accepted.model_dump_json()) == accepted
    assert editing.accept(accepted, [(check_route(model).weakest.danger, True)], None) == model


def test_an_accepted_alert_is_not_accepted_once_it_is_a_danger(charted):
    model = charted(("BRIDGE", ACROSS_TRACK, {"VERCLR": 30}), ship={"air_draught_m": 20})
    model = editing.accept(model, [(check_route(model).notices.alerts[0].item, False)], "Seen")
    assert summary(model).headline.text == "Safe at P = 0.997; 1 alert accepted"
    assert (
        summary(model.replace(ship=model.ship.replace(air_draught_m=40))).headline.text == "Unsafe on leg 1"
    )


def test_accepted_land_is_no_evidence_of_water(tmp_path):
    halves = [("DEPARE", box(x, 50, x + 0.045, 50.05), {"DRVAL1": 9}) for x in (10, 10.055)]
    land = ("LNDARE", box(10.045, 50, 10.055, 50.05), {})
    model = import_chart(OPEN_SEA, write_sea(tmp_path, *halves, land, sea=SEA[:1])).model
    model = editing.accept(model, [(check_route(model).weakest.danger, True)], "Dredged away")
    assert outcome(model) == "uncharted"


def test_a_drawn_hazard_is_accepted_only_with_a_reason_and_keeps_it_when_others_go():
    model = passage([rock(100, 900), rock(500, 0)])
    chosen = [(check_route(model).weakest.danger, True)]
    with pytest.raises(InputError, match="reason"):
        editing.accept(model, chosen, "  ")
    assert outcome(editing.delete_hazards(editing.accept(model, chosen, "Blasted"), [0])) == "safe"


def test_importing_again_keeps_acceptances_only_for_unchanged_objects(charted, tmp_path):
    pile, wreck = ("PILPNT", ON_TRACK, {}), ("WRECKS", [(10.06, 50.02)], {"VALSOU": 4.9})
    model = charted(pile, wreck)
    model = editing.accept(model, [(one.danger, True) for one in check_route(model).passings], "Known")
    imported = import_chart(model, write_sea(tmp_path, (*wreck[:2], {"VALSOU": 1}), pile))
    check = check_route(imported.model)
    assert [one.item.feature.layer for one in check.notices.accepted] == ["PILPNT"]
    assert (check.verdict, "1 of your" in imported.notes[0]) == ("unsafe", True)


def test_names_tell_hazards_apart(charted):
    piers = [("SLCONS", [(x, 50.021), (x, 50.022)], {"CATSLC": 4}) for x in (10.04, 10.05)]
    twins = [("BCNLAT", [(x, 50.019)], {"OBJNAM": "Twin"}) for x in (10.04, 10.05)]
    wreck = ("WRECKS", [(10.06, 50.03)], {"OBJNAM": "Maria", "spatial": {"QUAPOS": 4}})
    assert {one.danger.title for one in check_route(charted(*piers, *twins, wreck)).passings} == {
        "Pier, 50°01.29′N 010°02.40′E",
        "Pier, 50°01.29′N 010°03.00′E",
        "Lateral beacon Twin, 50°01.14′N 010°02.40′E",
        "Lateral beacon Twin, 50°01.14′N 010°03.00′E",
        "Wreck Maria, position approximate",
    }


def test_geojson_from_a_cell_follows_the_same_table(tmp_path):
    def judged(*entries):
        features = [
            {"type": "Feature", "geometry": shapely.Polygon(ring).__geo_interface__, "properties": properties}
            for ring, properties in entries
        ]
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        model = OPEN_SEA.replace(ship=Ship(air_draught_m=10))
        return outcome(import_chart(model, tmp_path / "a.geojson").model)

    cover, deep = (SEA[0][1], {"OBJL": 302, "CATCOV": 1}), (SEA[0][1], {"OBJL": 42, "DRVAL1": 20})
    assert (judged(cover), judged(cover, deep)) == ("uncharted", "safe")
    for properties, expected in (
        ({"layer": "BRIDGE", "VERCLR": 30}, "alert"),
        ({"layer": "BRIDGE", "VERCLR": 11}, "unsafe"),
        ({"OBJL": 112, "RESTRN": ["1", "7"]}, "unsafe"),
        ({"layer": "SEAARE"}, "safe"),
        ({"kind": "rivers"}, "unsafe"),
    ):
        assert judged(cover, deep, (ACROSS_TRACK, properties)) == expected


def _allowed(layer, row, depth_m):
    """Whether a leg may pass over the object in silence, by the method's own rule."""
    if layer in ("DEPARE", "DRGARE"):
        return row["DRVAL1"] >= depth_m
    if layer in ("UWTROC", "WRECKS", "OBSTRN", "SOUNDG"):
        return row["VALSOU"] > depth_m or (
            np.isnan(row["VALSOU"]) and row.get("CATWRK") == 1 and depth_m < 20.1
        )
    return layer in ("COALNE", "DEPCNT", "TOPMAR", "M_COVR", "M_NSYS", "M_QUAL")


@pytest.mark.parametrize("depth_m", [4, 10, 25])
@pytest.mark.parametrize(("name", "count"), [("AA3NAVHZ", 150), ("AA3ARSPC", 26), ("AA3SAFCO", 33)])
def test_no_object_of_the_iho_cells_is_passed_in_silence(public_data, name, count, depth_m):
    path = public_data / f"charts/iho/{name}.000"
    model, tried = import_chart(OPEN_SEA.replace(safety_depth_m=depth_m), path).model, 0
    for layer in [layer for layer, _ in pyogrio.list_layers(path) if layer != "DSID"]:
        meta, _, packed, columns = pyogrio.raw.read(path, layer=layer)
        for at, whole in enumerate(shapely.from_wkb(packed)):
            row = {field: column[at] for field, column in zip(meta["fields"], columns, strict=True)}
            for shape in shapely.get_parts(whole):
                x, y = shapely.get_coordinates(shape.representative_point())[0]
                check = check_route(model.replace(route=route((x - 1e-4, y - 1e-4), (x + 1e-4, y + 1e-4))))
                named = {one.danger.feature.layer for one in check.passings if not one.is_safe}
                named |= {one.item.feature.layer for one in check.notices.alerts}
                facts = row | {"VALSOU": shape.z} if layer == "SOUNDG" else row
                # A sounding in a shoal is named as that shoal.
                told = layer in named or (layer == "SOUNDG" and "DEPARE" in named)
                assert told or _allowed(layer, facts, depth_m), (layer, at)
                assert check.verdict == "unsafe" or layer not in ALWAYS + OVERHEAD
                assert not check.notices.unchecked
                tried += 1
        assert layer in BY_ACRONYM
    assert tried >= count


def test_the_danube_is_judged_by_its_inland_depth_areas(public_data):
    imported = import_chart(OPEN_SEA, public_data / "charts/danube/2WB72020.000")
    model = imported.model.replace(route=route((15.4057, 48.3365), (15.40575, 48.3367)))
    weakest = check_route(model).weakest
    assert (imported.notes, weakest.distance_m, weakest.danger.feature.layer) == ((), 0, "depare")


def test_the_approach_to_tacoma_is_not_failed_by_what_lies_behind_land(public_data):
    model = Passage(route=route((-122.475, 47.312), (-122.4323, 47.29), (-122.4164196, 47.2800174)))
    model = import_chart(model, public_data / "charts/US5WA22M/US5WA22M.000").model
    result = summary(model)
    assert result.data["verdict"] == "safe"
    assert "Snag, position approximate" in " ".join(result.warnings)
    crossing = check_route(import_route(model, public_data / "routes/US5WA22M_cross.gpx").model)
    assert len({one.danger.title for one in crossing.passings}) > 0.97 * len(crossing.passings)

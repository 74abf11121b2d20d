"""``relibench network --services`` (made-up data)."""

from pathlib import Path

import pytest

SNDLIB = Path(__file__).parents[1] / "fixtures" / "network" / "sndlib.txt"


def test_services_need_no_terminals_and_keep_the_order_of_their_file(command_json, tmp_path):
    (links := tmp_path / "links.csv").write_text("source,target,p\na,b,0.99\nb,c,0.99")
    (table := tmp_path / "levels.csv").write_text("name,from,to,SLA (%)\nnear,a,b,99\nfar,a,c,99\nfree,b,c,")
    found = command_json("network", links, "--services", table)
    assert [(each["name"], each["meets"]) for each in found["services"]] == [
        ("near", True),
        ("far", False),
        ("free", None),
    ]
    assert found["services"][1]["unreliability"] == pytest.approx(0.0199)
    both = command_json("network", links, "--services", table, "--source", "a", "--target", "b")
    assert (both["reliability"], both["services"]) == (0.99, found["services"])


def test_demands_are_judged_only_when_asked_for(command_json):
    assert "services" not in command_json(
        "network", SNDLIB, "--link-p", "0.9", "--source", "a", "--target", "b"
    )
    (demand,) = command_json("network", SNDLIB, "--link-p", "0.9", "--services", SNDLIB)["services"]
    assert (demand["name"], demand["reliability"]) == ("D1", pytest.approx(0.81))

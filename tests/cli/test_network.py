import re

import pytest

LINKS = ["7,1,2", "8,1,3", "9,2,3", "10,2,4", "11,3,5", "12,4,5", "13,4,6", "14,5,6"]
POLES = ("--source", "1", "--target", "6")


@pytest.fixture
def bridge(tmp_path):
    path = tmp_path / "bridge.csv"
    path.write_text("name,source,target,p\n" + "".join(f"{link},0.5\n" for link in LINKS))
    return path


@pytest.fixture
def bare(tmp_path):
    path = tmp_path / "bare.csv"
    path.write_text("name,source,target,uptime\n" + "".join(f"{link},0.9\n" for link in LINKS))
    return path


def test_the_promised_keys(command_json, bridge):
    found = command_json("network", bridge, *POLES, "--bounds", "--importance")
    assert (found["reliability"], found["unreliability"], found["method"]) == (0.328125, 0.671875, "exact")
    assert found["unreliability_interval"] == [0.671875, 0.671875]
    classic, conditioned = found["bounds"]["classic"], found["bounds"]["conditioned"]
    assert (classic["lower"], classic["upper"]) == pytest.approx((0.217349455, 0.444959540))
    assert (conditioned["lower"], conditioned["upper"]) == pytest.approx((0.242892265, 0.429600701))
    assert conditioned["pivots"] == ["9", "12"]
    assert [step["hypothesis"] for step in conditioned["steps"]][:2] == ["9 up, 12 up", "9 up, 12 down"]
    assert (found["importance"][0]["link"], found["importance"][0]["birnbaum"]) == ("7", 0.25)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (("--link-p", "0,9"), 0.96697476),
        (("--link-q", "0.1", "--node-p", "0.95"), 0.927152347862),
        (("--max-transit", "2"), 0.234375),
        (("--max-transit", "0"), 0),
        (("--link-p", "0"), 0),
        (("--link-p", "1"), 1),
        (("--default-p", "0.1"), 0.328125),
    ],
)
def test_flags(command_json, bridge, flags, expected):
    assert command_json("network", bridge, *POLES, *flags)["reliability"] == pytest.approx(
        expected, abs=1e-12
    )


def test_q_keeps_its_digits_through_either_flag(command_json, bridge):
    for flags in (("--link-q", "1e-9"), ("--link-p", "0.999999999")):
        found = command_json("network", bridge, *POLES, *flags)
        assert found["unreliability"] == pytest.approx(3e-18, rel=1e-8, abs=0)


def test_no_probability_is_ever_invented(command, command_json, bare, tmp_path):
    status, output, errors = command("network", bare, *POLES)
    assert (status, output) == (2, "")
    assert "bare.csv: its links have no probability; give --link-p" in errors
    assert command_json("network", bare, *POLES, "--attribute", "uptime")["reliability"] == pytest.approx(
        0.96697476
    )
    rates = ("--attribute", "uptime", "--attribute-kind", "rate")
    assert "--mission-time" in command("network", bare, *POLES, *rates)[2]
    assert command_json("network", bare, *POLES, *rates, "--mission-time", "0")["reliability"] == 1
    (tmp_path / "gap.csv").write_text("source,target,p\n1,2,0.5\n2,6,\n")
    assert 'link "L2" has no probability' in command("network", tmp_path / "gap.csv", *POLES)[2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--source", "1"), "--target"),
        (("--source", "1", "--target", "1"), "same node"),
        (("--source", "Oslo", "--target", "1"), 'bridge.csv, --source: no node has the id or label "Oslo"'),
        ((*POLES, "--link-p", "1.5"), "at most 1"),
        ((*POLES, "--link-q", "-0.1"), "at least 0"),
        ((*POLES, "--link-p", "0.5", "--link-q", "0.5"), "not allowed"),
        ((*POLES, "--max-transit", "-1"), "at least 0"),
        ((*POLES, "--pivots", "9,99"), '"99"'),
        ((*POLES, "--attribute", "cost"), "there are: p"),
    ],
)
def test_bad_input_gives_one_line(command, bridge, flags, message):
    status, _, errors = command("network", bridge, *flags)
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors


def test_further_analyses(command_json, bridge, tmp_path):
    simulated = command_json("network", bridge, *POLES, "--simulate", "5000", "--seed", "3")
    low, high = simulated["unreliability_interval"]
    assert simulated["method"] == "simulated"
    assert low < 0.671875 < high
    tight = command_json("network", bridge, *POLES, "--pivots", "9", "--tolerance", "0.05")["bounds"][
        "conditioned"
    ]
    assert tight["upper"] - tight["lower"] <= 0.05
    assert "9" in tight["pivots"]
    listed = command_json("network", bridge, *POLES, "--sets", "--export", tmp_path / "out.graphml")
    assert listed["cuts"]["sets"][0] == {"links": ["7", "8"], "nodes": []}
    assert command_json("network", tmp_path / "out.graphml")["reliability"] == 0.328125


def test_a_project_and_the_readable_output(command, tmp_path):
    command("example", "network-double-bridge", tmp_path / "a.relibench")
    status, output, _ = command("network", tmp_path / "a.relibench", "--bounds")
    assert status == 0
    assert "Connected with probability 0.328125" in output
    assert re.search(r"9 down, 12 down +0.429601 +0.242892 +0.336246 +0.25 +2 +9 +0.191406", output)


def test_flags_say_what_they_overrule(command_json, bridge, bare, tmp_path):
    assert command_json("network", bridge, *POLES, "--strict")["warnings"] == []
    found = command_json("network", bridge, *POLES, "--link-p", "0.9", "--strict")
    assert 'overrules the links\' values in "p"' in found["warnings"][0]
    assert found["imports"][0]["unused"] == ["p"]
    assert command_json("network", bare, *POLES, "--attribute", "uptime", "--strict")["warnings"] == []
    (tmp_path / "nodes.csv").write_text("id,p\n2,0.95\n3,0.95\n4,0.95\n5,0.95\n")
    flags = (*POLES, "--link-p", "0.9", "--nodes", tmp_path / "nodes.csv")
    assert command_json("network", bridge, *flags)["reliability"] == pytest.approx(0.927152347862)
    assert "4 nodes" in command_json("network", bridge, *flags, "--node-p", "1")["warnings"][1]


def test_columns_and_assumptions_can_be_given(command, command_json, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("here,there,up\n1,6,0.5\n6,1,0.5\n")
    flags = (*POLES, "--column", "source=here", "--column", "target=there", "--column", "p=up")
    assert command_json("network", path, *flags)["reliability"] == 0.5
    assert "mirrored=keep" in command("network", path, *flags, "--strict")[2]
    assert (
        command_json("network", path, *flags, "--strict", "--assume", "mirrored=keep")["reliability"] == 0.75
    )

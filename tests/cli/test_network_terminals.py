import pytest

from tests.cli.test_network import LINKS


@pytest.fixture
def bridge(tmp_path):
    path = tmp_path / "bridge.csv"
    path.write_text("name,source,target,p\n" + "".join(f"{link},0.9\n" for link in LINKS))
    return path


def test_sets_of_terminals(command, command_json, bridge):
    for flags in (("--sources", "1", "2", "--target", "6"), ("--source", "6", "--targets", "2", "1")):
        assert command_json("network", bridge, *flags)["reliability"] == pytest.approx(0.9775242)
    assert (
        "both a source and a target" in command("network", bridge, "--sources", "1", "2", "--target", "2")[2]
    )
    assert "--targets" in command("network", bridge, "--source", "1", "--targets", "6", "9")[2]


def test_a_group_as_a_pivot(command_json, bridge, tmp_path):
    (tmp_path / "ducts.csv").write_text("group,link,p\nriver,10,0.99\nriver,11,0.99\n")
    flags = ("--source", "1", "--target", "6", "--shared-risks", tmp_path / "ducts.csv")
    found = command_json("network", bridge, *flags, "--pivots", "9,river")
    assert found["bounds"]["conditioned"]["pivots"] == ["9", "group river"]

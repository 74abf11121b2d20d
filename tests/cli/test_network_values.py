import pytest

ENDS = ("--source", "a", "--target", "c")


@pytest.fixture
def chain(tmp_path):
    path = tmp_path / "chain.csv"
    path.write_text("source,target,p,km\na,b,0.9,500\nb,c,0.9,500\n")
    return path


def test_cables_overrule_the_file_and_say_so(command_json, chain):
    flags = "--cuts-per-1000km", "2", "--cable-mttr", "876", "--route-factor", "2"
    found = command_json("network", chain, *ENDS, *flags)
    assert (found["reliability"], found["outages_per_year"]) == pytest.approx((1 / 1.21, 2 / 1.21))
    assert "--cuts-per-1000km overrules" in found["warnings"][0]
    assert "--route-factor changes no value" in found["warnings"][1]


def test_a_cut_rate_gets_no_made_up_repair_time(command, chain):
    status, _, errors = command("network", chain, *ENDS, "--cuts-per-1000km", "2")
    assert status == 2
    assert "--cable-mttr" in errors


@pytest.mark.parametrize(("level", "meets"), [("0.81", True), ("81%", True), ("81.01", False)])
def test_the_required_level(command_json, chain, level, meets):
    assert command_json("network", chain, *ENDS, "--required", level)["meets"] is meets


def test_perfect_terminals_are_said_and_can_be_counted(command_json, chain):
    found = command_json("network", chain, *ENDS, "--node-p", "0.5")
    assert "source and target" in found["warnings"][0]
    counted = command_json("network", chain, *ENDS, "--node-p", "0.5", "--count-terminals")
    assert (counted["reliability"], counted["warnings"]) == (pytest.approx(0.81 / 8), [])

import pytest
from pydantic import ValidationError

from relibench.domain.errors import InputError
from relibench.domain.examples import example_names, load_example
from relibench.domain.judgement import Assessment
from relibench.domain.judgement.formats.network_link import outdated, take_availability
from relibench.domain.judgement.model.edits import failure_situations, keep_items, new_item
from relibench.domain.judgement.reports.summary import summarise
from relibench.domain.progress import Progress
from relibench.domain.project import load_project, save_project
from relibench.domain.sections import section
from tests.domain.judgement.building import assessment, worked_example


@pytest.mark.parametrize("name", example_names("judgement"))
def test_examples_survive_saving_and_describe_themselves(name, tmp_path):
    save_project(load_example(name), tmp_path / "p.relibench")
    model = load_project(tmp_path / "p.relibench")["judgement"]
    assert model == load_example(name)["judgement"]
    summary = summarise(model, Progress())
    assert summary.data["term"] == "below medium"
    for table in [*summary.tables, *(plot.data() for plot in summary.plots)]:
        assert {len(row) for row in table.rows} == {len(table.columns)}, table.title


def test_the_template_is_the_published_example_without_its_numbers():
    template = failure_situations()
    assert template.items == load_example("judgement-failure-situations")["judgement"].items
    with pytest.raises(InputError, match="nothing has been compared yet"):
        summarise(template, Progress())


@pytest.mark.parametrize(
    "damage",
    [
        lambda saved: saved["items"].pop(),
        lambda saved: saved["items"][0].update(name=" x2"),
        lambda saved: saved["items"][0].update(high=0),
        lambda saved: saved["experts"][0]["judgements"][0].pop(),
        lambda saved: saved["experts"][0]["judgements"][5].__setitem__(0, 0),
        lambda saved: saved["experts"][0]["judgements"][5].__setitem__(0, [3, 2, 4]),
        lambda saved: saved["experts"].clear(),
        lambda saved: saved["respondents"][0]["answers"].__setitem__(0, 6),
        lambda saved: saved["terms"][0].update(tier="Tier V"),
        lambda saved: saved.update(availability={"unavailability": 0.1, "method": "bounded"}),
    ],
)
def test_damaged_state_is_refused(damage):
    saved = worked_example().model_dump(mode="json")
    damage(saved)
    with pytest.raises(ValidationError):
        Assessment.model_validate(saved)


def test_items_take_their_judgements_and_answers_with_them():
    model = new_item(keep_items(assessment("2 4|8|", answers=[[1, 2, 3]]), [2, 0]))
    assert model.labels == ["X3", "X1", "X4"]
    assert model.experts[0].judgements == ((0.25, None), (None,), ())
    assert model.respondents[0].answers == (3, 1, None)


def test_a_taken_availability_knows_when_its_network_has_changed():
    network = load_example("network-double-bridge")["network"]
    model = Assessment(availability=take_availability({"network": network}, Progress()))
    data = section("network").summarise(network, Progress()).data
    assert (model.availability.unavailability, model.availability.method) == (data["unreliability"], "exact")
    reopened = type(network).model_validate_json(network.model_dump_json())
    assert section("judgement").outdated(model, {"network": reopened}) == []
    assert "out of date" in outdated(model, {"network": type(network)()})[0]
    assert "out of date" in outdated(model, {})[0]

import json

import pytest

from relibench.cli.output import as_json
from relibench.domain.cells import Sample, Study
from relibench.domain.cells.model.study import Adaptive
from relibench.domain.cells.reports.answer import pulse_text
from relibench.domain.cells.section import SECTION
from relibench.domain.errors import InputError
from relibench.domain.examples import load_example
from relibench.domain.progress import Progress
from tests.domain.cells.reference import group


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("like", {"states"}),
        ("block", {"sweep"}),
        ("measured", {"fit", "adaptive"}),
        ("image", {"frame"}),
    ],
)
def test_examples_report_the_parts_in_use(name, parts):
    data = json.loads(as_json(load_example(f"cells-{name}").summarise("cells")))
    assert {"states", "sweep", "fit", "adaptive", "frame"} & set(data) == parts
    assert data["probability"] + data["failure_probability"] == pytest.approx(1)
    extremes = data["extremes"]
    assert extremes["strong_priming"]["mean_time"] <= data["mean_time"] <= extremes["no_priming"]["mean_time"]


def test_a_sample_alone_has_a_result_and_an_empty_tab_has_none():
    assert SECTION.summarise(Study(sample=Sample(delays_us=[1, 2, 4])), Progress()).data["fit"]["count"] == 3
    with pytest.raises(InputError, match="the group is empty"):
        SECTION.summarise(Study(), Progress())


def test_a_part_that_fails_becomes_a_warning():
    summary = SECTION.summarise(
        Study(group=group(2), adaptive=Adaptive(ignitions=3, reported=True)), Progress()
    )
    assert summary.warnings[0].startswith("Adaptive addressing has no result")


def test_the_headline_never_rounds_to_safety():
    assert (pulse_text(40.80201), pulse_text(12.5)) == ("40.803 µs", "12.5 µs")
    assert (
        "above 1 − 1e-300" in SECTION.summarise(Study(group=group(2), pulse_us=1e9), Progress()).headline.text
    )

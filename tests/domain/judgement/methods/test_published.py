"""The checked values of the worked example, and the public matrices."""

import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from relibench.domain.examples import load_example
from relibench.domain.judgement import analyse, read_assessment
from relibench.domain.judgement.methods.consistency import random_index
from relibench.domain.judgement.methods.verdict import Verdict
from tests.domain.judgement.building import worked_example

MATRICES = [
    *("drinks", "house", "leader", "city", "bozoki_4x4_incomplete", "bozoki_house_incomplete"),
    *("group_city_1", "group_city_2", "group_city_3", "group_city"),
    *("fuzzy_buckley_4x4", "synthetic_15x15_incomplete"),
]


@pytest.fixture
def expected(public_data):
    return json.loads((public_data / "matrices" / "expected.json").read_text())


@pytest.mark.parametrize(
    "build", [worked_example, lambda: load_example("judgement-failure-situations")["judgement"]]
)
def test_worked_example(build):
    result = analyse(build())
    assert result.item_memberships == approx(
        [1, 0.567242, 0.210215, 0.223395, 0.163213, 0.109639, 0.045305], abs=5e-7
    )
    assert result.geometric_weights == approx(
        [0.431219, 0.244605, 0.090649, 0.096332, 0.070380, 0.047278, 0.019536], abs=5e-7
    )
    assert result.eigen.lambda_max == approx(7.791336, abs=5e-7)
    assert result.consistency.random_index == 1.32
    assert result.consistency_ratio == approx(0.0999, abs=5e-5)
    assert result.points == approx([510.83, 437.5, 295.83, 312.5, 262.5, 195.83, 85], abs=5e-3)
    assert result.points.sum() == approx(2100)
    assert result.verdict.positions == approx([0.8, 1.6, 0.8, 2.4, 2.4, 3.2, 4])
    assert result.verdict.memberships == approx([0.136607, 0.316011, 0.218958, 0.049542, 0.016247], abs=5e-7)
    assert result.best_terms == ["below medium"]
    assert [result.verdict.limiting(term) for term in range(5)] == [[3], [5], [0], [0], [0]]


def test_the_printed_importance_and_positions_give_the_printed_table():
    importance = np.array([0.266, 0.228, 0.193, 0.162, 0.136, 0.102, 0.086])
    verdict = Verdict.of(np.array([1.2, 2.4, 1.2, 3.6, 3.6, 4.8, 6]), importance, 5)
    assert verdict.memberships == approx([0.047, 0.098, 0.182, 0.068, 0.017], abs=5e-4)
    assert verdict.best == [2]


def test_every_public_matrix_is_listed(expected):
    assert set(expected["matrices"]) == set(MATRICES)


@pytest.mark.parametrize("name", MATRICES)
def test_public_matrix(name, expected, public_data):
    entry = expected["matrices"][name]
    model = read_assessment(
        *(public_data / "matrices" / f"{each}.csv" for each in entry.get("members", [name]))
    )
    result = analyse(model)
    # The peer's search for missing pairs stops at about five digits; test_weights.py checks all of ours.
    found = {
        "eigenvector": (result.eigenvector_weights, 2e-6 if result.missing_pairs else 1e-8),
        "geometric": (result.geometric_weights, 1e-8),
        "lambda_max": (result.eigen.lambda_max, 1e-6 if name.startswith("synthetic") else 1e-8),
    }
    if result.fuzzy_weights is not None:
        centroids = result.fuzzy_weights.mean(axis=1)
        found["fuzzy_weights"] = result.fuzzy_weights, 1e-8
        found |= {"centroid": (centroids, 1e-8), "normalised": (centroids / centroids.sum(), 1e-8)}
    for key in entry.keys() - {"labels", "completed", "members", "aggregation"}:
        assert found[key][0] == approx(np.array(entry[key]), abs=found[key][1]), key
    assert model.labels == entry.get("labels", model.labels)
    for pair, value in entry.get("completed", {}).items():
        first, second = map(model.labels.index, pair.split("|"))
        assert np.exp(result.eigen.completed[first, second]) == approx(value, rel=1e-4)


def test_random_index_tables(expected):
    assert len(expected["random_index"]) == 4
    for name, table in expected["random_index"].items():
        key = name.removesuffix("_linear_fit")
        for size, value in table.items():
            assert random_index(key, int(size)) == (approx(value, abs=5.1e-5 if key != name else 0), key)

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from relibench.domain.judgement import analyse
from relibench.domain.judgement.methods.sensitivity import MOST_JUDGEMENTS, sensitivity
from relibench.domain.judgement.model import Term
from relibench.domain.judgement.model.edits import swapped, with_judgements
from relibench.domain.judgement.model.scale import ratio_at, step_of
from relibench.domain.judgement.reports.summary import summarise
from relibench.domain.progress import Progress
from tests.domain.judgement.building import SAATY, assessment, random_triangle, worked_example


def test_each_question_has_its_own_scale():
    model = worked_example()
    items = swapped(model.items, 3, model.items[3].replace(low=-10, high=40))
    person = model.respondents[0].replace(answers=(1, 2, 1, 20, 3, 4, 5))
    rescaled = analyse(model.replace(items=items, respondents=[person]))
    assert rescaled.verdict.memberships == approx(analyse(model).verdict.memberships)


def test_respondents_are_averaged_by_weight_over_those_who_answered():
    model = assessment("2 2|1|", answers=[[0, 5, 1], [4, None, 1]])
    model = model.replace(respondents=[model.respondents[0], model.respondents[1].replace(weight=3)])
    assert analyse(model).answers.means == approx([3, 5, 1])
    assert "missing from R1" in summarise(model, Progress()).warnings[0]


def test_an_unanswered_question_is_named_and_gives_no_verdict():
    summary = summarise(assessment("2 2|1|", answers=[[1, None, 1]]), Progress())
    assert "term" not in summary.data
    assert "Answer X2 to get a verdict" in summary.headline.detail


def test_ties_and_near_ties_are_said():
    tied = summarise(assessment("2 2|1|", answers=[[1.875] * 3]), Progress())
    assert tied.headline.text == "Effect of failures: below medium or medium (a tie)"
    assert (tied.data["term"], tied.data["tied_terms"]) == ("below medium", ["medium"])
    near = summarise(assessment("2 2|1|", answers=[[1.85] * 3]), Progress())
    assert near.data["near_ties"] == ["medium"]
    assert "near-tie with medium" in near.headline.detail
    assert tied.headline.tone == near.headline.tone == "warning"


def test_other_terms():
    model = assessment("1|", answers=[[5, 5]]).replace(terms=[Term(name=name) for name in "abc"])
    assert analyse(model).verdict.memberships == approx([1 / 5, 1 / 2, 1])


def random_model(seed):
    rng = np.random.default_rng(seed)
    size = 3 + seed % 3
    matrices = [random_triangle(rng, size, seed % 2 / 2) for _ in range(1 + seed // 6)]
    return assessment(*matrices, answers=rng.uniform(0, 5, (1 + seed % 4 // 2, size)).tolist())


def best_with_answer(model, person, question, answer):
    changed = model.respondents[person]
    changed = changed.replace(answers=swapped(changed.answers, question, float(answer)))
    return analyse(model.replace(respondents=swapped(model.respondents, person, changed))).verdict.best


@pytest.mark.parametrize("seed", range(8))
def test_answer_sensitivity_against_trying_every_answer(seed):
    model = random_model(seed)
    result = analyse(model)
    found = {each.question: each for each in sensitivity(result, Progress()).answers}
    assert found
    for question in range(len(model.items)):
        least = min(
            (
                abs(answer - person.answers[question])
                for index, person in enumerate(model.respondents)
                for answer in np.linspace(0, 5, 41)
                if best_with_answer(model, index, question, answer) != result.verdict.best
            ),
            default=np.inf,
        )
        assert (5 * found[question].share_of_scale if question in found else np.inf) <= least + 1e-9
    for each in found.values():
        nudge = 1e-5 * np.sign(each.threshold - each.given)
        around = [
            best_with_answer(model, each.respondent, each.question, each.threshold + d)
            for d in (-nudge, nudge)
        ]
        assert around == [result.verdict.best, [each.term]]


@pytest.mark.parametrize("seed", range(12))
def test_judgement_sensitivity_against_trying_every_value(seed):
    model = random_model(seed)
    result = analyse(model)

    def best(expert, pair, ratio):
        return analyse(with_judgements(model, expert, {pair: ratio})).verdict.best

    found = {each.pair: each for each in sensitivity(result, Progress()).judgements}
    assert len(found) <= MOST_JUDGEMENTS
    for index, expert in enumerate(model.experts):
        for pair in zip(*np.triu_indices(len(model.items), 1), strict=True):
            for ratio in SAATY[::2] if (given := expert.judgement(*pair)) else ():
                if best(index, pair, ratio) != result.verdict.best:
                    assert found[pair].steps <= abs(step_of(ratio) - step_of(given)) + 1e-9
    for each in found.values():
        nudge = 1e-4 * np.sign(each.threshold - each.given)
        around = [
            best(each.expert, each.pair, ratio_at(step_of(each.threshold) + d)) for d in (-nudge, nudge)
        ]
        assert around == [result.verdict.best, [each.term]]


def test_sensitivity_of_the_worked_example():
    data = summarise(worked_example(), Progress()).data["sensitivity"]
    # "medium" catches up when X1's cost for it falls to the cost of "below medium" from X6.
    position = 2 - np.sqrt((1 + 2.2**2) ** (1175 / 3065) - 1)
    assert (data["answers"][0]["question"], data["answers"][0]["term"]) == ("X1", "medium")
    assert data["answers"][0]["threshold"] == approx(position * 5 / 4, rel=1e-12)
    assert data["judgements"][0]["pair"] == ["X1", "X6"]

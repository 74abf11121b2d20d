"""The headline, the warnings and the sensitivity, in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from relibench.domain.errors import quoted
from relibench.domain.judgement.analysis import Analysis, listed
from relibench.domain.judgement.consistency import next_pair, ratio_text
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.random_index import TITLES
from relibench.domain.judgement.scale import judgement_text, on_scale
from relibench.domain.judgement.sensitivity import Sensitivity
from relibench.domain.judgement.standing import (
    agreement,
    class_plot,
    class_table,
    figure_sentence,
    figure_warnings,
    judged_classes,
)
from relibench.domain.judgement.steps import Step
from relibench.domain.numbers import format_number
from relibench.domain.results import Axis, Column, Headline, Plot, Quality, Series, Table, Value

_MOST_BARS = 10


def headline(analysis: Analysis) -> Headline:
    model, verdict = analysis.model, analysis.verdict
    method = "log least squares, least λ_max" if analysis.missing_pairs else "geometric mean, eigenvector"
    tone, best = analysis.consistency.tone, verdict.best if verdict else []
    if verdict is None:
        weights = analysis.geometric_weights
        leaders = [model.labels[item] for item in np.flatnonzero(weights >= weights.max() * (1 - 1e-9))]
        text = (
            f"Most important: {listed(leaders)}" if len(leaders) < len(weights) else "All equally important"
        )
        unanswered = [model.labels[question] for question in analysis.answers.unanswered]
        wanted = listed(unanswered) if len(unanswered) < len(weights) else "the questions"
        ask = f"Answer {wanted}"
        if not any(person.weight for person in model.respondents):
            ask = "Give a respondent a weight above 0"
        lines = [f"Weight {format_number(weights.max(), 4)}. {ask} to get a verdict."]
    else:
        method, memberships = "fuzzy min–max over pairwise importance", verdict.memberships
        text = f"Effect of failures: {' or '.join(analysis.best_terms)}{' (a tie)' * (len(best) > 1)}"
        lines = [f"Membership {format_number(memberships.max(), 4)}"]
        if rivals := [f"{model.terms[t].name} ({format_number(memberships[t], 4)})" for t in verdict.rivals]:
            lines[0] += f", a near-tie with {' and '.join(rivals)}"
        lines[0] += "."
        if classes := judged_classes(model, best):
            lines[0] += f" Class by the term table: {' or '.join(classes)}."
        tone = "warning" if len(best) > 1 or rivals else tone
    lines.append(f"{figure_sentence(model)} {agreement(model, best)}".strip())
    group = f"Group of {len(model.experts)} experts. " if len(model.experts) > 1 else ""
    lines.append(group + analysis.consistency.sentence)
    quality: Quality = "estimated" if analysis.missing_pairs else "exact"
    if (figure := model.availability) is not None and figure.method in ("bounded", "simulated"):
        method += f"; the availability is {figure.method}"
        quality = figure.method if quality == "exact" else quality
    detail = "\n".join(filter(None, lines))
    return Headline(text, detail, method, quality, "neutral" if tone == "good" else tone)


def warnings(analysis: Analysis) -> list[str]:
    model, check, found = analysis.model, analysis.consistency, []
    if check.tone in ("warning", "bad"):
        found.append(
            "The judgements contradict each other; reconsider the worst before relying on the result."
        )
    elif doubtful := [
        f"{expert.name} ({ratio_text(opinion.consistency.adjusted_ratio)})"
        for expert, opinion in zip(model.experts, analysis.opinions, strict=True)
        if opinion is not None and expert.weight and opinion.consistency.tone in ("warning", "bad")
    ]:
        found.append(f"The group's mean hides inconsistent judgements by {listed(doubtful)}.")
    if pair := next_pair(analysis.group.logs):
        first, second = (quoted(model.labels[item]) for item in pair)
        count = f"{analysis.missing_pairs} of {model.pair_count}"
        found.append(f"Pairs estimated from the others: {count}. Ask {first} against {second} next.")
    if check.table != model.random_index:
        found.append(
            f"The {TITLES[model.random_index]} table stops short of {len(model.items)} items, "
            "so Alonso and Lamata's random index is used."
        )
    if not on_scale(strongest := float(np.exp(np.nanmax(analysis.group.members)))):
        found.append(
            f"A judgement of {judgement_text(strongest)} is beyond the 9 that the random index assumes."
        )
    if analysis.verdict is not None and (
        partial := [each.name for each in model.respondents if each.weight and None in each.answers]
    ):
        found.append(f"Answers are missing from {listed(partial)}; each mean is over those who answered.")
    return found + figure_warnings(model)


def sensitivity_step(analysis: Analysis, result: Sensitivity) -> Step:
    model = analysis.model
    labels, names = model.labels, [term.name for term in model.terms]
    rows: list[list[Value]] = []
    lines = []
    for answer in result.answers:
        what, who = f"Answer to {labels[answer.question]}", model.respondents[answer.respondent].name
        size = f"{format_number(100 * answer.share_of_scale, 3)}% of its scale"
        rows.append(
            [
                what,
                who,
                format_number(answer.given),
                format_number(answer.threshold),
                size,
                names[answer.term],
            ]
        )
    for change in result.judgements:
        what = f"Judgement {labels[change.pair[0]]} : {labels[change.pair[1]]}"
        given, threshold = judgement_text(change.given), _threshold_text(change.threshold)
        size = f"{format_number(change.steps, 3)} steps"
        rows.append([what, model.experts[change.expert].name, given, threshold, size, names[change.term]])
    for kind, found, first in (
        ("answer", result.answers, 0),
        ("judgement", result.judgements, len(result.answers)),
    ):
        if found:
            what, _, given, threshold, _, term = map(str, rows[first])
            subject = what.removeprefix("Answer to ").removeprefix("Judgement ")
            lines.append(
                f"Smallest change of one {kind}: {subject} from {given} past {threshold} gives {term}."
            )
        else:
            lines.append(f"No change of one {kind} within its scale changes the verdict.")
    tied = len(analysis.best_terms) > 1
    note = "The verdict is a tie, so it is already on the edge of changing." if tied else " ".join(lines)
    columns = [
        Column("Change"),
        Column("By"),
        Column("Now"),
        Column("Ties at", tip="At this value the verdict ties with another term, which wins beyond it"),
        Column("Size", tip="A share of the answer's scale, or steps along Saaty's scale"),
        Column("New verdict"),
    ]
    table = Table("Sensitivity", columns, rows, note)
    if not result.answers:
        return Step(table)
    shown = [labels[each.question] for each in result.answers]
    shown += [f"{label} (cannot)" for label in labels if label not in shown]
    questions = Axis("Question", categories=shown[:_MOST_BARS])
    sizes = [100 * each.share_of_scale for each in result.answers[:_MOST_BARS]]
    bars = Series("", sizes, range(len(sizes)), "bars", width=0.6)
    needed = Axis("Change needed", "% of the scale", limits=(0, 100))
    return Step(table, Plot("Change of one answer that alters the verdict", needed, questions, [bars]))


def _threshold_text(ratio: float) -> str:
    return format_number(ratio, 4) if ratio >= 1 else f"1/{format_number(1 / ratio, 4)}"


def class_step(model: Assessment, best: Sequence[int]) -> Step:
    return Step(class_table(model, best), class_plot(model, best))

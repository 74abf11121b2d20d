"""The headline and the warnings."""

from __future__ import annotations

import numpy as np

from relibench.domain.errors import listed, quoted
from relibench.domain.judgement.methods.analysis import Analysis
from relibench.domain.judgement.methods.classes import judged_classes
from relibench.domain.judgement.methods.consistency import next_pair
from relibench.domain.judgement.model.scale import judgement_text, on_scale
from relibench.domain.judgement.reports.availability import (
    agreement,
    availability_sentence,
    availability_warnings,
)
from relibench.domain.judgement.reports.consistency import (
    RANDOM_INDEX_TITLES,
    consistency_sentence,
    consistency_tone,
    ratio_text,
)
from relibench.domain.numbers import format_number
from relibench.domain.results import Headline, Quality


def headline(analysis: Analysis) -> Headline:
    model, verdict = analysis.model, analysis.verdict
    method = "log least squares, least λ_max" if analysis.missing_pairs else "geometric mean, eigenvector"
    tone, best = consistency_tone(analysis.consistency), verdict.best if verdict else []
    if verdict is None:
        weights = analysis.geometric_weights
        leaders = [model.labels[item] for item in np.flatnonzero(weights >= weights.max() * (1 - 1e-9))]
        text = "All equally important"
        if len(leaders) < len(weights):
            text = f"Most important: {listed(leaders)}"
        unanswered = [model.labels[question] for question in analysis.answers.unanswered]
        wanted = listed(unanswered) if len(unanswered) < len(weights) else "the questions"
        ask = f"Answer {wanted}"
        if not any(person.weight for person in model.respondents):
            ask = "Give a respondent a weight above 0"
        lines = [f"Weight {format_number(weights.max(), 4)}. {ask} to get a verdict."]
    else:
        method, memberships = "fuzzy min–max over pairwise importance", verdict.memberships
        text = f"Effect of failures: {' or '.join(analysis.best_terms)}{' (a tie)' if len(best) > 1 else ''}"
        lines = [f"Membership {format_number(memberships.max(), 4)}"]
        if rivals := [f"{model.terms[t].name} ({format_number(memberships[t], 4)})" for t in verdict.rivals]:
            lines[0] += f", a near-tie with {' and '.join(rivals)}"
        lines[0] += "."
        if classes := judged_classes(model, best):
            lines[0] += f" Class by the term table: {' or '.join(classes)}."
        tone = "warning" if len(best) > 1 or rivals else tone
    lines.append(f"{availability_sentence(model)} {agreement(model, best)}".strip())
    group = f"Group of {len(model.experts)} experts. " if len(model.experts) > 1 else ""
    lines.append(group + consistency_sentence(analysis.consistency))
    quality: Quality = "estimated" if analysis.missing_pairs else "exact"
    if (known := model.availability) is not None and known.method in ("bounded", "simulated"):
        method += f"; the availability is {known.method}"
        quality = known.method if quality == "exact" else quality
    detail = "\n".join(filter(None, lines))
    return Headline(text, detail, method, quality, "neutral" if tone == "good" else tone)


def warnings(analysis: Analysis) -> list[str]:
    model, check, found = analysis.model, analysis.consistency, []
    if consistency_tone(check) in ("warning", "bad"):
        found.append("The judgements contradict each other; reconsider the worst before relying on them.")
    elif doubtful := [
        f"{expert.name} ({ratio_text(opinion.consistency.adjusted_ratio)})"
        for expert, opinion in zip(model.experts, analysis.opinions, strict=True)
        if opinion is not None
        and expert.weight
        and consistency_tone(opinion.consistency) in ("warning", "bad")
    ]:
        found.append(f"The group's mean hides inconsistent judgements by {listed(doubtful)}.")
    if pair := next_pair(analysis.group.logs):
        first, second = (quoted(model.labels[item]) for item in pair)
        count = f"{analysis.missing_pairs} of {model.pair_count}"
        found.append(f"Pairs estimated from the others: {count}. Ask {first} against {second} next.")
    if check.table != model.random_index:
        short = f"The {RANDOM_INDEX_TITLES[model.random_index]} table stops short of {len(model.items)} items"
        found.append(f"{short}, so Alonso and Lamata's random index is used.")
    if not on_scale(strongest := float(np.exp(np.nanmax(analysis.group.members)))):
        ratio = judgement_text(strongest)
        found.append(f"A judgement of {ratio} is beyond the 9 that the random index assumes.")
    partial = [each.name for each in model.respondents if each.weight and None in each.answers]
    if analysis.verdict is not None and partial:
        found.append(f"Answers are missing from {listed(partial)}; each mean is over those who answered.")
    return found + availability_warnings(model)

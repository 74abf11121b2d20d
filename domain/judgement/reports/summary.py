"""Everything in the tab as one result, for the commands and the report."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from relibench.domain.errors import InputError
from relibench.domain.judgement.formats.answers import answers_table
from relibench.domain.judgement.methods.analysis import Analysis, analyse
from relibench.domain.judgement.methods.classes import judged_classes
from relibench.domain.judgement.methods.consistency import Review, review
from relibench.domain.judgement.methods.sensitivity import Sensitivity, sensitivity
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.model.scale import judgement_text, middle
from relibench.domain.judgement.reports.availability import (
    availability_data,
    availability_sentence,
    availability_warnings,
    class_plot,
    class_step,
    class_table,
)
from relibench.domain.judgement.reports.calculator import calculator_summary
from relibench.domain.judgement.reports.headlines import headline, warnings
from relibench.domain.judgement.reports.sensitivity import sensitivity_step
from relibench.domain.judgement.reports.steps import describe_step, square_table, step_keys
from relibench.domain.progress import Progress
from relibench.domain.results import Column, Headline, Summary, Table, Value


def summarise(model: Assessment, progress: Progress) -> Summary:
    """The judgement, the availability figure and the calculator, as far as each is in use."""
    parts, faults = [], []
    calculating = bool(model.calculator.x or model.calculator.y)
    if any(expert.answered for expert in model.experts) or not (model.availability or calculating):
        parts.append(_judgement(model, progress))
    if (figure := model.availability) is not None:
        quality = "exact" if figure.method == "typed" else figure.method
        alone = Headline(availability_sentence(model), method="availability class", quality=quality)
        tables, plots = ([], []) if parts else ([class_table(model, ())], [class_plot(model, ())])
        parts.append(
            Summary(alone, {"figure": availability_data(figure)}, availability_warnings(model), tables, plots)
        )
    if calculating:
        try:
            parts.append(calculator_summary(model.calculator, progress))
        except InputError as error:
            if not parts:
                raise
            faults.append(f"The fuzzy calculator has no result: {error}.")
    return Summary(
        parts[0].headline,
        {key: value for part in parts for key, value in part.data.items()},
        [*parts[0].warnings, *faults],
        [table for part in parts for table in part.tables],
        [plot for part in parts for plot in part.plots],
    )


def _judgement(model: Assessment, progress: Progress) -> Summary:
    analysis = analyse(model, progress.part(0, 0.1))
    reviews = []
    for index in range(len(model.experts)):
        progress.report(0.1 + 0.3 * index / len(model.experts))
        reviews.append(review(model, index, progress))
    by_key = {key: describe_step(analysis, key) for key in step_keys(analysis)}
    steps = list(by_key.values())
    tables, data = [*_inputs(model, progress), *(step.table for step in steps)], _weights_data(analysis)
    data["suggestions"], suggestions = _suggestions(model, reviews)
    if suggestions.rows:
        tables.insert(len(tables) - len(steps), suggestions)
    if analysis.verdict is not None:
        changes = sensitivity(analysis, progress.part(0.4, 1))
        data |= _verdict_data(analysis, changes)
        rows = [[term.name, term.class_on(model.class_scale)] for term in model.terms]
        steps.append(sensitivity_step(analysis, changes))
        tables.append(steps[-1].table)
        tables.append(Table("From term to class", [Column("Term"), Column("Class")], rows))
    if analysis.verdict is not None or model.availability is not None:
        best = analysis.verdict.best if analysis.verdict else []
        steps.append(class_step(model, best))
        tables.append(steps[-1].table)
    # A report opens with its first plot, which should be the answer.
    lead = by_key.get("verdict", by_key["weights"])
    plots = [step.plot for step in sorted(steps, key=lambda step: step is not lead) if step.plot]
    return Summary(headline(analysis), data, warnings(analysis), tables, plots)


def _inputs(model: Assessment, progress: Progress) -> list[Table]:
    tables, places = [], range(len(model.items))
    if any(item.description for item in model.items):
        rows = [[item.name, item.description] for item in model.items]
        tables.append(Table("Items", [Column("Item"), Column("Description")], rows))
    for expert in model.experts:
        progress.check()
        cells = [
            [judgement_text(j, exact=True) if (j := expert.judgement(a, b)) else "" for b in places]
            for a in places
        ]
        note = "How many times the row's item outweighs the column's."
        tables.append(square_table(f"Judgements of {expert.name}", model.labels, cells, note))
    if any(person.answered for person in model.respondents):
        tables.append(answers_table(model))
    return tables


def _suggestions(model: Assessment, reviews: list[Review]) -> tuple[list[dict[str, Any]], Table]:
    data, labels = [], model.labels
    rows: list[list[Value]] = []
    for each in reviews:
        for found in each.suggestions:
            pair = [labels[item] for item in found.pair]
            values = {"given": middle(found.given), "suggested": middle(found.suggested)}
            data.append(
                {"expert": each.expert.name, "pair": pair, **values, "consistency_ratio": found.ratio_after}
            )
            texts = judgement_text(found.given), judgement_text(found.suggested)
            rows.append([each.expert.name, " : ".join(pair), *texts, found.ratio_after])
    columns = [*map(Column, ("Expert", "Pair", "Given", "Suggested")), Column("Ratio after", decimals=4)]
    return data, Table("Most inconsistent judgements", columns, rows)


def _weights_data(analysis: Analysis) -> dict[str, Any]:
    model, check = analysis.model, analysis.consistency
    labels, weights = (
        model.labels,
        {
            "geometric": analysis.geometric_weights.tolist(),
            "eigenvector": analysis.eigenvector_weights.tolist(),
        },
    )
    if analysis.fuzzy_weights is not None:
        centroids = analysis.fuzzy_weights.mean(axis=1)
        weights["fuzzy"] = analysis.fuzzy_weights.tolist()
        weights["centroid"] = centroids.tolist()
        weights["fuzzy_normalised"] = (centroids / centroids.sum()).tolist()
    missing = np.argwhere(np.triu(np.isnan(analysis.group.logs))).tolist()
    return {
        "labels": labels,
        "weights": weights,
        "lambda_max": check.lambda_max,
        "consistency_ratio": check.ratio,
        "adjusted_consistency_ratio": check.adjusted_ratio,
        "random_index": {"value": check.random_index, "table": check.table},
        "item_memberships": analysis.item_memberships.tolist(),
        "points": analysis.points.tolist(),
        "importance": analysis.importance.tolist(),
        "completed": [
            {"pair": [labels[i], labels[j]], "value": float(np.exp(analysis.eigen.completed[i, j]))}
            for i, j in missing
        ],
        "experts": [
            {"name": expert.name, "weight": expert.weight, "consistency_ratio": own and own.consistency.ratio}
            for expert, own in zip(model.experts, analysis.opinions, strict=True)
        ],
    }


def _verdict_data(analysis: Analysis, changes: Sensitivity) -> dict[str, Any]:
    model, verdict = analysis.model, analysis.verdict
    assert verdict is not None
    labels, names = model.labels, [term.name for term in model.terms]
    return {
        "terms": names,
        "memberships": verdict.memberships.tolist(),
        "term": analysis.best_terms[0],
        "tied_terms": analysis.best_terms[1:],
        "near_ties": [names[term] for term in verdict.rivals],
        "limiting_questions": [[labels[each] for each in verdict.limiting(t)] for t in range(len(names))],
        "classes": judged_classes(model, verdict.best),
        "sensitivity": {
            "answers": [
                dataclasses.asdict(each)
                | {
                    "respondent": model.respondents[each.respondent].name,
                    "question": labels[each.question],
                    "term": names[each.term],
                }
                for each in changes.answers
            ],
            "judgements": [
                dataclasses.asdict(each)
                | {
                    "expert": model.experts[each.expert].name,
                    "pair": [labels[item] for item in each.pair],
                    "term": names[each.term],
                }
                for each in changes.judgements
            ],
        },
    }

"""Each step of the method as a table and a plot."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relibench.domain.errors import listed
from relibench.domain.judgement.methods.analysis import Analysis
from relibench.domain.judgement.methods.group import disagreements
from relibench.domain.judgement.methods.verdict import Verdict
from relibench.domain.judgement.methods.weights import Floats
from relibench.domain.judgement.model import Assessment
from relibench.domain.judgement.model.scale import judgement_text, simplest
from relibench.domain.judgement.reports.consistency import consistency_tone, consistency_words
from relibench.domain.results import Axis, Column, Plot, Series, Table, Tone, Value

Tones = dict[tuple[int, int | None], Tone]

_MOST_CURVES = 8
_MOST_DISAGREEMENTS = 100
MOST_BARS = 10


@dataclass(frozen=True, eq=False)
class Step:
    table: Table
    plot: Plot | None = None


def step_keys(analysis: Analysis) -> list[str]:
    """The steps that have something to show, in the method's order."""
    model, absent = analysis.model, set()
    if len(model.experts) == 1:
        absent |= {"experts", "disagreement"} | (set() if analysis.missing_pairs else {"matrix"})
    if analysis.fuzzy_weights is None:
        absent.add("fuzzy")
    if analysis.verdict is None:
        absent.add("verdict")
    if analysis.verdict is None or len(model.respondents) == 1:
        absent.add("respondents")
    return [key for key in _STEPS if key not in absent]


def describe_step(analysis: Analysis, key: str) -> Step:
    return _STEPS[key](analysis)


def bar_plot(title: str, names: Axis, measure: str, bars: dict[str, Floats]) -> Plot:
    """Bars that lie on their side where the names are too long to stand under them."""
    places = np.arange(len(names.categories))
    if len(places) <= MOST_BARS and max(map(len, names.categories)) * len(places) > 45:
        return Plot(title, Axis(measure), names, [Series(k, v, places, "bars") for k, v in bars.items()])
    return Plot(title, names, Axis(measure), [Series(k, places, v, "bars") for k, v in bars.items()])


def square_table(title: str, labels: Sequence[str], rows: Sequence[Sequence[Value]], note: str) -> Table:
    columns = [Column("Item"), *(Column(label, decimals=2) for label in labels)]
    return Table(title, columns, [[label, *row] for label, row in zip(labels, rows, strict=True)], note)


def _shares(title: str, values: Floats) -> Column:
    """Decimals line up better, but would round the tiniest values to 0."""
    return Column(title, decimals=6 if values.min() > 1e-4 else None)


def _by_item(model: Assessment, *columns: Floats) -> list[list[Value]]:
    return [[label, *row] for label, row in zip(model.labels, np.column_stack(columns).tolist(), strict=True)]


def _items(model: Assessment) -> Axis:
    return Axis("Item", categories=model.labels)


def _matrix(analysis: Analysis) -> Step:
    gaps, triangles = np.isnan(analysis.group.logs), np.exp(analysis.group.triangles)
    fitted, least = np.exp(analysis.fit.log_ratios).tolist(), np.exp(analysis.eigen.completed).tolist()
    cells, rows = triangles.transpose(1, 2, 0).tolist(), []
    for i, row in enumerate(gaps.tolist()):
        rows.append(
            [
                f"({judgement_text(fitted[i][j])} | {judgement_text(least[i][j])})"
                if missing
                else judgement_text(simplest(*cells[i][j]))
                for j, missing in enumerate(row)
            ]
        )
    several = len(analysis.model.experts) > 1
    notes = ["The weighted geometric mean of the experts' judgements."] * several
    notes += ["In brackets, a missing pair by least squares | by least λ_max."] * bool(gaps.any())
    return Step(
        square_table(
            "Group matrix" if several else "Completed matrix", analysis.model.labels, rows, " ".join(notes)
        )
    )


def _experts(analysis: Analysis) -> Step:
    model, group, rows = analysis.model, analysis.group, []
    total, tones, series = sum(expert.weight for expert in model.experts), Tones(), []
    places = np.arange(len(model.items))
    for index, (expert, opinion) in enumerate(zip(model.experts, analysis.opinions, strict=True)):
        away = (group.members[index] - group.logs)[np.triu_indices(len(places), 1)]
        away = away[~np.isnan(away)]
        distance = float(np.exp(np.sqrt(np.mean(away**2)))) if away.size else None
        row: list[Value] = [
            expert.name,
            expert.weight / total,
            expert.answered,
            distance,
            None,
            "not connected",
        ]
        if opinion is not None:
            row[-2:] = opinion.consistency.ratio, consistency_words(opinion.consistency)
            tones[index, 5] = consistency_tone(opinion.consistency)
            series.append(Series(expert.name, places, opinion.weights, "points"))
        rows.append(row)
    columns = [
        Column("Expert"),
        Column("Share", digits=3),
        Column("Pairs", tip="The pairs that this expert has compared"),
        Column(
            "Off by", "×", digits=3, tip="The typical factor between this expert's and the group's judgements"
        ),
        Column("Ratio", decimals=4, tip="This expert's own consistency ratio"),
        Column("Consistency"),
    ]
    if len(series) >= _MOST_CURVES:
        every = np.concatenate([each.y for each in series])
        series = [Series("Experts", np.tile(places, len(series)), every, "points")]
    bars = Series("Group", places, analysis.geometric_weights, "bars")
    plot = Plot("Each expert's weights", _items(model), Axis("Geometric weight"), [bars, *series])
    return Step(Table("Experts", columns, rows, tones=tones), plot)


def _disagreement(analysis: Analysis) -> Step:
    model, found = analysis.model, disagreements(analysis.group)
    labels, rows, tones = model.labels, [], Tones()
    for place, each in enumerate(found[:_MOST_DISAGREEMENTS]):
        row: list[Value] = [f"{labels[each.first]} : {labels[each.second]}", each.factor]
        for expert in (model.experts[each.lowest_expert], model.experts[each.highest_expert]):
            row.append(f"{judgement_text(expert.judgement(each.first, each.second) or 1.0)} ({expert.name})")
        rows.append([*row, each.opposed])
        tones[place, None] = "warning" if each.opposed else "neutral"
    columns = [
        Column("Pair"),
        Column("Spread", "×", digits=3, tip="The weighted geometric standard deviation of the judgements"),
        Column("Lowest"),
        Column("Highest"),
        Column("Opposed", tip="Whether the experts differ on which item matters more"),
    ]
    note = f"The widest {len(rows)} of {len(found)}." if len(found) > len(rows) else ""
    table = Table(
        "Where the experts disagree", columns, rows, note if found else "They agree on every pair.", tones
    )
    if not found:
        return Step(table)
    names = Axis("Pair", categories=[str(row[0]) for row in rows[:_MOST_CURVES]])
    excess = np.array([100 * (each.factor - 1) for each in found[:_MOST_CURVES]])
    return Step(table, bar_plot(table.title, names, "Spread (%)", {"": excess}))


def _membership(analysis: Analysis) -> Step:
    model, memberships = analysis.model, analysis.item_memberships
    columns = [Column("Item"), Column("Geometric mean"), _shares("Membership", memberships)]
    rows = _by_item(model, np.exp(analysis.fit.log_weights), memberships)
    table = Table("Membership function", columns, rows, "Each row's geometric mean, divided by the largest.")
    series = Series("", np.arange(len(rows)), memberships, "line+points")
    return Step(table, Plot(table.title, _items(model), Axis("Membership", limits=(0, 1)), [series]))


def _weights(analysis: Analysis) -> Step:
    bars = {"Geometric": analysis.geometric_weights, "Eigenvector": analysis.eigenvector_weights}
    check = analysis.consistency
    note = f"λ_max = {check.lambda_max:.6f}; consistency index {check.index:.4f}."
    table = Table(
        "Weights",
        [Column("Item"), *(_shares(name, each) for name, each in bars.items())],
        _by_item(analysis.model, *bars.values()),
        note,
    )
    return Step(table, bar_plot("Weights", _items(analysis.model), "Weight", bars))


def _fuzzy(analysis: Analysis) -> Step:
    model, weights = analysis.model, analysis.fuzzy_weights
    assert weights is not None
    centroids = weights.mean(axis=1)
    columns = [
        _shares(name, weights)
        for name in ("Item", "Lowest", "Likeliest", "Highest", "Centroid", "Normalised")
    ]
    rows = _by_item(model, weights, centroids, centroids / centroids.sum())
    table = Table("Fuzzy weights", columns, rows, "Buckley's geometric mean.")
    series = []
    for rank, item in enumerate(np.argsort(-centroids, kind="stable").tolist()):
        named = rank < _MOST_CURVES - (len(weights) > _MOST_CURVES)
        label = model.labels[item] if named else "The others" * (rank == _MOST_CURVES - 1)
        series.append(Series(label, weights[item], [0, 1, 0], colour=min(rank, _MOST_CURVES - 1)))
    return Step(table, Plot(table.title, Axis("Weight"), Axis("Membership"), series))


def _transformed(analysis: Analysis) -> Step:
    rows: list[list[Value]] = analysis.transformed.tolist()
    for place, row in enumerate(rows):
        row[place] = None
    note = "100 a / (a + 1): the points out of 100 that the row's item wins from the column's."
    return Step(square_table("Transformed matrix", analysis.model.labels, rows, note))


def _importance(analysis: Analysis) -> Step:
    points, importance = analysis.points.round(9), analysis.importance
    order = np.argsort(-points, kind="stable").tolist()
    by_item = _by_item(analysis.model, analysis.points, importance)
    rows = [[1 + int((points > points[item]).sum()), *by_item[item]] for item in order]
    columns = [Column("Rank"), Column("Item"), Column("P", decimals=2), Column("PN", decimals=6)]
    note = f"P is the transformed matrix's row sum, and PN its share of all {points.sum():.0f} points."
    names = Axis("Item", categories=[analysis.model.labels[item] for item in order])
    plot = bar_plot("Ranked importance", names, "Importance PN", {"": importance[order]})
    return Step(Table(plot.title, columns, rows, note), plot)


def _terms(model: Assessment) -> Axis:
    return Axis("Effect of failures", categories=[term.name for term in model.terms])


def _verdict(analysis: Analysis) -> Step:
    model, verdict = analysis.model, analysis.verdict
    assert verdict is not None
    names, places = [term.name for term in model.terms], np.arange(len(model.terms))
    rows = _by_item(model, analysis.answers.means, verdict.positions, verdict.table.T)
    tones, limits = Tones(), []
    for term in places.tolist():
        limits.append(listed([model.labels[question] for question in verdict.limiting(term)]))
        tones |= {(2 + question, 3 + term): "warning" for question in verdict.limiting(term)}
    tones |= {(0, 3 + term): "good" for term in verdict.best}
    columns = [
        Column("Question"),
        Column("Answer", digits=4, tip="The respondents' weighted mean"),
        Column("U", digits=4, tip="The answer's place among the terms, from 0"),
        *(_shares(name, verdict.memberships) for name in names),
    ]
    heads: list[list[Value]] = [
        ["Least", None, None, *verdict.memberships.tolist()],
        ["Limited by", None, None, *limits],
    ]
    table = Table(
        "Membership of the terms",
        columns,
        heads + rows,
        "[1 / (1 + (U − term's place)²)] ^ (n × PN). Each term takes its least value, which is shaded.",
        tones,
    )
    best = np.isin(places, verdict.best)
    series = [
        Series(label, verdict.memberships[chosen], places[chosen], "bars", width=0.6, colour=colour)
        for label, chosen, colour in (("Other terms", ~best, 0), ("Verdict", best, 1))
        if chosen.any()
    ]
    return Step(table, Plot("Fuzzy result", Axis("Membership"), _terms(model), series))


def term_words(model: Assessment, verdict: Verdict) -> str:
    """The best term, or ``tie: low / medium``."""
    names = [model.terms[term].name for term in verdict.best]
    return names[0] if len(names) == 1 else "tie: " + " / ".join(names)


def _respondents(analysis: Analysis) -> Step:
    model, rows = analysis.model, []
    votes = np.zeros(len(model.terms))
    for index, person in enumerate(model.respondents):
        row: list[Value] = [person.name, person.weight, person.answered, "incomplete", None]
        if (verdict := analysis.verdict_of(index)) is not None:
            row[-2:] = term_words(model, verdict), float(verdict.memberships.max())
            votes[verdict.best] += 1 / len(verdict.best)
        rows.append(row)
    columns = [Column(name) for name in ("Respondent", "Weight", "Answers", "Own verdict", "Membership")]
    plot = bar_plot("Respondents' own verdicts", _terms(model), "Respondents", {"": votes})
    return Step(Table(plot.title, columns, rows, "The joint verdict comes from the mean answers."), plot)


_STEPS: dict[str, Callable[[Analysis], Step]] = {
    "matrix": _matrix,
    "experts": _experts,
    "disagreement": _disagreement,
    "membership": _membership,
    "weights": _weights,
    "fuzzy": _fuzzy,
    "transformed": _transformed,
    "importance": _importance,
    "verdict": _verdict,
    "respondents": _respondents,
}

"""The smallest changes that would alter the verdict."""

from __future__ import annotations

from relibench.domain.judgement.methods.analysis import Analysis
from relibench.domain.judgement.methods.sensitivity import Sensitivity
from relibench.domain.judgement.model.scale import judgement_text
from relibench.domain.judgement.reports.steps import MOST_BARS, Step
from relibench.domain.numbers import format_number
from relibench.domain.results import Axis, Column, Plot, Series, Table, Value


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
    questions = Axis("Question", categories=shown[:MOST_BARS])
    sizes = [100 * each.share_of_scale for each in result.answers[:MOST_BARS]]
    bars = Series("", sizes, range(len(sizes)), "bars", width=0.6)
    needed = Axis("Change needed", "% of the scale", limits=(0, 100))
    return Step(table, Plot("Change of one answer that alters the verdict", needed, questions, [bars]))


def _threshold_text(ratio: float) -> str:
    return format_number(ratio, 4) if ratio >= 1 else f"1/{format_number(1 / ratio, 4)}"

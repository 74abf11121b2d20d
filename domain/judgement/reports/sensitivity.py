"""The smallest changes that would alter the verdict."""

from __future__ import annotations

from relibench.domain.judgement.formats.ratios import ratio_value
from relibench.domain.judgement.methods.analysis import Analysis
from relibench.domain.judgement.methods.sensitivity import Sensitivity
from relibench.domain.judgement.model.scale import judgement_text
from relibench.domain.judgement.reports.steps import MOST_BARS, Rows, Step
from relibench.domain.numbers import format_number
from relibench.domain.results import Axis, Column, Numeral, Plot, Series, Table


def sensitivity_step(analysis: Analysis, result: Sensitivity) -> Step:
    model, rows = analysis.model, Rows()
    labels, names, smallest = model.labels, model.term_names, dict[str, str]()
    for answer in result.answers:
        what, who = labels[answer.question], model.respondents[answer.respondent].name
        given, threshold = format_number(answer.given), format_number(answer.threshold)
        size, term = f"{format_number(100 * answer.share_of_scale, 3)}% of its scale", names[answer.term]
        rows.append([f"Answer to {what}", size, term, given, threshold, who])
        smallest.setdefault("answer", f"{what} from {given} past {threshold} gives {term}")
    for change in result.judgements:
        what, who = " : ".join(labels[item] for item in change.pair), model.experts[change.expert].name
        given, threshold = judgement_text(change.given), _threshold_text(change.threshold)
        size, term = f"{format_number(change.steps, 3)} steps", names[change.term]
        ratios = ratio_value(change.given, exact=False), Numeral.of(threshold, change.threshold)
        rows.append([f"Judgement {what}", size, term, *ratios, who])
        smallest.setdefault("judgement", f"{what} from {given} past {threshold} gives {term}")
    note = " ".join(
        f"Smallest change of one {kind}: {smallest[kind]}."
        if kind in smallest
        else f"No change of one {kind} within its scale changes the verdict."
        for kind in ("answer", "judgement")
    )
    if len(analysis.best_terms) > 1:
        note = "The verdict is a tie, so it is already on the edge of changing."
    columns = [
        Column("Change"),
        Column("Size", tip="A share of the answer's scale, or steps along Saaty's scale"),
        Column("New verdict"),
        Column("Now"),
        Column("Ties at", tip="At this value the verdict ties with another term, which wins beyond it"),
        Column("Given by"),
    ]
    table = Table("Sensitivity", columns, rows, note, key="sensitivity")
    if not result.answers:
        return Step(table)
    shown = [labels[each.question] for each in result.answers]
    shown += [f"{label} (cannot)" for label in labels if label not in shown]
    questions = Axis("Question", categories=shown[:MOST_BARS])
    sizes = [100 * each.share_of_scale for each in result.answers[:MOST_BARS]]
    bars = Series("", sizes, range(len(sizes)), "bars", width=0.6)
    needed = Axis("Change needed", "% of the scale", limits=(0, 100))
    plot = Plot("Change of one answer that alters the verdict", needed, questions, [bars], key=table.key)
    return Step(table, plot)


def _threshold_text(ratio: float) -> str:
    return format_number(ratio, 4) if ratio >= 1 else f"1/{format_number(1 / ratio, 4)}"

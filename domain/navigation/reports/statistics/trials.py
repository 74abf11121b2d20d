"""Acceptance trials that pass equipment when none of N errors exceeds the limit for P."""

from __future__ import annotations

import numpy as np

from relibench.domain.navigation.methods.statistics.trials import (
    customer_risk,
    hazard_per_sample,
    samples_for_risk,
)
from relibench.domain.navigation.model.passage import Passage
from relibench.domain.navigation.reports.measures import duration_text, required_text
from relibench.domain.numbers import Probability, format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Guide, Headline, Plot, Series, Summary, Table, Value

USUAL_RISK = 0.2


def summarise_trials(passage: Passage, progress: Progress) -> Summary:
    trials = passage.statistics.trials
    probability, wanted = trials.probability, trials.customer_risk
    needed, planned = samples_for_risk(probability, wanted), customer_risk(probability, trials.samples)
    usual, maker = samples_for_risk(probability, USUAL_RISK), Probability(planned.complement, planned.value)

    def length_s(samples: int) -> float:
        return (samples - 1) * trials.correlation_interval_s

    def row(name: str, samples: int) -> list[Value]:
        risk = customer_risk(probability, samples)
        return [name, samples, length_s(samples) / 3600, risk, Probability(risk.complement, risk.value)]

    rows = [
        row("As planned", trials.samples),
        row(f"Wanted customer's risk, {format_number(wanted)}", needed),
        row("Customer's risk no more than the maker's", samples_for_risk(probability, 0.5)),
        row(f"The usual rule: also no more than {USUAL_RISK:g}", usual),
        *(
            row(f"Customer's risk {risk:g}", samples_for_risk(probability, risk))
            for risk in (0.1, 0.05, 0.01)
        ),
    ]
    columns = [Column("Trial"), Column("N", tip="Independent measurements"), Column("Length", "h", 4)]
    columns += [
        Column("Customer's risk", digits=4, tip="Of passing equipment that only just meets P"),
        Column("Maker's risk", digits=4, tip="Of failing equipment that just meets P"),
    ]
    note = (
        f"P = {required_text(probability)}. The length is (N − 1) τc, with τc = "
        f"{format_number(trials.correlation_interval_s)} s."
    )
    counts = np.unique(np.linspace(1, 1.5 * max(needed, usual, trials.samples, 4), 300).round())
    hazard = counts * hazard_per_sample(probability)
    axes = Axis("Independent measurements N", whole=True), Axis("Risk", limits=(0, 1))
    series = [
        Series("Customer's, P^N", counts, np.exp(-hazard)),
        Series("Maker's", counts, -np.expm1(-hazard)),
    ]
    guides = [Guide("Planned", "x", trials.samples), Guide("Wanted", "y", wanted)]
    risks = Plot("Risks of a trial", *axes, series, guides, key="risks")
    levels = np.geomspace(min(0.01, wanted / 2), max(0.9, wanted), 200)
    hours = [length_s(samples_for_risk(probability, level)) / 3600 for level in levels.tolist()]
    axes = Axis("Customer's risk", log=True), Axis("Length of the trial", "h")
    guides = [Guide("Wanted", "x", wanted)]
    lengths = Plot("Trial length for a risk", *axes, [Series("", levels, hours)], guides, key="lengths")
    headline = Headline(
        f"{needed:,} measurements, {duration_text(length_s(needed))}",
        f"That brings the customer's risk down to {format_number(wanted)}. The planned "
        f"{trials.samples:,} leave the customer a risk of {planned.text(3)} and the maker {maker.text(3)}.",
        f"no error may exceed the limit for P = {required_text(probability)}; customer's risk P^N",
    )
    short = (
        f"The planned trial fails the usual rule, a customer's risk no more than the maker's or "
        f"{USUAL_RISK:g}. That needs N = {usual:,}."
    )
    data = {
        "customer_risk": planned.value,
        "maker_risk": planned.complement,
        "samples_needed": needed,
        "length_needed_s": length_s(needed),
    }
    warnings = [short] if trials.samples < usual else []
    return Summary(
        headline, data, warnings, [Table("Trials", columns, rows, note, key="trials")], [risks, lengths]
    )

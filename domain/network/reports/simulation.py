"""The Monte Carlo estimate and how it settled."""

from __future__ import annotations

from relibench.domain.network.methods.problem import Problem
from relibench.domain.network.methods.simulation import simulate
from relibench.domain.network.model import Network
from relibench.domain.network.reports.intervals import Q_COLUMN
from relibench.domain.numbers import format_number
from relibench.domain.progress import Progress
from relibench.domain.results import Axis, Column, Headline, Plot, Series, Summary, Table

_FEW_FAILURES = 30


def simulation_report(network: Network, progress: Progress) -> Summary:
    settings = network.analyses
    found = simulate(Problem.of(network), settings.runs, settings.seed, settings.confidence, progress)
    low, high = found.interval
    level = f"{format_number(100 * settings.confidence)}%"
    method = "importance sampling, as failures are rare" if found.weighted else "plain sampling"
    headline = Headline(
        f"Q ≈ {format_number(found.unreliability, 4)}",
        f"{level} confidence interval: {format_number(low, 4)} to {format_number(high, 4)}.",
        f"{method}; {settings.runs:,} runs, seed {settings.seed}",
        "simulated",
    )
    runs, estimates, lows, highs = zip(*found.history, strict=True)
    series = [
        Series(f"{level} confidence interval", runs, lows, "band", highs, colour=0),
        Series("Estimate", runs, estimates, colour=0),
    ]
    ends = [Column(title, tip="The confidence interval of Q") for title in (f"{level} interval from", "to")]
    seed = Column("Seed", tip="The same seed gives the same result")
    columns = [Q_COLUMN, *ends, Column("Runs"), Column("Failed runs"), seed]
    row = [found.unreliability, low, high, settings.runs, found.failures, settings.seed]
    data = {
        "reliability": found.reliability,
        "unreliability": found.unreliability,
        "method": "simulated",
        "unreliability_interval": [low, high],
        "confidence": settings.confidence,
        "runs": settings.runs,
        "seed": settings.seed,
    }
    plot = Plot("Monte Carlo estimate of Q", Axis("Runs", log=True), Axis("Q"), series, key="simulation")
    warnings = []
    if found.weighted and 0 < found.effective_failures < _FEW_FAILURES:
        warnings.append(
            "A few heavily weighted runs carry this estimate, so its interval is rough: use more runs."
        )
    table = Table("Monte Carlo", columns, [row], f"By {method}.", key="simulation")
    return Summary(headline, data, warnings, [table], [plot])

"""The laws that fit a sample of measured delays, ranked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.histogram import Tally
from relibench.domain.cells.methods.laws import CellLaw, parametric_law
from relibench.domain.cells.methods.likelihood import Family, likeliest, log_likelihood
from relibench.domain.cells.model.study import Law, Sample
from relibench.domain.errors import InputError
from relibench.domain.numbers import format_exact
from relibench.domain.progress import Progress

_CANDIDATES = 6
_PARAMETERS = {"exponential": 1, "exgaussian": 3}
_FREE = (-1e4, 1e4)
_WIDE = (-20.0, 20.0)


@dataclass(frozen=True, eq=False)
class Fit:
    """`aic` is Akaike's criterion, and `difference` the largest gap from the Kaplan–Meier estimate."""

    key: str
    estimate: Law
    """Unchecked: a sample can call for parameters that a group does not admit. See `law`."""
    loglik: float
    aic: float
    difference: float

    @property
    def law(self) -> Law:
        """For a group's cells, or `InputError` if the parameters are past a limit."""
        return self.estimate.replace()


def fit_laws(sample: Sample, lag_us: float = 0.0, progress: Progress | None = None) -> list[Fit]:
    """Maximum-likelihood fits to `sample` with right censoring, the best by Akaike's criterion first.

    `lag_us` is a known formative lag, for the laws that do not estimate one. `progress` follows the work,
    and can cancel it.

    >>> fits = {fit.key: fit for fit in fit_laws(Sample(delays_us=[4, 9, 12, 25], censored_us=[30]))}
    >>> fits["exponential"].law.intensity_per_us
    0.05
    """
    progress = progress or Progress()
    tally = Tally.of(sample)
    if lag_us >= (first := tally.times[tally.lit > 0][0]):
        raise InputError(f"the known lag must be shorter than the shortest delay, {format_exact(first)} µs")
    after, masses, seen = tally.survival(), tally.masses(), tally.lit > 0
    pieces, fits = np.array_split(tally.times[seen], 1 + len(seen) // 10_000), []
    for index, (key, law) in enumerate(_estimates(tally, lag_us, progress)):
        progress.report(index / _CANDIDATES, "Fitting")
        fitted = parametric_law(law)
        loglik = log_likelihood(fitted, tally, progress)
        gaps = np.concatenate([fitted.tails(piece)[1] for piece in pieces]) - after[seen]
        difference = float(max(abs(gaps).max(), abs(gaps - masses[seen]).max()))
        fits.append(Fit(key, law, loglik, 2 * _PARAMETERS.get(key, 2) - 2 * loglik, difference))
    return sorted(fits, key=lambda fit: fit.aic)


def _law(kind: str, **values: float) -> Law:
    fields: dict[str, Any] = {name: float(value) for name, value in values.items()}
    return Law.model_construct(**{"kind": kind, **fields})


def _estimates(tally: Tally, lag_us: float, progress: Progress) -> Iterator[tuple[str, Law]]:
    seen = tally.lit > 0
    times, shares, count = tally.times[seen], tally.lit[seen] / tally.lit.sum(), tally.lit.sum()

    def mean_wait(lag: float) -> float:
        return float(np.maximum(tally.times - lag, 0) @ (tally.lit + tally.censored) / count)

    for key, lag in (("exponential", lag_us), ("lagged_exponential", times[0])):
        yield key, _law("exponential", intensity_per_us=1 / mean_wait(lag), lag_us=lag)

    logs = np.log(times - lag_us)
    middle = float(shares @ logs)
    width = max(math.sqrt(shares @ (logs - middle) ** 2), 1e-15)
    mean = float(shares @ times)
    deviation = max(math.sqrt(shares @ (times - mean) ** 2), 1e-15 * mean)

    def shaped(kind: str) -> Callable[[Floats], Law]:
        def law_at(point: Floats) -> Law:
            size, spread = math.exp(middle + width * point[0]), width * math.exp(point[1])
            shape = {"gamma": spread**-2, "weibull": 1 / spread, "lognormal": spread}[kind]
            return _law(kind, shape=shape, scale_us=size / shape if kind == "gamma" else size, lag_us=lag_us)

        return law_at

    def exgaussian(point: Floats) -> Law:
        centre, (spread, wait) = max(mean + deviation * point[0], 0), deviation * np.exp(point[1:])
        return _law("exgaussian", intensity_per_us=1 / wait, lag_us=centre, spread_us=spread)

    # The second start is the exponential fit, which even heavy censoring cannot make impossible.
    starts = [(0, 0), ((math.log(mean_wait(lag_us)) - middle) / width, -math.log(width))]
    unbounded = [(min(_FREE[0], -100 / width), max(_FREE[1], 100 / width)), _WIDE]
    families: list[tuple[str, Callable[[Floats], Law], Any, Any]] = [
        (kind, shaped(kind), starts, unbounded) for kind in ("gamma", "weibull", "lognormal")
    ]
    lagged = ((times[0] - mean) / deviation, -2, math.log(mean_wait(times[0]) / deviation))
    limits = [(-mean / deviation, _FREE[1]), (-7, 20), (-7, 30)]
    families.append(("exgaussian", exgaussian, [(-0.7, -0.35, -0.35), lagged], limits))
    for key, law_at, first_points, bounds in families:

        def built(point: Floats, law_at: Callable[[Floats], Law] = law_at) -> CellLaw:
            return parametric_law(law_at(point))

        if (point := likeliest(Family(built, first_points, bounds), tally, progress)) is not None:
            yield key, law_at(point)

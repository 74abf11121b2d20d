"""The autocorrelation of a record, the two forms fitted to it, and the independent samples that it holds."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from relibench.domain.navigation.model.statistics import CorrelationForm
from relibench.domain.navigation.model.surface import Floats

_MOST_CELLS = 1 << 21
_MOST_LAGS = 300
_FADED = 0.1
_SIGNIFICANT = 2.7
_FEWEST_PERIODS = 5


@dataclass(frozen=True)
class Correlation:
    """ρ(τ) = exp(−α|τ|) cos βτ, with α and β per second. β is 0 for the exponential form."""

    alpha: float
    beta: float = 0.0

    def at(self, lag_s: ArrayLike) -> Floats:
        lag = np.abs(np.asarray(lag_s, float))
        return np.asarray(np.exp(-self.alpha * lag) * np.cos(self.beta * lag))

    @property
    def period_s(self) -> float | None:
        return math.tau / self.beta if self.beta else None

    @property
    def interval_s(self) -> float:
        """τ_c: 2/α, or 1/β for the oscillating form. A slower cosine than that leaves the decay in charge."""
        return min(2 / self.alpha, 1 / self.beta) if self.beta else 2 / self.alpha

    @property
    def frequency(self) -> float:
        """ω = √(α² + β²)."""
        return math.hypot(self.alpha, self.beta)


def independent_samples(times_s: Floats, interval_s: float) -> float:
    """N = 1 + t / τ_c, where no gap counts for more than τ_c. So N never exceeds the number of fixes."""
    return 1 + float(np.minimum(np.diff(times_s) / interval_s, 1).sum())


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """The measured ρ at `lags_s`, and each form's fit with its RMS misfit."""

    lags_s: Floats
    measured: Floats
    fits: dict[CorrelationForm, Correlation]
    misfits: dict[CorrelationForm, float]
    better: CorrelationForm
    area_s: float
    """Twice the area under ρ up to its first zero: for the exponential form, that is τ_c."""


def _measure(times_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Mean products about the mean by lag, over the pairs that exist, so that gaps bias nothing."""
    steps = np.diff(times_s)
    step = float(np.median(steps))
    # A pause longer than the rest of the record says nothing of short lags, and would only fill memory.
    longest = len(times_s) * step
    steps = np.minimum(steps, longest)
    step = max(step, float(steps.sum()) / _MOST_CELLS)
    cells = np.rint(np.concatenate([[0], np.cumsum(steps)]) / step).astype(np.int64)
    centred = values - values.mean()
    count = max(min(int(cells[-1]), int(longest / step)) // 2, 1) + 1
    size = fft.next_fast_len(int(cells[-1]) + count + 1, real=True)
    products, pairs = (
        fft.irfft(np.abs(fft.rfft(np.bincount(cells, weights).astype(float), size)) ** 2, size)[:count]
        for weights in (centred, None)
    )
    known = pairs > max(0.5, 0.05 * float(pairs[1:].max()))
    known[0] = True
    measured = products[known] / pairs[known] / centred.var()
    measured[0] = 1
    return np.flatnonzero(known).astype(float) * step, np.clip(measured, -1, 1)


def _best(lags: Floats, measured: Floats, alphas: Floats, betas: Floats) -> tuple[int, int, float]:
    decay, swing = np.exp(-np.outer(alphas, lags)), np.cos(np.outer(betas, lags))
    squares = decay**2 @ (swing**2).T - 2 * (decay * measured) @ swing.T + measured @ measured
    row, column = np.unravel_index(np.argmin(squares), squares.shape)
    return int(row), int(column), math.sqrt(max(float(squares[row, column]), 0) / len(lags))


def _fit(lags: Floats, measured: Floats, span_s: float, oscillating: bool) -> tuple[Correlation, float]:
    """Least squares on a grid that closes in on its best point, which needs no starting guess."""
    alphas = np.geomspace(0.1 / span_s, 10 / lags[0], 120)
    betas = np.geomspace(0.1 / lags[-1], math.pi / lags[0], 400) if oscillating else np.zeros(1)
    for _ in range(8):
        row, column, misfit = _best(lags, measured, alphas, betas)
        found = Correlation(float(alphas[row]), float(betas[column]))
        alphas, betas = (
            np.linspace(grid[max(at - 2, 0)], grid[min(at + 2, len(grid) - 1)], min(len(grid), 21))
            for grid, at in ((alphas, row), (betas, column))
        )
    return found, misfit


def fit_autocorrelation(times_s: Floats, values: Floats) -> Autocorrelation:
    """Fit both forms out to six times the lag at which ρ falls to 0.1, or half the record. O(n log n).

    The oscillating form is the better one only if it halves the squared misfit, repeats five times, and dips
    further below zero than chance would take an exponential: any short record seems to oscillate.
    """
    lags, measured = _measure(times_s, values)
    if len(lags) < 2:
        lags, measured = np.array([0, times_s[-1] - times_s[0]]), np.array([1.0, 0])
    faded, crossed = (int(np.argmax(np.append(measured, -1) < level)) for level in (_FADED, 0))
    area_s = 2 * float(np.trapezoid(measured[:crossed], lags[:crossed]))
    last = min(max(6 * faded, 10), len(lags) - 1)
    chosen = np.unique(np.linspace(1, last, _MOST_LAGS).round().astype(np.int64))
    span_s = len(times_s) * float(np.median(np.diff(times_s)))
    plain, plain_misfit = _fit(lags[chosen], measured[chosen], span_s, False)
    swinging, swinging_misfit = _fit(lags[chosen], measured[chosen], span_s, True)
    chance = 1 / math.sqrt(independent_samples(times_s, 1 / plain.alpha))
    dips = -float(swinging.at(lags[chosen]).min()) > _SIGNIFICANT * chance
    repeats = swinging.beta * span_s > _FEWEST_PERIODS * math.tau
    shown = np.concatenate([[0], chosen])
    return Autocorrelation(
        lags[shown],
        measured[shown],
        {"exponential": plain, "oscillating": swinging},
        {"exponential": plain_misfit, "oscillating": swinging_misfit},
        "oscillating" if dips and repeats and 2 * swinging_misfit**2 < plain_misfit**2 else "exponential",
        area_s,
    )

"""Fitting laws to right-censored delays by maximum likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.methods.histogram import Tally
from relibench.domain.cells.methods.laws import CellLaw
from relibench.domain.progress import Progress

_PIECE = 10_000
_STEP = 1e-5
_CURVATURE_STEP = 1e-3


def log_likelihood(law: CellLaw, tally: Tally, progress: Progress) -> float:
    """In pieces, since some of scipy's functions keep the window waiting while they run."""
    total = 0.0
    for first in range(0, len(tally.times), _PIECE):
        progress.check()
        piece = slice(first, first + _PIECE)
        for counts, logs in ((tally.lit[piece], law.log_density), (tally.censored[piece], law.log_survival)):
            if (held := counts > 0).any():
                total += float(counts[held] @ logs(tally.times[piece][held]))
    return total


@dataclass(frozen=True, eq=False)
class Family:
    """Laws by coordinates in which a step of 1 changes the law by about the sample's spread."""

    law_at: Callable[[Floats], CellLaw]
    starts: Sequence[Sequence[float]]
    bounds: Sequence[tuple[float, float]]


def likeliest(family: Family, tally: Tally, progress: Progress) -> Floats | None:
    """A simplex search on the coarse sample, then Newton's method on all of it, for about nine digits."""
    size = float(tally.lit.sum())
    low, high = np.array(family.bounds).T

    def cost(point: Floats, sample: Tally) -> float:
        try:
            value = -log_likelihood(family.law_at(point), sample, progress) / size
        except (ArithmeticError, ValueError):
            return math.inf
        return value if math.isfinite(value) else math.inf

    coarse, searches = tally.coarse(), []
    for start in np.clip(family.starts, low, high):
        if math.isfinite(cost(start, coarse)):
            simplex = start + np.vstack([np.zeros(len(start)), 0.3 * np.eye(len(start))])
            options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-11, "maxfev": 3000}
            searches.append(
                minimize(cost, start, (coarse,), "Nelder-Mead", bounds=family.bounds, options=options)
            )
    if not searches:
        return None
    point: Floats = min(searches, key=lambda search: search.fun).x
    value = cost(point, tally)
    for _ in range(6):
        step = _newton_step(lambda at: cost(at, tally), lambda at: cost(at, coarse), point)
        moved = np.clip(point + step, low, high)
        if not (better := cost(moved, tally)) <= value + 1e-13 * (1 + abs(value)):
            break
        point, value = moved, better
        if abs(step).max() < 1e-7:
            break
    return point if math.isfinite(value) else None


def _newton_step(cost: Callable[[Floats], float], rough: Callable[[Floats], float], point: Floats) -> Floats:
    """Only the slope decides where the steps end, so the curvature may be rough."""
    axes, h, value = np.eye(len(point)), _CURVATURE_STEP, rough(point)
    slope = np.array([cost(point + _STEP * axis) - cost(point - _STEP * axis) for axis in axes]) / (2 * _STEP)

    def bend(direction: Floats) -> float:
        return (rough(point + h * direction) + rough(point - h * direction) - 2 * value) / h**2

    curvature = np.diag([bend(axis) for axis in axes])
    with np.errstate(invalid="ignore"):
        for i, j in combinations(range(len(point)), 2):
            curvature[i, j] = curvature[j, i] = (
                bend(axes[i] + axes[j]) - curvature[i, i] - curvature[j, j]
            ) / 2
    if not np.isfinite([*curvature.ravel(), *slope]).all() or np.linalg.eigvalsh(curvature)[0] <= 1e-12:
        return np.zeros(len(point))
    return np.asarray(-np.linalg.solve(curvature, slope))

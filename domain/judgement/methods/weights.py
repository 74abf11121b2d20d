"""Weights from a reciprocal matrix. A matrix is held as logarithms, with NaN for a pair not compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relibench.domain.errors import InputError

Floats = NDArray[np.float64]

_MOST_SQUARINGS = 60
_MOST_NEWTON_STEPS = 200


def connected_groups(logs: Floats) -> list[list[int]]:
    """The sets of items that chains of comparisons join, in order of their first item."""
    known, groups = ~np.isnan(logs), []
    left = np.ones(len(logs), dtype=bool)
    while left.any():
        group = known[left.argmax()]
        while (wider := known[group].any(axis=0)).sum() > group.sum():
            group = wider
        groups.append(np.flatnonzero(group).tolist())
        left &= ~group
    return groups


def normalised(log_weights: Floats) -> Floats:
    weights: Floats = np.exp(log_weights - log_weights.max())
    return weights / float(weights.sum())


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """The logarithmic least-squares fit. For a complete matrix it gives the rows' geometric means."""

    log_weights: Floats
    response: Floats
    """Column i less column j is how the log weights move with the logarithm of judgement (i, j)."""

    @property
    def log_ratios(self) -> Floats:
        return np.subtract.outer(self.log_weights, self.log_weights)

    @property
    def variances(self) -> Floats:
        """Of each fitted log ratio, in units of one judgement's: the graph's effective resistance."""
        own = np.diag(self.response)
        return np.add.outer(own, own) - 2 * self.response


def least_squares(logs: Floats) -> LeastSquares:
    """Solve the Laplacian system of a connected comparison graph. O(n³), or O(n²) if it is complete."""
    known, size = ~np.isnan(logs), len(logs)
    if known.all():
        return LeastSquares(logs.mean(axis=1), np.eye(size) / size)
    response = np.linalg.inv(np.diag(known.sum(axis=1)) - known + 1.0).astype(float)
    return LeastSquares(response @ np.nansum(logs, axis=1), response)


@dataclass(frozen=True, eq=False)
class Eigen:
    """The principal eigenvalue and eigenvector, and the logarithms of the full matrix that has them."""

    lambda_max: float
    weights: Floats
    completed: Floats


def principal_eigen(logs: Floats, fit: LeastSquares) -> Eigen:
    """Eigenvector weights. Missing pairs take the values that make λ_max least.

    Where the gradient vanishes, each missing a_ij is s_i / s_j for one vector s. So there are n unknowns
    however many pairs are missing, λ_max is convex in log s, and damped Newton steps from the
    least-squares fit reach rounding level in a handful of O(n³) steps.
    """
    known, shift = ~np.isnan(logs), fit.log_weights
    point = _Point.at(logs, known, shift)
    if not known.all():
        shift, point = _least_root(logs, shift, point)
    size = len(logs)
    return Eigen(
        point.root if point.root > size * (1 + 1e-13) else float(size),
        normalised(np.log(point.right) + shift),
        np.where(known, logs, np.subtract.outer(shift, shift)),
    )


def _least_root(logs: Floats, shift: Floats, point: _Point) -> tuple[Floats, _Point]:
    known = ~np.isnan(logs)
    # Scaling s over a whole group that gaps join changes no gap, so one of each group is held still.
    gap_graph = np.where(known & ~np.eye(len(logs), dtype=bool), np.nan, 0.0)
    free = [item for group in connected_groups(gap_graph) for item in group[1:]]
    for _ in range(_MOST_NEWTON_STEPS):
        step = _newton_step(point, known, free)
        longest = float(np.abs(step).max())
        length = 2 / max(longest, 2)
        # Close to its least value, λ_max is too flat for an exact comparison to mean anything.
        while (trial := _Point.at(logs, known, shift + length * step)).root > point.root * (1 + 1e-13):
            length /= 2
        shift, point = shift + length * step, trial
        if longest < 1e-8:  # each step squares the error
            return shift, point
    raise InputError("the judgements contradict each other too wildly to fill in the missing pairs")


@dataclass(frozen=True, eq=False)
class _Point:
    """The matrix a_ij s_j / s_i, which has the same eigenvalues, is well scaled, and has 1 in each gap."""

    matrix: Floats
    root: float
    left: Floats
    right: Floats

    @classmethod
    def at(cls, logs: Floats, known: NDArray[np.bool_], shift: Floats) -> _Point:
        # Repeated squaring adds only positive numbers, so even a tiny weight keeps all its digits.
        matrix = np.exp(np.where(known, logs - np.subtract.outer(shift, shift), 0.0))
        power, before = matrix, np.zeros(len(logs))
        for _ in range(_MOST_SQUARINGS):
            power = power @ power
            power /= power.sum()
            right = power.sum(axis=1)
            growth = matrix @ right / right
            # The error squares with the matrix, so the step after a small change is exact.
            if np.abs(before / right - 1).max() < 1e-9 and np.ptp(growth) < 1e-9 * growth[0]:
                break
            before = right
        left = power.sum(axis=0)
        left /= left @ right
        return cls(matrix, float(left @ matrix @ right), left, right)


def _newton_step(point: _Point, known: NDArray[np.bool_], free: list[int]) -> Floats:
    """The step in log s, from first- and second-order perturbation of the eigenvalue."""
    left, right, size = point.left, point.right, len(point.right)
    gaps = np.where(known, 0.0, 1.0)
    flow = left[:, None] * gaps * right
    gradient = flow.sum(axis=1) - flow.sum(axis=0)
    projector = point.root * np.outer(right, left)
    pushed = gaps * right - np.diag(gaps @ right)
    pulled = np.diag(left @ gaps) - left[:, None] * gaps
    resolved = np.linalg.solve(point.root * np.eye(size) - point.matrix + projector, pushed)
    half = pulled @ resolved - np.outer(gradient, gradient) / point.root - flow
    hessian = half + half.T + np.diag(flow.sum(axis=0) + flow.sum(axis=1))
    step = np.zeros(size)
    step[free] = -np.linalg.solve(hessian[np.ix_(free, free)], gradient[free])
    return step


def buckley_weights(triangles: Floats, fit: LeastSquares) -> Floats:
    """Buckley's geometric-mean weights, n × (lowest, likeliest, highest), from 3 × n × n logarithms. O(n²).

    A missing pair counts as its least-squares value, with no width.
    """
    means = np.where(np.isnan(triangles), fit.log_ratios, triangles).mean(axis=2)
    roots = np.exp(means - means.max())
    weights: Floats = (roots / roots.sum(axis=1)[::-1, None]).T
    return weights


def transformed(logs: Floats) -> Floats:
    """a' = 100 a / (a + 1): the points out of 100 that the row's item wins from the column's."""
    points: Floats = 100 / (1 + np.exp(-logs))
    return points

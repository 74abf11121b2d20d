"""Monte Carlo estimates of Q that stay useful when failures are rare."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from relibench.domain.binomial import clopper_pearson
from relibench.domain.network.engine.arcs import Arcs, passable
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.network.engine.disjoint import disjoint_cuts
from relibench.domain.network.engine.sampling import count_cuts, mark_failures
from relibench.domain.network.engine.terminals import two_poles
from relibench.domain.network.engine.topology import Flags, Floats
from relibench.domain.network.methods.cuts import likeliest_cuts, minimal_cuts
from relibench.domain.network.methods.problem import Problem
from relibench.domain.progress import Progress

_PILOT_RUNS = 400
_COMMON = 0.1
"""The share of failed pilot runs from which plain sampling does well enough."""
_CUTS = 200
_BATCH_CELLS = 1 << 19
_PLAIN_SHARE, _CUT_SHARE = 0.1, 0.6
_TILTS = 6
_EXTRA_FAILURES = (1.5, 48.0)
"""How many more elements fail on average under the mildest tilt, and at most under the strongest."""
_MOST_TILTED = 0.7


@dataclass(frozen=True)
class Simulation:
    unreliability: float
    reliability: float
    interval: tuple[float, float]
    """The confidence interval of Q."""
    failures: int
    weighted: bool
    """Whether failures were made likelier and weighted back."""
    effective_failures: float
    """How many failed runs of equal weight would tell as much."""
    history: tuple[tuple[int, float, float, float], ...]
    """Runs so far, the estimate and its interval."""


def simulate(problem: Problem, runs: int, seed: int, confidence: float, progress: Progress) -> Simulation:
    """An unbiased estimate of Q with a confidence interval. Cost: runs × elements.

    If a discarded pilot shows that failures are common, states are drawn plainly and the interval is
    Clopper–Pearson's. Otherwise they are drawn from a mixture: plainly, with a likely cut forced down
    (Karp–Luby), or with all failures made likelier. Each run is weighted by the whole mixture's density,
    which bounds the weights. Each part of the mixture gets its exact share of the runs; the normal interval
    takes no credit for that, and so errs on the wide side.
    """
    progress.report(0.0, "Simulating…")
    random = np.random.default_rng(seed)
    sampler = _Sampler(problem, random, Clock(progress))
    pilot = sum(
        np.count_nonzero(sampler.draw(count)) for count in sampler.batches(_PILOT_RUNS, progress.part(0, 0))
    )
    weighted = bool(pilot < _COMMON * _PILOT_RUNS)
    if weighted:
        sampler.bias(progress.part(0, 0.1))
    progress.report(message="Simulating…")
    done = failures = 0
    total = squares = 0.0
    history: list[tuple[int, float, float, float]] = []
    for count in sampler.batches(runs, progress.part(0.1, 1)):
        weights = sampler.draw(count)
        done, failures = done + count, failures + int(np.count_nonzero(weights))
        total, squares = total + float(weights.sum()), squares + float(weights @ weights)
        if done == runs or not history or done >= 1.1 * history[-1][0]:
            mean = total / done
            if weighted and failures:
                spread = math.sqrt(max(squares / done - mean**2, 0.0) / (done - 1))
                reach = -NormalDist().inv_cdf((1 - confidence) / 2) * spread
                low, high = max(mean - reach, 0.0) * sampler.scale, (mean + reach) * sampler.scale
            else:
                low, high = map(float, clopper_pearson(failures, done, confidence))
                high /= _PLAIN_SHARE if weighted else 1  # no weight exceeds this
            history.append((done, min(mean * sampler.scale, 1.0), min(low, 1.0), min(high, 1.0)))
    _, estimate, low, high = history[-1]
    reliability = 1 - estimate if weighted else (runs - failures) / runs
    effective = total * (total / squares) if squares else 0.0
    return Simulation(estimate, reliability, (low, high), failures, weighted, effective, tuple(history))


class _Sampler:
    def __init__(self, problem: Problem, random: np.random.Generator, clock: Clock) -> None:
        self._problem, self._random, self._clock = problem, random, clock
        self._poles = two_poles(problem.topology)
        self._arcs = Arcs.of(self._poles.topology)
        self._work = self._arcs.workspace()
        self._mixture: _Mixture | None = None
        self.scale = 1.0
        """Weights are given in this unit, so that their squares cannot underflow."""

    def batches(self, runs: int, progress: Progress) -> Iterator[int]:
        done, largest = 0, max(_BATCH_CELLS // max(len(self._problem.q), _CUTS), 2)
        while done < runs:
            progress.report(done / runs)
            count = min(runs - done, largest, max(done // 4, 100))
            done += count
            yield count

    def bias(self, progress: Progress) -> None:
        """Switch from plain sampling to the mixture."""
        problem = self._problem
        listed = likeliest_cuts(problem.topology, problem.q, _CUTS, progress).sets
        if problem.topology.most_hops is not None:
            listed += minimal_cuts(problem.topology, _CUTS, progress).sets
        cuts = dict.fromkeys((*listed, *disjoint_cuts(problem.topology, problem.p, problem.q)))
        mixture = _Mixture([cut for cut in cuts if problem.q[list(cut)].all()], problem.p, problem.q)
        self._mixture, self.scale = mixture, math.exp(mixture.log_scale)

    def draw(self, count: int) -> Floats:
        """Each run's weight if the poles were cut off, and otherwise 0."""
        if self._mixture is None:
            down = self._random.random((count, len(self._problem.q))) < self._problem.q
        else:
            down = self._mixture.draw(count, self._random)
        weights = np.empty(count)
        self._clock.run(mark_failures, self._arcs, passable(self._working(down)), self._work, weights)
        if self._mixture is not None:
            weights[weights > 0] = self._mixture.weights(down[weights > 0], self._clock)
        return weights

    def _working(self, down: Flags) -> Flags:
        """What carries in each run, among the elements of the arcs."""
        topology, working = self._problem.topology, ~down
        for group, links in enumerate(topology.groups, topology.element_count):
            working[np.ix_(np.flatnonzero(down[:, group]), np.array(links, np.int64))] = False
        if topology.has_sets:  # what was added takes the last column
            working = np.pad(working, ((0, 0), (0, 1)), constant_values=True).take(
                self._poles.origins, axis=1
            )
        return working


class _Mixture:
    """Row 0 of `_chances` is plain sampling; the others raise every q to a power below 1."""

    def __init__(self, cuts: Sequence[tuple[int, ...]], p: Floats, q: Floats) -> None:
        self._uncertain = (p > 0) & (q > 0)
        log_q = np.log(q[self._uncertain])
        self._chances = np.tile(q, (_TILTS + 1, 1))
        tilted = _tilted(q[self._uncertain])
        self._chances[1:, self._uncertain] = tilted
        log_up = np.log1p(-tilted) - np.log(p[self._uncertain])
        self._log_all_up, self._log_per_failure = log_up.sum(axis=1), (np.log(tilted) - log_q - log_up).T
        self._members = np.array([element for cut in cuts for element in cut], np.int64)
        self._offsets = np.cumsum([0, *map(len, cuts)], dtype=np.int64)
        log_cuts = np.array([np.log(q[list(cut)]).sum() for cut in cuts])
        self.log_scale = float(np.logaddexp.reduce(log_cuts)) if cuts else 0.0
        self._cut_chances = np.exp(log_cuts - self.log_scale)
        self._cut_share = _CUT_SHARE if cuts else 0.0
        self._tilt_share = (1 - _PLAIN_SHARE - self._cut_share) / _TILTS

    def draw(self, count: int, random: np.random.Generator) -> Flags:
        shares = [self._cut_share, _PLAIN_SHARE, *[self._tilt_share] * _TILTS]
        source = np.searchsorted(
            np.cumsum(shares[:-1]), (np.arange(count) + random.random()) / count, "right"
        )
        down: Flags = (
            random.random((count, self._chances.shape[1])) < self._chances[np.maximum(source - 1, 0)]
        )
        if len(forced := np.flatnonzero(source == 0)):
            cuts = random.choice(len(self._cut_chances), len(forced), p=self._cut_chances)
            for run, cut in zip(forced.tolist(), cuts.tolist(), strict=True):
                down[run, self._members[self._offsets[cut] : self._offsets[cut + 1]]] = True
        return down

    def weights(self, down: Flags, clock: Clock) -> Floats:
        """The plain density of each state over the mixture's, in units of exp(`log_scale`)."""
        log_ratios = (
            np.einsum("re,et->rt", down[:, self._uncertain], self._log_per_failure) + self._log_all_up
        )
        tilts = np.exp(np.minimum(log_ratios + self.log_scale, 600)).sum(axis=1)
        cuts = np.zeros(len(down))
        clock.run(count_cuts, down, self._offsets, self._members, cuts)
        density = _PLAIN_SHARE * math.exp(self.log_scale) + self._cut_share * cuts + self._tilt_share * tilts
        weights: Floats = 1 / np.maximum(density, 1e-150)
        return weights


def _tilted(q: Floats) -> Floats:
    """Rows of q raised to powers that make a few, and then ever more, elements fail in a run."""
    mildest, strongest = _EXTRA_FAILURES
    wanted = q.sum() + np.geomspace(mildest, np.clip(len(q) / 2, mildest, strongest), _TILTS)
    ceiling = np.clip(q, _MOST_TILTED, 1 - 1e-15)
    powers = np.full((_TILTS, 1), 0.5)
    for halving in range(2, 16):
        too_many = np.minimum(q**powers, ceiling).sum(axis=1) > wanted
        powers[:, 0] += np.where(too_many, 1, -1) / 2**halving
    tilted: Floats = np.minimum(q**powers, ceiling)
    return tilted

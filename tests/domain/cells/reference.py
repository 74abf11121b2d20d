"""Slow, plain versions of the models, which share no code with the engines."""

import math

import mpmath
import numpy as np
from scipy.linalg import expm

from relibench.domain.cells import Group, Law, Priming, Sample
from relibench.domain.cells.methods.system import build_system
from relibench.domain.cells.model.editing import Preset, law_of
from relibench.domain.progress import Progress

GAMMA = Law(kind="gamma", shape=2, scale_us=10)


def group(count, layout="block", law=None, clock="continue", **priming):
    cells = Preset(layout=layout, count=count).cells()
    return Group(cells=cells, law=law or Law(), priming=Priming(**priming), clock=clock)


def ring(count):
    return group(count, "ring", Law(intensity_per_us=1), kind="distance", gain=0.5, reach_pitches=1)


def system(group, sample=None):
    return build_system(group, sample or Sample(), Progress())


def birth_dark(rates, time):
    """The closed form, with enough digits for its cancellation. Equal rates are parted by 1e-40."""
    with mpmath.workdps(400 + 45 * len(rates)):
        rates = [mpmath.mpf(rate) * (1 + index * mpmath.mpf(10) ** -40) for index, rate in enumerate(rates)]
        terms = (mpmath.exp(-a * time) / mpmath.fprod(1 - a / b for b in rates if b is not a) for a in rates)
        dark = mpmath.fsum(terms)
        return float(1 - dark), float(dark)


def speed(group, cell, lit):
    """Of a dark cell's clock. Cells count from 1."""
    priming = group.priming
    if priming.kind == "count" and lit:
        listed = priming.intensities_per_us
        return listed[min(len(lit), len(listed)) - 1] / group.law.intensity_per_us
    if priming.kind == "explicit":
        fitting = [(len(s), value) for c, s, value in priming.explicit if c == cell and set(s) <= set(lit)]
        return max(fitting)[1] / law_of(group, cell).intensity_per_us if fitting else 1
    distances = [math.dist(group.cells[cell - 1], group.cells[other - 1]) for other in lit]
    if priming.kind == "distance":
        near = [d for d in distances if d <= (priming.reach_pitches or math.inf)]
        return 1 + sum(priming.gain * math.exp(-(d - 1) / priming.range_pitches) for d in near)
    if priming.kind == "distance_table":
        return 1 + sum(np.interp(d, *zip(*priming.gains, strict=True), right=0) for d in distances)
    return 1


def generator(group, speeds=None):
    """`speeds` are added to the cells' own, as a lit row above does."""
    count = len(group.cells)
    matrix = np.zeros((1 << count, 1 << count))
    for state in range(1 << count):
        lit = [cell for cell in range(1, count + 1) if state >> cell - 1 & 1]
        for cell in set(range(1, count + 1)) - set(lit):
            own, extra = speed(group, cell, lit), speeds[cell - 1] if speeds else 0
            rate = law_of(group, cell).intensity_per_us * (
                own * (1 + extra) if group.priming.kind == "count" else own + extra
            )
            matrix[state, state | 1 << cell - 1] += rate
            matrix[state, state] -= rate
    return matrix


def chain(group, time, speeds=None):
    """P(all lit), and each cell's chance of being dark."""
    states = expm(generator(group, speeds) * time)[0]
    numbers = np.arange(len(states))
    return states[-1], [states[numbers >> cell & 1 == 0].sum() for cell in range(len(group.cells))]


def played(group, delays):
    """Each cell's ignition time under the continue rule, given what each would take alone."""
    left, times, clock = dict(enumerate(delays, 1)), {}, 0
    while left:
        speeds = {cell: speed(group, cell, list(times)) for cell in left}
        first = min(left, key=lambda cell: left[cell] / speeds[cell])
        wait = left.pop(first) / speeds[first]
        left = {cell: rest - wait * speeds[cell] for cell, rest in left.items()}
        times[first] = clock = clock + wait
    return [times[cell] for cell in sorted(times)]

"""Sums of exponential waits, by inverting ∏ a / (a + s) through its saddle point (see `contour`)."""

from __future__ import annotations

import cmath
import math

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.engine.contour import PATH, WEIGHTS
from relibench.domain.compiling import compiled

_LANES = 32
_UNDERFLOW = -800.0


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _saddle(rates: Floats, top: int, time: float, nearness: Floats) -> tuple[float, float]:
    """The apex and width, in units of 1 / time. `nearness` gets 1 / each pole's distance from the apex."""
    least = rates[0]
    for k in range(top + 1):
        least = min(least, rates[k])
    # 1 / Σ nearness is concave in the gap, so Newton's method climbs to the root without overshooting.
    gap, squares = 1.0, 1.0
    for _ in range(500):
        total = squares = 0.0
        for k in range(top + 1):
            near = 1 / ((rates[k] - least) * time + gap)
            nearness[k] = near
            total += near
            squares += near * near
        if total - 1 <= 0.01 * math.sqrt(squares):
            break
        gap += total * (total - 1) / squares
    return gap - least * time, 1 / math.sqrt(squares)


@compiled(error_model="numpy", fastmath={"contract"})
def invert(rates: Floats, time: float, lowest: int, survival: bool, out: Floats) -> bool:
    """Set ``out[k]``, for k from `lowest` up, to time × the density of the sum of waits 0 … k.

    If the first rate is 0, it is instead the probability that the other waits up to k are over. With
    `survival` it is the probability that they are not; that is declined (False) unless it is small.
    Neighbouring sums share a contour while their saddle points lie within its width.
    """
    nearness = np.empty(len(rates))
    real, imaginary, logs = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    across, up = np.empty(_LANES), np.empty(_LANES)
    terms = np.empty(_LANES, np.complex128)
    scales = np.empty(len(rates))
    for k in range(lowest, len(rates)):
        out[k] = 0.0
    top = len(rates) - 1
    while top >= lowest:
        apex, width = _saddle(rates, top, time, nearness)
        if survival and apex > -width:
            return False
        bottom, shift, loss = top, nearness[top] * width, (nearness[top] * width) ** 2
        while bottom > lowest and shift <= 1 and loss <= 0.5:
            bottom -= 1
            shift += nearness[bottom] * width
            loss += (nearness[bottom] * width) ** 2
        scale, product, largest = apex, 1.0, -np.inf
        for k in range(top + 1):
            product *= nearness[k] * (rates[k] * time if rates[k] else 1.0)
            if k >= bottom or not 1e-100 < product < 1e100:
                scale, product = scale + math.log(product), 1.0
            if k >= bottom:
                scales[k] = scale
                largest = max(largest, scale)
        if largest < _UNDERFLOW:
            if apex < 0:
                break  # shorter sums were over even earlier
            top = bottom - 1
            continue

        for first in range(0, len(PATH), _LANES):
            for m in range(_LANES):
                across[m], up[m] = width * PATH[first + m].real, width * PATH[first + m].imag
                real[m], imaginary[m], logs[m] = 1.0, 0.0, 0.0
            for k in range(bottom):
                near = nearness[k]
                for m in range(_LANES):
                    x, y = 1 + across[m] * near, up[m] * near
                    real[m], imaginary[m] = real[m] * x - imaginary[m] * y, real[m] * y + imaginary[m] * x
                if k % 64 == 63:
                    for m in range(_LANES):
                        size = abs(real[m]) + abs(imaginary[m])
                        if not 1e-10 < size < 1e10:
                            real[m], imaginary[m] = real[m] / size, imaginary[m] / size
                            logs[m] += math.log(size)
            for m in range(_LANES):
                step = complex(across[m], up[m])
                terms[m] = width * WEIGHTS[first + m] * cmath.exp(step - logs[m])
                terms[m] /= complex(real[m], imaginary[m]) * (-apex - step if survival else 1.0)
            spent = True
            for k in range(bottom, top + 1):
                for m in range(_LANES):
                    terms[m] /= complex(1 + across[m] * nearness[k], up[m] * nearness[k])
                    out[k] += terms[m].imag
                spent = spent and abs(terms[-1]) < 1e-18 * abs(out[k])
            if spent:
                break
        for k in range(bottom, top + 1):
            out[k] = math.exp(scales[k] + math.log(out[k]))
        top = bottom - 1
    return True

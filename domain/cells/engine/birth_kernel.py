"""Sums of exponential waits, by inverting ∏ a / (a + s) through its saddle point (see `contour`).

A birth chain's state is a number, the count of lit cells. Wait k leads from state k to k + 1::

    state     0 ──────► 1 ──────► 2 ─ … ─► n
    rates       a[0]      a[1]      …
    out[k]    wait 0    waits 0+1   …        one value for each leading sum

Time is scaled to 1, so wait k puts a pole at −a[k] · time. For the rates (1, 2) at time 1::

    ───×───────×───────┼────●──►  s       × a pole, ● the apex of the contour
      −2      −1       0  0.618
               └─── gap ────┘             nearness[k] = 1 / (apex − pole k)

One pass by hand, for the sum of both waits (`top` is 1):

1. `_saddle` seeks the gap at which the nearnesses add up to 1. At gap 1 they are 1 and 1/2. Newton's
   method goes on to 1.6 and 1.618, where they are 0.618 and 0.382. So the apex is 0.618, and the
   width is 1 / √(0.618² + 0.382²) = 1.376.
2. Without wait 1 the saddle would shift by about 0.382 · 1.376 = 0.53 widths. That is under 1, so
   `bottom` falls to 0 and both sums share this contour.
3. The integrand at the apex is exp(0.618) · (1 · 0.618) · (2 · 0.382) = 0.876. Its logarithm is kept
   apart in `scales`, so that a far tail does not underflow.
4. Relative to that, the terms along the contour add up to 0.531, and 0.876 · 0.531 = 0.465, which is the
   density 2 (e⁻¹ − e⁻²).

>>> rates, nearness, out = np.array([1.0, 2.0]), np.empty(2), np.empty(2)
>>> np.round(_saddle(rates, 1, 1.0, nearness), 3).tolist(), nearness.round(3).tolist()
([0.618, 1.376], [0.618, 0.382])
>>> invert(rates, 1.0, 0, False, out), out.round(3).tolist()
(True, [0.368, 0.465])
"""

from __future__ import annotations

import cmath
import math

import numpy as np

from relibench.domain.cells.engine.arrays import Floats
from relibench.domain.cells.engine.contour import PATH, WEIGHTS
from relibench.domain.compiling import compiled

# Points of the contour that are taken together, so that the loops over them vectorise.
_LANES = 32
# A logarithm below that of the smallest float.
_UNDERFLOW = -800.0
_MOST_NEWTON_STEPS = 500
# The apex need only lie within this many widths of the saddle point.
_SADDLE_TOLERANCE = 0.01
# A long product is brought back to about 1 after so many factors, before it can overflow.
_RESCALE_EVERY = 64
_NEGLIGIBLE_TERM = 1e-18


@compiled(error_model="numpy", fastmath={"reassoc", "contract"})
def _saddle(rates: Floats, top: int, time: float, nearness: Floats) -> tuple[float, float]:
    """The apex and width, in units of 1 / time. `nearness` gets 1 / each pole's distance from the apex."""
    least = rates[0]
    for k in range(top + 1):
        least = min(least, rates[k])
    # 1 / Σ nearness is concave in the gap, so Newton's method climbs to the root without overshooting.
    gap, squares = 1.0, 1.0
    for _ in range(_MOST_NEWTON_STEPS):
        total = squares = 0.0
        for k in range(top + 1):
            near = 1 / ((rates[k] - least) * time + gap)
            nearness[k] = near
            total += near
            squares += near * near
        if total - 1 <= _SADDLE_TOLERANCE * math.sqrt(squares):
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
        # Shorter sums join while the saddle shifts by at most a width, and half the curvature is left.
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
            # The denominator that all these sums share, as (real + i · imaginary) · exp(logs).
            for k in range(bottom):
                near = nearness[k]
                for m in range(_LANES):
                    x, y = 1 + across[m] * near, up[m] * near
                    real[m], imaginary[m] = real[m] * x - imaginary[m] * y, real[m] * y + imaginary[m] * x
                if k % _RESCALE_EVERY == _RESCALE_EVERY - 1:
                    for m in range(_LANES):
                        size = abs(real[m]) + abs(imaginary[m])
                        if not 1e-10 < size < 1e10:
                            real[m], imaginary[m] = real[m] / size, imaginary[m] / size
                            logs[m] += math.log(size)
            for m in range(_LANES):
                step = complex(across[m], up[m])
                terms[m] = width * WEIGHTS[first + m] * cmath.exp(step - logs[m])
                terms[m] /= complex(real[m], imaginary[m]) * (-apex - step if survival else 1.0)
            # Each further wait divides the terms once more, and gives the next sum.
            converged = True
            for k in range(bottom, top + 1):
                for m in range(_LANES):
                    terms[m] /= complex(1 + across[m] * nearness[k], up[m] * nearness[k])
                    out[k] += terms[m].imag
                converged = converged and abs(terms[-1]) < _NEGLIGIBLE_TERM * abs(out[k])
            if converged:
                break
        for k in range(bottom, top + 1):
            out[k] = math.exp(scales[k] + math.log(out[k]))
        top = bottom - 1
    return True

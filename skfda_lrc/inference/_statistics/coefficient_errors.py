"""The cosine estimate of the covariance of regression coefficients, with its precision.

A coefficient's error is sum_t w_t e_t. With Phi the cosines and M the residual projector,

    A = Phi diag(w) M,   c = A Y,   G = A A'
    V = |w|^2 c'c / trace(G)            unbiased for white noise
    f = trace(G)^2 / trace(G^2)         its degrees of freedom (Bell and McCaffrey, 2002)

For q coefficients at once, A stacks their q matrices, and f is divided by q. Neither A nor
M is formed: G = Phi diag(w^2) Phi' - P P', where P = Phi diag(w) Q and M = I - Q Q'.
"""

from __future__ import annotations

import math
from itertools import combinations_with_replacement

import numpy as np
import scipy.fft

from ..._common import TINY, Floats
from ..._math.sums.cosines import project_on_cosines
from .cosines import n_cosines

#: Numerical. More cosines would hardly narrow a band, and G grows as their square.
_MOST_COSINES = 400
#: Tuned on 20 to 50 curves. A trend takes up much of the first cosines, so with fewer than
#: this its band is three times as wide as it need be.
FEWEST_COSINES = 8


def cosine_errors(
    weights: Floats, basis: Floats, residuals: Floats, fewest: int
) -> tuple[Floats, float]:
    """Return F, as cosines x q x coordinates, such that V = F'F; and f.

    Args:
        weights: q x T. Several rows must be orthonormal.
        basis: Q, the T x p orthonormal columns that span the design.
        residuals: M Y, as coordinates x T.
        fewest: The fewest cosines, if the series has twice as many curves.
    """
    n = len(basis)
    count = min(max(n_cosines(n), min(fewest, n // 2)), _MOST_COSINES)

    taken = [project_on_cosines((w * basis.T).T, count) for w in weights]
    j = np.arange(1, count + 1)
    trace = 0.0
    squares = 0.0
    for a, b in combinations_with_replacement(range(len(weights)), 2):
        # 2 cos(j x) cos(k x) = cos((j - k) x) + cos((j + k) x)
        sums = scipy.fft.dct(weights[a] * weights[b]) / (2 * n)
        block = sums[np.abs(j[:, np.newaxis] - j)] + sums[j[:, np.newaxis] + j]
        block -= taken[a] @ taken[b].T
        if a == b:
            trace += float(np.trace(block))
        n_blocks = 1 if a == b else 2  # G is symmetric.
        squares += n_blocks * float(np.sum(block**2))
    scale = math.sqrt(np.sum(weights**2) / max(trace, TINY))
    projections = [project_on_cosines((w * residuals).T, count) for w in weights]
    factor = scale * np.stack(projections, axis=1)
    return factor, trace**2 / max(squares, TINY) / len(weights)

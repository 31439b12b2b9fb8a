"""The asymptotic distribution of the error in an estimated break date."""

from __future__ import annotations

import math

from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

#: Numerical. The tail is zero beyond this number divided by the squared drift.
_FARTHEST = 200


def argmax_quantile(probability: float, theta: float) -> float:
    """Return a quantile of the argmax of W(x) - |x| m(x).

    W is a two-sided Brownian motion; m is 1 - theta left of 0 and theta right of it.
    The argmax is negative with probability theta.
    """
    if probability < theta:
        return -_right_quantile(probability, 1 - theta)
    return _right_quantile(1 - probability, theta)


def _right_quantile(tail: float, drift: float) -> float:
    if _right_tail(0, drift) <= tail:
        return 0.0
    return float(brentq(lambda x: _right_tail(x, drift) - tail, 0, _FARTHEST / drift**2))


def _right_tail(x: float, drift: float) -> float:
    """Return P(argmax > x), for that drift on the right and 1 - drift on the left.

    The right side must first reach its maximum h after x, while the left side stays
    below h, which it does with probability 1 - exp(-2 (1 - drift) h). This is that
    product integrated over h.
    """
    sqrt_x = math.sqrt(x)
    u = drift * sqrt_x
    below = float(ndtr(-u))

    def laplace(rate: float, sign: int) -> float:
        """Integrate exp(-rate h) Phi((sign h - drift x) / sqrt(x)) over h > 0."""
        log = rate * x * (rate / 2 - sign * drift) + log_ndtr(sign * u - rate * sqrt_x)
        return (below + sign * math.exp(log)) / rate

    plain = sqrt_x * (math.exp(-(u**2) / 2) / math.sqrt(2 * math.pi) - u * below)
    terms = laplace(2 * drift, 1) - laplace(2, 1) - plain + laplace(2 - 2 * drift, -1)
    return 2 * drift * terms

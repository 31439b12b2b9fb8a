"""The error of an estimate, judged on other curves."""

from __future__ import annotations

import numpy as np

from .._common import warn
from .._functional.operator import Operator
from .._functional.quadrature import grid_weights
from .._input.curves import Curves
from .._math.bandwidth import FlatTopRule, choose_bandwidth
from .._math.kernels import KERNELS
from .._math.norms import norm
from ..exceptions import AccuracyWarning

#: Tuned on searches over bandwidths. The target's bandwidth is at least 4 T^(1/3). A rule
#: alone would stop early whenever a short series happens to look less dependent than it is.
_LEAST_BANDWIDTH = 4
#: Convention. It is at most this share of T, where centring takes half of the estimate.
_WIDEST = 1 / 3
_FEWEST_CURVES = 10


def unbiased_target(curves: Curves) -> Operator:
    """Return a noisy estimate with little bias, so that distances to it rank estimators.

    It is flat-top, with divisors T - l in place of T. Centring takes about C / T from each
    lag, so the sum is then divided by 1 - (the sum of all weights) / T.
    """
    series = curves.series
    kernel = KERNELS["flat-top"]
    n = series.n_observed
    if n < _FEWEST_CURVES:
        raise ValueError(
            f"A score needs at least {_FEWEST_CURVES} test curves to see their dependence, "
            f"and got {n}. Use fewer folds."
        )
    needed, _ = choose_bandwidth(FlatTopRule(), series, kernel, quiet=True)
    if needed > _WIDEST * n:
        warn(
            f"The dependence outlasts what {n} test curves can show, so the score favours "
            "estimates that are too small. Use fewer and longer folds.",
            AccuracyWarning,
        )
    bandwidth = min(max(needed, _LEAST_BANDWIDTH * n ** (1 / 3)), _WIDEST * n)
    weights = series.kernel_weights(kernel, bandwidth)
    centring = 1 - (2 * weights.sum() - weights[0]) / n
    pair_shares = 1 - np.arange(len(weights)) / series.n_periods
    weights = weights / pair_shares / centring
    matrix = curves.without_noise(series.lag_sums(weights[np.newaxis])[0])
    return Operator(curves.space, matrix, curves.span)


def distance_on_grid(estimate: Operator, target: Operator) -> float:
    """Return the L2 distance of functions in different spaces, on the target's points."""
    points = target.space.display_points()
    low, high = estimate.space.domain
    points = points[(low <= points) & (points <= high)]
    if not len(points) or estimate.space.n_coordinates != target.space.n_coordinates:
        raise ValueError(
            f"The estimate is on {estimate.space}, and the test curves on {target.space}, "
            "with another domain or other coordinates. Score curves of the fit's kind."
        )
    errors = estimate.evaluate(points, points) - target.evaluate(points, points)
    weights = np.sqrt(grid_weights(points, "trapezoid"))
    return norm(errors * np.outer(weights, weights)[..., np.newaxis, np.newaxis])

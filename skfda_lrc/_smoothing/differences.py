"""The warning that differences of smoothed curves are mostly errors of smoothing.

Two equal curves that are read at different points are smoothed into different curves. That
error is a share of the variation between all curves, which in a random walk is far larger
than one step. To measure it, a smoothed curve is read at its successor's points and
smoothed again. The change that this makes is compared with the real differences.
"""

from __future__ import annotations

import numpy as np

from .._common import Floats, Integers, warn
from .._functional.quadrature import basis_values
from .._functional.stretches import Stretches, lie_in
from .._input.layout import Layout
from .._input.readings import Readings
from .._math.sums.threads import single_threaded
from ..exceptions import AccuracyWarning
from .fitted import FittedSmoother
from .learned import LearnedFit

#: Numerical. So many pairs of curves are compared, at so many points.
_PAIRS = 300
_POINTS = 101
#: Convention. Curves with this many readings on average are not sparse, and go unchecked.
_DENSE = 30
#: Convention. A component of the differences counts if it has a tenth of their variance.
_LEADING = 0.1
#: Tuned on random walks and autoregressions with 2 to 30 readings. If moving the points
#: makes more than this share of a component's variance, eigenvalues are off by a quarter.
_MOST_SHARE = 0.15


def warn_of_sparse_differences(
    readings: Readings, lag: int, stretches: Stretches, fitted: FittedSmoother | None = None
) -> None:
    """Warn if readings are too sparse to show how a curve differs from an earlier one.

    Args:
        readings: The readings of the curves, in time order.
        lag: How many periods earlier.
        stretches: The thin ones are left out, since they have a warning of their own.
        fitted: Their default smoother. Without it, one is fitted to some of the curves.
    """
    counts = np.bincount(readings.curves, minlength=readings.n_curves)
    earlier = np.flatnonzero((counts[:-lag] > 0) & (counts[lag:] > 0))
    if len(earlier) < 2:
        return
    usual = counts[counts > 0].mean()
    if usual >= _DENSE:
        return
    earlier = np.sort(np.random.default_rng(0).permutation(earlier)[:_PAIRS])
    part = readings.select(np.isin(np.arange(len(counts)), [earlier, earlier + lag]))
    points = np.linspace(*readings.domain, _POINTS)
    points = points[~lie_in(points, stretches.thin)]
    if not len(points) or any(len(layout.points) < 2 for layout in part.layouts):
        return
    if fitted is None:
        fitted = FittedSmoother.learn(part, None, "auto", progress=False)
    with single_threaded():
        pairs = zip(fitted.learned_fits, part.layouts, strict=False)
        shares = [_error_share(fit, layout, earlier, lag, points) for fit, layout in pairs]
    if max(shares, default=0) > _MOST_SHARE:
        warn(
            f"The curves have {usual:.2g} readings on average, at points that move, which "
            "is too sparse to show how one curve differs from another. The differences are "
            "largely errors of smoothing, so their eigenvalues may be far too large or too "
            "small. Pool the readings into longer periods, or remove a trend with "
            'seasonal_decompose(X, trend="moving").resid and pass missing="smooth".',
            AccuracyWarning,
        )


def _error_share(
    fit: LearnedFit, layout: Layout, earlier: Integers, lag: int, points: Floats
) -> float:
    """Return the largest share of a leading component that is error from moving points."""
    both_read = np.isin([earlier, earlier + lag], layout.curves).all(axis=0)
    earlier = earlier[both_read]
    if len(earlier) < 2:
        return 0.0
    rows = fit.smooth(layout)
    before = rows[np.searchsorted(layout.curves, earlier)]
    after = rows[np.searchsorted(layout.curves, earlier + lag)]
    owners = np.repeat(layout.curves, layout.counts) - lag
    is_later = np.isin(owners, earlier)
    pairs = np.searchsorted(earlier, owners[is_later])
    later_points = layout.arguments[is_later]
    values = np.sum(basis_values(fit.basis, later_points).T * before[pairs], axis=1)
    read_again = fit.smooth(Layout.of(pairs, later_points, values))
    changes = basis_values(fit.basis, points, (after - before).T)
    errors = basis_values(fit.basis, points, (read_again - before).T)
    _, sizes, components = np.linalg.svd(changes - changes.mean(axis=0), False)
    leading = sizes**2 > max(_LEADING * np.sum(sizes**2), len(pairs) * _floor(fit))
    error_sizes = np.linalg.norm(errors @ components[leading].T, axis=0)
    return float(np.max((error_sizes / sizes[leading]) ** 2, initial=0))


def _floor(fit: LearnedFit) -> float:
    """Return a variance so small that the curves are equal up to rounding."""
    return fit.model.noise_floor * fit.scale**2

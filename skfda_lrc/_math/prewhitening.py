"""Taking dependence out of a series with a functional autoregression.

There are two stages. The first removes what the leading principal components have
in common, with scalar coefficients that act on the whole curve. The second removes
what is left within and between those components. Both see only L2 geometry, so
neither depends on the basis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.linalg

from .._common import Flags, Floats, warn
from .autoregression import (
    affordable_order,
    averaged_vector_fit,
    predict,
    shared_filter,
    with_history,
)
from .blocks import sum_over_blocks
from .chunks import refuse_chunked
from .lag_sums import filter_rows
from .series import Series
from .threads import single_threaded

_COMPONENTS = 8
_SHARED_ORDER = 40
_VECTOR_ORDER = 8
#: Components with less than this share of the first one's variance are rounding.
_NEGLIGIBLE = 1e-9
#: Shorter series are left as they are.
_SHORTEST = 10


@dataclass(frozen=True)
class Whitened:
    """Residuals, and the way back from their long-run covariance to the series'.

    Attributes:
        residuals: The centred residuals.
        axes: The leading principal components, as columns.
        gain: The shared autoregression's gain at frequency zero.
        boost: The vector autoregression's gain on the axes, less the identity.
    """

    residuals: Series
    axes: Floats
    gain: float = 1.0
    boost: Floats | None = None

    def recolour(self, core: Floats) -> Floats:
        """Return (I - A)^-1 core (I - A)^-T, for A the sum of the fitted operators."""
        if self.boost is not None:
            for _ in range(2):
                core = (core + (core @ self.axes) @ (self.boost @ self.axes.T)).T
        return (core + core.T) * (self.gain**2 / 2)


def prewhiten(series: Series) -> Whitened:
    """Run both stages."""
    return remove_rest(remove_shared(series))


def remove_shared(series: Series) -> Whitened:
    """Filter the curves by the autoregression that their components share."""
    refuse_chunked(series.rows, "Prewhitening", "Use the plain kernel estimator. ")
    values, n = series.values(), series.n_observed
    total = float(np.vdot(values, values))
    moments = _innovation_moments(values, total)
    size = len(moments)
    with single_threaded():
        variances, vectors = scipy.linalg.eigh(
            moments,
            subset_by_index=(max(size - _COMPONENTS, 0), size - 1),
            check_finite=False,
        )
    real = variances > _NEGLIGIBLE * variances[-1]
    variances, axes = variances[real], vectors[:, real]
    unchanged = Series.from_centered(values, series.observed)
    if n < _SHORTEST or not axes.size:
        return Whitened(unchanged, axes[:, :0])
    order = min(int(2 * math.sqrt(n)), n // 4, _SHARED_ORDER)
    order = affordable_order(series.observed, order)
    if not order:
        warn(
            "Too few consecutive curves were observed to fit an autoregression, so the "
            "plain kernel estimate is used. It may understate strong dependence."
        )
    # Scale the leading components down to the last of them, so that each has an
    # equal say. Levelling all would make a short series look less dependent than it is.
    level = variances[0] ** -0.5
    levelling = level * np.eye(size) + (axes * (variances**-0.5 - level)) @ axes.T
    # One component alone is no evidence of anything shared.
    pooled = len(variances) - 1 + max(np.trace(moments) - variances.sum(), 0) / variances[0]
    levelled = values @ levelling
    weights = shared_filter(levelled, pooled, order, series)
    if len(weights) > 1:
        residuals = _residual_series(
            filter_rows(values, weights, spare=levelled), series.observed, len(weights) - 1
        )
        variance = np.vdot(residuals.rows, residuals.rows) / residuals.n_observed
        # What the components share on average may not suit the large ones.
        if variance < total / n:
            return Whitened(residuals, axes, 1 / weights.sum())
    return Whitened(unchanged, axes)


def remove_rest(shared: Whitened) -> Whitened:
    """Filter the first stage's residuals by a vector autoregression on the axes."""
    series, axes = shared.residuals, shared.axes
    observed, scores = series.observed, series.rows @ axes
    order = affordable_order(observed, min(_VECTOR_ORDER, series.n_observed // 5))
    if not (order and scores.any()):
        return shared
    usable = None
    if observed is not None:
        usable = with_history(np.append(np.ones(order, dtype=bool), observed), order)
    unit = math.sqrt(np.einsum("ij,ij->j", scores, scores).max() / series.n_observed)
    matrices = averaged_vector_fit(scores / unit, order, usable)
    residuals = predict(scores, matrices) @ -axes.T
    residuals += series.rows
    identity = np.eye(axes.shape[1])
    boost = np.linalg.inv(identity - matrices.sum(axis=0)) - identity
    return Whitened(_residual_series(residuals, usable, 0), axes, shared.gain, boost)


def _innovation_moments(values: Floats, total: float) -> Floats:
    """Return the sums of products of what a scalar AR(1) leaves.

    Levelling by the curves' own covariance would turn down the directions that happen
    to be persistent in this sample, and so understate the dependence.
    """
    phi = np.vdot(values[:-1], values[1:]) / (total or 1)
    return sum_over_blocks(values, partial(_filtered_moments, phi=phi), 1, len(values) - 1)


def _filtered_moments(rows: Floats, n_own: int, *, phi: float) -> Floats:
    filtered = rows[1:] - phi * rows[:-1]
    moments: Floats = np.dot(filtered.T, filtered)
    return moments


def _residual_series(values: Floats, observed: Flags | None, order: int) -> Series:
    """Centre residuals in place, keeping those whose whole history was observed."""
    kept = None if observed is None else with_history(observed, order)
    marks = np.ones(len(values)) if kept is None else kept.astype(float)
    values -= marks @ values / marks.sum()
    if kept is not None:
        values[~kept] = 0
    return Series.from_centered(values, kept)

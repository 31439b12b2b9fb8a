"""Taking dependence out of a series with a functional autoregression.

The idea is Andrews and Monahan's (1992). There are two stages. The first removes what
the leading principal components have in common, with scalar coefficients that act on the
whole curve. The second removes what is left within and between those components. Both
see only L2 geometry, so neither depends on the basis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._common import Flags, Floats, warn
from ...exceptions import MissingDataWarning
from ..centred_series import CentredSeries
from ..least_squares import principal_axes
from ..sums.blocks import sum_over_blocks
from ..sums.chunks import refuse_chunked
from ..sums.lag_sums import filter_rows
from ..sums.threads import single_threaded
from .histories import affordable_order, with_history
from .scalar import pooled_yule_walker
from .vector import averaged_vector_fit, predict

#: Tuned on the development processes. The vector stage has at most 8 components.
_COMPONENTS = 8
#: The scalar stage's order is at most 40, 2 sqrt(T) and T / 4.
_SCALAR_ORDER = 40
_CURVES_PER_SCALAR_LAG = 4
#: The vector stage's order is at most 8 and T / 5.
_VECTOR_ORDER = 8
_CURVES_PER_VECTOR_LAG = 5
#: Numerical. Components with under 1e-9 of the first one's variance are rounding.
_NEGLIGIBLE = 1e-9
#: Convention. Shorter series are left as they are.
_SHORTEST = 10


@dataclass(frozen=True)
class Prewhitened:
    """Residuals, and the way back from their long-run covariance to the series'.

    Attributes:
        residuals: The centred residuals.
        axes: The leading principal components, as columns.
        scalar_gain: 1 / (1 - a), for the sum a of the scalar coefficients.
        lagged_responses: (I - A)^-1 - I, for the sum A of the vector stage's matrices:
            the sum of its impulse responses from lag 1 on.
    """

    residuals: CentredSeries
    axes: Floats
    scalar_gain: float = 1.0
    lagged_responses: Floats | None = None

    def recolour(self, matrix: Floats) -> Floats:
        """Return (I - A)^-T M (I - A)^-1 / (1 - a)^2, with A acting on the axes."""
        if self.lagged_responses is not None:
            for _ in range(2):
                later = (matrix @ self.axes) @ (self.lagged_responses @ self.axes.T)
                matrix = (matrix + later).T
        return (matrix + matrix.T) * (self.scalar_gain**2 / 2)


def prewhiten(series: CentredSeries) -> Prewhitened:
    """Run both stages."""
    return prewhiten_vector(prewhiten_scalar(series))


def prewhiten_scalar(series: CentredSeries) -> Prewhitened:
    """Filter the curves by the scalar autoregression that their components share."""
    refuse_chunked(series.rows, "Prewhitening", "Use the plain kernel estimator. ")
    values = series.values()
    n = series.n_observed
    total = float(np.vdot(values, values))
    moments = _innovation_moments(values, total)
    with single_threaded():
        variances, axes = principal_axes(moments, _COMPONENTS)
    real = variances > _NEGLIGIBLE * variances[0]
    variances = variances[real]
    axes = axes[:, real]
    unchanged = CentredSeries.from_centred(values, series.observed)
    if n < _SHORTEST or not axes.size:
        return Prewhitened(unchanged, axes[:, :0])
    order = min(int(2 * math.sqrt(n)), n // _CURVES_PER_SCALAR_LAG, _SCALAR_ORDER)
    order = affordable_order(series.observed, order)
    if not order:
        warn(
            "Too few consecutive curves were observed to fit an autoregression, so the "
            "plain kernel estimate is used. It may understate strong dependence.",
            MissingDataWarning,
        )
    # Each leading component gets variance 1, and the others the scale of the last of those.
    # Standardising all would make a short series look less dependent than it is.
    scale = variances[-1] ** -0.5
    scaling = scale * np.eye(len(axes)) + (axes * (variances**-0.5 - scale)) @ axes.T
    standardised = values @ scaling
    # The total variance is then the number of series, less 1 here, since one component
    # alone is no evidence of anything shared.
    others = max(np.trace(moments) - variances.sum(), 0) / variances[-1]
    n_pooled = len(variances) - 1 + others
    weights = pooled_yule_walker(standardised, n_pooled, order, series)
    if len(weights) > 1:
        filtered = filter_rows(values, weights, spare=standardised)
        residuals = _residual_series(filtered, series.observed, len(weights) - 1)
        variance = np.vdot(residuals.rows, residuals.rows) / residuals.n_observed
        # What the components share on average may not suit the large ones.
        if variance < total / n:
            return Prewhitened(residuals, axes, 1 / weights.sum())
    return Prewhitened(unchanged, axes)


def prewhiten_vector(first: Prewhitened) -> Prewhitened:
    """Filter the first stage's residuals by a vector autoregression on the axes."""
    series = first.residuals
    axes = first.axes
    observed = series.observed
    scores = series.rows @ axes
    order = min(_VECTOR_ORDER, series.n_observed // _CURVES_PER_VECTOR_LAG)
    order = affordable_order(observed, order)
    if not (order and scores.any()):
        return first
    usable = None
    if observed is not None:
        usable = with_history(np.append(np.ones(order, dtype=bool), observed), order)
    unit = math.sqrt(np.einsum("ij,ij->j", scores, scores).max() / series.n_observed)
    matrices = averaged_vector_fit(scores / unit, order, usable)
    residuals = predict(scores, matrices) @ -axes.T
    residuals += series.rows
    identity = np.eye(axes.shape[1])
    responses = np.linalg.inv(identity - matrices.sum(axis=0)) - identity
    return Prewhitened(
        _residual_series(residuals, usable, 0), axes, first.scalar_gain, responses
    )


def _innovation_moments(values: Floats, total: float) -> Floats:
    """Return the sums of products of what a scalar AR(1) leaves.

    Standardising by the curves' own covariance would turn down the directions that happen
    to be persistent in this sample, and so understate the dependence.
    """
    phi = np.vdot(values[:-1], values[1:]) / (total or 1)
    return sum_over_blocks(values, partial(_filtered_moments, phi=phi), 1, len(values) - 1)


def _filtered_moments(rows: Floats, n_own: int, *, phi: float) -> Floats:
    filtered = rows[1:] - phi * rows[:-1]
    moments: Floats = np.dot(filtered.T, filtered)
    return moments


def _residual_series(values: Floats, observed: Flags | None, order: int) -> CentredSeries:
    """Centre residuals in place, keeping those whose whole history was observed."""
    kept = None if observed is None else with_history(observed, order)
    marks = np.ones(len(values)) if kept is None else kept.astype(float)
    values -= marks @ values / marks.sum()
    if kept is not None:
        values[~kept] = 0
    return CentredSeries.from_centred(values, kept)

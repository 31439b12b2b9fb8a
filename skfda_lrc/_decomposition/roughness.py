"""Principal components with a roughness penalty (Silverman, 1996).

A component f maximises <f, C f> / (|f|^2 + lambda |L f|^2), for a linear operator L. Let
P = L'L, and let S = (I + lambda P)^-1 be the smoother of that penalty. Then f = S^(1/2) u,
where u is an eigenfunction of S^(1/2) C S^(1/2).
"""

from __future__ import annotations

import math
from typing import Any, Literal, TypeAlias

import numpy as np
import scipy.linalg
from skfda.misc.operators import LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from sklearn.utils.extmath import randomized_svd

from .._common import ROUNDING, SLACK, Floats, is_number
from .._functional.covariance import CovarianceFunction
from .._functional.operator import Operator
from .._input.curves import Curves
from .._math.bandwidth import choose_bandwidth
from .._math.kernels import KERNELS
from .._math.least_squares import principal_axes
from .._math.sums.chunks import refuse_chunked
from .._math.sums.cosines import project_on_cosines
from .._math.sums.threads import single_threaded
from .penalties import BandedPenalty, DensePenalty, Root, penalty_of

Regularization: TypeAlias = L2Regularization[Any] | Literal["auto"] | None

#: Published. Bartlett's estimate has T / (h int W^2) = 1.5 T / h degrees of freedom.
_FREEDOM = 1.5
#: Convention. Cross-validation uses at least this many cosine projections.
_FEWEST_COSINES = 4
#: Convention. It has five folds, and judges the first three components.
_FOLDS = 5
_JUDGED = 3
#: Numerical. Candidates for lambda are two to a power of ten. The smallest shrinks the
#: roughest function by about 10%. The largest shrinks every penalised function by about
#: 90%.
_PER_DECADE = 2
_MARGIN = 10
#: Numerical. Up to so many rows are decomposed through their inner products.
_FEW_ROWS = 500


def check_regularization(regularization: object) -> None:
    """Raise unless this is a penalty, ``"auto"`` or None."""
    if isinstance(regularization, L2Regularization):
        weight = regularization.regularization_parameter
        if not (is_number(weight) and 0 <= weight < math.inf):
            raise ValueError(
                "The regularization_parameter must be a finite number that is not "
                f'negative; got {weight!r}. To have it chosen, pass regularization="auto".'
            )
    elif not (regularization is None or str(regularization) == "auto"):
        raise ValueError(
            'regularization must be None, "auto", or scikit-fda\'s L2Regularization('
            "LinearDifferentialOperator(2), regularization_parameter=...); got "
            f"{regularization!r}."
        )


def penalise(
    covariance: CovarianceFunction,
    curves: Curves,
    regularization: L2Regularization[Any] | Literal["auto"],
) -> tuple[Operator, L2Regularization[Any]]:
    """Return the operator that has the penalised components, and the penalty."""
    if isinstance(regularization, str):
        curvature = LinearDifferentialOperator(2)
        penalty = penalty_of(curves.space, curvature)
        weight = _cross_validate(penalty, _cosine_projections(curves, covariance))
        regularization = L2Regularization(curvature, regularization_parameter=weight)
    else:
        weight = regularization.regularization_parameter
        if type(regularization).penalty_matrix is L2Regularization.penalty_matrix:
            penalty = penalty_of(curves.space, regularization.linear_operator)
        else:  # A subclass's own matrix already holds its weight.
            penalty = DensePenalty.of_matrix(curves.space, regularization)
            weight = 1
    return _penalised(covariance._operator, penalty.root(weight)), regularization


def _penalised(operator: Operator, root: Root) -> Operator:
    """Return C on a span that is orthonormal in the penalised inner product."""
    forward, back = root
    span = (
        np.eye(len(operator.matrix)) if operator.span is None else np.asarray(operator.span)
    )
    columns, factor = scipy.linalg.qr(forward(span).T, mode="economic", check_finite=False)
    matrix = factor @ operator.matrix @ factor.T
    return Operator(operator.space, (matrix + matrix.T) / 2, back(columns.T), operator.rank)


def _cross_validate(penalty: DensePenalty | BandedPenalty, projections: Floats) -> float:
    """Return the lambda under which components best describe rows that they never saw.

    This is Silverman's cross-validation, in folds. The rows are nearly independent.
    """
    if not projections.any() or len(projections) < 2:
        return 0.0
    least, largest = penalty.extremes()
    lowest = -math.log10(_MARGIN * largest)
    highest = math.log10(_MARGIN / least)
    weights = np.append(0, 10 ** np.arange(lowest, highest, 1 / _PER_DECADE))
    rows = projections / np.abs(projections).max()
    with single_threaded():  # The matrices are narrow.
        scores = np.array([_explained(rows, penalty.root(weight)) for weight in weights])
    # Of penalties that do equally well, the lightest is taken.
    return float(weights[np.argmax(scores >= (1 - SLACK) * scores.max())])


def _explained(rows: Floats, root: Root) -> float:
    """Return the left-out rows' squares in the span of m components, for m = 1, 2 and 3.

    A penalised component is U^-1 v, for an ordinary component v of the rows times U^-1.
    """
    forward, back = root
    smoothed = forward(rows)
    folds = np.arange(len(rows)) % _FOLDS
    # The folds share the inner products of a few long rows.
    products = smoothed @ smoothed.T if len(rows) <= min(rows.shape[1], _FEW_ROWS) else None
    total = 0.0
    for fold in np.unique(folds):
        train = folds != fold
        count = min(_JUDGED, train.sum(), rows.shape[1])
        if products is None:
            _, sizes, directions = randomized_svd(smoothed[train], count, random_state=0)
            directions = directions[sizes > SLACK * sizes[0]]
        else:
            squares, vectors = principal_axes(products[np.ix_(train, train)], count)
            weights = np.zeros((count, len(rows)))
            weights[:, train] = vectors.T
            directions = weights[squares > ROUNDING * squares[0]] @ smoothed
        span, _ = np.linalg.qr(back(directions).T)
        total += np.sum((rows[~train] @ span) ** 2, axis=0).cumsum().sum()
    return float(total)


def _cosine_projections(curves: Curves, covariance: CovarianceFunction) -> Floats:
    """Return the series' projections on as many slow cosines as the estimate rests on.

    They are nearly independent, and each has the long-run covariance.
    """
    series = curves.series
    refuse_chunked(series.rows, 'regularization="auto"', "Pass an L2Regularization. ")
    bandwidth = 0.0
    if covariance.bandwidth != 0 or covariance.method.startswith("prewhitened"):
        bandwidth, _ = choose_bandwidth("plug-in", series, KERNELS["bartlett"], quiet=True)
    count = max(round(_FREEDOM * series.n_periods / max(bandwidth, 1)), _FEWEST_COSINES)
    projections = project_on_cosines(series.values(), count)
    return np.asarray(projections if curves.span is None else projections @ curves.span)

"""Principal components with a roughness penalty (Silverman, 1996).

A component f maximises <f, C f> / (|f|^2 + lambda |L f|^2), for a linear operator L. Let
P = L'L, and let S = (I + lambda P)^-1 be the smoother of that penalty. Then f = S^(1/2) u,
where u is an eigenfunction of S^(1/2) C S^(1/2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from skfda.misc.operators import Identity, LinearDifferentialOperator
from skfda.misc.regularization import L2Regularization
from sklearn.utils.extmath import randomized_svd

from .._common import ROUNDING, SLACK, Floats, ignoring_warnings, is_number
from .._functional.covariance import CovarianceFunction
from .._functional.limits import check_matrix_size
from .._functional.operator import Operator
from .._functional.quadrature import weighted
from .._functional.space import FunctionSpace
from .._input.curves import Curves
from .._math.bandwidth import choose_bandwidth
from .._math.kernels import KERNELS
from .._math.sums.chunks import refuse_chunked
from .._math.sums.cosines import project_on_cosines
from .._math.sums.threads import single_threaded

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
        penalty = _Penalty.of(curves.space, curvature)
        weight = penalty.cross_validate(_cosine_projections(curves, covariance))
        regularization = L2Regularization(curvature, regularization_parameter=weight)
    else:
        weight = regularization.regularization_parameter
        if type(regularization).penalty_matrix is L2Regularization.penalty_matrix:
            penalty = _Penalty.of(curves.space, regularization.linear_operator)
        else:  # A subclass's own matrix already holds its weight.
            penalty = _Penalty.of_matrix(curves.space, regularization)
            weight = 1
    return penalty.applied_to(covariance._operator, weight), regularization


@dataclass(frozen=True)
class _Penalty:
    """The eigenvalues of P, and its eigenvectors as columns of orthonormal coordinates."""

    sizes: Floats
    axes: Floats

    @classmethod
    def of(cls, space: FunctionSpace, linear_operator: Any) -> _Penalty:
        # scikit-fda's penalty_matrix takes seconds for splines, and squares the rounding.
        space.display_points()  # Surfaces are refused here, before anything large is built.
        check_matrix_size(space.size, space.size)
        identity = np.eye(space.size)
        if isinstance(linear_operator, Identity | None):
            return cls(np.ones(space.size), identity)
        try:
            functions, nodes, weights = space.for_penalty(space.from_orthonormal(identity))
            # scikit-fda causes this deprecation, and a user can do nothing about it.
            with ignoring_warnings(Warning, message="FinDiff is deprecated"):
                images = linear_operator(functions)
                if callable(images):
                    images = images(nodes[:, np.newaxis])
                else:  # The operator gives numbers, such as the step between the ends.
                    weights = np.ones(1)
            images = np.reshape(images, (space.size, len(weights), -1))
        except (ValueError, IndexError, TypeError, NotImplementedError) as error:
            raise ValueError(
                f"scikit-fda cannot apply the penalty's operator on {space}: {error}. Put "
                "the curves in cubic splines with CurveSmoother, or omit regularization."
            ) from error
        if not images.any():
            raise ValueError(
                f"The penalty is zero for every curve in {space}, so it would do nothing. "
                "Penalise a lower derivative, use smoother splines, or omit regularization."
            )
        triangle = np.linalg.qr(weighted(images, weights).T, mode="r")
        _, roots, axes = np.linalg.svd(triangle)
        roots = np.pad(roots, (0, space.size - len(roots)))
        return cls(np.where(roots > ROUNDING * roots[0], roots**2, 0), axes.T)

    @classmethod
    def of_matrix(cls, space: FunctionSpace, regularization: Any) -> _Penalty:
        """Take the matrix that a penalty gives for the basis, as scikit-fda's FPCA does."""
        space.display_points()  # Surfaces are refused here.
        check_matrix_size(space.size, space.size)
        identity = np.eye(space.size)
        functions = space.to_fdata(identity)
        matrix = regularization.penalty_matrix(getattr(functions, "basis", functions))
        rows = space.from_orthonormal(identity)
        sizes, axes = np.linalg.eigh(rows @ matrix @ rows.T)
        return cls(np.maximum(sizes, 0), axes)

    def applied_to(self, operator: Operator, weight: float) -> Operator:
        """Return C on a span that is orthonormal in the penalised inner product."""
        root = self.axes / np.sqrt(1 + weight * self.sizes) @ self.axes.T
        if operator.span is None:
            factor = root
            span = root
        else:
            columns, factor = np.linalg.qr(root @ operator.span.T)
            span = columns.T @ root
        matrix = factor @ operator.matrix @ factor.T
        return Operator(operator.space, (matrix + matrix.T) / 2, span, operator.rank)

    def cross_validate(self, projections: Floats) -> float:
        """Return the lambda under which components best describe rows that they never saw.

        This is Silverman's cross-validation, in folds. The rows are nearly independent.
        """
        if not projections.any() or len(projections) < 2:
            return 0.0
        positive = self.sizes[self.sizes > 0]
        lowest = -math.log10(_MARGIN * positive.max())
        highest = math.log10(_MARGIN / positive.min())
        weights = np.append(0, 10 ** np.arange(lowest, highest, 1 / _PER_DECADE))
        rows = projections @ self.axes / np.abs(projections).max()
        folds = np.arange(len(rows)) % _FOLDS
        roots = 1 / np.sqrt(1 + np.outer(weights, self.sizes))
        scores = np.zeros(len(weights))
        with single_threaded():  # The matrices are narrow.
            for fold in np.unique(folds):
                train = rows[folds != fold]
                test = rows[folds == fold]
                scores += [_explained(train, test, root) for root in roots]
        # Of penalties that do equally well, the lightest is taken.
        return float(weights[np.argmax(scores >= (1 - SLACK) * scores.max())])


def _explained(train: Floats, test: Floats, root: Floats) -> float:
    """Return the test rows' squares in the span of m components, summed over m = 1, 2, 3.

    The coordinates are along P's eigenvectors, and ``root`` is the diagonal of S^(1/2).
    """
    count = min(_JUDGED, *train.shape)
    _, sizes, directions = randomized_svd(train * root, count, random_state=0)
    directions = directions[sizes > SLACK * sizes[0]]
    span, _ = np.linalg.qr((directions * root).T)
    return float(np.sum((test @ span) ** 2, axis=0).cumsum().sum())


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

"""A fitted regression, and the covariance of its coefficients."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from sklearn.base import clone

from .._common import Floats, check_product
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._functional.operator import Operator
from .._functional.space import FunctionSpace
from .._functional.span import Span
from .._input.curves import vectors_as_curves
from .._preprocessing.encoding import Encoding
from .._storage import Stored
from ._statistics.coefficient_errors import cosine_errors


@dataclass(frozen=True, eq=False)
class RegressionFit(Stored):
    """What tests and bands need. The intercept comes first among the coefficients.

    Attributes:
        space: The curves' space.
        span: The orthonormal rows in which a wide series is held, or None.
        points: Where the curves were read.
        estimator: The user's, or None.
        encoding: How covariates become numbers.
        coefficients: A row for each, in the space's own coefficients.
        weights: (X'X)^-1 X'.
        basis: Orthonormal columns that span X.
        residuals: Orthonormal coordinates x curves.
        fewest_cosines: The least number of cosines in the default estimate.
    """

    space: FunctionSpace
    span: Span | None
    points: Floats
    estimator: LongRunEstimator | None
    encoding: Encoding
    coefficients: Floats
    weights: Floats
    basis: Floats
    residuals: Floats
    fewest_cosines: int

    @property
    def design(self) -> Floats:
        """The covariates of the fit, as numbers. X is Q R, and the weights are R^-1 Q'."""
        return np.asarray(self.basis @ np.linalg.inv(self.weights @ self.basis))[:, 1:]

    def errors(self, weights: Floats) -> tuple[Floats, float]:
        """Return F, as rank x q x coordinates, and the degrees of freedom of F'F.

        That is the joint covariance of sum_t w_t e_t, for q rows of weights.
        """
        sizes = {"coefficients": len(weights), "values of the curves": self.residuals.size}
        if len(weights) > 1:
            check_product("This test", sizes, "Test fewer coefficients together.")
        if self.estimator is None:
            return cosine_errors(weights, self.basis, self.residuals, self.fewest_cosines)
        n = len(self.basis)
        products = (weights[:, np.newaxis] * self.residuals).reshape(-1, n).T
        # Uniform weights on [0, 1] keep the geometry, apart from one factor.
        estimate = clone(self.estimator).fit(vectors_as_curves(products)).covariance_
        factor = math.sqrt(n) * estimate._operator.factor()
        return factor.reshape(len(factor), len(weights), -1), math.inf

    def freedom(self, place: int) -> float:
        """Return one coefficient's degrees of freedom, which the design alone decides."""
        if self.estimator is not None:
            return math.inf
        weights = self.weights[[place]]
        no_residuals = self.residuals[:0]
        _, freedom = cosine_errors(weights, self.basis, no_residuals, self.fewest_cosines)
        return freedom

    def covariance(self, factor: Floats) -> CovarianceFunction:
        """Return F'F as a function."""
        operator = Operator(self.space, factor.T @ factor, self.span)
        return CovarianceFunction(operator, method="HAC covariance of a coefficient")


def least_squares(design: Floats) -> tuple[Floats, Floats]:
    """Return (X'X)^-1 X' and an orthonormal basis, for X = [1, design]."""
    means = design.mean(axis=0)
    n = len(design)
    basis, triangle = np.linalg.qr(np.column_stack([np.ones(n), design - means]))
    weights = solve_triangular(triangle, basis.T)
    weights[0] -= means @ weights[1:]
    return weights, basis

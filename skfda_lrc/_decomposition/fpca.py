"""Principal components of the long-run covariance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike
from skfda.representation import FData
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._common import ROUNDING, Floats, check_choice
from .._drawing.axes import AxesLike, FigureLike
from .._estimators.arguments import clone_and_read
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._functional.operator import Operator
from .._input.coefficients import Coefficients, CurvesLike
from .._input.curves import Curves
from .._input.tables.containers import record_features
from .._preprocessing.missing import Missing, Treatment
from .._storage import Stored
from .roughness import Regularization, check_regularization, penalise
from .scores import (
    as_given,
    count_components,
    feature_names,
    labels_of,
    project,
    read_new_curves,
    read_scores,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LongRunFPCA(Stored, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    r"""Project curves on the leading eigenfunctions of their long-run covariance.

    These are the directions in which the mean of many consecutive curves varies
    most. Shang (2020) calls this dynamic FPCA. The attributes have the names of
    scikit-fda's ``FPCA``.

    Args:
        n_components: How many components to keep; or, between 0 and 1, the share
            of the long-run variance to keep. ``"ratio"`` keeps the k that maximises
            :math:`\lambda_k / \lambda_{k+1}`, among the eigenvalues that are at least
            1 / T of their sum.
        estimator: The long-run estimator; by default ``LongRunCovariance()``.
        missing: How to treat missing data. ``"raise"`` keeps the estimator's own setting.
            ``"pairwise"`` allows curves that are wholly missing. ``"smooth"``, or a
            :class:`.CurveSmoother`, also smooths incomplete or irregular curves.
        regularization: A roughness penalty that makes the components smooth: scikit-fda's
            ``L2Regularization``, or ``"auto"`` to penalise the second derivative with a
            weight that is chosen by cross-validation. As in scikit-fda's ``FPCA``, each
            component's squared norm and its penalty then add up to 1, and shares are
            those of the penalised eigenvalues, whose sum is less than the trace. See
            :doc:`/guide/smoothing`.

    Attributes:
        components_ (FData): The eigenfunctions.
        explained_variance_ (ndarray): Their eigenvalues.
        explained_variance_ratio_ (ndarray): Their shares of the sum of all positive
            eigenvalues.
        singular_values_ (ndarray): The square roots of (T - 1) times the eigenvalues.
        mean_ (FData): The mean curve.
        n_components_ (int): The number of components.
        n_samples_ (int): The number of observed curves, T.
        covariance_ (CovarianceFunction): The whole :class:`CovarianceFunction`, which no
            penalty changes.
        estimator_ (LongRunEstimator): The fitted estimator.
        regularization_ (L2Regularization | None): The penalty that was used.

    See Also:
        :func:`.long_run_covariance`, :func:`.plot_components`

    References:
        :doc:`Lam and Yao (2012) </reference/references>`;
        :doc:`Ahn and Horenstein (2013) </reference/references>`;
        :doc:`Silverman (1996) </reference/references>`

    Examples:
        >>> from skfda_lrc import LongRunFPCA
        >>> from skfda_lrc.datasets import load_el_nino
        >>> LongRunFPCA(n_components=0.9).fit_transform(load_el_nino()).shape
        (61, 3)
    """

    def __init__(
        self,
        n_components: float | Literal["ratio"] = 3,
        estimator: LongRunEstimator | None = None,
        *,
        missing: Missing = "raise",
        regularization: Regularization = None,
    ) -> None:
        self.n_components = n_components
        self.estimator = estimator
        self.missing = missing
        self.regularization = regularization

    def fit(self, X: CurvesLike, y: object = None) -> Self:
        """Find the components of curves in time order.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            This transformer, fitted.
        """
        self._fit(X, warns=True)
        return self

    def _fit(self, X: CurvesLike | Curves, *, warns: bool) -> Coefficients:
        """Fit, and return the curves as they were read."""
        check_regularization(self.regularization)
        treatment = Treatment.of(self.missing, self.estimator)
        estimator, curves = clone_and_read(self.estimator, X, treatment)
        estimator.missing = treatment.argument
        covariance = estimator._fit(curves, warns=warns).covariance_
        penalised = None
        penalty = None
        if self.regularization is not None:
            penalised, penalty = penalise(covariance, curves, self.regularization)
        operator = penalised or covariance._operator
        shares = operator.variance_shares()
        if isinstance(self.n_components, str):
            check_choice("n_components, if it is text,", self.n_components, ("ratio",))
            count = _by_ratio(shares, curves.series.n_observed)
        else:
            count = count_components(self.n_components, shares)
        self.estimator_ = estimator
        self.covariance_ = covariance
        self.regularization_ = penalty
        self._penalised = penalised
        self.mean_ = curves.mean_curve()
        self.n_components_ = count
        self.n_samples_ = curves.series.n_observed
        self.components_ = curves.space.to_fdata(operator.eigenfunctions(count))
        self.explained_variance_ = operator.eigenvalues[:count]
        self.explained_variance_ratio_ = shares[:count]
        squares = (self.n_samples_ - 1) * np.maximum(self.explained_variance_, 0)
        self.singular_values_ = np.sqrt(squares)
        record_features(self, X)
        return curves.data

    def transform(self, X: CurvesLike) -> Floats:
        """Project curves on the components.

        Args:
            X: Curves on the grid or basis of the fit.

        Returns:
            A row of scores for each row of ``X``, in the same order. With
            ``missing="pairwise"``, a missing curve scores NaN. With
            ``missing="smooth"`` it does too, and the others get the scores of their
            smoothed curves.
        """
        check_is_fitted(self)
        space = self.covariance_._operator.space
        estimator = self.estimator_
        return self._scores(
            X, read_new_curves(X, space, estimator.missing, estimator.smoother_)
        )

    def _scores(self, X: CurvesLike, data: Coefficients) -> Floats:
        axes = data.space.to_orthonormal(data.space.coefficients_of(self.components_))
        return as_given(self, X, project(data, self.mean_, axes), data.periods)

    def fit_transform(self, X: CurvesLike, y: object = None) -> Floats:
        """Fit to curves, and return their scores.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            What :meth:`transform` gives for ``X``.
        """
        return self._scores(X, self._fit(X, warns=True))

    def inverse_transform(self, X: ArrayLike) -> FData:
        """Rebuild curves from their scores.

        Args:
            X: A row of scores for each curve.

        Returns:
            The mean plus the combination of the components that has these scores. Without
            a penalty the components are orthonormal, and its weights are the scores.
        """
        check_is_fitted(self)
        scores = read_scores(X, self.get_feature_names_out())
        space = self.covariance_._operator.space
        components = space.coefficients_of(self.components_)
        if self.regularization_ is not None:
            rows = space.to_orthonormal(components)
            components = space.from_orthonormal(scipy.linalg.pinv(rows).T)
        departures = scores @ components
        return space.to_fdata(space.coefficients_of(self.mean_) + departures, labels_of(X))

    def plot(
        self,
        *,
        vertical: bool = False,
        ax: AxesLike = None,
        fig: FigureLike = None,
        **options: Any,
    ) -> Figure:
        """Draw the components, with their shares of the long-run variance.

        Args:
            vertical: Whether the argument runs down the page, as depth and pressure do.
            ax: The axes to draw on, one for each coordinate of the curves.
            fig: The figure to draw on, if ``ax`` is not given.
            **options: For Matplotlib's ``plot``, such as ``linewidth``.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import LongRunFPCA
            >>> from skfda_lrc.datasets import load_el_nino
            >>> figure = LongRunFPCA(2).fit(load_el_nino()).plot()
        """
        check_is_fitted(self)
        return CovarianceFunction(self._operator).plot_eigenfunctions(
            self.n_components_, vertical=vertical, ax=ax, fig=fig, **options
        )

    @property
    def _operator(self) -> Operator:
        """The operator whose eigenpairs are the components, with any penalty."""
        return self._penalised or self.covariance_._operator

    def get_feature_names_out(self, input_features: object = None) -> ArrayLike:
        """Name the columns of scores.

        Args:
            input_features: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            ``longrunfpca0``, ``longrunfpca1`` and so on.
        """
        check_is_fitted(self)
        return feature_names("longrunfpca", self.n_components_)


def _by_ratio(shares: Floats, n_curves: int) -> int:
    """Apply the eigenvalue-ratio rule. Among tiny eigenvalues, a large ratio is chance."""
    ratios = shares[:-1] / np.maximum(shares[1:], ROUNDING)
    ratios = ratios * (shares[:-1] >= 1 / n_curves)
    # The appended zero gives one component if there is no ratio at all.
    return int(np.argmax(np.append(ratios, 0))) + 1

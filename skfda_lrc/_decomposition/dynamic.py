"""Dynamic principal components."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._calendar.periods import Periods
from .._common import Complexes, Floats, check_count, is_whole, warn
from .._drawing.axes import AxesLike, FigureLike
from .._drawing.lines import draw_filters
from .._estimators.base import Quadrature
from .._estimators.spectral import estimate_density
from .._functional.spectral_density import Spectra
from .._input.coefficients import Coefficients, CurvesLike
from .._input.named_curves import periods_of_curves
from .._input.tables.containers import as_pandas, record_features, without_column
from .._input.tables.rows import periods_of_table
from .._math.bandwidth import BandwidthLike
from .._math.kernels import KernelLike
from .._math.spectra import filters
from .._math.sums.chunks import refuse_chunked
from .._math.sums.threads import single_threaded
from .._preprocessing.missing import Missing
from .._preprocessing.reader import read_curves
from .._storage import Stored
from ..exceptions import LabelWarning
from .scores import (
    as_given,
    centred_rows,
    count_components,
    feature_names,
    gives_pandas,
    labels_of,
    read_new_curves,
    read_scores,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Numerical. There are max(2 h, 24) steps from frequency 0 to pi, for the bandwidth h.
_STEPS_PER_BANDWIDTH = 2
_FEWEST_STEPS = 24
#: Convention. A chosen filter reaches over at most a tenth of the series.
_PARTS = 10
#: Numerical. While too few components hold a wanted share, so many times more are found.
_GROWTH = 3


class DynamicFPCA(Stored, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    r"""Reduce curves to a few series of scores, each filtered from neighbouring curves.

    A static component sees one curve at a time. A dynamic one also uses those before and
    after it, and so captures a feature that moves or comes with a delay:

    .. math::
        Y_{m,t} = \sum_k \langle \phi_{m,k}, X_{t-k} \rangle, \qquad
        X_t \approx \sum_m \sum_k Y_{m,t+k} \, \phi_{m,k} .

    Curves are centred first. The mean curve replaces missing curves, and those beyond the
    ends of the series. The scores use later curves, so do not use them to forecast. What
    Shang (2020) calls dynamic FPCA is :class:`LongRunFPCA`, and not this.

    Args:
        n_components: How many components to keep; or, between 0 and 1, the share of the
            variance to keep.
        bandwidth: The bandwidth of the spectral density: ``"plug-in"``, a number or a rule.
        n_lags: How far the filters reach each way. By default, the smallest number that
            reconstructs the curves nearly as well as the best one.
        kernel: The kernel of the spectral density.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: How to treat missing data. ``"raise"`` makes a NaN an error, except in
            empty curves at either end. ``"pairwise"`` allows curves that are wholly
            missing. ``"smooth"``, or a :class:`.CurveSmoother`, also smooths incomplete or
            irregular curves.

    Attributes:
        filters_ (list[FData]): For each component, its functions from lag ``-n_lags_`` to
            ``n_lags_``.
        n_lags_ (int): The filters' reach.
        n_components_ (int): The number of components.
        explained_variance_ (ndarray): The integral of each eigenvalue over the frequencies.
        explained_variance_ratio_ (ndarray): Their shares of the total variance. These are
            optimistic: even for shuffled curves they exceed those of ordinary FPCA. So
            judge the components on curves that the fit has not seen.
        mean_ (FData): The mean curve.
        spectral_density_ (SpectralDensity): The estimate behind the filters.
        smoother_ (CurveSmoother | None): The fitted smoother, if one was used.

    See Also:
        :class:`LongRunFPCA`, :func:`spectral_density`, :doc:`/guide/spectra`

    References:
        :doc:`Hörmann, Kidziński and Hallin (2015) </reference/references>`

    Examples:
        >>> from skfda_lrc import DynamicFPCA
        >>> from skfda_lrc.datasets import load_el_nino
        >>> DynamicFPCA(2).fit_transform(load_el_nino()).shape
        (61, 2)
    """

    def __init__(
        self,
        n_components: float = 3,
        bandwidth: BandwidthLike = "plug-in",
        n_lags: int | None = None,
        *,
        kernel: KernelLike = "bartlett",
        quadrature: Quadrature = "trapezoid",
        missing: Missing = "raise",
    ) -> None:
        self.n_components = n_components
        self.bandwidth = bandwidth
        self.n_lags = n_lags
        self.kernel = kernel
        self.quadrature = quadrature
        self.missing = missing

    def fit(self, X: CurvesLike, y: object = None) -> Self:
        """Find the filters.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            This transformer, fitted.
        """
        self._fit(X)
        return self

    def _fit(self, X: CurvesLike) -> Coefficients:
        """Fit, and return the curves as they were read."""
        refuse_chunked(X, "Finding dynamic components")
        curves = read_curves(X, self.quadrature, self.missing)
        n = curves.series.n_periods
        reach = 0 if self.n_lags is None else check_count("n_lags", self.n_lags, least=0)
        if reach >= n:
            raise ValueError(
                f"n_lags must be below the number of curves, {n}; got {reach}."
            )
        density = estimate_density(curves, self.kernel, self.bandwidth)
        bandwidth = min(density.bandwidth, n)
        steps = max(math.ceil(_STEPS_PER_BANDWIDTH * bandwidth), 2 * reach, _FEWEST_STEPS)
        variances, shares, vectors = _eigenpairs(density._spectra, steps, self.n_components)
        count = vectors.shape[-1]
        with single_threaded():  # The matrices are small.
            taps = filters.filters_of(vectors)
            if self.n_lags is None:
                longest = min(steps // 2, n // _PARTS)
                reach = filters.fewest_lags(curves.series.values(), taps, longest)
        space = curves.space
        taps = filters.shortened(taps, reach)
        functions = [curves.to_coefficients(rows) for rows in taps.transpose(2, 0, 1)]
        points = space.display_points()
        lags = list(range(-reach, reach + 1))
        self.filters_ = []
        for rows in functions:
            sign = math.copysign(1, space.evaluate(rows, points).sum())
            self.filters_.append(space.to_fdata(sign * rows, lags))
        self.n_lags_ = reach
        self.n_components_ = count
        self.explained_variance_ = variances[:count]
        self.explained_variance_ratio_ = shares[:count]
        self.mean_ = curves.mean_curve()
        self.spectral_density_ = density
        self.smoother_ = curves.data.smoother
        record_features(self, X)
        return curves.data

    def transform(self, X: CurvesLike) -> Floats:
        """Filter consecutive curves.

        Args:
            X: Curves on the grid or basis of the fit. Labelled ones are filtered in time
                order, whatever order they have.

        Returns:
            A row of scores for each row of ``X``, in the same order; NaN for a missing
            curve.
        """
        check_is_fitted(self)
        space = self.spectral_density_._spectra.space
        data = read_new_curves(X, space, self.missing, self.smoother_)
        values = centred_rows(data, self.mean_)
        periods = _periods_of(X, values)
        return self._scores(X, periods.in_time_order(values), periods)

    def _scores(self, X: CurvesLike, values: Floats, periods: Periods) -> Floats:
        """Filter centred curves, which are in time order."""
        if (changes := periods.changes()) and not gives_pandas(self):
            warn(
                "The scores follow the rows of X, but inverse_transform needs their labels "
                "or a row for each period. Keep the labels with "
                'set_output(transform="pandas"). '
                f"{changes * (not isinstance(X, FData))}",
                LabelWarning,
            )
        return as_given(
            self, X, _filtered(filters.scores_of, values, self._taps()), periods
        )

    def fit_transform(self, X: CurvesLike, y: object = None) -> Floats:
        """Fit to curves, and return their scores.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            What :meth:`transform` gives for ``X``.
        """
        data = self._fit(X)
        return self._scores(X, centred_rows(data, self.mean_), data.periods)

    def inverse_transform(self, X: ArrayLike) -> FData:
        """Rebuild curves from their scores.

        Args:
            X: A row of scores for each period, oldest first; or a table of them, whose
                index gives the periods.

        Returns:
            A curve for each row, in the same order, with NaN where the scores are NaN.
        """
        check_is_fitted(self)
        space = self.spectral_density_._spectra.space
        scores = read_scores(X, self.get_feature_names_out())
        periods = _periods_of(X, scores)
        in_order = periods.in_time_order(scores)
        values = periods.as_given(_filtered(filters.rebuilt, in_order, self._taps()))
        rows = space.coefficients_of(self.mean_) + space.from_orthonormal(values)
        return space.to_fdata(rows, labels_of(X))

    def get_feature_names_out(self, input_features: object = None) -> ArrayLike:
        """Name the columns of scores.

        Args:
            input_features: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            ``dynamicfpca0``, ``dynamicfpca1`` and so on.
        """
        check_is_fitted(self)
        return feature_names("dynamicfpca", self.n_components_)

    def plot(self, *, ax: AxesLike = None, fig: FigureLike = None) -> Figure:
        """Draw each component's filter, with the lags side by side as time runs.

        Args:
            ax: The axes to draw on: a row for each component, and a column for each
                coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import DynamicFPCA
            >>> from skfda_lrc.datasets import load_el_nino
            >>> figure = DynamicFPCA(2).fit(load_el_nino()).plot()
        """
        check_is_fitted(self)
        space = self.spectral_density_._spectra.space
        points = space.display_points()
        values = np.array(
            [space.evaluate(space.coefficients_of(f), points) for f in self.filters_]
        )
        return draw_filters(
            points, values, self.explained_variance_ratio_, space.names, ax, fig
        )

    def _taps(self) -> Floats:
        space = self.spectral_density_._spectra.space
        rows = [space.to_orthonormal(space.coefficients_of(f)) for f in self.filters_]
        return np.stack(rows, axis=-1)


def _eigenpairs(
    spectra: Spectra, steps: int, wanted: float
) -> tuple[Floats, Floats, Complexes]:
    """Return the eigenvalues' integrals, their shares, and the wanted eigenvectors."""
    # This checks the argument. For a share of the variance, it is only a first try.
    count = count_components(wanted, np.ones(spectra.size))
    while True:
        values, vectors = spectra.leading(np.linspace(0, np.pi, steps + 1), count)
        variances = np.asarray(2 * np.trapezoid(values, dx=np.pi / steps, axis=0))
        is_complete = len(variances) == spectra.size
        total = (
            variances[variances > 0].sum() if is_complete else spectra.estimate.variance()
        )
        shares = variances / (total or 1)
        if is_whole(wanted):
            return variances, shares, vectors
        if is_complete or shares.sum() >= wanted:
            needed = count_components(wanted, shares)
            if needed <= count:
                return variances, shares, vectors[..., :needed]
        count = needed if is_complete else _GROWTH * count


def _periods_of(X: object, rows: Floats) -> Periods:
    """Return the place in time of each row of a table, of an array or of named curves."""
    X = without_column(X)
    with as_pandas(X) as table:
        if isinstance(table, pd.DataFrame):
            return periods_of_table(table.index, ~np.isnan(rows[:, 0]))
    return periods_of_curves(X) if isinstance(X, FData) else Periods(len(rows))


def _filtered(
    apply: Callable[[Floats, Floats], Floats], rows: Floats, taps: Floats
) -> Floats:
    """Filter rows with zeros for the missing ones, which then stay missing."""
    is_missing = np.isnan(rows).any(axis=1, keepdims=True)
    return np.where(is_missing, np.nan, apply(np.where(is_missing, 0, rows), taps))

"""Regression of curves on scalar covariates, with long-run standard errors."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like
from scipy import stats
from skfda.representation import FData
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._common import ROUNDING, Floats, check_level, list_items
from .._drawing.axes import AxesLike, FigureLike, count_axes, panels
from .._drawing.labels import argument_label, ink, value_label, write
from .._estimators.base import LongRunEstimator, Quadrature
from .._functional.covariance import CovarianceFunction
from .._input.coefficients import CurvesLike
from .._math.norms import norm
from .._preprocessing.covariates import (
    CovariatesLike,
    as_table,
    check_known,
    for_curves,
    has_labels,
)
from .._preprocessing.encoding import Encoding, check_new_values
from .._preprocessing.missing import Missing, Treatment
from .._preprocessing.reader import read_series
from .._storage import Stored
from .._summary import as_html
from ._band import ConfidenceBand
from ._distributions import chi_square, tube
from ._observed import ObservedCurves, points_for_mean
from ._regression_checks import (
    INTERCEPT,
    check_design,
    warn_if_few_curves,
    warn_if_spurious,
)
from ._regression_fit import RegressionFit, least_squares
from ._result import TestResult
from ._statistics.coefficient_errors import FEWEST_COSINES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FILL_IN = 'Fill it in, or pass missing="pairwise" to leave those curves out.'


class LongRunRegression(Stored, BaseEstimator):  # type: ignore[misc]
    r"""Regress curves on scalar covariates, with errors that may be dependent in time.

    The model is :math:`Y_t(s) = \beta_0(s) + \sum_j x_{tj} \beta_j(s) + e_t(s)`, fitted by
    least squares at each point :math:`s`. The standard errors, tests and bands are robust
    to autocorrelation and heteroskedasticity (HAC) in the errors.

    Args:
        estimator: A long-run estimator, which is used as it is, with normal critical
            values. ``LongRunCovariance("bartlett", h)`` gives Newey and West's standard
            errors. The default is a cosine estimate that is corrected for the design, with
            t and F critical values, and holds its level far better.
        quadrature: How to integrate on a grid: ``"trapezoid"``, ``"uniform"`` for equal
            weights, or an array with the weight of each point.
        missing: ``"raise"`` refuses missing values; ``"pairwise"`` leaves out wholly
            missing curves, and those with a missing covariate; ``"smooth"`` or a
            :class:`.CurveSmoother` does that too, and takes raw readings.

    Attributes:
        coef_ (FData): A function for each of ``names_``.
        intercept_ (FData): The curve that is expected when every covariate is 0.
        names_ (list): The coefficients' names. A covariate of categories has one for each
            category but the first, such as ``"day[Sat]"``.
        residuals_ (FData): The curves less their fitted values, in time order, with NaN
            for those that were left out.
        n_samples_ (int): The number of curves that were used.

    See Also:
        :func:`.mean_confidence_band`, :doc:`/guide/regression`

    References:
        :doc:`Lazarus, Lewis, Stock and Watson (2018) </reference/references>`;
        :doc:`Bell and McCaffrey (2002) </reference/references>`;
        :doc:`Telschow and Schwartzman (2022) </reference/references>`

    Examples:
        >>> import pandas as pd
        >>> from skfda_lrc.datasets import load_departures
        >>> from skfda_lrc.inference import LongRunRegression
        >>> X = load_departures()
        >>> days = pd.to_datetime(X.sample_names)
        >>> covariates = pd.DataFrame({"saturday": days.day_of_week == 5}, days)
        >>> LongRunRegression().fit(covariates, X).test("saturday").pvalue < 0.001
        True
    """

    def __init__(
        self,
        estimator: LongRunEstimator | None = None,
        *,
        quadrature: Quadrature = "trapezoid",
        missing: Missing = "raise",
    ) -> None:
        self.quadrature = quadrature
        self.estimator = estimator
        self.missing = missing

    def fit(self, X: CovariatesLike, y: CurvesLike) -> Self:
        """Estimate the coefficient functions.

        Args:
            X: The covariates: a table, series or array with a row for each period. Truth
                values and categories become dummies. If they and the curves have labels,
                such as dates, rows are matched by label, and otherwise by position.
            y: The curves, one in each row, oldest first.

        Returns:
            This model, fitted.
        """
        table = as_table(X)
        treatment = Treatment.of(self.missing, self.estimator)
        sample = ObservedCurves.read(y, self.estimator, treatment, self.quadrature)
        curves = sample.curves
        labels = sample.labels()
        table = for_curves(table, y, curves.data.periods, sample.present).iloc[sample.times]
        if not treatment.allows_gaps:
            check_known(table, [labels[t] for t in sample.times], _FILL_IN)
        known = table.notna().all(axis=1).to_numpy()
        encoding = Encoding.of(table[known])
        design = encoding.encode(table[known])
        times = sample.times[known]
        check_design(design, encoding.names)
        values = sample.values if known.all() else sample.values[known]
        weights, basis = least_squares(design)
        residuals = values - basis @ (basis.T @ values)
        sample.check_noise(residuals)
        warn_if_spurious(residuals)
        if not sample.by_default:
            warn_if_few_curves(weights[1:], encoding.names)
        rows = curves.to_coefficients(weights @ values)
        rows[0] += curves.mean
        residual_rows = np.full((len(labels), curves.space.size), np.nan)
        if smoothing := curves.data.smoothing:  # Enlarged curves are noisy one by one.
            residual_rows[times] = smoothing.rows[times] - rows[0] - design @ rows[1:]
        else:
            residual_rows[times] = curves.to_coefficients(residuals)
        self._fit = RegressionFit(
            space=curves.space,
            span=curves.span,
            points=points_for_mean(sample),
            estimator=None if sample.by_default else sample.estimator,
            encoding=encoding,
            coefficients=rows,
            weights=weights,
            basis=basis,
            residuals=np.ascontiguousarray(residuals.T),
            fewest_cosines=FEWEST_COSINES,
        )
        self.names_ = encoding.names
        self.n_samples_ = len(times)
        self.intercept_ = curves.space.to_fdata(rows[:1].copy(), [INTERCEPT])
        self.coef_ = curves.space.to_fdata(rows[1:].copy(), list(map(str, self.names_)))
        self.residuals_ = curves.data.derived(residual_rows, curves.data.periods.names())
        return self

    def predict(self, X: CovariatesLike) -> FData:
        """Give the curves that are expected for some covariates.

        Args:
            X: A row of covariates for each curve that is wanted.

        Returns:
            The curves, named by the rows' labels. A row with a missing value gives NaN.
        """
        check_is_fitted(self)
        table = as_table(X)
        fit = self._fit
        labels = list(table.index) if has_labels(table) else None
        return fit.space.to_fdata(self._expected(table), labels)

    def score(self, X: CovariatesLike, y: CurvesLike) -> float:
        """Give the share of the curves' variation that the model explains.

        Args:
            X: The covariates, which are matched to the curves as in :meth:`fit`.
            y: The curves. Any that ``missing`` smooths are compared as smoothed curves.

        Returns:
            R squared in L2: one minus the sum of the squared distances from the
            predictions, over that from the mean of these curves. It is negative for a poor
            model.
        """
        space = self._fit_or_raise().space
        treatment = Treatment.of(self.missing, self.estimator)
        data = read_series(y, treatment, "curves")
        present = ~np.isnan(data.rows[:, 0])
        table = for_curves(as_table(X), y, data.periods, present)[present]
        if not treatment.allows_gaps:
            labels = data.periods.labels_at(np.flatnonzero(present))
            check_known(table, labels, _FILL_IN)
        rows = np.asarray(data.rows[present], dtype=float)
        expected = self._expected(table)
        if data.smoothing is None:
            space.check_same(
                data.space, "Convert y with to_grid or to_basis, or fit again."
            )
        else:  # These curves have a basis of their own.
            functions = space.to_fdata(np.eye(space.size))
            space = data.space
            expected = expected @ space.coefficients_of(functions)
        known = ~np.isnan(expected[:, 0])
        rows = rows[known]
        total = norm(space.to_orthonormal(rows - rows.mean(axis=0))) if len(rows) else 0
        if not total:
            raise ValueError(
                "R squared needs at least two different curves with covariates. Pass more."
            )
        unexplained = norm(space.to_orthonormal(rows - expected[known]))
        return 1 - (unexplained / total) ** 2

    def _expected(self, table: pd.DataFrame) -> Floats:
        """Return the coefficients of the curves that are expected for some covariates."""
        fit = self._fit
        design = fit.encoding.encode(table)
        check_new_values(design, self.names_, fit.design)
        return np.asarray(fit.coefficients[0] + design @ fit.coefficients[1:])

    def covariance(self, name: Hashable) -> CovarianceFunction:
        """Give the covariance of one estimated coefficient function.

        Args:
            name: One of ``names_``, or ``"intercept"``.

        Returns:
            The function whose diagonal is the squared standard error at each point.
        """
        return self._errors(self._single_place(name))[0]

    def test(self, names: Hashable | Sequence[Hashable]) -> TestResult:
        """Test that one or several coefficient functions are zero everywhere.

        Args:
            names: A name or a list of them. That of a covariate of categories stands for
                all its dummies.

        Returns:
            The test. Its statistic is the sum of squares that those coefficients explain,
            over its estimated mean under the null hypothesis.
        """
        fit = self._fit_or_raise()
        places = self._places(names)
        # Orthonormal weights make the test independent of units and of reference levels.
        weights, triangle = np.linalg.qr(fit.weights[places].T)
        coefficients = fit.space.to_orthonormal(fit.coefficients[places])
        effects = np.linalg.solve(triangle.T, coefficients)
        factor, freedom = fit.errors(weights.T)
        flat = factor.reshape(len(factor), -1)
        variances = np.linalg.svd(flat, compute_uv=False) ** 2
        statistic = norm(effects) ** 2 / variances.sum()
        shares = variances / variances.sum()
        if math.isinf(freedom):
            pvalue = chi_square.tail(statistic, shares)
        else:
            d = 1 / float(shares @ shares)
            pvalue = float(stats.f.sf(statistic, d, d * freedom))
        shown = ", ".join(str([INTERCEPT, *self.names_][k]) for k in places)
        null = f"the coefficient of {shown} is zero"
        if len(places) > 1:
            return TestResult(statistic, pvalue, f"the coefficients of {shown} are zero")
        covariance = fit.covariance(factor[:, 0] * triangle[0, 0])
        return TestResult(statistic, pvalue, null, covariance=covariance)

    def confidence_band(self, name: Hashable, level: float = 0.95) -> ConfidenceBand:
        """Put a simultaneous and a pointwise band round one coefficient function.

        Args:
            name: One of ``names_``, or ``"intercept"``.
            level: The confidence level.

        Returns:
            The bands. Their ``mean`` is the estimated coefficient.
        """
        level = check_level(level)
        place = self._single_place(name)
        covariance, freedom = self._errors(place)
        space = self._fit.space
        points = space.where_read(self._fit.points)
        factor = space.evaluate(covariance._operator.factor(), points)
        errors = np.linalg.norm(factor, axis=0)
        factor = factor * (errors > ROUNDING * errors.max(axis=0))
        centre = space.evaluate(self._fit.coefficients[[place]], points)
        critical = tube.critical_value(factor, freedom, level)
        pointwise = float(stats.t.isf((1 - level) / 2, freedom))
        mean, lower, upper, inner_lower, inner_upper = (
            space.on_grid_with_gaps(centre + multiple * errors, points)
            for multiple in (0, -critical, critical, -pointwise, pointwise)
        )
        return ConfidenceBand(
            mean,
            lower,
            upper,
            inner_lower,
            inner_upper,
            level,
            critical,
            covariance=covariance,
            name=f"effect of {name}" if place else INTERCEPT,
        )

    def summary(self) -> pd.DataFrame:
        """Tabulate the coefficients.

        Returns:
            A row for each. ``average`` is its mean over the domain, for curves with one
            coordinate. ``size`` is its root mean square. ``pointwise standard error`` is
            the root mean square of the standard errors at each point, to compare with
            ``size``. ``degrees of freedom`` are those of the errors: with few, tests are
            cautious and bands wide. ``pvalue`` is that of :meth:`test`, and ``estimate``
            names the errors' covariance.
        """
        fit = self._fit_or_raise()
        rows = {}
        one = fit.space.to_orthonormal(fit.space.coefficients_of(1.0))[0]
        length = float(one @ one)
        functions = fit.space.to_orthonormal(fit.coefficients)
        estimate = "cosine estimate, corrected for the design"
        if fit.estimator is not None:
            estimate = repr(fit.estimator)
        for place, name in enumerate([INTERCEPT, *self.names_]):
            result = self.test([name])
            assert result.covariance is not None
            rows[name] = {
                "average": functions[place] @ one / length,
                "size": norm(functions[place]) / math.sqrt(length),
                "pointwise standard error": math.sqrt(result.covariance.trace() / length),
                "degrees of freedom": fit.freedom(place),
                "pvalue": result.pvalue,
                "estimate": estimate,
            }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("coefficient")
        return table.drop(columns="average") if fit.space.n_coordinates > 1 else table

    def plot(
        self, level: float = 0.95, *, ax: AxesLike = None, fig: FigureLike = None
    ) -> Figure:
        """Draw each coefficient function, the intercept first, inside its bands.

        Args:
            level: The confidence level.
            ax: The axes to draw on: for each coefficient, one for each coordinate.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure. Where the outer band leaves out zero, the effect is significant.

        Examples:
            >>> import pandas as pd
            >>> from skfda_lrc.datasets import load_departures
            >>> from skfda_lrc.inference import LongRunRegression
            >>> X = load_departures()
            >>> days = pd.to_datetime(X.sample_names)
            >>> covariates = pd.DataFrame({"saturday": days.day_of_week == 5}, days)
            >>> figure = LongRunRegression().fit(covariates, X).plot()
        """
        space = self._fit_or_raise().space
        names = [INTERCEPT, *self.names_]
        width = space.n_coordinates
        count = len(names) * width
        columns = width if width > 1 else min(len(names), 3)
        shape = (count, 1) if count_axes(ax, fig) else (math.ceil(count / columns), columns)
        figure, axes = panels(ax, fig, shape, size=(3.8, 2.9))
        for spare in axes[count:]:
            spare.remove()
        for place, name in enumerate(names):
            own = axes[place * width : (place + 1) * width]
            self.confidence_band(name, level).plot(ax=own)
            title = f"{name}: p = {self.test([name]).pvalue:.2g}" if place else INTERCEPT
            for i, axis in enumerate(own):
                write(axis, argument_label(space.names), value_label(space.names, i), title)
                if place:
                    axis.axhline(0, color=ink(), linewidth=0.6, linestyle=":")
                    if legend := axis.get_legend():
                        legend.remove()
        return figure

    def _repr_html_(self) -> str:
        if not hasattr(self, "_fit"):
            return str(super()._repr_html_())
        return as_html(type(self).__name__, self.summary())

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        """Show a fitted model's table, in place of scikit-learn's diagram."""
        if not hasattr(self, "_fit"):
            return dict(super()._repr_mimebundle_(**options))
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _fit_or_raise(self) -> RegressionFit:
        check_is_fitted(self)
        return self._fit

    def _places(self, names: Hashable | Sequence[Hashable]) -> list[int]:
        """Return the rows of these coefficients, where the intercept has row 0."""
        encoding = self._fit_or_raise().encoding
        known = [INTERCEPT, *encoding.names]
        groups = {name: [name] for name in known} | encoding.columns
        is_known = isinstance(names, Hashable) and names in groups
        is_one = is_known or not is_list_like(names)
        wanted = [names] if is_one else list(names)  # type: ignore[arg-type]
        if not wanted or any(name not in groups for name in wanted):
            raise ValueError(
                f"No coefficient is named {names!r}. Choose from "
                f"{list_items(list(map(repr, known)), len(known))}."
            )
        return sorted({known.index(each) for name in wanted for each in groups[name]})

    def _single_place(self, name: Hashable) -> int:
        places = self._places(name)
        if len(places) > 1:
            own = list_items([repr(self.names_[k - 1]) for k in places])
            raise ValueError(f"{name!r} has several coefficients. Choose one of {own}.")
        return places[0]

    def _errors(self, place: int) -> tuple[CovarianceFunction, float]:
        factor, freedom = self._fit.errors(self._fit.weights[[place]])
        return self._fit.covariance(factor[:, 0]), freedom

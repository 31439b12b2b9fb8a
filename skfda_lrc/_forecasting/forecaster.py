"""The forecaster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from skfda.representation import FData
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._calendar.periods import Periods
from .._common import (
    MOST_STEPS,
    Floats,
    Integers,
    RandomStateLike,
    as_generator,
    check_choice,
    check_count,
    check_level,
    check_product,
    warn,
)
from .._decomposition.fpca import LongRunFPCA
from .._functional.grid_space import GridSpace, flatten_grid
from .._input.coefficients import CurvesLike
from .._input.tables.containers import as_pandas, record_features, without_column
from .._math.sums.chunks import refuse_chunked
from .._math.sums.threads import single_threaded
from .._outliers.screening import WITH_MISSING
from .._preprocessing.covariates import CovariatesLike
from .._preprocessing.encoding import check_new_values
from .._preprocessing.missing import Missing, Treatment
from .._storage import Stored
from ..exceptions import AccuracyWarning
from .autoregression import AveragedAutoregression
from .bounded import FEWEST_PATHS, within_bounds
from .coherence import fit_coherent
from .components import check_components, check_weights, fit_components
from .known import check_bounds, future_design, past_design, warn_if_negative
from .paths import ForecastModel, Horizon
from .reading import ObservedSeries, grid_order, read_first_readings, warn_if_far
from .result import RECENT, Forecast
from .score_models import ScoreModel, ScoreModels
from .training import TrainingSample

#: The most paths in one call. Each is an object, and draws on up to 500 past errors.
_MOST_PATHS = 250_000
#: Convention. Intervals reach at most so many times as far ahead as the series is long.
_FURTHEST = 5


class CurveForecaster(Stored, BaseEstimator):  # type: ignore[misc]
    """Forecast the next curves, with prediction intervals.

    The default has nothing to tune. It takes out the stated cycles, and averages
    autoregressions about several local levels by their leave-one-out error. So it follows
    a stationary series, a trend or a random walk.

    Args:
        periods: The lengths of any cycles in curves, whole or not, such as ``[7, 365.25]``.
            The series must hold each twice. If the curves have dates, dropped days count.
        components: A :class:`LongRunFPCA`, to forecast each of its scores with a scalar
            model instead. A copy is fitted. One that is wrapped in scikit-learn's
            ``FrozenEstimator`` is used as it was fitted, for example on differences.
        score_model: The model for each score: ``"drift"`` for a random walk with drift,
            ``"arima"``, or ``"ets"`` for exponential smoothing. The last two need
            statsmodels, and their form is chosen by AICc.
        coherent: Whether the coordinates of vector-valued curves are populations that
            should not drift apart. Their mean is then forecast, with any ``components``,
            and each one's gap from it stays bounded. They must share their units.
        missing: How to treat missing data. ``"pairwise"`` allows curves that are wholly
            missing, and an unfinished last one. ``"raise"`` makes those an error.
            ``"smooth"``, or a :class:`.CurveSmoother`, smooths incomplete or irregular
            curves and forecasts the smoothed ones.
        bounds: The least and the greatest possible value, such as ``(0, None)`` for counts.
            Each may be None, or hold a value for each coordinate. Forecasts, intervals,
            paths and fitted values are cut off there, so curves in a basis then come on a
            fine grid. Paths are also shifted, so that cutting them does not raise their
            mean.

    Attributes:
        components_ (LongRunFPCA | None): The fitted components, if any were given.
        smoother_ (CurveSmoother | None): The fitted smoother, if one was used.

    See Also:
        :func:`evaluate_forecasts`, :doc:`/guide/forecasting`

    References:
        :doc:`Hansen and Racine (2012) </reference/references>`,
        :doc:`Hyndman, Booth and Yasmeen (2013) </reference/references>`,
        :doc:`Shang (2020) </reference/references>`

    Examples:
        >>> from skfda_lrc import CurveForecaster
        >>> from skfda_lrc.datasets import load_el_nino
        >>> CurveForecaster().fit(load_el_nino()).predict(2).sample_names
        ('2011', '2012')
    """

    def __init__(
        self,
        periods: float | Sequence[float] = (),
        *,
        components: LongRunFPCA | None = None,
        score_model: ScoreModel = "arima",
        coherent: bool = False,
        missing: Missing = "pairwise",
        bounds: tuple[ArrayLike | None, ArrayLike | None] | None = None,
    ) -> None:
        self.periods = periods
        self.components = components
        self.score_model = score_model
        self.coherent = coherent
        self.missing = missing
        self.bounds = bounds

    def fit(
        self, X: CurvesLike, y: object = None, *, covariates: CovariatesLike | None = None
    ) -> Self:
        """Learn from curves in time order.

        Args:
            X: One curve in each row, oldest first. The last may stop early. It is then
                completed from its readings, and forecasts begin with the curve after it.
            y: Ignored. It is there for scikit-learn's pipelines.
            covariates: Numbers or categories that are known in advance, such as holidays,
                with a row for each curve. They are read as :class:`.LongRunRegression`
                reads them.

        Returns:
            This forecaster, fitted.
        """
        return self._fit(X, covariates, None, warns=True)

    def _fit(
        self,
        X: CurvesLike,
        covariates: CovariatesLike | None,
        calendar: Integers | None,
        *,
        warns: bool,
    ) -> Self:
        """Fit. An evaluation knows the later periods' places, and has seen to outliers."""
        refuse_chunked(X, "Forecasting")
        self._check_arguments()
        remedy = WITH_MISSING if warns else None
        observed_series = ObservedSeries.read(X, Treatment.of(self.missing), remedy)
        bounds = check_bounds(self.bounds, observed_series.extremes)
        encoding, design = past_design(covariates, X, observed_series, warns)
        training, rows, times = TrainingSample.read(
            observed_series,
            design,
            encoding.names,
            self.periods,
            standardise=self.components is None,
            calendar=calendar,
        )
        curves = without_column(X)
        order = grid_order(curves)
        check_weights(self.components, order)
        components = None

        def fit(sample: TrainingSample, rows: Floats, times: Integers) -> ForecastModel:
            nonlocal components
            ends = sample.space.end_values()
            if self.components is None:
                return AveragedAutoregression.fit(rows, times, ends, sample.periods)
            components, axes = fit_components(self.components, sample, rows, times)
            return ScoreModels.fit(rows, times, axes, self.score_model, ends)

        with single_threaded():  # The matrices are small.
            model: ForecastModel
            if self.coherent:
                model = fit_coherent(training, rows, times, self.components is None, fit)
            else:
                model = fit(training, rows, times)
        self._training = training
        self._model = model
        self._encoding = encoding
        self._bounds = bounds
        self.components_ = components
        self.smoother_ = observed_series.smoother
        self._given_order = order
        with as_pandas(curves) as table:
            self._columns = list(table.columns) if isinstance(table, pd.DataFrame) else None
        record_features(self, X)
        return self

    def predict(
        self,
        steps: int = 1,
        *,
        covariates: CovariatesLike | None = None,
        given: CurvesLike | None = None,
    ) -> FData:
        """Forecast the curves that follow the last row of the fit.

        Args:
            steps: How many.
            covariates: Their covariates, if the fit had any: a row for each step, or a
                dated table that holds those dates.
            given: The first readings of the next curve: one curve with NaN elsewhere, or
                raw readings. They update the forecasts without a new fit.

        Returns:
            The curves, on the grid or basis of the fit, or in the smoother's basis. With
            finite ``bounds``, a basis is replaced by a fine grid. The curves have the next
            labels, if those were dates or whole numbers.
        """
        horizon, baseline, labels = self._horizon(steps, covariates, given)
        with single_threaded():
            rows = horizon.expected()[-len(baseline) :]
        return self._curves(baseline + self._training.departures(rows), labels)

    def forecast(
        self,
        steps: int = 1,
        level: float = 0.8,
        *,
        simultaneous: bool = False,
        covariates: CovariatesLike | None = None,
        given: CurvesLike | None = None,
    ) -> Forecast:
        """Forecast the next curves, with intervals from simulated paths.

        Args:
            steps: How many curves. More than the series has draw a warning.
            level: The nominal coverage of the prediction intervals.
            simultaneous: Whether that coverage is for each step's whole curve, and not for
                each point.
            covariates: Their covariates, if the fit had any: a row for each step, or a
                dated table that holds those dates.
            given: The first readings of the next curve: one curve with NaN elsewhere, or
                raw readings. They update the forecasts without a new fit.

        Returns:
            The forecasts and their intervals.
        """
        level = check_level(level)
        check_choice("simultaneous", simultaneous, (False, True))
        horizon, baseline, labels = self._horizon(steps, covariates, given, paths=True)
        training = self._training
        space = training.space
        points = space.display_points()
        skipped = training.n_missing_at_end
        part = training.unfinished
        first = skipped if part is None else part.step
        with single_threaded():
            widths = horizon.widths(first, level, simultaneous)
            rows = horizon.expected()

        def result(
            centres: Floats, widths: Floats, labels: list[Any] | None, n_later: int = 0
        ) -> Forecast:
            values = space.evaluate(centres, points)
            mean, lower, upper = (
                space.on_grid(self._bounded(values + sign * widths), points, labels)
                for sign in (0, -1, 1)
            )
            shown = training.shown[: max(len(training.shown) - n_later, 0)]
            names = None
            if training.labels:
                names = training.labels[-len(training.shown) :][: len(shown)]
            past = space.on_grid(shown, points, names)
            recent = space.on_grid(shown[-RECENT:], points, names and names[-RECENT:])
            return Forecast(mean, lower, upper, level, bool(simultaneous), recent, past)

        centres = baseline + training.departures(rows[skipped:])
        found = result(centres, widths[skipped - first :], labels)
        if self._bounds is None:
            warn_if_negative(found.lower.data_matrix, training.extremes)
        if part is None:
            return found
        period = np.array([training.n_periods - skipped + first])
        centre = training.baseline(period, training.design[period])
        centre = centre + training.departures(rows[[first]])
        label = [training.labels[first - skipped]] if training.labels else None
        unfinished = result(centre, widths[:1], label, n_later=skipped - first)
        return replace(found, unfinished=unfinished)

    def simulate(
        self,
        steps: int = 1,
        n_paths: int = 1000,
        *,
        covariates: CovariatesLike | None = None,
        given: CurvesLike | None = None,
        random_state: RandomStateLike = 0,
    ) -> list[FData]:
        """Draw whole future paths, for an interval of a total, a peak or the like.

        Args:
            steps: The number of curves in a path. More than the series has draw a warning.
            n_paths: How many paths.
            covariates: Their covariates, if the fit had any: a row for each step, or a
                dated table that holds those dates.
            given: The first readings of the next curve: one curve with NaN elsewhere, or
                raw readings.
            random_state: A seed or a generator. The default makes results repeatable.

        Returns:
            The paths. Each is ``steps`` curves, like those of :meth:`predict`.
        """
        horizon, baseline, labels = self._horizon(steps, covariates, given, paths=True)
        count = check_count("n_paths", n_paths, most=_MOST_PATHS)
        training = self._training
        size = training.space.size if self._bounds is None else training.shown[0].size
        sizes = {"paths": count, "steps": horizon.length, "points": size}
        check_product("These paths", sizes, "Draw fewer paths at a time, with other seeds.")
        points = training.space.display_points()
        is_bounded = self._is_bounded()
        shape = training.shown.shape[1:] if is_bounded else baseline.shape[1:]
        paths = np.empty((count, len(baseline), *shape))
        with single_threaded():
            n_drawn = max(count, FEWEST_PATHS) if is_bounded else count
            draws = horizon.paths(n_drawn, as_generator(random_state))
            for step, rows in enumerate(islice(draws, training.n_missing_at_end, None)):
                curves = training.departures(rows) + baseline[step]
                if is_bounded:
                    assert self._bounds is not None
                    values = training.space.evaluate(curves, points)
                    curves = within_bounds(values, self._bounds)
                paths[:, step] = curves[:count]
        build = self._on_points if is_bounded else training.space.to_fdata
        return [build(path, labels) for path in paths]

    @property
    def residuals_(self) -> FData:
        """The one-step forecast errors; NaN where the previous curve is missing."""
        observed, fitted, labels = self._in_sample()
        space = self._training.space
        if not self._is_bounded():
            return space.to_fdata(observed - fitted, labels)
        points = space.display_points()
        forecasts = self._bounded(space.evaluate(fitted, points))
        return self._on_points(space.evaluate(observed, points) - forecasts, labels)

    @property
    def fitted_(self) -> FData:
        """The one-step forecast of each curve, from the model fitted to all of them."""
        _, fitted, labels = self._in_sample()
        return self._curves(fitted, labels)

    def _in_sample(self) -> tuple[Floats, Floats, list[Any] | None]:
        """Return the curves that follow an observed one, their forecasts, and labels."""
        check_is_fitted(self)
        training = self._training
        model = self._model
        origins = np.flatnonzero(np.diff(model.times) == 1)
        periods = model.times[origins + 1]
        usual = training.baseline(periods, training.design[periods])
        n = training.n_before + training.n_periods
        observed, fitted = np.full((2, n, training.space.size), np.nan)
        places = training.n_before + periods
        observed[places] = usual + training.departures(model.rows[origins + 1])
        one_step = next(model.paths(origins, 1))
        fitted[places] = usual + training.departures(one_step)
        is_labelled = training.labels is not None and len(training.labels) == n
        return observed, fitted, list(training.labels or []) if is_labelled else None

    def _horizon(
        self,
        steps: int,
        covariates: CovariatesLike | None,
        given: CurvesLike | None,
        paths: bool = False,
    ) -> tuple[Horizon, Floats, list[Any] | None]:
        """Return the periods to come, and the baseline and labels of those asked for."""
        check_is_fitted(self)
        steps = check_count("steps", steps, most=MOST_STEPS)
        training = self._training
        length = training.n_missing_at_end + steps
        if paths and length > _FURTHEST * training.n_periods:
            raise ValueError(
                f"A series of {training.n_periods} periods cannot tell the errors {length} "
                "periods after an observed curve, so it gives no intervals that far ahead. "
                "Use fewer steps, or call predict, which gives the forecasts alone."
            )
        if paths and length > training.n_periods:
            warn(
                "The forecast reaches further ahead than the series reaches back. Its "
                "intervals assume that the trend keeps its pace, which so short a record "
                "cannot show, so they are probably too narrow.",
                AccuracyWarning,
            )
        size = max(training.space.size, training.shown[0].size)
        check_product(
            "This forecast", {"steps": length, "points": size}, "Use fewer steps."
        )
        training, coming = training.continued(steps)
        labels = coming.names()
        design = future_design(covariates, self._encoding, coming)
        check_new_values(design, self._encoding.names, training.design)
        parts = [training.unfinished] if training.unfinished else []
        if given is not None:
            period = Periods(1, coming.names(slice(1)))
            points, values = read_first_readings(
                given,
                training.space,
                self.smoother_,
                self._columns,
                period,
                self._given_order,
            )
            warn_if_far(values, training.extremes)
            if len(points):
                noise = self.smoother_.residual_variance_ if self.smoother_ else 0.0
                parts.append(
                    training.part_curve(
                        training.n_periods, design[0], points, values, noise
                    )
                )
        baseline = training.baseline(training.n_periods + np.arange(steps), design)
        return Horizon(training, self._model, parts, length), baseline, labels

    def _bounded(self, values: Floats) -> Floats:
        return values if self._bounds is None else np.clip(values, *self._bounds)

    def _curves(self, rows: Floats, labels: list[Any] | None) -> FData:
        space = self._training.space
        if not self._is_bounded():
            return space.to_fdata(rows, labels)
        values = self._bounded(space.evaluate(rows, space.display_points()))
        return self._on_points(values, labels)

    def _is_bounded(self) -> bool:
        return self._bounds is not None and bool(np.isfinite(self._bounds).any())

    def _on_points(self, values: Floats, labels: Sequence[Any] | None) -> FData:
        """Return the curves that have these values at the display points."""
        space = self._training.space
        if isinstance(space, GridSpace):
            return space.to_fdata(flatten_grid(values), labels)
        return space.on_grid(values, space.display_points(), labels)

    def _check_arguments(self) -> None:
        check_choice("score_model", self.score_model, ("arima", "ets", "drift"))
        check_choice("coherent", self.coherent, (False, True))
        check_components(self.components)
        if self.components is None and self.score_model != "arima":
            raise ValueError(
                "A score_model needs scores. Pass components=LongRunFPCA(3) too."
            )

"""The forecaster."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from skfda.representation import FData
from sklearn.base import BaseEstimator, clone
from sklearn.utils.validation import check_is_fitted

from .._common import (
    MOST_STEPS,
    Floats,
    Integers,
    check_choice,
    check_count,
    check_level,
    muted,
)
from .._decomposition.fpca import LongRunFPCA
from .._estimators.kernel import LongRunCovariance
from .._estimators.missing import Missing, read_smoothed
from .._input.coefficients import CurvesLike
from .._input.tables.containers import record_features
from .._input.tables.labels import next_labels
from .._math.sums.chunks import refuse_chunked
from .._math.sums.threads import single_threaded
from .._storage import Stored
from ..exceptions import OutlierWarning, StationarityWarning
from .autoregression import AveragedAutoregression
from .history import History
from .intervals import ForecastModel, interval_widths
from .result import Forecast
from .score_models import ScoreModel, ScoreModels


class CurveForecaster(Stored, BaseEstimator):  # type: ignore[misc]
    """Forecast the next curves, with prediction intervals.

    The default has nothing to tune. It takes out the stated cycles, and averages
    autoregressions about several local levels by their leave-one-out error. So it follows
    a stationary series, a trend or a random walk.

    Args:
        periods: The lengths of any cycles in curves, whole or not, such as ``[7, 365.25]``.
            The series must hold each twice.
        components: A :class:`LongRunFPCA`, to forecast each of its scores with a scalar
            model instead. A copy is fitted. This needs statsmodels.
        score_model: That model: ``"arima"``, or ``"ets"`` for exponential smoothing. Its
            form is chosen by AICc.
        missing: ``"pairwise"`` takes wholly missing curves; ``"raise"`` refuses any gap;
            ``"smooth"`` or a :class:`.CurveSmoother` takes raw readings too, and forecasts
            the smoothed curves.

    Attributes:
        components_ (LongRunFPCA | None): The fitted components, if any were given.
        smoother_ (CurveSmoother | None): The fitted smoother, if one was used.

    See Also:
        :func:`evaluate_forecasts`, :doc:`/forecasting`

    References:
        :doc:`Hansen and Racine (2012) </references>`,
        :doc:`Shang (2020) </references>`

    Examples:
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
        missing: Missing = "pairwise",
    ) -> None:
        self.periods = periods
        self.components = components
        self.score_model = score_model
        self.missing = missing

    def fit(self, X: CurvesLike, y: object = None) -> Self:
        """Learn from curves in time order.

        Args:
            X: One curve in each row, oldest first.
            y: Ignored; a pipeline passes it.

        Returns:
            This forecaster, fitted.
        """
        refuse_chunked(X, "Forecasting")
        self._check_arguments()
        data, smoother = read_smoothed(X, self.missing)
        history, rows, times = History.read(data, self.periods, self.components is None)
        space, components = history.space, None
        model: ForecastModel
        with single_threaded():  # The matrices are small.
            if self.components is None:
                model = AveragedAutoregression.fit(
                    rows, times, space.end_values(), history.periods
                )
            else:
                components, axes = _fit_components(self.components, history, rows, times)
                model = ScoreModels.fit(rows, times, axes, self.score_model)
        self._history, self._model = history, model
        self.components_, self.smoother_ = components, smoother
        record_features(self, X)
        return self

    def predict(self, steps: int = 1) -> FData:
        """Forecast the curves that follow the last row of the fit.

        Args:
            steps: How many.

        Returns:
            The curves, on the grid or basis of the fit, or in the smoother's. They have
            the next labels, if those were dates or whole numbers.
        """
        check_is_fitted(self)
        steps, history = check_count("steps", steps, most=MOST_STEPS), self._history
        last = np.array([len(self._model.rows) - 1])
        with single_threaded():
            paths = list(self._model.paths(last, history.n_missing_at_end + steps))
        rows = np.concatenate(paths[history.n_missing_at_end :])
        labels = next_labels(history.labels, steps)
        return history.space.to_fdata(history.next_curves(rows), labels)

    def forecast(
        self, steps: int = 1, level: float = 0.8, *, simultaneous: bool = False
    ) -> Forecast:
        """Forecast the next curves, with intervals from the model's past errors.

        Args:
            steps: How many curves. The series must show enough errors that far ahead.
            level: The chance that an interval holds the value.
            simultaneous: Whether that chance is for each step's whole curve.

        Returns:
            The forecasts and their intervals.
        """
        check_is_fitted(self)
        steps, level = check_count("steps", steps, most=MOST_STEPS), check_level(level)
        check_choice("simultaneous", simultaneous, (False, True))
        history, space = self._history, self._history.space
        points = space.display_points()
        with single_threaded():
            widths = interval_widths(history, self._model, steps, level, simultaneous)
        curves = self.predict(steps)
        mean = space.evaluate(space.coefficients_of(curves), points)
        labels = history.labels and history.labels[-len(history.recent) :]
        centre, lower, upper = (
            space.on_grid(mean + sign * widths, points, curves.sample_names)
            for sign in (0, -1, 1)
        )
        recent = space.on_grid(space.evaluate(history.recent, points), points, labels)
        return Forecast(centre, lower, upper, level, bool(simultaneous), recent)

    def _check_arguments(self) -> None:
        check_choice("score_model", self.score_model, ("arima", "ets"))
        if not isinstance(self.components, LongRunFPCA | None):
            raise TypeError(
                "components must be None or a LongRunFPCA, such as LongRunFPCA(3); got "
                f"{self.components!r}."
            )
        if self.components is None and self.score_model != "arima":
            raise ValueError(
                "A score_model needs scores. Pass components=LongRunFPCA(3) too."
            )


def _fit_components(
    given: LongRunFPCA, history: History, rows: Floats, times: Integers
) -> tuple[LongRunFPCA, Floats]:
    """Fit a copy to the curves without their cycles; return it and its orthonormal rows."""
    space, components = history.space, clone(given)
    components.estimator = components.estimator or LongRunCovariance()
    if components.estimator.missing == "raise":  # The forecaster has allowed any gaps.
        components.estimator.missing = "pairwise"
    curves = np.full((times[-1] + 1, space.size), np.nan)
    curves[times] = history.mean + history.departures(rows)
    # The scores' models allow for a series that wanders, and the readings were checked.
    with muted(StationarityWarning, OutlierWarning):
        functions = components.fit(space.to_fdata(curves)).components_
    # Its quadrature or smoother may differ from ours, so only their span is taken.
    axes = space.to_orthonormal(space.coefficients_of(functions))
    return components, np.linalg.qr(axes.T)[0].T

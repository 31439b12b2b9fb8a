"""Principal component scores, each forecast by a scalar model."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any, Literal, TypeAlias

import numpy as np

from .._common import SLACK, Floats, Integers, ignoring_warnings
from .._math.norms import norm
from .._storage import Stored
from .autoregression import AveragedAutoregression, Outcome
from .two_parts import TwoParts

ScoreModel: TypeAlias = Literal["arima", "ets", "drift"]

#: Convention. ARIMA's orders go up to 2. A series is differenced while KPSS rejects at 5%.
_HIGHEST_ORDER = 2
#: ARIMA's ``trend`` for 0, 1 and 2 differences: a mean, a drift, and neither.
_TRENDS = "c", "t", "n"
#: The modules to which the warnings of a candidate's fit are attributed.
_NOISY_MODULES = "statsmodels|scipy|numpy|skfda_lrc._forecasting"


@dataclass(frozen=True, eq=False)
class ScalarModel(Stored):
    """A chosen model. It holds no object of statsmodels, whose pickles may not last.

    Attributes:
        kind: ``"arima"``, ``"ets"`` or ``"drift"``.
        options: The keywords that specify it.
        parameters: Their estimates.
        series: The scores in each period, with NaN for missing curves.
    """

    kind: ScoreModel
    options: dict[str, Any]
    parameters: Floats
    series: Floats

    @classmethod
    def fit(cls, kind: ScoreModel, series: Floats) -> ScalarModel:
        """Take the model with the least corrected Akaike criterion."""
        seen = np.flatnonzero(~np.isnan(series))
        if kind == "drift":
            slope = (series[seen[-1]] - series[seen[0]]) / (seen[-1] - seen[0])
            return cls(kind, {}, np.array([slope]), series)
        _import_statsmodels()  # Now, because that adds warning filters of its own.
        fits = []
        # Starting values need a series without gaps. The likelihood does not.
        filled = np.interp(np.arange(len(series)), seen, series[seen])
        # A candidate that does not converge loses by its likelihood.
        with ignoring_warnings(UserWarning, RuntimeWarning, modules=_NOISY_MODULES):
            for options in _candidates(kind, series):
                model = _build(kind, series, options)
                quiet = {"disp": False} if kind == "ets" else {}
                try:
                    start = _build(kind, filled, options).start_params
                    fit = model.fit(start, cov_type="none", **quiet)
                except np.linalg.LinAlgError:
                    continue
                if np.isfinite(fit.aicc):
                    fits.append((fit.aicc, cls(kind, options, fit.params, series)))
        if not fits:
            raise ValueError(
                f"No {kind} model fits a series of scores. Use more curves, fewer "
                "components, or the default forecaster."
            )
        return min(fits, key=lambda pair: pair[0])[1]

    def forecasts(self, start: int, steps: int, further: Sequence[float] = ()) -> Floats:
        """Return one-step forecasts within the series, and later ones beyond its end."""
        series = np.append(self.series, further)
        if self.kind == "drift":
            seen = np.flatnonzero(~np.isnan(series))
            periods = start + np.arange(steps)
            last = seen[np.maximum(np.searchsorted(seen, periods) - 1, 0)]
            return np.asarray(series[last] + (periods - last) * self.parameters[0])
        model = _build(self.kind, series, self.options)
        fit = model.filter(self.parameters, cov_type="none")
        return np.asarray(fit.predict(start, start + steps - 1))

    def responses(self, steps: int) -> Floats:
        """Return how much a shock of 1 moves each later forecast."""
        plain = self.forecasts(len(self.series), steps + 1)
        shocked = self.forecasts(len(self.series) + 1, steps, [plain[0] + 1])
        return np.asarray(shocked - plain[1:])


@dataclass(frozen=True, eq=False)
class ScoreModels(Stored):
    """A model for each score, as in Shang (2020).

    Attributes:
        rows: The observed curves, centred, in orthonormal coordinates.
        times: Their periods, from 0.
        loadings: Turn the models' series into such rows.
        models: One for each component that varies.
        remainder: A model of what the components leave out, which only widens intervals.
            Forecasters that were stored before 0.5.0 have none.
    """

    rows: Floats
    times: Integers
    loadings: Floats
    models: list[ScalarModel]
    remainder: AveragedAutoregression | None = None

    @classmethod
    def fit(
        cls, rows: Floats, times: Integers, axes: Floats, kind: ScoreModel, ends: Floats
    ) -> ScoreModels:
        """Fit to the scores on orthonormal rows."""
        scores = np.full((times[-1] + 1, len(axes)), np.nan)
        scores[times] = rows @ axes.T
        spread = np.nanstd(scores, axis=0)
        kept = np.flatnonzero(spread > 0)
        models = [ScalarModel.fit(kind, scores[:, k] / spread[k]) for k in kept]
        left = rows - scores[times][:, kept] @ axes[kept]
        remainder = None
        if norm(left) > SLACK * norm(rows):
            remainder = AveragedAutoregression.fit(left, times, ends, ())
        return cls(rows, times, (spread[:, np.newaxis] * axes)[kept], models, remainder)

    def with_remainder(self) -> ScoreModels | TwoParts:
        """Return the model that also follows what the components leave out."""
        if self.remainder is None:
            return self
        axes = self.loadings / np.linalg.norm(self.loadings, axis=1, keepdims=True)
        main = ScoreModels(
            self.rows @ axes.T, self.times, self.loadings @ axes.T, self.models
        )
        return TwoParts(self.rows, self.times, axes.T, axes, main, self.remainder)

    @property
    def n_parameters(self) -> float:
        """The number of parameters of one model, on average."""
        return sum(len(m.parameters) for m in self.models) / max(len(self.models), 1)

    def paths(
        self, origins: Integers, steps: int, outcome: Outcome | None = None
    ) -> Iterator[Floats]:
        """Yield the paths from the last row, or the first step from any rows."""
        starts = self.times[origins] + 1
        size = len(self.models)
        scores = np.empty((starts.max() + steps, size))
        responses = np.empty((steps, 1, size))
        for k, model in enumerate(self.models):
            scores[:, k] = model.forecasts(0, len(scores))
            responses[:, 0, k] = model.responses(steps)
        moved = np.zeros((steps, len(origins), size))
        to_scores = self.loadings.T / np.sum(self.loadings**2, axis=1)
        for step in range(steps):
            expected = (scores[starts + step] + moved[step]) @ self.loadings
            rows = outcome(step, expected) if outcome else expected
            yield rows
            shocks = (rows - expected) @ to_scores
            if shocks.any():
                moved[step + 1 :] += responses[: steps - step - 1] * shocks


def _import_statsmodels() -> Any:
    try:
        from statsmodels.tsa import api
    except ImportError as error:
        raise ImportError(
            "A model for each score needs statsmodels. Install "
            '"skfda-lrc[statsmodels]", or pass score_model="drift".'
        ) from error
    return api


def _build(kind: ScoreModel, series: Floats, options: dict[str, Any]) -> Any:
    tsa = _import_statsmodels()
    model = tsa.ARIMA if kind == "arima" else tsa.statespace.ExponentialSmoothing
    return model(series, **options)


def _candidates(kind: ScoreModel, series: Floats) -> list[dict[str, Any]]:
    if kind == "ets":
        return [{}, {"trend": True}, {"trend": True, "damped_trend": True}]
    seen = series[~np.isnan(series)]
    d = 0
    while d < _HIGHEST_ORDER and np.ptp(seen) and _kpss_rejects(seen):
        seen = np.diff(seen)
        d += 1
    orders = product(range(_HIGHEST_ORDER + 1), repeat=2)
    return [{"order": (p, d, q), "trend": _TRENDS[d]} for p, q in orders]


def _kpss_rejects(series: Floats) -> bool:
    """Apply the KPSS test with Schwert's short rule for the lags, 4 (T / 100)^(1/4)."""
    lags = int(4 * (len(series) / 100) ** 0.25)
    kpss = _import_statsmodels().kpss
    if "result_object" in inspect.signature(kpss).parameters:  # From statsmodels 0.15 on.
        kpss = partial(kpss, result_object=False)
    statistic, _, _, critical = kpss(series, nlags=lags)
    return bool(statistic > critical["5%"])

"""How released pickles open today. Entries are added, and never removed.

A pickle holds the module and name of each class and function, and each object's
attributes. ``MOVED`` says where the names are now, and ``UPGRADES`` brings the attributes
up to date.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

State: TypeAlias = dict[str, Any]

#: Each released place that no longer holds its name, with the present module, and the new
#: name if it has one.
MOVED = {
    "_forecasting.history:History": "_forecasting.training:TrainingSample",
    "_forecasting.history:PartCurve": "_forecasting.training",
    "_fpca:LongRunFPCA": "_decomposition.fpca",
    "_functional.long_table:curves_from_frame": "_input.tables.long_table",
    "_functional.long_table:curves_from_series": "_input.tables.time_stamps",
    "_functional.smoother:CurveSmoother": "_smoothing.smoother",
    "_functional.smoother:_Fit": "_smoothing.penalized:PenalizedFit",
    "_functional.space:Names": "_functional.names",
    "_input.long_table:curves_from_frame": "_input.tables.long_table",
    "_input.time_stamps:curves_from_series": "_input.tables.time_stamps",
    "_math.forecasting.autoregression:AveragedAutoregression": (
        "_forecasting.autoregression"
    ),
    "_math.forecasting.autoregression:Level": "_forecasting.autoregression",
    "_math.forecasting.autoregression:Regressors": "_forecasting.autoregression",
    "_math.smoothing.model:Model": "_smoothing.model:MixedModel",
    "_preprocessing.covariates:Encoding": "_preprocessing.encoding",
    "_preprocessing.smoothing.fitted:FittedSmoother": "_smoothing.fitted",
    "_preprocessing.smoothing.learned:LearnedFit": "_smoothing.learned",
    "_preprocessing.smoothing.penalized:PenalizedFit": "_smoothing.penalized",
    "_preprocessing.smoothing.smoother:CurveSmoother": "_smoothing.smoother",
    "_preprocessing.trends:SeasonalDecomposition": "_preprocessing.parts",
    "inference._mean:ConfidenceBand": "inference._band",
    "inference._sample:TestResult": "inference._result",
    "plotting._diagnostics:plot_bandwidth": "plotting._bandwidth",
    "plotting._diagnostics:plot_smoothing": "plotting._smoothing",
}


def register() -> None:
    """Put each moved name where pickle looks for it, once the package is imported."""
    for old, new in MOVED.items():
        place, name = f"{__package__}.{old}".split(":")
        setattr(_module(place), name, _find(new if ":" in new else f"{new}:{name}"))


def _module(name: str) -> ModuleType:
    """Return a module or an empty stand-in, with the parents that an import needs."""
    if name not in sys.modules:
        _module(name.rpartition(".")[0])
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = []
    return sys.modules[name]


def _find(place: str) -> Any:
    return resolve_name(f"{__package__}.{place}")


def _space_1(state: State) -> None:
    state["gram_factor"] = state.pop("root")
    state["condition_numbers"] = state.pop("fragility")
    if "_inverse_root" in state:
        state["_inverse_gram_factor"] = state.pop("_inverse_root")
        state["_extrapolation"] = None


def _covariance_1(state: State) -> None:
    # The cached eigenvalues were the only record that some are exactly zero.
    eigenpairs = state.pop("_eigenpairs", None)
    rank = None
    if eigenpairs is not None and eigenpairs[0].min() == 0:
        rank = int((eigenpairs[0] > 0).sum())
    parts = state.pop("_space"), state.pop("_core"), state.pop("_frame")
    state["_operator"] = _find("_functional.operator:Operator")(*parts, rank)
    state["lag"] = None
    state["_given_order"] = None


def _names_1(state: State) -> None:
    state["origin"] = None


def _estimator_1(state: State) -> None:
    if "covariance_" in state:
        state["smoother_"] = None


def _smoother_1(state: State) -> None:
    state["progress"] = True
    if "_fits" in state:
        parts = state["basis_"], state.pop("_fits"), state.pop("_names")
        state["_fitted"] = _find("_smoothing.fitted:FittedSmoother")(*parts)


def _result_1(state: State) -> None:
    state["method"] = "asymptotic"
    state["covariance"] = None
    if "cusum" in state:
        state["curve_labels"] = ()


def _process_1(state: State) -> None:
    for cache in ("_space", "_shock_root", "_matrices", "_responses"):
        state.pop(cache, None)


def _smoother_2(state: State) -> None:
    state["robust"] = False
    if "_fitted" in state:
        state["_limits"] = None
        state["n_outliers_"] = 0


def _learned_fit_2(state: State) -> None:
    state["functions"] = state.pop("waves")


def _components_2(state: State) -> None:
    state["missing"] = "raise"


def _forecaster_2(state: State) -> None:
    state["bounds"] = None
    if "_model" in state:
        state["_bounds"] = None
        state["_columns"] = None
        state["_encoding"] = _find("_preprocessing.encoding:Encoding")({})


def _training_sample_2(state: State) -> None:
    space = state["space"]
    state["shown"] = space.evaluate(state.pop("recent"), space.display_points())
    state["n_before"] = 0
    state["unfinished"] = None
    state["extremes"] = np.full((2, space.n_coordinates), np.nan)
    state["design"] = np.empty((state["n_periods"], 0))
    state["effects"] = np.empty((0, space.size))


def _level_2(state: State) -> None:
    state["discounts"] = (state.pop("discount"),)


def _forecast_2(state: State) -> None:
    state["past"] = state["recent"]
    state["unfinished"] = None


def _band_2(state: State) -> None:
    state["name"] = "mean"


def _covariance_2(state: State) -> None:
    known = state["kernel"], state["selection"], state["lag"]
    state["method"] = _find("_functional.covariance:default_method")(*known)


def _decomposition_2(state: State) -> None:
    state["cycles"] = {}
    if type(state["resid"]) is not type(state["trend"]):
        for part in ("trend", "seasonal"):
            state[part] = _find("_input.smoothed:with_source")(state[part])


def _components_3(state: State) -> None:
    state["regularization"] = None
    if "components_" in state:
        state["regularization_"] = None
        state["_penalised"] = None


def _learned_fit_3(state: State) -> None:
    state["bins"] = None


def _covariance_3(state: State) -> None:
    state["low_frequency_ratio"] = None
    state["_ratio_bounds"] = None


def _regression_fit_3(state: State) -> None:
    state["fewest_cosines"] = 0


def _forecaster_3(state: State) -> None:
    if "_model" in state:
        state["_given_order"] = None
        state["_training"] = state.pop("_history")


def _training_sample_3(state: State) -> None:
    state["calendar"] = np.arange(state["n_periods"])


def noted_stretches(basis: Any) -> Any:
    """Return the thin stretches that 0.4.0 noted on a basis of scikit-fda's."""
    kind = _find("_functional.stretches:Stretches")
    if hasattr(basis, "basis_list"):
        return kind.union(list(map(noted_stretches, basis.basis_list)))
    domain, *intervals = vars(basis).get("_skfda_lrc_stretches", (None,))
    # A copy that was moved to another domain has other arguments.
    return kind(*intervals) if domain == basis.domain_range else kind()


def _basis_space_4(state: State) -> None:
    state["stretches"] = noted_stretches(state["basis"])


def _fitted_smoother_4(state: State) -> None:
    state["designs"] = ()
    state["stretches"] = noted_stretches(state["basis"])


def _training_sample_4(state: State) -> None:
    state["freq"] = None
    state["counting"] = "rows"


def _smoothed_curves_4(state: State) -> None:
    state["_history"] = None


def _forecaster_4(state: State) -> None:
    state["coherent"] = False


def _score_models_4(state: State) -> None:
    state["remainder"] = None


def _regression_4(state: State) -> None:
    state["quadrature"] = "trapezoid"


def _surface_space_4(state: State) -> None:
    state["settings"] = {}


def _source_4(state: State) -> None:
    state["smoother"] = None


#: Item n - 1 takes format n to n + 1. By class, it changes an object's attributes in place.
UPGRADES: list[dict[str, Callable[[State], None]]] = [
    {
        "Names": _names_1,
        "FunctionSpace": _space_1,
        "CovarianceFunction": _covariance_1,
        "LongRunEstimator": _estimator_1,
        "CurveSmoother": _smoother_1,
        "TestResult": _result_1,
        "ConfidenceBand": _result_1,
        "ChangePointResult": _result_1,
        "FunctionalARMA": _process_1,
    },
    {
        "CurveSmoother": _smoother_2,
        "ConfidenceBand": _band_2,
        "CovarianceFunction": _covariance_2,
        "CurveForecaster": _forecaster_2,
        "Forecast": _forecast_2,
        "TrainingSample": _training_sample_2,
        "LearnedFit": _learned_fit_2,
        "Level": _level_2,
        "LongRunFPCA": _components_2,
        "SeasonalDecomposition": _decomposition_2,
    },
    {
        "CovarianceFunction": _covariance_3,
        "RegressionFit": _regression_fit_3,
        "CurveForecaster": _forecaster_3,
        "TrainingSample": _training_sample_3,
        "LearnedFit": _learned_fit_3,
        "LongRunFPCA": _components_3,
    },
    {
        "BasisSpace": _basis_space_4,
        "FittedSmoother": _fitted_smoother_4,
        "TrainingSample": _training_sample_4,
        "SmoothedCurves": _smoothed_curves_4,
        "Source": _source_4,
        "CurveForecaster": _forecaster_4,
        "ScoreModels": _score_models_4,
        "LongRunRegression": _regression_4,
        "SurfaceSpace": _surface_space_4,
    },
]

"""The remedy that a message gives works for the call that drew it."""

import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
import pytest
from advice import complaint
from oracles import ar1
from skfda import FDataGrid, FDataIrregular

import skfda_lrc as lrc
from skfda_lrc import inference, plotting, simulation

X = ar1(80, 4)
FEW = {"n_simulations": 39}


def fitting(kind):
    return lambda Y, **options: kind(**options).fit(Y)


def with_few_draws(function, *more):
    return lambda Y, **options: function(Y, *more, **FEW, **options)


CALLS = {
    "long_run_covariance": lrc.long_run_covariance,
    "autocovariance": lambda Y, **options: lrc.autocovariance(Y, 1, **options),
    "spectral_density": lrc.spectral_density,
    "seasonal_decompose": lrc.seasonal_decompose,
    "difference": lrc.difference,
    "evaluate_forecasts": lambda Y, **o: lrc.evaluate_forecasts(Y, test_size=2, **o),
    "autocorrelation": inference.autocorrelation,
    "white_noise_test": inference.white_noise_test,
    "periodicity_test": lambda Y, **options: inference.periodicity_test(Y, 7, **options),
    "eigenfunction_bands": with_few_draws(inference.eigenfunction_bands, 1),
    "LongRunRegression": lambda Y, **options: inference.LongRunRegression(**options).fit(
        np.arange(len(Y)) % 3, Y
    ),
    "plot_comparison": plotting.plot_comparison,
    "plot_bandwidth": plotting.plot_bandwidth,
    **{
        name: fitting(getattr(lrc, name))
        for name in (
            *("LongRunCovariance", "AdaptiveLongRunCovariance", "LongRunFPCA"),
            *("DynamicFPCA", "CurveForecaster"),
        )
    },
    **{
        name: with_few_draws(getattr(inference, name))
        for name in (
            *("mean_test", "mean_confidence_band", "stationarity_test"),
            *("change_point_test", "change_points", "covariance_change_test"),
        )
    },
}


def changed(cells, value):
    Y = X.copy()
    Y[cells] = value
    return Y


FAULTS = {
    "empty cell": changed((5, 3), np.nan),
    "empty curve": changed(5, np.nan),
    "code": changed((5, 3), -999),
    "skipped date": pd.DataFrame(X, pd.date_range("2020", periods=81).delete(5)),
    "readings": FDataIrregular.from_fdatagrid(FDataGrid(X)),
}


#: These take the fault as it is, and so have no advice to give.
TOLERATED = [
    *product(
        ["seasonal_decompose", "difference"],
        ["empty cell", "empty curve", "skipped date", "readings"],
    ),
    *product(["CurveForecaster", "evaluate_forecasts"], ["empty curve", "skipped date"]),
]
REFUSED = [case for case in product(CALLS, FAULTS) if case not in TOLERATED]


@pytest.mark.parametrize(("name", "fault"), TOLERATED)
def test_tolerated_fault_draws_no_complaint(name, fault):
    with pytest.raises(AssertionError, match="The call went through"):
        complaint(CALLS[name], FAULTS[fault])


@pytest.mark.filterwarnings("ignore::skfda_lrc.exceptions.AccuracyWarning")
@pytest.mark.parametrize(("name", "fault"), REFUSED)
def test_advised_missing_is_taken(name, fault):
    message = complaint(CALLS[name], FAULTS[fault])
    remedies = re.findall(r'missing=("\w+"|CurveSmoother\(.*?\))', message)
    assert remedies or "find_outliers(X).cleaned" in message
    for remedy in remedies:
        CALLS[name](FAULTS[fault], missing=eval(remedy, vars(lrc).copy()))
    if not remedies:
        CALLS[name](lrc.find_outliers(FAULTS[fault]).cleaned)


@pytest.mark.parametrize(
    "call",
    [
        lambda n: lrc.CurveForecaster().fit(X).predict(n),
        lambda n: lrc.CurveForecaster().fit(X).forecast(n),
        lambda n: lrc.evaluate_forecasts(X, steps=n),
        lambda n: inference.mean_test(X, n_simulations=n),
        lambda n: inference.change_points(X, n_simulations=n),
        lambda n: inference.eigenfunction_bands(X, n_simulations=n),
        lambda n: simulation.FunctionalARMA().sample(n),
        lambda n: simulation.FunctionalARMA(n_points=n),
        lambda n: simulation.run_study(simulation.paper_processes(), {"a": None}, n),
        lambda n: simulation.run_study(simulation.paper_processes(), {"a": None}, 9, n),
        lambda n: lrc.seasonal_decompose(ar1(9000, 1), trend=min(n, 8000)),
        lambda n: lrc.seasonal_decompose(ar1(9000, 1), 4500, harmonics=n),
        lambda _: lrc.seasonal_decompose(ar1(9000, 1), trend="moving", window=4),
    ],
)
def test_huge_counts_are_refused(call):
    with pytest.raises(ValueError, match="at most|the limit is"):
        call(10**10)


def test_score_models_let_deprecations_through(monkeypatch):
    from statsmodels.tsa import api

    def kpss(series, nlags):
        warnings.warn("kpss will change", FutureWarning, stacklevel=2)
        return 0.0, 0.1, nlags, {"5%": 0.463}

    monkeypatch.setattr(api, "kpss", kpss)
    with pytest.raises(FutureWarning, match="kpss will change"):
        lrc.CurveForecaster(components=lrc.LongRunFPCA(1)).fit(X)


def test_forecasts_in_threads_leave_the_warning_filters_alone():
    def fit(_):
        return lrc.CurveForecaster(components=lrc.LongRunFPCA(1), score_model="ets").fit(X)

    fit(0)  # statsmodels adds filters of its own when it is imported.
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(fit, range(8)))
    assert warnings.filters == before

"""Every public name that takes curves, with the numbers that it answers a case with."""

import numpy as np
from common_cases import N
from matplotlib.figure import Figure

import skfda_lrc as lrc
from skfda_lrc import inference, plotting

FEW = {"n_simulations": 39}
SUBJECTS = {}


def subject(function):
    SUBJECTS[function.__name__] = function
    return function


def in_plain_order(case, rows):
    return np.where((case.rows >= 0)[:, None], rows[case.rows], np.nan)


def unit_scores(case, scores):
    return in_plain_order(case, scores) / case.values[1] / np.sqrt(case.arguments[1])


@subject
def long_run_covariance(c):
    C = lrc.long_run_covariance(c.X, **c.options)
    return c.surface(C), C.bandwidth


@subject
def autocovariance(c):
    return [c.surface(lrc.autocovariance(c.X, 1, **c.options))]


@subject
def spectral_density(c):
    F = lrc.spectral_density(c.X, **c.options)
    return [F.eigenvalues([0.5, 2])[:, 0] / c.values[1] ** 2 / c.arguments[1]]


@subject
def LongRunCovariance(c):
    fit = c.fitted(lrc.LongRunCovariance(prewhiten=True, **c.options), c.X)
    score = fit.score(c.X) / (c.values[1] ** 2 * c.arguments[1]) ** 2
    return c.surface(fit.covariance_), c.levels(fit.location_), score


@subject
def AdaptiveLongRunCovariance(c):
    return [
        c.surface(c.fitted(lrc.AdaptiveLongRunCovariance(**c.options), c.X).covariance_)
    ]


@subject
def long_run_score(c):
    fit = lrc.LongRunCovariance(bandwidth=0, **c.options).fit(c.X)
    return [lrc.long_run_score(fit, c.X) / (c.values[1] ** 2 * c.arguments[1]) ** 2]


@subject
def LongRunFPCA(c):
    return [unit_scores(c, c.fitted(lrc.LongRunFPCA(2, **c.options), c.X).transform(c.X))]


@subject
def DynamicFPCA(c):
    model = lrc.DynamicFPCA(1, n_lags=2, **c.options).set_output(transform="pandas")
    return [unit_scores(c, c.fitted(model, c.X).transform(c.X).to_numpy())]


@subject
def CurveSmoother(c):
    return [c.own_periods(c.levels(c.fitted(lrc.CurveSmoother(), c.X).transform(c.X)))]


@subject
def seasonal_decompose(c):
    parts = lrc.seasonal_decompose(c.X, 7)
    return c.own_periods(c.levels(parts.trend)), c.own_periods(c.departures(parts.seasonal))


@subject
def difference(c):
    return [c.own_periods(c.departures(lrc.difference(c.X)), N - 1)]


@subject
def find_outliers(c):
    found = lrc.find_outliers(c.X, threshold=0.05)
    assert type(found.cleaned) is type(c.X)
    return [np.sort(found.table["value"] - c.values[0]) / c.values[1]]


@subject
def CurveForecaster(c):
    model = c.fitted(lrc.CurveForecaster(7, **c.options), c.X, covariates=c.covariates)
    forecast = model.forecast(2, covariates=c.future)
    updated = model.predict(2, covariates=c.future, given=c.given)
    return c.levels(forecast.mean), c.levels(forecast.upper), c.levels(updated)


@subject
def evaluate_forecasts(c):
    table = lrc.evaluate_forecasts(
        c.X, lrc.CurveForecaster(7), test_size=2, covariates=c.covariates, **c.options
    )
    return [table[["forecaster", "mean", "last curve"]].to_numpy() / c.values[1] ** 2]


@subject
def rolling_forecasts(c):
    table = lrc.rolling_forecasts(
        c.X, lrc.CurveForecaster(7), test_size=1, covariates=c.covariates, **c.options
    )
    return [np.sort(table[["forecast", "drift"]] - c.values[0], axis=0) / c.values[1]]


@subject
def LongRunRegression(c):
    model = c.fitted(inference.LongRunRegression(**c.options), c.covariates, c.X)
    kinds = [name for name in model.names_ if "[" in name]
    expected = c.levels(model.predict(c.future))[..., 0]
    if len(expected) > 2:  # The future rows came with the past ones.
        expected = expected[-2:]
    pvalue = model.test(kinds).pvalue
    return (
        np.sort(expected, axis=0),
        np.log(pvalue),
        model.score(c.covariates, c.X),
    )


@subject
def autocorrelation(c):
    return [inference.autocorrelation(c.X, 3, **c.options).summary().iloc[:, :2].to_numpy()]


@subject
def white_noise_test(c):
    return [inference.white_noise_test(c.X, 3, **c.options).pvalue]


@subject
def long_memory(c):
    return [inference.long_memory(c.X, **c.options).interval]


@subject
def mean_test(c):
    claimed = c.values[0] + 20.5 * c.values[1]
    tests = (
        inference.mean_test(c.X, claimed, memory=d, **FEW, **c.options) for d in (0, 0.2)
    )
    return [test.pvalue for test in tests]


@subject
def two_sample_mean_test(c):
    result = inference.two_sample_mean_test(c.X, c.X, **FEW, **c.options)
    return result.pvalue, c.surface(result.covariance)


@subject
def mean_confidence_band(c):
    band = inference.mean_confidence_band(c.X, **FEW, **c.options)
    return c.levels(band.lower), c.levels(band.upper)


@subject
def stationarity_test(c):
    result = inference.stationarity_test(c.X, **FEW, **c.options)
    return result.pvalue, c.surface(result.covariance)


@subject
def periodicity_test(c):
    result = inference.periodicity_test(c.X, 7, **FEW, **c.options)
    return result.pvalue, c.surface(result.covariance)


@subject
def change_point_test(c):
    result = inference.change_point_test(c.X, **FEW, **c.options)
    return result.pvalue, result.index - c.first, c.levels(result.mean_after)


@subject
def change_points(c):
    result = inference.change_points(c.X, **FEW, **c.options)
    return [c.levels(result.means)]


@subject
def covariance_change_test(c):
    result = inference.covariance_change_test(c.X, **FEW, **c.options)
    return result.pvalue, result.index - c.first, c.surface(result.covariance_after)


@subject
def eigenfunction_bands(c):
    bands = inference.eigenfunction_bands(c.X, 1, **c.options)
    size = c.values[1] ** 2 * c.arguments[1]
    return bands.eigenvalue_intervals / size, bands.upper(c.points) * c.arguments[1] ** 0.5


@subject
def plot_smoothing(c):
    axis = Figure().add_subplot()
    plotting.plot_smoothing(c.X, curves=[c.first + 5], ax=axis)
    return [(np.interp(c.points, *axis.lines[0].get_data()) - c.values[0]) / c.values[1]]


@subject
def plot_bandwidth(c):
    figure = plotting.plot_bandwidth(c.X, fig=Figure(), **c.options)
    return [[bar.get_height() for bar in figure.axes[0].patches]]


@subject
def plot_comparison(c):
    figure = plotting.plot_comparison(c.X, fig=Figure(), **c.options)
    return [figure.axes[1].collections[0].get_array().max() / c.values[1] ** 2]

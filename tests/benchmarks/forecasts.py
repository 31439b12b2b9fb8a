"""Accuracy, coverage and speed of the forecaster.

python tests/benchmarks/forecasts.py [accuracy] [updating] [coverage] [drift] [mortality]
[speed]
"""

import sys
import warnings
from itertools import product

import numpy as np
import pandas as pd
from calibration import draw, rates, show
from joblib import Parallel, delayed
from measure import far, report, seconds

from skfda_lrc import (
    CurveForecaster,
    LongRunFPCA,
    datasets,
    long_run_covariance,
)
from skfda_lrc.simulation import FunctionalARMA

STEPS = 7


def scores_and_var(X):
    """Aue, Norinho and Hörmann's method, with its dimension and order chosen by fFPE."""
    n = len(X)
    centred = X - X.mean(axis=0)
    fits = []
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    for d, p in product(range(1, min(6, len(axes)) + 1), range(1, 8)):
        if 4 * p * d < n:
            S = centred @ axes[:d].T
            pasts = np.hstack([S[p - lag : -lag] for lag in range(1, p + 1)])
            slopes = np.linalg.solve(pasts.T @ pasts, pasts.T @ S[p:])
            error = np.sum((S[p:] - pasts @ slopes) ** 2) / (n - p)
            error = (n + p * d) / (n - p * d) * error + np.sum(sizes[d:] ** 2) / n
            fits.append((error, slopes, list(S[-p:]), p, d))
    _, slopes, path, p, d = min(fits, key=lambda fit: fit[0])
    for _ in range(STEPS):
        path.append(np.concatenate(path[::-1][:p]) @ slopes)
    return X.mean(axis=0) + np.array(path[p:]) @ axes[:d]


def from_origin(X, origin, periods, recipe):
    """Return each method's errors. The peers get the last curve in place of a gap."""
    from fdars import fts  # Here, since joblib cannot send that module to a worker.

    warnings.simplefilter("ignore")
    past = X[:origin]
    truth = X[origin : origin + STEPS]
    filled = np.ascontiguousarray(pd.DataFrame(past).ffill().dropna())
    ours = CurveForecaster(periods).fit(past).forecast(STEPS)
    grid = np.linspace(0, 1, X.shape[1])
    forecasts = {
        "ours": ours.mean.data_matrix[..., 0],
        "fdars": fts.ftsm_forecast_multistep(filled, grid, h=STEPS)["forecast"],
        "VAR": scores_and_var(filled),
        "mean": np.tile(np.nanmean(past, axis=0), (STEPS, 1)),
        "last": np.tile(filled[-1], (STEPS, 1)),
    }
    if recipe:
        model = CurveForecaster(periods, components=LongRunFPCA(3))
        forecasts["recipe"] = model.fit(past).predict(STEPS).data_matrix[..., 0]
    found = {name: (f[: len(truth)] - truth) ** 2 for name, f in forecasts.items()}
    lower, upper = (e.data_matrix[: len(truth), :, 0] for e in (ours.lower, ours.upper))
    found["coverage"] = 100 * ((lower <= truth) & (truth <= upper)) + 0 * truth
    means = {name: values.mean(axis=1) for name, values in found.items()}
    return pd.DataFrame(means, range(1, len(truth) + 1))


def compare(series, recipe=False):
    """Print errors over the last fifth, for arrays with their periods, by name."""
    tables = {}
    for name, (X, periods) in series.items():
        origins = range(len(X) - int(np.ceil(len(X) / 5)), len(X))
        parts = Parallel(-1)(delayed(from_origin)(X, t, periods, recipe) for t in origins)
        tables[name] = pd.concat(parts).groupby(level=0).mean()
    for step in (1, STEPS):
        table = pd.DataFrame({name: rows.loc[step] for name, rows in tables.items()}).T
        table["ratio"] = table["ours"] / table[["fdars", "VAR", "mean", "last"]].min(axis=1)
        print(f"\nMean squared error, {step} ahead")
        print(table.to_string(float_format="{:.4g}".format))
        report("geometric mean of the ratios", np.exp(np.log(table["ratio"]).mean()))
        others = table["ratio"].drop("CO2", errors="ignore")
        report("the same without CO2", np.exp(np.log(others).mean()))
        report("mean coverage of 80% intervals", table["coverage"].mean())


def shipped():
    def cut(readings, length):
        """Fill gaps from the curve's own readings, so that nothing comes from later."""
        rows = readings.to_numpy()[: len(readings) // length * length].reshape(-1, length)
        return pd.DataFrame(rows).interpolate(axis=1, limit_direction="both").to_numpy()

    hours = (
        datasets.load_jfk_weather().tz_convert("EST").resample("h").mean()["2013-01-02":]
    )
    months = datasets.load_co2().resample("MS").mean()["1959":]
    return {
        "El Niño": (datasets.load_el_nino().data_matrix[..., 0], []),
        "CO2": (cut(months, 12), []),
        "Departures": (datasets.load_departures().data_matrix[..., 0], [7]),
        **{f"JFK {k}": (cut(hours[k], 24), []) for k in ("temp", "humid", "pressure")},
    }


def accuracy():
    compare(shipped(), recipe=True)


def updating():
    def outcomes(X, periods, origin):
        warnings.simplefilter("ignore")
        model = CurveForecaster(periods).fit(X[:origin])
        found = {}
        plain = model.predict(2).data_matrix[..., 0]
        for read in (1, 4, 12, 22):
            given = np.where(np.arange(24) < read, X[origin], np.nan)
            result = model.forecast(2, given=given)
            mean, lower, upper = (
                f.data_matrix[..., 0] for f in (result.mean, result.lower, result.upper)
            )
            truth = X[origin : origin + 2]
            inside = (lower <= truth) & (truth <= upper)
            for day, part in ("rest", np.s_[0, read:]), ("next", np.s_[1]):
                found[day, read] = {
                    "error": np.mean((mean - truth)[part] ** 2),
                    "plain": np.mean((plain - truth)[part] ** 2),
                    "covered": 100 * inside[part].mean(),
                }
        return pd.DataFrame(found).T

    tables = {}
    for name, (X, periods) in shipped().items():
        if X.shape[1] == 24:
            origins = range(len(X) // 2, len(X) - 1)
            parts = Parallel(-1)(delayed(outcomes)(X, periods, t) for t in origins)
            tables[name] = pd.concat(parts).groupby(level=[0, 1]).mean()
    table = pd.concat(tables)
    table["error"] *= 100 / table.pop("plain")
    show("By hours read: error in percent of the plain one, and coverage", table.unstack(0))


def coverage():
    from lifelike import for_inference

    def covered(process, shape, n, seed):
        X = draw(process, n + STEPS, seed)
        X = {"as it is": X, "summed": X.cumsum(axis=0)}[shape]
        model = CurveForecaster().fit(X[:n])
        found = {}
        for whole in (False, True):
            result = model.forecast(STEPS, simultaneous=whole)
            lower, upper = (e.data_matrix[..., 0] for e in (result.lower, result.upper))
            inside = (lower <= X[n:]) & (X[n:] <= upper)
            shares = inside.all(axis=1) if whole else inside.mean(axis=1)
            kind = "band" if whole else "points"
            found |= {f"{kind} {step}": shares[step - 1] for step in (1, STEPS)}
        return found

    processes = for_inference(judging=True)
    keys = product(processes, ("as it is", "summed"), (60, 300))
    table = rates(covered, {key: [processes[key[0]], *key[1:]] for key in keys}, 100)
    show("Covered at 80%", table)
    show("Means over the processes", table.groupby(level=[1, 2]).mean())


def drift():
    from lifelike import for_inference

    def covered(process, shape, seed):
        X = draw(process, 70, seed)
        X = X[:, X.std(axis=0) > 0] / X.std()  # Brownian motion starts at a constant.
        X = {"as it is": X, "summed": X.cumsum(axis=0)}[shape]
        X = X + np.arange(70)[:, None] / 2
        result = CurveForecaster().fit(X[:50]).forecast(20)
        lower, upper = (e.data_matrix[..., 0] for e in (result.lower, result.upper))
        shares = np.mean((lower <= X[50:]) & (X[50:] <= upper), axis=1)
        return {step: shares[step - 1] for step in (1, 5, 20)}

    processes = for_inference(judging=True)
    keys = list(product(processes, ("as it is", "summed")))
    walks = {"scalar walk": 2, "walk of Brownian motions": 21}
    processes |= {name: FunctionalARMA(n_points=n) for name, n in walks.items()}
    keys += [(name, "summed") for name in walks]
    table = rates(covered, {key: [processes[key[0]], key[1]] for key in keys}, 200)
    show("Covered at 80%, after 50 curves with a drift", table)
    show("Means over the processes", table[: -len(walks)].groupby(level=1).mean())


def mortality():
    from mortality_cases import two_sexes

    def errors(seed, **options):
        X = two_sexes(np.random.default_rng(seed), size=3e4)
        table = CurveForecaster(**options).fit(X[:50]).forecast(20).summary()
        first, last = X.data_matrix[[0, 49]]
        drift = last + np.multiply.outer(np.arange(1, 21), last - first) / 49
        table = table.assign(
            forecast=table["mean"], drift=drift.ravel(), observed=X.data_matrix[50:].ravel()
        )
        squares = table[["forecast", "drift"]].sub(table["observed"], axis=0) ** 2
        squares["covered"] = 100 * table["observed"].between(table["lower"], table["upper"])
        return squares.groupby([table["age"] >= 60, table["step"]]).mean()

    scores = {"components": LongRunFPCA(1), "score_model": "drift"}
    methods = {"default": {}, "coherent": {"coherent": True}, "scores": scores}
    for name, options in methods.items():
        parts = Parallel(-1)(delayed(errors)(seed, **options) for seed in range(60))
        table = pd.concat(parts).groupby(level=[0, 1]).mean()
        table["forecast"] /= table.pop("drift")
        shown = table.loc[:, [1, 10, 20], :].unstack(0)
        show(
            f"{name}: error over that of the drift, and coverage, under and from 60", shown
        )


def speed():
    def forecast(X):
        return CurveForecaster([7]).fit(X).forecast(STEPS)

    X = far(365, 24)
    ours = seconds(forecast, X)
    print(f"A fit and {STEPS} forecasts with intervals, 365 x 24: {1000 * ours:.1f} ms")
    report("in default fits", ours / seconds(long_run_covariance, X), most=100)
    X = far(100_000, 24)
    report("100,000 curves / 10,000", seconds(forecast, X) / seconds(forecast, X[:10_000]))


if __name__ == "__main__":
    for part in (accuracy, updating, coverage, drift, mortality, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()

"""Level, power and speed of the regression, and of the test for a change in covariance.

python tests/benchmarks/regression.py [level] [short] [covariance] [speed]
"""

import sys
from argparse import Namespace
from itertools import product

import numpy as np
import pandas as pd
from calibration import draw, processes, rates, show
from measure import far, peak_bytes, report, seconds
from scipy import stats
from scipy.signal import lfilter

from skfda_lrc import inference, long_run_covariance

JUDGING = Namespace(development=False)
TESTED = {
    "trend": "trend",
    "persistent": "persistent",
    "weekend": "weekend",
    "joint": ["persistent", "weekend"],
}


def covariates(n, seed):
    shocks = np.random.default_rng([n, seed, 1]).normal(size=n + 100)
    persistent = lfilter([0.6], [1, -0.8], shocks)[100:]
    return pd.DataFrame(
        {
            "trend": np.arange(n) / n,
            "persistent": persistent,
            "weekend": np.arange(n) % 7 > 4,
        }
    )


def level():
    def outcomes(process, scale, n, seed):
        x = covariates(n, seed)
        Y = draw(process, n, seed)
        # Each effect is 4 standard errors of a mean, for a covariate with variance 1.
        effects = (x / x.std()).sum(axis=1).to_numpy()[:, None] * 4 * scale / np.sqrt(n)
        null, other = (inference.LongRunRegression().fit(x, Z) for Z in (Y, Y + effects))
        found = {}
        for key, names in TESTED.items():
            found["level", key] = null.test(names).pvalue <= 0.05
            found["power", key] = other.test(names).pvalue <= 0.05
        for name in x:
            band = null.confidence_band(name)
            found["covered", name] = (
                band.lower.data_matrix * band.upper.data_matrix <= 0
            ).all()
        return found

    chosen = processes(JUDGING)
    cells = {
        (name, n): [process, process.long_run_covariance().trace() ** 0.5, n]
        for (name, process), n in product(chosen.items(), (60, 200))
    }
    table = rates(outcomes, cells, 300)
    table.columns = pd.MultiIndex.from_tuples(table.columns)
    show("Rejected at 5% without an effect", table["level"])
    show(
        "Over the processes",
        table.groupby(level=1).agg(["mean", "min", "max"]).T.unstack().sort_index(),
    )


def short():
    def outcomes(n, seed):
        rng = np.random.default_rng([n, seed])
        trend = np.arange(float(n))
        shocks = rng.normal(size=(n + 50, 1)) + rng.normal(size=(n + 50, 23))
        band = inference.LongRunRegression().fit(trend, shocks[:n]).confidence_band("x0")
        residuals = shocks[:n] - np.polyval(
            np.polyfit(trend, shocks[:n], 1), trend[:, None]
        )
        errors = np.sqrt(np.sum(residuals**2, axis=0) / (n - 2) / (n * trend.var()))
        bonferroni = stats.t.isf(0.025 / 23, n - 2) * errors
        found = {
            "band / Bonferroni's": np.mean((band.upper - band.mean).data_matrix)
            / bonferroni.mean()
        }
        dependent = lfilter([1], [1, -0.5], shocks, axis=0)[50:]
        for name, Y in (
            ("AR(0.5) curves", dependent),
            ("AR(0.5) scalars", dependent[:, :1]),
        ):
            found[name] = (
                inference.LongRunRegression().fit(trend, Y).test("x0").pvalue <= 0.05
            )
        return found

    table = rates(outcomes, {n: [n] for n in (20, 25, 35, 50)}, 600)
    show(
        "A trend in a short series: the band's width in percent, and rejections at 5%",
        table,
    )


def covariance():
    def outcomes(process, seed):
        X = draw(process, 200, seed)
        late = np.arange(200)[:, None] >= 100
        cases = {"level": X, "level with a break in the mean": X + 2 * X.std() * late}
        cases["amplitude times 1.5"] = X * (1 + 0.5 * late)
        if X.shape[1] > 1:
            a, b = np.linalg.svd(draw(process, 2000, 0), full_matrices=False)[2][:2]
            turn = (np.cos(np.pi / 6) - 1) * (np.outer(a, a) + np.outer(b, b))
            turn += np.sin(np.pi / 6) * (np.outer(a, b) - np.outer(b, a))
            cases["turned by 30 degrees"] = X + late * (X @ turn)
        own = {"n_simulations": 199, "random_state": seed}
        return {
            name: inference.covariance_change_test(Y, **own).pvalue <= 0.05
            for name, Y in cases.items()
        }

    table = rates(outcomes, {name: [p] for name, p in processes(JUDGING).items()}, 100)
    table.loc["mean"] = table.mean()
    show("A change in covariance after 100 of 200 curves, rejected at 5%", table)


def speed():
    def summary(n):
        return inference.LongRunRegression().fit(x[:n], Y[:n]).summary()

    Y = far(100_000, 50)
    x = np.random.default_rng(0).normal(size=(100_000, 5))
    unit = seconds(long_run_covariance, Y)
    whole = seconds(summary, len(Y))
    fit = seconds(inference.LongRunRegression().fit, x, Y)
    report("100,000 x 50 with five covariates, in default fits", fit / unit, most=10)
    report("the same with its summary", whole / unit, most=10)
    report("ten times the curves: time", whole / seconds(summary, 10_000))
    report("memory", peak_bytes(summary, len(Y)) / peak_bytes(summary, 10_000))


if __name__ == "__main__":
    for part in (level, short, covariance, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()

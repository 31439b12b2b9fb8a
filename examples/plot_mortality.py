"""
Mortality of two sexes
======================

From a table of death rates to the pattern of improvement, coherent forecasts, a comparison
with a random walk, and an interval for life expectancy.

**The data are simulated**, because the usual databases may not be redistributed. They
follow a Lee-Carter model: the log death rate at each age falls with one random walk,
fastest for children. Deaths are Poisson counts in a small country, with 30,000 births of
each sex a year. The table has a row for each year, age and sex.
"""

import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import skfda_lrc as lrc

rng = np.random.default_rng(0)
years = np.arange(1950, 2020)
ages = np.arange(96)
start = np.log(0.04 * np.exp(-1.2 * ages) + 0.001 + 0.00004 * np.exp(0.095 * ages))
sensitivity = 0.2 + np.exp(-ages / 40)
index = np.cumsum(-0.03 + 0.04 * rng.normal(size=len(years)))
gap = 0.2 + lfilter([0.01], [1, -0.9], rng.normal(size=len(years)))
common = start + np.outer(index, sensitivity)
exposure = 3e4 * np.exp(-((ages[:, None] / 80) ** 4))
deaths = rng.poisson(exposure * np.exp(common[..., None] + gap[:, None, None] * [-1, 1]))
sexes = ["Female", "Male"]
rows = pd.MultiIndex.from_product([years, ages, sexes], names=["Year", "Age", "Sex"])
table = pd.DataFrame({"Rate": (deaths / exposure).ravel()}, rows).reset_index()

# %%
# A curve for each year, with a coordinate for each sex
# -----------------------------------------------------
# Work with logarithms. A rate of zero has none, so make it missing, and the smoother fills
# it in from the neighbouring ages. Then give each sex a column of its own.

table["log rate"] = np.log(table["Rate"].where(table["Rate"] > 0))
by_sex = table.pivot(index=["Year", "Age"], columns="Sex", values="log rate").reset_index()
curves = lrc.curves_from_frame(by_sex, "Year", "Age", sexes)

# %%
# The pattern of improvement
# --------------------------
# Mortality falls, so the curves have no long-run covariance. Their yearly changes do. The
# noise of one year's count is undone in the next year's change, so it cancels from the true
# sum over lags. But the default estimate keeps a part of it. In a small country that part
# is many times the truth, and the estimate warns of it. The adaptive one keeps far less.

women = by_sex.pivot(index="Year", columns="Age", values="Female").interpolate(axis=1)
changes = lrc.difference(women)
with warnings.catch_warnings(record=True, action="always") as caught:
    default = lrc.long_run_covariance(changes)
print(str(caught[-1].message).partition(":")[0])

adaptive = lrc.AdaptiveLongRunCovariance().fit(changes).covariance_
truth = 0.04**2 * np.trapezoid(sensitivity**2)
print(f"default {default.trace():.2f}, adaptive {adaptive.trace():.2f}, truth {truth:.2f}")

# %%
# The differences of raw readings are smoothed, which takes out noise too. The first
# long-run eigenfunction then has about the shape
# of the ``sensitivity`` that made the data.

readings = lrc.curves_from_frame(by_sex, "Year", "Age", "Female")
fpca = lrc.LongRunFPCA(1, lrc.AdaptiveLongRunCovariance(), regularization="auto")
figure = fpca.fit(lrc.difference(readings)).plot()

# %%
# Coherent forecasts
# ------------------
# The forecaster takes the curves with their trend left in. With ``coherent=True`` the two
# sexes do not drift apart.

model = lrc.CurveForecaster(coherent=True, missing="smooth")
forecast = model.fit(curves).forecast(steps=20, level=0.8)
figure = forecast.plot()

# %%

figure = forecast.plot("fan", points=[0, 40, 80])

# %%
# A comparison by a loss of your own
# ----------------------------------
# Each row of this table holds one forecast beside what was observed. Here the loss is the
# absolute error of the rate itself, in deaths per thousand, from age 60 on.

rolling = lrc.rolling_forecasts(curves, model, steps=5, test_size=10, progress=False)
rolling = rolling.query("Age >= 60")
rates = 1000 * np.exp(rolling[["forecast", "drift", "observed"]])
errors = rates[["forecast", "drift"]].sub(rates["observed"], axis=0).abs()
print(errors.groupby(rolling["step"]).mean().round(1))

# %%
# An interval for life expectancy
# -------------------------------
# Life expectancy depends on all ages at once, so the intervals for single ages cannot give
# its interval. Simulate whole future paths, and compute it for each. This simple life table
# takes the force of mortality as constant within each age, and from the last age on.


def life_expectancy(curve):
    rates = np.exp(curve(ages)[0])
    alive = np.exp(rates - rates.cumsum(axis=0))
    dying = -np.diff(alive, axis=0, append=0)
    return np.sum(dying / rates, axis=0)


paths = model.simulate(steps=20, n_paths=300)
in_2039 = pd.DataFrame([life_expectancy(path[-1]) for path in paths], columns=sexes)
print(in_2039.quantile([0.1, 0.5, 0.9]).round(1))

# %%
# Those are the median and the ends of an 80% interval. They assume that the past pace of
# improvement goes on. Real mortality has changed its pace several times, so expect
# intervals twenty years ahead to be too narrow.

"""
How many components help to forecast tomorrow?
==============================================

A scikit-learn pipeline goes from one day's raw temperature readings at JFK
airport to the next day's mean.
"""

from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline

from skfda_lrc import CurveSmoother, LongRunFPCA, curves_from_series, plotting
from skfda_lrc.datasets import load_jfk_weather

# %%
# Remove the season, which would pass for dependence. The window looks back only,
# so that nothing from the future leaks into a forecast.

temperature = load_jfk_weather()["temp"]
anomaly = temperature - temperature.rolling("21D").mean()
today = curves_from_series(anomaly, period="D")[:-1]
tomorrow = anomaly.resample("D").mean().to_numpy()[1:]

# %%
# ``TimeSeriesSplit`` keeps each training set consecutive, so lags keep their
# meaning.

search = GridSearchCV(
    make_pipeline(CurveSmoother(), LongRunFPCA(), LinearRegression()),
    {"longrunfpca__n_components": [1, 2, 3, 5]},
    cv=TimeSeriesSplit(3),
).fit(today, tomorrow)

results = search.cv_results_
for params, score in zip(results["params"], results["mean_test_score"], strict=True):
    print(params, f"R² = {score:.2f}")

# %%
# The later components hold little of the variance, yet they help: they add
# the day's shape to its level.

fig = plotting.plot_scree(search.best_estimator_["longrunfpca"].covariance_, 6)

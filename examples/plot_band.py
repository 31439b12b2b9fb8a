"""
How much too narrow is a band that ignores dependence?
======================================================

How well does one year fix the mean daily course of the temperature at JFK airport?
"""

import matplotlib.pyplot as plt
import numpy as np

from skfda_lrc import CurveSmoother, LongRunCovariance, curves_from_series, inference
from skfda_lrc.datasets import load_jfk_weather

# %%
# The band assumes one mean curve for all days, so first take out the season. A
# fitted yearly wave does that and leaves the spells of weather in.

temperature = load_jfk_weather()["temp"]
angle = 2 * np.pi * temperature.index.day_of_year.to_numpy() / 365
wave = np.column_stack([np.cos(angle), np.sin(angle)])
season = wave @ np.linalg.lstsq(wave, temperature - temperature.mean())[0]
adjusted = (temperature - season).rename("temperature less season (°F)")
X = CurveSmoother().fit_transform(curves_from_series(adjusted, period="D"))

# %%
# A warm day tends to follow a warm day.

print(inference.white_noise_test(X))
fig = inference.autocorrelation(X, max_lag=12).plot()

# %%
# So the year holds fewer independent days than it seems to. Bandwidth 0 gives the
# ordinary covariance, and the band for independent curves.

bands = {
    "As if independent": inference.mean_confidence_band(
        X, estimator=LongRunCovariance(bandwidth=0)
    ),
    "Allowing for dependence": inference.mean_confidence_band(X),
}
fig, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
for ax, (title, band) in zip(axes, bands.items(), strict=True):
    band.plot(ax=ax)
    ax.set_title(title)

naive, sound = ((band.upper - band.lower).data_matrix.mean() for band in bands.values())
print(f"Ignoring dependence makes the band {1 - naive / sound:.0%} too narrow.")

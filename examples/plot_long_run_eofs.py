"""
Which patterns of a field matter in the long run?
=================================================

This field is simulated. A strong wave along the longitude is new each month, and a
weaker contrast between north and south persists.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from skfda_lrc import long_run_covariance

rng = np.random.default_rng(0)
time = pd.date_range("1980", periods=480, freq="MS")
lat = np.arange(70, -71, -5)
lon = np.arange(0, 360, 5)
wave = np.outer(np.cos(np.deg2rad(lat)), np.sin(np.deg2rad(2 * lon)))
contrast = np.outer(np.sin(np.deg2rad(lat)), np.ones(len(lon)))
fast = 2 * rng.normal(size=(480, 1, 1))
slow = lfilter([1], [1, -0.7], rng.normal(size=(480, 1, 1)), axis=0)
values = fast * wave + slow * contrast + 0.5 * rng.normal(size=(480, *wave.shape))
field = xr.DataArray(values, {"time": time, "latitude": lat, "longitude": lon})
is_land = (abs(field.latitude - 20) < 25) & (abs(field.longitude - 100) < 40)
field = field.where(~is_land)

# %%
# A cell's area shrinks with the cosine of its latitude. The ordinary empirical
# orthogonal functions (EOFs), in the top row, put the wave first. The long-run ones
# put the contrast first, since it does not average out over the months.

weights = np.cos(np.deg2rad(field.latitude))
ordinary = long_run_covariance(field, bandwidth=0, quadrature=weights)
long_run = long_run_covariance(field, quadrature=weights)
fig, axes = plt.subplots(2, 2, figsize=(9, 5.5), layout="constrained")
ordinary.plot_eigenfunctions(2, ax=axes[0])
fig = long_run.plot_eigenfunctions(2, ax=axes[1])

# %%
# The mean of all the maps is least certain where the long-run variance is largest.

fig = long_run.plot()

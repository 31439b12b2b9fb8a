"""
Do dynamic components describe new curves better?
=================================================

Each curve is one day of air pressure at JFK airport. Weather runs on through midnight, so
a day's shape tells something of its neighbours' levels.
"""

import matplotlib.pyplot as plt
import numpy as np
from skfda.preprocessing.dim_reduction import FPCA

from skfda_lrc import CurveSmoother, DynamicFPCA, curves_from_series
from skfda_lrc.datasets import load_jfk_weather

raw = curves_from_series(load_jfk_weather()["pressure"])
X = CurveSmoother().fit_transform(raw).to_grid(np.arange(24))
X = X.copy(argument_names=raw.argument_names)
train = X[:240]
test = X[240:]

# %%
# Fit on the first eight months, and rebuild the other four from their scores.


def left_over(model):
    rebuilt = model.fit(train).inverse_transform(model.transform(test))
    errors = rebuilt.data_matrix - test.data_matrix
    return np.mean(errors**2) / np.mean((test - train.mean()).data_matrix ** 2)


counts = [1, 2, 3]
fig, ax = plt.subplots(figsize=(4.8, 3.4), layout="constrained")
for name, kind in {"static": FPCA, "dynamic": DynamicFPCA}.items():
    shares = [100 * left_over(kind(n_components=count)) for count in counts]
    print(name, np.round(shares, 1))
    ax.plot(counts, shares, "o-", label=name)
ax.set(xlabel="components", ylabel="variance left in new curves (%)", xticks=counts)
ax.legend()

# %%
# One dynamic component leaves far less than one static one. By three, little is left to
# gain, and the estimated filters lose. The first dynamic score stands for a
# smooth bump, wider than one day.

fig = DynamicFPCA(n_components=2).fit(train).plot()

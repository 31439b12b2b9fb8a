"""
How do I get level, slope and curvature from bonds that roll?
=============================================================

These yields are simulated. On each working day eight bonds are quoted. Each
comes a day nearer to its maturity, and twice a year a new one replaces the one
that has matured. So the points of a curve move, but slowly.
"""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from skfda_lrc import (
    CurveSmoother,
    LongRunFPCA,
    curves_from_frame,
    plotting,
)

rng = np.random.default_rng(0)
days = pd.bdate_range("2015", periods=2000)
shocks = rng.normal(size=(len(days), 3)) * [0.15, 0.15, 0.25]
level, slope, curvature = lfilter([1], [1, -0.8], shocks, axis=0).T[..., np.newaxis]
elapsed = (days - days[0]).days.to_numpy()[:, np.newaxis] / 365.25
years = 0.01 + -elapsed % 0.5 + 0.5 * np.arange(8)
decay = -np.expm1(-years) / years  # The curves of Nelson and Siegel.
yields = 5 + level + (slope - 2) * decay + curvature * (decay - np.exp(-years))
table = pd.DataFrame(
    {
        "date": days.repeat(8),
        "years to maturity": years.ravel(),
        "yield (%)": rng.normal(yields.ravel(), 0.005),
    }
)

# %%
# Smooth the quotes into curves. Weekends are no missing curves, so they are dropped.

raw = curves_from_frame(table, "date", "years to maturity", "yield (%)", empty="drop")
curves = CurveSmoother().fit_transform(raw)
fig = plotting.plot_smoothing(raw, curves, curves=[0, 700, 1400])

# %%
# With ``missing="smooth"``, the estimate goes back to the quotes behind the curves,
# and corrects for the variation that smoothing removed. The first eigenfunction
# moves the level of all yields, the second their slope, and the third their curvature.

fpca = LongRunFPCA(3, missing="smooth").fit(curves)
fig = fpca.plot()

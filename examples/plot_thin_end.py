"""
What if the arguments move, and one end is seldom read?
=======================================================

These readings are simulated. They imitate casts of a probe into a lake: each
week's cast reads the temperature at its own depths, and a few casts go much
deeper than the rest.
"""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from skfda_lrc import LongRunFPCA, curves_from_frame, plotting

rng = np.random.default_rng(0)
factors = lfilter([1], [1, -0.6], rng.normal(size=(120, 2)), axis=0)
casts = []
for week, (warmth, mixing) in enumerate(factors):
    bottom = 25 if rng.random() < 0.04 else 12
    depths = rng.uniform(0, bottom, 60)
    layer = expit((5 + 0.5 * mixing - depths) / 1.2)
    readings = 5 + (12 + 1.5 * warmth) * layer + rng.normal(0, 0.8, 60)
    casts.append(pd.DataFrame({"week": week, "depth (m)": depths, "°C": readings}))
table = pd.concat(casts)

# %%
# The smoother warns that few curves reach the deep end, and plots shade it.
# The eigenfunctions are little more than a guess there.

raw = curves_from_frame(table, "week", "depth (m)", "°C")
fpca = LongRunFPCA(2, missing="smooth").fit(raw)
fig = plotting.plot_eigenfunctions(fpca, 2)

# %%
# Crop the curves as the warning says. A roughness penalty then takes out what is
# left of the noise. The first component is the warmth of the upper layer, and
# the second moves the depth at which that layer ends.

raw = curves_from_frame(
    table, "week", "depth (m)", "°C", domain_range=(0, 12), outside="drop"
)
fpca = LongRunFPCA(2, missing="smooth", regularization="auto").fit(raw)
fig = plotting.plot_eigenfunctions(fpca, 2)

# %%

fig = plotting.plot_components(fpca)

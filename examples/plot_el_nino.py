"""
What is the long-run covariance of El Niño?
===========================================

Each curve is one year of sea-surface temperatures off Peru. A warm December
tends to be followed by a warm January, so the curves are dependent.
"""

import matplotlib.pyplot as plt

from skfda_lrc import long_run_covariance, plotting
from skfda_lrc.datasets import load_el_nino

X = load_el_nino()
C = long_run_covariance(X)
print(f"Bandwidth: {C.bandwidth:.4f}")
print("Leading eigenvalues:", C.eigenvalues[:3].round(4))

# %%
# Three quarters of the long-run variance is a whole year being warm or cold.

fig = plt.figure(figsize=(10, 4), layout="constrained")
C.plot("surface", ax=fig.add_subplot(1, 2, 1, projection="3d"))
C.plot_eigenfunctions(3, ax=fig.add_subplot(1, 2, 2))
fig.savefig("el_nino.png", dpi=130)
print("Saved el_nino.png")

# %%
# The ordinary covariance all but misses the link between the two ends of the year.

fig = plotting.plot_comparison(X)

# %%
# The bandwidth balances the lags left out against the noise of those let in.

fig = plotting.plot_bandwidth(X)

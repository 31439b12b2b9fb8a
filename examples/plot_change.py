"""
Did the sea off Peru get warmer, and when?
==========================================

The El Niño curves cover 1950 to 2010.
"""

from skfda_lrc import inference
from skfda_lrc.datasets import load_el_nino

X = load_el_nino()
result = inference.change_point_test(X)
print(result)
fig = result.plot()

# %%
# The best date is 1982, but the evidence for one sudden break is weak, and the data
# rule out no date. The stationarity test, which is more alert to a gradual change, just
# rejects at 5%. With a linear trend allowed, nothing is left to explain.

print(inference.stationarity_test(X))
print(inference.stationarity_test(X, trend=True))

# %%
# The later years are warmer in every month, by about 0.6 °C.

fig = result.mean_before.concatenate(result.mean_after).plot()
fig.axes[0].legend([f"before {result.label}", f"from {result.label}"])

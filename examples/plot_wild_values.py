"""
What do I do about codes such as -999 or 9999?
==============================================

Public records often write a missing reading as a number. Here six of the hourly air
pressures at JFK airport are replaced by 9999, as many buoys and stations would write them.
"""

import matplotlib.pyplot as plt

from skfda_lrc import (
    CurveSmoother,
    curves_from_series,
    datasets,
    find_outliers,
    long_run_covariance,
)

pressure = datasets.load_jfk_weather()["pressure"].rename("pressure (hPa)")
pressure.iloc[[700, 701, 2500, 4100, 4101, 7000]] = 9999
days = curves_from_series(pressure, period="D")

# %%
# The codes are used as data, and a warning says so.

before = long_run_covariance(days, missing="smooth")

# %%
# List the wild readings, and look at them before you drop them.

found = find_outliers(days)
print(found.table)
fig = found.plot()

# %%
# A robust smoother leaves them out. With the codes, the leading eigenfunctions only point
# at the hours where they lie. Without them, the first is the day's level.

after = long_run_covariance(days, missing=CurveSmoother(robust=True))

fig, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for ax, C, title in zip(axes, (before, after), ("With", "Without"), strict=True):
    C.plot_eigenfunctions(3, ax=ax)
    ax.set_title(f"{title} the codes: first eigenvalue {C.eigenvalues[0]:,.0f}")

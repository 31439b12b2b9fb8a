"""The figures of the paper's study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._estimators.kernel import long_run_covariance
from ._paper import KERNELS, N_POINTS, SETTINGS
from ._processes import FunctionalARMA


def surfaces(seed: int) -> Figure:
    """Draw the default estimate at three sample sizes, beside the truth."""
    process = FunctionalARMA(ar=[0.5], n_points=N_POINTS)
    rng = np.random.default_rng(seed)
    panels = {}
    for n in (100, 300, 500):
        C = long_run_covariance(process.sample(n, rng))
        panels[f"T = {n}, h = {C.bandwidth:.2f}"] = C
    panels["Truth: 4 min(s, t)"] = process.long_run_covariance()
    top = max(C.coefficients.max() for C in panels.values())
    figure = Figure(figsize=(12, 3.4), layout="constrained")
    for place, (title, C) in enumerate(panels.items(), 1):
        axis: Any = figure.add_subplot(1, 4, place, projection="3d")
        C.plot("surface", ax=axis)
        axis.collections[0].set_clim(0, top)
        axis.set(title=title, zlim=(0, top), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    return figure


def box_plots(losses: pd.DataFrame, process: str) -> Figure:
    """Draw one process's losses: a panel for each T, by kernel and setting."""
    own = losses[losses["process"] == process].groupby("n_curves")
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    places = {
        f"{kernel} {setting}": (6 * k + setting - 3, f"C{setting - 1}")
        for k, kernel in enumerate(KERNELS)
        for setting in SETTINGS
    } | {"adaptive": (23, "0.7")}
    for axis, (n, part) in zip(figure.subplots(1, len(own), sharey=True), own, strict=True):
        for name, loss in part.groupby("estimator")["loss"]:
            place, colour = places[name]
            axis.boxplot(
                loss,
                positions=[place],
                widths=0.8,
                whis=(5, 95),
                showfliers=False,
                patch_artist=True,
                boxprops={"facecolor": colour},
                medianprops={"color": "black"},
            )
        axis.set(yscale="log", title=f"{process}, T = {n}")
        axis.set_xticks([0, 6, 12, 18, 23], [*KERNELS, "adaptive"])
    figure.axes[0].set_ylabel("squared L2 loss (whiskers: 5% to 95%)")
    keys = [Patch(color=f"C{s - 1}", label=f"Setting {s}") for s in SETTINGS]
    figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False)
    return figure


def convergence(ratios: pd.DataFrame) -> Figure:
    """Draw the selected over the optimal bandwidth, and its error, as T grows."""
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    for name, part in ratios.groupby("estimator", sort=False):
        by_length = part.groupby("n_curves")["ratio"]
        low, middle, high = (by_length.quantile(q) for q in (0.25, 0.5, 0.75))
        left.plot(middle, "o-", markersize=4, label=name)
        left.fill_between(middle.index, low, high, alpha=0.2)
        errors = ((part["ratio"] - 1) ** 2).groupby(part["n_curves"]).mean() ** 0.5
        right.loglog(errors, "o-", markersize=4)
    left.axhline(1, color="black", linewidth=0.8)
    left.set(xscale="log", xlabel="T", ylabel="selected / optimal (median, quartiles)")
    right.set(xlabel="T", ylabel="root mean square relative error")
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize="small")
    return figure

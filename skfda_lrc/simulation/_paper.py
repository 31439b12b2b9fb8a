"""The simulation study of Rice and Shang (2017)."""

from __future__ import annotations

import math
from itertools import product

import numpy as np
import pandas as pd

from .._estimators.adaptive import AdaptiveLongRunCovariance
from .._estimators.base import LongRunEstimator
from .._estimators.kernel import LongRunCovariance
from .._math.bandwidth import BandwidthLike, FlatTopRule, PlugIn, PowerRule
from ._processes import FunctionalARMA, paper_processes
from ._runner import run_study

KERNELS = ("BT", "PR", "TH", "QS")
SETTINGS = (1, 2, 3, 4, 5)
DEFAULT = "BT 4"
N_POINTS = 51

#: Pilots of the two theorems. Theorem 2.2 asks for A > 1 / (2 d k1), where the
#: autocovariances decay as exp(-d l). For FAR*_0.5(1) that is 1 / log 2 = 1.44.
_PILOTS = {
    "Theorem 2.1, Bartlett pilot": PlugIn(pilot_kernel="bartlett"),
    "Theorem 2.1, flat-top pilot": PlugIn(),
    "Theorem 2.2, 1.5 log T": PlugIn(pilot_bandwidth=lambda n: 1.5 * math.log(n)),
    "Setting 5": PlugIn(pilot_bandwidth=FlatTopRule()),
}
_CONVERGENCE_POINTS = 21


def paper_estimators() -> dict[str, LongRunEstimator]:
    """Return the paper's 4 kernels in its 5 settings, named like ``"QS 2"``.

    Returns:
        The 20 unfitted estimators by name.

    See Also:
        :func:`.paper_processes`, :func:`.run_study`

    References:
        :doc:`Rice and Shang (2017) </reference/references>`

    Examples:
        >>> from skfda_lrc.simulation import paper_estimators
        >>> paper_estimators()["BT 1"].bandwidth
        PowerRule(exponent=0.2, scale=1.0)
    """

    def rule(kernel: str, setting: int) -> BandwidthLike:
        rules: dict[int, BandwidthLike] = {
            1: PowerRule(1 / 5),
            2: PowerRule(1 / 4),
            3: PlugIn(pilot_kernel=kernel),
            4: PlugIn(),
            5: PlugIn(pilot_bandwidth=FlatTopRule()),
        }
        return rules[setting]

    return {
        f"{kernel} {setting}": LongRunCovariance(kernel, rule(kernel, setting))
        for kernel, setting in product(KERNELS, SETTINGS)
    }


def paper_losses(n_repetitions: int, n_jobs: int, seed: int) -> pd.DataFrame:
    """Run the paper's 420 combinations, and the adaptive estimator beside them."""
    return run_study(
        paper_processes(N_POINTS),
        paper_estimators() | {"adaptive": AdaptiveLongRunCovariance()},
        n_repetitions=n_repetitions,
        n_jobs=n_jobs,
        random_state=seed,
    )


def bandwidth_ratios(
    lengths: list[int], n_repetitions: int, n_jobs: int, seed: int
) -> pd.DataFrame:
    """Return the selected over the optimal Bartlett bandwidth, for FAR*_0.5(1)."""
    process = FunctionalARMA(ar=[0.5], n_points=_CONVERGENCE_POINTS)
    study = run_study(
        {"FAR*_0.5(1)": process},
        {name: LongRunCovariance(bandwidth=rule) for name, rule in _PILOTS.items()},
        lengths,
        n_repetitions,
        n_jobs=n_jobs,
        random_state=seed,
    )
    optimal = study["n_curves"].map({n: process.optimal_bandwidth(n) for n in lengths})
    return study.assign(ratio=study["bandwidth"] / optimal)


def summarise(losses: pd.DataFrame) -> pd.DataFrame:
    """Return each combination's mean and median loss, and its ratio to the default.

    The ratio's standard error uses that both estimators saw the same samples.
    """
    cell = ["process", "n_curves"]
    paired = losses.merge(
        losses.loc[losses["estimator"] == DEFAULT, [*cell, "repetition", "loss"]],
        on=[*cell, "repetition"],
        suffixes=("", "_default"),
    )
    rows = []
    for key, group in paired.groupby([*cell, "estimator"], sort=False):
        loss = group["loss"]
        default = group["loss_default"]
        ratio = loss.mean() / default.mean()
        error = (loss - ratio * default).sem() / default.mean()
        rows.append((*key, loss.mean(), loss.sem(), loss.median(), ratio, error))
    columns = ["estimator", "mean", "mean_se", "median", "ratio", "ratio_se"]
    return pd.DataFrame(rows, columns=[*cell, *columns])


def overall(summary: pd.DataFrame) -> pd.DataFrame:
    """Return each estimator's geometric mean ratio, its standard error, and its worst."""
    parts = summary.assign(
        log=np.log(summary["ratio"]), square=(summary["ratio_se"] / summary["ratio"]) ** 2
    ).groupby("estimator", sort=False)
    ratio = np.exp(parts["log"].mean())
    error = ratio * np.sqrt(parts["square"].sum()) / parts.size()
    return pd.DataFrame({"ratio": ratio, "se": error, "worst": parts["ratio"].max()})

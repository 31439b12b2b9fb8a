"""Running estimators on simulated series."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from skfda.representation import FData
from sklearn.base import clone
from tqdm.auto import tqdm

from .._common import (
    MOST_DRAWS,
    RandomStateLike,
    as_generator,
    check_count,
    check_product,
    ignoring_warnings,
)
from .._estimators.base import LongRunEstimator
from .._functional.covariance import CovarianceFunction
from .._math.sums.threads import single_threaded

EstimatorLike: TypeAlias = LongRunEstimator | Callable[[FData], CovarianceFunction]

_COLUMNS = ["process", "n_curves", "repetition", "estimator", "loss", "bandwidth"]
_BATCH = 25


class Process(Protocol):
    """What a study needs of a process."""

    def sample(self, n_curves: int, random_state: RandomStateLike) -> FData:
        """Draw consecutive curves."""

    def long_run_covariance(self) -> CovarianceFunction:
        """Return the truth."""


def run_study(
    processes: Mapping[str, Process],
    estimators: Mapping[str, EstimatorLike],
    n_curves: int | Sequence[int] = (100, 300, 500),
    n_repetitions: int = 1000,
    *,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Measure each estimator's squared L2 error on each process.

    All estimators see the same samples. A sample depends only on ``random_state``,
    the process's name, its length and the repetition, so the numbers are the same
    for any number of workers and any joblib back end.

    Args:
        processes: :class:`FunctionalARMA` objects by name, or any objects with its
            ``sample`` and ``long_run_covariance`` methods.
        estimators: Long-run estimators by name, or functions from curves to a
            covariance function.
        n_curves: The lengths of the series.
        n_repetitions: The number of samples of each process and length.
        n_jobs: The number of joblib workers.
        random_state: A seed or a generator.
        progress: Whether to show a progress bar.

    Returns:
        One row for each fit, with the columns ``process``, ``n_curves``,
        ``repetition``, ``estimator``, ``loss`` and ``bandwidth``.

    See Also:
        :class:`.FunctionalARMA`, :func:`.paper_estimators`, :doc:`/reference/validation`

    Examples:
        >>> from skfda_lrc import LongRunCovariance
        >>> from skfda_lrc.simulation import FunctionalARMA, run_study
        >>> losses = run_study(
        ...     {"FAR": FunctionalARMA(ar=[0.5], n_points=21)},
        ...     {"plug-in": LongRunCovariance(), "h = 0": LongRunCovariance(bandwidth=0)},
        ...     n_curves=200,
        ...     n_repetitions=20,
        ...     random_state=0,
        ...     progress=False,
        ... )
        >>> losses.groupby("estimator")["loss"].mean().idxmin()
        'plug-in'
    """
    for name, given in (("processes", processes), ("estimators", estimators)):
        if not (isinstance(given, Mapping) and given):
            raise TypeError(f"{name} must be a dict with a name for each; got {given!r}.")
    lengths = [
        check_count("n_curves", n, least=2, most=MOST_DRAWS)
        for n in np.ravel(n_curves).tolist()
    ]
    repetitions = range(check_count("n_repetitions", n_repetitions, most=MOST_DRAWS))
    sizes = {
        "processes": len(processes),
        "lengths": len(lengths),
        "estimators": len(estimators),
        "repetitions": len(repetitions),
    }
    check_product("This study", sizes, "Use fewer repetitions.")
    seed = int(as_generator(random_state).integers(2**63))
    cells = list(product(processes.items(), lengths, repetitions[::_BATCH]))
    tasks = (
        delayed(_run_batch)(*item, n, repetitions[first : first + _BATCH], estimators, seed)
        for item, n, first in cells
    )
    with single_threaded():  # For workers that are threads of this process.
        batches = Parallel(n_jobs=n_jobs, return_as="generator")(tasks)
        shown = tqdm(batches, total=len(cells), unit="batch", disable=not progress)
        return pd.DataFrame([row for batch in shown for row in batch], columns=_COLUMNS)


def _run_batch(
    name: str,
    process: Process,
    n_curves: int,
    repetitions: range,
    estimators: Mapping[str, EstimatorLike],
    seed: int,
) -> list[tuple[Any, ...]]:
    rows = []
    # BLAS rounds differently with different numbers of threads. A process that has a
    # long-run covariance is stationary, however one short sample of it looks.
    slow_variation = "The series looks non-stationary|The estimate is probably too"
    with single_threaded(), ignoring_warnings(UserWarning, message=slow_variation):
        truth = process.long_run_covariance()
        fits = {label: _as_function(estimator) for label, estimator in estimators.items()}
        for repetition in repetitions:
            rng = np.random.default_rng([seed, n_curves, repetition, *str(name).encode()])
            X = process.sample(n_curves, rng)
            for label, fit in fits.items():
                C = fit(X)
                if not isinstance(C, CovarianceFunction):
                    raise TypeError(
                        f"Estimator {label!r} gave a {type(C).__name__}. It must give a "
                        "covariance function, as long_run_covariance does."
                    )
                bandwidth = np.nan if C.bandwidth is None else C.bandwidth
                loss = (C - truth).norm() ** 2
                rows.append((name, n_curves, repetition, label, loss, bandwidth))
    return rows


def _as_function(estimator: EstimatorLike) -> Callable[[FData], CovarianceFunction]:
    if callable(estimator):
        return estimator
    own = clone(estimator)
    return lambda X: own.fit(X).covariance_

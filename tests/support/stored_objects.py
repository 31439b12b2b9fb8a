"""Everything that a user can pickle, and what each object shows them.

Running this file stores the installed release's objects in ``tests/stored/``. It uses
public names only, so that it runs with any release.
"""

import dataclasses
import inspect
import pickle
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from skfda.representation import FData, FDataGrid, FDataIrregular
from skfda.representation.basis import Basis, BSplineBasis, TensorBasis
from skfda.representation.interpolation import SplineInterpolation
from sklearn.base import clone

import skfda_lrc as lrc

FOLDER = Path(__file__).parents[1] / "stored"
MODULES = lrc, lrc.inference, lrc.plotting, lrc.simulation, lrc.datasets
KERNELS = "bartlett", "parzen", "th", "qs", "daniell", "flat-top", "truncated"
X = lrc.datasets.load_el_nino()
VALUES = X.data_matrix[..., 0]
PAIR = FDataGrid(np.dstack([VALUES[1:], VALUES[:-1] ** 2 / 50]), range(1, 13))
TABLE = pd.DataFrame(VALUES, range(1950, 2011), list("abcdefghijkl"))
WIDE = np.sin(np.outer(VALUES[:6, 0], np.linspace(1, 9, 300)))


def public(kind):
    """Return the package's public functions or classes."""
    named = (getattr(module, name) for module in MODULES for name in module.__all__)
    return [thing for thing in named if kind(thing)]


def catalogue():
    """Return objects by name, each with the curves that it can be used on."""
    six = BSplineBasis(n_basis=6)
    splines = lrc.CurveSmoother(six, 1e-4).fit_transform(X)
    pair_splines = lrc.CurveSmoother(six, 1e-4).fit_transform(PAIR)
    flat_top = lrc.long_run_covariance(X, "truncated", 20)
    piloted = lrc.PlugIn("bartlett", lrc.FlatTopRule(3, 2), "ftsa")
    objects = {
        **{name: lrc.long_run_covariance(X, name, 2.5) for name in KERNELS},
        "kernel": lrc.Kernel.flat_top(0.25, 1.5),
        "in a basis": lrc.long_run_covariance(splines),
        "vector-valued": lrc.long_run_covariance(PAIR),
        "vector-valued in a basis": lrc.long_run_covariance(pair_splines),
        "wide": lrc.long_run_covariance(WIDE),
        "from a table": lrc.long_run_covariance(TABLE.drop(1960), missing="pairwise"),
        "autocovariance": lrc.autocovariance(X, 1),
        "nearest": flat_top.nearest_psd(),
        "difference": flat_top - lrc.long_run_covariance(X),
        "change": lrc.inference.change_point_test(X),
        "band": lrc.inference.mean_confidence_band(X),
        "test": lrc.inference.stationarity_test(X),
        "correlations": lrc.inference.autocorrelation(X),
        **lrc.simulation.paper_processes(3),
        "heavy tails": lrc.simulation.FunctionalARMA(
            [0.3], [0.2], innovations="brownian-bridge", df=5, n_points=4
        ),
        **{function.__name__: function for function in public(inspect.isfunction)},
    }
    estimators = {
        "default": (lrc.LongRunCovariance(), X),
        "piloted": (lrc.LongRunCovariance("parzen", piloted, "uniform"), splines),
        "prewhitened": (
            lrc.LongRunCovariance("qs", lrc.PowerRule(0.25, 2), prewhiten=True),
            X,
        ),
        "adaptive": (lrc.AdaptiveLongRunCovariance(missing="pairwise"), X),
        "fpca": (lrc.LongRunFPCA(0.9), TABLE),
        "fpca in a basis": (lrc.LongRunFPCA(2, lrc.AdaptiveLongRunCovariance()), splines),
        "smoother": (lrc.CurveSmoother(), X),
        "smoother with gcv": (lrc.CurveSmoother(six, "gcv"), TABLE),
        "vector-valued smoother": (lrc.CurveSmoother(six, 0.01), PAIR),
    }
    if lrc.__version__ != "0.1.0":
        cubic = X.copy(interpolation=SplineInterpolation(3))
        objects["cubic"] = lrc.long_run_covariance(cubic).cov_fdata.interpolation
        objects["breaks"] = lrc.inference.change_points(X, n_simulations=19)
        objects["bands"] = lrc.inference.eigenfunction_bands(np.vstack([VALUES] * 4), 1)
        objects["parts"] = lrc.seasonal_decompose(X[:12], 4)
        objects["density"] = lrc.spectral_density(X, bandwidth=3)
        with mock.patch("skfda_lrc._math.spectra.density.MOST_CELLS", 0):
            objects["long density"] = lrc.spectral_density(X, "qs", 3)
        estimators["dynamic"] = lrc.DynamicFPCA(2, 3, 1), X
        estimators["forecaster"] = lrc.CurveForecaster([4]), X
        recipe = lrc.CurveForecaster(components=lrc.LongRunFPCA(1), score_model="ets")
        estimators["forecaster of scores"] = recipe, X
        objects["forecast"] = lrc.CurveForecaster().fit(splines).forecast(2)
        gaps = TABLE.mask(VALUES > 27)
        estimators["smoothing"] = lrc.LongRunCovariance(missing="smooth"), gaps
    if lrc.__version__ not in ("0.1.0", "0.2.0"):
        coded = np.where(VALUES > 28, -999, VALUES)
        objects["outliers"] = lrc.find_outliers(coded)
        objects["covariance change"] = lrc.inference.covariance_change_test(X)
        covariates = pd.DataFrame({"year": range(61), "kind": list("abc" * 21)[:61]})
        objects["regression"] = lrc.inference.LongRunRegression().fit(covariates, X)
        objects["smoothed curves"] = lrc.CurveSmoother().fit_transform(X[:20])
        holed = lrc.datasets.load_co2()["1960":"1970"].drop(
            lrc.datasets.load_co2()["1965":"1965"].index
        )
        objects["consecutive curves"] = lrc.curves_from_series(holed, "Y", "drop")
        unfinished = TABLE.copy()
        unfinished.iloc[-1, 6:] = np.nan
        told = lrc.CurveForecaster(bounds=(0, 30))
        objects["told"] = told.fit(unfinished, covariates=covariates.set_axis(TABLE.index))
        objects["rest"] = lrc.CurveForecaster().fit(unfinished).forecast()
        estimators["robust smoother"] = lrc.CurveSmoother(robust=True), coded
    if lrc.__version__ not in ("0.1.0", "0.2.0", "0.3.0"):
        closed = FDataGrid(VALUES, [*range(6), *range(16, 22)])
        with warnings.catch_warnings(action="ignore"):
            band = lrc.inference.mean_confidence_band(closed, missing="smooth")
        objects["band with a gap"] = band
        points = np.random.default_rng(0).random(5 * 128)
        dense = FDataIrregular(128 * np.arange(5), points, np.cos(9 * points))
        dense.values[:, 0] += np.resize(VALUES, len(points)) / 100
        estimators["smoother with bins"] = lrc.CurveSmoother(), dense
        maps = FDataGrid(VALUES.reshape(61, 3, 4), [range(3), range(4)])
        tensors = maps.to_basis(TensorBasis([BSplineBasis((0, n), 2, 2) for n in (2, 3)]))
        objects["of maps"] = lrc.long_run_covariance(maps)
        objects["of tensors"] = lrc.long_run_covariance(tensors)
        with mock.patch("skfda_lrc._input.curves._VERY_WIDE", 0):
            objects["very wide"] = lrc.long_run_covariance(WIDE)
        estimators["penalised fpca"] = lrc.LongRunFPCA(2, regularization="auto"), X
    if lrc.__version__ not in ("0.1.0", "0.2.0", "0.3.0", "0.4.0"):
        objects["memory"] = lrc.inference.long_memory(X)
        estimators["coherent forecaster"] = lrc.CurveForecaster(coherent=True), PAIR
        drifting = lrc.CurveForecaster(components=lrc.LongRunFPCA(1), score_model="drift")
        estimators["forecaster with drift"] = drifting, X
        objects["band with memory"] = lrc.inference.mean_confidence_band(X, memory=0.2)
    found = {name: (thing, None) for name, thing in objects.items()}
    for name, (estimator, curves) in estimators.items():
        kept = curves.to_dict("split") if isinstance(curves, pd.DataFrame) else curves
        found[f"{name}, unfitted"] = estimator, None
        found[f"{name}, fitted"] = clone(estimator).fit(curves), kept
    return found


def observe(thing, curves=None):
    """Return what a user can see of an object, as plain numbers, text and arrays."""
    if isinstance(curves, dict):  # pandas does not promise to open its own pickles.
        curves = pd.DataFrame(**curves)
    if inspect.isfunction(thing):
        return thing.__name__
    if isinstance(thing, SplineInterpolation | Basis):
        return repr(thing)
    if isinstance(thing, dict):
        return {key: observe(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return {"length": len(thing), **observe(dict(enumerate(thing)))}
    if isinstance(thing, FData):
        points = np.linspace(*np.transpose(thing.domain_range), 4)
        names = thing.dataset_name, thing.argument_names, thing.coordinate_names
        return {"values": thing(points), "names": str((*names, thing.sample_names))}
    if type(thing).__module__.startswith("skfda_lrc"):
        return {"type": type(thing).__name__, **observe(_uses(thing, curves))}
    is_numeric = isinstance(thing, float | np.ndarray) and np.asarray(thing).dtype != object
    return thing if is_numeric else repr(thing)


def _uses(thing, curves):
    if isinstance(thing, lrc.CovarianceFunction):
        uses = {name: getattr(thing, name) for name in ("kernel", "bandwidth", "selection")}
        uses |= {"coefficients": thing.coefficients[:20, :20], "image": thing.apply(1)}
        if "eigenvalues" in repr(thing):
            uses |= {"values": thing.eigenvalues, "first": thing.eigenfunctions[0]}
        return uses
    if hasattr(thing, "eigenvalues") and callable(thing):
        return {"density": thing.coefficients(1), "bandwidth": thing.bandwidth}
    if hasattr(thing, "cleaned"):
        return {"table": thing.table.to_dict("list"), "cleaned": thing.cleaned}
    if dataclasses.is_dataclass(thing):
        uses = {f.name: getattr(thing, f.name) for f in dataclasses.fields(thing)}
        if isinstance(thing, lrc.Kernel):
            uses["weight"] = thing([0, 0.3, 0.7, 1.2])
        if isinstance(thing, lrc.simulation.FunctionalARMA):
            uses |= {"sample": thing.sample(3, 0), "truth": thing.long_run_covariance()}
        return uses
    uses = clone(thing).get_params(deep=False)
    uses |= {name: value for name, value in vars(thing).items() if name.endswith("_")}
    if hasattr(thing, "confidence_band"):
        uses["band"] = thing.confidence_band("year")
    if curves is not None and hasattr(thing, "transform"):
        uses["transformed"] = thing.transform(curves[:3])
    if curves is not None and hasattr(thing, "forecast"):
        uses["forecast"] = thing.forecast(2)
    elif hasattr(thing, "forecast") and thing.bounds:
        uses["next"] = thing.predict(covariates=pd.DataFrame({"year": [61], "kind": "b"}))
    return uses


if __name__ == "__main__":
    stored = {name: (*pair, observe(*pair)) for name, pair in catalogue().items()}
    with (FOLDER / f"{lrc.__version__}-complete.pickle").open("xb") as file:
        pickle.dump(stored, file, protocol=4)

"""Long-run covariance of functional time series, for scikit-fda."""

from importlib.metadata import version as _version

from . import _legacy, datasets, exceptions, inference, plotting, simulation
from ._decomposition.dynamic import DynamicFPCA
from ._decomposition.fpca import LongRunFPCA
from ._estimators.adaptive import AdaptiveLongRunCovariance
from ._estimators.base import long_run_score
from ._estimators.kernel import LongRunCovariance, autocovariance, long_run_covariance
from ._estimators.spectral import spectral_density
from ._forecasting.evaluation import evaluate_forecasts
from ._forecasting.forecaster import CurveForecaster
from ._forecasting.result import Forecast
from ._forecasting.rolling import rolling_forecasts
from ._functional.covariance import CovarianceFunction
from ._functional.spectral_density import SpectralDensity
from ._input.export import to_xarray
from ._input.smoothed import SmoothedCurves
from ._input.tables.long_table import curves_from_frame
from ._input.tables.time_stamps import curves_from_series
from ._math.bandwidth import BandwidthSelection, FlatTopRule, PlugIn, PowerRule
from ._math.kernels import Kernel
from ._outliers.report import Outliers, find_outliers
from ._preprocessing.parts import SeasonalDecomposition
from ._preprocessing.trends import difference, seasonal_decompose
from ._smoothing.smoother import CurveSmoother

_legacy.register()

__version__ = _version("skfda-lrc")

__all__ = [
    "AdaptiveLongRunCovariance",
    "BandwidthSelection",
    "CovarianceFunction",
    "CurveForecaster",
    "CurveSmoother",
    "DynamicFPCA",
    "FlatTopRule",
    "Forecast",
    "Kernel",
    "LongRunCovariance",
    "LongRunFPCA",
    "Outliers",
    "PlugIn",
    "PowerRule",
    "SeasonalDecomposition",
    "SmoothedCurves",
    "SpectralDensity",
    "autocovariance",
    "curves_from_frame",
    "curves_from_series",
    "datasets",
    "difference",
    "evaluate_forecasts",
    "exceptions",
    "find_outliers",
    "inference",
    "long_run_covariance",
    "long_run_score",
    "plotting",
    "rolling_forecasts",
    "seasonal_decompose",
    "simulation",
    "spectral_density",
    "to_xarray",
]

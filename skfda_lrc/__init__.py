"""Long-run covariance of functional time series, for scikit-fda."""

from importlib.metadata import version as _version

from . import datasets, plotting
from ._estimators.kernel import LongRunCovariance, autocovariance, long_run_covariance
from ._functional.covariance import CovarianceFunction
from ._math.bandwidth import BandwidthSelection, FlatTopRule, PlugIn, PowerRule
from ._math.kernels import Kernel

__version__ = _version("skfda-lrc")

__all__ = [
    "BandwidthSelection",
    "CovarianceFunction",
    "FlatTopRule",
    "Kernel",
    "LongRunCovariance",
    "PlugIn",
    "PowerRule",
    "autocovariance",
    "datasets",
    "long_run_covariance",
    "plotting",
]

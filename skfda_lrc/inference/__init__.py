"""Tests and confidence bands that allow for dependence between curves.

Every function takes the same curves as :func:`~skfda_lrc.long_run_covariance`, at
least 10 of them and in memory.
"""

from ._autocorrelation import Autocorrelation, autocorrelation, white_noise_test
from ._band import ConfidenceBand, mean_confidence_band
from ._change import ChangePointResult, change_point_test
from ._change_points import ChangePoints, change_points
from ._covariance_change import CovarianceChange, covariance_change_test
from ._eigenfunctions import EigenfunctionBands, eigenfunction_bands
from ._long_memory import LongMemory, long_memory
from ._mean import mean_test, two_sample_mean_test
from ._periodicity import periodicity_test
from ._regression import LongRunRegression
from ._result import TestResult
from ._stationarity import stationarity_test

__all__ = [
    "Autocorrelation",
    "ChangePointResult",
    "ChangePoints",
    "ConfidenceBand",
    "CovarianceChange",
    "EigenfunctionBands",
    "LongMemory",
    "LongRunRegression",
    "TestResult",
    "autocorrelation",
    "change_point_test",
    "change_points",
    "covariance_change_test",
    "eigenfunction_bands",
    "long_memory",
    "mean_confidence_band",
    "mean_test",
    "periodicity_test",
    "stationarity_test",
    "two_sample_mean_test",
    "white_noise_test",
]

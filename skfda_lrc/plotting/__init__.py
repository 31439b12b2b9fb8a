"""Plots. Each takes ``ax=`` or ``fig=``, returns the figure, and does not show it."""

from ._eigen import plot_eigenfunctions, plot_scree
from ._surfaces import plot_covariance

__all__ = ["plot_covariance", "plot_eigenfunctions", "plot_scree"]

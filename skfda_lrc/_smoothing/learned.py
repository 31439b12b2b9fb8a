"""The smoother of one coordinate, with a covariance learned from the series."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy.linalg
from skfda.representation.basis import Basis, BSplineBasis

from .._common import SLACK, SQRT_TINY, Advance, Floats
from .._functional.cardinal import CardinalSplineBasis, SplineBasis
from .._functional.quadrature import basis_values
from .._input.layout import Layout
from .._storage import Stored
from .basis import mesh, smoothest_functions
from .gridded import GriddedObservations
from .likelihood import keep_persistent, maximise
from .model import Design, MixedModel, Observations, subsample
from .penalized import total_penalty
from .prior import fit_to_scattered, fit_to_table
from .scattered import ScatteredObservations

#: Numerical. The multiplications that one pass may take before a subsample stands for the
#: series: for the prior, which has five parameters; for a table; for scattered readings.
_PRIOR_WORK, _TABLE_WORK, _WORK = 1e7, 1e8, 5e8
#: Numerical. The prior's subsample has at least 8 curves, and a table's at least 3 K.
_FEWEST_FOR_PRIOR, _CURVES_PER_COEFFICIENT = 8, 3
#: The progress bar counts 10 passes for the prior as one.
_PRIOR_PASSES = 10


@dataclass(frozen=True)
class LearnedFit(Stored):
    """A mixed model of the readings, less their level and over their scale.

    Attributes:
        basis: The scalar basis of the curves.
        functions: Columns of coefficients: the functions that the model combines.
        level: The mean of all readings.
        offset: The coefficients of that constant.
        scale: The readings' standard deviation about it.
        model: The mean, covariance and noise.
    """

    basis: Basis
    functions: Floats
    level: float
    offset: Floats
    scale: float
    model: MixedModel

    @classmethod
    def learn(
        cls, basis: Basis, layout: Layout, advance: Advance, *, own_basis: bool = False
    ) -> LearnedFit:
        """Fit the model. The smoother's own basis is cut down to what the model uses."""
        one = _constant(basis, layout.nodes)
        level = float(layout.values.mean()) if one.any() else 0.0
        peak = float(np.abs(layout.values - level).max()) or 1.0  # Against overflow.
        scale = peak * math.sqrt(np.mean(((layout.values - level) / peak) ** 2)) or 1.0
        functions, frequencies = smoothest_functions(
            basis, layout, continue_slope=own_basis
        )
        if own_basis and functions.shape[1] < basis.n_basis:
            basis, functions = _cardinal(basis, functions, layout)
            one = np.ones(basis.n_basis)
        design, values = partial(_design, basis, functions), (layout.values - level) / scale
        model = _fit_model(_observations(layout, values, design, advance), frequencies)
        return cls(basis, functions, level, level * one, scale, model)

    @property
    def mean(self) -> Floats:
        """The coefficients of the mean curve."""
        return self.offset + self.scale * self.functions @ self.model.mean

    @property
    def variance(self) -> float:
        """The variance of the noise."""
        return self.model.noise * self.scale * self.scale

    @property
    def parameter(self) -> float:
        """The fixed penalty that expects curves to be as rough as the model does."""
        roughness = total_penalty(self.basis, self.functions @ self.model.factor)
        return self.model.noise * len(self.model.mean) / roughness

    def smooth(self, layout: Layout, advance: Advance) -> Floats:
        """Return the coefficients of each curve's conditional expectation."""
        scores, _ = self.observations(layout, advance).smooth(self.model)
        return self.mean + scores @ (self.scale * self.functions @ self.model.factor).T

    def standard_errors(self, layout: Layout, points: Floats) -> Floats:
        """Return each curve's conditional standard deviation at some points."""
        values = basis_values(self.basis, points, self.functions @ self.model.factor)
        resolved = self.observations(layout, float).resolved(self.model, values)
        variances = np.maximum(np.sum(values**2, axis=0) - resolved, 0)
        return np.asarray(self.scale * np.sqrt(variances))

    def observations(self, layout: Layout, advance: Advance) -> Observations:
        """Return the scaled readings, ready for the model."""
        values = (layout.values - self.level) / self.scale
        design = partial(_design, self.basis, self.functions)
        return _observations(layout, values, design, advance)


def _fit_model(
    readings: GriddedObservations | ScatteredObservations, frequencies: Floats
) -> MixedModel:
    """Return the model of readings with variance 1, for functions of these frequencies."""
    if isinstance(readings, GriddedObservations):
        part = subsample(readings, _TABLE_WORK, _CURVES_PER_COEFFICIENT * readings.size)
        model = maximise(readings, part, fit_to_table(readings, frequencies))
        return keep_persistent(readings, model)
    few = subsample(readings, _PRIOR_WORK, _FEWEST_FOR_PRIOR)
    few = replace(few, advance=lambda share: readings.advance(share / _PRIOR_PASSES))
    prior = fit_to_scattered(few, frequencies)
    return maximise(readings, subsample(readings, _WORK, readings.size), prior)


def _observations(
    layout: Layout, values: Floats, design: Design, advance: Advance
) -> GriddedObservations | ScatteredObservations:
    if not layout.is_table:
        points, size = layout.points[layout.columns], design(layout.points[:1]).size
        return ScatteredObservations(design, size, layout.counts, points, values, advance)
    table = np.full((len(layout.curves), len(layout.points)), np.nan)
    starts = np.arange(0, table.size, len(layout.points))
    table.put(np.repeat(starts, layout.counts) + layout.columns, values)
    return GriddedObservations(table, design(layout.points), advance)


def _cardinal(splines: Basis, functions: Floats, layout: Layout) -> tuple[Basis, Floats]:
    """Return a basis of just these functions' span, and their coefficients in it."""
    nodes, count = layout.nodes, functions.shape[1]
    if len(nodes) != count:  # Pivoting picks points at which interpolation is stable.
        sites = np.union1d(layout.sites(), nodes)
        pivots = scipy.linalg.qr(basis_values(splines, sites, functions), pivoting=True)[-1]
        nodes = sites[np.sort(pivots[:count])]
    values = _design(splines, functions, nodes)
    weights = np.asarray(np.linalg.solve(values.T, functions.T).T, dtype=float)
    assert isinstance(splines, BSplineBasis)
    return CardinalSplineBasis(splines, weights, nodes), values


def _design(basis: Basis, coefficients: Floats, points: Floats) -> Floats:
    return basis_values(basis, points, coefficients).T


def _constant(basis: Basis, nodes: Floats) -> Floats:
    """Return the coefficients of the function 1, or zeros if the basis lacks it."""
    if isinstance(basis, SplineBasis):
        return np.ones(basis.n_basis)
    values = basis_values(basis, mesh(basis, nodes)).T
    sizes = np.abs(values).max(axis=0) + SQRT_TINY
    one = np.linalg.lstsq(values / sizes, np.ones(len(values)))[0] / sizes
    return np.asarray(one * (np.abs(values @ one - 1).max() < SLACK))

"""The smoother of one coordinate, with a covariance learned from the series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
import scipy.linalg
from skfda.representation.basis import Basis, BSplineBasis

from .._common import SLACK, SQRT_TINY, Floats, Integers
from .._functional.cardinal import CardinalSplineBasis, SplineBasis, as_spline
from .._functional.quadrature import basis_values
from .._input.layout import Layout
from .._storage import Stored
from .basis import mesh, smoothest_functions, splines_at_nodes
from .binned import Bins, Cells, local_noise
from .gridded import GriddedObservations
from .likelihood import keep_persistent, maximise
from .model import Evaluator, MixedModel, Observations, subsample
from .penalized import total_penalty
from .prior import fit_to_scattered, fit_to_table, rough_mean
from .sampling import SamplingDesign
from .scattered import ScatteredObservations

#: Numerical. A subsample replaces the series if one pass through it would take more
#: multiplications than this. The limits are for the prior, which has only five parameters,
#: for a table, and for scattered readings.
_PRIOR_WORK = 1e7
_TABLE_WORK = 1e8
_WORK = 5e7
#: Numerical. Curves with under half as many readings as functions carry little information
#: each, so their subsample is larger.
_SPARSE_WORK = 5e8
#: Numerical. The prior's subsample has at least 8 curves, and a table's at least 3 K.
_FEWEST_FOR_PRIOR = 8
_CURVES_PER_COEFFICIENT = 3
#: Tuned on the dense cases. Bins are not used if the detail that they lose exceeds 2% of
#: the curves' variance by over 3 standard errors. That is checked on 8,000 readings, from
#: at least 4 curves.
_MOST_DETAIL = 0.02
_READINGS_CHECKED = 8000
_FEWEST_CHECKED = 4
#: Convention. On a grid, up to 10 bins are refined, if their residuals exceed twice the
#: usual ones in mean square. That is checked on 60 curves.
_MOST_PEAKS = 10
_PEAK_RATIO = 2
_CURVES_FOR_PEAKS = 60
#: Numerical. The rounds that find the mean of binned readings.
_MEAN_ROUNDS = 3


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
        bins: The bins in which dense scattered readings are averaged, if they are.
    """

    basis: Basis
    functions: Floats
    level: float
    offset: Floats
    scale: float
    model: MixedModel
    bins: Bins | None = None

    @classmethod
    def learn(
        cls, basis: Basis | None, layout: Layout, design: SamplingDesign
    ) -> LearnedFit:
        """Fit the model. Without a basis, it gets splines that span just what it uses."""
        if basis is None and (bins := Bins.choose(layout, design)):
            binned = cls._learn(None, layout, design, bins)
            if design.shared is not None and len(coarse := binned._coarse_bins(layout)):
                binned = cls._learn(
                    None, layout, design, bins.refined(layout, coarse) or bins
                )
            if binned.keeps_detail(layout):
                return binned
        return cls._learn(basis, layout, design, None)

    @classmethod
    def _learn(
        cls,
        basis: Basis | None,
        layout: Layout,
        design: SamplingDesign,
        bins: Bins | None,
    ) -> LearnedFit:
        own_basis = basis is None
        pattern = design if bins is None else bins.as_design(design.domain)
        if basis is None:
            points = layout.points if bins is None else bins.centres
            basis = splines_at_nodes(pattern, points)
        one = _constant(basis, pattern.nodes)
        level = float(layout.values.mean()) if one.any() else 0.0
        peak = float(np.abs(layout.values - level).max()) or 1.0  # Against overflow.
        relative = (layout.values - level) / peak
        scale = peak * math.sqrt(np.mean(relative**2)) or 1.0
        # Our own splines continue a grid by a line, and bins by a parabola.
        degree = 0
        if own_basis:
            degree = 1 if bins is None else 2
        functions, frequencies = smoothest_functions(
            basis, pattern, by_steps=design.is_table, continued=degree
        )
        if own_basis and functions.shape[1] < basis.n_basis:
            basis, functions = _cardinal(basis, functions, pattern)
            one = np.ones(basis.n_basis)
        values = (layout.values - level) / scale
        if bins is None:
            evaluate = partial(_values, basis, functions)
            n_effective = design.movement.n_effective
            model = _fit_exact(layout, values, evaluate, frequencies, n_effective)
        else:
            derivatives = _derivatives(basis, functions, bins)
            cells = Cells.of(bins, layout, values)
            noise = local_noise(layout, values)
            model = _fit_binned(cells, noise, derivatives, frequencies)
        return cls(basis, functions, level, level * one, scale, model, bins)

    def keeps_detail(self, layout: Layout) -> bool:
        """Tell whether the residuals look like noise.

        Those of neighbouring readings must be nearly uncorrelated. So must those of two
        curves at the same point, which share any detail that the mean has lost.
        """
        part = layout.spread(_READINGS_CHECKED, _FEWEST_CHECKED)
        residuals = self._residuals(part)
        order = np.argsort(part.columns, kind="stable")
        same_point = np.diff(part.columns[order]) == 0
        along = residuals[1:] * residuals[:-1]
        across = (residuals[order[1:]] * residuals[order[:-1]]) * same_point
        allowed = _MOST_DETAIL * np.sum(self.model.factor**2)
        return all(
            products.mean() <= allowed + 3 * products.std() / math.sqrt(len(products))
            for products in (along, across)
        )

    def _coarse_bins(self, layout: Layout) -> Integers:
        """Return the few bins that lose much more than the others, as at a sharp peak."""
        assert self.bins is not None
        part = layout.spread(_READINGS_CHECKED, _CURVES_FOR_PEAKS)
        bins = np.searchsorted(self.bins.edges, part.arguments)
        counts = np.bincount(bins, minlength=len(self.bins.centres))
        squares = np.bincount(bins, self._residuals(part) ** 2, len(counts))
        means = squares / np.maximum(counts, 1)
        excess = (means - _PEAK_RATIO * np.median(means)) * counts
        worst = np.argsort(-excess)[:_MOST_PEAKS]
        return worst[excess[worst] > 0]

    def _residuals(self, layout: Layout) -> Floats:
        """Return what smoothing takes from each reading, over the scale."""
        spline = as_spline(cast(SplineBasis, self.basis), self.smooth(layout).T)
        owners = np.repeat(np.arange(len(layout.curves)), layout.counts)
        fitted = spline(layout.points)[layout.columns, owners]
        return np.asarray((layout.values - fitted) / self.scale)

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

    def smooth(self, layout: Layout) -> Floats:
        """Return the coefficients of each curve's conditional expectation."""
        scores, _ = self.observations(layout).smooth(self.model)
        return self.mean + scores @ (self.scale * self.functions @ self.model.factor).T

    def standard_errors(self, layout: Layout, points: Floats) -> Floats:
        """Return each curve's conditional standard deviation at some points."""
        values = basis_values(self.basis, points, self.functions @ self.model.factor)
        resolved = self.observations(layout).resolved(self.model, values)
        variances = np.maximum(np.sum(values**2, axis=0) - resolved, 0)
        return np.asarray(self.scale * np.sqrt(variances))

    def observations(self, layout: Layout) -> Observations:
        """Return the scaled readings, ready for the model."""
        values = (layout.values - self.level) / self.scale
        if self.bins is not None:
            cells = Cells.of(self.bins, layout, values)
            if self.bins.suit(cells):
                derivatives = _derivatives(self.basis, self.functions, self.bins)
                return cells.observations(derivatives, self.model)
        evaluate = partial(_values, self.basis, self.functions)
        return _observations(layout, values, evaluate)


def _fit_exact(
    layout: Layout,
    values: Floats,
    evaluate: Evaluator,
    frequencies: Floats,
    n_effective: float,
) -> MixedModel:
    """Return the model of readings with variance 1, for functions of these frequencies."""
    readings = _observations(layout, values, evaluate)
    if isinstance(readings, GriddedObservations):
        model = _fit_table(readings, fit_to_table(readings, frequencies))
        return keep_persistent(readings, model)
    is_sparse = 2 * readings.counts.mean() < readings.size
    few = subsample(readings, _PRIOR_WORK, _FEWEST_FOR_PRIOR)
    part = subsample(readings, _SPARSE_WORK if is_sparse else _WORK, readings.size)
    prior = fit_to_scattered(few, frequencies, n_effective)
    return maximise(readings, part, prior, n_effective)


def _fit_binned(
    cells: Cells,
    noise: float,
    derivatives: Sequence[Floats],
    frequencies: Floats,
) -> MixedModel:
    """Return the model of binned readings, with at least this variance of noise."""
    # Where the mean is steep, the correction changes it, so it is found in rounds.
    values = cells.values
    for _ in range(_MEAN_ROUNDS):
        mean = rough_mean(values) @ derivatives[0] / len(derivatives[0])
        values = cells.moved(derivatives, mean)
    table = GriddedObservations(values, derivatives[0])
    # A table alone can hardly tell noise from fine detail, but neighbouring readings can.
    per_cell = float(np.median(cells.bins.weights))
    prior = fit_to_table(table, frequencies, noise / per_cell)
    prior = replace(prior, noise=prior.noise * per_cell)
    return _fit_table(cells.observations(derivatives, prior), prior, noise)


def _fit_table(
    table: Observations, prior: MixedModel, least_noise: float = 0.0
) -> MixedModel:
    part = subsample(table, _TABLE_WORK, _CURVES_PER_COEFFICIENT * table.size)
    return maximise(table, part, prior, table.n_curves, least_noise)


def _derivatives(basis: Basis, functions: Floats, bins: Bins) -> list[Floats]:
    """Return bins x functions values of splines, and of their first two derivatives."""
    assert isinstance(basis, SplineBasis)
    spline = as_spline(basis, functions)
    # The second derivative has a corner at the centre, a knot. What a bin of width w
    # averages is its value at w / 8 from there, and w^2 is 12 times the bin's spread.
    shifts = np.sqrt(12 * bins.spreads) / 8
    curvatures = (spline(bins.centres - shifts, 2) + spline(bins.centres + shifts, 2)) / 2
    return [spline(bins.centres), spline(bins.centres, 1), curvatures]


def _observations(
    layout: Layout, values: Floats, evaluate: Evaluator
) -> GriddedObservations | ScatteredObservations:
    if not layout.is_table:
        points = layout.arguments
        size = evaluate(layout.points[:1]).size
        return ScatteredObservations(evaluate, size, layout.counts, points, values)
    table = np.full((len(layout.curves), len(layout.points)), np.nan)
    starts = np.arange(0, table.size, len(layout.points))
    table.put(np.repeat(starts, layout.counts) + layout.columns, values)
    return GriddedObservations(table, evaluate(layout.points))


def _cardinal(
    splines: Basis, functions: Floats, design: SamplingDesign
) -> tuple[Basis, Floats]:
    """Return a basis of just these functions' span, and their coefficients in it."""
    nodes = design.nodes
    count = functions.shape[1]
    if len(nodes) != count:  # Pivoting picks points at which interpolation is stable.
        sites = np.union1d(design.sites, nodes)
        pivots = scipy.linalg.qr(basis_values(splines, sites, functions), pivoting=True)[-1]
        nodes = sites[np.sort(pivots[:count])]
    values = _values(splines, functions, nodes)
    weights = np.asarray(np.linalg.solve(values.T, functions.T).T, dtype=float)
    assert isinstance(splines, BSplineBasis)
    return CardinalSplineBasis(splines, weights, nodes), values


def _values(basis: Basis, coefficients: Floats, points: Floats) -> Floats:
    return basis_values(basis, points, coefficients).T


def _constant(basis: Basis, nodes: Floats) -> Floats:
    """Return the coefficients of the function 1, or zeros if the basis lacks it."""
    if isinstance(basis, SplineBasis):
        return np.ones(basis.n_basis)
    values = basis_values(basis, mesh(basis, nodes)).T
    sizes = np.abs(values).max(axis=0) + SQRT_TINY
    one = np.linalg.lstsq(values / sizes, np.ones(len(values)))[0] / sizes
    return np.asarray(one * (np.abs(values @ one - 1).max() < SLACK))

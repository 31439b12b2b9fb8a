"""What a smoother has learned: all that the package's other modules use of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from skfda.representation import FDataBasis
from skfda.representation.basis import Basis, VectorValuedBasis

from .._common import Floats, warn
from .._drawing.progress import working
from .._functional.basis_space import BasisSpace
from .._functional.names import Names
from .._functional.stretches import Stretches
from .._input.readings import Readings
from .._input.smoothed import History
from .._input.tables.consecutive import asks_for_consecutive
from .._math.sums.threads import single_threaded
from .._storage import Stored
from ..exceptions import AccuracyWarning, MissingDataWarning
from .basis import even_splines, scalar_bases
from .bounds import limit_overshoot
from .coverage import check_fits, check_readable, whole_curves
from .learned import LearnedFit
from .movement import warn_of_unseen_distances
from .penalized import PenalizedFit
from .sampling import SamplingDesign
from .thin import describe_span, warn_of_stretches

#: Convention. New curves whose domain is under a quarter of the basis' draw a warning.
_LEAST_DOMAIN_SHARE = 0.25


@dataclass(frozen=True)
class FittedSmoother(Stored):
    """A fit for each coordinate of the curves.

    Attributes:
        basis: The basis of all coordinates together.
        fits: The smoother of each.
        names: The names of the curves that were fitted.
        ranges: The least and the greatest reading of each, unless 0.1.0 made the fit.
        full_curves: The points of a fully observed curve of each, unless 0.1.0 made it.
        designs: Where each was read, unless an earlier release made the fit.
        stretches: The parts of the domain that few curves reach, in any coordinate.
    """

    basis: Basis
    fits: list[LearnedFit | PenalizedFit]
    names: Names
    ranges: list[Floats] | None = None
    full_curves: list[Floats] | None = None
    designs: Sequence[SamplingDesign] = ()
    stretches: Stretches = field(default_factory=Stretches)

    @classmethod
    def learn(
        cls, readings: Readings, basis: Basis | None, parameter: float | str, progress: bool
    ) -> FittedSmoother:
        """Choose a basis for each coordinate, and fit it."""
        layouts = readings.layouts
        check_readable(layouts)
        learns = parameter == "auto" and all(len(layout.curves) > 1 for layout in layouts)
        bases = scalar_bases(even_splines(readings) if basis is None else basis, readings)
        check_fits(readings, bases)
        domain = bases[0].domain_range[0]
        designs = [SamplingDesign.of(layout, domain) for layout in layouts]
        penalty = None if isinstance(parameter, str) else parameter
        with single_threaded(), working("Fitting the smoother", progress):
            fits: list[LearnedFit | PenalizedFit] = []
            for own, layout, design in zip(bases, layouts, designs, strict=True):
                if learns:
                    given = None if basis is None else own
                    fits.append(LearnedFit.learn(given, layout, design))
                else:
                    fits.append(PenalizedFit.learn(own, layout, penalty))
        return cls(
            VectorValuedBasis([fit.basis for fit in fits]) if fits[1:] else fits[0].basis,
            fits,
            readings.names,
            [np.array([np.nanmin(v), np.nanmax(v)]) for v in readings.values.T],
            [design.full_curve for design in designs],
            designs,
            Stretches.union([design.stretches for design in designs]),
        )

    def warn_of_design(self, readings: Readings) -> None:
        """Warn if the readings that were fitted cannot show the whole of the curves."""
        for fit, layout, design in zip(
            self.fits, readings.layouts, self.designs, strict=True
        ):
            is_coarser = design.is_table and not design.follows_grid
            if is_coarser and isinstance(fit, LearnedFit) and not fit.keeps_detail(layout):
                warn(
                    f"The curves have finer detail than {fit.basis.n_basis} splines can "
                    f"follow at {len(layout.points):,} points, so smoothing flattens peaks "
                    "and lowers eigenvalues. If few cells are empty, fill them with "
                    "table.interpolate(axis=1) and do not smooth. Or cut shorter curves.",
                    AccuracyWarning,
                )
        stretches = [design.stretches for design in self.designs]
        domain = self.basis.domain_range[0]
        warn_of_stretches(readings.layouts, stretches, domain, readings.names)
        warn_of_unseen_distances([design.movement for design in self.designs])

    def space(self, names: Names) -> BasisSpace:
        """Return the space of the smoothed curves."""
        return BasisSpace(self.basis, names, None, self.stretches)

    def history(self, readings: Readings, loss: float = 0.0) -> History:
        """Return what curves that are smoothed from some readings keep for good."""
        return History(loss, self.stretches, asks_for_consecutive(readings.names.dataset))

    @property
    def learned_fits(self) -> list[LearnedFit]:
        """The fits, if they have a learned covariance, and otherwise none."""
        return [fit for fit in self.fits if isinstance(fit, LearnedFit)]

    def check_same_kind(self, readings: Readings) -> None:
        """Raise unless curves have the coordinates and the domain that were fitted."""
        check_fits(readings, [fit.basis for fit in self.fits])
        domain = self.basis.domain_range[0]
        if narrow := describe_span(readings.domain, domain, _LEAST_DOMAIN_SHARE):
            warn(narrow, MissingDataWarning)
        self.names.check_new_curves(readings.names)

    def smooth(self, readings: Readings, progress: bool) -> FDataBasis:
        """Return the smoothed curves, with NaN coefficients for empty ones."""
        self.check_same_kind(readings)
        parts = [np.full((readings.n_curves, len(fit.mean)), np.nan) for fit in self.fits]
        with single_threaded(), working("Smoothing", progress):
            for part, fit, layout in zip(parts, self.fits, readings.layouts, strict=True):
                if len(layout.curves):
                    part[layout.curves] = fit.smooth(layout)
        whole = whole_curves(readings)
        for coordinate, part in enumerate(parts):
            part[~whole] = np.nan
            self.limit_overshoot(part, readings, coordinate)
        names = readings.names.univariate()
        return FDataBasis(
            self.basis, np.hstack(parts), sample_names=readings.periods.names(), **names
        )

    def limit_overshoot(self, rows: Floats, readings: Readings, coordinate: int) -> None:
        """Warn of one coordinate's curves that overshoot, and bring them back in place."""
        known = None if self.ranges is None else self.ranges[coordinate]
        limit_overshoot(rows, self.fits[coordinate], known, readings, coordinate)

    def standard_errors(self, readings: Readings, points: Floats) -> Floats:
        """Return curves x points x coordinates, with NaN where none is known."""
        errors = np.full((readings.n_curves, len(points), len(self.fits)), np.nan)
        for i, (fit, layout) in enumerate(zip(self.fits, readings.layouts, strict=True)):
            if isinstance(fit, LearnedFit) and len(layout.curves):
                errors[layout.curves, :, i] = fit.standard_errors(layout, points)
        return errors

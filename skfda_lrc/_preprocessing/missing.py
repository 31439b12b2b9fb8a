"""What ``missing=`` means. No other module looks at what the user passed for it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from skfda.representation import FDataBasis, FDataIrregular
from sklearn.base import clone

from .._input.smoothed import source_of
from .._input.tables.containers import without_column
from .._smoothing.smoother import CurveSmoother

Missing: TypeAlias = Literal["raise", "pairwise", "smooth"] | CurveSmoother


@dataclass(frozen=True)
class Treatment:
    """How missing data are treated.

    Attributes:
        allows_gaps: Whether curves may be wholly missing.
        smooths: Whether incomplete and irregular curves are smoothed.
        smoother: The smoother for that, if the user gave one.
    """

    allows_gaps: bool = True
    smooths: bool = False
    smoother: CurveSmoother | None = None

    @classmethod
    def of(cls, missing: Missing | Treatment, estimator: Any = None) -> Treatment:
        """Parse the argument. If it was left at ``"raise"``, an estimator's own holds."""
        if isinstance(missing, Treatment):
            return missing
        if isinstance(missing, CurveSmoother):
            return cls(True, True, missing)
        if not (isinstance(missing, str) and missing in ("raise", "pairwise", "smooth")):
            raise ValueError(
                "missing must be one of 'raise', 'pairwise', 'smooth', or a "
                f"CurveSmoother(...); got {missing!r}."
            )
        if missing == "raise" and hasattr(estimator, "missing"):
            return cls.of(estimator.missing)
        return cls(missing != "raise", missing == "smooth")

    @classmethod
    def as_needed(cls, X: object) -> Treatment:
        """Return it for a function without the argument: only readings are smoothed."""
        return cls(smooths=isinstance(without_column(X), FDataIrregular))

    @property
    def argument(self) -> Missing:
        """The argument that asks for this."""
        if self.smooths:
            return "smooth" if self.smoother is None else self.smoother
        return "pairwise" if self.allows_gaps else "raise"

    @property
    def is_robust(self) -> bool:
        """Whether outliers are left out."""
        return self.smoother is not None and self.smoother.robust

    def smoother_for(self, X: object) -> CurveSmoother | None:
        """Return an unfitted smoother, if one is wanted and X has readings to smooth."""
        X = without_column(X)
        source = source_of(X)
        is_scalar_series = getattr(X, "shape", ())[1:] == (1,)
        has_readings = not (is_scalar_series or (isinstance(X, FDataBasis) and not source))
        if not (self.smooths and has_readings):
            return None
        chosen = self.smoother or (source and source.smoother)
        return CurveSmoother() if chosen is None else clone(chosen)

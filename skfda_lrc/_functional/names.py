"""The names that results inherit from the curves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from skfda.representation import FData

from .._common import list_items, warn
from .._storage import Stored
from ..exceptions import LabelWarning


@dataclass(frozen=True)
class Names(Stored):
    """What the data set, its argument, its values and its table's columns are called.

    ``origin`` is ``"array"`` for a plain array, and ``"reordered"`` for a table whose named
    columns were put in another order.
    """

    dataset: str | None = None
    argument: str | None = None
    coordinates: tuple[str | None, ...] = (None,)
    columns: tuple[object, ...] = ()
    origin: Literal["array", "reordered"] | None = None

    @classmethod
    def of(cls, X: FData) -> Names:
        """Read the names of some curves."""
        return cls(X.dataset_name, X.argument_names[0], tuple(X.coordinate_names))

    def check_order(self, other: Names) -> None:
        """Raise if a coordinate or column that both have is in another place."""
        for kind in ("coordinates", "columns"):
            ours = getattr(self, kind)
            theirs = getattr(other, kind)
            shared = set(ours) & set(theirs) - {None}
            moved = (a != b and {a, b} & shared for a, b in zip(ours, theirs, strict=True))
            if len(ours) == len(theirs) and any(moved):
                raise ValueError(
                    f"The {kind} are in different orders: {list_items(ours)}, against "
                    f"{list_items(theirs)}. Select them in one order for both."
                )

    def check_new_curves(self, other: Names) -> None:
        """Check curves that a fitted model is given, which may be a table's bare values."""
        self.check_order(other)
        if self.columns and other.columns and set(self.columns) != set(other.columns):
            raise ValueError(
                f"The fit had the columns {list_items(self.columns)}, and these curves "
                f"have {list_items(other.columns)}. If they are the same variable, "
                "rename them."
            )
        if {self.origin, other.origin} == {"array", "reordered"}:
            warn(
                "One of the fit and these curves is a table whose columns were put in the "
                f"order {list_items(self.columns or other.columns)}, and the other is a "
                "plain array. Its columns are taken to be in that order. Pass tables to "
                "both.",
                LabelWarning,
            )

    def univariate(self) -> dict[str, Any]:
        """Return the keywords that name an FData of curves."""
        return {
            "dataset_name": self.dataset,
            "argument_names": (self.argument,),
            "coordinate_names": self.coordinates,
        }

    def bivariate(self) -> dict[str, Any]:
        """Return the keywords that name a covariance surface."""
        pairs = [(a, b) for a in self.coordinates for b in self.coordinates]
        return {
            "dataset_name": self.dataset,
            "argument_names": (self.argument, self.argument),
            "coordinate_names": [a and b and f"cov({a}, {b})" for a, b in pairs],
        }

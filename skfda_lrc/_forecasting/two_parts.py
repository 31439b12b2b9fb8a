"""A forecast that is the sum of two: that of a main part of the curves, and of the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._common import Floats, Integers
from .._storage import Stored
from .autoregression import Outcome


@dataclass(frozen=True, eq=False)
class TwoParts(Stored):
    """A model for each part.

    Attributes:
        rows: The observed curves, in orthonormal coordinates.
        times: Their periods, from 0.
        down: Turns a row into the coordinates of its main part.
        up: Turns those back into a row.
        main: The model of the main part, in its own coordinates.
        rest: The model of what that leaves of the rows.
        is_bounded: Whether the rest is known to have no unit root.
    """

    rows: Floats
    times: Integers
    down: Floats
    up: Floats
    main: Any
    rest: Any
    is_bounded: bool = False

    @property
    def n_parameters(self) -> float:
        """That of the main part's model."""
        return float(self.main.n_parameters)

    def paths(
        self, origins: Integers, steps: int, outcome: Outcome | None = None
    ) -> Iterator[Floats]:
        """Yield the paths from some of the rows, a period further each time."""
        # A model goes on from the array that it yielded, so its outcome is written there.
        parts = (model.paths(origins, steps, _copy) for model in (self.main, self.rest))
        for step, (main, rest) in enumerate(zip(*parts, strict=True)):
            rows = main @ self.up + rest
            if outcome:
                rows = outcome(step, rows)
                main[:] = rows @ self.down
                rest[:] = rows - main @ self.up
            yield rows


def _copy(step: int, rows: Floats) -> Floats:
    return rows.copy()

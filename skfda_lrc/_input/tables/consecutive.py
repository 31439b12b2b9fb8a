"""Curves that follow each other, whatever dates their names skip."""

from __future__ import annotations

from typing import Any

from skfda.representation import FDataIrregular

from ..._storage import Stored

#: A user asks for that by giving any curves a ``dataset_name`` that ends so.
CONSECUTIVE = "consecutive periods"
AS_CONSECUTIVE = f'copy(dataset_name="{CONSECUTIVE}")'


class ConsecutiveCurves(Stored, FDataIrregular):
    """Irregular curves whose gaps were closed. They stay so under any other title."""

    @classmethod
    def of(cls, curves: FDataIrregular) -> ConsecutiveCurves:
        """Return the same curves, as consecutive ones."""
        marked = cls.__new__(cls)
        marked.__dict__.update(vars(curves))
        return marked

    def copy(self, *args: Any, **changes: Any) -> ConsecutiveCurves:
        """Copy the curves. scikit-fda's slices and arithmetic all come through here."""
        return self.of(super().copy(*args, **changes))

    def equals(self, other: object) -> bool:
        """Compare as plain irregular curves do."""
        return bool(FDataIrregular.copy(self).equals(other))


def asks_for_consecutive(title: str | None) -> bool:
    """Tell whether the title of some curves asks to take them as consecutive."""
    return str(title).endswith(CONSECUTIVE)


def consecutive_title(title: str | None) -> str:
    """Return a title that asks for it, which scikit-fda's own results inherit."""
    if title is None:
        return CONSECUTIVE
    return title if asks_for_consecutive(title) else f"{title}, {CONSECUTIVE}"

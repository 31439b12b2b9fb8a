"""The text on axes and in legends, and its colour."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

from matplotlib import rcParams
from matplotlib.colors import to_hex

from .._calendar.words import period_label

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_FRACTION = re.compile(r"(?<=\d\d:\d\d:\d\d)\.\d+")


class Named(Protocol):
    """What a plot needs to know of the curves' names."""

    @property
    def argument(self) -> str | None:
        """The name of their argument."""

    @property
    def coordinates(self) -> tuple[str | None, ...]:
        """The name of each of their coordinates."""


def argument_label(names: Named) -> str:
    """Name the horizontal axis."""
    return names.argument or "t"


def value_label(names: Named, coordinate: int) -> str:
    """Name one coordinate of the curves."""
    fallback = "value" if len(names.coordinates) == 1 else f"coordinate {coordinate}"
    return names.coordinates[coordinate] or fallback


def with_coordinate(title: str, names: Named, coordinate: int) -> str:
    """Add a line that names the coordinate, unless it is the only one and has no name."""
    if names.coordinates == (None,):
        return title
    return f"{title}\n{value_label(names, coordinate)}"


def period_title(label: object) -> str:
    """Write a curve's label for a plot, which gives times to the second at most."""
    return period_label(_FRACTION.sub("", str(label)))


def write(axis: Axes, x: str, y: str, title: str | None = None) -> None:
    """Label axes. Users' names are text, in which a $ starts no formula."""
    axis.set_xlabel(x, **AS_TYPED)
    axis.set_ylabel(y, **AS_TYPED)
    if title is not None:
        axis.set_title(title, fontsize="medium", **AS_TYPED)


def add_legend(axis: Axes, lines: Sequence[Artist] | None = None, **options: Any) -> None:
    """Add a legend with its labels as typed: of all labelled artists, or of these lines."""
    shown = axis.get_legend_handles_labels()[0] if lines is None else lines
    # Matplotlib would skip a label that starts with an underscore.
    legend = axis.legend(shown, ["label"] * len(shown), fontsize="small", **options)
    for text, artist in zip(legend.get_texts(), shown, strict=True):
        text.set(text=artist.get_label(), **AS_TYPED)


def ink() -> str:
    """Return the colour of text, which shows on any style's background."""
    return str(to_hex(rcParams["text.color"]))

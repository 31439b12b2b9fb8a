"""Finding the stretches of the domain that few curves reach, and warning of them.

A window a tenth as wide as the domain slides along it. It is thin where few curves have a
reading inside, compared with the best read window. Thin windows that overlap make a
stretch. The steps of a coarse grid, such as that of bond maturities, are no such stretches.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from .._common import SLACK, Flags, Floats, Integers, Interval, list_items, warn
from .._drawing.labels import value_label
from .._functional.names import Names
from .._functional.stretches import Stretches, lie_in, merged
from .._input.layout import Layout
from ..exceptions import MissingDataWarning

#: Convention. A point counts as read if a scattered reading lies within 2% of their range.
NEAR = 0.02
#: Convention. The window's share of the domain.
_WINDOW = 0.1
#: Convention. A window is thin if it has at most 15% as many curves as the best read one. A
#: window with a single curve is thin too, if the best read one has at least 4.
_FEW = 0.15
_FEWEST_BESIDE_ONE = 4
#: Convention. And evenly spread readings must leave so few curves with at most this chance.
_CHANCE = 1e-4
#: Convention. A step of a coarse grid is at most 3 times the next one. The grid may stop
#: half as far from an end of the domain.
_STEPS_ACROSS = 3
#: Convention. The quantile of the curves' own steps that stands for the grid's.
_SHORT_STEP = 0.1
#: Convention. A grid lacks a point where a step is at least 1.9 times those beside it.
_LACKING = 1.9
#: Convention. Readings that span under 70% of the domain draw a warning in any case.
_LEAST_SPAN = 0.7
#: Convention. One or two curves say nothing of the variance, so they give no band.
_FEWEST_FOR_BAND = 3
#: The suggested crop is rounded to this many significant digits of the domain's length.
_DIGITS = 3
#: Numerical. The search for that crop stops after this many rounds.
_MOST_CROPS = 20


def find_stretches(layout: Layout, domain: Interval, grid: Floats | None) -> Stretches:
    """Return where one coordinate was read in few curves, and where in next to none."""
    arguments = _Arguments.of(layout, domain)
    thin = arguments.thin_stretches()
    unread = list(_unread_stretches(layout, domain, grid, thin))
    for start, stop in thin:
        if 0 < arguments.n_reaching((start, stop)) < _FEWEST_FOR_BAND:
            start = -math.inf if start == domain[0] else start
            stop = math.inf if stop == domain[1] else stop
            unread.append((start, stop))
    return Stretches(thin, merged(unread))


@dataclass(frozen=True)
class _Arguments:
    """The points at which curves were read.

    Attributes:
        curves: The curve of each reading, in increasing order.
        points: Its argument, in increasing order within the curve.
        domain: The interval that is judged.
    """

    curves: Integers
    points: Floats
    domain: Interval

    @classmethod
    def of(cls, layout: Layout, domain: Interval) -> _Arguments:
        curves = np.repeat(layout.curves, layout.counts)
        return cls(curves, layout.arguments, domain)

    def cropped(self, domain: Interval) -> _Arguments:
        kept = (domain[0] <= self.points) & (self.points <= domain[1])
        return _Arguments(self.curves[kept], self.points[kept], domain)

    def n_reaching(self, stretch: Interval) -> int:
        """Count the curves with a reading in a stretch, or at its end of the domain."""
        start, stop = stretch
        inside = (self.points > start) | (start == self.domain[0])
        inside &= (self.points < stop) | (stop == self.domain[1])
        return len(np.unique(self.curves[inside]))

    def thin_stretches(self) -> tuple[Interval, ...]:
        """Return the stretches that few curves reach."""
        counts = np.bincount(self.curves)
        counts = counts[counts > 0]
        if not len(counts):
            return ()
        starts, stops, n_curves = self._windows(counts)
        most = int(n_curves.max())
        evenly = np.mean(1 - (1 - _WINDOW) ** counts)
        beyond_chance = binom.ppf(_CHANCE, len(counts), evenly) - 1
        single = 1 if most >= _FEWEST_BESIDE_ONE else 0
        few = min(max(_FEW * most, single), beyond_chance)
        thin = n_curves <= few
        windows = zip(starts[thin].tolist(), stops[thin].tolist(), strict=True)
        return tuple(s for s in merged(windows) if not self._is_step(s, few, most))

    def _windows(self, counts: Integers) -> tuple[Floats, Floats, Integers]:
        """Return the ends of open windows, and how many curves have a reading in each.

        A curve is absent from a window that fits between two of its readings. So the count
        changes only where a window's end passes the edge of a wide gap.
        """
        low, high = self.domain
        width = _WINDOW * (high - low)
        ends = counts.cumsum()
        wide = np.setdiff1d(np.flatnonzero(np.diff(self.points) >= width), ends - 1)
        beyond = np.full(len(counts), np.inf)
        lefts = np.sort(np.r_[self.points[wide], self.points[ends - 1], -beyond])
        rights = np.sort(np.r_[self.points[wide + 1], self.points[ends - counts], beyond])
        # Windows that overlap by half make sure that one holds each point of a grid.
        regular = low + width * np.arange(0, 1 / _WINDOW, 0.5)
        from_left = np.unique(np.append(lefts, regular))
        from_right = np.unique(np.append(rights, high))
        from_left = from_left[(low <= from_left) & (from_left <= high - width)]
        from_right = from_right[(low + width <= from_right) & (from_right <= high)]
        # The inner end is drawn in a little, so that rounding takes in no reading.
        inner = width * (1 - SLACK)
        starts = np.append(from_left, from_right - inner)
        stops = np.append(from_left + inner, from_right)
        n_absent = np.searchsorted(lefts, starts, side="right")
        n_absent -= np.searchsorted(rights, stops)
        return starts, stops, len(counts) - n_absent

    def _is_step(self, stretch: Interval, few: float, most: int) -> bool:
        """Tell whether a stretch is only a step of a coarse grid, or the rest of one."""
        start, stop = stretch
        sides = (
            self._step_beside(self.points <= start, few, most, at_end=True),
            self._step_beside(self.points >= stop, few, most, at_end=False),
        )
        steps = [step for step in sides if step is not None]
        length = (stop - start) * (1 - SLACK)
        if len(steps) == len(sides):
            return length <= _STEPS_ACROSS * max(steps)
        # A rare reading that ends the domain is what made the stretch.
        end = self.domain[0] if sides[0] is None else self.domain[1]
        is_short = length <= _STEPS_ACROSS / 2 * max(steps, default=0)
        return is_short and end not in self.points

    def _step_beside(
        self, beside: Flags, few: float, most: int, *, at_end: bool
    ) -> float | None:
        """Return the short step between the two readings of a curve next to a stretch.

        It is None if few curves were read on that side. It is infinite if that side is a
        single point of a grid, or most curves were read there just once.
        """
        counts = np.bincount(self.curves[beside])
        n_curves = np.count_nonzero(counts)
        if n_curves <= few:
            return None
        ends = counts.cumsum()
        firsts = (ends - 2 if at_end else ends - counts)[counts > 1]
        points = self.points[beside]
        if len(firsts) <= few:
            return math.inf if 2 * n_curves >= most or not np.ptp(points) else 0.0
        return float(np.quantile(points[firsts + 1] - points[firsts], _SHORT_STEP))


def _unread_stretches(
    layout: Layout, domain: Interval, grid: Floats | None, thin: Sequence[Interval]
) -> tuple[Interval, ...]:
    """Return the wide gaps between all readings, apart from the steps of a grid."""
    edges = np.concatenate([domain[:1], layout.points, domain[1:]])
    gaps = np.flatnonzero(np.diff(edges) > 2 * NEAR * np.ptp(layout.points))
    if grid is not None:
        middles = (edges[gaps] + edges[gaps + 1]) / 2
        steps = np.diff(np.concatenate([domain[:1], grid, domain[1:]]))
        inner = np.pad(steps[1:-1], 1, constant_values=np.inf)
        beside = np.concatenate(
            [steps[1:2], np.maximum(inner[:-2], inner[2:]), steps[-2:-1]]
        )
        places = np.searchsorted(grid, middles)
        is_thin = lie_in(middles, thin)
        usual = np.where(is_thin, np.median(steps[1:-1]), beside[places])
        gaps = gaps[steps[places] >= _LACKING * usual]
    edges[[0, -1]] = -np.inf, np.inf
    return tuple(zip(edges[gaps].tolist(), edges[gaps + 1].tolist(), strict=True))


def warn_of_stretches(
    layouts: Sequence[Layout], found: Sequence[Stretches], domain: Interval, names: Names
) -> None:
    """Give one warning for all coordinates, with the line that crops the curves."""
    spans = [(layout.points[0], layout.points[-1]) for layout in layouts]
    narrow = describe_span(min(spans, key=np.ptp), domain, _LEAST_SPAN)
    if not any(own.thin for own in found):
        if narrow:
            warn(narrow, MissingDataWarning)
        return
    arguments = [_Arguments.of(layout, domain) for layout in layouts]
    clauses = []
    for i, (own, layout) in enumerate(zip(found, layouts, strict=True)):
        which = f" for {value_label(names, i)}" if len(layouts) > 1 else ""
        for stretch in own.thin:
            start, stop = (_rounded(x, domain) for x in stretch)
            count = arguments[i].n_reaching(stretch)
            share = f"{count:,} of {len(layout.curves):,} curves"
            clauses.append(f"{start} to {stop} was read in {share}{which}")
    kept = _crop(arguments)
    crop = _rounded(kept[0], kept, math.floor), _rounded(kept[1], kept, math.ceil)
    inner = any(domain[0] < a and b < domain[1] for own in found for a, b in own.thin)
    message = (
        f"Few curves reach part of the domain: {list_items(clauses)}. The curves are "
        "mostly filled in there, yet that part has its full weight in every eigenvalue and "
        f'test. To crop it, pass domain_range=({crop[0]}, {crop[1]}), outside="drop" to '
        "curves_from_frame or curves_from_series, or keep those columns of a wide table."
    )
    if inner:
        message += (
            " That keeps only the longest well-read part. If each period has the same "
            'break, start the periods within it first, as period="Y-JUN" does.'
        )
    warn(f"{message} {narrow}".rstrip(), MissingDataWarning)


def describe_span(span: Interval, domain: Interval, share: float) -> str:
    """Return a warning's text if the readings span too little of the domain, or else ""."""
    low, high = domain
    if span[1] - span[0] >= share * (high - low):
        return ""
    return (
        f"The readings cover only {span[0]:g} to {span[1]:g} of the domain, {low:g} to "
        f"{high:g}, so the rest is extrapolated. Give the curves and the basis a "
        "domain_range that fits; a plain array lies on 0 to 1."
    )


def _crop(arguments: Sequence[_Arguments]) -> Interval:
    """Return the longest part of the domain that has no thin stretch of its own.

    A narrower domain has a narrower window, so readings that taper off need several rounds.
    """
    domain = arguments[0].domain
    for _ in range(_MOST_CROPS):
        thin = merged(s for own in arguments for s in own.cropped(domain).thin_stretches())
        parts = np.concatenate([domain[:1], np.ravel(thin), domain[1:]]).reshape(-1, 2)
        start, stop = parts[np.diff(parts).argmax()].tolist()
        if not thin or start == stop:
            break
        domain = (start, stop)
    return domain


def _rounded(x: float, domain: Interval, to_whole: Callable[[float], int] = round) -> str:
    """Write an argument with as many decimals as the domain's length calls for."""
    unit = 10.0 ** (math.floor(math.log10(domain[1] - domain[0])) + 1 - _DIGITS)
    return f"{to_whole(round(x / unit, 6)) * unit:.12g}"

"""The points that stand for scattered readings when knots are placed."""

from __future__ import annotations

import math

import numpy as np
from scipy.interpolate import BSpline

from .._common import ROUNDING, Floats
from .._input.layout import Layout

#: The constants here are tuned on the smoothing cases, unless they say otherwise. However
#: sparse the curves, N readings get 1.5 N^(1/4) nodes, and from 6 to 20.
_POOLED_FACTOR = 1.5
POOLED_NODES = (6, 20)
#: The quantiles that make a curve well read, and a step between readings short.
_WELL_READ = 0.9
_SHORT_STEP = 0.1
#: A sharp mean may get up to 64 nodes, each with at least 20 readings.
_MOST_FOR_MEAN = 64
_READINGS_PER_NODE = 20
#: The multiples of the number of nodes that are tried for the mean.
_MULTIPLES = 1.5 ** np.arange(6)
#: Nodes are no closer than this share of a short step within a curve.
_CLOSEST = 0.25
#: Numerical. The usual step between readings is found from about this many.
_MOST_STEPS = 2**17
#: Numerical. To choose the nodes, more points than this are rounded to so many.
_MOST_POOLS = 2**16
_CUBIC = 3


def count_for_curves(layout: Layout) -> int:
    """Return as many nodes as a well-read curve has readings, or as all together merit."""
    pooled = np.clip(round(_POOLED_FACTOR * len(layout.values) ** 0.25), *POOLED_NODES)
    return max(int(np.quantile(layout.counts, _WELL_READ)), int(pooled))


def count_for_mean(layout: Layout, count: int) -> int:
    """Return more nodes, if BIC prefers them for one spline through all readings.

    Together, sparse curves can show a peak in the mean that none shows alone.
    """
    n = len(layout.values)
    counts = np.ceil(count * _MULTIPLES).astype(int)
    counts = counts[counts <= min(_MOST_FOR_MEAN, n / _READINGS_PER_NODE)]
    if len(counts) < 2:
        return count
    values = layout.values - layout.values.mean()
    values /= np.abs(values).max() or 1
    points = layout.points
    if len(points) <= _MOST_POOLS:
        columns = layout.columns
    else:
        step = np.ptp(points) / _MOST_POOLS
        columns = np.rint((layout.arguments - points[0]) / step).astype(np.intp)
        points = np.linspace(points[0], points[-1], _MOST_POOLS + 1)
    uses = np.bincount(columns)
    sums = np.bincount(columns, values)

    def criterion(size: int) -> float:
        knots = np.pad(np.unique(layout.quantiles(size)), _CUBIC, "edge")
        design = BSpline.design_matrix(points, knots, _CUBIC)
        gram = (design.T.multiply(uses) @ design).toarray()
        products = sums @ design
        left = values @ values - products @ np.linalg.lstsq(gram, products)[0]
        return n * math.log(max(left, ROUNDING * n)) + len(gram) * math.log(n)

    return int(min(counts, key=criterion))


def spaced_out(layout: Layout, nodes: Floats) -> Floats:
    """Drop points that are far closer together than a curve's readings come.

    If each curve is read once at about 8 o'clock, nothing tells how it moves there.
    """
    steps = np.delete(np.diff(layout.arguments), layout.counts.cumsum()[:-1] - 1)
    steps = steps[:: len(steps) // _MOST_STEPS + 1]
    least = _CLOSEST * np.quantile(steps, _SHORT_STEP) if len(steps) else 0
    kept = [nodes[0]]
    for node in nodes[1:-1]:
        if min(node - kept[-1], nodes[-1] - node) >= least:
            kept.append(node)
    return np.append(kept, nodes[-1])

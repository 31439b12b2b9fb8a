"""The spectral density, as users see it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._common import Complexes, Floats, check_count, check_number
from .._drawing.axes import AxesLike, FigureLike
from .._drawing.spectra import draw_spectrum
from .._math.kernels import Kernel
from .._math.spectra.density import FEW_POINTS, FromLags, FromSeries
from .._math.spectra.lanczos import leading_eigenpairs
from .._math.sums.threads import single_threaded
from .._storage import Stored
from .._summary import Result, Table
from .operator import Operator
from .space import FunctionSpace
from .span import Span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BATCH_CELLS = 2**18
#: Numerical. Lanczos' method takes one vector more than is wanted. It pays only if the
#: matrix has 12 rows for each vector.
_SPARE_VECTORS = 1
_SIZE_PER_VECTOR = 12
#: A plot has 4 h frequencies for the bandwidth h, within these limits.
_PER_BANDWIDTH = 4
_PLOT_LIMITS = (128, 1024)
#: A notebook shows 9 of them.
_PREVIEWED = 9


@dataclass(frozen=True, eq=False)
class Spectra(Stored):
    """The density's algebra: a Hermitian matrix at each frequency, as in ``Operator``.

    Attributes:
        space: The function space.
        span: The orthonormal rows that the matrices refer to, or None for the whole space.
        estimate: Gives 2 pi f.
        size: The number of rows of each matrix.
        noise: The covariance of any noise of sparse readings, which is in that estimate.
    """

    space: FunctionSpace
    span: Span | None
    estimate: FromLags | FromSeries
    size: int
    noise: Floats | None

    def matrices(self, frequencies: Floats) -> Iterator[Complexes]:
        """Yield f at the frequencies, in batches."""
        length = max(_BATCH_CELLS // self.size**2, 1)
        for start in range(0, len(frequencies), length):
            batch = self.estimate(frequencies[start : start + length])
            if self.noise is not None:
                values, vectors = np.linalg.eigh(batch - self.noise)
                positive = np.maximum(values, 0)[:, np.newaxis]
                batch = (vectors * positive) @ vectors.conj().mT
            yield batch / (2 * np.pi)

    def leading(self, frequencies: Floats, count: int) -> tuple[Floats, Complexes]:
        """Return f's largest eigenvalues, descending, and ``count`` vectors as columns.

        There are at least ``count`` eigenvalues at each frequency; of small matrices, all.
        """
        width = count + _SPARE_VECTORS
        if self.size <= max(FEW_POINTS, _SIZE_PER_VECTOR * width) or self.noise is not None:
            found = []
            with single_threaded():  # The matrices are small.
                for batch in self.matrices(frequencies):
                    ascending, columns = np.linalg.eigh(batch)
                    found.append(
                        (ascending[:, ::-1], columns[..., : -count - 1 : -1].copy())
                    )
        else:
            n_rows = len(getattr(self.estimate, "values", ()))
            length = max(_BATCH_CELLS // (width * max(n_rows, self.size)), 1)
            parts = np.split(frequencies, range(length, len(frequencies), length))
            start = self.estimate.start(width)
            found = [self._by_lanczos(part, start, count) for part in parts]
        values, vectors = map(np.concatenate, zip(*found, strict=True))
        return values, vectors

    def _by_lanczos(
        self, frequencies: Floats, start: Floats, count: int
    ) -> tuple[Floats, Complexes]:
        starts = np.tile(start.astype(complex), (len(frequencies), 1, 1))
        times = partial(self.estimate.times, frequencies)
        values, rows = leading_eigenpairs(times, starts, count)
        return values / (2 * np.pi), rows.mT

    def operators(self, frequencies: Floats) -> Iterator[tuple[Operator, Operator]]:
        """Yield the real and the imaginary part at each frequency."""
        for batch in self.matrices(frequencies):
            for f in batch:
                yield (
                    Operator(self.space, f.real, self.span),
                    Operator(self.space, f.imag, self.span),
                )


class SpectralDensity(Result):
    r"""A function :math:`f(\omega)(s, t)` of a frequency and two points.

    :func:`spectral_density` returns it. Frequencies are in radians per curve, so a cycle of
    p curves lies at :math:`2 \pi / p`. Each method takes one frequency, or a list of them,
    which then gives the result a first axis.

    Attributes:
        kernel (Kernel): The kernel of the estimate.
        bandwidth (float): Its bandwidth.

    See Also:
        :func:`spectral_density`, :class:`DynamicFPCA`

    Examples:
        >>> from skfda_lrc import spectral_density
        >>> from skfda_lrc.datasets import load_departures
        >>> F = spectral_density(load_departures())
        >>> F.eigenvalues([0.0, 0.9]).shape
        (2, 19)
        >>> F(0.9, [6, 12], [6, 12, 18]).shape
        (2, 3)
    """

    def __init__(self, spectra: Spectra, kernel: Kernel, bandwidth: float) -> None:
        self._spectra = spectra
        self.kernel = kernel
        self.bandwidth = bandwidth

    def __call__(self, frequency: ArrayLike, s: ArrayLike, t: ArrayLike) -> Complexes:
        """Evaluate at every pair of points.

        Args:
            frequency: In radians per curve.
            s: Points of the first argument, within the curves' domain.
            t: Points of the second.

        Returns:
            A complex ``len(s) x len(t)`` matrix; for d coordinates, with ``d x d`` blocks.
        """
        parts = self._spectra.operators(_check_frequencies(frequency))
        values = np.array([a.evaluate(s, t) + 1j * b.evaluate(s, t) for a, b in parts])
        values = values[..., 0, 0] if values.shape[-1] == 1 else values
        return values if np.ndim(frequency) else values[0]

    def coefficients(self, frequency: ArrayLike) -> Complexes:
        """Give the density in the curves' basis, or on their grid.

        Args:
            frequency: In radians per curve.

        Returns:
            A Hermitian K x K matrix.
        """
        parts = self._spectra.operators(_check_frequencies(frequency))
        values = np.array([a.coefficients() + 1j * b.coefficients() for a, b in parts])
        return values if np.ndim(frequency) else values[0]

    def eigenvalues(self, frequencies: ArrayLike) -> Floats:
        """Tell how much variance each dynamic component has at some frequencies.

        Args:
            frequencies: In radians per curve.

        Returns:
            A row of real eigenvalues for each frequency, in descending order.
        """
        batches = self._spectra.matrices(_check_frequencies(frequencies))
        values = np.concatenate([np.linalg.eigvalsh(batch)[:, ::-1] for batch in batches])
        return np.asarray(values if np.ndim(frequencies) else values[0], dtype=float)

    def plot(
        self,
        n_components: int = 3,
        periods: Sequence[float] = (),
        *,
        ax: AxesLike = None,
        fig: FigureLike = None,
    ) -> Figure:
        """Draw the leading eigenvalues against frequency, with periods along the top.

        Args:
            n_components: How many to draw, at most.
            periods: Periods to mark. By default, that of a clear peak is marked.
            ax: The axes to draw on.
            fig: The figure to draw on, if ``ax`` is not given.

        Returns:
            The figure.

        Examples:
            >>> from skfda_lrc import spectral_density
            >>> from skfda_lrc.datasets import load_departures
            >>> figure = spectral_density(load_departures()).plot(periods=[7])
        """
        count = check_count("n_components", n_components)
        marks = [check_number("A period", p, above=1) for p in np.ravel(periods).tolist()]
        frequencies = self._frequencies()
        title = f"Spectral density ({self.kernel}, h = {self.bandwidth:.3g})"
        values = self._spectra.leading(frequencies, count)[0][:, :count]
        return draw_spectrum(frequencies, values, marks, title, ax, fig)

    def summary(self, n_components: int = 3) -> Table:
        """Tabulate the leading eigenvalues, at the frequencies of :meth:`plot`.

        Args:
            n_components: How many, at most.

        Returns:
            A row for each ``frequency``, with its ``period`` in curves, ``eigenvalue 1``
            and so on. The ``kernel`` and the ``bandwidth`` are the same in each row.
        """
        count = check_count("n_components", n_components)
        frequencies = self._frequencies()
        values = self._spectra.leading(frequencies, count)[0][:, :count].T
        return Table(
            {
                "frequency": frequencies,
                "period": np.append(np.inf, 2 * np.pi / frequencies[1:]),
                **{f"eigenvalue {k}": column for k, column in enumerate(values, 1)},
                "kernel": self.kernel.name,
                "bandwidth": self.bandwidth,
            }
        )

    def _preview(self) -> Table:
        table = self.summary()
        return table.iloc[np.linspace(0, len(table) - 1, _PREVIEWED).round().astype(int)]

    def _frequencies(self) -> Floats:
        size = int(np.clip(_PER_BANDWIDTH * self.bandwidth, *_PLOT_LIMITS))
        return np.linspace(0, np.pi, size + 1)

    def __repr__(self) -> str:
        return (
            f"SpectralDensity(kernel={self.kernel.name!r}, bandwidth={self.bandwidth:.4g})"
        )


def _check_frequencies(frequencies: ArrayLike) -> Floats:
    given = np.atleast_1d(frequencies)
    is_list = given.dtype.kind in "iuf" and given.ndim == 1 and given.size
    if not (is_list and np.isfinite(given).all()):
        raise ValueError(
            "A frequency must be a finite number, or a flat list of them; got "
            f"{frequencies!r}. It is in radians per curve: 2 * np.pi / 7 for a cycle of 7 "
            "curves."
        )
    return given.astype(float)

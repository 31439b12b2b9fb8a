"""The result of a test."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._functional.covariance import CovarianceFunction
from .._summary import Result, Table, record


@dataclass(frozen=True, repr=False)
class TestResult(Result):
    """The outcome of a test.

    Attributes:
        statistic: The test statistic.
        pvalue: The probability of a statistic at least as large, if the null hypothesis
            holds.
        null_hypothesis: That hypothesis, in words.
        method: ``"bootstrap"``, ``"asymptotic"`` or ``"long memory"``: how the null
            distribution was found.
        covariance: The long-run covariance that the test used. The white noise test has the
            ordinary covariance, and the periodicity test the spectrum at the cycle's
            frequencies. Under long memory it is T times the covariance of the mean. It is
            None in a result stored by 0.1.0.

    See Also:
        :func:`.mean_test`, :func:`.two_sample_mean_test`, :func:`.stationarity_test`,
        :func:`.white_noise_test`

    Examples:
        >>> from skfda_lrc.inference import mean_test
        >>> from skfda_lrc.datasets import load_el_nino
        >>> result = mean_test(load_el_nino(), 23)
        >>> result.null_hypothesis, result.method
        ('the mean is the given function', 'bootstrap')
    """

    __test__ = False  # Keeps pytest from collecting it.

    statistic: float
    pvalue: float
    null_hypothesis: str
    method: str = "asymptotic"
    covariance: CovarianceFunction | None = field(default=None, compare=False)

    def summary(self) -> Table:
        """Tabulate the test.

        Returns:
            One row, with the ``null hypothesis`` in words, the ``statistic``, the
            ``pvalue``, the ``method``, and the ``estimate`` of the covariance that was
            used. ``pandas.concat`` joins those of several tests.
        """
        return record(
            {
                "null hypothesis": self.null_hypothesis,
                "statistic": self.statistic,
                "pvalue": self.pvalue,
                "method": self.method,
                "estimate": estimate_behind(self.covariance),
            }
        )

    def __repr__(self) -> str:
        return (
            f"TestResult(statistic={self.statistic:.4g}, pvalue={self.pvalue:.3g}, "
            f"null_hypothesis={self.null_hypothesis!r}, method={self.method!r})"
        )


def estimate_behind(covariance: CovarianceFunction | None) -> str:
    """Name the estimate that a result used. One that 0.1.0 stored does not know it."""
    return "unknown" if covariance is None else covariance.method

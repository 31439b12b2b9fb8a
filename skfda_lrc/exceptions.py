"""The classes of the package's warnings.

Each extends ``UserWarning``. To silence one kind, pass its class to
``warnings.simplefilter("ignore", ...)``. Errors are ``ValueError`` or ``TypeError``.
"""

__all__ = [
    "AccuracyWarning",
    "LabelWarning",
    "MissingDataWarning",
    "OutlierWarning",
    "StationarityWarning",
    "UnitsWarning",
]


class OutlierWarning(UserWarning):
    """Some readings stand apart from all others, like a code of -999 or a sensor's fault.

    See Also:
        :func:`.find_outliers`, :doc:`/guide/outliers`
    """


class UnitsWarning(UserWarning):
    """A coordinate of vector-valued curves varies too little to affect the result.

    See Also:
        :doc:`/guide/outliers`
    """


class StationarityWarning(UserWarning):
    """The series seems to have a trend, or to wander like a random walk.

    See Also:
        :func:`.seasonal_decompose`, :func:`.difference`, :doc:`/guide/trends`
    """


class LabelWarning(UserWarning):
    """The labels of rows or columns may not mean what they were taken to mean.

    See Also:
        :doc:`/guide/raw-data`
    """


class MissingDataWarning(UserWarning):
    """Part of the result is a guess, because the readings do not cover it.

    See Also:
        :doc:`/guide/smoothing`
    """


class AccuracyWarning(UserWarning):
    """The method has met one of its limits, so the result is less accurate than usual.

    See Also:
        :doc:`/guide/limits`
    """

"""Outliers: codes for missing values, such as -999, and the spikes of a faulty sensor.

- ``rules`` holds the two rules, for codes and for isolated readings.
- ``selection`` chooses the curves of a long series that the rules are applied to.
- ``limits`` keeps what the rules found, so that any reading can be judged.
- ``search`` judges all readings of a series by those limits.
- ``screening`` gives the warnings, and ``report`` holds the public ``find_outliers``.
"""

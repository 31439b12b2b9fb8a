"""The one calendar. It says which period a label is, and which labels come next.

``labels`` reads labels of any form as a ``Calendar``, with ``dates`` for whatever is a date
and ``text`` for dates in words or digits. ``schedule`` finds the step or the pattern that
they follow. ``cycles`` asks where a period stands in a cycle, and ``matching`` which row of
the covariates belongs to it. ``gaps`` gives skipped periods their places. The rest of the
package sees all this through ``periods``.
"""

"""Tests and intervals that the report and the regression check share."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev

from scipy import special


def p_value(differences: Sequence[float]) -> float:
    """Two-sided paired t-test. Equal differences leave no doubt, unless they are zero."""
    mean = fmean(differences)
    if len(set(differences)) == 1:
        return 0.0 if mean else 1.0
    t = abs(mean) * math.sqrt(len(differences)) / stdev(differences)
    return float(2 * special.stdtr(len(differences) - 1, -t))

"""The row `sum of value × binary <= most` in small coefficients, to any precision. docs/exact.md has the argument."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.models.solvers.integer_model import LARGEST_COEFFICIENT

_BASE = 1000


class DigitRows(NamedTuple):
    """A row for each digit, the leading one first. The columns are the binaries, and then the carries."""

    rows: Array
    limits: Array
    highest_carry: int
    is_exact: bool
    """If not, the values were rounded down, so the rows admit every choice within `most` and maybe others."""


def digit_rows(values: Array, most: int, digits: int) -> DigitRows:
    places = _BASE ** np.arange(digits - 1, -1, -1)
    unit = max(1, -(-int(values.max(initial=0)) // (LARGEST_COEFFICIENT * int(places[0]))))
    split = (np.append(values, most) // unit)[None, :] // places[:, None]
    split[1:] %= _BASE
    carries = np.eye(digits, digits - 1, dtype=np.int64) - _BASE * np.eye(digits, digits - 1, -1, np.int64)
    return DigitRows(np.hstack([split[:, :-1], carries]), split[:, -1], len(values), unit == 1)

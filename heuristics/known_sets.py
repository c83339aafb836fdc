"""Each demand's latest 64 routes, or cuts, with a bit for each, so that one pass over the links tests them all."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.runtime.compilation import inlined, signed

_MOST_CELLS = 1 << 22


class KnownSets(NamedTuple):
    """On a large instance, several demands take turns in one row."""

    containing: Array
    """`[row, element]`: the sets that contain it."""
    owner: Array
    added: Array
    """Per row: its demand, and how many sets that has had."""


def new_known_sets(demands: int, elements: int) -> KnownSets:
    rows = min(demands, _MOST_CELLS // elements + 1)
    return KnownSets(np.zeros((rows, elements), np.int64), np.arange(rows), np.zeros(rows, np.int64))


@inlined
def row_of(known: KnownSets, demand: int) -> int:
    row = signed(demand) if demand < len(known.owner) else signed(demand) % len(known.owner)
    if known.owner[row] != demand:
        known.owner[row], known.added[row] = demand, 0
    return row


@inlined
def all_in(known: KnownSets, row: int) -> int:
    added: int = known.added[row]
    return -1 if added >= 64 else (1 << added) - 1


@inlined
def add_set(known: KnownSets, row: int, elements: Array) -> int:
    """In place of the oldest. Returns its bit."""
    containing = known.containing[row]
    bit: int = 1 << (known.added[row] & 63)
    known.added[row] += 1
    for element in range(len(containing)):
        containing[element] &= ~bit
    for element in elements:
        containing[element] |= bit
    return bit

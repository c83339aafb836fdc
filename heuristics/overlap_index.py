"""The demands that overlap a given one, overall or in one layer, without looking at the rest of the horizon.

Time is cut into blocks about one demand long, and a demand has an entry in each block that it touches. A pinned demand
has none, since its channels are blocked.
"""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array, Demands, Problem
from rwa_bench.graphs.time_ranges import next_active, wraps
from rwa_bench.heuristics.assignment import Assignment, route_of
from rwa_bench.runtime.compilation import inlined, signed

_END = -1


class OverlapIndex(NamedTuple):
    shift: int
    """An instant's block is `instant >> shift`."""
    first_entry: Array
    """The entries of demand d reach from `first_entry[d]` up to `first_entry[d + 1]`."""
    owner: Array
    block: Array
    block_start: Array
    block_demands: Array
    """All demands that touch block b, from `block_start[b]` up to `block_start[b + 1]`."""
    newest: Array
    """`[block, layer]`: the head of a doubly linked list of the entries assigned there."""
    older: Array
    newer: Array


def new_overlap_index(problem: Problem, layers: int) -> OverlapIndex:
    demand, first, last = problem.demands.repetitions(problem.is_unpinned)
    shift = int(np.mean(problem.demands.spans)).bit_length()
    blocks, touched = (problem.demands.horizon >> shift) + 1, (last >> shift) - (first >> shift) + 1
    block = np.arange(touched.sum()) + np.repeat((first >> shift) - np.cumsum(touched) + touched, touched)
    owner = np.repeat(demand, touched)
    is_new = (np.diff(block, prepend=-1) != 0) | (np.diff(owner, prepend=0) != 0)  # two repetitions may share a block
    owner, block = owner[is_new], block[is_new].astype(INDEX)
    first_entry = np.searchsorted(owner, np.arange(problem.size + 1))
    order = np.argsort(block, kind="stable")
    block_start = np.searchsorted(block[order], np.arange(blocks + 1))
    older, newer = np.full((2, len(owner)), _END, np.int32)
    newest = np.full((blocks, layers), _END, np.int32)
    return OverlapIndex(shift, first_entry, owner, block, block_start, owner[order], newest, older, newer)


@inlined
def add_to_layer(overlap_index: OverlapIndex, demand: int, layer: int) -> None:
    for entry in range(overlap_index.first_entry[demand], overlap_index.first_entry[signed(demand) + 1]):
        block = overlap_index.block[entry]
        head = overlap_index.newest[block, layer]
        overlap_index.older[entry], overlap_index.newer[entry], overlap_index.newest[block, layer] = head, _END, entry
        if head != _END:
            overlap_index.newer[head] = entry


@inlined
def remove_from_layer(overlap_index: OverlapIndex, demand: int, layer: int) -> None:
    for entry in range(overlap_index.first_entry[demand], overlap_index.first_entry[signed(demand) + 1]):
        block = overlap_index.block[entry]
        older, newer = overlap_index.older[entry], overlap_index.newer[entry]
        if older != _END:
            overlap_index.newer[older] = newer
        if newer != _END:
            overlap_index.older[newer] = older
        else:
            overlap_index.newest[block, layer] = older


@inlined
def _counts_in(overlap_index: OverlapIndex, demands: Demands, other: int, block: int, first: int, last: int) -> bool:
    """Does `other` overlap the range, and begin to do so in this block? That lists it just once."""
    if wraps(demands):
        begins, lasts = next_active(demands, other, signed(first)), True
    else:  # the same in fewer steps
        begins, lasts = signed(max(demands.first[other], first)), demands.last[other] >= first
    counts: bool = (begins >> overlap_index.shift == block) & (begins <= last) & lasts
    return counts


@inlined
def list_overlapping_in_layer(
    overlap_index: OverlapIndex, demands: Demands, demand: int, layer: int, found: Array
) -> int:
    """List and count a layer's demands that overlap this one; within a block, the newest first."""
    first, last, count = demands.first[demand], demands.last[demand], 0
    for block in range(first >> overlap_index.shift, (last >> overlap_index.shift) + 1):
        entry = overlap_index.newest[block, layer]
        while entry != _END:
            other = found[INDEX(count)] = overlap_index.owner[INDEX(entry)]
            count += _counts_in(overlap_index, demands, other, block, first, last)
            entry = overlap_index.older[INDEX(entry)]
    return count


@inlined
def list_overlapping(overlap_index: OverlapIndex, demands: Demands, first: int, last: int, found: Array) -> int:
    """List and count the demands active at some instant of a range. `found` needs one slot to spare."""
    count = 0
    for block in range(first >> overlap_index.shift, (last >> overlap_index.shift) + 1):
        for other in overlap_index.block_demands[
            overlap_index.block_start[block] : overlap_index.block_start[block + 1]
        ]:
            found[INDEX(count)] = other
            count += _counts_in(overlap_index, demands, other, block, first, last)
    return count


@inlined
def list_clashing(
    overlap_index: OverlapIndex,
    demands: Demands,
    assignment: Assignment,
    demand: int,
    layer: int,
    on_route: Array,
    found: Array,
) -> int:
    """List and count a layer's demands that clash with this one's route. `on_route` is False for every link."""
    count = 0
    for link in route_of(assignment, demand):
        on_route[link] = True
    for other in found[: list_overlapping_in_layer(overlap_index, demands, demand, layer, found)]:
        clashes = False
        for link in route_of(assignment, other):
            clashes |= on_route[link]
        found[count], count = other, count + clashes
    for link in route_of(assignment, demand):
        on_route[link] = False
    return count

"""A binary heap for kernels. Its user keeps its size."""

from typing import NamedTuple

import numpy as np

from rwa_bench.graphs.arrays import INDEX, Array
from rwa_bench.runtime.compilation import inlined


class Heap(NamedTuple):
    """The least key and its item are at position 0."""

    keys: Array
    items: Array


def new_heap(room: int) -> Heap:
    return Heap(np.zeros(room + 2, np.int64), np.zeros(room + 2, INDEX))


@inlined
def push(heap: Heap, size: int, key: int, item: int) -> int:
    keys, items, slot = heap.keys, heap.items, size
    while slot and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], items[slot], slot = keys[parent], items[parent], parent
    keys[slot], items[slot] = key, item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    keys, items, slot, size = heap.keys, heap.items, 0, size - 1
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[slot], items[slot], slot = keys[child], items[child], child
    keys[slot], items[slot] = keys[size], items[size]
    return size

"""Random numbers for kernels, from Knuth's MMIX generator. Its state is an array of one integer."""

from rwa_bench.graphs.arrays import Array
from rwa_bench.runtime.compilation import inlined


@inlined
def next_random(state: Array) -> int:
    """31 bits."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    bits: int = (state[0] >> 33) & 0x7FFFFFFF
    return bits


@inlined
def random_below(state: Array, limit: int) -> int:
    return next_random(state) * limit >> 31

"""Some demands, over all their routes. If that is infeasible, it is a bound.

If not, nothing follows, unless they were a whole independent part.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rwa_bench.graphs.arrays import Array
from rwa_bench.models.exact.formulation import Form
from rwa_bench.models.exact.gap import Calls, OptimalityGap
from rwa_bench.models.exact.routes import GiveUp
from rwa_bench.models.exact.subsets import around_peaks

_WHOLE_SHARE = 0.7
"""A subset above this share of its part is replaced by the whole part."""


def over_all_routes(gap: OptimalityGap, goal: int, effort: float, form: Form, first_subset: int) -> Calls:
    """Double a subset around each peak while it is feasible. Undecided ones come again with more effort."""
    enumerator, peaks = gap.enumerator(goal), around_peaks(gap.problem, gap.certified, gap.budget)
    growing: Iterator[tuple[Array, int]] = ((nearest, first_subset) for nearest in peaks)
    while True:
        undecided = []
        for nearest, size in growing:
            while gap.exceeds(nearest, goal):
                is_whole = size > _WHOLE_SHARE * len(nearest)
                subset = np.sort(nearest if is_whole else nearest[:size])
                if is_whole or gap.might_refute(subset, goal):
                    solve = partial(gap.solve, form, subset, enumerator.every, goal, effort)
                    try:
                        status, found = gap.within_reach(enumerator, solve) if is_whole else solve()
                    except GiveUp:
                        break
                    gap.keep(found if is_whole else {})
                    if status == "infeasible":
                        gap.accept_proof(subset, goal)
                    yield status != "unknown"
                    if status != "feasible":
                        undecided.append((nearest, size))
                        break
                size *= 2
        if not undecided:
            return
        growing, effort = iter(undecided), 2 * effort

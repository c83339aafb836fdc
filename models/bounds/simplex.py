"""HiGHS for LPs that are changed and solved again, in this process and within a budget."""

from typing import Any

import highspy

from rwa_bench.runtime.budget import Budget

PRIMAL, DUAL = 4, 1
"""Values of its option `simplex_strategy`."""


def new_lp() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    return highs


def solve_lp(highs: Any, budget: Budget) -> bool:
    """False unless it is solved to the end."""
    while not budget.expired:
        highs.setOptionValue("time_limit", highs.getRunTime() + min(budget.remaining, 0.5))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
            break
    return not budget.expired and bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

"""`auto`: the search, the bounds and CP-SAT alternate until solution and bound meet.

A *round* is a stretch of search and then, if that gained nothing, an attempt at the bound or a call of the gap
closer that is due. Rounds are measured in work, not time, so that `iterations` repeats a run.
"""

from itertools import count
from typing import Literal

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import to_solution
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, strongest
from rwa_bench.methods.built_in.auto_parameters import PARAMETERS
from rwa_bench.methods.built_in.search import begin_search
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.runtime import clock


def auto(instance: Instance, run: Run, *, focus: Literal["solution", "bound"] = "solution") -> Outcome:
    problem, parameters, budget = problem_of(instance), PARAMETERS[focus], run.budget
    early = flow_bound(problem, budget) if focus == "bound" else None
    search = begin_search(instance, run)
    certified = early or flow_bound(problem, budget.share(parameters.flow_bound_share))
    bound = Bound(certified.certificate(problem))
    if search is None:
        return Outcome(None, bound)
    exact = None
    least_steps = parameters.least_steps + parameters.least_steps_per_demand * problem.size
    width, work = search.best.wavelengths - bound.value, 0
    repeat_with = None
    for rounds in count():
        before = search.best.wavelengths
        if not run.budget.has_interfered:
            repeat_with = rounds
        elif before - bound.value < width:
            repeat_with = None
        if before - bound.value < width:
            width, work = before - bound.value, search.steps_to_best
            if exact:
                work = search.steps + exact.work
        goal = max(int(bound.value), run.enough)
        if before <= goal or budget.expired or rounds == run.iterations:
            break
        steps = max(least_steps, exact.steps_until_due() if exact else 0)
        most_steps = least_steps + parameters.most_further_steps
        search.run(budget.share(parameters.search_share), goal, min(steps, most_steps))
        is_gaining = rounds > 0 and search.best.wavelengths < before and focus == "solution"
        if search.best.wavelengths <= goal or is_gaining or steps > most_steps or budget.expired:
            continue
        if exact is None:
            with clock.paused():  # most runs end before they need its libraries
                from rwa_bench.methods.built_in.auto_exact_part import ExactPart
            exact = ExactPart(problem, search, certified, run, parameters)
        elif not exact.call() and focus == "bound":
            break  # only the search is left, and it cannot raise a bound
        bound = strongest(bound, exact.gap.bound)
    return Outcome(to_solution(search.best), bound, rounds, work, repeat_with)

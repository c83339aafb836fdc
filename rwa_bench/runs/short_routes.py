"""The last step of a run: shorter routes in the wavelengths that it has settled on, or that the planner has."""

from dataclasses import replace

from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reduction import reduced
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.run import Outcome, Request, Run
from rwa_bench.runtime import clock

SHARE = 0.02
"""Of the time limit, kept for this step. It gets more only if W is settled early."""
_LEAST_SECONDS_PER_DEMAND = 1e-5
"""With less time than this, setting up the shortening would overrun the limit."""


def shortens_routes(instance: Instance, choice: Choice, request: Request) -> bool:
    is_wanted = bool(request.enough) or (choice.method.shortens_routes and request.wants_short_routes)
    is_final = choice.is_online and instance.objective.may_reject
    return is_wanted and not (is_final or instance.objective.depends_on_routes)


def before_shortening(run: Run) -> Run:
    return replace(run, budget=run.budget.share(1 - SHARE), time_limit=run.time_limit and (1 - SHARE) * run.time_limit)


def with_short_routes(instance: Instance, outcome: Outcome, run: Run) -> Outcome:
    with clock.paused():
        from rwa_bench.graphs.arrays import problem_of
        from rwa_bench.heuristics.assignment import from_solution, to_solution
        from rwa_bench.heuristics.shortening.annealing import shorten

    assert outcome.lightpaths
    is_settled = instance.cost(instance.fitted(outcome.lightpaths)) <= max(
        run.enough, outcome.bound.value if outcome.bound else 0
    )
    budget = run.budget if is_settled or not run.time_limit else run.budget.at_most(2 * SHARE * run.time_limit)
    if budget.remaining < _LEAST_SECONDS_PER_DEMAND * len(instance.demands):
        return outcome
    if run.enough:  # the kernels trust what they are given, and this may be a user's
        check_solution(instance, outcome.lightpaths)
    reduction = reduced(instance)
    part = reduction.part if reduction else instance
    if not part.demands:
        return outcome
    problem = problem_of(part)
    start = from_solution(problem, reduction.solution_of_part(outcome.lightpaths) if reduction else outcome.lightpaths)
    layers = max(start.wavelengths, run.enough, problem.available or 0)
    shorter = to_solution(shorten(problem, start, layers, run.seed, budget))
    return outcome._replace(lightpaths=reduction.solution_of_whole(shorter) if reduction else shorter)

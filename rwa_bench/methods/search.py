"""The search as a method."""

from rwa_bench.heuristics.search.team import Team
from rwa_bench.heuristics.seating import from_solution, to_solution
from rwa_bench.instances.arrays import problem_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.models.flow_bound import flow_bound

# The bound only tells the search when to stop, and most of its value comes early.
_BOUND_SHARE = 0.1


def start_team(instance: Instance, run: Run) -> Team | None:
    """None if the budget expires before there is any solution."""
    start = from_solution(run.start) if run.start else None
    return Team.begin(problem_of(instance), start, run.seed, run.threads, run.budget, run.report)


def search(instance: Instance, run: Run) -> Outcome:
    if not (team := start_team(instance, run)):
        return Outcome(None)
    problem = problem_of(instance)
    certificate = flow_bound(problem, run.budget.share(_BOUND_SHARE)).certificate(problem)
    team.run(run.budget, certificate.value, run.iterations)
    return Outcome(to_solution(team.best), Bound(certificate), team.steps, team.steps_to_best)

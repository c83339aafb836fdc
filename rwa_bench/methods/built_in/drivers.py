"""`search`, `auto`, `ilp` and `cpsat`. They work on any objective's parts, and count work so that a run repeats."""

from itertools import count

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import strongest
from rwa_bench.methods.built_in.paper import gr
from rwa_bench.methods.built_in.parts import Closer, Focus, Search, begin_search, exact_part
from rwa_bench.methods.run import Outcome, Run, TooLarge
from rwa_bench.models.solvers.integer_model import MOST_TERMS
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runtime.budget import Budget


class _Progress:
    """The last narrowing of the gap: the work that it took, and the iterations that repeat it without a clock."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._width = budget, -1
        self.work = 0
        self.repeat_with: int | None = None

    def note(self, iterations: int, width: int, work: int) -> None:
        has_narrowed, self._width = width < self._width, width
        self.work = work if has_narrowed else self.work
        if not self._budget.has_interfered:
            self.repeat_with = iterations
        elif has_narrowed:
            self.repeat_with = None


def search(instance: Instance, run: Run) -> Outcome:
    running = begin_search(problem_of(instance), run, None)
    if running.cost is None:
        return Outcome(None, running.bound())
    running.run_alone()
    solution, steps = running.final_solution(), running.steps
    return Outcome(solution, running.bound(), steps, running.steps_to_best, steps if running.repeats else None)


def auto(instance: Instance, run: Run, *, focus: Focus = "solution") -> Outcome:
    """In each *round* the search runs for a while, the closer is called, or both."""
    running, progress = begin_search(problem_of(instance), run, focus), _Progress(run.budget)
    closer: Closer | None = None

    def started_closer() -> Closer:
        nonlocal closer
        closer = closer or exact_part(instance.objective.name).beside(running, running.run)
        _exchange_solutions(running, closer)
        return closer

    for rounds in count():
        if (cost := running.cost) is None:
            return Outcome(None, running.bound())
        lower = max(running.lower, closer.lower if closer else 0)
        progress.note(rounds, cost - lower, running.work(closer) if closer else running.steps_to_best)
        # Once only the search is left, it cannot raise a bound.
        is_done = focus == "bound" and closer and closer.is_over and running.is_bound_final
        if is_done or cost <= max(lower, run.enough) or running.run.budget.expired or rounds == run.iterations:
            break
        if running.make_round(max(lower, run.enough), started_closer):
            started_closer().call()
            _exchange_solutions(running, started_closer())
    bound = strongest(running.bound(), closer.bound()) if closer else running.bound()
    return Outcome(running.final_solution(), bound, rounds, progress.work, progress.repeat_with)


def _exchange_solutions(running: Search, closer: Closer) -> None:
    """At equal cost each keeps its own. The closer's may already do better in some parts of the horizon."""
    if (cost := running.cost or 0) < closer.cost:
        closer.offer(running.solution() or ())
    elif closer.cost < cost:
        running.adopt(closer.solution())


def ilp(instance: Instance, run: Run, *, solver: str = "HiGHS") -> Outcome:
    return _close_gap(instance, run, Solver(PULP, solver, run.threads, run.seed))


def cpsat(instance: Instance, run: Run) -> Outcome:
    return _close_gap(instance, run, Solver(CP_SAT, threads=run.threads, seed=run.seed))


def load_ilp(solver: str = "HiGHS") -> None:
    Solver(PULP, solver).load(Budget())


def load_cpsat() -> None:
    Solver(CP_SAT).load(Budget())


def _close_gap(instance: Instance, run: Run, solver: Solver) -> Outcome:
    problem, part, progress = problem_of(instance), exact_part(instance.objective.name), _Progress(run.budget)
    if (terms := part.least_terms(problem, run.budget)) > MOST_TERMS:
        size = f"about {terms / 1e6:,.0f} million coefficients, against a limit of {MOST_TERMS / 1e6:.0f} million"
        raise TooLarge(f"the model would be too large ({size}); use auto or search")
    if not (start := run.start or gr(instance, run).lightpaths):
        return Outcome(None)
    closer = part.alone(problem, run, solver, start)
    for calls in count():
        run.report(problem.value_of(closer.cost))
        progress.note(calls, closer.cost - closer.lower, calls)
        if closer.cost <= max(closer.lower, run.enough) or calls == run.iterations or run.budget.expired:
            break
        if not closer.call():
            break
    solution = closer.finish(closer.solution()) if closer.finish else closer.solution()
    return Outcome(solution, closer.bound(), calls, progress.work, progress.repeat_with)

"""The online rules as methods."""

from collections.abc import Callable

from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import PackedAssignment, to_solution
from rwa_bench.heuristics.online.shadow_prices import by_shadow_prices
from rwa_bench.heuristics.online.textbook import Rule, on_listed_routes, on_shortest_free_routes
from rwa_bench.instances.problem import Instance
from rwa_bench.methods.built_in.baselines import RouteCount
from rwa_bench.methods.run import Outcome, Run, TooLarge


def sp_ff(instance: Instance, run: Run) -> Outcome:
    return _by_rule(instance, run, Rule.FIRST_FIT, 1)


def random_fit(instance: Instance, run: Run, *, k: RouteCount = 5) -> Outcome:
    return _by_rule(instance, run, Rule.RANDOM_FIT, k)


def most_used(instance: Instance, run: Run, *, k: RouteCount = 5) -> Outcome:
    return _by_rule(instance, run, Rule.MOST_USED, k)


def least_loaded(instance: Instance, run: Run, *, k: RouteCount = 5) -> Outcome:
    return _by_rule(instance, run, Rule.LEAST_LOADED, k)


def shortest_free(instance: Instance, run: Run) -> Outcome:
    return _outcome(lambda: on_shortest_free_routes(problem_of(instance), run.budget))


def shadow_price(instance: Instance, run: Run) -> Outcome:
    return _outcome(lambda: by_shadow_prices(problem_of(instance), run.budget))


def _by_rule(instance: Instance, run: Run, rule: Rule, k: int) -> Outcome:
    return _outcome(lambda: on_listed_routes(problem_of(instance), rule, k, run.seed, run.budget))


def _outcome(answer_all: Callable[[], PackedAssignment | None]) -> Outcome:
    try:
        found = answer_all()
    except MemoryError:
        raise TooLarge("its table of channels would take too much memory") from None
    return Outcome(to_solution(found) if found else None)

"""A whole independent part, over some of its routes. If that is feasible, it is a solution; else nothing follows."""

from functools import partial

from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.gap import Calls, OptimalityGap
from rwa_bench.models.exact.subsets import independent_parts

FIRST_ROUTES = 3
_MOST_DETOUR = 4


def over_few_routes(gap: OptimalityGap, wavelengths: int, first_effort: float) -> Calls:
    """An infeasible model gets more routes, and an undecided one more effort."""
    enumerator = gap.enumerator(wavelengths)
    for part in independent_parts(gap.problem):
        routes, effort = FIRST_ROUTES, first_effort
        while gap.exceeds(part, wavelengths):
            routes_of = partial(gap.best_routes, enumerator, count=routes)
            status, found = gap.solve(Formulation, part, routes_of, wavelengths, effort, is_proof=False)
            gap.keep(found)
            yield status != "unknown"
            if status == "infeasible" and routes > gap.problem.graph.links:
                return
            routes, effort = (2 * routes, effort) if status == "infeasible" else (routes + 1, 2 * effort)


def over_short_detours(gap: OptimalityGap, wavelengths: int, first_effort: float) -> Calls:
    """In clauses. An infeasible model gets the links of longer detours, and an undecided one more effort."""
    enumerator = gap.enumerator(wavelengths)
    for part in independent_parts(gap.problem):
        detour, effort = 1, first_effort
        while gap.exceeds(part, wavelengths):
            routes_of = partial(enumerator.near_shortest, detour=detour)
            solve = partial(gap.solve, ClauseFormulation, part, routes_of, wavelengths, effort, is_proof=False)
            status, found = gap.within_reach(enumerator, solve)
            gap.keep(found)
            yield status != "unknown"
            detour, effort = (detour + 1, effort) if status == "infeasible" else (detour, 2 * effort)
            if detour > _MOST_DETOUR:
                return

import threading

import numpy as np
import pytest
from exported import optimum_of_export
from oracles import VARIANTS, all_routes, brute_force, is_valid, random_instance, tight_instance

from rwa_bench import InputError, Instance, read_instance, solve
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.search.parallel import ParallelSearch
from rwa_bench.methods.choice import choose
from rwa_bench.methods.run import Request, Run
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.exact.clauses import ClauseFormulation
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.routes import RouteEnumerator, RouteSet, WavelengthRoom
from rwa_bench.models.solvers.integer_model import SolverResult
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runs.checked_run import run_checked
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.worker import Worker

EXACT = ["ilp", "ilp[solver=cbc]", "cpsat", "auto"]


@pytest.mark.parametrize("method", EXACT)
def test_each_proves_the_brute_force_optimum_in_every_variant(method):
    kinds = set()
    for seed in range(5 * len(VARIANTS)):
        for instance in (random_instance(seed), tight_instance(seed)):
            result = solve(instance, method, seed=seed)
            optimum = brute_force(instance)
            assert (result.status, result.wavelengths, result.lower_bound) == ("optimal", optimum, optimum)
            assert is_valid(instance, result.lightpaths)
            kinds.add(result.bound.kind)
    assert "exact" in kinds


@pytest.mark.parametrize(
    ("back_end", "kind"), [(PULP, Formulation), (CP_SAT, Formulation), (CP_SAT, ClauseFormulation)]
)
@pytest.mark.parametrize("form", ["routes", "arcs", "pruned"])
def test_the_formulation_is_feasible_at_the_optimum_and_not_below(back_end, kind, form):
    solver = Solver(back_end)
    for seed in range(2 * len(VARIANTS)):
        instance = (tight_instance if seed % 5 < 2 else random_instance)(seed)
        problem, optimum = problem_of(instance), brute_force(instance)
        certified = flow_bound(problem, Budget())
        for wavelengths in range(max(optimum - 1, certified.value if form == "pruned" else 1), optimum + 1):
            choices = {
                k: {
                    "routes": RouteSet(all_routes(instance.network, demand), []),
                    "arcs": RouteSet([], np.arange(len(problem.graph.head)).tolist()),
                    "pruned": RouteEnumerator(problem, WavelengthRoom(problem, certified, wavelengths), Budget()).every(
                        k
                    ),
                }[form if seed % 3 or k % 2 else "routes"]
                for k, demand in enumerate(instance.demands)
            }
            formulation = kind(problem, np.arange(problem.size), choices.get, wavelengths, Budget())
            result = solver.solve(formulation.feasibility(), 50, Budget())
            assert result.status == ("feasible" if wavelengths == optimum else "infeasible")
            if result.status == "feasible":
                assert is_valid(
                    instance, [lightpath for _, lightpath in sorted(formulation.lightpaths(result.chosen).items())]
                )


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("above-bound-ring7-12", 5), ("above-bound-mesh-16", 4), ("detour-polska-14", 2), ("ladder-nsfnet-30", 3)],
)
@pytest.mark.slow
def test_known_optima(method, name, optimum):
    result = solve(read_instance(name), method)
    assert (result.status, result.wavelengths) == ("optimal", optimum)


@pytest.mark.parametrize("method", EXACT[:3])
def test_a_stopped_run_keeps_a_solution_and_a_true_bound(method):
    instance = read_instance("ladder-nsfnet-100")
    solve(instance, method, iterations=0)
    stop = threading.Event()
    threading.Timer(0.7, stop.set).start()
    for result in (
        run_checked(instance, choose(method), Request(time_limit=600), stop),
        solve(instance, method, time_limit=0.5),
    ):
        assert result.lower_bound <= 7 <= result.wavelengths
        assert (result.status == "optimal") == (result.wavelengths == 7)


@pytest.mark.parametrize("method", ["ilp", "cpsat"])
def test_a_model_too_large_is_skipped_with_advice(method):
    result = solve(read_instance("sparse200-3000"), method)
    assert (result.status, result.wavelengths, result.lower_bound) == ("skipped", None, None)
    assert "use auto or search" in result.reason


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match=r"no solver 'nonesuch'; it finds .*HiGHS"):
        solve(read_instance("ladder-nsfnet-20"), "ilp[solver=nonesuch]")


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".pbtxt"])
def test_an_exported_model_has_the_optimum(tmp_path, suffix):
    assert optimum_of_export(read_instance("above-bound-ring7-12"), tmp_path / f"model{suffix}") == pytest.approx(5)


def test_a_solver_whose_failures_look_like_infeasibility_proves_nothing(monkeypatch):
    def always_infeasible(solver, *arguments):
        solver.name = "CPLEX_CMD"
        return SolverResult("infeasible", 1.0)

    monkeypatch.setattr(Solver, "solve", always_infeasible)
    result = solve(read_instance("above-bound-ring7-12"), "ilp")
    assert (result.status, result.wavelengths, result.lower_bound) == ("feasible", 5, 4)


def test_a_dying_solver_costs_only_its_answer(monkeypatch):
    call = Worker.call
    monkeypatch.setattr(
        Worker,
        "call",
        lambda w, b, name, *a, **k: call(w, b, "os:_exit", 9) if "solve" in name else call(w, b, name, *a),
    )
    result = solve(read_instance("above-bound-ring7-12"), "cpsat")
    assert (result.status, result.wavelengths, result.lower_bound) == ("feasible", 5, 4)


def test_a_round_of_auto_stays_short_where_no_call_is_due_for_long(monkeypatch):
    asked = []
    monkeypatch.setattr(ParallelSearch, "run", lambda search, budget, goal, steps: asked.append(steps))
    choose("auto")(read_instance("planted-germany50-1898"), Run(1, Budget(), iterations=3))
    assert len(asked) == 3
    assert max(asked) < 10**6


def test_auto_gets_past_a_part_that_fits_to_the_one_that_does_not():
    ring = read_instance("above-bound-ring7-12")
    before = [d._replace(id=f"early {d.id}", start=d.start - 10**6, end=d.end - 10**6) for d in ring.demands]
    for missing in range(len(before)):
        two_days = Instance(ring.network, [*before[:missing], *before[missing + 1 :], *ring.demands])
        assert solve(two_days, "auto", iterations=16).lower_bound == 5

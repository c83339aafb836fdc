"""Every method, bound and proof under a reach limit, against brute force."""

import csv
import itertools
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import allowed_routes, brute_force, is_valid, limited_instance, overlap

import rwa_bench as rwa
from rwa_bench.graphs import distances as distances_module
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.checking.weight_checker import active_demands
from rwa_bench.instances.results import Certificate
from rwa_bench.methods.built_in.export import export_model
from rwa_bench.methods.table import METHODS
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.exact import routes
from rwa_bench.models.exact.formulation import Formulation
from rwa_bench.models.exact.gap import OptimalityGap
from rwa_bench.models.exact.proving import over_all_routes
from rwa_bench.models.solvers.solver import CP_SAT, PULP, Solver
from rwa_bench.runtime.budget import Budget

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("seed", range(36))
def test_no_route_exceeds_the_limit_and_no_claim_is_false(seed):
    instance = limited_instance(seed)
    optimum = brute_force(instance)
    for method in (
        *(name for name, method in METHODS.items() if "wavelengths" in method.objectives),
        "ksp-ff[k=1]",
        "bfd+",
    ):
        result = rwa.solve(instance, method, seed=seed, iterations=200)
        assert is_valid(instance, result.lightpaths), method
        assert (result.lower_bound or 0) <= optimum <= result.wavelengths
        assert method not in ("ilp", "cpsat", "auto") or (result.status, result.wavelengths) == ("optimal", optimum)


@given(seeds)
def test_solver_and_checker_find_the_shortest_weighted_routes_within_the_limit(seed):
    instance, rng = limited_instance(seed), random.Random(seed)
    weights = [rng.choice([0, 0, 1, 5, 40]) for _ in instance.network.links]
    least = {d: min(sum(weights[k] for k in route) for route in allowed_routes(instance, d)) for d in instance.demands}
    problem = problem_of(instance)
    assert distances_module.distances(problem, np.arange(problem.size), np.array(weights), Budget()).tolist() == [
        *least.values()
    ]
    many = replace(
        instance, demands=[d._replace(id=f"{d.id}.{k}") for d in instance.demands for k in range(sum(weights))]
    )
    needed = sum(least[demand] for demand in active_demands(instance, 1))
    assert many.objective.certified(many, Certificate(0, 1, tuple(weights))) == max(needed, bool(many.demands))


@pytest.mark.parametrize("seed", range(24))
def test_a_distance_is_never_too_high_when_the_labels_run_out(seed, monkeypatch):
    instance = limited_instance(seed)
    problem, weights = problem_of(instance), np.arange(len(instance.network.links)) ** 2
    exact = distances_module.distances(problem, np.arange(problem.size), weights, Budget())
    monkeypatch.setattr(
        distances_module, "new_route_labels", lambda room, new=distances_module.new_route_labels: new(2)
    )
    assert (distances_module.distances(problem, np.arange(problem.size), weights, Budget()) <= exact).all()


@given(seeds)
def test_gr_gives_each_demand_the_lowest_layer_with_a_route_and_there_the_fewest_hops(seed):
    instance = limited_instance(seed)
    placed = list(zip(instance.demands, rwa.solve(instance, "gr[order=input]").lightpaths, strict=True))
    for position, (demand, (wavelength, links)) in enumerate(placed):
        taken = {(w, k) for other, (w, route) in placed[:position] if overlap(instance, demand, other) for k in route}
        free = (
            (w, len(route))
            for w in itertools.count(1)
            for route in allowed_routes(instance, demand)
            if not any((w, link) in taken for link in route)
        )
        assert (wavelength, len(links)) == next(free)


@pytest.mark.parametrize("method", ["gr", "gr+", "ksp-ff", "ffd", "bfd", "search[iterations=500]"])
def test_a_limit_that_no_route_comes_near_changes_nothing(method):
    free = rwa.read_instance("nobel-eu-60")
    assert rwa.solve(replace(free, max_hops=100), method).lightpaths == rwa.solve(free, method).lightpaths


@pytest.mark.parametrize("back_end", [CP_SAT, PULP])
def test_flows_keep_the_limit_and_lose_no_route(back_end, monkeypatch):
    """Only the model over all routes may find the solution, and it has no lists of them."""
    monkeypatch.setattr(routes, "_ROUTES_PER_ARC_UNDER_LIMIT", -1e-9)
    seen = Counter()
    for seed in range(60):
        instance = limited_instance(seed)
        problem = problem_of(instance)
        start = [rwa.Lightpath(k, allowed_routes(instance, d)[0]) for k, d in enumerate(instance.demands, 1)]
        gap = OptimalityGap(problem, Solver(back_end), flow_bound(problem, Budget()), start, Budget(), 10**6)
        while (lower := gap.bound.value) < max(w for w, _ in gap.solution):
            any(gap.bound.value > lower for _ in over_all_routes(gap, lower, 10, Formulation, 32))
        assert is_valid(instance, gap.solution)
        assert gap.bound.value == brute_force(instance)
        seen[bool(instance.max_hops), bool(instance.max_km)] += 1
    assert len(seen) == 3


def test_a_limit_below_the_unit_of_the_lengths_is_still_a_limit():
    star = rwa.Network("habc", [("h", "a"), ("h", "b"), ("h", "c"), ("a", "b")], lengths=[0, 0, 0, 100])
    instance = rwa.Instance(star, [rwa.Demand(u + v, u, v) for u, v in ("ab", "bc", "ca")], max_km=0.5)
    assert [rwa.solve(instance, method).wavelengths for method in ("cpsat", "auto")] == [3, 3]


@pytest.mark.parametrize("seed", range(12))
def test_an_exported_model_has_the_limited_optimum(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(routes, "_ROUTES_PER_ARC_UNDER_LIMIT", -1e-9)
    instance, highs = limited_instance(seed), highspy.Highs()
    export_model(instance, tmp_path / "model.lp")
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert round(highs.getObjectiveValue()) == brute_force(instance)


def triangle(**limit):
    network = rwa.Network("abc", [("a", "b"), ("a", "c"), ("c", "b")], lengths=[0.25, 0.1, 0.2])
    return rwa.Instance(network, [rwa.Demand("x", "a", "b"), rwa.Demand("y", "a", "b")], **limit)


@pytest.mark.parametrize(
    ("limit", "optimum"),
    [
        ({"max_km": 0.3}, 1),
        ({"max_km": Decimal("0.29999999999999999999")}, 2),
        ({"max_hops": 2}, 1),
        ({"max_hops": 1}, 2),
    ],
)
def test_lengths_add_up_exactly_and_the_certificate_rises_with_the_limit(limit, optimum):
    result = rwa.solve(triangle(**limit))
    assert (result.wavelengths, result.lower_bound, result.bound.checkable) == (optimum, optimum, True)


@pytest.mark.parametrize("limit", [{"max_hops": 1}, {"max_km": 0.29}])
def test_nothing_passes_between_the_limited_instance_and_the_free_one(limit, tmp_path):
    limited, free = triangle(**limit), triangle()
    with pytest.raises(rwa.CheckError, match="above the limit"):
        rwa.verify(limited, rwa.solve(free))
    rwa.save(tmp_path / "s.json", limited, rwa.solve(limited))
    with pytest.raises(rwa.CheckError, match="proves only 1"):
        rwa.verify(free, tmp_path / "s.json")
    star = rwa.read_instance("above-bound-mesh-16")
    with pytest.raises(rwa.CheckError, match="another instance"):
        rwa.verify(star, rwa.solve(replace(star, max_hops=99), "cpsat").bound)


@pytest.mark.parametrize("method", ["ilp", "cpsat", "auto"])
def test_optima_that_rise_under_a_limit(cases, method):
    for row in csv.DictReader((cases / "reach" / "reference.csv").read_text().splitlines()):
        files = [cases / "reach" / f"{row['instance']}.{part}.csv" for part in ("demands", "links")]
        instance = rwa.read_instance(
            files[0], network=files[1], **{row["option"][2:].replace("-", "_"): int(row["limit"])}
        )
        result = rwa.solve(instance, method)
        assert (result.status, result.wavelengths) == ("optimal", int(row["optimum"]))


@pytest.mark.parametrize("method", ["ilp", "cpsat", "auto"])
def test_an_enumerator_that_lists_no_route_costs_only_time(method, monkeypatch):
    """As happens where short cuts that exceed the limit lead it into dead ends."""
    monkeypatch.setattr(routes.RouteEnumerator, "best", lambda *arguments, **count: routes.RouteSet([], []))
    result = rwa.solve(replace(rwa.read_instance("above-bound-ring7-12"), max_hops=6), method)
    assert (result.status, result.wavelengths) == ("optimal", 5)

"""The two load objectives, against brute force and a plain LP."""

import csv
import math
import random
from dataclasses import replace
from decimal import Decimal

import pytest
from approaches import without_rerouting
from exported import optimum_of_export
from hypothesis import given
from hypothesis import strategies as st
from oracles import flow_lp_load, is_valid, least_load, load_instance, load_of, optimum_around_pins, turned

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution
from rwa_bench.heuristics.loads.search import LoadSearch
from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.results import InstantPrices, PriceCertificate
from rwa_bench.models.exact import routes
from rwa_bench.models.exact.gap_closer import Approach
from rwa_bench.models.exact.wavelengths.approaches import WavelengthApproaches
from rwa_bench.runtime.budget import Budget

LOADS = ["max-load", "network-load"]


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_exceeds_the_optimum_and_every_optimal_is_it(seed, monkeypatch):
    if seed % 3 == 0:  # flows in place of lists of routes
        monkeypatch.setattr(routes, "_ROUTES_PER_ARC", -1e-9)
        monkeypatch.setattr(routes, "_ROUTES_PER_ARC_UNDER_LIMIT", -1e-9)
    optimum, exact = least_load(instance := load_instance(seed)), ("auto", "cpsat", "ilp")[seed // 10 % 3]
    searched = rwa.solve(instance, "search[iterations=300]", seed=seed)
    assert searched.lower_bound == math.ceil(flow_lp_load(instance) - 1e-6)
    for result in (searched, rwa.solve(instance, seed=seed), without_rerouting(instance, exact, seed)):
        assert is_valid(instance, result.lightpaths)
        assert result.lower_bound <= optimum <= result.cost == load_of(instance, [r for _, r in result.lightpaths])
        assert result is searched or (result.status, result.cost) == ("optimal", optimum)
    if instance.period:
        assert rwa.solve(turned(instance, 1 + seed % 7)).cost == optimum


@given(st.integers(0, 10**4))
def test_any_prices_give_a_true_bound_on_the_network_load(seed):
    instance, rng = load_instance(2 * seed + 1), random.Random(seed)
    instants = rng.sample([None, *range(-2, 8), Decimal("2.5")], 3)
    spread = [(rng.randrange(3), rng.randrange(3), rng.randint(0, 4)) for _ in instance.network.links]
    prices = [
        InstantPrices(
            instant, tuple((link, (a == k) * part + (b == k) * (4 - part)) for link, (a, b, part) in enumerate(spread))
        )
        for k, instant in enumerate(instants)
    ]
    assert (
        instance.objective.certified(instance, PriceCertificate(0, 4, tuple(prices)))
        < flow_lp_load(instance) + 1 - 1e-6
    )
    with pytest.raises(rwa.CheckError, match="add up to 4, above the scale 3"):
        instance.objective.certified(instance, PriceCertificate(0, 3, tuple(prices)))


@pytest.mark.parametrize("seed", range(12))
def test_an_exported_model_has_the_optimum(seed, tmp_path):
    instance = load_instance(20 + 7 * seed)
    found = optimum_of_export(instance, tmp_path / ("m.lp", "m.mps", "m.pbtxt")[seed // 4])
    assert found == pytest.approx(least_load(instance))


@pytest.mark.parametrize("options", [{}, {"wavelengths": 2}, *({"objective": name} for name in LOADS)], ids=str)
def test_an_instance_in_which_all_is_pinned_is_solved_and_exported(options, tmp_path):
    network, demands = rwa.Network("abc", ["ab", "bc", "ca"]), [rwa.Demand(name, "a", "c") for name in "xy"]
    instance = rwa.Instance(network, demands, pinned={"x": (1, (0, 1)), "y": (2, (0, 1))}, **options)
    optimum = {"wavelengths": 2, "rejected": 0, "max-load": 2, "network-load": 4}[instance.objective.name]
    assert {(each.status, each.cost) for each in (rwa.solve(instance, m) for m in ("auto", "search", "ilp"))} == {
        ("optimal", optimum)
    }
    assert rwa.solve(instance, "search").bound.checkable
    assert optimum_of_export(instance, tmp_path / "m.lp") == optimum


@pytest.mark.parametrize("objective", LOADS)
@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_repeats_whatever_the_slices_and_nears_its_bound(objective, threads, monkeypatch):
    instance = rwa.read_instance("janos-us-500", objective=objective)
    first = rwa.solve(instance, "search", iterations=15_000, threads=threads)
    monkeypatch.setattr("rwa_bench.runtime.budget._SLICE_SECONDS", 1e-4)
    assert rwa.solve(instance, "search", iterations=15_000, threads=threads).lightpaths == first.lightpaths
    assert first.cost <= 1.03 * first.lower_bound < rwa.solve(instance, "gr").cost
    assert first.wavelengths <= 1.15 * max(peak_loads(instance, first.lightpaths))


@pytest.mark.parametrize("objective", LOADS)
def test_the_search_counts_right_with_pins_a_period_and_a_limit_beyond_layer_64(objective):
    day = rwa.generate("topohub:sndlib/polska", 900, load=500, period="24h", max_hops=5)
    plan = zip(day.demands, rwa.solve(day, "gr").lightpaths, strict=True)
    instance = replace(day, pinned={demand.id: each for demand, each in list(plan)[::3]}, objective=objective)
    start = rwa.solve(instance, "ksp-ff[k=1]")
    result = rwa.solve(instance, "search", iterations=6000, start=start)
    assert result.wavelengths > 64
    assert result.lower_bound <= result.cost <= min(cost for _, cost in result.trace) < start.cost


@pytest.mark.parametrize("is_summed", [False, True])
def test_loads_that_change_by_thousands_overflow_no_weight(is_summed):
    ring = rwa.Network("abcd", ["ab", "bc", "cd", "da"])
    problem = problem_of(rwa.Instance(ring, [rwa.Demand(str(k), "a", "b") for k in range(6000)]))
    search = LoadSearch(
        problem, from_solution(problem, [rwa.Lightpath(k, (3, 2, 1)) for k in range(1, 6001)]), is_summed, 1
    )
    search.run(Budget(), 0, 60_000)
    assert search.cost == (6000 if is_summed else 3000)


def test_the_least_load_refutes_a_w_that_the_flow_bound_allows(monkeypatch):
    """Across a ring of four, two demands fit a load of 1 in halves, but not as whole routes."""
    instance = rwa.Instance(rwa.Network("abcd", ["ab", "bc", "cd", "da"]), [rwa.Demand(e, *e) for e in ("ac", "bd")])
    monkeypatch.setattr(WavelengthApproaches, "__call__", lambda self: [Approach(self._over_loads, 1, 1)])
    bound = rwa.bound(instance)
    assert (bound.certificate.value, bound.value) == (1, optimum_around_pins(instance))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ilp", "cpsat", "auto"])
def test_the_shared_small_cases(cases, method):
    for row in csv.DictReader((cases / "loads" / "reference.csv").read_text().splitlines()):
        result = rwa.solve(cases / "loads" / f"{row['instance']}.json", method)
        assert (result.status, result.cost) == ("optimal", int(row["optimum"]))


@pytest.mark.slow
def test_the_least_load_closes_the_all_pairs_instances(cases):
    for row in csv.DictReader((cases / "all-pairs" / "reference.csv").read_text().splitlines()):
        result = rwa.solve(cases / "all-pairs" / f"{row['instance']}.json", iterations=6)
        assert (result.status, result.wavelengths) == ("optimal", int(row["optimum"]))

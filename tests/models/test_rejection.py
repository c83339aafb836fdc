"""The bound, the exact models and the search with rejection, against brute force and a plain LP."""

import math
import random
from dataclasses import replace
from decimal import Decimal

import pytest
from exported import optimum_of_export
from oracles import flow_lp_rejection, is_valid, least_rejected, rejection_instance, value_of

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.results import InstantPrices, PriceCertificate
from rwa_bench.methods.built_in.rejected.search import GuidedSearch
from rwa_bench.models.bounds.prices import resources
from rwa_bench.models.bounds.prices.rejection_lp import RejectionLp
from rwa_bench.models.exact import routes
from rwa_bench.runtime.budget import Budget


@pytest.mark.parametrize("seed", range(72))
def test_no_bound_exceeds_the_optimum_and_every_optimal_is_it(seed, monkeypatch):
    if seed % 4 == 0:  # flows in place of lists of routes
        monkeypatch.setattr(routes, "_ROUTES_PER_ARC", -1e-9)
    optimum = least_rejected(instance := rejection_instance(seed))
    for method in ("search[iterations=300]", ("auto", "cpsat", "ilp")[seed // 3 % 3]):
        result = rwa.solve(instance, method, seed=seed)
        assert is_valid(instance, result.lightpaths)
        assert result.lower_bound <= optimum <= result.rejected
        assert (result.status == "optimal") == (result.lower_bound == result.rejected)
        assert result.status == "optimal" or method.startswith("search")


@pytest.mark.parametrize("seed", range(60))
def test_the_certificate_is_as_high_as_a_plain_lp(seed):
    instance = rejection_instance(seed)
    (lp := RejectionLp(problem_of(instance), Budget())).raise_bound(1000, 10**15, Budget())
    certificate, plain = lp.best.certificate(), flow_lp_rejection(instance)
    assert (
        0.999 * plain - 1e-6
        <= certificate.value
        <= instance.objective.certified(instance, certificate)
        <= least_rejected(instance)
    )


@pytest.mark.parametrize("seed", range(90))
def test_any_prices_give_a_true_bound(seed):
    instance, rng = rejection_instance(seed), random.Random(seed)
    network, optimum = instance.network, least_rejected(instance)
    sets = [tuple(rng.sample(network.nodes, rng.randint(1, 2))) for _ in range(4)]
    cuts = tuple(each for each in sets if sum((u in each) != (v in each) for u, v in network.links) % 2)

    def some(count):
        return tuple((k, rng.choice([1, 2, 4])) for k in range(count) if rng.random() < 0.4)

    for _ in range(40):
        instants = rng.sample([None, *range(8), Decimal("2.5")], rng.randint(1, 2))
        prices = tuple(InstantPrices(instant, some(len(network.links)), some(len(cuts))) for instant in instants)
        assert (
            instance.objective.certified(instance, PriceCertificate(0, rng.choice([2, 4, 6]), prices, cuts)) <= optimum
        )


def test_odd_cuts_raise_the_bound():
    """Three routes through a node of three links clash in pairs. In fractions, one and a half fit."""
    star = rwa.Network("oabc", ["oa", "ob", "oc"])
    instance = rwa.Instance(
        star, [rwa.Demand(f"{ends}{k}", *ends) for ends in ("ab", "bc", "ca") for k in (1, 2)], wavelengths=2
    )
    bound = rwa.bound(instance)
    assert (math.ceil(flow_lp_rejection(instance)), bound.value, bound.kind) == (3, 4, "odd-cut")


def test_a_few_of_the_instants_still_give_a_bound(monkeypatch):
    instance = rwa.read_instance("nobel-us-200-w8")
    whole = rwa.solve(instance, iterations=0).lower_bound
    monkeypatch.setattr(resources, "_MOST_ROWS", 200)
    bound = rwa.solve(instance, iterations=0).bound
    assert len(bound.certificate.prices) <= 7
    assert whole / 2 < rwa.verify(instance, bound) <= whole


@pytest.mark.parametrize("seed", range(9))
def test_an_exported_model_has_the_optimum(seed, tmp_path):
    optimum = least_rejected(instance := rejection_instance(seed))
    found = optimum_of_export(instance, tmp_path / ("m.lp", "m.mps", "m.pbtxt")[seed // 3])
    assert found == pytest.approx(float(optimum))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_repeats_and_gains_on_its_start(threads):
    instance = rwa.read_instance("geant-300-w6")
    start = rwa.solve(instance, "gr+")
    first, second = (rwa.solve(instance, "search", iterations=30_000, threads=threads, start=start) for _ in range(2))
    assert (first.lightpaths, first.iterations) == (second.lightpaths, 30_000)
    assert first.rejected == sum(
        value_of(instance, d) for d, p in zip(instance.demands, first.lightpaths, strict=True) if not p
    )
    assert first.rejected - first.lower_bound < (start.rejected - first.lower_bound) / 4


def test_the_threads_go_on_from_a_solution_that_they_adopt():
    problem = problem_of(instance := rwa.read_instance("geant-300-w6"))
    better = rwa.solve(instance, "search", iterations=60_000, seed=2)
    search = GuidedSearch(problem, rwa.Run(1, Budget(), iterations=50, threads=2), None)
    search.run_alone()
    assert search.cost > better.cost
    search.adopt(better.lightpaths)
    assert [thread.least_rejected for thread in search._search._threads] == [better.cost] * 2
    for _ in range(2):
        search.make_round(0, None)
    assert rwa.verify(instance, search.solution()) == search.cost <= better.cost


def test_auto_shortens_the_routes_of_those_that_it_serves():
    instance = replace(rwa.read_instance("nobel-us-300"), wavelengths=24)
    plain, shortened = (rwa.solve(instance, method) for method in ("search", "auto"))
    assert plain.rejected == shortened.rejected > 0
    assert sum(len(p.links) for p in shortened.lightpaths if p) < sum(len(p.links) for p in plain.lightpaths if p)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ilp", "cpsat", "auto"])
def test_the_shared_small_cases(cases, method):
    for line in (cases / "rejection" / "reference.csv").read_text().splitlines()[1:]:
        name, *_, optimum = line.split(",")
        result = rwa.solve(cases / "rejection" / f"{name}.json", method)
        assert (result.status, result.rejected) == ("optimal", int(optimum))

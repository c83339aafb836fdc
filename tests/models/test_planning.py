"""Pins and periods in every method and bound, against brute force and the literal definitions."""

import csv
from dataclasses import replace

import literal_baselines
import literal_paper
import pytest
from oracles import is_valid, optimum_around_pins, overlap, planning_instance, random_instance, turned

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.greedy import random_orders

HEURISTICS = ["gr", "rgr[iterations=2]", "gr+", "ksp-ff", "ff-ksp[k=2]", "ffd", "bfd+", "search[iterations=300]"]


@pytest.mark.parametrize("seed", range(36))
def test_every_optimal_is_the_optimum_and_no_bound_exceeds_it(seed):
    optimum = optimum_around_pins(instance := planning_instance(seed))
    for method in (*HEURISTICS, "auto", ("ilp", "cpsat")[seed % 2]):
        result = rwa.solve(instance, method, seed=seed)
        assert is_valid(instance, result.lightpaths), method
        assert (result.lower_bound or 0) <= optimum <= result.cost
        assert method in HEURISTICS or (result.status, result.cost) == ("optimal", optimum)
    if instance.period:
        assert rwa.solve(turned(instance, 1 + seed % 7)).cost == optimum


@pytest.mark.parametrize("seed", range(60))
def test_two_demands_share_an_instant_exactly_if_they_overlap(seed):
    demands = problem_of(instance := planning_instance(seed)).demands
    active = [set(problem_of(instance).active(instant)) for instant in range(demands.instants)]
    for j, a in enumerate(instance.demands):
        for k, b in enumerate(instance.demands):
            assert any({j, k} <= each for each in active) == overlap(instance, a, b)


@pytest.mark.parametrize(("seed", "demands", "period"), [*((seed, 20, 14) for seed in range(12)), (0, 200, 900)])
def test_on_a_circle_the_kernels_give_the_lightpaths_of_their_literal_twins(seed, demands, period):
    drawn = random_instance(seed, nodes=(4, 7), demands=(demands, demands), horizon=period)
    instance, order = replace(drawn, period=period), next(random_orders(demands, seed))
    improved = literal_paper.post_optimize(instance, literal_paper.gr(instance, order), patience=1)
    assert rwa.solve(instance, "gr+[patience=1]", seed=seed).lightpaths == literal_paper.lightpaths(instance, improved)
    assert rwa.solve(instance, "bfd", seed=seed).lightpaths == literal_baselines.decreasing(instance, order, True)
    if all(d.start is None or d.end - d.start < period for d in instance.demands):
        assert rwa.solve(instance, "ksp-ff", seed=seed).lightpaths == literal_baselines.first_fit(
            instance, order, 5, False
        )


@pytest.mark.parametrize("wavelengths", [None, 70])
def test_pins_on_both_sides_of_layer_64_stay_through_long_runs(wavelengths):
    day = rwa.generate("topohub:sndlib/polska", 900, load=500, period="24h")
    plan = zip(day.demands, rwa.solve(day, "gr").lightpaths, strict=True)
    pinned = {demand.id: lightpath for demand, lightpath in list(plan)[::3] if lightpath.wavelength <= 68}
    instance = replace(day, pinned=pinned, wavelengths=wavelengths)
    first = rwa.solve(instance, "gr")
    for method in ("gr+", "ksp-ff", "bfd", "search[iterations=5000]", "auto[iterations=1,time_limit=1]"):
        result = rwa.solve(instance, method)
        assert all(pinned.get(d.id, own) == own for d, own in zip(day.demands, result.lightpaths, strict=True)), method
        assert method in ("ksp-ff", "bfd") or result.cost < first.cost


def test_a_certificate_that_needs_the_pins_or_the_period_fails_without_them():
    ring = rwa.Network("abc", ["ab", "bc", "ca"])
    demands = [rwa.Demand("x", "a", "c", 22, 30), rwa.Demand("y", "a", "b", 5, 9), rwa.Demand("z", "a", "b", 5, 9)]
    instance = rwa.Instance(ring, demands, period=24, pinned={"x": (1, (0, 1))})
    bound = rwa.bound(instance)
    assert rwa.verify(instance, bound) == 2
    for other in (replace(instance, period=None), replace(instance, period=None, pinned={})):
        with pytest.raises(rwa.CheckError, match="proves only"):
            rwa.verify(other, bound)


def test_the_known_optima_are_proven(cases):
    for row in csv.DictReader((cases / "planning" / "reference.csv").read_text().splitlines()):
        result = rwa.solve(cases / "planning" / f"{row['instance']}.json", time_limit=30)
        assert (result.status, result.cost) == ("optimal", int(row["optimum"]))

"""Demands that are offered, and count for nothing."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from approaches import from_a_poor_start
from oracles import is_valid, optimum_around_pins, value_of, warm_up_instance

import rwa_bench as rwa

LINK = rwa.Network("ab", ["ab"])


def test_no_bound_exceeds_the_optimum_and_every_cost_leaves_the_warm_up_out():
    for seed in range(20):
        optimum = optimum_around_pins(instance := warm_up_instance(seed))
        assert rwa.bound(instance).value <= optimum
        for method in ("auto", "cpsat", "search[iterations=200]", "gr+", "sp-ff", "ksp-ff+", "shadow-price"):
            result = rwa.solve(instance, method, seed=seed)
            lost = [demand for demand, each in zip(instance.demands, result.lightpaths, strict=True) if not each]
            assert is_valid(instance, result.lightpaths)
            assert (result.lower_bound or 0) <= optimum <= result.cost == sum(value_of(instance, d) for d in lost)
            assert result.cost == optimum or method not in ("auto", "cpsat")


def test_a_solvers_proof_is_for_the_whole_instance_and_for_no_other(tmp_path):
    proven = ((each, from_a_poor_start(each, "cpsat", 1)) for each in map(warm_up_instance, range(400)))
    instance, result = next((each, result) for each, result in proven if result.bound and result.bound.proof)
    rwa.save(path := tmp_path / "s.json", instance, result)
    assert rwa.verify(instance, path) == optimum_around_pins(instance)
    with pytest.raises(rwa.CheckError):
        rwa.verify(replace(instance, warm_up=None), path)


def test_the_warm_up_is_the_first_by_start_and_only_an_online_method_sees_it(tmp_path):
    spans = {"late": (5, 9), "first": (1, 9), "tied": (1, 2)}
    instance = rwa.Instance(
        LINK, [rwa.Demand(name, "a", "b", *span) for name, span in spans.items()], wavelengths=1, warm_up=1
    )
    assert (rwa.solve(instance, "sp-ff").cost, instance.objective.offered) == (2, 2)
    assert rwa.solve(instance).lightpaths == [(1, (0,)), None, (1, (0,))]
    assert rwa.solve(instance, lambda seen: [(1, [0])] * len(seen.demands)).cost == 0
    rwa.save(path := tmp_path / "i.json", instance)
    assert json.loads(path.read_text()).items() >= {"format": "rwa-instance/4", "warm_up": 1}.items()
    assert rwa.read_instance(path).fingerprint == instance.fingerprint
    assert len({rwa.read_instance(path, warm_up=k).fingerprint for k in (0, 1, 2)}) == 3
    assert rwa.read_instance(path, warm_up=0).fingerprint == replace(instance, warm_up=None).fingerprint


def test_a_certificate_without_the_warm_up_does_not_hold_with_it():
    instance = rwa.Instance(LINK, [rwa.Demand(name, "a", "b") for name in "xyz"], wavelengths=1)
    with pytest.raises(rwa.CheckError, match="proves only 1"):
        rwa.verify(replace(instance, warm_up=1), rwa.bound(instance))


def test_the_stored_files_open():
    folder = Path(__file__).parents[1] / "stored" / "warm-up"
    instance = rwa.read_instance(folder / "instance.json")
    assert (instance.warm_up, instance.generated.pattern, optimum_around_pins(instance)) == (4, "poisson", 7)
    assert [rwa.verify(instance, folder / name) for name in ("solution.json", "bound.json", "plan.csv")] == [7] * 3

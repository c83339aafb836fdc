import json
import math
from pathlib import Path

import pytest
from approaches import APPROACHES, alone
from oracles import brute_force, is_valid, limited_instance, planted_instance, possible_layers, tight_instance
from scipy.optimize import linprog

import rwa_bench as rwa
from rwa_bench.models.exact import routes

STORED = Path(__file__).parents[1] / "stored" / "layer-bound"


def literal_layer_lp(instance):
    layers = possible_layers(instance)
    covers = [[-(layer >> k & 1) for layer in layers] for k in range(len(instance.demands))]
    return linprog([1] * len(layers), covers, [-1] * len(covers)).fun


@pytest.fixture
def no_lists_of_routes(monkeypatch):
    monkeypatch.setattr(routes, "_ROUTES_PER_ARC", -1e-9)
    monkeypatch.setattr(routes, "_ROUTES_PER_ARC_UNDER_LIMIT", -1e-9)


@pytest.mark.usefixtures("no_lists_of_routes")
@pytest.mark.parametrize("name", ["layers", "layers with HiGHS", "clauses", "clauses over short detours"])
def test_none_refutes_the_optimum_and_each_proves_what_it_should(name):
    proofs = optima = 0
    for seed in range(24):
        for instance in (tight_instance(seed), limited_instance(seed)):
            optimum = brute_force(instance)
            solution, bound = alone(name, instance, optimum)
            assert is_valid(instance, solution)
            assert bound.value <= optimum
            optima += optimum == max(w for w, _ in solution)
            _, bound = alone(name, instance, optimum - 1)
            if name == "clauses":
                assert bound.value == optimum
            elif name.startswith("layers"):
                assert bound.value >= math.ceil(literal_layer_lp(instance) - 1e-6)
            assert rwa.verify(instance, bound) <= bound.value <= optimum
            proofs += not bound.checkable
    assert optima >= (48 if name.startswith("clauses") else 44), "a dive may miss, but seldom"
    assert bool(proofs) == (name != "clauses over short detours")


@pytest.mark.slow
@pytest.mark.parametrize("name", APPROACHES)
def test_none_refutes_a_planted_solution(name):
    for seed in range(4):
        instance, planted = planted_instance(seed)
        wavelengths = rwa.verify(instance, planted)
        solution, bound = alone(name, instance, wavelengths, seconds=1)
        assert bound.value <= min(wavelengths, rwa.verify(instance, solution))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "methods", "optimum", "by_layers"),
    [("ring16-100-20", ["ilp", "cpsat", "auto"], 13, True), ("cubic26-50-s258", ["cpsat"], 3, False)],
)
def test_rings_fall_to_the_layers_and_small_meshes_to_the_clauses(name, methods, optimum, by_layers):
    for method in methods:
        result = rwa.solve(rwa.read_instance(STORED.parents[1] / "cases" / f"{name}.json"), method, iterations=12)
        assert (result.status, result.wavelengths, bool(result.bound.proof.layer)) == ("optimal", optimum, by_layers)


def test_a_stored_layer_bound_opens_and_is_not_called_checked(cli):
    verified = cli("verify", "above-bound-ring7-12", STORED / "above-bound-ring7-12.bound.json")
    assert "W >= 4 is proven; W >= 5 rests on the word of CP-SAT and was NOT checked" in verified.stdout
    cli("verify", "above-bound-ring7-12", STORED / "above-bound-ring7-12.bound.json", "--strict", status=1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lower_bound": 6}, "5 layers of weight .* could hold"),
        ({"heaviest_layer": 10**6}, "could hold"),
        ({"heaviest_layer": -1}, "not a whole number from 0"),
        ({"demand_weights": [10**6]}, "1 demand weights for"),
        ({"demands": ["d1"] * 6, "demand_weights": [10**6] * 6}, "for 1 different"),
        ({"checkable": True}, "a solver's proof is not"),
    ],
)
def test_the_arithmetic_of_a_layer_bound_is_checked(tmp_path, change, cause):
    record = json.loads((STORED / "above-bound-ring7-12.bound.json").read_text())
    (tmp_path / "b.json").write_text(json.dumps(record | change))
    with pytest.raises(rwa.CheckError, match=cause):
        rwa.verify(rwa.read_instance("above-bound-ring7-12"), tmp_path / "b.json")

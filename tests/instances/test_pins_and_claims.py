"""Cutting a solution around pins, explaining rejections, and the conditions that a file states."""

import itertools
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from oracles import is_valid, overlap, planning_instance, value_of

import rwa_bench as rwa
from rwa_bench.instances.bookings import Bookings

LINE = rwa.Network("abc", ["ab", "bc"])


def test_with_pins_the_most_valuable_layers_are_kept():
    demands = [rwa.Demand("pin", "a", "b"), rwa.Demand("cheap", "b", "c"), rwa.Demand("dear", "b", "c")]
    instance = rwa.Instance(LINE, demands, wavelengths=1, values={"dear": 100}, pinned={"pin": (1, (0,))})
    result = rwa.solve(instance, lambda instance: [(1, [0]), (1, [1]), (2, [1])])
    assert (result.rejected, result.lightpaths, result.layers_cut) == (1, [(1, (0,)), None, (1, (1,))], 1)


def test_no_other_numbering_of_the_layers_serves_more():
    cut = 0
    for seed in range(120):
        plain = replace(planning_instance(seed), wavelengths=None)
        solution, available = rwa.solve(plain, "gr").lightpaths, max(plain.highest_pin, 1)
        if not plain.pinned or not available < (count := max(w for w, _ in solution)) <= 6:
            continue
        instance = replace(plain, wavelengths=available, values={d.id: 1 + k**3 for k, d in enumerate(plain.demands)})
        pins = [(d, instance.pinned[d.id]) for d in instance.demands if d.id in instance.pinned]
        least = min(
            sum(
                value_of(instance, d)
                for d, (w, route) in zip(instance.demands, solution, strict=True)
                if d.id not in instance.pinned
                and (
                    new[w - 1] > available
                    or any(v == new[w - 1] and {*route} & {*own} and overlap(instance, d, p) for p, (v, own) in pins)
                )
            )
            for new in itertools.permutations(range(1, count + 1))
        )
        assert is_valid(instance, fitted := instance.fitted(solution))
        assert instance.cost(fitted) == least
        cut += 1
    assert cut > 10


@pytest.mark.parametrize("seed", range(40))
def test_bookings_are_those_of_the_overlapping_lightpaths(seed):
    instance, rng = replace(planning_instance(seed), wavelengths=None, pinned={}), random.Random(seed)
    instance = replace(instance, demands=[d._replace(id=f"{d.id}.{k}") for d in instance.demands for k in range(4)])
    solution = [each if rng.random() < 0.7 else None for each in rwa.solve(instance, "gr").lightpaths]
    bookings = Bookings(instance, solution)
    served = [(d, each) for d, each in zip(instance.demands, solution, strict=True) if each]
    for (position, demand), link in itertools.product(enumerate(instance.demands), range(len(instance.network.links))):
        taken = {w for other, (w, route) in served if link in route and overlap(instance, demand, other)}
        assert solution[position] or bookings.taken(position, [link]) == sum(1 << w for w in taken)


def test_a_pin_may_be_given_in_numpy_integers_but_not_in_floats():
    def pinned(wavelength, links):
        return rwa.Instance(LINE, [rwa.Demand("d", "a", "c")], pinned={"d": (wavelength, links)})

    assert pinned(np.int64(2), np.array([0, 1], np.uint8)).fingerprint == pinned(2, (0, 1)).fingerprint
    for wavelength, links in ((2.0, (0, 1)), (True, (0, 1)), (2, np.array([0.0, 1.0]))):
        with pytest.raises(rwa.InputError, match="pinned demand 'd'"):
            pinned(wavelength, links)


@pytest.mark.parametrize("seed", range(30))
def test_the_unordered_fingerprint_follows_pins_through_any_order_of_the_links(seed):
    instance = planning_instance(seed)
    network, order = instance.network, list(range(len(instance.network.links)))
    random.Random(seed).shuffle(order)
    lengths = network.lengths and [network.lengths[k] for k in order]
    shuffled = replace(
        instance,
        network=replace(network, links=[network.links[k] for k in order], lengths=lengths),
        demands=instance.demands[::-1],
        pinned={name: (w, tuple(map(order.index, links))) for name, (w, links) in instance.pinned.items()},
    )
    assert shuffled.unordered_fingerprint == instance.unordered_fingerprint


def test_the_unordered_fingerprint_sees_whether_pins_share_one_of_two_parallel_fibres():
    twins, demands = rwa.Network("ab", ["ab", "ab"]), [rwa.Demand(name, "a", "b") for name in "xy"]
    together, apart = (rwa.Instance(twins, demands, pinned={"x": (1, (0,)), "y": (2, (k,))}) for k in (0, 1))
    assert together.unordered_fingerprint != apart.unordered_fingerprint


@pytest.mark.parametrize(
    ("available", "change", "cause"),
    [
        (2, {"available": 80}, "states 80 available wavelengths, but there are 2"),
        (None, {"available": 1}, "states available = 1, but its lightpaths need 2"),
        (None, {"max_hops": 1}, "states max_hops = 1, but its lightpaths need 2"),
        (None, {"cost": 1}, "states W = 1, but its lightpaths have 2"),
        (2, {"cost": 3}, "states rejected = 3, but its lightpaths have 0"),
    ],
)
def test_a_file_is_held_to_its_conditions_and_its_cost(tmp_path, available, change, cause):
    instance = rwa.Instance(LINE, [rwa.Demand(name, "a", "c") for name in "xy"], wavelengths=available)
    rwa.save(path := tmp_path / "s.json", instance, rwa.solve(instance, "gr"))
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(rwa.CheckError, match=cause):
        rwa.verify(instance, path)


def test_verify_names_a_condition_that_it_did_not_apply_and_holds_a_certificate_to_its_wavelengths(cli):
    cli("solve", "polska-50", "--method", "gr", "--max-hops", 9, "--out", "s.json")
    assert "it states max_hops = 9, but was checked with none" in cli("verify", "polska-50", "s.json").stdout
    cli("bound", "polska-50", "--wavelengths", 3, "--flow-only", "--out", "b.json")
    assert "states 3 available" in cli("verify", "polska-50", "b.json", "--wavelengths", 2, status=1).stderr


def test_a_skipped_run_fails_whatever_it_was_to_write(cli):
    failed = cli("solve", "sparse200-3000", "--method", "ilp", "--out", "new.json", status=1)
    assert "there is no solution" in failed.stderr
    assert json.loads((cli.folder / "new.json").read_text())["status"] == "skipped"


@pytest.mark.parametrize("method", ["gr+", "ilp"])
def test_wavelengths_that_no_demand_needs_take_no_memory(method, monkeypatch):
    monkeypatch.setattr("rwa_bench.heuristics.occupancy.MEMORY_LIMIT", 2_000_000)
    result = rwa.solve(replace(rwa.read_instance("mesh29-3000"), wavelengths=1_000_000), method)
    assert (result.rejected, result.reason) == (0, None)

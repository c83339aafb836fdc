"""Shorter routes at the same W, or in the wavelengths that there are."""

import csv
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import allowed_routes, is_valid, km_of, limited_instance, overlap, random_instance

import rwa_bench as rwa


def length_of(instance, route):
    return km_of(instance.network, route) if any(instance.network.lengths or ()) else len(route)


def total(instance, solution):
    return sum(length_of(instance, links) for _, links in solution)


@given(st.integers(0, 10**6), st.sampled_from([limited_instance, random_instance]))
def test_with_enough_wavelengths_every_route_is_shortest(seed, make):
    instance = make(seed)
    result = rwa.solve(instance, "gr", wavelengths=len(instance.demands))
    least = sum(min(length_of(instance, route) for route in allowed_routes(instance, d)) for d in instance.demands)
    assert is_valid(instance, result.lightpaths)
    assert total(instance, result.lightpaths) - least < 1e-3


@pytest.mark.parametrize("seed", range(24))
def test_at_the_optimum_no_demand_has_a_shorter_free_route(seed):
    instance = random_instance(seed, nodes=(6, 8), demands=(10, 14))
    result = rwa.solve(instance)
    placed = dict(zip(instance.demands, result.lightpaths, strict=True))
    for demand, wavelength in itertools.product(placed, range(1, result.wavelengths + 1)):
        others = [
            route
            for d, (w, route) in placed.items()
            if d != demand and w == wavelength and overlap(instance, d, demand)
        ]
        free = [route for route in allowed_routes(instance, demand) if not set(route) & set(itertools.chain(*others))]
        assert all(len(route) >= len(placed[demand].links) for route in free)


def test_another_demand_makes_way():
    """On a ring of six, each of the two blocks the other's short route."""
    ring = rwa.Network("abcdef", list(zip("abcdef", "bcdefa", strict=True)))
    instance = rwa.Instance(
        ring, [rwa.Demand("x", "a", "b", 0, 1), rwa.Demand("y", "a", "b", 1, 2), rwa.Demand("z", "a", "b", 2, 3)]
    )
    direct, around = (1, [0]), (1, [5, 4, 3, 2, 1])
    result = rwa.solve(instance, start=[around, direct, around])
    assert [len(links) for _, links in result.lightpaths] == [1, 5, 1]


def test_more_than_64_wavelengths():
    network = rwa.Network("abc", [("a", "b"), ("a", "c"), ("c", "b")])
    instance = rwa.Instance(network, [rwa.Demand(f"d{k}", "a", "b") for k in range(150)])
    result = rwa.solve(instance, wavelengths=130)
    assert (result.wavelengths, total(instance, result.lightpaths), result.status) == (130, 130 + 2 * 20, "feasible")


def test_km_count_where_they_are_stated(cli, write):
    write("links.csv", "source,target,km\na,b,500\na,c,100.5\nc,b,100\n")
    write("demands.csv", "source,target\na,b\n")
    said = cli("solve", "demands.csv", "--network", "links.csv", "--out", "plan.csv").stdout
    assert "km, 0.0% above the shortest" in said
    assert (cli.folder / "plan.csv").read_text().splitlines()[1].endswith("a > c > b,1 2,2,200.5")


def test_too_few_wavelengths_fail_and_say_what_is_proven(cli):
    assert "they need 7, which is proven" in cli("solve", "above-bound-star-14", "--wavelengths", 6, status=1).stderr
    said = cli("solve", "above-bound-star-14", "--method", "gr", "--wavelengths", 6, status=1).stderr
    assert "not proven that the demands do not fit in 6" in said


def test_a_reference_run_leaves_the_routes_as_they_are(tmp_path):
    rwa.bench([rwa.generate("topohub:sndlib/nobel-eu", 60, load=20)], "auto", runs=1, out=tmp_path / "r", report=False)
    run, reference = (
        next(csv.DictReader((tmp_path / "r" / f"{name}.csv").read_text().splitlines()))
        for name in ("runs", "references")
    )
    assert run["wavelengths"] == reference["wavelengths"]
    assert int(run["hops"]) < int(reference["hops"])

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_routes, is_valid, overlap, random_instance

from rwa_bench import CheckError, Demand, InputError, Instance, Lightpath, Network
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.checking.solution_checker import check_solution

LINKS = [("a", "b"), ("b", "c"), ("c", "a"), ("a", "b")]


def two_demands(second=(10, 20), **model):
    network = Network("abc", LINKS, model.pop("directed", False))
    return Instance(network, [Demand("x", "a", "c", 0, 10), Demand("y", "b", "a", *second)], **model)


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ([(1, (2,))], "1 lightpaths for 2 demands"),
        ([(0, (2,)), (1, (0,))], "demand 'x': wavelength 0 is not a whole number from 1"),
        ([(1.0, (2,)), (1, (0,))], "wavelength 1.0 is not"),
        ([(True, (2,)), (1, (0,))], "wavelength True is not"),
        ([(1, (4,)), (1, (0,))], "there is no link 4"),
        ([(1, (-2,)), (1, (0,))], "there is no link -2"),
        ([(1, ()), (1, (0,))], "ends at 'a', not at the target 'c'"),
        ([(1, (0,)), (2, (0,))], "ends at 'b', not at the target 'c'"),
        ([(1, (1,)), (2, (0,))], "does not continue from 'a'"),
        ([(1, (0, 3, 2)), (2, (0,))], "visits 'a' twice"),
        ([(1, (0, 1)), (1, (0,))], r"demands 'x' and 'y' both use wavelength 1 on link 0 \(a - b\) at time 10"),
    ],
)
def test_each_kind_of_broken_solution_is_named(solution, message):
    with pytest.raises(CheckError, match=message):
        check_solution(two_demands(), [Lightpath(*lightpath) for lightpath in solution])


def test_what_the_model_variants_allow():
    same_link = [Lightpath(1, (0, 1)), Lightpath(1, (0,))]
    check_solution(two_demands(intervals="half-open"), same_link)
    check_solution(two_demands(), [Lightpath(1, (0, 1)), Lightpath(1, (3,))])
    with pytest.raises(CheckError, match="at time 0"):
        check_solution(two_demands(second=()), same_link)
    with pytest.raises(CheckError, match="against its direction"):
        check_solution(two_demands(second=(11, 12), directed=True), same_link)


@given(st.integers(0, 10**6))
def test_it_agrees_with_comparing_every_pair(seed):
    instance, rng = random_instance(seed, demands=(2, 6), horizon=12), random.Random(seed)
    for _ in range(10):
        solution = [Lightpath(rng.randint(1, 3), rng.choice(all_routes(instance.network, d))) for d in instance.demands]
        try:
            check_solution(instance, solution)
        except CheckError:
            assert not is_valid(instance, solution)
        else:
            assert is_valid(instance, solution)


@given(st.integers(0, 10**6))
def test_demands_overlap_exactly_if_they_share_an_instant(seed):
    instance = random_instance(seed, demands=(1, 12), horizon=15)
    first, last = problem_of(instance).demands[2:4]
    for i, a in enumerate(instance.demands):
        for j, b in enumerate(instance.demands):
            assert (max(first[i], first[j]) <= min(last[i], last[j])) == overlap(instance, a, b)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (Demand("q", "Bern", "Genf"), r"unknown node 'Genf' \(did you mean 'Geneve'\?\)"),
        (Demand("q", "Bern", "Bern"), "source and target are both 'Bern'"),
        (Demand("q", "Bern", "Island"), "no route from 'Bern' to 'Island'"),
        (Demand("q", "Geneve", "Bern"), "no route"),
        (Demand("q", "Bern", "Geneve", 5, 4), "its end 4 is before its start 5"),
        (Demand("q", "Bern", "Geneve", None, 5), "it has an end but no start"),
        (Demand("q", "Bern", "Geneve", 5, float("nan")), "its times must be finite"),
        (Demand("q", "Bern", "Geneve", "5", "6"), "the time '5' is not a number"),
        (Demand("q", "Bern", "Geneve", 5, 5), "it starts and ends at 5"),
    ],
)
def test_a_demand_that_cannot_be_served_is_named(demand, message):
    network = Network(["Bern", "Geneve", "Island"], [("Bern", "Geneve")], directed=True)
    with pytest.raises(InputError, match=f"demand 'q': {message}"):
        Instance(network, [demand], "half-open")

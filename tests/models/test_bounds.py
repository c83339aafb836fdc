import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import VARIANTS, all_routes, brute_force, overlap, random_instance, tight_instance
from scipy.optimize import linprog

from rwa_bench import Bound, CheckError, Demand, Instance, Network, bound, read_instance, verify
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.instances.results import Certificate, OddCut
from rwa_bench.models.bounds.flow_bound import flow_bound
from rwa_bench.models.bounds.odd_cuts import odd_cut_bound
from rwa_bench.runtime.budget import Budget


def flow_certificate(instance, budget=None):
    problem = problem_of(instance)
    return flow_bound(problem, budget or Budget()).certificate(problem)


def plain_flow_bound(instance):
    """An LP over every simple route, at every start."""
    highest = 0
    for first in instance.demands:
        started = [
            d for d in instance.demands if d.start is None or (first.start is not None and d.start <= first.start)
        ]
        active = [d for d in started if overlap(instance, d, first)]
        columns = [(d, route) for d in active for route in all_routes(instance.network, d)]
        loads = [[link in route for _, route in columns] + [-1] for link in range(len(instance.network.links))]
        served = [[d is owner for owner, _ in columns] + [0] for d in active]
        lp = linprog([0] * len(columns) + [1], loads, np.zeros(len(loads)), served, np.ones(len(active)))
        highest = max(highest, math.ceil(lp.fun - 1e-7))
    return highest


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_the_flow_bound_is_that_of_a_plain_lp(variant):
    for seed in range(6):
        instance = random_instance(seed, variant, nodes=(4, 7), demands=(8, 22), horizon=10)
        certificate = flow_certificate(instance)
        assert certificate.value == instance.objective.certified(instance, certificate) == plain_flow_bound(instance)


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "mesh29-500": 35,
        "mesh29-1000": 50,
        "mesh29-3000": 64,
        "mesh57-500": 41,
        "mesh57-1000": 54,
        "mesh57-3000": 80,
        "sparse200-500": 13,
        "sparse200-1000": 31,
        "sparse200-3000": 45,
    }.items(),
)
def test_the_flow_bound_of_the_paper_suite(name, expected):
    instance = read_instance(name)
    assert verify(instance, Bound(flow_certificate(instance))) == expected


def test_a_bound_stopped_at_once_is_still_true():
    instance, stop = read_instance("mesh57-500"), threading.Event()
    stop.set()
    assert 1 <= verify(instance, Bound(flow_certificate(instance, Budget(stop=stop)))) <= 41


def test_three_routes_through_a_node_of_degree_three():
    star = Network("oabc", [("o", "a"), ("o", "b"), ("o", "c")])
    instance = Instance(star, [Demand(u + v, u, v) for u, v in ("ab", "bc", "ca")])
    found = bound(instance)
    assert flow_certificate(instance).value == 2
    assert (found.value, found.kind, found.checkable, verify(instance, found)) == (3, "odd-cut", True, 3)


def test_odd_cuts_are_found_around_several_nodes():
    """The centre of the star is a well-linked pair, so no single node shows the obstacle."""
    links = [("p", "q")] * 4 + [("p", "a"), ("p", "b"), ("q", "c")]
    instance = Instance(
        Network("pqabc", links), [Demand(f"d{k}", *pair) for k, pair in enumerate(["ab", "bc", "ca"] * 2)]
    )
    problem = problem_of(instance)
    certificate = odd_cut_bound(problem, flow_bound(problem, Budget()), Budget(), 1).certificate(problem)
    assert instance.objective.certified(instance, certificate) == brute_force(instance) == 6


@given(st.integers(0, 10**6), st.data())
def test_no_certificate_at_all_proves_more_than_the_optimum(seed, data):
    instance = (tight_instance if seed % 2 else random_instance)(seed // 2)
    network = instance.network
    weights = data.draw(st.tuples(*[st.integers(0, 2)] * len(network.links)))
    sets = data.draw(st.lists(st.sets(st.sampled_from(network.nodes)), max_size=6))
    odd = [s for s in sets if sum((u in s) != (v in s) for u, v in network.links) % 2]
    cuts = tuple(OddCut(tuple(s), data.draw(st.integers(0, 9))) for s in odd)
    certificate = Certificate(0, data.draw(st.none() | st.integers(0, 8)), weights, cuts)
    assert instance.objective.certified(instance, certificate) <= brute_force(instance)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": 36}, "claims W >= 36 but proves only 35"),
        ({"instant": 30}, "proves only"),
        ({"weights": (0,) * 44}, "proves only 1"),
        ({"weights": (1,) * 43}, "43 weights for 44 links"),
        ({"weights": (-1,) + (1,) * 43}, "not a whole number from 0"),
        ({"weights": (0.5,) * 44}, "not a whole number from 0"),
        ({"cuts": (OddCut((), 1),)}, "even number of links"),
    ],
)
def test_a_forged_certificate_is_refused(change, message):
    instance = read_instance("mesh29-500")
    with pytest.raises(CheckError, match=message):
        verify(instance, Bound(replace(flow_certificate(instance), **change)))

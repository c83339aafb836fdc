"""What an instance offers to the author of a heuristic."""

from dataclasses import replace
from decimal import Decimal

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import allowed_routes, limited_instance, overlap, planning_instance, random_instance

import rwa_bench as rwa
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.graphs.shortest_routes import k_shortest_routes
from rwa_bench.runtime.budget import Budget

PAIR = rwa.Network("ab", ["ab"])


def assert_overlaps_are_the_oracles(instance):
    for demand in instance.demands:
        expected = [other for other in instance.demands if other is not demand and overlap(instance, demand, other)]
        assert instance.overlapping(demand) == expected
        assert all(instance.overlaps(demand, other) == overlap(instance, demand, other) for other in instance.demands)


def test_overlaps_in_every_variant():
    for seed in range(60):
        assert_overlaps_are_the_oracles(planning_instance(seed))
        assert_overlaps_are_the_oracles(random_instance(seed, demands=(10, 20), horizon=40))


@given(
    st.lists(st.tuples(st.integers(-40, 40), st.integers(1, 70)), min_size=2, max_size=9),
    st.sampled_from([None, 7, 24, 50]),
    st.sampled_from(["closed", "half-open"]),
    st.sampled_from([1, Decimal("0.1"), 10**18]),
)
def test_overlaps_with_negative_decimal_and_huge_times(spans, period, intervals, unit):
    demands = [rwa.Demand(str(k), "a", "b", s * unit, (s + length) * unit) for k, (s, length) in enumerate(spans)]
    assert_overlaps_are_the_oracles(rwa.Instance(PAIR, demands, intervals, period=period and period * unit))


def test_the_routes_are_the_first_k_of_all_within_reach():
    for seed in range(150):
        instance = limited_instance(seed) if seed % 3 else random_instance(seed, nodes=(5, 8))
        for demand in instance.demands:
            expected = tuple(sorted(allowed_routes(instance, demand), key=lambda route: (len(route), route)))
            assert [instance.routes(demand, k) for k in (1, 3, 500)] == [expected[:1], expected[:3], expected[:500]]


def test_the_routes_are_those_of_the_compiled_methods():
    instance = rwa.generate("topohub:sndlib/germany50", 40)
    lists = k_shortest_routes(problem_of(instance), 12, Budget())
    for demand, pair in zip(instance.demands, lists.pair_of_demand, strict=True):
        routes = range(lists.first_route[pair], lists.first_route[pair + 1])
        compiled = tuple(tuple(lists.links[lists.first_link[r] : lists.first_link[r + 1]].tolist()) for r in routes)
        assert instance.routes(demand, 12) == compiled


def test_a_mesh_that_leads_nowhere_is_not_searched_route_by_route():
    links = [(str(u), str(v)) for u, v in nx.complete_graph(30).edges]
    network = rwa.Network([*map(str, range(30)), "leaf"], [*links, ("0", "leaf")])
    instance = rwa.Instance(network, [demand := rwa.Demand("d", "0", "leaf")])
    assert instance.routes(demand, 5) == replace(instance, max_hops=20).routes(demand, 5) == ((len(links),),)
    with pytest.raises(rwa.InputError, match="k must be a whole number from 1"):
        instance.routes(demand, 0)

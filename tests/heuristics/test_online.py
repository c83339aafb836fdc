"""Online methods, built in and of users: what they answer, and that they cannot see the future."""

import gc
import random
import types
from collections import Counter
from dataclasses import replace
from functools import partial

import literal_online as literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import allowed_routes, is_valid, planning_instance, random_instance, rejection_instance

import rwa_bench as rwa
from rwa_bench.campaign.tables.statistics import margin
from rwa_bench.methods.table import METHODS

ONLINE = [name for name, method in METHODS.items() if method.is_online]
LINK = rwa.Network("ab", ["ab"])


@rwa.online
def first_fit(request, state, k=3):
    for route in state.routes(request, k):
        free = state.free[list(route)].all(axis=0)
        if free.any():
            return int(free.argmax()) + 1, route
    return None


def varied(seed):
    if seed % 3 == 0:
        return replace(random_instance(seed, demands=(20, 40), horizon=25), wavelengths=1 + seed % 5)
    instance = planning_instance(seed) if seed % 3 == 1 else rejection_instance(seed)
    return replace(instance, wavelengths=max(instance.wavelengths or 2, instance.highest_pin))


def trace(requests, load, available, network="topohub:sndlib/polska", **options):
    return rwa.generate(network, requests, pattern="poisson", load=load, wavelengths=available, **options)


@pytest.mark.parametrize(
    ("method", "rule", "k"),
    [
        ("sp-ff", literal.first_fit, 1),
        ("most-used[k=3]", literal.most_used, 3),
        ("least-loaded[k=4]", literal.least_loaded, 4),
        ("shortest-free", literal.shortest_free, None),
        (first_fit, literal.first_fit, 3),
    ],
    ids=["sp-ff", "most-used", "least-loaded", "shortest-free", "a function"],
)
def test_each_rule_is_its_literal_version(method, rule, k):
    for instance in map(varied, range(90)):
        if not (k is None and instance.max_km):  # of routes with equal hops, the search may take one with fewer km
            assert rwa.solve(instance, method).lightpaths == literal.answers(instance, rule, k), instance.name


def replayed(instance, solution):
    """For each request: its answer, and the channels that were taken when it came."""
    so_far = [instance.pinned.get(demand.id) for demand in instance.demands]
    for position in literal.arrival_order(instance):
        yield (
            instance.demands[position],
            solution[position],
            literal.taken_channels(instance, so_far, instance.demands[position]),
        )
        so_far[position] = solution[position]


def test_random_fit_takes_the_first_route_that_fits_and_any_free_wavelength_alike():
    for instance in map(varied, range(60)):
        for request, answer, taken in replayed(instance, rwa.solve(instance, "random-fit[k=3]").lightpaths):
            routes = sorted(allowed_routes(instance, request), key=lambda route: (len(route), route))[:3]
            wavelengths = range(1, instance.wavelengths + 1)
            fitting = (route for route in routes if any(all((k, w) not in taken for k in route) for w in wavelengths))
            assert (answer and answer.links) == next(fitting, None)
    alone = rwa.Instance(LINK, [rwa.Demand(str(k), "a", "b", 2 * k, 2 * k + 1) for k in range(4000)], wavelengths=4)
    counts = Counter(each.wavelength for each in rwa.solve(alone, "random-fit").lightpaths)
    assert sorted(counts) == [1, 2, 3, 4] and max(counts.values()) < 1100


def test_a_function_is_shown_exactly_the_channels_that_it_could_hold():
    for instance in map(varied, range(60)):
        shown = []

        @rwa.online
        def recording(request, state, shown=shown):
            shown.append((request.id, {(link, layer + 1) for link, layer in np.argwhere(~state.free).tolist()}))
            return first_fit(request, state)

        solution = rwa.solve(instance, recording).lightpaths
        assert shown == [(request.id, taken) for request, _, taken in replayed(instance, solution)]


@pytest.mark.parametrize("method", ONLINE)
@given(seed=st.integers(0, 10**6), kept=st.integers(1, 58), period=st.booleans(), pins=st.booleans())
def test_later_requests_change_no_earlier_answer(method, seed, kept, period, pins):
    rng, network = random.Random(seed), random_instance(seed, nodes=(4, 7)).network
    starts = sorted(rng.sample(range(150), 60) if "ksp" in method else rng.choices(range(40), k=60))

    def demands(starts):
        return [rwa.Demand(f"{rng.random()}", *rng.sample(network.nodes, 2), t, t + rng.randint(1, 30)) for t in starts]

    pinned, earlier = demands([rng.randrange(150)] * pins), demands(starts[:kept])
    empty = rwa.Instance(network, [], wavelengths=rng.choice([1, 3, 70]), period=150 if period else None)
    pin = {demand.id: (min(2, empty.wavelengths), empty.routes(demand, 1)[0]) for demand in pinned}

    def answers(later):
        values = {demand.id: 1 + len(demand.id) % 3 for demand in (*earlier, *later)}
        instance = replace(
            empty, demands=[*pinned, *earlier, *later], pinned=pin, values=values, warm_up=rng.randrange(kept)
        )
        return rwa.solve(instance, method, seed=seed).lightpaths[: len(pinned) + kept]

    assert answers([]) == answers(demands(starts[kept:])) == answers(demands(starts[kept:][::2]))


def test_every_method_is_valid_in_every_variant_and_at_extreme_sizes():
    for instance in (*map(varied, range(45)), replace(varied(3), wavelengths=1_000_000)):
        for method in ONLINE:
            assert is_valid(instance, rwa.solve(instance, method).lightpaths), (method, instance.name)
    for unit in (10**25, 0):
        demands = [rwa.Demand(str(k), "a", "b", k * unit, (k + 2) * unit) for k in range(9)]
        assert rwa.solve(rwa.Instance(LINK, demands, wavelengths=9), "shadow-price").status == "feasible"


@pytest.mark.parametrize(("available", "load"), [(1, 0.5), (8, 6), (40, 38)])
def test_one_link_blocks_as_erlangs_formula_says(available, load):
    formula = 1.0
    for servers in range(1, available + 1):
        formula = load * formula / (servers + load * formula)
    traces = trace([3000], load, available, LINK, seed=range(1, 11), warm_up=300)
    blocking = [rwa.solve(each, "sp-ff").cost / 3000 for each in traces]
    assert abs(sum(blocking) / 10 - formula) <= margin(blocking) < 0.15 * formula


def test_our_method_blocks_far_less_than_the_textbook_ones_and_next_to_nothing_at_a_low_load():
    busy, quiet = (trace(6000, load, 40, "topohub:sndlib/nobel-us", warm_up=1500) for load in (245, 150))
    assert 2 * rwa.solve(busy, "shadow-price").cost < rwa.solve(busy, "least-loaded").cost
    assert rwa.solve(quiet, "shadow-price").cost == 0


def test_nothing_that_a_function_is_given_leads_to_another_demand():
    instance, seen = trace(30, 5, 2), []
    instance = replace(instance, demands=[instance.demands[0]._replace(end=None), *instance.demands[1:]])

    @rwa.online
    def prying(request, state):
        state.routes(request, 2)
        waiting, visited = [state], set()
        while waiting:
            if id(thing := waiting.pop()) not in visited and not isinstance(thing, type | types.ModuleType):
                visited.add(id(thing))
                assert not isinstance(thing, rwa.Demand | rwa.Instance)
                waiting += gc.get_referents(thing)
        with pytest.raises(ValueError, match="read-only"):
            state.free[0, 0] = False
        seen.append(request.end)

    assert rwa.solve(instance, prying).cost == 30
    assert seen[0] == float("inf")


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ((2, [0]), "request 'y': wavelength 2 is taken on the link a - b"),
        ((3, [0]), "request 'x': it has wavelength 3"),
        ((0, ["a", "b"]), "request 'x': "),
        ((1, [7]), "request 'x': "),
        ((1.5, [0]), "request 'x': expected None or a (wavelength, route)"),
        (True, "request 'x': expected None or a (wavelength, route)"),
    ],
)
def test_a_bad_answer_is_an_error_that_names_the_request(answer, reason):
    instance = rwa.Instance(LINK, [rwa.Demand("y", "a", "b", 2, 5), rwa.Demand("x", "a", "b", 1, 3)], wavelengths=2)
    result = rwa.solve(instance, rwa.online(lambda request, state: answer))
    assert (result.status, reason in result.reason) == ("error", True), result.reason


def test_an_answer_is_final_and_memory_lasts_for_one_run():
    class Policy:
        def highest_once(self, request, state):
            return None if state.memory.setdefault("first", request) != request else (state.wavelengths, ["a", "b"])

    instance = rwa.Instance(LINK, [rwa.Demand(name, "a", "b") for name in "xy"], wavelengths=5)
    for _ in range(2):
        assert rwa.solve(instance, rwa.online(Policy().highest_once), wavelengths=5).lightpaths == [(5, (0,)), None]
    busy = trace(200, 30, 4)
    assert rwa.solve(busy, partial(first_fit, k=1)).lightpaths == rwa.solve(busy, "sp-ff").lightpaths

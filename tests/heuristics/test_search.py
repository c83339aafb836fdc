import itertools
import threading

import numpy as np
import pytest
from oracles import VARIANTS, all_routes, brute_force, is_valid, limited_instance, overlap, random_instance

from rwa_bench import Demand, Instance, Network, generate, read_instance, solve
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics.assignment import from_solution, to_solution
from rwa_bench.heuristics.search.local_search import LocalSearch
from rwa_bench.heuristics.search.parameters import AnnealingParameters, PeakFirstParameters, SearchParameters
from rwa_bench.heuristics.search.penalties import new_link_pairs
from rwa_bench.heuristics.search.state import new_search_state
from rwa_bench.heuristics.search.step import make_steps
from rwa_bench.methods.choice import choose
from rwa_bench.methods.run import Request
from rwa_bench.runs.checked_run import run_checked
from rwa_bench.runtime.budget import Budget


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_it_finds_the_optimum_of_tiny_instances(variant):
    for seed in range(8):
        instance = random_instance(seed, variant)
        result = solve(instance, "search", iterations=3000)
        assert is_valid(instance, result.lightpaths)
        assert result.wavelengths == brute_force(instance)


@pytest.mark.parametrize("seed", range(12))
def test_the_penalties_follow_the_time_window(seed):
    """After any steps, a link's cell holds the penalties of exactly the assigned demands that overlap the last one."""
    instance = random_instance(seed, nodes=(5, 7), demands=(60, 90), horizon=400)
    problem, start = (
        problem_of(instance),
        from_solution(problem_of(instance), solve(instance, "search", iterations=2000).lightpaths),
    )
    search = new_search_state(problem, new_link_pairs(problem), np.ones(problem.size, int), start.wavelengths)
    LocalSearch(search, start, seed).run(Budget(), 1, 50)
    for _ in range(20):
        before = search.assignment.layer.copy()
        make_steps(search, 1)
        for moved in np.flatnonzero((before < 0) & (search.assignment.layer >= 0)):
            expected = np.zeros((problem.graph.links, start.wavelengths), int)
            for other, layer in enumerate(search.assignment.layer):
                route = search.assignment.route[other, : search.assignment.hops[other]]
                if layer >= 0 and overlap(instance, instance.demands[moved], instance.demands[other]):
                    expected[route, layer] += 1 + (
                        search.penalties.discounted_weight[other] >> search.dropped_bits[moved]
                    )
                assert tuple(route) in all_routes(instance.network, instance.demands[other])
            assert (search.penalties.table[0, : problem.graph.links, : start.wavelengths] == expected).all()


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_and_a_seed_repeat_exactly(threads):
    instance = read_instance("sparse200-1000")
    first, again, other = (solve(instance, "search", seed=s, iterations=9000, threads=threads) for s in (4, 4, 5))
    assert first.lightpaths == again.lightpaths != other.lightpaths
    assert first.iterations == 9000


@pytest.mark.parametrize("make", [random_instance, limited_instance])
def test_annealing_and_solving_the_peak_first_find_the_optimum(make):
    """Both come at once and often here. The goal is out of reach, so they also run where they must fail."""
    peak_first = PeakFirstParameters(9, 0, 20, protected_steps_per_demand=20, free_steps_per_demand=200)
    hasty = SearchParameters(
        annealing=AnnealingParameters(peak_first=peak_first), descent_steps_per_demand=0, least_descent_steps=0
    )
    for seed in range(24):
        instance = make(seed)
        problem, start = (
            problem_of(instance),
            from_solution(problem_of(instance), solve(instance, "ksp-ff[k=1]").lightpaths),
        )
        state = new_search_state(problem, new_link_pairs(problem), np.ones(problem.size, int), start.wavelengths)
        search = LocalSearch(state, start, seed, hasty)
        while search.steps < 10_000 and search.best.wavelengths > 1:
            search.run(Budget(), 1, 10_000)
        assert is_valid(instance, to_solution(search.best))
        assert search.best.wavelengths == brute_force(instance)


@pytest.mark.slow
def test_annealing_goes_below_where_the_descent_stalls():
    assert solve(read_instance("sparse200-1000"), "search", iterations=600_000).wavelengths <= 34


def test_a_timed_run_is_repeated_by_its_iterations():
    instance = read_instance("sparse200-1000")
    timed = solve(instance, "search", time_limit=0.5)
    assert solve(instance, "search", iterations=timed.iterations).wavelengths == timed.wavelengths


def test_it_stops_at_the_bound_and_leaves_gr_plus_behind():
    instance = read_instance("mesh29-500")
    result = solve(instance, "search", iterations=10**9)
    assert (result.wavelengths, result.status) == (35, "optimal")
    assert solve(instance, "gr+").wavelengths > 35
    seconds, counts = zip(*result.trace, strict=True)
    assert list(seconds) == sorted(seconds)
    assert list(counts) == sorted(set(counts), reverse=True)


def test_it_never_returns_worse_than_its_start():
    instance = read_instance("sparse200-500")
    good = solve(instance, "search", iterations=20_000)
    assert solve(instance, "search", start=good, iterations=1, seed=7).wavelengths <= good.wavelengths


def test_a_stop_keeps_the_best_so_far():
    stop, seen = threading.Event(), []

    def progress(wavelengths):
        seen.append(wavelengths)
        if len(seen) == 3:
            stop.set()

    result = run_checked(read_instance("sparse200-1000"), choose("search"), Request(time_limit=600), stop, progress)
    assert (result.status, result.wavelengths) == ("feasible", seen[2])


def test_hundreds_of_layers_a_hub_and_very_long_demands():
    leaves = [f"leaf{k}" for k in range(40)]
    star = Network(["hub", *leaves], [("hub", leaf) for leaf in leaves] + list(itertools.pairwise(leaves)))
    bookings = generate(star, 4000, load=60).demands
    permanent = [Demand(f"p{k}", leaves[k % 7], leaves[20 + k % 11]) for k in range(20)]
    for instance in (generate("random:8", 4000, pattern="permanent"), Instance(star, [*bookings, *permanent])):
        assert solve(instance, "search", iterations=30_000).wavelengths < solve(instance, "gr").wavelengths


@pytest.mark.parametrize("seed", range(6))
def test_auto_leaves_no_route_that_could_simply_be_shorter(seed):
    instance = random_instance(seed, nodes=(7, 7), demands=(30, 30))
    solution = solve(instance, "auto", iterations=1).lightpaths
    for k, demand in enumerate(instance.demands):
        overlapping = [
            lightpath
            for j, lightpath in enumerate(solution)
            if j != k and overlap(instance, demand, instance.demands[j])
        ]
        shorter = [route for route in all_routes(instance.network, demand) if len(route) < len(solution[k].links)]
        for wavelength in {lightpath.wavelength for lightpath in solution}:
            taken = {
                link for lightpath in overlapping if lightpath.wavelength == wavelength for link in lightpath.links
            }
            assert all(taken & set(route) for route in shorter)

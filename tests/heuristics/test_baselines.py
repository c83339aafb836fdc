import itertools
import random

import literal_baselines as literal
import literal_paper
import pytest
from oracles import VARIANTS, all_routes, random_instance

from rwa_bench import Demand, InputError, Instance, Network, read_instance, solve
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.graphs.shortest_routes import k_shortest_routes
from rwa_bench.heuristics.greedy import random_orders
from rwa_bench.runtime.budget import Budget

TWINS = {
    "ksp-ff": lambda instance, ties: literal.first_fit(instance, ties, 5, layer_first=False),
    "ksp-ff[k=1]": lambda instance, ties: literal.first_fit(instance, ties, 1, layer_first=False),
    "ff-ksp": lambda instance, ties: literal.first_fit(instance, ties, 5, layer_first=True),
    "ff-ksp[k=2]": lambda instance, ties: literal.first_fit(instance, ties, 2, layer_first=True),
    "ffd": lambda instance, ties: literal.decreasing(instance, ties, best_fit=False),
    "bfd": lambda instance, ties: literal.decreasing(instance, ties, best_fit=True),
}


def assert_same_as_twin(instance, method, seed):
    expected = TWINS[method](instance, next(random_orders(len(instance.demands), seed)))
    assert solve(instance, method, seed=seed).lightpaths == expected


@pytest.mark.parametrize("method", TWINS)
def test_each_gives_the_lightpaths_of_its_literal_twin(method):
    for seed in range(4 * len(VARIANTS)):
        assert_same_as_twin(random_instance(seed, nodes=(4, 10), demands=(12, 24), horizon=12), method, seed)
    assert_same_as_twin(read_instance("polska-50"), method, 1)


@pytest.mark.parametrize("method", ["ksp-ff", "ff-ksp", "bfd"])
def test_they_agree_with_more_than_64_layers(method):
    instance = random_instance(0, (True, "closed", "permanent"), nodes=(3, 3), demands=(200, 200))
    assert solve(instance, method).wavelengths > 64
    assert_same_as_twin(instance, method, 1)


@pytest.mark.parametrize("seed", range(40))
def test_the_k_shortest_routes_are_the_first_of_all_routes(seed):
    rng, nodes = random.Random(seed), "abcdefgh"
    network = Network(nodes, [rng.sample(nodes, 2) for _ in range(rng.randint(6, 15))], directed=seed % 2 == 1)
    pairs = [(s, t) for s, t in itertools.permutations(nodes, 2) if t in network.reachable[s]]
    instance, k = Instance(network, [Demand(s + t, s, t) for s, t in pairs]), rng.choice([1, 3, 8, 40])
    lists = k_shortest_routes(problem_of(instance), k, Budget())
    for demand, pair in zip(instance.demands, lists.pair_of_demand, strict=True):
        ends = lists.first_link[lists.first_route[pair] : lists.first_route[pair + 1] + 1]
        found = [tuple(lists.links[a:b].tolist()) for a, b in itertools.pairwise(ends)]
        assert found == sorted(all_routes(network, demand), key=lambda route: (len(route), route))[:k]


def test_long_routes_and_a_dead_end_with_countless_routes_in_it():
    clique, chain = [f"c{k}" for k in range(30)], [f"p{k}" for k in range(60)]
    network = Network(clique + chain, [*itertools.combinations(clique, 2), *itertools.pairwise(["c0", *chain])])
    demands = [Demand(f"{s}-{t}", s, t) for s in ("c0", *chain[:20]) for t in chain[40:]]
    assert solve(Instance(network, demands), "ff-ksp[k=1]").wavelengths == len(demands)
    assert solve(Instance(network, demands), "ff-ksp").wavelengths == len(demands)


@pytest.mark.parametrize("method", ["ffd+", "ksp-ff+[k=1]", "ksp-ff[k=1]+"])
def test_a_plus_applies_the_papers_post_optimization(method):
    instance = random_instance(3, nodes=(7, 7), demands=(30, 30))
    start = solve(instance, method.replace("+", ""))
    layers = [{} for _ in range(start.wavelengths)]
    for demand, (wavelength, links) in zip(instance.demands, start.lightpaths, strict=True):
        layers[wavelength - 1][demand] = links
    expected = literal_paper.lightpaths(instance, literal_paper.post_optimize(instance, layers))
    assert solve(instance, method).lightpaths == expected != start.lightpaths


def test_k_must_be_at_least_one():
    with pytest.raises(InputError, match="k must be a whole number from 1 to 1000, not '0'"):
        solve("polska-50", "ksp-ff[k=0]")

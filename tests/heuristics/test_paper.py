import literal_paper as literal
import pytest
from oracles import VARIANTS, random_instance

from rwa_bench import InputError, read_instance, solve
from rwa_bench.graphs.arrays import problem_of
from rwa_bench.heuristics import known_sets
from rwa_bench.heuristics.greedy import random_orders


def order_of(instance, seed):
    return next(random_orders(len(instance.demands), seed))


def assert_same_as_literal(instance, seed, method="gr+", **parameters):
    layers = literal.gr(instance, order_of(instance, seed))
    assert solve(instance, "gr", seed=seed).lightpaths == literal.lightpaths(instance, layers)
    improved = literal.post_optimize(instance, layers, **parameters)
    assert solve(instance, method, seed=seed).lightpaths == literal.lightpaths(instance, improved)


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_kernels_give_the_lightpaths_of_the_literal_paper(variant):
    for seed in range(5):
        assert_same_as_literal(random_instance(seed, variant, nodes=(4, 9), demands=(12, 24), horizon=12), seed)


def test_they_agree_where_time_needs_several_words():
    instance = random_instance(3, (False, "closed", "scheduled"), nodes=(5, 5), demands=(260, 260), horizon=3000)
    assert len(problem_of(instance).instants) > 128
    assert_same_as_literal(instance, 1, "gr+[patience=1]", patience=1)


def test_they_agree_with_more_than_64_layers():
    instance = random_instance(0, (True, "closed", "mixed"), nodes=(3, 3), demands=(300, 300), horizon=2)
    assert solve(instance, "gr").wavelengths > 64
    assert_same_as_literal(instance, 1, "gr+[patience=1,layers=3]", patience=1, i=3)


def test_they_agree_where_demands_share_their_memory_of_routes_and_cuts(monkeypatch):
    monkeypatch.setattr(known_sets, "_MOST_CELLS", 20)
    for seed in range(12):
        assert_same_as_literal(random_instance(seed, nodes=(5, 9), demands=(16, 24), horizon=12), seed)


def test_no_result_depends_on_what_is_remembered(monkeypatch):
    """On this network many a demand meets more than 64 cuts, so that new ones replace old ones."""
    instance = read_instance("sparse200-500")
    remembering = solve(instance, "gr+").lightpaths
    monkeypatch.setattr(known_sets, "_MOST_CELLS", 0)
    assert solve(instance, "gr+").lightpaths == remembering


@pytest.mark.parametrize("i", [0, 1, 3])
def test_layers_is_the_papers_parameter_i(i):
    for seed in range(4):
        instance = random_instance(seed, nodes=(6, 8), demands=(25, 30))
        assert_same_as_literal(instance, seed, f"gr+[layers={i}]", i=i)


def test_gr_takes_the_input_order_on_request():
    instance = random_instance(5, demands=(20, 20))
    expected = literal.lightpaths(instance, literal.gr(instance, range(20)))
    assert solve(instance, "gr[order=input]", seed=9).lightpaths == expected


def test_gr_plus_starts_from_gr_of_the_same_seed_or_from_any_solution():
    instance = read_instance("mesh29-500")
    start = solve(instance, "gr", seed=3)
    assert solve(instance, "gr+", seed=3).lightpaths == solve(instance, "gr+", seed=8, start=start).lightpaths
    wasteful = [(2 * k + 1, lightpath.links) for k, lightpath in enumerate(start.lightpaths)]
    assert solve(instance, "gr+", start=wasteful).wavelengths < 50
    with pytest.raises(InputError, match="both use wavelength 1"):
        solve(instance, "gr+", start=[(1, lightpath.links) for lightpath in start.lightpaths])


def test_rgr_keeps_the_best_of_its_orders():
    instance = random_instance(12, nodes=(8, 8), demands=(40, 40))
    orders = random_orders(40, 2)
    widths = [len(literal.gr(instance, next(orders))) for _ in range(12)]
    assert len(set(widths)) > 1
    for count in (1, 12):
        result = solve(instance, "rgr", seed=2, iterations=count)
        assert (result.wavelengths, result.iterations) == (min(widths[:count]), count)


@pytest.mark.parametrize(
    ("name", "published"), [("mesh29-500", 43.58), ("mesh57-1000", 67.38), ("sparse200-500", 19.68)]
)
def test_the_stand_ins_give_gr_the_papers_mean(name, published):
    instance = read_instance(name)
    mean = sum(solve(instance, "gr", seed=seed).wavelengths for seed in range(1, 51)) / 50
    assert mean == pytest.approx(published, rel=0.03)

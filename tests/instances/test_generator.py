import hashlib

import networkx as nx
import pytest

from rwa_bench import Demand, InputError, Instance, Network, generate, read_instance
from rwa_bench.instances.bundled import SUITES, published_values, suite_files
from rwa_bench.instances.summary import summary


def test_a_seed_gives_one_instance():
    first, again, other = (generate("random:30:45", 100, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert (len(first.network.nodes), len(set(first.network.links))) == (30, 45)
    assert nx.is_connected(nx.Graph(list(first.network.links)))


@pytest.mark.parametrize("load", [5, 400, 1800])
def test_load_sets_the_mean_overlap(load):
    assert summary(generate("random:10", 2000, load=load))["mean_simultaneous"] == pytest.approx(load, rel=0.05)


def test_working_hours_make_a_peak_at_midday():
    day = generate("random:10", 2000, load=100, pattern="working-hours")
    at_noon, at_night = (sum(d.start <= hour * 3600 <= d.end for d in day.demands) for hour in (13, 3))
    assert at_noon > 5 * at_night > 0


def test_demands_stay_within_what_is_connected():
    network = Network("abcde", [("a", "b"), ("c", "d")], directed=True)
    assert {demand[1:3] for demand in generate(network, 40).demands} == {("a", "b"), ("c", "d")}
    with pytest.raises(InputError, match="no two nodes are connected"):
        generate(Network("ab", []), 1)


@pytest.mark.parametrize(("intervals", "peak"), [("closed", 3), ("half-open", 2)])
def test_peak_and_mean(intervals, peak):
    demands = [Demand("x", "a", "b", 0, 5), Demand("y", "a", "b", 5, 10), Demand("z", "a", "b")]
    facts = summary(Instance(Network("ab", [("a", "b")]), demands, intervals))
    assert (facts["peak_simultaneous"], facts["mean_simultaneous"]) == (peak, 2)


def test_the_bundled_suites_never_change():
    """Stored campaigns refer to them by name."""
    digests = {
        suite: hashlib.sha256(b"".join(path.read_bytes() for path in suite_files(suite))).hexdigest()[:12]
        for suite in SUITES
    }
    assert digests == {
        "blocking": "df5c7f4392dc",
        "loads": "284e0ee0a1a2",
        "hard": "2f4ad0f74a12",
        "demo": "f251020e5d48",
        "small": "956050f690c2",
        "backbones": "9de4c94c7e8b",
        "paper": "9badd1742a10",
    }


def test_published_values_are_keyed_by_content(cases):
    assert published_values()[read_instance(cases / "min-rwa" / "Z.4x25.100.trf").unordered_fingerprint] == (
        312,
        315,
        315,
    )


def test_a_namesake_of_a_public_instance_has_no_published_values(write):
    write("ATT.net", "2 1\n0 1\n")
    assert len(published_values()) == 113
    assert read_instance(write("ATT.trf", "1\n0 1\n")).unordered_fingerprint not in published_values()

import hashlib
import json
from dataclasses import replace

import networkx as nx
import pytest

import rwa_bench as rwa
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
        "dynamic": "534e208ef1f5",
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


def test_a_generated_instance_remembers_how_it_was_made(tmp_path):
    instance = rwa.generate("topohub:sndlib/polska", 50, seed=3)
    rwa.save(path := tmp_path / "i.json", instance)
    stored = json.loads(path.read_text())
    made = {"network": "polska", "pattern": "uniform", "demands": 50, "load": 10, "days": 1, "seed": 3}
    assert (stored["format"], stored["generated"]) == ("rwa-instance/1", made)
    assert rwa.read_instance(path, wavelengths=4, max_hops=9).generated == instance.generated
    assert replace(instance, generated=None).fingerprint == instance.fingerprint
    assert replace(instance, demands=rwa.generate("topohub:sndlib/polska", 50).demands).generated is None
    path.write_text(json.dumps(stored | {"generated": {"seed": "three"}}))
    with pytest.raises(rwa.InputError, match="generated, seed: expected a whole number"):
        rwa.read_instance(path)


def test_the_command_generates_a_period_and_says_where_one_has_no_effect(cli):
    common = ["generate", "--network", "topohub:sndlib/polska", "--demands", 30, "--period", "24h", "--out"]
    assert not cli(*common, "day.json").stderr
    assert rwa.read_instance(cli.folder / "day.json").fingerprint == (
        rwa.generate("topohub:sndlib/polska", 30, period="24h").fingerprint
    )
    assert cli(*common, "static.json", "--pattern", "permanent").stderr.count("--period has no effect") == 1


@pytest.mark.parametrize(
    ("times", "has_effect"),
    [(["08:00,12:00", "10:00,18:00"], False), (["22:00,06:00"], True), (["01:00,02:00", "24:30,26:00"], True)],
)
def test_a_period_that_no_demand_reaches_gets_a_warning(write, caplog, times, has_effect):
    sheet = write("d.csv", "source,target,start,end\n" + "".join(f"a,b,{span}\n" for span in times))
    rwa.read_instance(sheet, network=rwa.Network("ab", ["ab"]), period="24h")
    assert ("--period 24h has no effect" in caplog.text) != has_effect

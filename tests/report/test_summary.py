import itertools
import random
import shutil
from pathlib import Path

import networkx as nx
import pytest
from campaign_tools import table
from hypothesis import given
from hypothesis import strategies as st
from oracles import graph_of, random_instance
from scipy import stats

import rwa_bench as rwa
from rwa_bench.api.workflow import summarise
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.statistics import holm, shift_p_value, signed_rank_p_value
from rwa_bench.campaign.tables.summary import summary_of
from rwa_bench.instances.loads import peak_loads
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.instances.summary import total_fewest_hops
from rwa_bench.runs.rows import Row

STORED = Path(__file__).parents[1] / "stored"


def summary_of_runs(runs, against):
    """From the W of each seed, by instance and method."""
    cells = {
        cell: [
            Row(*cell, seed, w, None, "feasible" if w else "error", 0, 0, cost=w) for seed, w in enumerate(counts, 1)
        ]
        for cell, counts in runs.items()
    }
    gaps = []
    for (instance, method), counts in runs.items():
        solved = list(filter(None, counts))
        known = {"instance": instance, "method": method, "lower_bound": 10, "best_known": 10, "proven": True}
        known |= {
            "objective": LeastWavelengths(),
            "cost_best": min(solved, default=None),
            "unsolved": len(counts) - len(solved),
        }
        known["gap_pct"] = 10 * (sum(solved) / len(solved) - 10) if solved else None
        gaps.append(GapRow(**dict.fromkeys(GapRow._fields) | known))
    methods, samples = list(dict.fromkeys(method for _, method in runs)), {name: name for name, _ in runs}
    return summary_of(gaps, cells, [], methods, against, samples).rows


def test_wins_ties_and_losses_and_what_unsolved_runs_do_to_them():
    runs = {(name, "base"): [12, None if name == "f" else 12] for name in "abcdefg"}
    own = {"a": [10, 11], "b": [12, 12], "c": [13, 13], "d": [10, None], "e": [None, None], "f": [14, 14]}
    base, new = summary_of_runs(runs | {(name, "new"): counts for name, counts in own.items()}, "base")
    assert (new.instances, new.wins, new.ties, new.losses, new.at_best_known, new.unsolved) == (6, 2, 1, 3, 2, 3)
    assert (new.gap_pct_mean, base.wins, base.p_value) == (pytest.approx(19), None, None)


@given(st.lists(st.lists(st.none() | st.integers(10, 13), min_size=2, max_size=4), min_size=2, max_size=24))
def test_a_method_ties_with_itself_and_a_win_is_the_others_loss(counts):
    same = {(str(k), method): own[:runs] for k, own in enumerate(counts) for method, runs in (("a", 9), ("b", 2))}
    twin = summary_of_runs(same, "a")[1]
    assert (twin.ties, twin.p_value) == (len(counts), 1)
    runs = {(str(k // 2), "ab"[k % 2]): own for k, own in enumerate(counts)}
    a, b = summary_of_runs(runs, "b")[0], summary_of_runs(runs, "a")[1]
    assert (a.wins, a.ties, a.losses, a.p_value) == (b.losses, b.ties, b.wins, b.p_value)


def test_batches_that_differ_by_chance_seldom_raise_an_alarm():
    rng = random.Random(1)

    def alarms(runs, shift):
        def sample(mean):
            return [round(rng.gauss(mean, 1.2)) for _ in range(runs)]

        return sum(shift_p_value([(sample(40), sample(40 + shift))]) < 0.002 for _ in range(1000))

    assert max(alarms(runs, 0) for runs in (1, 2, 5, 20)) <= 5
    assert min(alarms(1, 20), alarms(10, 3)) >= 950


@pytest.mark.parametrize("seed", range(20))
def test_the_signed_rank_test_agrees_with_counting_and_with_scipy(seed):
    rng = random.Random(seed)
    tied = [rng.choice([-2, -1, 0, 1, 1, 2, 3]) for _ in range(rng.randint(1, 11))]
    signs = [value > 0 for value in tied if value]
    ranks = stats.rankdata([abs(value) for value in tied if value])
    sums = [sum(itertools.compress(ranks, chosen)) for chosen in itertools.product([0, 1], repeat=len(ranks))]
    distance = abs(sum(itertools.compress(ranks, signs)) - sum(ranks) / 2)
    assert signed_rank_p_value(tied) == pytest.approx(
        sum(abs(s - sum(ranks) / 2) >= distance for s in sums) / len(sums)
    )
    for size in (30, 400):
        distinct = [rng.gauss(0.1, 1) for _ in range(size)]
        assert signed_rank_p_value(distinct) == pytest.approx(stats.wilcoxon(distinct).pvalue)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("seed", range(24))
def test_loads_and_hops_agree_with_counting(seed):
    instance = random_instance(seed, demands=(15, 25))
    solution, closed = rwa.solve(instance, "gr").lightpaths, instance.intervals == "closed"

    def load(link, time):
        users = (d for d, lightpath in zip(instance.demands, solution, strict=True) if link in lightpath.links)
        return sum(d.start is None or d.start <= time < d.end + closed for d in users)

    links, graph = range(len(instance.network.links)), graph_of(instance.network)
    assert peak_loads(instance, solution) == [max(load(link, time) for time in range(13)) for link in links]
    assert total_fewest_hops(instance) == sum(
        nx.shortest_path_length(graph, d.source, d.target) for d in instance.demands
    )


def test_the_summary_comes_last_and_detours_show(cli):
    shown = cli("bench", "demo", "--methods", "ksp-ff[k=1],gr,gr+", "--runs", 2, "--no-report").stdout
    assert shown.splitlines()[-5].split()[:4] == ["method", "mean", "gap", "%"]
    gaps, runs = (table(cli.folder / "results" / name) for name in ("gaps.csv", "runs.csv"))
    shortest, greedy = (sum(int(row["hops"]) for row in runs[k : k + 2]) for k in (0, 2))
    assert [float(row["detour_pct"]) for row in gaps[:2]] == pytest.approx([0, 100 * (greedy / shortest - 1)])
    assert all(0 < int(row["max_load"]) <= int(row["wavelengths"]) and float(row["memory_mb"]) > 10 for row in runs)
    first = table(cli.folder / "results" / "summary.csv")[0]
    assert float(first["gap_pct_mean"]) == pytest.approx(sum(float(row["gap_pct"]) for row in gaps[::3]) / 5)
    assert (first["losses"], float(first["p_value"])) == ("5", 2 * 2 / 2**5)


@pytest.mark.parametrize("name", ["campaign-1", "campaign-1.1", "campaign-2"])
def test_stored_folders_open_whole(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    assert not any(caveat.is_warning for caveat in summarise(Folder.open(folder), report=False).caveats)
    for old, new in zip(table(STORED / name / "gaps.csv"), table(folder / "gaps.csv"), strict=True):
        assert (old | {"caveats": new["caveats"]}).items() <= new.items()
        assert 0 < float(new["seconds_to_best"]) <= 1.001 * float(new["seconds_mean"])
        assert (new["late"] == new["detour_pct"] == "") == (name == "campaign-1")

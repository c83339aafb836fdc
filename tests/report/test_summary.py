import itertools
import random
import shutil
from pathlib import Path

import networkx as nx
import pytest
from campaign_tools import table
from oracles import graph_of, random_instance
from scipy import stats

import rwa_bench as rwa
from rwa_bench.api.workflow import summarise
from rwa_bench.campaign.folder import Folder
from rwa_bench.campaign.gaps import Gap
from rwa_bench.campaign.statistics import holm, signed_rank_p_value
from rwa_bench.campaign.summary import summary_of
from rwa_bench.instances.summary import peak_loads, total_fewest_hops

STORED = Path(__file__).parents[1] / "stored"


def gap(instance, method, mean, unsolved=0):
    known = {"w_mean": mean, "w_best": mean and int(mean), "gap_pct": mean and 10 * (mean - 10), "unsolved": unsolved}
    return Gap(
        **dict.fromkeys(Gap._fields)
        | known
        | {"instance": instance, "method": method, "lower_bound": 10, "best_known": 10, "proven": True}
    )


def test_wins_ties_and_losses_and_what_unsolved_runs_do_to_them():
    gaps = [gap(name, "base", 12, unsolved=name == "f") for name in "abcdefg"]
    gaps += [gap("a", "new", 10.5), gap("b", "new", 12), gap("c", "new", 13), gap("d", "new", 10, unsolved=1)]
    gaps += [gap("e", "new", None, unsolved=2), gap("f", "new", 14)]
    summary = summary_of(gaps, ["base", "new"], "base")
    base, new = summary.rows
    assert (new.instances, new.wins, new.ties, new.losses, new.at_best_known, new.unsolved) == (6, 2, 1, 3, 2, 3)
    assert (new.gap_pct_mean, base.wins, base.p_value) == (pytest.approx(19), None, None)
    assert (summary.shown_gap(new), summary.caveat(new)) == ("19.0*", "3 unsolved, only 6 of 7 instances")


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


def test_the_summary_comes_first_and_detours_show(cli):
    shown = cli("bench", "demo", "--methods", "ksp-ff[k=1],gr,gr+", "--runs", 2, "--no-report").stdout
    assert shown.split()[:4] == ["method", "mean", "gap", "%"]
    gaps, runs = (table(cli.folder / "results" / name) for name in ("gaps.csv", "runs.csv"))
    shortest, greedy = (sum(int(row["hops"]) for row in runs[k : k + 2]) for k in (0, 2))
    assert [float(row["detour_pct"]) for row in gaps[:2]] == pytest.approx([0, 100 * (greedy / shortest - 1)])
    assert all(0 < int(row["max_load"]) <= int(row["wavelengths"]) and float(row["memory_mb"]) > 10 for row in runs)
    first = table(cli.folder / "results" / "summary.csv")[0]
    assert float(first["gap_pct_mean"]) == pytest.approx(sum(float(row["gap_pct"]) for row in gaps[::3]) / 5)
    assert (first["losses"], float(first["p_value"])) == ("5", 2 * 2 / 2**5)


@pytest.mark.parametrize("name", ["campaign-1", "campaign-1.1"])
def test_stored_folders_open_whole(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    assert not summarise(Folder.open(folder), report=False).warnings
    for old, new in zip(table(STORED / name / "gaps.csv"), table(folder / "gaps.csv"), strict=True):
        assert old.items() <= new.items()
        assert (new["late"] == new["detour_pct"] == "") == (name == "campaign-1")

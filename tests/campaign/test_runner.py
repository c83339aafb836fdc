import json
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from campaign_tools import is_working, table, wait_until

from rwa_bench import CheckError, InputError, bench, generate, read_instance, verify
from rwa_bench.campaign.storage.folder import Folder, locked
from rwa_bench.runs.rows import Row

CAMPAIGN = ["bench", "mesh29-500", "polska-50", "--methods", "gr,rgr[iterations=3],gr+,search", "--runs", 8]
CAMPAIGN += ["--iterations", 3000, "--reference-time", 0, "--no-report"]

HEURISTICS = """
import os, time
import rwa_bench

def fine(instance, run):
    print("chatter must not disturb anything")
    return rwa_bench.solve(instance, "gr", seed=run.seed)

def moody(instance, seed):
    if seed == 1:
        return 1 / 0
    if seed == 2:
        os._exit(3)
    if seed == 3:
        time.sleep(600)
    routes = [links for _, links in rwa_bench.solve(instance, "gr").lightpaths]
    return [(1 if seed == 4 else k + 1, route) for k, route in enumerate(routes)] if seed != 5 else "nonsense"
"""


def outcomes(folder):
    columns = ("instance", "method", "seed", "wavelengths", "lower_bound", "status", "iterations")
    return [[row[column] for column in columns] for row in table(folder / "runs.csv")]


def lightpaths(folder):
    return {path.name: json.loads(path.read_text()).get("lightpaths") for path in (folder / "solutions").glob("*.json")}


def wait_for_rows(folder, count):
    wait_until(lambda: (folder / "runs.csv").exists() and (folder / "runs.csv").read_bytes().count(b"\n") > count)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    command = [sys.executable, "-m", "rwa_bench", *map(str, CAMPAIGN), "--out", folder]
    subprocess.run(command, check=True, capture_output=True)
    return folder


@pytest.mark.slow
def test_two_jobs_give_the_rows_and_solutions_of_one(cli, unbroken):
    cli(*CAMPAIGN, "--jobs", 2, "--out", "two")
    assert len(outcomes(unbroken)) == 64
    assert outcomes(cli.folder / "two") == outcomes(unbroken)
    assert lightpaths(cli.folder / "two") == lightpaths(unbroken)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.slow
def test_kills_and_ctrl_c_lose_nothing_and_repeat_nothing(cli, unbroken):
    folder, rng, kept = cli.folder / "results", random.Random(7), []
    for stop, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)):
        process = cli.start(*CAMPAIGN)
        wait_for_rows(folder, len(kept) + rng.randint(3, 9))
        children = psutil.Process(process.pid).children(recursive=True)
        time.sleep(rng.random() / 50)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
        assert process.returncode == status
        wait_until(lambda: not any(map(is_working, children)))  # noqa: B023
        kept = table(folder / "runs.csv")
        with (folder / "runs.csv").open("a") as file:
            file.write("polska-50,search,8,1")  # a row cut short
    cli(*CAMPAIGN)
    assert outcomes(folder) == outcomes(unbroken)
    assert lightpaths(folder) == lightpaths(unbroken)
    assert all(row in table(folder / "runs.csv") for row in kept)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows_though_a_worker_is_killed(cli, unbroken, tmp_path_factory):
    pytest.importorskip("distributed")
    elsewhere = tmp_path_factory.mktemp("cluster")
    (cli.folder / "mine.py").write_text(HEURISTICS)

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "address.json", "--host", "127.0.0.1"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(
            [*command, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"], cwd=elsewhere, **quiet
        )

    cluster = [dask("scheduler", "--port", "0")]
    try:
        cluster += [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(lambda: (file := elsewhere / "address.json").exists() and file.read_text().endswith("}"))
        address = json.loads((elsewhere / "address.json").read_text())["address"]
        process = cli.start(*CAMPAIGN, "--scheduler", address)
        wait_for_rows(cli.folder / "results", 17)
        wait_until(lambda: psutil.Process(cluster[1].pid).children())
        cluster[1].kill()
        assert (process.communicate(timeout=200), process.returncode)[1] == 0
        assert outcomes(cli.folder / "results") == outcomes(unbroken)
        # The workers have never seen this module.
        cli("bench", "polska-50", "--methods", "gr,mine:fine", "--scheduler", address, "--no-report", "--out", "own")
        widths = [row["wavelengths"] for row in table(cli.folder / "own" / "runs.csv")]
        assert widths[:5] == widths[5:]
    finally:
        for member in cluster:
            member.kill()
            member.wait()


@pytest.mark.slow
def test_runs_that_crash_hang_or_cheat_become_error_rows_and_are_tried_again(cli):
    (cli.folder / "heuristics.py").write_text(HEURISTICS)
    command = ["bench", "polska-50", "--methods", "heuristics:moody,gr", "--runs", 6, "--kill-after", 6, "--jobs", 2]
    assert "5 run(s) failed" in cli(*command, status=1).stderr
    rows = table(cli.folder / "results" / "runs.csv")
    assert [row["status"] for row in rows] == ["error"] * 5 + ["feasible"] * 7
    causes = ["ZeroDivisionError: division by zero (heuristics.py, line 11)", "status 3", "hung", "both use", "a list"]
    assert all(cause in row["reason"] for cause, row in zip(causes, rows, strict=False))
    assert "1 run(s) failed" in cli(*command, "--runs", 1, "--no-report", status=1).stderr
    (cli.folder / "heuristics.py").write_text(HEURISTICS + "# changed")
    assert "the code of 'heuristics:moody' has changed" in cli(*command, status=2).stderr
    (cli.folder / "heuristics.py").write_text(HEURISTICS + "moody = fine")
    cli(*command, "--redo", "--no-report")
    again = table(cli.folder / "results" / "runs.csv")
    assert (again[6:], [row["wavelengths"] for row in again[:6]]) == (
        rows[6:],
        [row["wavelengths"] for row in rows[6:]],
    )


def test_a_heuristic_that_only_failed_can_be_mended_and_run_again(cli):
    command = ["bench", "polska-50", "--methods", "mine.py:fine", "--runs", 1, "--reference-time", 0, "--no-report"]
    (cli.folder / "mine.py").write_text("def fine(instance): return instance.typo")
    cli(*command, status=1)
    (cli.folder / "mine.py").write_text(HEURISTICS)
    assert "mine:fine" in cli(*command).stdout


def test_methods_and_seeds_are_added_and_changes_are_refused(tmp_path):
    instance = generate("random:8", 40, name="same name")
    common = {"out": tmp_path, "reference_time": 0, "report": False}
    bench([instance], ["gr"], runs=2, **common)
    first = table(tmp_path / "runs.csv")
    gaps = bench([instance], ["gr", "gr+", "rgr"], runs=3, **common)
    rows = table(tmp_path / "runs.csv")
    assert (rows[:2], list(gaps.runs), gaps.lower_bound.isna().all()) == (first, [3, 3, 3], True)
    with pytest.raises(InputError, match="the instance 'same name' has changed"):
        bench([generate("random:8", 40, seed=2, name="same name")], ["gr"], **common)
    with pytest.raises(InputError, match=r"--time-limit was not given and is now 5\.0"):
        bench([instance], ["gr"], time_limit=5, **common)
    with locked(tmp_path), pytest.raises(InputError, match="another campaign is writing"):
        bench([instance], ["gr"], **common)
    assert table(tmp_path / "runs.csv") == rows


def test_the_gap_table_follows_from_the_runs(tmp_path):
    bench(["mesh29-500"], ["rgr", "gr", "gr+"], runs=3, out=tmp_path, report=False)
    runs, gaps = table(tmp_path / "runs.csv"), {row["method"]: row for row in table(tmp_path / "gaps.csv")}
    mean = {method: sum(int(r["wavelengths"]) for r in runs if r["method"] == method) / 3 for method in gaps}
    expected = {
        "lower_bound": 35,
        "best_known": 35,
        "w_mean": mean["gr+"],
        "gap": mean["gr+"] - 35,
        "gap_pct": 100 * (mean["gr+"] - 35) / 35,
        "gain_vs_gr_pct": 100 * (mean["gr"] - mean["gr+"]) / mean["gr"],
        "gain_vs_rgr_pct": 100 * (mean["rgr"] - mean["gr+"]) / mean["rgr"],
        "gap_closed_pct": 100 * (mean["gr"] - mean["gr+"]) / (mean["gr"] - 35),
    }
    assert {name: float(gaps["gr+"][name]) for name in expected} == pytest.approx(expected, abs=1e-5)
    assert (gaps["gr+"]["proven"], gaps["gr+"]["published_2020"]) == ("true", "")
    for repeated, improved in zip(runs[:3], runs[6:], strict=True):
        assert float(repeated["cpu_seconds"]) >= float(improved["cpu_seconds"])
    instance = read_instance("mesh29-500")
    assert verify(instance, tmp_path / "solutions" / "mesh29-500.bound.json") == 35
    assert verify(instance, tmp_path / "solutions" / "mesh29-500.gr+.json") == int(gaps["gr+"]["w_best"])


def test_a_bound_above_a_solution_is_an_error_and_never_a_row(unbroken):
    folder, before = Folder.open(unbroken), (unbroken / "runs.csv").read_bytes()
    with pytest.raises(CheckError, match="FALSE BOUND: W >= 50"):
        folder.record(read_instance("polska-50"), Row("polska-50", "search", 9, 50, 50, "optimal", 0, 0, cost=50), None)
    assert (unbroken / "runs.csv").read_bytes() == before


def test_a_folder_stored_by_the_first_release_opens_whole():
    """tests/stored holds files as version 1.0 wrote them. They must never be regenerated."""
    stored = Path(__file__).parents[1] / "stored" / "campaign-1"
    folder = Folder.open(stored)
    assert (len(folder.runs), folder.lower_bound) == (8, {"demands": 4, "above-bound-ring7-12": 5})
    for name in folder.manifest.instances:
        for method in ("gr", "cpsat", "reference"):
            assert verify(folder.instance(name), folder.solution_path(name, method)) == folder.least_cost(name, method)
        assert verify(folder.instance(name), folder.solution_path(name, "bound")) == 4

"""Late runs, failed runs and child processes show in every table."""

import json
import logging
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from campaign_tools import QUICK, is_working, table, wait_until

import rwa_bench as rwa

HEURISTICS = """
import os, subprocess, sys, time
import rwa_bench

def slow(instance, seed):
    time.sleep(0.7 if seed == 1 else 0)
    return rwa_bench.solve(instance, "gr", seed=seed)

def picky(instance, seed):
    return deep_inside(seed) and rwa_bench.solve(instance, "gr", seed=seed)

def deep_inside(seed):
    return 1 / (seed - 2)

def hung(instance):
    open("pid", "w").write(str(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid))
    sum(range(10**12))  # holds the interpreter's lock

def anytime(instance, run):
    run.report(50)
    while not run.budget.expired:
        time.sleep(0.01)
    return rwa_bench.solve(instance, "gr")
"""
BURN = "import time\nwhile time.process_time() < 0.3: pass\nprint(flush=True)\n"


@pytest.fixture
def mine(cli):
    (cli.folder / "mine.py").write_text(HEURISTICS)
    return cli


@pytest.mark.slow
def test_late_and_failed_runs_are_marked_everywhere(mine):
    methods = "gr,mine:slow[time_limit=0.1],mine:picky"
    finished = mine("bench", "polska-50", "--methods", methods, "--runs", 3, "--reference-time", 1, status=1)
    results = mine.folder / "results"
    assert [row["late"] for row in table(results / "runs.csv")] == ["false"] * 3 + ["true"] + ["false"] * 5
    assert [(gap["late"], gap["unsolved"]) for gap in table(results / "gaps.csv")] == [
        ("0", "0"),
        ("1", "0"),
        ("0", "1"),
    ]
    lines = {line.split()[0]: line for line in finished.stdout.splitlines() if line}
    assert "(a) Means leave out" in finished.stdout and "(b) Means include" in finished.stdout
    mean_gaps = [lines[key].split()[1] for key in ("gr", "mine:slow[time_limit=0.1]", "mine:picky")]
    assert [gap.partition("(")[2][:1] for gap in mean_gaps] == ["", "b", "a"]
    page = (results / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("1 of 3 late", "1 of 3 unsolved", "1 run(s) were late"))
    single = mine("solve", "polska-50", "--method", "mine:slow", "--time-limit", 0.1, "--out", "s.json")
    assert "late: its limit was 0.1 s" in single.stdout
    assert json.loads((mine.folder / "s.json").read_text())["late"] is True


@pytest.mark.slow
def test_solve_ends_a_hung_function_and_its_children(mine):
    finished = mine("solve", "polska-50", "--method", "mine:hung", "--time-limit", 0.1, status=1)
    assert "it hung" in finished.stderr
    pid = int((mine.folder / "pid").read_text())
    wait_until(lambda: not psutil.pid_exists(pid) or not is_working(psutil.Process(pid)))


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_reaches_a_function_that_runs_in_a_child(mine):
    process = mine.start("solve", "polska-50", "--method", "mine:anytime", "--time-limit", "10m", "--out", "s.json")
    assert any("W = 50" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert (process.returncode, rwa.verify("polska-50", mine.folder / "s.json")) == (130, 7)


@pytest.mark.slow
def test_the_api_ends_a_hung_function_in_any_thread():
    def stubborn(instance):
        for _ in range(3000):
            try:  # noqa: SIM105
                time.sleep(0.01)
            except Exception:
                pass

    instance, results = rwa.read_instance("polska-50"), []
    other = threading.Thread(target=lambda: results.append(rwa.solve(instance, stubborn, time_limit=0.01)))
    other.start()
    results.append(rwa.solve(instance, lambda instance: time.sleep(30), time_limit=0.01))
    other.join()
    assert [(result.status, result.reason[:7], result.late) for result in results] == [("error", "it hung", True)] * 2


def test_the_api_warns_when_runs_fail(tmp_path, monkeypatch, caplog):
    (tmp_path / "broken.py").write_text("def h(instance): return instance.typo")
    monkeypatch.syspath_prepend(tmp_path)
    with caplog.at_level(logging.WARNING, "rwa_bench"):
        gaps = rwa.bench(["polska-50"], ["broken:h"], runs=2, out=tmp_path / "out", reference_time=0, report=False)
    assert list(gaps.unsolved) == [2]
    assert "broken:h on polska-50, 2 run(s): error: AttributeError" in caplog.text


def test_cpu_time_includes_children_that_ended_and_those_that_run_on():
    children = []

    def with_children(instance):
        subprocess.run([sys.executable, "-c", BURN], capture_output=True)
        children.append(subprocess.Popen([sys.executable, "-c", BURN + "input()"], stdin=-1, stdout=-1))
        children[0].stdout.readline()

    instance = rwa.read_instance("polska-50")
    try:
        assert rwa.solve(instance, with_children).cpu_seconds > 0.5
        assert rwa.solve(instance, lambda instance: None).cpu_seconds < 0.25  # they are not counted again
    finally:
        children[0].communicate(b"\n")


@pytest.mark.parametrize(
    "command", [["solve", "polska-50", "--seed", 2, "--method"], ["bench", "polska-50", *QUICK, "--methods"]]
)
def test_debug_shows_the_whole_traceback(mine, command):
    errors = mine.start(*command, "mine:picky", "--debug").communicate()[1]
    assert all(text in errors for text in ("Traceback", "in picky", "in deep_inside", "ZeroDivisionError"))

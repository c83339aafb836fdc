"""Users' methods get a target and a trace, and every method's time and memory are its own."""

import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from campaign_tools import QUICK, table
from hypothesis import given
from hypothesis import strategies as st

import rwa_bench as rwa
from rwa_bench.methods.users import solution_watch
from rwa_bench.methods.users.solution_watch import SolutionWatch
from rwa_bench.runs.rows import row_of
from rwa_bench.runtime import usage

EXAMPLE = Path(__file__).parents[2] / "examples" / "first_fit.cpp"
TOLD = """
import rwa_bench
def f(instance, run):
    print(instance.name, run.target, file=open("told", "a"))
    return rwa_bench.solve(instance, "gr")
"""
KILLS_ITS_SOLVER = """
from rwa_bench.runtime.budget import Budget
from rwa_bench.runtime.worker import Worker
import rwa_bench
def f(instance):
    hungry = "held = b'x' * 2**29; import time; time.sleep(600)"
    (worker := Worker()).call(Budget(), "os:getpid")
    worker.call(Budget(2), "builtins:exec", hungry, {})
    return rwa_bench.solve(instance, "gr")
def g(instance):
    return rwa_bench.solve(instance, "gr")
"""


@pytest.mark.slow
def test_the_target_is_the_proven_bound_and_check_gives_the_same(cli):
    (cli.folder / "m.py").write_text(TOLD)
    (cli.folder / "p.sh").write_text("echo $1 $2 >> told; exit 1")
    programs = ["--program", "p=sh p.sh p {target} {plain}"]
    command = ["bench", "sparse200-1000", "--runs", 1, "--jobs", 2]
    cli(*command, *programs, "--methods", "gr,m:f,p,p[target=own]", "--no-report", status=1)
    assert set((cli.folder / "told").read_text().splitlines()) == {"sparse200-1000 31", "p 31", "p own"}  # W is 34
    assert [row["target"] for row in table(cli.folder / "results" / "runs.csv")] == ["", "31", "31", ""]
    (cli.folder / "told").unlink()
    cli("check", "results", status=1)
    cli(*command, *programs, "--methods", "m:f,p", *QUICK, "--out", "without", status=1)
    told = set((cli.folder / "told").read_text().splitlines())
    assert told == {"sparse200-1000 31", "p 31", "p own", "sparse200-1000 None", "p 0"}


@pytest.mark.slow
def test_the_anytime_example_is_traced_and_stops_at_its_target(cli):
    subprocess.run(
        [shutil.which("c++") or pytest.skip("needs C++"), "-O2", "-o", "a", EXAMPLE], cwd=cli.folder, check=True
    )
    (cli.folder / "p.sh").write_text('exec ./a "$@" 2> .log$5')
    program = "p=sh p.sh {plain} {seed} {solution} {time_limit} {target}"
    options = ["--methods", "p", "--runs", 1, "--time-limit", 3, "--no-report"]
    cli("bench", "mesh29-500", "above-bound-star-14", "--program", program, *options)
    timed, stopped = table(cli.folder / "results" / "runs.csv")
    own = [(float(at), int(w)) for at, w in re.findall(r"([\d.]+) s: (\d+)", (cli.folder / ".log35").read_text())]
    seen = {int(w): float(at) for at, w in (point.split(":") for point in timed["trace"].split())}
    assert seen.keys() <= {w for _, w in own}
    assert own[-1][0] - 0.02 <= float(timed["seconds_to_best"]) == pytest.approx(seen[own[-1][1]], rel=1e-3)
    assert float(timed["seconds_to_best"]) < float(timed["seconds"])
    assert (stopped["wavelengths"], stopped["target"]) == ("7", "7")
    assert int((cli.folder / ".log7").read_text().split()[-2]) < 1000  # its orders
    stored = json.loads((cli.folder / "results" / "solutions" / "mesh29-500.p.json").read_text())
    assert [w for _, w in stored["trace"]] == list(seen)


@given(st.lists(st.none() | st.integers(1, 6), max_size=40), st.booleans(), st.sampled_from([20, 10**6]))
def test_a_watched_file_gives_the_first_time_of_each_cost(tmp_path, monkeypatch, costs, only_falls, most_bytes):
    monkeypatch.setattr(solution_watch, "_MOST_BYTES_HELD", most_bytes)
    valid = iter(sorted(filter(None, costs), reverse=True))
    costs = [cost and next(valid) for cost in costs] if only_falls else costs
    watch = SolutionWatch(path := tmp_path / "solution", lambda content: int(content.split()[0]) or None, 100)
    for step, cost in enumerate(costs):
        path.write_text(f"{cost or 0} {step}")
        watch.look_finally(step + 1)
    steps = [(cost, int(seconds - 1e-9)) for seconds, cost in watch.trace()]
    assert all(costs[step] == cost for cost, step in steps)
    assert [cost for cost, _ in steps[-1:]] == list(filter(None, costs))[-1:]
    if only_falls:
        assert steps == [(cost, costs.index(cost)) for cost in dict.fromkeys(filter(None, costs))]


@pytest.mark.parametrize(("claims", "waited"), [([9, 7], False), ([1, 7], False), ([1], True), ([], True)])
def test_a_function_has_its_best_when_it_reports_that_and_no_other(claims, waited):
    solution = rwa.solve("polska-50", "gr")

    def reporting(instance, run):
        for claim in claims:
            run.report(claim)
        time.sleep(0.05)
        return solution

    result = rwa.solve("polska-50", reporting)
    assert (result.trace[-1], result.seconds - result.seconds_to_best < 0.05) == ((result.seconds_to_best, 7), waited)


def test_quality_is_set_against_the_time_to_best(tmp_path):
    gaps = rwa.bench("above-bound-star-14", "search,gr", runs=1, iterations=300_000, out=tmp_path)
    runs, summary = table(tmp_path / "runs.csv"), table(tmp_path / "summary.csv")
    assert list(gaps.seconds_to_best) == [float(row["seconds_to_best"]) for row in runs]
    assert float(summary[0]["seconds_to_best_mean"]) == pytest.approx(gaps.seconds_to_best[0], rel=0.01)
    assert gaps.seconds_to_best[0] < gaps.seconds_mean[0]
    assert f" {gaps.seconds_mean[0]:.3f} " not in (tmp_path / "tables" / "summary.tex").read_text()
    assert (tmp_path / "plots" / "time-to-target.pdf").exists()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux records a peak")
def test_memory_counts_a_killed_solver_and_nothing_of_earlier_runs(cli):
    rwa.save(cli.folder / "large.json", rwa.generate("random:57", 40_000, days=10))
    (cli.folder / "m.py").write_text(KILLS_ITS_SOLVER)

    def memory(out, methods, *instances):
        cli("bench", *instances, "--methods", methods, "--runs", 1, *QUICK, "--out", out)
        return [float(row["memory_mb"]) for row in table(cli.folder / out / "runs.csv")]

    alone = memory("a", "gr,m:g", "polska-50")
    _, after_cpsat, killing = memory("b", "cpsat,gr,m:f", "polska-50")
    after_large = memory("c", "gr,m:g", "large.json", "polska-50")[2:]
    assert after_cpsat == pytest.approx(alone[0], rel=0.05)
    assert after_large == pytest.approx(alone, rel=0.08)
    assert killing > 512


def test_what_a_platform_cannot_measure_is_left_empty(monkeypatch):
    solution = rwa.solve(instance := rwa.read_instance("polska-50"), "gr")
    monkeypatch.setattr(usage, "sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr(usage, "_proc_file", lambda pid, name: b"")
    with usage.sampling(with_children=True) as samples:
        row = row_of(rwa.solve(instance, lambda instance: solution))
    assert (row.wavelengths, row.cpu_seconds, samples.own_peak_bytes, samples.children_peak_bytes) == (7, None, 0, 0)

"""No campaign mixes the results of a method's old and new code."""

import json
import os
import shutil
import sys

import pytest
from campaign_tools import QUICK, table, widths

import rwa_bench as rwa

pytestmark = pytest.mark.slow

ONE_EACH = """
import networkx as nx
def route(instance, step):
    graph = nx.Graph(list(instance.network.links))
    return [(1 + k // step, nx.shortest_path(graph, d.source, d.target)) for k, d in enumerate(instance.demands)]
"""
GREEDY = "import rwa_bench\ndef route(instance, step): return rwa_bench.solve(instance, 'gr')\n"
TOP = """
from pathlib import Path
import eager
def h(instance):
    from parts import lazy
    Path("log.txt").write_text(Path("log.txt").read_text() + "x" if Path("log.txt").exists() else "")
    return eager.route(instance, lazy.STEP * int(Path("step.txt").read_text()))
def other(instance):
    return eager.route(instance, 1)
"""


@pytest.fixture
def project(cli):
    (cli.folder / "parts").mkdir()
    files = {"top.py": TOP, "eager.py": GREEDY, "parts/lazy.py": "STEP = 1", "step.txt": "1"}
    for name, text in (files | {"second.py": "from eager import route\ndef h(i): return route(i, 1)"}).items():
        (cli.folder / name).write_text(text)
    return cli


def test_an_edit_to_any_file_that_was_loaded_is_noticed(project):
    command = ["bench", "polska-50", "--methods", "top:h,second:h", *QUICK]
    project(*command, "--runs", 2)
    files = json.loads((project.folder / "results" / "campaign.json").read_text())["files"]
    assert {name for name, digest in files["top:h"].items() if digest} == {
        "top.py",
        "eager.py",
        "parts/lazy.py",
        "step.txt",
    }
    assert set(files["second:h"]) == {"second.py", "eager.py"}
    for name in ("eager.py", "parts/lazy.py", "step.txt"):
        before = (project.folder / name).read_text()
        (project.folder / name).write_text(before + " ")
        assert f"the code of 'top:h' has changed in {name}" in project(*command, "--runs", 3, status=2).stderr
        (project.folder / name).write_text(before)
    moved = shutil.copytree(project.folder, project.folder.with_name(f"{project.folder.name}-moved"))
    type(project)(moved)(*command, "--runs", 3)
    assert len(widths(moved / "results")) == 6


def test_redo_replaces_every_run_of_the_named_methods_and_no_other(project, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    helper, results = project.folder / "eager.py", project.folder / "results"
    helper.write_text(GREEDY.ljust(len(ONE_EACH)))
    project("bench", "polska-50", "--methods", "gr,top:other", "--runs", 2, "--reference-time", 0)
    kept, written = table(results / "runs.csv")[:2], helper.stat().st_mtime_ns
    # With the same size and time, Python would take the old bytecode for current.
    helper.write_text(ONE_EACH)
    os.utime(helper, ns=(written, written))
    project("bench", "polska-50", "--methods", "top:other", "--runs", 3, "--redo", *QUICK)
    assert (table(results / "runs.csv")[:2], widths(results)[2:]) == (kept, [50, 50, 50])
    assert not (results / "report.html").exists()
    again = table(results / "runs.csv")
    project("bench", "polska-50", "--methods", "gr,top:other", "--runs", 2, "--redo", *QUICK)
    assert [row in again for row in table(results / "runs.csv")] == [True, True, False, False]


def test_an_edit_during_a_campaign_stops_it(cli):
    (cli.folder / "eager.py").write_text(GREEDY)
    (cli.folder / "top.py").write_text(
        "import os, subprocess, eager\n"
        "def h(instance, seed):\n"
        "    if seed == 2:\n"
        f"        open('eager.py', 'w').write({ONE_EACH!r})\n"
        "        os._exit(1)\n"
        "    return eager.route(instance, 1)"
    )
    stopped = cli("bench", "polska-50", "--methods", "top:h", "--runs", 3, *QUICK, status=2)
    assert "eager.py: a run of 'top:h' loaded another version of this file" in stopped.stderr
    assert 50 not in widths(cli.folder / "results")


@pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")
def test_a_program_that_the_function_starts_is_watched_but_not_its_output(cli):
    script = cli.folder / "run.sh"
    script.write_text("#!/bin/sh\ndate +%N > out.txt\n")
    script.chmod(0o755)
    (cli.folder / "top.py").write_text(
        "import subprocess, rwa_bench\ndef h(instance):\n    subprocess.run(['./run.sh', 'out.txt'])\n"
        "    open('out.txt').read()\n    return rwa_bench.solve(instance, 'gr')"
    )
    command = ["bench", "polska-50", "--methods", "top:h", *QUICK]
    cli(*command, "--runs", 2)
    cli(*command, "--runs", 3)
    script.write_text(script.read_text() + "# rebuilt")
    assert "changed in run.sh" in cli(*command, status=2).stderr


def test_a_dask_worker_forgets_a_package_between_campaigns(cli, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (package := cli.folder / "installed" / "package").mkdir(parents=True)
    (package / "__init__.py").write_text("")
    (package / "top.py").write_text("from package.eager import route\ndef h(instance): return route(instance, 1)")
    monkeypatch.setenv("PYTHONPATH", str(package.parent), prepend=os.pathsep)
    monkeypatch.syspath_prepend(package.parent)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        for code, width in ((GREEDY, 7), (ONE_EACH, 50)):
            (package / "eager.py").write_text(code)
            where = ["--scheduler", cluster.scheduler_address]
            cli("bench", "polska-50", "--methods", "package.top:h", "--runs", 1, "--redo", *where, *QUICK)
            assert widths(cli.folder / "results") == [width]


WRAPPER = '#!/bin/sh\nexec "$(dirname "$0")/build/c" "$@"\n'


@pytest.fixture
def wrapped(cli):
    """A program behind a wrapper, whose behaviour comes from a file that nothing can see it open."""
    solutions = {
        "good": rwa.solve("polska-50", "gr").lightpaths,
        "other": rwa.solve("polska-50", "gr", seed=2).lightpaths,
    }
    solutions["poor"] = [(k, links) for k, (_, links) in enumerate(solutions["good"], 1)]
    (cli.folder / "build").mkdir()
    (cli.folder / ".data").mkdir()
    for name, solution in solutions.items():
        (cli.folder / ".data" / name).write_text("".join(f"{w} {' '.join(map(str, r))}\n" for w, r in solution))
    for name, text in (("run.sh", WRAPPER), ("build/c", "#!/bin/sh\n. .data/code\n")):
        (cli.folder / name).write_text(text)
        (cli.folder / name).chmod(0o755)

    def bench(code, runs, *options, status=0):
        (cli.folder / ".data" / "code").write_text(code)
        program = ["--program", "p=./run.sh {plain} {seed}", "--methods", "p"]
        return cli("bench", "polska-50", *program, "--runs", runs, *QUICK, *options, status=status)

    return bench


def test_code_that_no_scan_could_find_is_noticed_by_its_behaviour(cli, wrapped):
    wrapped("cat .data/good", 2)
    wrapped("cat .data/good # rebuilt, and the same", 3)
    assert "it gave W = 7, and now gives W = 50" in wrapped("cat .data/poor", 6, status=2).stderr
    assert "and now gives another solution" in wrapped("cat .data/other", 3, status=2).stderr
    assert "and now gives no solution" in wrapped("exit 1", 6, status=2).stderr
    assert widths(cli.folder / "results") == [7] * 3
    assert "differ from the earlier ones" in wrapped("cat .data/poor", 6, "--unchanged").stderr
    wrapped("cat .data/poor", 2, "--redo")
    assert widths(cli.folder / "results") == [50] * 2


def test_a_program_that_does_not_repeat_itself_is_not_taken_for_changed(cli, wrapped):
    by_time_of_day = "awk -v t=$(date +%s) '{ $1 = (NR + t) % 50 + 1; print }' .data/poor"
    for runs in (1, 2, 3):
        assert "differ from" not in wrapped(by_time_of_day, runs).stdout


def test_where_the_clock_ends_the_runs_their_batches_are_compared_and_what_was_seen_running_is_watched(cli, wrapped):
    wrapped("sleep 0.2; cat .data/good", 2, "--time-limit", 0.2)
    assert "differ from" not in wrapped("sleep 0.2; cat .data/good", 3, "--time-limit", 0.2).stdout
    assert "differ from the earlier ones" in wrapped("sleep 0.2; cat .data/poor", 5, "--time-limit", 0.2).stderr
    with (cli.folder / "build" / "c").open("a") as file:
        file.write("# rebuilt")
    assert "changed in build/c" in wrapped("", 6, "--time-limit", 0.2, status=2).stderr

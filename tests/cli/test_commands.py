import csv
import json
import re
import signal
import subprocess
import sys

import pytest

import rwa_bench
from rwa_bench import Demand, Instance, Network, read_instance, save, solve, verify


def test_solve_bound_and_verify(cli):
    assert (
        "W = 35, optimal, because 69 of the 115 demands active at time"
        in cli("solve", "mesh29-500", "--out", "s.json").stdout
    )
    assert "valid solution: W = 35; optimal" in cli("verify", "mesh29-500", "s.json", "--strict").stdout
    assert "W >= 5, because CP-SAT proved" in cli("bound", "above-bound-ring7-12", "--out", "b.json").stdout
    verdict = cli("verify", "above-bound-ring7-12", "b.json", "--strict", status=1).stdout
    assert "W >= 4 is proven; W >= 5 rests on the word of CP-SAT and was NOT checked" in verdict
    assert "INVALID" in cli("verify", "mesh57-500", "s.json", status=1).stderr
    open_gap = cli("solve", "sparse200-1000", "--method", "search", "--iterations", 100).stdout
    assert re.search(r"W = \d+, at most \d+ above the optimum: W >= 31, because .* the links 1?\d+ - ", open_gap)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wavelengths": 5}, "states 5 wavelengths, but its highest is 6"),
        ({"lower_bound": 7}, "FALSE BOUND"),
        ({"lower_bound": None}, "states 'optimal'"),
        ({"lightpaths": []}, "0 lightpaths for 50 demands: 'd0' has none"),
    ],
)
def test_verify_holds_a_file_to_its_claims(tmp_path, change, message):
    instance, path = read_instance("polska-50"), tmp_path / "s.json"
    save(path, instance, solve(instance))
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(rwa_bench.CheckError, match=message):
        verify(instance, path)


def test_a_path_alone_is_enough_unless_links_are_parallel(write):
    instance = Instance(Network("abc", [("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")]), [Demand("d", "a", "c")])

    def verified(**route):
        return verify(
            instance, write("s.json", json.dumps({"lightpaths": [{"demand": "d", "wavelength": 1, **route}]}))
        )

    assert verified(path=["a", "b", "c"]) == 1
    with pytest.raises(rwa_bench.InputError, match="parallel links"):
        verified(path=["a", "c"])
    with pytest.raises(rwa_bench.CheckError, match="different routes"):
        verified(path=["a", "b", "c"], links=[2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "mesh29-50"], "no such file or bundled instance (did you mean 'mesh29-500'?)"),
        (["solve", "polska-50", "--method", "serch"], "did you mean 'search'"),
        (["solve", "polska-50", "--method", "gr+[layer=3]"], "no parameter 'layer'"),
        (["solve", "polska-50", "--method", "nowhere:f"], "cannot be loaded"),
        (["solve", "polska-50", "--time-limit", "soon"], "--time-limit must be a positive time"),
        (["solve", "polska-50", "--out", "x.txt"], "must end in .json or .csv or .xlsx"),
        (["solve", "polska-50", "--directed"], "states that it is undirected"),
        (["solve", "bad.json"], "bad.json, demand 'x': no route from 'a' to 'c'"),
        (["info", "bad.json", "--out", "bad.json"], "would overwrite an input"),
        (["bench", "polska-50", "--runs", 0], "--runs must be"),
        (["check", "."], "not a campaign's folder"),
        (["generate", "--network", "topohub:sndlib/germany5", "--demands", 5, "--out", "g.json"], "germany50"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, arguments, message):
    document = {"nodes": ["a", "b", "c"], "links": [["a", "b"]], "demands": [{"id": "x", "source": "a", "target": "c"}]}
    (cli.folder / "bad.json").write_text(json.dumps(document))
    finished = cli(*arguments, status=2)
    assert message in finished.stderr
    assert (finished.stdout, finished.stderr.count("\n")) == ("", 1)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_saves_the_best_solution_so_far(cli):
    process = cli.start("solve", "sparse200-1000", "--method", "search", "--time-limit", "10m", "--out", "s.json")
    assert any("W = " in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert process.returncode == 130
    assert verify(read_instance("sparse200-1000"), cli.folder / "s.json") < 50


@pytest.mark.slow
def test_names_stay_text_everywhere(cli):
    nodes = ["<b>x</b>", "=1+1", "[red]$\\x$\x1b[2J"]
    demands = [Demand(f"@d{k}", nodes[k], nodes[k - 1], 0, 1) for k in range(3)]
    save(cli.folder / "i.json", Instance(Network(nodes, [nodes[:2], nodes[1:]]), demands, name="=../<b>[red]x\x1b"))
    shown = cli("bench", "i.json", "--runs", 2).stdout + cli("solve", "i.json", "--out", "s.csv").stdout
    assert "=../<b>[red]x\\x1b" in shown
    assert "\x1b" not in shown
    assert {path.name for path in cli.folder.iterdir()} == {"i.json", "results", "s.csv"}
    page = (cli.folder / "results" / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    for path in ("s.csv", "results/runs.csv", "results/gaps.csv"):
        with (cli.folder / path).open(encoding="utf-8") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith(("=", "@"))]
    assert "nothing changed" in cli("check", "results").stdout


def test_a_campaign_counts_and_shows_only_what_was_asked_for(cli):
    finished = cli("bench", "polska-50", "--methods", "gr+", "--runs", 3, "--no-report")
    assert finished.stderr.startswith("0/3 runs done")
    assert "vs gr" not in finished.stdout
    assert not list((cli.folder / "results").glob(".*"))


@pytest.mark.slow
def test_the_report_is_one_offline_file_and_can_be_rebuilt(cli):
    cli(
        "bench",
        "polska-50",
        "sparse200-1000",
        "--methods",
        "gr,rgr,cpsat",
        "--runs",
        2,
        "--iterations",
        0,
        "--reference-time",
        1,
    )
    folder = cli.folder / "results"
    written = {name: (folder / name).read_text(encoding="utf-8") for name in ("gaps.csv", "report.html")}
    for name in written:
        (folder / name).unlink()
    cli("report", "results")
    assert written == {name: (folder / name).read_text(encoding="utf-8") for name in written}
    page = written["report.html"]
    assert all(address.startswith(("data:", "#")) for address in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<img") == len(list((folder / "plots").glob("*.pdf"))) == 7
    assert ">optimum 6 proven<" in page
    assert re.search(r">optimum 31 to \d\d<", page)
    assert "too large" in page


def test_an_installed_heuristic_is_found_by_entry_point_and_can_be_post_optimized(tmp_path, monkeypatch):
    (tmp_path / "plug_in.py").write_text(
        "import rwa_bench\ndef spread(instance, run, step=1):\n"
        "    return [(1 + step * k, p.links) for k, p in enumerate(rwa_bench.solve(instance, 'gr').lightpaths)]"
    )
    (record := tmp_path / "plug_in-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: plug-in\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[rwa_bench.methods]\nspread = plug_in:spread\n")
    monkeypatch.syspath_prepend(tmp_path)
    instance = read_instance("polska-50")
    assert solve(instance, "spread[step=3]").wavelengths == 50
    assert solve(instance, "spread+").wavelengths < 10


def python(code):
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()


def test_help_loads_no_heavy_library_and_gr_no_solver():
    heavy = ("numpy", "numba", "networkx", "pandas", "highspy", "pulp", "ortools")
    loaded = f"print(*[name for name in {heavy} if name in sys.modules])"
    assert python(f"import sys, rwa_bench.cli; {loaded}") == []
    solving = "import sys, rwa_bench as r; r.solve(r.read_instance('polska-50'), 'gr')"
    assert python(f"{solving}; {loaded}") == ["numpy", "numba"]


@pytest.mark.slow
def test_the_warm_up_leaves_no_kernel_to_compile_in_a_timed_run():
    """The kernels are in the cache, so one that the first warm-up would miss shows as one more to load."""
    script = """
import gc, numba, rwa_bench as r
from rwa_bench.methods.choice import choose
from rwa_bench.runs.warm_up import warm_up
from rwa_bench.runtime import compilation
compilation.is_compiled = lambda part: False
compilation.has_cache = lambda: False
def loaded():
    return sum(len(o.overloads) for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher)
warm_up(choose(method), r.read_instance('polska-50').objective, method == 'auto', is_supervised=True)
before = loaded()
r.solve(r.read_instance("sparse200-500"), method, iterations=0)
for name in ("above-bound-abilene-14", "above-bound-ring12-24"):
    r.solve(r.read_instance(name), method, iterations=20_000 if method == "search" else 4)
print(loaded() - before)
"""
    for method in ("gr", "gr+", "search", "auto", "cpsat"):
        assert python(f"method = {method!r}{script}") == ["0"]


def test_a_quick_solve_imports_no_solver_and_is_not_timed_with_loading_its_kernels():
    script = """
import sys, time, numba.core.caching, rwa_bench as r
load = numba.core.caching.Cache._load_overload
numba.core.caching.Cache._load_overload = lambda *arguments: time.sleep(0.2) or load(*arguments)
result = r.solve(r.read_instance("polska-50"), time_limit=0.5)
print(result.status, result.late, *(name in sys.modules for name in ("scipy.sparse", "ortools", "numba.np.arraymath")))
"""
    rwa_bench.solve(rwa_bench.read_instance("polska-50"))
    assert python(script) == ["optimal", "False", "False", "False", "False"]


def test_the_public_names_exist():
    assert all(getattr(rwa_bench, name).__name__ == name for name in rwa_bench.__all__)

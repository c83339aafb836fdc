import json
import math
import random
import re
import shutil
from pathlib import Path

import pytest
from campaign_tools import QUICK, rewrite, table, widths

import rwa_bench as rwa
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.models.solvers.integer_model import SolverResult
from rwa_bench.regression.comparison import compare
from rwa_bench.regression.replay import BUNDLED
from rwa_bench.runs.rows import Row
from rwa_bench.runtime import clock
from rwa_bench.runtime.worker import Worker

pytestmark = pytest.mark.slow

ONE_PASS = """
from rwa_bench.heuristics import post_optimization
one_pass = post_optimization._one_pass

def first_pass_only(layers, highest, seen={}):
    is_first, seen["layers"] = seen.get("layers") is not layers, layers
    return one_pass(layers, highest)[: None if is_first else 0]

post_optimization._one_pass = first_pass_only
"""
EJECTS_NOBODY = """
import numpy as np
from rwa_bench.heuristics import post_optimization
from rwa_bench.heuristics.move_down import move_down

def only_into_free_room(layers, attempt, to_move):
    for position, moving in enumerate(to_move):
        # To the real step, every lower layer without a free route is made to look empty, and so is skipped.
        layer_size, top = layers.layer_size.copy(), layers.assignment.layer[moving]
        hidden = [layer for layer in range(top) if not fits(layers, moving, layer)]
        layers.layer_size[hidden] = 0
        move_down(layers, attempt, to_move[position : position + 1])
        layers.layer_size[hidden] = layer_size[hidden]

def fits(layers, moving, layer):
    d, graph, assignment = layers.demands, layers.graph, layers.assignment
    near = np.flatnonzero((assignment.layer == layer) & (d.first <= d.last[moving]) & (d.last >= d.first[moving]))
    taken = {link for other in near for link in assignment.route[other, : assignment.hops[other]].tolist()}
    free, reached = ~np.isin(graph.link, list(taken)), np.arange(len(graph.first)) == d.source[moving]
    while (onward := graph.head[free & reached[graph.tail] & ~reached[graph.head]]).size:
        reached[onward] = True
    return reached[d.target[moving]]

post_optimization.move_down = only_into_free_room
"""
SLOW_SEARCH = """
from rwa_bench.heuristics.search import parameters
descent = parameters.DescentParameters(highest_detour_price=256, cycle_steps_per_demand=2500)
parameters.PARAMETERS = parameters.SearchParameters(descent, descent_steps_per_demand=10**9)
"""
ANYTIME = """
import time, rwa_bench
def f(instance, run):
    while not run.budget.expired:
        time.sleep(0.01)
    return rwa_bench.solve(instance, "gr")
"""
LOSES_TWO = (
    ANYTIME.replace("return", "found =")
    + """    lightpaths = list(found.lightpaths)
    for rise, k in enumerate([k for k, (w, _) in enumerate(lightpaths) if w == 1][:2], 1):
        lightpaths[k] = found.wavelengths + rise, lightpaths[k].links
    return lightpaths
"""
)
OTHER_RANDOM_NUMBERS = """
import numpy as np
PCG64 = np.random.PCG64
np.random.PCG64 = lambda seed: PCG64(seed + 1000)
"""


def stored_copy(folder, keep=lambda row: True, change=lambda row: None):
    """The bundled campaign, or one of some of its rows."""
    shutil.copytree(BUNDLED, folder)
    rewrite(folder / "runs.csv", keep, change)
    manifest = json.loads((folder / "campaign.json").read_text()) | {"asked": {}}
    for row in table(folder / "runs.csv"):
        manifest["asked"].setdefault(row["method"], {})[row["instance"]] = int(row["seed"])
    (folder / "campaign.json").write_text(json.dumps(manifest))
    return folder


def test_unchanged_code_passes_with_no_difference_at_all(cli):
    assert "nothing changed" in cli("check", "--jobs", 2).stdout


def test_other_random_numbers_pass(cli, plant):
    plant(OTHER_RANDOM_NUMBERS)
    assert "no significant loss" in cli("check", "--jobs", 2).stdout


def test_gr_plus_cut_to_one_pass_fails(cli, plant):
    folder = stored_copy(cli.folder / "part", lambda row: row["method"] in ("gr", "gr+"))
    plant(ONE_PASS)
    output = cli("check", folder, status=1).stdout
    assert "WORSE   gr+ on" in output
    assert "gr on" not in output


def test_gr_plus_that_ejects_nobody_fails(cli, plant):
    """The planted fault is slow, so it meets only a part of the bundled campaign."""
    part = {("nobel-us-300", "gr+", str(seed)) for seed in range(1, 9)}
    folder = stored_copy(cli.folder / "part", lambda row: (row["instance"], row["method"], row["seed"]) in part)
    plant(EJECTS_NOBODY)
    assert "WORSE   gr+ on nobel-us-300" in cli("check", folder, status=1).stdout


def test_one_wavelength_lost_on_every_run_of_one_instance_fails_until_accepted(cli):
    def one_better(row):
        row["wavelengths"] = int(row["wavelengths"]) - (row["instance"] == "mesh29-500")

    folder = stored_copy(cli.folder / "stored", lambda row: row["method"] == "gr", one_better)
    assert cli("check", folder, status=1).stdout.startswith("WORSE   gr on mesh29-500: mean W +1.00")
    cli("check", folder, "--update")
    assert "nothing changed" in cli("check", folder).stdout


def test_timed_runs_are_repeated_by_their_work_and_an_invalid_solution_fails(cli):
    own = cli.folder / "own.py"
    own.write_text("import rwa_bench\ndef f(instance): return rwa_bench.solve(instance, 'gr')")
    options = ["--runs", 2, "--time-limit", 1.5, "--reference-time", 0, "--no-report"]
    cli("bench", "sparse200-1000", "--methods", "own:f,rgr[time_limit=0.1],search[time_limit=0.3]", *options)
    assert "mean W" not in cli("check", "results").stdout
    own.write_text("def f(instance): return [(1, [0])] * len(instance.demands)")
    assert "no valid solution" in cli("check", "results", "--update", status=1).stdout


def findings(before, after, is_timed=False, **changed):
    stored = [
        Row("i", "m", seed, width, 5, "optimal" if width == 5 else "feasible", 0, 0, cost=width)
        for seed, width in enumerate(before)
    ]
    fresh = [row._replace(cost=width, **changed) for row, width in zip(stored, after, strict=True)]
    by_key = {row.key: row for row in fresh}
    return [each.verdict for each in compare(stored, by_key, {"i": LeastWavelengths()}, by_key if is_timed else ())]


def test_verdicts():
    assert findings([9, 8, 9], [9, 8, 9]) == []
    assert findings([9, 8, 9], [10, 9, 10]) == ["worse"]
    assert findings([7, 8, 7, 7, 8], [12, 50, 20, 45, 13]) == ["worse"]
    assert findings([9, 8, 9], [8, 7, 8]) == ["better"]
    assert findings([9, 8, 9], [8, 9, 10]) == ["unclear"]
    assert findings([5, 5], [5, 5], lower_bound=4, status="feasible") == ["worse", "worse"]


def test_noise_seldom_raises_an_alarm():
    rng = random.Random(1)

    def sample():
        return [round(rng.gauss(40, 1)) for _ in range(10)]

    assert sum("worse" in findings(sample(), sample()) for _ in range(1000)) <= 20


def test_strict_fails_on_a_rise_that_may_be_chance(cli):
    def one_better(row):
        row["wavelengths"] = int(row["wavelengths"]) - (row["seed"] == "1")

    folder = stored_copy(cli.folder / "stored", lambda row: row["method"] == "gr", one_better)
    assert "unclear" in cli("check", folder).stdout
    cli("check", folder, "--strict", status=1)


def test_a_method_that_the_clock_ends_fails_when_it_loses_or_is_invalid(cli):
    (own := cli.folder / "own.py").write_text(ANYTIME)
    cli("bench", "polska-50", "--methods", "own:f,gr", "--runs", 4, "--time-limit", 0.2, *QUICK)
    assert "passed: 8 runs, nothing changed" in cli("check", "results").stdout
    own.write_text(LOSES_TWO)
    assert "WORSE   own:f on polska-50: mean W +2.00 over 4 run(s)" in cli("check", "results", status=1).stdout
    own.write_text("def f(instance): return 1 / 0")
    assert "WORSE   own:f on polska-50: 4 run(s) gave no valid solution" in cli("check", "results", status=1).stdout


def test_a_method_that_now_needs_its_whole_limit_is_compared_with_ten_times_that(cli):
    (own := cli.folder / "own.py").write_text(ANYTIME.replace("not run.budget.expired", "False"))
    cli("bench", "polska-50", "--methods", "own:f", "--runs", 3, "--time-limit", 0.1, *QUICK)
    own.write_text(ANYTIME)
    assert "so were given more time" in cli("check", "results").stdout
    own.write_text(LOSES_TWO)
    assert "WORSE   own:f on polska-50: mean W +2.00" in cli("check", "results", status=1).stdout


def test_the_limit_is_scaled_by_the_machines_speed(cli):
    def far_faster(row):
        row["workload_seconds"] = float(row["workload_seconds"]) / 8

    (cli.folder / "own.py").write_text(
        ANYTIME.replace("    while", "    print(run.time_limit, file=open('limit', 'w'))\n    while")
    )
    cli("bench", "polska-50", "--methods", "own:f", "--runs", 1, "--time-limit", 0.1, *QUICK)
    rewrite(cli.folder / "results" / "runs.csv", change=far_faster)
    scale = float(re.search(r"they had (\S+) times their stored limit", cli("check", "results").stdout)[1])
    assert float((cli.folder / "limit").read_text()) == pytest.approx(0.1 * scale, rel=0.06)
    assert scale > 1.5
    cli("check", "results", "--update")
    assert (cli.folder / "limit").read_text() == "0.1\n"


def test_few_runs_that_the_clock_ends_may_all_lose_one_by_chance():
    assert findings([13, 13], [14, 14]) == ["worse"]
    assert findings([13, 13], [14, 14], is_timed=True) == ["unclear"]
    assert findings([13, 13, 13], [15, 15, 15], is_timed=True) == ["worse"]
    assert findings([900] * 10, [901] * 10, is_timed=True) == ["unclear"]
    rng = random.Random(1)

    def alarms(runs, loss):
        def sample(mean):
            return [round(rng.gauss(mean, 0.6)) for _ in range(runs)]

        return sum("worse" in findings(sample(13), sample(13 + loss), is_timed=True) for _ in range(500))

    assert max(alarms(runs, 0) for runs in (1, 2, 3, 5, 10)) <= 5
    assert alarms(5, 2) >= 450


@pytest.mark.parametrize("as_version_1_0", [False, True])
def test_a_search_that_needs_far_more_steps_for_the_same_proof_fails(cli, plant, as_version_1_0):
    cli("bench", "mesh29-500", "--methods", "search", "--time-limit", 20, "--runs", 4, *QUICK)
    if as_version_1_0:
        rewrite(cli.folder / "results" / "runs.csv", change=lambda row: row.pop("work", None))
    plant(SLOW_SEARCH)
    verdict = cli("check", "results", status=1).stdout
    assert verdict.startswith("WORSE   search on mesh29-500: ")
    assert "times the work to reach the same W" in verdict


def test_work_is_judged_by_size_and_by_significance():
    rng = random.Random(1)

    def verdicts(factor):
        old, new = (
            [
                Row("i", "m", seed, 5, 5, "optimal", 0, 0, iterations=work, work=work, cost=5)
                for seed, work in enumerate(works)
            ]
            for works in ([math.ceil(scale * rng.lognormvariate(8, 1)) for _ in range(10)] for scale in (1, factor))
        )
        return [finding.verdict for finding in compare(old, {row.key: row for row in new}, {"i": LeastWavelengths()})]

    assert sum(verdicts(1) == ["worse"] for _ in range(500)) <= 10
    assert sum(verdicts(10) == ["worse"] for _ in range(500)) >= 450
    assert verdicts(0.01) == ["better"]


def test_deleted_rows_fail_until_they_are_run_again(cli):
    cli("bench", "polska-50", "--methods", "gr,gr+", "--runs", 4, *QUICK)
    runs, whole = cli.folder / "results" / "runs.csv", widths(cli.folder / "results")
    rewrite(runs, keep=lambda row: row["method"] == "gr" and row["seed"] != "4")
    assert (
        "5 of the 8 runs are missing, such as gr on polska-50 with seed 4" in cli("check", "results", status=2).stderr
    )
    cli("check", "results", "--update")
    assert widths(cli.folder / "results") == whole


def test_deleted_rows_show_in_a_folder_of_version_1_0_too(cli):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored" / "campaign-1", cli.folder / "old")
    rewrite(folder / "runs.csv", keep=lambda row: row["method"] == "gr")
    assert "4 more runs, which are missing" in cli("check", folder).stdout
    rewrite(folder / "runs.csv", keep=lambda row: row["seed"] == "2")
    assert "2 of the 4 runs are missing" in cli("check", folder, status=2).stderr


def test_an_unclear_verdict_says_what_it_could_have_missed(cli, plant):
    cli("bench", "mesh29-500", "--methods", "gr", "--runs", 10, *QUICK)
    plant(OTHER_RANDOM_NUMBERS)
    least = re.search(r"A loss below ([\d.]+) wavelengths \(gr on mesh29-500\)", cli("check", "results").stdout)
    assert 1.2 < float(least[1]) < 3.5  # benchmarks/check_power.py finds 2


def test_a_method_that_now_needs_more_than_its_limit_is_named_and_stored_at_that_limit(cli):
    (own := cli.folder / "own.py").write_text(
        "import rwa_bench\ndef f(instance): return rwa_bench.solve(instance, 'gr')"
    )
    cli("bench", "polska-50", "--methods", "own:f", "--runs", 1, "--time-limit", 0.3, *QUICK)
    own.write_text(
        "import time, rwa_bench\ndef f(instance, run):\n    time.sleep(min(run.budget.remaining, 0.6))\n"
        "    return rwa_bench.solve(instance, 'ksp-ff[k=1]' if run.budget.expired else 'gr')"
    )
    verdict = cli("check", "results", "--strict", status=1).stdout
    assert "so were given more time; within the stored limit, mean W is +" in verdict
    cli("check", "results", "--update")
    assert widths(cli.folder / "results") == [rwa.solve("polska-50", "ksp-ff[k=1]").wavelengths] != [7]


def test_a_solver_call_that_the_clock_cut_short_is_not_repeated_to_its_end(monkeypatch):
    instance, cut_short = rwa.read_instance("ladder-nsfnet-100"), []
    whole_call = rwa.solve(instance, "cpsat", iterations=1)
    call, seconds = Worker.call, clock.seconds

    def out_of_time(worker, budget, function, *arguments, **options):
        if not function.endswith("cpsat_back_end:solve"):
            return call(worker, budget, function, *arguments, **options)
        cut_short.append(function)
        return SolverResult("unknown", 0.0)

    with monkeypatch.context() as patch:
        patch.setattr(Worker, "call", out_of_time)
        patch.setattr(clock, "seconds", lambda: seconds() + 3600 * len(cut_short))
        timed = rwa.solve(instance, "cpsat", time_limit=3600)
    assert len(cut_short) == 1
    assert whole_call.wavelengths < timed.wavelengths
    assert timed.repeat_with == 0
    assert rwa.solve(instance, "cpsat", iterations=timed.repeat_with).lightpaths == timed.lightpaths


def test_without_a_stored_speed_runs_that_the_clock_ends_are_unclear_until_updated(cli):
    (own := cli.folder / "own.py").write_text(ANYTIME)
    cli("bench", "polska-50", "--methods", "own:f", "--runs", 3, "--time-limit", 0.1, *QUICK)
    rewrite(cli.folder / "results" / "runs.csv", change=lambda row: row.pop("workload_seconds"))
    own.write_text(LOSES_TWO)
    figures, closing = cli("check", "results").stdout.splitlines()
    then, now = re.fullmatch(r"unclear own:f on polska-50: mean W (\S+) then, (\S+) now, .*", figures).groups()
    assert float(now) - float(then) == pytest.approx(2)
    assert closing.startswith("unclear: 3 runs") and "check results --update" in closing
    assert "ROSE    own:f on polska-50" in cli("check", "results", "--strict", status=1).stdout
    cli("check", "results", "--update")
    assert "passed: 3 runs, nothing changed" in cli("check", "results").stdout

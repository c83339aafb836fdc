import csv
import os
import random
import shutil

import pytest

from rwa_bench.campaign.comparison import compare
from rwa_bench.campaign.replay import BUNDLED
from rwa_bench.campaign.rows import Row

ONE_PASS = """
from rwa_bench.heuristics import post_optimization
one_pass = post_optimization._one_pass

def first_pass_only(layers, highest, seen={}):
    is_first, seen["layers"] = seen.get("layers") is not layers, layers
    return one_pass(layers, highest)[: None if is_first else 0]

post_optimization._one_pass = first_pass_only
"""
EVICTS_NOBODY = """
import numpy as np
from rwa_bench.heuristics import post_optimization
from rwa_bench.heuristics.move_down import move_down

def only_into_free_room(layers, attempt, movers):
    for position, mover in enumerate(movers):
        # To the real step, every lower layer without a free route is made to look empty, and so is skipped.
        population, top = layers.population.copy(), layers.seating.layer[mover]
        hidden = [layer for layer in range(top) if not fits(layers, mover, layer)]
        layers.population[hidden] = 0
        move_down(layers, attempt, movers[position : position + 1])
        layers.population[hidden] = population[hidden]

def fits(layers, mover, layer):
    d, graph, seating = layers.demands, layers.graph, layers.seating
    rivals = np.flatnonzero((seating.layer == layer) & (d.first <= d.last[mover]) & (d.last >= d.first[mover]))
    taken = {link for rival in rivals for link in seating.route[rival, : seating.hops[rival]].tolist()}
    free, reached = ~np.isin(graph.link, list(taken)), np.arange(len(graph.first)) == d.source[mover]
    while (onward := graph.head[free & reached[graph.tail] & ~reached[graph.head]]).size:
        reached[onward] = True
    return reached[d.target[mover]]

post_optimization.move_down = only_into_free_room
"""
OTHER_RANDOM_NUMBERS = """
import numpy as np
PCG64 = np.random.PCG64
np.random.PCG64 = lambda seed: PCG64(seed + 1000)
"""


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """Change the code of every process that the test starts."""

    def plant(code):
        (tmp_path / "planted").mkdir()
        (tmp_path / "planted" / "sitecustomize.py").write_text(code)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "planted"), prepend=os.pathsep)

    return plant


def stored_copy(folder, keep=lambda row: True, change=lambda row: None):
    """The bundled campaign, or some of its rows."""
    shutil.copytree(BUNDLED, folder)
    with (folder / "runs.csv").open(newline="") as file:
        rows = list(filter(keep, csv.DictReader(file)))
    for row in rows:
        change(row)
    with (folder / "runs.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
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


def test_gr_plus_that_evicts_nobody_fails(cli, plant):
    """The planted fault is slow, so it meets only a part of the bundled campaign."""
    part = {("nobel-us-300", "gr+", str(seed)) for seed in range(1, 9)}
    folder = stored_copy(cli.folder / "part", lambda row: (row["instance"], row["method"], row["seed"]) in part)
    plant(EVICTS_NOBODY)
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


def findings(before, after, **changed):
    stored = [
        Row("i", "m", seed, width, 5, "optimal" if width == 5 else "feasible", 0, 0)
        for seed, width in enumerate(before)
    ]
    fresh = [row._replace(wavelengths=width, **changed) for row, width in zip(stored, after, strict=True)]
    return [finding.verdict for finding in compare(stored, {row.key: row for row in fresh})]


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

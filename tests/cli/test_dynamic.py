"""Traces, from the generator to the report."""

import json
import math
from collections import Counter
from itertools import pairwise
from statistics import fmean, pstdev

import pytest
from campaign_tools import table

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.campaign.tables.carried_loads import crossing
from rwa_bench.campaign.tables.headline import headlines_of
from rwa_bench.cli.terminal import print_tables
from rwa_bench.report.figures import styled
from rwa_bench.report.plots import plots_of

POLSKA, LINE = "topohub:sndlib/polska", rwa.Network("abc", ["ab", "bc"])
MINE = """
import rwa_bench as rwa
@rwa.online
def f(request, state, k=1):
    for route in state.routes(request, k):
        if (free := state.free[list(route)].all(axis=0)).any():
            return int(free.argmax()) + 1, route
"""


def test_a_trace_has_exponential_gaps_and_holding_times_and_the_load_that_was_asked():
    trace = rwa.generate(POLSKA, 20_000, pattern="poisson", load=37.5, wavelengths=4, warm_up=500)
    assert (len(trace.demands), trace.objective.offered, trace.intervals) == (20_500, 20_000, "half-open")
    gaps, holding = [b.start - a.start for a, b in pairwise(trace.demands)], [d.end - d.start for d in trace.demands]
    assert fmean(holding) / fmean(gaps) == pytest.approx(37.5, rel=0.03)
    for values in (gaps, holding):
        mean = fmean(values)
        assert (pstdev(values) / mean, fmean(v > 2 * mean for v in values)) == pytest.approx(
            (1, math.exp(-2)), rel=0.06
        )
    assert min(gaps) > 0
    assert rwa.generate(POLSKA, 100, pattern="poisson", load=37.5).demands == trace.demands[:100]


def test_pairs_follow_a_traffic_matrix(write):
    matrix = write("m.csv", ",a,b,c\na,0,1.5,0\nb,0,0,0.5\nc,3,0,0\n")
    for traffic in (matrix, {("a", "b"): 3, ("b", "c"): 1, ("c", "a"): 6, ("a", "a"): 9}):
        trace = rwa.generate(LINE, 5000, pattern="poisson", load=3, traffic=traffic)
        shares = {pair: count / 5000 for pair, count in Counter(d.source + d.target for d in trace.demands).items()}
        assert shares == pytest.approx({"ab": 0.3, "bc": 0.1, "ca": 0.6}, abs=0.025)
    near = rwa.generate(LINE, 50, pattern="poisson", load=3, traffic=matrix, max_hops=1)
    assert {d.source + d.target for d in near.demands} == {"ab", "bc"}
    assert len(rwa.generate(POLSKA, 50, pattern="poisson", load=3, traffic=POLSKA).demands) == 50
    for traffic, cause in (
        ({("a", "x"): 1}, "'x'"),
        ({("a", "b"): -1}, "a weight from 0"),
        ({("a", "b"): 0}, "add up to a positive number"),
        (write("list.csv", "source,target\na,b\n"), "takes a square matrix"),
    ):
        with pytest.raises(rwa.InputError, match=cause):
            rwa.generate(LINE, 5, pattern="poisson", load=3, traffic=traffic)


def test_a_table_of_arrivals_and_holding_times_is_a_trace(write):
    sheet = write("t.csv", "source,target,arrival time,holding time\na,c,0.5,2\na,b,0.1,1\nb,c,1.2,0.1\na,b,3,1\n")
    trace = rwa.read_instance(sheet, network=LINE, wavelengths=1, warm_up=1)
    assert [bool(each) for each in rwa.solve(trace, "sp-ff").lightpaths] == [False, True, True, True]


@pytest.mark.slow
def test_bad_input_gets_one_message(cli):
    (cli.folder / "mine.py").write_text(MINE)
    made = ["generate", "--network", POLSKA, "--pattern", "poisson", "--demands", 20, "--out", "t.json"]
    for arguments, cause in (
        (["solve", "polska-60-w2", "--warm-up", 60], "--warm-up 60 leaves none of the 60 demands"),
        (["solve", "polska-50", "--warm-up", 5], "give --wavelengths N --reject"),
        (["solve", "polska-60-w2", "--warm-up", -1], "--warm-up must be a whole number from 0"),
        ([*made, "--load", 5, "--warm-up", 5], "give --wavelengths"),
        (made, "needs --load: a positive number of Erlangs"),
        *(([*made, "--load", load], "a positive number of Erlangs") for load in (0, -3, "nan", "inf")),
        (["solve", "polska-50", "--method", "mine:f"], "an online method needs the number of wavelengths"),
        (["bench", "polska-50", "--methods", "gr,mine:f"], "an online method needs the number of wavelengths"),
        (["solve", "polska-60-w2", "--method", "mine:f[depth=2]"], "it must take (request, state)"),
    ):
        (message,) = cli(*arguments, status=2).stderr.splitlines()
        assert cause in message
    assert {path.name for path in cli.folder.iterdir()} <= {"mine.py", "__pycache__"}


@pytest.mark.slow
def test_a_campaign_of_online_functions_is_stored_checked_and_reported(cli):
    (cli.folder / "mine.py").write_text(MINE)
    options = ["--pattern", "poisson", "--load", "8,30", "--seed", "1-2", "--warm-up", 50, "--wavelengths", 4]
    cli("generate", "--network", POLSKA, "--demands", 200, *options, "--out", "traces")
    stored = json.loads(next((cli.folder / "traces").iterdir()).read_text())
    assert (stored["format"], stored["warm_up"], stored["generated"]["demands"]) == ("rwa-instance/4", 50, 200)
    cli(
        "bench",
        "traces",
        "--methods",
        "M=mine:f[k=1|3],mine:f+,sp-ff",
        "--runs",
        1,
        "--reference-time",
        0.5,
        "--no-report",
    )
    gaps = table(cli.folder / "results" / "gaps.csv")
    assert [row["online"] for row in gaps[:4]] == ["true", "true", "false", "true"]
    assert [row["cost_mean"] for row in gaps[::4]] == [row["cost_mean"] for row in gaps[3::4]]
    assert all(float(row["blocking_pct"]) == float(row["cost_mean"]) / 2 for row in gaps)
    assert "passed: 16 runs, nothing changed" in cli("check", "results").stdout


def test_the_load_at_one_per_cent_is_interpolated_and_never_extrapolated():
    assert crossing({10: 0.01, 20: 0.1, 30: 10}) == (25, 20, 30)
    assert crossing({10: 0, 20: 4}) == (12.5, 10, 20)
    assert crossing({10: 0.1, 20: 0.9}) == (None, 20, None)
    assert crossing({10: 1.1, 20: 5}) == (None, None, 10)
    assert crossing({10: 0.5, 20: 2, 30: 0.9, 40: 5})[0] == 15


@pytest.mark.slow
def test_every_table_and_plot_tells_online_methods_from_the_others(tmp_path, capsys):
    names = [f"dynamic-load{load}-seed{seed}" for load in (65, 95) for seed in (1, 2)]
    rwa.bench(names, "sp-ff,shadow-price,gr", runs=2, report=False, out=tmp_path)
    tables = tables_of(folder := Folder.open(tmp_path))
    assert [headline.best for headline in headlines_of(tables)] == [
        "shadow-price has the least mean gap among the online methods.",
        "gr is the only offline method.",
    ]
    for name in ("summary", "gaps", "comparison", "carried"):
        assert "saw the whole trace" in (text := (tmp_path / "tables" / f"{name}.tex").read_text()), name
        assert "may be unable to come near it" in text, name
    print_tables(tables)
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 100
    with styled():
        plots = [plot for plot in plots_of(folder, tables) if not plot.name.startswith("solution")]
    assert plots[0].name == "blocking-by-load"
    for plot in plots:
        texts = [*plot.figure.legends[0].texts, *plot.figure.axes[0].get_yticklabels()]
        assert {"sp-ff (online)", "gr (offline)"} <= {text.get_text() for text in texts}, plot.name
    carried = {row["method"]: row for row in table(tmp_path / "carried.csv")}
    assert (carried["sp-ff"]["load"], carried["sp-ff"]["upper_load"]) == ("", "65.0")
    assert 65 < float(carried["shadow-price"]["load"]) < 95

"""Means over random traffic, and the tables, figures and pages that are made from them."""

import re
import shutil
import subprocess
from dataclasses import replace

import pandas as pd
import pytest
from campaign_tools import table
from conftest import CommandLine
from scipy import stats

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.campaign.tables.selection import select
from rwa_bench.campaign.tables.series import blocking_series
from rwa_bench.cli.terminal import print_tables
from rwa_bench.report.blocking_plot import blocking_plot
from rwa_bench.report.figures import Palette, styled
from rwa_bench.report.instance_trends import series_against

NETWORKS, COUNTS = ("polska", "nobel-us"), [2, 3, 4, 12]


def quick(out, instances, methods="gr", **options):
    frame = rwa.bench(instances, methods, out=out, **{"runs": 1, "reference_time": 0, "report": False} | options)
    return tables_of(Folder.open(out)), frame


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    instances = [
        i for name in NETWORKS for i in rwa.generate(f"topohub:sndlib/{name}", [30], seed=range(1, 5), load=10)
    ]
    out = tmp_path_factory.mktemp("groups") / "study"
    methods = "gr,K=ksp-ff[k=1|3],search[iterations=50]"
    quick(out, instances, methods, runs=2, wavelengths=COUNTS, figure_width="column")
    return out


def test_means_and_intervals_are_those_of_pandas_and_scipy(study):
    runs, groups = pd.read_csv(study / "runs.csv"), pd.read_csv(study / "groups.csv")
    runs[["network", "seed", "n"]] = runs.instance.str.extract(r"(.*)-30-load10-seed(\d+)-w(\d+)")
    means = runs.groupby(["network", "n", "method", "seed"]).cost.mean()
    assert len(groups) == 2 * 4 * 4
    for row in groups.itertuples():
        own = means[row.network, str(row.available), row.method]
        interval = stats.t.interval(0.95, 3, own.mean(), stats.sem(own)) if own.std() else (own.mean(),) * 2
        assert (row.instances, row.cost_mean, row.cost_low, row.cost_high) == pytest.approx((4, own.mean(), *interval))
        blocking = row.blocking_pct, row.blocking_low_pct, row.blocking_high_pct, row.blocking_bound_pct
        assert blocking == pytest.approx([x / 0.3 for x in (own.mean(), *interval, row.lower_bound_mean)])
        assert row.gap_pct == pytest.approx(100 * (own.mean() - row.lower_bound_mean) / (30 - row.lower_bound_mean))


def test_gaps_has_the_factors_as_columns(study):
    row = next(row for row in table(study / "gaps.csv") if row["method"] == "K[k=3]")
    factors = [
        row[name]
        for name in ("network", "pattern", "load", "traffic_seed", "base_method", "param_k", "param_iterations")
    ]
    assert factors == ["polska", "uniform", "10", "1", "ksp-ff", "3", ""]


def test_the_latex_table_has_a_row_for_each_group_in_per_cent_and_ends_with_the_means(study):
    groups = pd.read_csv(study / "groups.csv").query("method == 'gr'")
    block = (study / "tables" / "comparison.tex").read_text().partition("bottomrule")[0]
    rows = [line.replace("\\textbf{", "").split(" & ") for line in block.splitlines() if re.match(r"\d|mean", line)]
    assert [row[0] for row in rows] == [*map(str, COUNTS * 2), "mean"]
    shown = [float(re.match(r"[\d.]+", row[3])[0]) for row in rows]
    assert shown == pytest.approx([*groups.blocking_pct, groups.blocking_pct.mean()], abs=0.051)


def test_the_blocking_figure_has_a_panel_for_each_network_and_shows_zero(study):
    tables = tables_of(Folder.open(study))
    with styled("column"):
        figure = blocking_plot(tables, "N", set(), blocking_series(tables, "available"), Palette(tables.methods))
    assert [axes.get_title() for axes in figure.axes] == ["polska, load 10", "nobel-us, load 10"]
    axes, groups = figure.axes[0], pd.read_csv(study / "groups.csv").query("method == 'gr' and network == 'polska'")
    assert axes.get_legend_handles_labels()[1][-2:] == ["best in hindsight", "lower bound"]
    assert list(axes.containers[0].lines[0].get_ydata()) == pytest.approx(list(groups.blocking_pct))
    assert (axes.get_yscale(), axes.get_ylim()[0], groups.blocking_pct.min()) == ("symlog", 0, 0)
    assert len({container.lines[0].get_color() for container in axes.containers}) == 6


def test_the_terminal_ends_with_the_summary_and_fits_100_columns(study, capsys):
    folder = Folder.open(study)
    tables = tables_of(folder, select(folder, renamings=["gr=" + "a very long name " * 5]))
    print_tables(tables)
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 100 and len(lines) < 60
    assert any(line.startswith("search") for line in lines[-2:]) and "seed1" not in "".join(lines)
    print_tables(tables, details=True)
    assert capsys.readouterr().out.count("-load10-seed") == 32


def test_instances_that_differ_in_more_than_the_seed_are_not_pooled(tmp_path):
    instances = [
        replace(each, name=f"{k} {each.name}")
        for k, options in enumerate([{}, {"pattern": "working-hours"}, {"max_hops": 5}, {"period": "24h"}])
        for each in rwa.generate("topohub:sndlib/polska", [10, 20], seed=[1, 2], **options)
    ]
    copy = replace(instances[0], name="a copy")
    tables, frame = quick(tmp_path, [*instances, copy, *rwa.generate("random:8", [10], seed=[1, 2]), "polska-50"])
    assert [row["instances"] for row in table(tmp_path / "groups.csv")] == ["2"] * 9
    assert len({group.name for group in tables.groups}) == 10
    assert [list(points) for points in series_against("demands", tables).values()] == [[10, 20]] * 4
    assert frame.network.fillna("").tolist()[-3:] == ["random:8", "random:8", ""]


@pytest.mark.slow
def test_report_chooses_orders_and_renames_methods_and_leaves_the_campaign_as_it_is(study):
    def contents():
        return {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}

    cli, before = CommandLine(study.parent), contents()
    cli("report", study, "--methods", "K[k=3],gr", "--rename", "K[k=3]=Ours & 100%", "--out", "paper")
    assert contents() == before
    paper = study.parent / "paper"
    assert [(row["method"], row["against"]) for row in table(paper / "summary.csv")] == [
        ("Ours & 100%", "Ours & 100%"),
        ("gr", "Ours & 100%"),
    ]
    assert table(paper / "gaps.csv")[0]["cost_mean"] == table(study / "gaps.csv")[2]["cost_mean"]
    page = (paper / "report.html").read_text(encoding="utf-8")
    first_screen = page.partition("<details>")[0]
    assert all(part in first_screen for part in ("Which method is best?", "How far", "How sure", "Blocking against"))
    assert "K[k=1]" not in page
    for options, cause in (
        (["--methods", "gr,nobody"], "no method 'nobody'"),
        (["--rename", "gr"], "expected METHOD=NAME"),
        (["--rename", "gr=K[k=1]"], "two methods would be named"),
        (["--methods", "gr", "--against", "K[k=1]"], "not among the --methods"),
        (["--out", study / "runs.csv"], "that is a file"),
    ):
        assert cause in cli("report", study, *options, status=2).stderr
    if shutil.which("pdflatex") and not subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode:
        parts = [
            *(rf"\input{{{t}}}" for t in (*paper.glob("tables/*"), study / "tables/comparison")),
            r"\noindent\includegraphics{plots/blocking}",
        ]
        (paper / "p.tex").write_text(
            r"\documentclass{IEEEtran}\usepackage{booktabs,graphicx}\begin{document}"
            + "\n\n".join(parts)
            + r"\end{document}"
        )
        log = subprocess.run(["pdflatex", "-halt-on-error", "p"], cwd=paper, capture_output=True, check=True).stdout
        assert b"Overfull \\hbox" not in log

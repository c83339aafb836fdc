"""Figures and tables are fit for a paper, whatever the names."""

import shutil
import subprocess
from itertools import combinations

import pytest
from matplotlib.text import Text

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.report.figures import fix_layout, new_figure, styled
from rwa_bench.report.plots import plots_of
from rwa_bench.report.solution_plot import solution_plot
from rwa_bench.report.time_axis import TimeAxis

AWKWARD = "a_b&c%d#e$f{g}~h^i\\j<k>|\"l'--*é ß ρ 中 \\input{x}"
LONG = "A tabu search with a very long name, indeed far too long for any legend"
METHODS = {LONG: "gr+[layers=0|1|2|30]", AWKWARD: "gr", "_x": "ffd"} | {m: m for m in ("bfd", "bfd+", "ff-ksp", "gr+")}
METHODS |= {"KSP": "ksp-ff[k=1|5]"}


@pytest.fixture(scope="module", params=[1, 4])
def folder(request, tmp_path_factory):
    instances = rwa.generate("topohub:sndlib/geant", [40, 90], load=[8, 20], name=f"[{AWKWARD}")[: request.param]
    rwa.bench(instances, METHODS, runs=3, reference_time=0.3, report=False, out=(out := tmp_path_factory.mktemp("o")))
    return Folder.open(out)


def shown_ticks(axis):
    low, high = sorted(axis.get_view_interval())
    return [tick.label1 for tick in axis.get_major_ticks(len(axis.get_ticklocs())) if low <= tick.get_loc() <= high]


def assert_apart(texts):
    for a, b in combinations([text for text in texts if text.get_text() and text.get_visible()], 2):
        assert not a.get_window_extent().padded(-0.5).overlaps(b.get_window_extent()), (a, b)


@pytest.mark.slow
@pytest.mark.parametrize("width", ["page", "column"])
def test_every_legend_and_label_is_inside_its_figure_and_covers_no_other(folder, width):
    with styled(width):
        plots = list(plots_of(folder, tables_of(folder)))
        for plot in plots:
            fix_layout(figure := plot.figure)
            figure.draw_without_rendering()
            assert figure.get_figheight() <= 8.5, plot.name
            assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7, plot.name
            assert len(figure.legends) == (not plot.name.startswith("solution")), plot.name
            boxes = [artist.get_tightbbox() for artist in (*figure.legends, *figure.axes)]
            for box in boxes:
                assert (box.min >= -1).all(), plot.name
                assert (box.max <= figure.bbox.max + 1).all(), plot.name
            assert not [pair for pair in combinations(boxes, 2) if pair[0].padded(-1).overlaps(pair[1])], plot.name
            for axes in figure.axes:
                assert_apart(shown_ticks(axes.xaxis) if axes.axison else [])
                assert_apart(shown_ticks(axes.yaxis) if axes.axison else [])
    expected = {"gaps", "quality-time", "gap-by-parameter-layers", "gap-by-parameter-k", "histograms"}
    assert expected <= (names := {plot.name for plot in plots})
    assert ({"gap-by-size", "gap-by-load"} <= names) == (len(folder.manifest.instances) > 1)


def test_no_interval_reaches_below_zero_and_each_method_has_a_row_for_all_its_runs(folder):
    with styled():
        figures = {plot.name: plot.figure for plot in plots_of(folder, tables_of(folder))}
    bars = [
        lines
        for container in figures["gaps"].axes[0].containers
        if hasattr(container, "lines")
        for lines in container.lines[2]
    ]
    assert min(segment[0, 0] for lines in bars for segment in lines.get_segments()) == 0
    for axes in figures["histograms"].axes:
        assert len(axes.collections) == len(axes.get_yticks()) >= 10
        assert all(dots.get_sizes().sum() == pytest.approx(70) for dots in axes.collections)


@pytest.mark.parametrize("name", ["geant-70", "janos-us-500", "cost266-1000"])
def test_names_on_a_map_cover_no_other(name):
    with styled():
        figure = solution_plot(instance := rwa.read_instance(name), rwa.solve(instance, "gr").lightpaths, None)
        names = [text for text in figure.axes[0].texts if isinstance(text, Text)]
        assert len(names) == len(instance.network.nodes)
        assert_apart(names)


@pytest.mark.parametrize(
    ("start", "end", "ticks"),
    [
        ("1719", "86000", ["20000", "40000", "60000", "80000"]),
        ("07:13", "18:47", ["08:00", "10:00", "12:00", "14:00", "16:00", "18:00"]),
        ("2024-05-31 07:13", "2024-05-31 19:47", ["09:00", "12:00", "15:00", "18:00"]),
        ("1700000000", "1700000100", ["0", "20", "40", "60", "80", "100"]),
    ],
)
def test_the_time_axis_has_round_ticks(write, start, end, ticks):
    demands = write("d.csv", f"source,target,start,end\na,b,{start},{end}\n")
    TimeAxis(rwa.read_instance(demands, network=rwa.Network("ab", ["ab"]))).draw(axes := new_figure(2).subplots())
    assert [text.get_text() for text in axes.get_xticklabels()] == ticks


def test_the_tables_compile_and_fit_the_page(folder):
    latex = shutil.which("pdflatex") or pytest.skip("needs pdflatex")
    body = r"\begin{table}\input{summary}\caption{A}\end{table}\input{gaps}"
    paper = folder.path / "tables" / "paper.tex"
    paper.write_text(rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}")
    command = [latex, "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", paper.name]
    finished = subprocess.run(command, cwd=paper.parent, capture_output=True, text=True, errors="replace")
    assert finished.returncode == 0, finished.stdout
    assert "Overfull" not in finished.stdout

"""All tables and figures of a campaign, set in two columns as a journal would."""

import colorsys
import re
import shutil
import subprocess

import matplotlib
import pytest

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.cli.terminal import print_tables
from rwa_bench.instances.bundled import Published
from rwa_bench.report.figures import Palette, styled
from rwa_bench.report.plots import plots_of

METHODS = {"gr": "gr", "gr+": "gr+", "KSP": "ksp-ff[k=1|3|5]", "Ours": "search[iterations=2000]"}


def campaign(out, wavelengths=None, seeds=(1, 2), **options):
    instances = rwa.generate("topohub:sndlib/polska", [60, 120], seed=[1] if wavelengths else seeds, period="24h")
    instances += [] if wavelengths else [rwa.generate("topohub:sndlib/nobel-us", 50, pattern="permanent")]
    rwa.bench(instances, METHODS, runs=4, reference_time=0.3, out=out, wavelengths=wavelengths, **options)
    return out


def document(folder):
    floats = [("table", rf"\input{{tables/{t.stem}}}") for t in sorted(folder.glob("tables/*"))]
    floats += [("figure", rf"\includegraphics{{plots/{plot.name}}}") for plot in sorted(folder.glob("plots/*.pdf"))]
    body = "".join(
        rf"\begin{{{name}}}[!tp]{content}\caption{{A caption.}}\end{{{name}}}" "\n" for name, content in floats
    )
    preamble = r"\documentclass[journal]{IEEEtran}\usepackage{booktabs,graphicx}\extrafloats{99}"
    return rf"{preamble}\begin{{document}}Text.{body}\end{{document}}"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("wavelengths", [None, [2, 3, 4]], ids=["W", "rejected"])
def test_nothing_is_wider_than_its_column_or_higher_than_the_page(tmp_path, wavelengths):
    if subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode:
        pytest.skip("needs IEEEtran")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        folder = campaign(tmp_path / "study", wavelengths, figure_width="column")
    (folder / "paper.tex").write_text(document(folder))
    log = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, capture_output=True, check=True).stdout
    assert not re.findall(rb"Overfull .*|Float too large.*", log)
    assert {path.stem for path in folder.glob("tables/*")} == {"summary", "gaps", "comparison", "instances"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return campaign(tmp_path_factory.mktemp("study"), seeds=[1], report=False)


def test_the_comparison_has_each_mean_and_deviation_and_the_least_in_bold(study):
    rows = [row for row in Folder.open(study).runs if row.instance.endswith("nobel-us-50")]
    results = {method: [row.wavelengths for row in rows if row.method == method] for method in ("gr", "Ours")}
    line = next(line for line in (study / "tables" / "comparison.tex").read_text().splitlines() if "us{-}50 &" in line)
    means = {method: sum(own) / 4 for method, own in results.items()}
    deviation = (sum((w - means["gr"]) ** 2 for w in results["gr"]) / 3) ** 0.5
    assert rf"& {means['gr']:.1f}\,$\pm$\,{deviation:.1f}" in line
    assert rf"\textbf{{{means['Ours']:.1f}" in line


def test_plots_follow_the_campaigns_design(study):
    folder = Folder.open(study)
    with styled():
        plots = {plot.name: plot.figure for plot in plots_of(folder, tables_of(folder))}
    (sweep,), (by_size,) = plots["gap-by-parameter-k"].axes, plots["gap-by-size"].axes
    assert sorted(sweep.get_legend_handles_labels()[1]) == ["KSP", "gr+ (for comparison)"]
    assert sweep.containers[0].has_yerr
    assert list(by_size.get_xticks()) == [60, 120]
    schedules = {name: len(figure.axes) == 3 for name, figure in plots.items() if name.startswith("solution")}
    assert all(has_one == ("polska" in name) for name, has_one in schedules.items())


def test_a_method_looks_the_same_in_every_campaign():
    one, other = Palette(["gr", "Ours", "search"]), Palette(["search", "ffd", "Theirs", "Ours"])
    assert [one.style(name) for name in ("Ours", "search")] == [other.style(name) for name in ("Ours", "search")]
    three = Palette(["Scarce", "ksp-ff", "least-loaded"])
    hues = sorted(colorsys.rgb_to_hsv(*bytes.fromhex(three.colour(name)[1:]))[0] for name in three.methods)
    assert min(hues[1] - hues[0], hues[2] - hues[1], 1 + hues[0] - hues[2]) > 0.09
    crowd = Palette([f"k={k}" for k in range(30)])
    assert len({crowd.colour(method) for method in crowd.methods}) == 30


def test_a_published_value_is_shown_only_with_its_source_and_its_limits(tmp_path, monkeypatch, capsys):
    network = rwa.Network("ab", ["ab", "ba"], directed=True)
    instance = rwa.Instance(network, [rwa.Demand("x", "a", "b")], name="public")
    values = {instance.unordered_fingerprint: Published(1, 4321, 1234)}
    monkeypatch.setattr("rwa_bench.campaign.storage.evidence.published_values", lambda: values)
    rwa.bench(instance, "gr", runs=1, reference_time=0, out=tmp_path)
    print_tables(tables_of(Folder.open(tmp_path)))
    files = [(tmp_path / name).read_text("utf-8") for name in ("report.html", "tables/comparison.tex")]
    for text in (capsys.readouterr().out, *files):
        assert all(part in text for part in ("4321", "1234", "ssfc/npbenchmark", "no record"))
    assert "1234" not in (tmp_path / "tables" / "gaps.tex").read_text("utf-8")

"""The experiments of Belgacem, Charon and Hudry (2009) on the stand-ins: Tables I-III and Figures 3-7.

Both campaigns resume if this is run again. Figures go to OUT as SVG and PDF.
"""

import argparse
from pathlib import Path
from statistics import fmean
from typing import Any

from common import print_header, print_row, suite

import rwa_bench as rwa
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.tables.all_tables import tables_of
from rwa_bench.campaign.tables.gaps import shown_optimum
from rwa_bench.report.campaign_plots import histograms
from rwa_bench.report.figures import Palette, new_figure, publish, styled
from rwa_bench.runs.rows import by_cell

METHODS = ["gr", "rgr", "gr+"]
# The paper's mean W of Gr, RGr and Gr+ for 500, 1000 and 3000 demands.
PUBLISHED = {
    ("I", "G57", "mesh57"): [(44.89, 42.95, 40.96), (67.38, 65.24, 61.30), (91.53, 88.82, 84.07)],
    ("II", "G29", "mesh29"): [(43.58, 41.44, 38.75), (65.18, 62.84, 60.44), (78.61, 76.08, 70.59)],
    ("III", "G200", "sparse200"): [(19.68, 18.55, 16.84), (50.35, 48.40, 43.14), (80.19, 77.89, 67.59)],
}
LAYERS = [0, 2, 4, 6, 8, 10, 15, 20, 25, 30, 35, 40]


def cpu_seconds(folder: Folder) -> dict[tuple[str, str], float]:
    """The mean for each instance and method. The paper reports CPU time."""
    return {cell: fmean(row.cpu_seconds for row in rows) for cell, rows in by_cell(folder.runs).items()}


def print_tables(folder: Folder) -> None:
    gaps = {(gap.instance, gap.method): gap for gap in tables_of(folder).gaps}
    for (number, theirs, ours), published in PUBLISHED.items():
        names = [f"{ours}-{size}" for size in (500, 1000, 3000)]
        columns = [
            column([gaps[n, method] for method in METHODS], p, cpu_seconds(folder))
            for n, p in zip(names, published, strict=True)
        ]
        print_header(f"Table {number}: ours ({theirs} in the paper)", *names)
        for title in columns[0]:
            print_row([title, *(cells[title] for cells in columns)])


def column(gaps: list[Any], published: tuple[float, float, float], seconds: dict[Any, float]) -> dict[str, object]:
    (gr, rgr, plus), (their_gr, their_rgr, their_plus) = gaps, published
    return {
        "runs": plus.runs,
        "Gr": f"{gr.w_mean:.2f} ({their_gr:.2f})",
        "RGr": f"{rgr.w_mean:.2f} ({their_rgr:.2f})",
        "Gr+": f"{plus.w_mean:.2f} ({their_plus:.2f})",
        "ρ(Gr, Gr+) %": f"{plus.gain_vs_gr_pct:.2f} ({100 * (1 - their_plus / their_gr):.2f})",
        "ρ(RGr, Gr+) %": f"{plus.gain_vs_rgr_pct:.2f} ({100 * (1 - their_plus / their_rgr):.2f})",
        "CPU seconds: Gr, Gr+": f"{seconds[gr.instance, 'gr']:.3f}, {seconds[plus.instance, 'gr+']:.2f}",
        "optimum": shown_optimum(plus),
        "share of the possible gain won by Gr+": f"{'' if plus.proven else 'at least '}{plus.gap_closed_pct:.0f}%",
    }


def draw_histograms(folder: Folder, out: Path) -> None:
    facts = {gap.instance: gap for gap in tables_of(folder).gaps}
    ordered = [facts[f"{ours}-{size}"] for _, _, ours in PUBLISHED for size in (500, 1000, 3000)]
    publish(histograms(by_cell(folder.runs), ordered, Palette(METHODS)), out / "histograms")


def draw_layers(gaps: Any, seconds: list[float], out: Path) -> None:
    figure = new_figure(2.6)
    places = [*LAYERS, LAYERS[-1] + 6]
    for axes, values, title in zip(
        figure.subplots(1, 2), (gaps.w_mean, seconds), ("mean W", "mean CPU seconds"), strict=True
    ):
        axes.plot(places, values, marker="o", markersize=4, color="#009E73")
        axes.set_xticks([0, 10, 20, 30, 40, places[-1]], ["none", "10", "20", "30", "40", "all"])
        axes.set(xlabel="layers rearranged, i", ylabel=title)
        axes.grid()
    figure.suptitle("Gr+ on mesh57-500")
    publish(figure, out / "layers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/paper"))
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--runs-3000", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    out, jobs, instances = arguments.out, arguments.jobs, suite("paper")
    smaller = [instance for instance in instances if len(instance.demands) < 3000]
    rwa.bench(instances, METHODS, runs=arguments.runs_3000, jobs=jobs, out=out / "tables", report=False)
    rwa.bench(smaller, METHODS, runs=arguments.runs, jobs=jobs, out=out / "tables")
    by_layers = [*(f"gr+[layers={i}]" for i in LAYERS), "gr+"]
    layers = rwa.bench(["mesh57-500"], by_layers, runs=arguments.runs, jobs=jobs, out=out / "layers", report=False)
    print_tables(tables := Folder.open(out / "tables"))
    seconds = list(cpu_seconds(Folder.open(out / "layers")).values())
    print_header("i", *LAYERS, "all")
    print_row(["mean W", *layers.w_mean])
    print_row(["ms", *(round(1000 * each) for each in seconds)])
    with styled():
        draw_histograms(tables, out)
        draw_layers(layers, seconds, out)


if __name__ == "__main__":
    main()

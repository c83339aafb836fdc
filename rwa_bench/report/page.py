"""report.html: one file, with its plots inside."""

import os
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import jinja2

from rwa_bench.campaign.evidence import Evidence
from rwa_bench.campaign.folder import Folder
from rwa_bench.campaign.gaps import STAR_NOTE, Gap, caveat, shown_gap, shown_mean, shown_number, shown_optimum
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.explanations import explain_bound
from rwa_bench.instances.formats.safe_text import file_stem
from rwa_bench.instances.formats.text import write_text
from rwa_bench.instances.results import wavelength_count
from rwa_bench.methods.table import GREEDY, REPEATED_GREEDY, STRONGEST
from rwa_bench.report import campaign_plots, statistics
from rwa_bench.report.figures import Palette, publish, styled
from rwa_bench.report.solution_plot import solution_plot
from rwa_bench.runs.rows import REFERENCE, by_cell

# Plots of single instances are for reading, and each takes a while to draw.
_MOST_PANELS = 12


class _Pictured(NamedTuple):
    instance: str
    wavelengths: int
    method: str
    bound: str | None
    image: str


def write_report(folder: Folder, evidence: dict[str, Evidence], gaps: list[Gap]) -> None:
    runs, plots = folder.runs, folder.path / "plots"
    cells, palette = by_cell(runs), Palette(list(folder.manifest.methods))
    facts = {gap.instance: gap for gap in gaps}
    featured = _featured([gap for gap in gaps if gap.w_mean], facts)
    with styled():
        figures = {}
        if bounded := [gap for gap in gaps if gap.gap_pct is not None]:
            figures["gaps"] = campaign_plots.gaps_plot(bounded, cells, palette)
        if featured:
            figures["histograms"] = campaign_plots.histograms(featured, cells, palette)
            figures["progress"] = campaign_plots.traces(featured, cells, palette)
            figures["profile"] = campaign_plots.profile_plot(statistics.profile(runs, gaps), palette)
        images = {name: publish(figure, plots / name) for name, figure in figures.items()}
        pictures = (_picture(folder, gap.instance, evidence[gap.instance], plots) for gap in featured)
        solutions = [pictured for pictured in pictures if pictured]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=shown_number, optimum=shown_optimum, mean=shown_mean, caveat=caveat)
    page = environment.get_template("report.html").render(
        title=folder.path.resolve().name,
        manifest=folder.manifest,
        runs=runs,
        facts=list(facts.values()),
        groups=[list(group) for _, group in groupby(gaps, key=lambda gap: gap.instance)],
        shown_gap=lambda *arguments: shown_gap(*arguments).replace("<=", "≤ "),
        published=any(gap.published_2020 for gap in gaps),
        has_gr=GREEDY in palette.methods,
        has_rgr=REPEATED_GREEDY in palette.methods,
        gains=statistics.gains(runs),
        unsolved=list(dict.fromkeys((r.instance, r.method, r.status, r.reason) for r in runs if not r.wavelengths)),
        star_note=STAR_NOTE,
        missing=folder.describe_missing(),
        doubts=[doubt.removeprefix(f"{folder.path}{os.sep}") for each in evidence.values() for doubt in each.doubts],
        images=images,
        featured=len(featured),
        solutions=solutions,
    )
    write_text(folder.path / "report.html", page)


def _featured(solved: list[Gap], facts: dict[str, Gap]) -> list[Gap]:
    """The instances with the largest gaps, in the campaign's order."""
    largest = list(dict.fromkeys(gap.instance for gap in sorted(solved, key=lambda gap: -(gap.gap_pct or 0))))
    return [gap for name, gap in facts.items() if name in largest[:_MOST_PANELS]]


def _picture(folder: Folder, name: str, evidence: Evidence, plots: Path) -> _Pictured | None:
    """The instance's best solution."""
    if not evidence.counts:
        return None
    method = min(evidence.counts, key=lambda method: (evidence.counts[method], method == REFERENCE, method))
    instance, bound = folder.instance(name), evidence.bound
    solution = read_solution(instance, folder.solution_path(name, method))
    because = f"W ≥ {bound.value}, because {explain_bound(instance, bound)}" if bound else None
    image = publish(solution_plot(instance, solution, bound), plots / f"solution-{file_stem(name)}")
    author = f"{STRONGEST}, the reference run" if method == REFERENCE else method
    return _Pictured(name, wavelength_count(solution), author, because, image)

"""report.html: one file, with its plots inside."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import is_from_library
from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.caveats import Cell, marked_cells
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.protocol import limits_by_method, who_was_told_the_target
from rwa_bench.campaign.tables.seed_tests import gains
from rwa_bench.campaign.tables.shown_tables import gain_table, gap_table, summary_table
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.explanations import explain_bound, explain_rejections
from rwa_bench.instances.formats.safe_text import file_stem
from rwa_bench.instances.formats.text import write_text
from rwa_bench.methods.table import STRONGEST
from rwa_bench.report import campaign_plots, distribution_plots, trend_plots
from rwa_bench.report.blocking_plot import blocking_plot, blocking_series
from rwa_bench.report.figures import Palette, is_narrow, publish, styled
from rwa_bench.report.solution_plot import solution_plot
from rwa_bench.runs.rows import DROPPED, REFERENCE, by_cell
from rwa_bench.runtime.settings import FigureWidth

# Plots of single instances are for reading, and each takes a while to draw.
_MOST_PANELS, _MOST_SOLUTIONS = 12, 6
_MOST_INSTANCES_IN_GAP_PLOT, _MOST_MARKS_IN_GAP_PLOT = 24, 130
_MOST_ROWS_UNFOLDED = 80
_AUTHORS = {REFERENCE: f"{STRONGEST}, the reference run", DROPPED: "a method that was dropped"}


class Plot(NamedTuple):
    name: str
    """Of its files."""
    heading: str
    caption: str
    figure: Figure


def write_report(folder: Folder, tables: Tables, width: FigureWidth = "page") -> None:
    gaps, caveats, runs = tables.gaps, tables.caveats, folder.runs
    with styled(width):
        images = [(plot, publish(plot.figure, folder.path / "plots" / plot.name)) for plot in plots_of(folder, tables)]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = lambda text: text.replace("<=", "≤\N{NO-BREAK SPACE}")
    unseeded = {cell for caveat in caveats if caveat.kind == "unseeded" for cell in caveat.marks}
    paired = gains(runs, folder.manifest, tables.summary.rows[0].against, unseeded) if runs else []
    page = environment.get_template("report.html").render(
        title=folder.path.resolve().name,
        manifest=folder.manifest,
        runs=runs,
        summary=summary_table(tables, "page"),
        gaps=gap_table(tables, "page"),
        gains=gain_table(paired, caveats, "page"),
        limits=limits_by_method(folder.manifest, {row.method for row in runs}),
        targets=who_was_told_the_target(runs),
        library_beaten=tables.library_beaten,
        from_library=sum(map(is_from_library, folder.rows.values())),
        is_long=len(gaps) > _MOST_ROWS_UNFOLDED,
        unsolved=Counter((row.instance, row.method, row.status, row.reason) for row in runs if not row.is_solved),
        plots=[(plot, image) for plot, image in images if not plot.name.startswith("solution-")],
        solutions=[(plot, image) for plot, image in images if plot.name.startswith("solution-")],
    )
    write_text(folder.path / "report.html", page)


def plots_of(folder: Folder, tables: Tables) -> Iterator[Plot]:
    """Those for which the campaign has anything to show."""
    gaps, cells, noun = tables.gaps, by_cell(folder.runs), tables.objective.noun
    palette = Palette([row.method for row in tables.summary.rows])
    most_panels = _MOST_PANELS // 2 if is_narrow() else _MOST_PANELS
    if series := dict(islice(blocking_series(gaps).items(), most_panels)):
        caption = "The rejected share of the offered value, as a mean over the seeds. No solution lies below the bound."
        figure = blocking_plot(series, marked_cells(tables.caveats, "mean"), palette)
        yield Plot("blocking", "Blocking against wavelengths", caption, figure)
    yield from _gap_plots(gaps, cells, marked_cells(tables.caveats, "mean"), palette)
    yield from _trend_plots(folder, tables, palette)
    if featured := _with_largest_gaps(gaps, most_panels):
        is_part = len(featured) < len({gap.instance for gap in gaps if gap.cost_mean is not None})
        which = f" Shown: the {len(featured)} instances with the largest gaps." if is_part else ""
        caption = f"The share of each method's runs that came within a given distance of the best known {noun}. "
        caption += "Higher is better. Unsolved and late runs never count."
        yield Plot(
            "profile", "Performance profile", caption, distribution_plots.profile_plot(folder.runs, gaps, palette)
        )
        yield _time_to_target_plot(folder, tables, palette)
        if any(gap.runs > 1 for gap in gaps):
            caption = f"A dot's area is the share of the method's runs that ended at that {noun}.{which}"
            figure = campaign_plots.histograms(featured, cells, palette)
            yield Plot("histograms", f"Distribution of {noun}", caption, figure)
        if any(len(row.improvements) > 1 for row in folder.runs):
            caption = f"The first five seeds of each method. A mark is the end of a run.{which}"
            figure = campaign_plots.traces(featured, cells, palette)
            yield Plot("progress", f"{noun[0].upper()}{noun[1:]} over time", caption, figure)
    for gap in featured if len(featured) == len(tables.evidence) else _with_largest_gaps(gaps, _MOST_SOLUTIONS):
        if tables.evidence[gap.instance].costs:
            yield _solution_plot(folder, gap.instance, tables.evidence[gap.instance])


def _gap_plots(gaps: list[GapRow], cells: campaign_plots.Cells, flawed: set[Cell], palette: Palette) -> Iterator[Plot]:
    bounded, heading = [gap for gap in gaps if gap.gap_pct is not None], "Methods against the bound"
    if len({gap.instance for gap in bounded}) > _MOST_INSTANCES_IN_GAP_PLOT or len(bounded) > _MOST_MARKS_IN_GAP_PLOT:
        caption = "A dot is a method's mean over the seeds on one instance."
        yield Plot("gaps", heading, caption, campaign_plots.gap_spread_plot(bounded, flawed, palette))
    elif bounded:
        caption = "Mean over the seeds, with its 95% confidence interval, which is cut off at the bound."
        yield Plot("gaps", heading, caption, campaign_plots.gaps_plot(bounded, cells, flawed, palette))


def _time_to_target_plot(folder: Folder, tables: Tables, palette: Palette) -> Plot:
    targets = distribution_plots.targets_of(tables.gaps)
    optima = sum(target == tables.evidence[name].lower_bound for name, target in targets.items())
    caption = (
        "The share of each method's runs that had reached the target by a given time. The target is the best "
        f"result of any of these methods, which is the proven optimum on {optima} of {len(targets)} instance(s)."
    )
    figure = distribution_plots.time_to_target_plot(folder.runs, targets, palette)
    return Plot("time-to-target", "Time to target", caption, figure)


def _trend_plots(folder: Folder, tables: Tables, palette: Palette) -> Iterator[Plot]:
    quality = trend_plots.quality_of(
        tables.gaps, by_cell(folder.runs), marked_cells(tables.caveats, "mean") | marked_cells(tables.caveats, "time")
    )
    common = "Means over the instances on which each of these methods has a solution."
    if figure := trend_plots.quality_time_plot(tables.gaps, quality, palette):
        yield Plot("quality-time", "Quality against time", f"{common} Lower left is better.", figure)
    against = tables.summary.rows[0].against if tables.summary.rows else ""
    for key, figure in trend_plots.parameter_plots(folder.manifest, quality, against):
        caption = f"{common} The bars are 95% confidence intervals over the seeds."
        yield Plot(f"gap-by-parameter-{file_stem(key)}", f"Gap against {key}", caption, figure)
    sizes = {gap.instance: float(gap.demands) for gap in tables.gaps}
    loads = {name: evidence.load for name, evidence in tables.evidence.items() if evidence.load and name in sizes}
    networks = _by_network(tables)
    for name, axis, measure in (("size", "demands", sizes), ("load", "mean simultaneous demands", loads)):
        measures = {title: {each: measure[each] for each in own if each in measure} for title, own in networks.items()}
        if figure := trend_plots.instance_plot(measures, axis, quality, palette):
            caption = f"Instances of one network within a fifth of one {name} share a point. They may differ otherwise."
            yield Plot(f"gap-by-{name}", f"Gap against {name}", caption, figure)


def _by_network(tables: Tables) -> dict[str, list[str]]:
    """The instances of each, under the beginning that their names share."""
    alike, titled = defaultdict(list), {}
    for name in dict.fromkeys(gap.instance for gap in tables.gaps):
        if shape := tables.evidence[name].shape:
            alike[shape.topology].append(name)
    for names in alike.values():
        words = zip(*(name.split("-") for name in names), strict=False)
        stem = "-".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, words))
        titled[stem if stem and stem not in titled else f"the network of {names[0]}"] = names
    return titled


def _with_largest_gaps(gaps: list[GapRow], count: int) -> list[GapRow]:
    """A row for each such instance, in the campaign's order."""
    solved = sorted((gap for gap in gaps if gap.cost_mean is not None), key=lambda gap: -(gap.gap_pct or 0))
    largest = list(dict.fromkeys(gap.instance for gap in solved))[:count]
    return list({gap.instance: gap for gap in gaps if gap.instance in largest}.values())


def _solution_plot(folder: Folder, name: str, evidence: Evidence) -> Plot:
    method = min(evidence.costs, key=lambda method: (evidence.costs[method], method in _AUTHORS))
    instance, bound = folder.instance(name), evidence.bound
    solution = read_solution(instance, folder.solution_path(name, method))
    is_bundled = is_from_library(folder.rows.get((name, method, 1)))
    origin = "from the bundled library" if is_bundled else f"by {_AUTHORS.get(method, method)}"
    proof = f"{instance.objective.symbol} ≥ {bound.value}, because {explain_bound(instance, bound)}" if bound else ""
    return Plot(
        f"solution-{file_stem(name)}",
        f"{name}: {instance.objective.stated(evidence.costs[method])}, {origin}",
        " ".join(filter(None, [proof, explain_rejections(instance, solution)])),
        solution_plot(instance, solution, bound),
    )

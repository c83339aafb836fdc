"""Which plots a campaign gets, with their headings and captions. The first is the main one."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from matplotlib.figure import Figure

from rwa_bench.campaign.storage.evidence import Evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import is_from_library
from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.caveats import marked_cells
from rwa_bench.campaign.tables.gaps import GapRow
from rwa_bench.campaign.tables.series import blocking_series
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.explanations import explain_bound, explain_rejections
from rwa_bench.instances.formats.safe_text import file_stem
from rwa_bench.methods.table import STRONGEST
from rwa_bench.report import campaign_plots, distribution_plots, instance_trends, trend_plots
from rwa_bench.report.blocking_plot import blocking_plot
from rwa_bench.report.figures import MOST_HEIGHT, Palette, is_narrow
from rwa_bench.report.solution_plot import solution_plot
from rwa_bench.runs.rows import DROPPED, REFERENCE

# Plots of single instances are for reading, and each takes a while to draw.
_MOST_PANELS, _MOST_SOLUTIONS, _MOST_TREND_PANELS = 12, 6, 6
_AUTHORS = {REFERENCE: f"{STRONGEST}, the reference run", DROPPED: "a method that was dropped"}

Panel = TypeVar("Panel")


class Plot(NamedTuple):
    name: str
    """The name of the plot's files."""
    heading: str
    caption: str
    figure: Figure


class _Drawn(NamedTuple):
    figure: Figure
    panels: int
    note: str
    """Says so if methods are left out."""


def _within_a_page(
    draw: Callable[[Sequence[Panel], Palette], Figure], panels: Sequence[Panel], palette: Palette
) -> _Drawn:
    """With the first panels that fit; and if one panel is too tall, with the first methods."""
    count, methods = len(panels), len(palette.methods)
    while (height := (figure := draw(panels[:count], palette.only(methods))).get_figheight()) > MOST_HEIGHT:
        if count > 1:
            count = max(1, int(count * MOST_HEIGHT / height))
        elif methods > 1:
            methods = max(1, int(methods * MOST_HEIGHT / height))
        else:
            break
    note = f" Only the first {methods} methods fit; 'report --methods' chooses others."
    return _Drawn(figure, count, note if methods < len(palette.methods) else "")


def _single(name: str, heading: str, caption: str, draw: Callable[[Palette], Figure], palette: Palette) -> Plot:
    drawn = _within_a_page(lambda _, palette: draw(palette), [None], palette)
    return Plot(name, heading, caption + drawn.note, drawn.figure)


def plots_of(folder: Folder, tables: Tables) -> Iterator[Plot]:
    """The plots for which the campaign has anything to show."""
    palette, most_panels = Palette(tables.methods, tables.with_kind), _MOST_PANELS // 2 if is_narrow() else _MOST_PANELS
    yield from _blocking_plots(tables, palette, most_panels)
    yield from _gap_plots(tables, palette)
    yield from _trend_plots(tables, palette)
    if featured := _with_largest_gaps(tables.gaps, most_panels):
        yield from _distribution_plots(tables, palette)
        yield from _plots_by_instance(tables, featured, palette)
    for gap in featured if len(featured) == len(tables.evidence) else _with_largest_gaps(tables.gaps, _MOST_SOLUTIONS):
        if tables.evidence[gap.instance].costs:
            yield _solution_plot(folder, tables, gap.instance, tables.evidence[gap.instance])


def _blocking_plots(tables: Tables, palette: Palette, most_panels: int) -> Iterator[Plot]:
    """Panels that do not fit go on in further figures."""
    means = "the seeds of the traffic, with its 95% confidence interval" if tables.is_grouped else "the runs"
    caption = (
        f"The rejected share of the offered value, as a mean over {means}. No solution lies below the bound. "
        "The axis is logarithmic, except below its lowest power of ten."
    )
    caption += " An online method may be unable to come near the bound." if tables.online else ""
    axes = [("blocking", "available", "wavelengths"), ("blocking-by-load", "load", "offered load (Erlangs)")]
    for stem, factor, axis in reversed(axes) if tables.online else axes:
        draw = partial(blocking_plot, tables, axis, marked_cells(tables.caveats, "mean"))
        series, number = blocking_series(tables, factor), 0
        while series:
            drawn, number = _within_a_page(draw, series[:most_panels], palette), number + 1
            name, heading = stem if number == 1 else f"{stem}-{number}", f"Blocking against {axis.partition(' (')[0]}"
            yield Plot(name, heading, caption + drawn.note, drawn.figure)
            series = series[drawn.panels :]


def _gap_plots(tables: Tables, palette: Palette) -> Iterator[Plot]:
    heading, flawed = "Methods against the bound", marked_cells(tables.caveats, "mean")
    if (figure := campaign_plots.gaps_plot(tables, flawed, palette)) and figure.get_figheight() <= MOST_HEIGHT:
        seeds = "seeds of the traffic" if tables.is_grouped else "seeds"
        caption = f"Mean over the {seeds}, with its 95% confidence interval, which is cut off at the bound."
        yield Plot("gaps", heading, caption, figure)
    elif bounded := [gap for gap in tables.gaps if gap.gap_pct is not None]:
        caption = "A dot is a method's mean over the seeds on one instance."
        yield _single("gaps", heading, caption, partial(campaign_plots.gap_spread_plot, bounded, flawed), palette)


def _trend_plots(tables: Tables, palette: Palette) -> Iterator[Plot]:
    quality = trend_plots.quality_of(tables.gaps, tables.cells, marked_cells(tables.caveats, "mean"))
    common = "Means over the instances on which each of these methods has a solution."
    if quality.on_common_instances(palette.methods):
        timed = quality._replace(flawed=quality.flawed | marked_cells(tables.caveats, "time to best"))
        draw = partial(trend_plots.quality_time_plot, tables.gaps, timed)
        yield _single("quality-time", "Quality against time", f"{common} Lower left is better.", draw, palette)
    for key, plot_of in trend_plots.parameter_plots(tables.selection, palette.methods, quality):
        caption = f"{common} The bars are 95% confidence intervals over the seeds."
        yield _single(f"gap-by-parameter-{file_stem(key)}", f"Gap against {key}", caption, plot_of, palette)
    for name, factor, axis in (("size", "demands", "demands"), ("load", "load", "mean simultaneous demands")):
        if quality.by_method and (series := list(instance_trends.series_against(factor, tables).items())):
            draw_panels = partial(instance_trends.instance_plot, axis, quality, tables.samples)
            drawn = _within_a_page(draw_panels, series[:_MOST_TREND_PANELS], palette)
            caption = "The bars are 95% confidence intervals across the instances of a point."
            if not all(group.is_generated for group in tables.groups):
                caption += " Instances that do not say how they were generated share a point"
                caption += f" within a fifth of one {name}, and may differ otherwise."
            caption += f" Shown: {drawn.panels} of {len(series)} panels." if drawn.panels < len(series) else ""
            yield Plot(f"gap-by-{name}", f"Gap against {name}", caption + drawn.note, drawn.figure)


def _distribution_plots(tables: Tables, palette: Palette) -> Iterator[Plot]:
    runs, targets = tables.selection.runs, distribution_plots.targets_of(tables.gaps)
    caption = (
        f"The share of each method's runs that came within a given distance of the best known {tables.objective.noun}. "
        "Higher is better. Unsolved and late runs never count."
    )
    yield _single(
        "profile", "Performance profile", caption, partial(distribution_plots.profile_plot, runs, tables.gaps), palette
    )
    optima = sum(target == tables.evidence[name].lower_bound for name, target in targets.items())
    caption = (
        "The share of each method's runs that had reached the target by a given time. The target is the best "
        f"result of any of these methods, which is the proven optimum on {optima} of {len(targets)} instance(s)."
    )
    yield _single(
        "time-to-target",
        "Time to target",
        caption,
        partial(distribution_plots.time_to_target_plot, runs, targets),
        palette,
    )


def _plots_by_instance(tables: Tables, featured: list[GapRow], palette: Palette) -> Iterator[Plot]:
    noun, solved = tables.objective.noun, len({gap.instance for gap in tables.gaps if gap.cost_mean is not None})
    wanted = []
    if any(gap.runs > 1 for gap in tables.gaps):
        caption = f"A dot's area is the share of the method's runs that ended at that {noun}."
        wanted.append(("histograms", f"Distribution of {noun}", caption, campaign_plots.histograms))
    if any(len(row.improvements) > 1 for row in tables.selection.runs):
        caption = "The first five seeds of each method. A mark is the end of a run."
        wanted.append(("progress", f"{noun[0].upper()}{noun[1:]} over time", caption, campaign_plots.traces))
    for name, heading, caption, draw in wanted:
        drawn = _within_a_page(partial(draw, tables.cells), featured, palette)
        caption += f" Shown: {drawn.panels} of the instances with the largest gaps." if drawn.panels < solved else ""
        yield Plot(name, heading, caption + drawn.note, drawn.figure)


def _with_largest_gaps(gaps: list[GapRow], count: int) -> list[GapRow]:
    """A row for each such instance, in the campaign's order."""
    solved = sorted((gap for gap in gaps if gap.cost_mean is not None), key=lambda gap: -(gap.gap_pct or 0))
    largest = list(dict.fromkeys(gap.instance for gap in solved))[:count]
    return list({gap.instance: gap for gap in gaps if gap.instance in largest}.values())


def _solution_plot(folder: Folder, tables: Tables, name: str, evidence: Evidence) -> Plot:
    method = min(evidence.costs, key=lambda method: (evidence.costs[method], method in _AUTHORS))
    instance, bound = folder.instance(name), evidence.bound
    solution = read_solution(instance, folder.solution_path(name, method))
    is_bundled = is_from_library(folder.rows.get((name, method, 1)))
    author = _AUTHORS.get(method) or tables.selection.names.get(method, "a method that is not shown")
    origin = "from the bundled library" if is_bundled else f"by {author}"
    proof = f"{instance.objective.symbol} ≥ {bound.value}, because {explain_bound(instance, bound)}" if bound else ""
    return Plot(
        f"solution-{file_stem(name)}",
        f"{name}: {instance.objective.stated(evidence.costs[method])}, {origin}",
        " ".join(filter(None, [proof, explain_rejections(instance, solution)])),
        solution_plot(instance, solution, bound),
    )

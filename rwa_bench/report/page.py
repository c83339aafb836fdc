"""report.html: one file, with its plots inside. Its first screen has the verdict, and the rest is folded."""

from collections import Counter
from pathlib import Path

import jinja2

from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import is_from_library
from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.carried_loads import carried_table
from rwa_bench.campaign.tables.headline import headlines_of
from rwa_bench.campaign.tables.paper_tables import comparison_table
from rwa_bench.campaign.tables.protocol import limits_by_method, who_was_told_the_target
from rwa_bench.campaign.tables.shown_tables import gain_table, gap_table, summary_table
from rwa_bench.instances.formats.text import write_text
from rwa_bench.report.figures import publish, styled
from rwa_bench.report.plots import plots_of
from rwa_bench.runtime.settings import FigureWidth


def write_report(folder: Folder, tables: Tables, width: FigureWidth, out: Path) -> None:
    manifest, runs = tables.selection.manifest, tables.selection.runs
    with styled(width):
        images = [(plot, publish(plot.figure, out / "plots" / plot.name)) for plot in plots_of(folder, tables)]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = lambda text: text.replace("<=", "≤\N{NO-BREAK SPACE}")
    page = environment.get_template("report.html").render(
        title=folder.path.resolve().name,
        manifest=manifest,
        runs=runs,
        headlines=headlines_of(tables),
        caveats=tables.caveats,
        summary=summary_table(tables, "browser"),
        groups=comparison_table(tables, "browser") if tables.is_grouped else None,
        carried=carried_table(tables, "browser"),
        gaps=gap_table(tables, "browser"),
        gains=gain_table(tables),
        limits=limits_by_method(manifest, tables.methods),
        targets="" if any(each.kind == "target" for each in tables.caveats) else who_was_told_the_target(runs),
        library_beaten=tables.library_beaten,
        from_library=sum(map(is_from_library, folder.rows.values())),
        unsolved=Counter((row.instance, row.method, row.status, row.reason) for row in runs if not row.is_solved),
        plots=[(plot, image) for plot, image in images if not plot.name.startswith("solution-")],
        solutions=[(plot, image) for plot, image in images if plot.name.startswith("solution-")],
    )
    write_text(out / "report.html", page)

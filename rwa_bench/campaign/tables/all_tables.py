"""All that a campaign's runs and files show, for the terminal, the report and the CSV files alike."""

import logging
from typing import NamedTuple

from rwa_bench.campaign.storage.evidence import Evidence, gather_evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import library_beaten
from rwa_bench.campaign.storage.manifest import label_to_compare_with
from rwa_bench.campaign.tables.caveats import Caveat, caveats_of
from rwa_bench.campaign.tables.gaps import GapRow, gaps_of, write_table
from rwa_bench.campaign.tables.summary import MethodSummary, Summary, summary_of
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.runs.rows import by_cell


class Tables(NamedTuple):
    evidence: dict[str, Evidence]
    gaps: list[GapRow]
    summary: Summary
    caveats: list[Caveat]
    library_beaten: list[str]
    objective: Objective


def write_tables(folder: Folder, against: str | None = None) -> Tables:
    """Check the stored solutions and bounds, and write gaps.csv and summary.csv from them."""
    against = label_to_compare_with(folder.manifest, against)
    evidence = gather_evidence(folder)
    caveats = caveats_of(folder, evidence)
    for caveat in caveats:
        if caveat.is_warning:
            logging.getLogger("rwa_bench").warning("%s: %s", folder.path, caveat.text)
    gaps = gaps_of(folder, evidence, caveats)
    summary = summary_of(gaps, by_cell(folder.runs), caveats, list(folder.manifest.methods), against)
    write_table(folder.path / "gaps.csv", GapRow._fields, (gap.cells for gap in gaps))
    write_table(folder.path / "summary.csv", MethodSummary._fields, summary.rows)
    for news in (beaten := library_beaten(folder, evidence)):
        logging.getLogger("rwa_bench").warning("%s: %s", folder.path, news)
    return Tables(evidence, gaps, summary, caveats, beaten, folder.manifest.objective)

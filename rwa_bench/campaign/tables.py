"""All that a campaign's runs and files show, for the terminal, the report and the CSV files alike."""

import logging
from collections import defaultdict
from typing import NamedTuple

from rwa_bench.campaign.evidence import Evidence, gather_evidence
from rwa_bench.campaign.folder import Folder
from rwa_bench.campaign.gaps import Gap, gap_table, write_table
from rwa_bench.campaign.library import library_beaten
from rwa_bench.campaign.summary import MethodSummary, Summary, label_to_compare_with, summary_of
from rwa_bench.runtime.errors import first_few


class Tables(NamedTuple):
    evidence: dict[str, Evidence]
    gaps: list[Gap]
    summary: Summary
    warnings: list[str]
    """What a reader must know of the campaign as a whole."""
    library_beaten: list[str]


def write_tables(folder: Folder, against: str | None = None) -> Tables:
    """Check the stored solutions and bounds, and write gaps.csv and summary.csv from them."""
    against = label_to_compare_with(folder.manifest, against)
    warnings = [*filter(None, [folder.describe_missing()]), *_mixed_versions(folder)]
    for warning in warnings:
        logging.getLogger("rwa_bench").warning("%s: %s", folder.path, warning)
    evidence = gather_evidence(folder)
    gaps = gap_table(folder, evidence)
    summary = summary_of(gaps, list(folder.manifest.methods), against)
    write_table(folder.path / "gaps.csv", Gap._fields, gaps)
    write_table(folder.path / "summary.csv", MethodSummary._fields, summary.rows)
    for news in (beaten := library_beaten(folder, evidence)):
        logging.getLogger("rwa_bench").warning("%s: %s", folder.path, news)
    return Tables(evidence, gaps, summary, warnings, beaten)


def _mixed_versions(folder: Folder) -> list[str]:
    """Old code beside new may be meant, under two names. It must not pass for the effect of a parameter."""
    users: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for method, files in folder.manifest.files.items():
        for name, digest in files.items():
            if digest:
                users[name][digest].append(method)
    return [
        f"different versions of {name} were used by {' and by '.join(first_few(each, 3) for each in versions.values())}"
        for name, versions in users.items()
        if len(versions) > 1
    ]

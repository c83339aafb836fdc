"""All that a campaign's runs and files show, for the terminal, the report and the CSV files alike."""

import logging
from dataclasses import dataclass
from functools import cached_property

from rwa_bench.campaign.storage.evidence import Evidence, gather_evidence
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.library import library_beaten
from rwa_bench.campaign.tables.caveats import Caveat, caveats_of
from rwa_bench.campaign.tables.gaps import GapRow, gaps_of
from rwa_bench.campaign.tables.groups import Group, GroupRow, group_rows, groups_of
from rwa_bench.campaign.tables.protocol import online_methods
from rwa_bench.campaign.tables.samples import Samples, samples_of
from rwa_bench.campaign.tables.selection import Selection, select
from rwa_bench.campaign.tables.summary import Summary, summary_of
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.runs.rows import Cell, Row, by_cell


@dataclass(frozen=True)
class Tables:
    selection: Selection
    evidence: dict[str, Evidence]
    samples: Samples
    gaps: list[GapRow]
    groups: list[Group]
    group_rows: list[GroupRow]
    summary: Summary
    caveats: list[Caveat]
    library_beaten: list[str]

    @property
    def objective(self) -> Objective:
        return self.selection.manifest.objective

    @property
    def methods(self) -> list[str]:
        """The methods that have runs."""
        return [row.method for row in self.summary.rows]

    @cached_property
    def online(self) -> list[str]:
        return online_methods(self.selection.manifest, self.methods)

    @property
    def best_known_name(self) -> str:
        return "best in hindsight" if self.online else "best known"

    def with_kind(self, method: str) -> str:
        """A method's name. If any method is online, it also says whether this method is."""
        return f"{method} ({'online' if method in self.online else 'offline'})" if self.online else method

    @cached_property
    def cells(self) -> dict[Cell, list[Row]]:
        return by_cell(self.selection.runs)

    @cached_property
    def rows_of_group(self) -> dict[str, list[GroupRow]]:
        rows: dict[str, list[GroupRow]] = {group.name: [] for group in self.groups}
        for row in self.group_rows:
            rows[row.group].append(row)
        return rows

    @cached_property
    def is_grouped(self) -> bool:
        """Whether any instances differ only in their traffic's seed. Tables and plots then show the groups."""
        return any(len({self.samples[name] for name in group.instances}) > 1 for group in self.groups)


def tables_of(folder: Folder, selection: Selection | None = None) -> Tables:
    """Check the stored solutions and bounds, and make the tables from them."""
    selection, evidence = selection or select(folder), gather_evidence(folder)
    caveats, methods = caveats_of(folder, selection, evidence), list(selection.manifest.methods)
    gaps, beaten = gaps_of(folder, selection, evidence, caveats), library_beaten(folder, evidence)
    for news in (*(caveat.text for caveat in caveats if caveat.is_warning), *beaten):
        logging.getLogger("rwa_bench").warning("%s: %s", folder.path, news)
    samples, groups = samples_of({name: each.shape for name, each in evidence.items()}), groups_of(gaps, evidence)
    summary = summary_of(gaps, by_cell(selection.runs), caveats, methods, selection.against, samples)
    means = group_rows(groups, gaps, methods, samples)
    return Tables(selection, evidence, samples, gaps, groups, means, summary, caveats, beaten)

"""gaps.csv: a row per instance and method."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.caveats import Caveat, Cell
from rwa_bench.campaign.evidence import Evidence
from rwa_bench.campaign.folder import Folder
from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.text import write_text
from rwa_bench.instances.lengths import Km
from rwa_bench.methods.table import GREEDY, REPEATED_GREEDY
from rwa_bench.runs.rows import by_cell, wavelength_counts


class Gap(NamedTuple):
    """docs/reading-a-report.md explains each column. What is undefined is None."""

    instance: str
    demands: int
    method: str
    runs: int
    w_best: int | None
    w_mean: float | None
    w_worst: int | None
    seconds_mean: float | None
    lower_bound: int | None
    best_known: int | None
    proven: bool
    gap: float | None
    gap_pct: float | None
    gain_vs_gr_pct: float | None
    gain_vs_rgr_pct: float | None
    gap_closed_pct: float | None
    unsolved: int
    published_bound: int | None
    published_2020: int | None
    late: int | None
    bound_kind: str | None
    detour_pct: float | None
    max_hops: int | None = None
    max_km: Km | None = None
    seconds_to_best: float | None = None
    caveats: str = ""

    @property
    def cell(self) -> Cell:
        return self.instance, self.method


def gaps_of(folder: Folder, evidence: dict[str, Evidence], caveats: list[Caveat]) -> list[Gap]:
    cells = by_cell(folder.runs)
    means = {cell: fmean(counts) for cell, rows in cells.items() if (counts := wavelength_counts(rows))}
    greedy, repeated_greedy = map(folder.manifest.label_of, (GREEDY, REPEATED_GREEDY))
    table = []
    for (name, method), rows in cells.items():
        entry, counts = folder.manifest.instances[name], wavelength_counts(rows)
        mean, gr, rgr = (means.get((name, other or "")) for other in (method, greedy, repeated_greedy))
        hops, fewest_hops = [row.hops for row in rows if row.hops], evidence[name].fewest_hops
        bound, best = evidence[name].lower_bound, evidence[name].best_known
        published_bound, published = evidence[name].published or (None, None)
        table.append(
            Gap(
                instance=name,
                demands=entry.demands,
                method=method,
                runs=len(rows),
                w_best=min(counts, default=None),
                w_mean=mean,
                w_worst=max(counts, default=None),
                seconds_mean=fmean(row.seconds for row in rows if row.wavelengths) if counts else None,
                lower_bound=bound,
                best_known=best,
                proven=bound is not None and bound == best,
                gap=_less(mean, bound),
                gap_pct=_percent(_less(mean, bound), bound),
                gain_vs_gr_pct=_percent(_less(gr, mean), gr),
                gain_vs_rgr_pct=_percent(_less(rgr, mean), rgr),
                gap_closed_pct=_percent(_less(gr, mean), _less(gr, bound)),
                unsolved=len(rows) - len(counts),
                published_bound=published_bound,
                published_2020=published,
                late=sum(marks) if (marks := [row.late for row in rows if row.late is not None]) else None,
                bound_kind=proof.kind if (proof := evidence[name].bound) else None,
                detour_pct=_percent(_less(fmean(hops) if hops else None, fewest_hops), fewest_hops),
                max_hops=evidence[name].limit.hops,
                max_km=evidence[name].limit.km,
                seconds_to_best=fmean(row.seconds_to_best or 0 for row in rows if row.wavelengths) if counts else None,
                caveats=", ".join(filter(None, (caveat.marks.get((name, method)) for caveat in caveats))),
            )
        )
    return table


def _less(left: float | None, right: float | None) -> float | None:
    return None if left is None or right is None else left - right


def _percent(part: float | None, whole: float | None) -> float | None:
    return 100 * part / whole if part is not None and whole else None


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rounded = [[_rounded(value) if isinstance(value, float) else value for value in row] for row in rows]
    write_text(path, csv_text([columns, *rounded]))


def _rounded(value: float) -> float:
    """A tiny p-value must not become 0."""
    return round(value, 6) if abs(value) >= 1e-3 else float(f"{value:.3g}")


def shown_optimum(gap: Gap) -> str:
    return f"{gap.lower_bound} proven" if gap.proven else f"{gap.lower_bound or '?'} to {gap.best_known or '?'}"

"""gaps.csv: a row per instance and method."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rwa_bench.campaign.evidence import Evidence
from rwa_bench.campaign.folder import Folder
from rwa_bench.instances.formats.safe_text import csv_text
from rwa_bench.instances.formats.text import write_text
from rwa_bench.instances.lengths import Km
from rwa_bench.instances.reach import ReachLimit
from rwa_bench.methods.table import GREEDY, REPEATED_GREEDY
from rwa_bench.runs.rows import by_cell, wavelength_counts
from rwa_bench.runtime.errors import first_few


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


def gap_table(folder: Folder, evidence: dict[str, Evidence]) -> list[Gap]:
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


def shown_number(value: float | None, decimals: int = 2) -> str:
    return "" if value is None else str(value) if isinstance(value, int) else f"{value:.{decimals}f}"


def shown_seconds(value: float | None) -> str:
    return shown_number(value, 4 if value is not None and value < 0.01 else 3)


def shown_gap(gap: Gap, value: float | None, decimals: int) -> str:
    """Marked as an upper estimate unless the optimum is proven."""
    return ("" if gap.proven or value is None else "<=") + shown_number(value, decimals)


def shown_optimum(gap: Gap) -> str:
    return f"{gap.lower_bound} proven" if gap.proven else f"{gap.lower_bound or '?'} to {gap.best_known or '?'}"


def shown_mean(gap: Gap) -> str:
    """With a star where it is no fair mean."""
    return shown_number(gap.w_mean) + ("*" if gap.w_mean and caveat(gap) else "")


def limit_notes(gaps: Sequence[Gap]) -> list[str]:
    """A sentence for each reach limit, since an optimum within one says nothing of the optimum without."""
    names: dict[ReachLimit, dict[str, None]] = {}
    for gap in gaps:
        names.setdefault(ReachLimit(gap.max_hops, gap.max_km), {})[gap.instance] = None
    return [
        f"Routes, bounds and optima are within {limit}{'' if len(names) == 1 else ' on ' + first_few(list(own), 8)}."
        for limit, own in names.items()
        if limit
    ]


def caveat(gap: Gap) -> str:
    """Why a method's figures on an instance cannot be taken at face value."""
    counts = {"unsolved": gap.unsolved, "late": gap.late}
    return ", ".join(f"{count} of {gap.runs} {what}" for what, count in counts.items() if count)


STAR_NOTE = "* The mean leaves out unsolved runs, and includes late ones, which overran their time limit."

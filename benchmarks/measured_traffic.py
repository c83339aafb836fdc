"""Scheduled demands from a series of SNDlib matrices: what scheduling saves, and what reading a long series costs."""

import argparse
import datetime
import multiprocessing
import resource
import tempfile
import time
from collections import Counter
from pathlib import Path

from common import print_header, print_row

import rwa_bench as rwa


def permanent_for_the_same_peaks(instance: rwa.Instance) -> rwa.Instance:
    """Each pair keeps for ever as many lightpaths as it needs at its own peak."""
    changes = sorted((t, step, d.source, d.target) for d in instance.demands for t, step in ((d.start, 1), (d.end, -1)))
    active: Counter[tuple[str, str]] = Counter()
    peaks: Counter[tuple[str, str]] = Counter()
    for _, step, *ends in changes:
        active[pair := (ends[0], ends[1])] += step
        peaks[pair] = max(peaks[pair], active[pair])
    return rwa.Instance(instance.network, [rwa.Demand(f"d{k}", *pair) for k, pair in enumerate(peaks.elements())])


def savings(folder: Path, network: str) -> None:
    print_header("capacity (Mbit/s)", "scheduled demands", "W", "permanent lightpaths", "W", "saved")
    for capacity in (1000, 400, 100):
        scheduled = rwa.read_instance(folder, network=network, capacity=capacity)
        instances = scheduled, permanent_for_the_same_peaks(scheduled)
        results = [rwa.solve(each, time_limit=30) for each in instances]
        cells = [
            (len(each.demands), r.wavelengths if r.status == "optimal" else f"{r.lower_bound} to {r.wavelengths}")
            for each, r in zip(instances, results, strict=True)
        ]
        print_row([capacity, *cells[0], *cells[1], f"{1 - results[0].wavelengths / results[1].wavelengths:.0%}"])


def timed_reading(folder: str, network: str) -> tuple[int, float, int]:
    parsed, began = rwa.read_network(network), time.process_time()
    demands = len(rwa.read_instance(folder, network=parsed, capacity=1000).demands)
    return demands, time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def reading(folder: Path, network: str) -> None:
    """The folder holds one day, which is repeated with other dates."""
    print_header("days", "demands", "time, as a multiple of one day's", "peak memory (MB)")
    files, one_day = sorted(folder.iterdir()), None
    stamp = files[0].stem.split("-")[-2]
    for days in (1, 10, 31):
        with tempfile.TemporaryDirectory() as copy, multiprocessing.get_context("spawn").Pool(1) as pool:
            for day in range(days):
                date = f"{datetime.date.fromisoformat(stamp) + datetime.timedelta(day):%Y%m%d}"
                for file in files:
                    Path(copy, file.name.replace(stamp, date)).write_bytes(
                        file.read_bytes().replace(stamp.encode(), date.encode())
                    )
            demands, seconds, megabytes = pool.apply(timed_reading, (copy, network))
        one_day = one_day or seconds
        print_row([days, demands, f"{seconds / one_day:.1f}", megabytes])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["savings", "reading"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--network", default="topohub:sndlib/geant")
    arguments = parser.parse_args()
    {"savings": savings, "reading": reading}[arguments.measure](arguments.folder, arguments.network)


if __name__ == "__main__":
    main()

"""What the campaign runner costs a run, and what a second job gains. Run it on an idle machine."""

import tempfile
import time

from common import print_header, print_row

import rwa_bench as rwa


def campaign(instance: str, method: str, runs: int, jobs: int) -> tuple[float, float]:
    """The whole campaign's seconds, and those within its method."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        gaps = rwa.bench([instance], [method], runs=runs, jobs=jobs, reference_time=0, report=False, out=folder)
        return time.perf_counter() - began, runs * gaps.seconds_mean[0]


def main() -> None:
    campaign("polska-50", "gr+", 1, 1)
    print_header("Gr, one job, start-up and checking included", "runs", "ms a run beyond the method")
    for instance in ("polska-50", "mesh29-500"):
        whole, within = campaign(instance, "gr", 2000, 1)
        print_row([instance, 2000, (whole - within) / 2])
    one, two = (campaign("mesh57-1000", "gr+", 80, jobs)[0] for jobs in (1, 2))
    print_header("80 runs of Gr+ on mesh57-1000", "one job (s)", "two jobs (s)", "times as fast")
    print_row(["start-up included", one, two, one / two])


if __name__ == "__main__":
    main()

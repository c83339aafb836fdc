"""What the campaign runner costs a run, and what a second job gains. Run it on an idle machine."""

import subprocess
import tempfile
import time
from pathlib import Path

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.instances.formats.stored.plain import plain_instance_text


def campaign(instance: str, method: str, runs: int, jobs: int) -> tuple[float, float]:
    """The whole campaign's seconds, and those within its method."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        gaps = rwa.bench([instance], [method], runs=runs, jobs=jobs, reference_time=0, report=False, out=folder)
        return time.perf_counter() - began, runs * gaps.seconds_mean[0]


def program_cost(runs: int = 300) -> tuple[float, float]:
    """A run's milliseconds for the C++ example alone, and in a campaign with its start-up."""
    with tempfile.TemporaryDirectory() as folder:
        program, plain = Path(folder, "first_fit"), Path(folder, "plain.txt")
        subprocess.run(["c++", "-O2", "-o", program, Path(__file__).parents[1] / "examples/first_fit.cpp"], check=True)
        plain.write_text(plain_instance_text(rwa.read_instance("mesh29-500")))
        began = time.perf_counter()
        for seed in range(1, runs + 1):
            subprocess.run([program, plain, str(seed)], capture_output=True, check=True)
        middle = time.perf_counter()
        options = {"runs": runs, "reference_time": 0, "report": False, "out": Path(folder, "out")}
        rwa.bench("mesh29-500", "p", programs={"p": f"{program} {{plain}} {{seed}}"}, **options)
        return 1000 * (middle - began) / runs, 1000 * (time.perf_counter() - middle) / runs


def main() -> None:
    campaign("polska-50", "gr+", 1, 1)
    print_header("Gr, one job, start-up and checking included", "runs", "ms a run beyond the method")
    for instance in ("polska-50", "mesh29-500"):
        whole, within = campaign(instance, "gr", 2000, 1)
        print_row([instance, 2000, (whole - within) / 2])
    alone, within = program_cost()
    print_header("the C++ example on mesh29-500", "alone (ms)", "in a campaign (ms)", "more")
    print_row(["a run", alone, within, within - alone])
    one, two = (campaign("mesh57-1000", "gr+", 80, jobs)[0] for jobs in (1, 2))
    print_header("80 runs of Gr+ on mesh57-1000", "one job (s)", "two jobs (s)", "times as fast")
    print_row(["start-up included", one, two, one / two])


if __name__ == "__main__":
    main()

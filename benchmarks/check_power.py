"""How often `check` reports a planted loss, when the new code also draws other random numbers.

Both the stored and the new runs are drawn from a pool of real ones.
"""

import random
from collections import defaultdict
from statistics import median

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.regression.comparison import Finding, compare
from rwa_bench.runs.rows import Row, row_of

TRIALS, STORED_RUNS = 2000, (3, 10, 40)
LOSSES, WORK_FACTORS = (0, 0.5, 1, 2), (1, 3, 10)


def pool(name: str, method: str, size: int) -> list[Row]:
    instance = rwa.read_instance(name)
    return [row_of(rwa.solve(instance, method, seed=seed)) for seed in range(1, size + 1)]


def trial(rows: list[Row], runs: int, rng: random.Random, loss: float = 0, factor: int = 1) -> list[Finding]:
    def drawn(loss: float, factor: int) -> list[Row]:
        return [
            row._replace(seed=seed, cost=row.cost + int(loss + rng.random()), work=row.work and factor * row.work)
            for seed, row in enumerate(rng.choices(rows, k=runs), 1)
        ]

    return compare(drawn(0, 1), {row.key: row for row in drawn(loss, factor)}, defaultdict(LeastWavelengths))


def share_reported(rows: list[Row], runs: int, rng: random.Random, **planted: float) -> str:
    reported = sum(any(each.verdict == "worse" for each in trial(rows, runs, rng, **planted)) for _ in range(TRIALS))
    return f"{reported / TRIALS:.1%}"


def main() -> None:
    rng = random.Random(1)
    print_header(
        "Gr on",
        "stored runs",
        *(f"loss of {loss:g}" for loss in LOSSES),
        "loss stated as detectable",
        "seen at that loss",
    )
    for name in ("polska-50", "mesh29-500"):
        rows = pool(name, "gr", 500)
        for runs in STORED_RUNS:
            shares = [share_reported(rows, runs, rng, loss=loss) for loss in LOSSES]
            stated = median(each.least_seen for _ in range(200) for each in trial(rows, runs, rng) if each.least_seen)
            print_row([name, runs, *shares, f"{stated:.1f}", share_reported(rows, runs, rng, loss=stated)])
    print_header("search on", "stored runs", *(f"{factor} × the work" for factor in WORK_FACTORS))
    for name in ("polska-50", "mesh29-500", "mesh57-500", "sparse200-500"):
        rows = pool(name, "search", 200)
        for runs in STORED_RUNS[:2]:
            print_row([name, runs, *(share_reported(rows, runs, rng, factor=factor) for factor in WORK_FACTORS)])


if __name__ == "__main__":
    main()

"""How often `check` reports a loss: Gr on new seeds, with a planted mean loss, against so many stored runs."""

import random

from common import print_header, print_row

import rwa_bench as rwa
from rwa_bench.campaign.comparison import compare
from rwa_bench.campaign.rows import Row

LOSSES, TRIALS = (0, 0.5, 1, 2), 2000


def is_reported(widths: list[int], runs: int, loss: float, rng: random.Random) -> bool:
    def rows(loss: float) -> list[Row]:
        drawn = [rng.choice(widths) + int(loss + rng.random()) for _ in range(runs)]
        return [Row("instance", "gr", seed, width, None, "feasible", 0, 0) for seed, width in enumerate(drawn, 1)]

    return any(finding.verdict == "worse" for finding in compare(rows(0), {row.key: row for row in rows(loss)}))


def main() -> None:
    rng = random.Random(1)
    print_header("instance", "stored runs", *(f"loss of {loss:g}" for loss in LOSSES))
    for name in ("polska-50", "mesh29-500"):
        instance = rwa.read_instance(name)
        widths = [rwa.solve(instance, "gr", seed=seed).wavelengths for seed in range(1, 501)]
        for runs in (3, 10, 40):
            shares = (sum(is_reported(widths, runs, loss, rng) for _ in range(TRIALS)) / TRIALS for loss in LOSSES)
            print_row([name, runs, *(f"{share:.0%}" for share in shares)])


if __name__ == "__main__":
    main()

"""Write seeded plans with every option as CSV and xlsx, shuffle them and their link tables, and read them back."""

import argparse
import logging
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from plan_draws import go_round


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments, tally = parser.parse_args(), Counter[str]()
    logging.disable(logging.WARNING)
    for seed in range(arguments.first, arguments.first + arguments.draws):
        with tempfile.TemporaryDirectory() as folder:
            try:
                tally += go_round(seed, Path(folder))
            except Exception:
                print(f"FAULT: seed {seed}: {traceback.format_exc(-1)}", flush=True)
                tally["faults"] += 1
    print(dict(tally))
    sys.exit(bool(tally["faults"]))


if __name__ == "__main__":
    main()

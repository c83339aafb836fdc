"""A warm `solve polska-50` beside `import numba`; and from an empty cache, that and the demo beside another version."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from common import print_header, print_row

SOLVE, DEMO = ["-m", "rwa_bench", "solve", "polska-50"], ["-m", "rwa_bench", "bench"]


def seconds(arguments: list[str], python: str = sys.executable, is_cold: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment, began = os.environ | ({"NUMBA_CACHE_DIR": folder} if is_cold else {}), time.perf_counter()
        subprocess.run([python, *arguments], check=True, capture_output=True, cwd=folder, env=environment)
        return time.perf_counter() - began


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", help="the interpreter that has the other version")
    if other := parser.parse_args().against:
        print_header("from an empty cache", "this version", "the other", "ratio")
        for name, command in (("solve polska-50", SOLVE), ("the demo", DEMO)):
            turns = [[seconds(command, python, is_cold=True) for python in (sys.executable, other)] for _ in range(7)]
            print_row([name, *map(median, zip(*turns, strict=True)), median(ours / theirs for ours, theirs in turns)])
    else:
        _, *turns = ([seconds(arguments) for arguments in (["-c", "import numba"], SOLVE)] for _ in range(21))
        print_header("import numba", "solve polska-50", "ratio")
        print_row([*map(median, zip(*turns, strict=True)), median(ours / theirs for theirs, ours in turns)])

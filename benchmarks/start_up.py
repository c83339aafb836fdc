"""A warm `solve polska-50` beside `import numba`, each in a new process, in turns."""

import subprocess
import sys
import time
from statistics import median

from common import print_header, print_row

COMMANDS = {"import numba": ["-c", "import numba"], "solve polska-50": ["-m", "rwa_bench", "solve", "polska-50"]}


def seconds(arguments: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    _, *turns = ([seconds(arguments) for arguments in COMMANDS.values()] for _ in range(21))
    print_header(*COMMANDS, "ratio")
    print_row([*map(median, zip(*turns, strict=True)), median(ours / theirs for theirs, ours in turns)])

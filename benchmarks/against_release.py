"""Where W is minimised without pins or a period: the lightpaths and CPU time of this checkout against another's."""

import argparse
import json
import os
import subprocess
import sys

from common import geometric_mean, print_header, print_row

INSTANCES = ("mesh29-500", "mesh57-1000", "sparse200-1000")
METHODS = ("gr", "rgr[iterations=5]", "gr+", "ksp-ff", "ff-ksp", "ffd", "bfd", "search[iterations=20000]")
SERVER = """
import functools, hashlib, json, sys, rwa_bench as rwa
read = functools.cache(rwa.read_instance)
for name, method in map(json.loads, sys.stdin):
    result = rwa.solve(read(name), method)
    print(json.dumps([hashlib.sha256(repr(result.lightpaths).encode()).hexdigest(), result.cpu_seconds]), flush=True)
"""


def run(server: "subprocess.Popen[str]", name: str, method: str) -> tuple[str, float]:
    print(json.dumps([name, method]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other version")
    pythons, pipe = (sys.executable, parser.parse_args().python), subprocess.PIPE
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # the cores may differ in speed
    servers = [subprocess.Popen([python, "-P", "-c", SERVER], stdin=pipe, stdout=pipe, text=True) for python in pythons]
    print_header("method", "the same lightpaths", "times as long")
    for method in METHODS:
        is_same, ratios = True, []
        for name in INSTANCES:
            turns = [[run(server, name, method) for server in servers] for _ in range(5 if "+" in method else 15)]
            is_same &= all(ours[0] == theirs[0] for ours, theirs in turns)
            ratios.append(min(ours[1] for ours, _ in turns) / min(theirs[1] for _, theirs in turns))
        print_row([method, is_same, geometric_mean(ratios)])
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    main()

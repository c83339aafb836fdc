"""What the tests of campaigns share."""

import csv
import time

import psutil

QUICK = ["--reference-time", 0, "--no-report"]


def table(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def widths(folder):
    return [int(row["wavelengths"]) for row in table(folder / "runs.csv") if row["wavelengths"]]


def rewrite(path, keep=lambda row: True, change=lambda row: None):
    rows = table(path)
    for row in rows:
        change(row)
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(filter(keep, rows))


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

"""Feed each reader mutated files for a while. Anything but a result or a clear refusal is a fault."""

import argparse
import io
import logging
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl

import rwa_bench as rwa
from rwa_bench.instances.summary import summary

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "instances"))
import test_matrix_series
import test_networks as samples
from test_traffic import LINKS, SAMPLES

# A sound reader's time is linear, about 3 s a megabyte of short rows. A hang is far beyond that.
SLOW_SECONDS, SLOW_SECONDS_PER_BYTE = 1, 1e-5
NETWORK = rwa.Network("abc", [("a", "b"), ("b", "c")])
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t "#,.-:;/[]{}()<>&=019aeTZ\xff\xc3'),
    *(
        word.encode()
        for word in ["9" * 30, "1e999", "null", "true", "nan", "²", "٣", "&#0;", "\\ud800", "source", "PM"]
    ),
]
DEMAND_TABLES = [
    "id,source,target,start,end,count\nx,a,b,1.5,2,2\ny,b,c,3,1e1,1\n",
    "Title\nfrom;to;start (h);duration (min)\na;c;1,5;90\nb;a;1.234,5;3\n",
    "src\tdst\tsetup\tduration\na\tb\t31/01/2024 8:00 PM +01:00\t1h 30m\nc\ta\t5 Feb 2024 10:00 Europe/Berlin\t1:30\n",
    "from,to,start,end\na,b,Fri May 31 08:00:00 2024,2024年6月1日 8:00\nb,c,31.5.2024 8.00,01/06/24 9:00\n",
    "source,target,inizio,fine\na,b,0,5\nb,c,6,9\n",
    "id;source;target;day;start;end;duration\n#1;a;b;1.5.2024;8:00 a.m.;9:30;1,5 h\nTotal;;;;;;1\n",
    "source target date start end\na b 2024-01-05 08:00 09:30:15.5\n",
]


def workbook() -> bytes:
    book = openpyxl.Workbook()
    for line in DEMAND_TABLES[0].split():
        book.active.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def series() -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for hour in range(2):
            archive.writestr(f"m{hour}.xml", test_matrix_series.matrix(hour, [150, 20 + 100 * hour]))
    return packed.getvalue()


def mutated(data: bytes, rng: random.Random) -> bytes:
    if data.startswith(b"PK") and rng.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(
                    name, mutated(old.read(name), rng) if re.search("sheet1|content.xml|^m", name) else old.read(name)
                )
        return packed.getvalue()
    for _ in range(rng.choice([1, 1, 2, 4])):
        start, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + rng.randrange(40)]])
        repeats = 20_000 if rng.random() < 0.005 else 1
        data = data[:start] + piece * repeats + data[start + rng.choice([0, 0, 1, 3, 12, 60]) :]
    return data


def readers(folder: Path) -> dict[str, tuple[str, list[bytes], Callable[[Path], object]]]:
    """For each: the name to give the file, the files to mutate, and how to read them."""
    instance = rwa.read_instance("above-bound-star-14")
    saved = {"i.json": None, "s.json": rwa.solve(instance), "s.csv": rwa.solve(instance, "gr")}
    saved["s.xlsx"] = saved["s.csv"]
    saved["b.json"] = rwa.solve(instance, "cpsat").bound
    for name, subject in saved.items():
        rwa.save(folder / name, instance, subject)
    ours = {name: (folder / name).read_bytes() for name in saved}
    (folder / "f.net").write_text("3 3\n0 1\n1 2\n2 0\n")

    def encoded(*texts: str) -> list[bytes]:
        return [text.encode() for text in texts]

    def demands(path: Path) -> object:
        return summary(rwa.read_instance(path, network=NETWORK))

    def whole(path: Path) -> object:
        return summary(rwa.read_instance(path, capacity=1))

    def stored(*patterns: str) -> list[bytes]:
        return [path.read_bytes() for pattern in patterns for path in sorted(SAMPLES.glob(pattern))]

    def traffic_on(network: Path) -> Callable[[Path], object]:
        return lambda path: summary(rwa.read_instance(path, network=network, capacity=100))

    gnpy = SAMPLES / "gnpy-services" / "network.json"
    tables = [text for text in samples.SQUARES if text[0] not in "{["]
    return {
        "link tables": ("f", encoded(*tables), rwa.read_network),
        "node-link JSON": ("f", encoded(*(text for text in samples.SQUARES if text not in tables)), rwa.read_network),
        "matrices": ("f", encoded(*samples.MATRICES), rwa.read_network),
        "GML": ("f", encoded(samples.GML), rwa.read_network),
        "GraphML": ("f", encoded(samples.GRAPHML), rwa.read_network),
        "SNDlib": ("f", encoded(samples.SNDLIB, samples.SNDLIB_XML), whole),
        "GNPy": ("f", encoded(samples.gnpy_text()), rwa.read_network),
        "min-RWA": ("f.trf", encoded("2\n0 2\n2 1\n"), whole),
        "instance JSON": ("f.json", [ours.pop("i.json")], whole),
        "demand tables": ("f.csv", encoded(*DEMAND_TABLES), demands),
        "workbooks": ("f.xlsx", [workbook()], demands),
        "traffic columns": ("f.csv", stored("capacity-ignored/*", "overnight/*", "extra-rows/*"), traffic_on(LINKS)),
        "traffic matrices": ("f.csv", stored("traffic-matrix/*.csv", "traffic-matrix/*.txt"), traffic_on(LINKS)),
        "traffic in SNDlib": ("f.xml", stored("sndlib-demand-matrix/*"), traffic_on(LINKS)),
        "traffic in xls, ods": ("f", stored("traffic-matrix/*.xls", "traffic-matrix/*.ods"), traffic_on(LINKS)),
        "traffic series": ("f.zip", [series()], traffic_on(LINKS)),
        "traffic in GNPy": ("f.json", stored("gnpy-services/services.json"), traffic_on(gnpy)),
        "Net2Plan": ("f", stored("net2plan/*"), whole),
        "min-RWA in one file": ("f", stored("one-file-instance/*"), whole),
        "REPETITA": ("f", stored("long-node-list/*"), rwa.read_network),
        "solutions, certificates": ("f", list(ours.values()), lambda path: rwa.verify(instance, path)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120, help="for each reader")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a pattern for the readers' names")
    arguments = parser.parse_args()
    logging.disable()
    rng, faults = random.Random(arguments.seed), set()
    with tempfile.TemporaryDirectory() as folder:
        for reader, (name, seeds, read) in readers(Path(folder)).items():
            if not re.search(arguments.only, reader):
                continue
            tried, deadline = 0, time.monotonic() + arguments.seconds
            while time.monotonic() < deadline:
                (path := Path(folder, name)).write_bytes(data := mutated(rng.choice(seeds), rng))
                tried, fault, began = tried + 1, None, time.process_time()
                try:
                    read(path)
                except (rwa.InputError, rwa.CheckError):
                    pass
                except Exception:
                    fault = traceback.format_exc(limit=-1).partition("Error")[0]
                if (seconds := time.process_time() - began) > SLOW_SECONDS + SLOW_SECONDS_PER_BYTE * len(data):
                    fault = f"{reader} took {seconds:.1f} s"
                if fault and fault not in faults:
                    faults.add(fault)
                    print(f"FAULT on {len(data)} bytes: {data[:400]!r}\n{fault}")
            print(f"{reader}: {tried} files", flush=True)
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()

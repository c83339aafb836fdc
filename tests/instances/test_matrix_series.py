"""Measured matrices as scheduled demands."""

import shutil
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rwa_bench as rwa
from rwa_bench.instances.formats import archives

LINKS = Path(__file__).parent / "traffic" / "links.csv"
PAIRS = [("Alder", "Elm"), ("Elm", "Alder"), ("Birch", "Cedar")]


def matrix(hour, volumes, unit="MBITPERSEC"):
    demands = "".join(
        f'<demand id="{u}_{v}"><source>{u}</source><target>{v}</target><demandValue>{volume}</demandValue></demand>'
        for (u, v), volume in zip(PAIRS, volumes, strict=False)
    )
    meta = f"<granularity>60min</granularity><time>20050505-{hour:02}00</time><unit>{unit}</unit>"
    parts = f"<meta>{meta}</meta><networkStructure><nodes/><links/></networkStructure><demands>{demands}</demands>"
    return f'<network xmlns="http://sndlib.zib.de/network">{parts}</network>'


def folder_of(parent, matrices):
    folder = Path(tempfile.mkdtemp(dir=parent))
    for position, text in enumerate(matrices):
        (folder / f"m{99 - position}.xml").write_text(text)
    return folder


def series(path, **options):
    return rwa.read_instance(path, network=LINKS, **{"capacity": 100, **options})


@given(st.dictionaries(st.integers(0, 9), st.tuples(*[st.integers(1, 400)] * 3), min_size=1), st.booleans())
def test_each_hour_has_the_lightpaths_of_its_matrix_in_the_fewest_demands(tmp_path, volumes, two_way):
    instance = series(folder_of(tmp_path, [matrix(*each) for each in volumes.items()]), two_way=two_way)
    midnight, fewest, before = min(d.start for d in instance.demands) - 3600 * min(volumes), 0, Counter()
    for hour in range(11):
        needed = Counter({pair: -(-volume // 100) for pair, volume in zip(PAIRS, volumes.get(hour, ()), strict=False)})
        if two_way:
            needed[PAIRS[0]] = max(needed[PAIRS[0]], needed.pop(PAIRS[1], 0))
        active = Counter((d.source, d.target) for d in instance.demands if d.start <= midnight + 3600 * hour < d.end)
        assert active == needed
        fewest, before = fewest + (needed - before).total(), needed
    assert (instance.intervals, len(instance.demands)) == ("half-open", fewest)


@pytest.mark.parametrize("kind", ["zip", "gztar"])
def test_an_archive_is_read_as_its_folder(tmp_path, kind):
    folder = folder_of(tmp_path, [matrix(0, [100, 201]), matrix(1, [101, 1])])
    assert series(shutil.make_archive(tmp_path / "day", kind, folder)).fingerprint == series(folder).fingerprint


@pytest.mark.parametrize(
    ("matrices", "options", "cause"),
    [
        ([matrix(0, [1])], {"capacity": None}, "with --capacity"),
        ([matrix(0, [1]), matrix(0, [2])], {}, "begins at 2005-05-05 00:00, before"),
        ([matrix(0, [1]), matrix(1, [1], "GBITPERSEC")], {}, "give --capacity with one"),
        ([matrix(0, [1]), matrix(1, [1])[:-30]], {}, "m98.xml"),
        ([matrix(0, [1]), matrix(25, [1])], {}, "no such time"),
        ([matrix(0, [10**12])], {}, "limit"),
    ],
)
def test_a_faulty_series_is_refused(tmp_path, matrices, options, cause):
    with pytest.raises(rwa.InputError, match=cause):
        series(folder_of(tmp_path, matrices), **options)


@pytest.mark.parametrize("kind", ["zip", "gztar"])
@pytest.mark.parametrize(("limit", "value"), [("MOST_UNPACKED_BYTES", 500), ("MOST_MEMBERS", 1), ("MOST_BYTES", 100)])
def test_an_archive_keeps_the_limits(tmp_path, monkeypatch, kind, limit, value):
    archive = shutil.make_archive(tmp_path / "day", kind, folder_of(tmp_path, [matrix(0, [1]), matrix(1, [1])]))
    monkeypatch.setattr(archives, limit, value)
    with pytest.raises(rwa.InputError, match="limit"):
        series(archive)


@pytest.mark.slow
def test_bench_takes_a_series_as_one_instance(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.writestr("a.xml", matrix(0, [200, 0, 100]))
        archive.writestr("b.xml", matrix(1, [100, 0, 200]))
    shutil.unpack_archive(tmp_path / "day.zip", tmp_path / "night")
    cli(
        "bench", "day.zip", "night", "--network", LINKS, "--capacity", 100, "--methods", "gr", "--runs", 1, "--out", "r"
    )
    assert [line.split(",")[0] for line in (tmp_path / "r" / "gaps.csv").read_text().splitlines()[1:]] == [
        "day",
        "night",
    ]


def test_a_repeating_day_joins_the_lightpaths_of_its_last_and_first_matrix(tmp_path):
    folder = folder_of(tmp_path, [matrix(hour, [volume]) for hour, volume in enumerate([300, 100, 100, 200])])
    demands = series(folder, period="4h").demands
    assert [(d.shown_start[-5:], (d.end - d.start) // 3600) for d in demands] == [
        ("00:00", 4),
        ("00:00", 1),
        ("03:00", 2),
    ]

"""Traffic as people have it: volumes, matrices, service requests, and the files of other tools."""

import datetime
import json
import math
import shlex
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rwa_bench as rwa
from rwa_bench.instances.bundled import published_values
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.reading import read

SAMPLES = Path(__file__).parent / "traffic"
LINKS, NUMBERED = SAMPLES / "links.csv", SAMPLES / "numbered-links.csv"


@pytest.fixture
def in_samples(monkeypatch):
    monkeypatch.chdir(SAMPLES)


def reading(command):
    file, *words = shlex.split(command)
    return read(
        file,
        ReadOptions(**{key[2:].replace("-", "_"): value for key, value in zip(words[::2], words[1::2], strict=True)}),
    )


def warnings_of(source, **options):
    return " ".join(warning for _, warning in read(source, ReadOptions(**options)).warnings)


def wanted(instance):
    return sorted((demand.source, demand.target) for demand in instance.demands)


@pytest.mark.parametrize(
    ("command", "nodes", "links", "demands", "w"),
    [
        ("capacity-ignored/demands.csv --network links.csv --capacity 100", 4, 3, 6, 6),
        ("fibres-column/demands.csv --network fibres-column/links.csv", 2, 2, 2, 1),
        ("node-link-multigraph/demands.csv --network node-link-multigraph/network.json", 2, 2, 2, 1),
        ("traffic-matrix/plain.txt --network numbered-links.csv", 4, 3, 22, 14),
        ("commented-header/demands.csv --network commented-header/links.txt", 4, 5, 1, 1),
        ("overnight/nightly.csv --network links.csv", 4, 3, 2, 1),
        ("overnight/last-day.csv --network links.csv", 4, 3, 2, 1),
        ("traffic-matrix/named.csv --network links.csv", 4, 3, 7, 4),
        ("sndlib-demand-matrix/matrix.xml --network links.csv --capacity 100", 4, 3, 4, 4),
        ("net2plan/design.n2p --capacity 10", 3, 2, 3, 3),
        ("one-file-instance/instance.txt", 4, 6, 3, 3),
        ("one-file-instance/instance.json", 3, 4, 2, 2),
        ("gnpy-services/services.json --network gnpy-services/network.json", 2, 1, 2, 2),
        ("gnpy-services/by-transceiver.csv --network gnpy-services/network.json", 2, 1, 2, 2),
        ("count-line/trace.dem --network numbered-links.csv --columns start,source,target,-,duration", 4, 3, 3, 2),
        ("count-line/slots.txt --network numbered-links.csv --columns source,target,count", 4, 3, 6, 6),
        ("extra-rows/fence.csv --network links.csv", 4, 3, 1, 1),
        ("extra-rows/units-row.csv --network links.csv", 4, 3, 1, 1),
        ("long-node-list/network.graph", 47, 46, 0, 0),
        ("padded-coordinates/network.txt", 2, 1, 0, 0),
    ],
)
def test_each_sample_gives_its_answer(in_samples, command, nodes, links, demands, w):
    instance = reading(command).instance
    assert (len(instance.network.nodes), len(instance.network.links), len(instance.demands)) == (nodes, links, demands)
    assert not demands or rwa.solve(instance).wavelengths == w


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("marked-up-name/demands.csv --network marked-up-name/links.csv", "line 3: .* look like one node"),
        ("other-network-text/links-then-coordinates.txt", "line 8: a second table"),
        ("sndlib-demand-matrix/matrix.xml --capacity 100", "no links; give the network with --network"),
        ("gnpy-services/services.json", "GNPy service requests, which holds no network"),
        ("traffic-matrix/named.csv --network links.csv --capacity 100Gb/s", "states no unit"),
        ("traffic-matrix/plain.txt --network fibres-column/links.csv", "matrix of 4 nodes, but the network has 2"),
        ("capacity-ignored/demands.csv --network links.csv --capacity 0", "must be a positive number"),
    ],
)
def test_a_refusal_says_what_the_file_looks_like(in_samples, command, cause):
    with pytest.raises(rwa.InputError, match=cause):
        reading(command)


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("overnight/nightly.csv --network links.csv", "if the day repeats"),
        ("overnight/last-day.csv --network links.csv", "means the start of that day"),
        ("capacity-ignored/demands.csv --network links.csv", "counts only with --capacity"),
    ],
)
def test_a_doubtful_reading_is_warned_of(in_samples, command, warning):
    assert warning in " ".join(text for _, text in reading(command).warnings)


def test_a_matrix_that_is_read_as_rows_is_warned_of(write):
    file = write("matrix.txt", "0 1 2 3\n1 0 3 2\n2 3 0 1\n3 2 1 0\n")
    assert "looks like a traffic matrix" in warnings_of(file, network=NUMBERED, columns="source,target,count")


def test_times_that_leave_no_doubt_get_no_warning(write):
    night = write("night.csv", "source,target,start,end\nAlder,Elm,22:00,26:00\nAlder,Elm,08:00,09:00\n")
    days = write(
        "days.csv", "source,target,start,end\nAlder,Elm,2027-03-01,2027-03-05\nAlder,Elm,2027-03-07,2027-03-09\n"
    )
    assert warnings_of(night, network=LINKS) == warnings_of(days, network=LINKS) == ""


@pytest.mark.parametrize(
    ("option", "value"),
    {
        "intervals": "closed", "columns": "source,target", "link_columns": "source,target", "capacity": 100,
        "sheet": "a", "link_sheet": "a", "decimal": ",", "date_order": "dmy", "node_names": "id",
        "network_format": "gml", "layer": "a", "two_way": True,
    }.items(),
)  # fmt: skip
def test_an_option_without_effect_is_reported(option, value):
    try:
        said = warnings_of(SAMPLES / "one-file-instance" / "instance.json", **{option: value})
    except rwa.InputError as error:
        said = str(error)
    assert f"--{option.replace('_', '-')}" in said


@pytest.mark.slow
def test_solve_and_bench_say_what_was_ignored(cli, write):
    write("links.csv", "source,target,wavelengths\na,b,40\n")
    write("demands.csv", "source,target,gbps\na,b,400\n")
    for command in (["solve"], ["bench", "--methods", "gr", "--runs", "1"]):
        said = cli(*command, "demands.csv", "--network", "links.csv").stderr
        assert "'wavelengths'" in said
        assert "'gbps' looks like traffic" in said


@pytest.mark.parametrize(
    ("heading", "cell", "capacity", "lightpaths"),
    [
        ("traffic", "250", 100, 3),
        ("traffic", "0.3", "0.1", 3),
        ("bit rate (Gb/s)", "200", "100000Mb/s", 2),
        ("bandwidth_mbps", "100001", "100Gb/s", 2),
        ("traffic", "1.2 Tb/s", "400G", 3),
    ],
)
def test_traffic_needs_the_next_whole_number_of_lightpaths(write, heading, cell, capacity, lightpaths):
    file = write("demands.csv", f"source,target,{heading}\nAlder,Elm,{cell}\n")
    assert len(rwa.read_instance(file, network=LINKS, capacity=capacity).demands) == lightpaths


NAMES = ["Alder", "Birch", "Cedar", "Elm"]


@given(
    st.lists(st.integers(0, 3000), min_size=16, max_size=16).filter(lambda entries: entries[1]),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    st.sampled_from(["both", "top", "none"]),
    st.sampled_from(["", "Traffic of the busy hour\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_a_matrix_is_the_same_in_every_usual_form(write, entries, marks, names, title, encoding, two_way):
    separator, decimal = marks
    tenths = {(u, v): entries[4 * i + j] if u != v else 0 for i, u in enumerate(NAMES) for j, v in enumerate(NAMES)}
    rows = [[f"{tenths[u, v] / 10}".replace(".", decimal) for v in NAMES] for u in NAMES]
    if names == "both":
        rows = [["", *NAMES], *([u, *row] for u, row in zip(NAMES, rows, strict=True))]
    elif names == "top":
        rows = [NAMES, *rows]
    file = write("matrix.txt", title + "\n".join(map(separator.join, rows)) + "\n\n", encoding)
    found = wanted(rwa.read_instance(file, network=LINKS, capacity=100, two_way=two_way))
    needed = {pair: math.ceil(volume / 1000) for pair, volume in tenths.items()}
    if two_way:
        found = sorted(tuple(sorted(pair)) for pair in found)
        needed = {(u, v): max(count, needed[v, u]) for (u, v), count in needed.items() if u < v}
    assert found == sorted(pair for pair, count in needed.items() for _ in range(count))


def test_a_matrix_of_fractions_does_not_count_lightpaths(write):
    with pytest.raises(rwa.InputError, match=r"line 2, column 'Elm': 1\.5 is traffic.*--capacity"):
        rwa.read_instance(write("matrix.csv", ",Alder,Elm\nAlder,0,1.5\nElm,1,0\n"), network=LINKS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",Alder,Birch,Cedar,Elm\nAlder,3,1,2\nBirch,1,1\nCedar,4\n", "line 2: the row is short"),
        ("# traffic in Gb/s\n,Alder,Elm\nAlder,0,300\nElm,1,0\n", "300 Gbit/s is traffic"),
    ],
)
def test_a_matrix_that_would_be_misread_is_refused(write, text, cause):
    with pytest.raises(rwa.InputError, match=cause):
        rwa.read_instance(write("matrix.csv", text), network=LINKS)


@pytest.mark.parametrize(("top", "warning"), [("In units of 10 Gb/s\n", "any factor"), ("to/from", "the sources")])
def test_a_title_that_may_change_a_matrix_is_warned_of(write, top, warning):
    assert warning in warnings_of(write("m.csv", f"{top},Alder,Elm\nAlder,0,3\nElm,1,0\n"), network=LINKS, capacity=100)


def test_a_matrix_may_have_a_margin_but_no_column_of_remarks(write):
    lines = (SAMPLES / "traffic-matrix" / "named.csv").read_text().splitlines()
    assert len(rwa.read_instance(write("a.csv", "".join(f",,{line}\n" for line in lines)), network=LINKS).demands) == 7
    with pytest.raises(rwa.InputError, match="line 1: this looks like the header of a traffic matrix"):
        rwa.read_instance(write("b.csv", "".join(f"{line},checked\n" for line in lines)), network=LINKS)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_matrix_in_a_workbook(suffix):
    expected = wanted(rwa.read_instance(SAMPLES / "traffic-matrix" / "named.csv", network=LINKS))
    assert wanted(rwa.read_instance(SAMPLES / "traffic-matrix" / f"named.{suffix}", network=LINKS)) == expected


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_a_damaged_workbook_is_refused(write, suffix):
    data = (SAMPLES / "traffic-matrix" / f"named.{suffix}").read_bytes()
    with pytest.raises(rwa.InputError, match="cut"):
        rwa.read_instance(write(f"cut.{suffix}", data[: len(data) // 2]), network=LINKS)


def test_net2plan_layers_are_chosen_by_name(write):
    nodes = "".join(f'<node id="{k}" name="{name}"/>' for k, name in enumerate(NAMES))
    link = '<link originNodeId="{}" destinationNodeId="{}"/>'.format
    layers = f'<layer id="8" name="WDM">{link(0, 1)}{link(1, 2)}</layer><layer id="9" name="IP">{link(0, 2)}</layer>'
    file = write("design.n2p", f'<network version="5">{nodes}{layers}</network>')
    with pytest.raises(rwa.InputError, match=r"'WDM', 'IP'.*--layer"):
        rwa.read_network(file)
    assert [len(rwa.read_network(file, layer=layer).links) for layer in ("wdm", "9")] == [2, 1]


def test_a_demand_without_an_end_lasts_for_ever(write, tmp_path):
    file = write("demands.csv", "source,target,start,end\nAlder,Elm,5,\nAlder,Elm,1,4\nAlder,Elm,900,1000\n")
    result = rwa.solve(instance := rwa.read_instance(file, network=LINKS))
    assert result.wavelengths == 2
    for name in ("instance.json", "plan.csv", "plan.xlsx"):
        rwa.save(tmp_path / name, instance, None if name == "instance.json" else result)
    assert json.loads((tmp_path / "instance.json").read_text())["demands"][0]["end_text"] == "for ever"
    assert rwa.read_instance(tmp_path / "instance.json").fingerprint == instance.fingerprint
    assert rwa.read_instance(tmp_path / "plan.csv", network=LINKS).fingerprint == instance.fingerprint


def test_a_plan_keeps_other_columns_as_text_and_has_real_dates(cli, write, tmp_path):
    write(
        "demands.csv", "source,target,start,end,customer,route\nAlder,Elm,2027-03-01 08:00,2027-03-02 09:30,=1+1,007\n"
    )
    cli("solve", "demands.csv", "--network", LINKS, "--out", "plan.xlsx")
    headings, cells = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[0].iter_rows()
    row = {heading.value: cell for heading, cell in zip(headings, cells, strict=True)}
    assert (row["customer"].value, row["customer"].data_type) == ("=1+1", "s")
    assert "007" in [cell.value for cell in cells]
    assert row["end"].value == datetime.datetime(2027, 3, 2, 9, 30)
    cli("verify", "demands.csv", "plan.xlsx", "--network", LINKS)


@pytest.mark.parametrize(
    ("command", "nodes", "links", "demands"),
    [
        ("geant-2005-05-05 --network topohub:sndlib/geant --capacity 1000", 22, 36, 1254),
        ("nsfnet-traffic-matrix.txt --network nsfnet-links.txt --capacity 100", 14, 21, 454),
        ("NSFNet_N14_E42.n2p", 14, 21, 0),
        ("meshTopologyExampleV2_services.json --network meshTopologyExampleV2.json", 5, 6, 8),
        ("meshTopologyExampleV2.xls --network meshTopologyExampleV2.xls", 11, 12, 8),
        ("rf1755_real_hard.graph", 87, 161, 0),
    ],
)
def test_public_files(cases, monkeypatch, command, nodes, links, demands):
    monkeypatch.chdir(cases / "traffic" / "public")
    instance = reading(command).instance
    assert (len(instance.network.nodes), len(instance.network.links), len(instance.demands)) == (nodes, links, demands)


@pytest.mark.parametrize("name", ["NSF-01.n14e42t284.txt", "NSF.1.json"])
def test_min_rwa_in_one_file_is_matched_with_the_published_values(cases, name):
    assert published_values()[rwa.read_instance(cases / "traffic" / "public" / name).unordered_fingerprint] == (
        22,
        22,
        22,
    )

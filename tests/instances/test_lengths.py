"""Links' lengths and reach limits, in and out of files."""

import json
import shutil
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import limited_instance

import rwa_bench as rwa

ROOT = Path(__file__).parents[2]


def gnpy(*spans):
    elements = [{"uid": name, "type": "Roadm"} for name in "ab"]
    elements += [{"uid": f"f{k}", "type": "Fiber", "params": span} for k, span in enumerate(spans)]
    line = ["a", *(f"f{k}" for k in range(len(spans))), "b"]
    return json.dumps(
        {
            "elements": elements,
            "connections": [{"from_node": u, "to_node": v} for u, v in pairwise(line)],
        }
    )


@pytest.mark.parametrize(
    "text",
    [
        "source,target,km\na,b,80.5\n",
        "source;target;Distance (km)\na;b;80,5\n",
        "source,target,length,Max reach (km)\na,b,80.5,900\n",
        "source,target,length,length_units\na,b,80500,m\n",
        '{"links": [{"source": "a", "target": "b", "length": 80500, "length_units": "m"}]}',
        "source,target,length_m\na,b,80500\n",
        "source,target,length\na,b,80.5 km\n",
        "source,target,cost,dist\na,b,3,80\nb,a,3,80.5\n",
        '{"nodes": ["a", "b"], "links": [{"source": "a", "target": "b", "length": 80.5}]}',
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 dist 80.5 ] ]",
        '<network version="5"><node id="1"/><node id="2"/><layer><link originNodeId="1" destinationNodeId="2" '
        'lengthInKm="80.5"/></layer></network>',
        gnpy({"length": 80, "length_units": "km"}, {"length": 500, "length_units": "m"}),
    ],
)
def test_a_length_is_read(write, text):
    assert rwa.read_network(write("network", text)).lengths == (Decimal("80.5"),)


def test_lengths_from_python_and_by_position(write):
    assert rwa.read_network(nx.Graph([(0, 1, {"length": 0.1})]), directed=True).lengths == (Decimal("0.1"),) * 2
    assert rwa.read_network(write("l.txt", "a b 7\nb c 9\n"), link_columns="source,target,km").lengths == (7, 9)
    assert rwa.read_network(write("l.csv", "source,target,miles\na,b,100\n")).lengths == (Decimal("160.9344"),)


def test_coordinates_give_the_lengths_that_topohub_has(caplog):
    estimated, stated = rwa.read_instance("polska-50", max_km=900).network, rwa.read_network("topohub:sndlib/polska")
    assert "great-circle" in caplog.text
    assert sorted(map(float, estimated.lengths)) == pytest.approx(sorted(map(float, stated.lengths)), rel=1e-3)


@pytest.mark.parametrize(
    ("links", "limit", "cause"),
    [
        ("source,target\na,b\nb,c\n", {"max_km": 5}, "links: --max-km needs the links' lengths"),
        ("source,target,km\na,b,1\nb,c,\n", {"max_km": 5}, "line 3: it has no length"),
        ("source,target,km\na,b,1\nb,c,far\n", {"max_km": 5}, "line 3: the length 'far'"),
        ("source,target,Span length (km),Total length (km)\na,b,1,2\nb,c,1,2\n", {"max_km": 5}, "both 'Span"),
        ('{"links": [{"source": "a", "target": "c", "km": 2, "span_length": 1}]}', {"max_km": 5}, "different lengths"),
        ("source,target,km\na,b,-1\nb,c,1\n", {"max_km": 5}, "line 2: the length"),
        ("source,target,length (ft)\na,b,1\nb,c,1\n", {"max_km": 5}, "unit 'ft'"),
        ("source,target,km\na,b,1\nb,c,4.5\n", {"max_km": 5}, "line 2: demand 'x': .* 5.5 km in 2 hops: a > b > c"),
        (
            "source,target\na,b\nb,c\n",
            {"max_hops": 1},
            "demand 'x': .*within 1 hop; the shortest has 2 hops: a > b > c",
        ),
        ("source,target,km\na,b,1\nb,c,1\na,c,9\n", {"max_hops": 1, "max_km": 5}, "within 1 hop and 5 km"),
        ("source,target\na,b\nb,c\n", {"max_hops": 0}, "--max-hops must be"),
        ("source,target,km\na,b,1\nb,c,1\n", {"max_km": "nan"}, "--max-km"),
    ],
)
def test_a_limit_that_cannot_hold_is_refused(write, links, limit, cause):
    demands, network = write("demands.csv", "id,source,target\nx,a,c\n"), write("links", links)
    assert rwa.read_instance(demands, network=network).demands
    with pytest.raises(rwa.InputError, match=cause):
        rwa.read_instance(demands, network=network, **limit)


@pytest.mark.parametrize("network", ["random:10", "topohub:sndlib/atlanta", "topohub:sndlib/india35"])
def test_the_points_of_a_drawing_give_no_lengths(network, tmp_path):
    rwa.save(tmp_path / "saved.json", rwa.generate(network, 5))
    with pytest.raises(rwa.InputError, match="needs the links' lengths"):
        rwa.read_instance(tmp_path / "saved.json", max_km=10**6)


@given(st.integers(0, 10**6))
def test_a_limit_survives_saving_and_is_in_the_fingerprint(tmp_path, seed):
    limited = limited_instance(seed)
    free = replace(limited, max_hops=None, max_km=None)
    for instance, version in ((limited, "rwa-instance/2"), (free, "rwa-instance/1")):
        rwa.save(path := tmp_path / "instance.json", instance)
        back = rwa.read_instance(path)
        assert json.loads(path.read_text())["format"] == version
        assert (back.fingerprint, back.network.lengths) == (instance.fingerprint, instance.network.lengths)
    assert limited.fingerprint != free.fingerprint
    assert free.fingerprint == replace(free, network=replace(free.network, lengths=None)).fingerprint


def test_the_stored_sample_with_a_limit_opens():
    stored = ROOT / "tests" / "stored" / "instance-2"
    instance = rwa.read_instance(stored / "instance.json")
    assert (instance.max_hops, instance.max_km, len(instance.network.lengths)) == (4, Decimal("700.5"), 18)
    assert rwa.verify(instance, stored / "solution.json") == rwa.verify(instance, stored / "plan.csv")


def test_generated_demands_change_only_where_they_must():
    free, limited = (rwa.generate("topohub:sndlib/polska", 60, max_km=km) for km in (None, 500))
    graph = nx.Graph((*link, {"km": km}) for link, km in zip(free.network.links, free.network.lengths, strict=True))
    is_near = [nx.shortest_path_length(graph, d.source, d.target, "km") <= 500 for d in free.demands]
    assert [old == new for old, new in zip(free.demands, limited.demands, strict=True)] == is_near
    assert not all(is_near)


@pytest.mark.slow
def test_a_campaign_keeps_its_limit_and_tells_the_users_function(cli):
    shutil.copy(ROOT / "examples" / "longest_first.py", cli.folder)
    cli(
        "bench",
        "polska-50",
        "--max-km",
        820,
        "--methods",
        "gr,longest_first:longest_first",
        "--runs",
        2,
        "--out",
        "r",
        "--no-report",
    )
    assert rwa.read_instance(cli.folder / "r" / "instances" / "polska-50.json").max_km == 820
    assert all(
        "within 820 km" in (cli.folder / "r" / "tables" / name).read_text() for name in ("gaps.tex", "summary.tex")
    )
    assert "within 820 km" in cli("report", "r").stdout
    assert "within 820 km" in (cli.folder / "r" / "report.html").read_text(encoding="utf-8")
    assert "passed" in cli("check", "r").stdout
    assert "polska-50" in cli("bench", "polska-50", "--methods", "gr", "--runs", 2, "--out", "r", status=2).stderr
    cli("info", "polska-50", "--max-km", 820.5, "--max-hops", 5, "--out", "plain.txt")
    assert (cli.folder / "plain.txt").read_text().startswith("12 18 50 0 5 820.5\n")
    assert rwa.read_instance(cli.folder / "plain.txt").limit == (5, Decimal("820.5"))

"""A table means the same in every container, and what cannot be known of it is refused."""

import datetime
import shlex
from decimal import Decimal
from pathlib import Path

import networkx as nx
import pytest
from containers import ERROR, Grid, in_every_container
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa_bench as rwa

SAMPLES = Path(__file__).parent / "tables"
NETWORK = rwa.Network(["Ash", "Birch", "7"], [("Ash", "Birch"), ("Birch", "7")])
ENDS = st.permutations(NETWORK.nodes).map(lambda nodes: nodes[:2])
HOUR = datetime.timedelta(hours=1)


@st.composite
def as_people_keep_it(draw, header, rows, may_have_total=True):
    """With a title, capitals, spaces, empty rows, a remark, a total, merged and hidden cells, and 1.0 for 1."""
    spell, number = draw(st.sampled_from([str, str.upper, " {} ".format])), draw(st.sampled_from([int, float]))
    rows = [[number(cell) if str(cell).isdigit() else cell for cell in row] for row in rows]
    above = draw(st.sampled_from([[], [["Plan for May"], []], [[], ["Owner:", "Planning"]]]))
    grid = Grid([*above, [spell(heading) for heading in header]])
    for row in rows:
        grid.rows += draw(st.sampled_from([[], [], [[None] * len(header)], [["# to be confirmed, by Friday"]]]))
        alike = [k for k, (mine, other) in enumerate(zip(row, grid.rows[-1], strict=False)) if mine == other]
        line = len(grid.rows)
        for column in alike[: len(row) - 1] if draw(st.booleans()) else []:
            first = next((merge for merge in grid.merges if merge[1:] == (line - 1, column)), (line - 1,))
            grid.merges = [merge for merge in grid.merges if merge != first] + [(first[0], line, column)]
        grid.rows.append(row)
    grid.hidden_rows = draw(st.sampled_from([(), (len(grid.rows) - 1,)]))
    grid.rows += [["Total", *[None] * (len(header) - 2), len(rows)]] * (may_have_total and draw(st.booleans()))
    grid.has_hidden_sheet, grid.counts_from_1904, grid.announces_delimiter = (draw(st.booleans()) for _ in range(3))
    grid.clock_format, grid.delimiter = draw(st.sampled_from(["[h]:mm", "hh:mm"])), draw(st.sampled_from(",;\t"))
    return grid


@settings(max_examples=40)
@given(
    demands=st.lists(st.tuples(ENDS, st.sampled_from([0, 8, 22]), st.sampled_from([2, 8])), min_size=1, max_size=4),
    midnight=st.sampled_from([datetime.timedelta(), datetime.datetime(2027, 3, 1)]),
    is_broken=st.sampled_from([False, False, False, True]),
    data=st.data(),
)
def test_demands_are_the_same_in_every_container(tmp_path, demands, midnight, is_broken, data):
    rows = [
        [*ends, midnight + start * HOUR, midnight + (start + hours) * HOUR, ERROR] for ends, start, hours in demands
    ]
    if is_broken:
        rows[-1][data.draw(st.integers(0, 3))] = ERROR
    grid = data.draw(as_people_keep_it(["source", "target", "start", "end", "margin"], rows))
    zero = 1_803_859_200 if midnight else 0
    wanted = [(*ends, zero + 3600 * start, zero + 3600 * (start + hours)) for ends, start, hours in demands]
    for path in in_every_container(grid, tmp_path):
        if is_broken:
            with pytest.raises(rwa.InputError, match=r"the cell [A-D]\d+ holds the error '#DIV/0!'"):
                rwa.read_instance(path, network=NETWORK)
        else:
            assert [demand[1:5] for demand in rwa.read_instance(path, network=NETWORK).demands] == wanted, path


@settings(max_examples=25)
@given(
    links=st.lists(st.tuples(ENDS, st.integers(1, 2), st.sampled_from([80, 12.5])), min_size=1, max_size=4),
    data=st.data(),
)
def test_links_are_the_same_in_every_container(tmp_path, links, data):
    rows = [[*sorted(ends), fibres, km] for ends, fibres, km in links]
    grid = data.draw(as_people_keep_it(["from", "to", "fibres", "length (km)"], rows, may_have_total=False))
    wanted = [((u, v), km) for u, v, fibres, km in rows for _ in range(fibres)]
    for path in in_every_container(grid, tmp_path):
        network = rwa.read_network(path)
        assert list(zip(network.links, network.lengths, strict=True)) == wanted, path


@settings(max_examples=25)
@given(entries=st.lists(st.sampled_from([0, 0, 1, 2, None, ERROR]), min_size=6, max_size=6), data=st.data())
def test_a_matrix_is_the_same_in_every_container(tmp_path, entries, data):
    pairs = dict(zip([(u, v) for u in NETWORK.nodes for v in NETWORK.nodes if u != v], [1, *entries[1:]], strict=True))
    rows = [[u, *(pairs.get((u, v), 0) for v in NETWORK.nodes)] for u in NETWORK.nodes]
    for path in in_every_container(data.draw(as_people_keep_it(["", *NETWORK.nodes], rows, False)), tmp_path):
        if ERROR in pairs.values():
            with pytest.raises(rwa.InputError, match="holds the error '#DIV/0!'"):
                rwa.read_instance(path, network=NETWORK)
        else:
            demands = rwa.read_instance(path, network=NETWORK).demands
            assert [demand[1:3] for demand in demands] == [pair for pair, n in pairs.items() for _ in range(n or 0)]


@settings(max_examples=30)
@given(
    pairs=st.lists(ENDS, min_size=1, max_size=4),
    name=st.sampled_from([str, "order {}".format]),
    columns=st.sampled_from([(0, 1, 2), (0, 1, 3), (0, 4, 5, 1, 2, 3)]),
    data=st.data(),
)
def test_a_plan_is_the_same_in_every_container(tmp_path, pairs, name, columns, data):
    instance = rwa.Instance(NETWORK, [rwa.Demand(name(k), *pair) for k, pair in enumerate(pairs, 1)])
    rows = []
    for wavelength, demand in enumerate(instance.demands, 1):
        path = nx.shortest_path(nx.Graph(NETWORK.links), demand.source, demand.target)
        links = " ".join("0" if "Ash" in step else "1" for step in nx.utils.pairwise(path))
        rows.append([demand.id, wavelength, " > ".join(path), links, demand.source, demand.target])
    header = ["demand", "wavelength", "path", "links", "source", "target"]
    kept = [[row[k] for k in columns] for row in (header, *data.draw(st.permutations(rows)))]
    for path in in_every_container(data.draw(as_people_keep_it(kept[0], kept[1:])), tmp_path):
        assert rwa.verify(instance, path) == len(pairs), path


def test_hidden_rows_count_and_are_named(tmp_path, caplog):
    grid = Grid([["source", "target"], ["Ash", "Birch"], ["Birch", "Ash"]], hidden_rows=(2,))
    for path in list(in_every_container(grid, tmp_path))[1:]:
        caplog.clear()
        assert len(rwa.read_instance(path, network=NETWORK).demands) == 2
        assert "its hidden rows count too: 3" in caplog.text


def read_sample(command):
    file, *words = shlex.split(command)
    options = {key[2:].replace("-", "_"): value for key, value in zip(words[::2], words[1::2], strict=True)}
    return rwa.read_instance(file, **options)


@pytest.mark.parametrize(
    ("folder", "command", "demands", "w", "said"),
    [
        ("id-and-port-columns", "demands.csv --network links.txt", 4, 2, "skip,skip,skip,source,target"),
        ("merged-cells", "times.xlsx --network links.csv", 3, 1, ""),
        ("workbook-cells", "hidden-sheet.xlsx --network links.csv", 2, None, "--sheet names another"),
        ("json-metres", "demands.csv --network net.json --max-km 10", 1, 1, ""),
        ("traffic-unit-column", "demands.csv --network links.csv --capacity 100Gb/s", 3, 2, ""),
        ("third-column-km", "demands.csv --network net.txt --max-km 360", 1, 1, "as the links' lengths"),
        ("distance-matrix-km", "demands.csv --network net.txt --max-km 360", 1, 1, "its length in km"),
        ("length-headings", "demands.csv --network cable.csv --max-km 6", 1, 1, ""),
        ("duration-only", "demands.csv --network links.csv --columns duration=", 3, 2, ""),
    ],
)
def test_each_sample_gives_its_answer(monkeypatch, caplog, folder, command, demands, w, said):
    monkeypatch.chdir(SAMPLES / folder)
    instance = read_sample(command)
    assert len(instance.demands) == demands
    assert w in (None, rwa.solve(instance, "gr+").wavelengths)
    assert said in caplog.text


@pytest.mark.parametrize(
    ("folder", "command", "cause"),
    [
        ("sectioned-file", "model.txt --network model.txt --capacity 10", "a second table has the header 'source dest"),
        ("ods-error-cell", "matrix.ods --network links.csv", r"the cell \w+ holds the error '#DIV/0!'"),
        ("workbook-cells", "error-fibres.xls", r"the cell \w+ holds the error '#REF!'"),
        ("flat-matrix", "series.txt --network links.csv --capacity 100", "each line looks like a whole matrix"),
        ("dot-graph", "net.dot", "Graphviz DOT, which is not read. .*graphml"),
        ("traffic-unit-column", "demands.csv --network links.csv --capacity 100", "several units"),
        ("json-metres", "demands.csv --network net.json --max-km 5.9", "6 km"),
        ("third-column-km", "demands.csv --network net.txt --max-km 359", "360 km"),
        ("distance-matrix-km", "demands.csv --network net.txt --max-km 359", "360 km"),
        ("duration-only", "demands.csv --network links.csv", "--columns duration="),
    ],
)
def test_a_refusal_names_its_cause(monkeypatch, folder, command, cause):
    monkeypatch.chdir(SAMPLES / folder)
    with pytest.raises(rwa.InputError, match=cause):
        read_sample(command)


def test_sample_networks():
    for file, nodes, links in (("id-and-port-columns/links.txt", 6, 8), ("merged-cells/links.xlsx", 4, 4)):
        network = rwa.read_network(SAMPLES / file)
        assert (len(network.nodes), len(network.links)) == (nodes, links)
    network = rwa.read_network(SAMPLES / "node-list-and-comment/net.txt", link_columns="source,target,-,-,km")
    assert (len(network.nodes), len(network.links), sum(network.lengths)) == (4, 4, 287)


@pytest.mark.parametrize(("file", "ends"), [("past-midnight.ods", {10, 24, 30}), ("past-midnight-1904.xlsx", {10, 30})])
def test_times_past_midnight(file, ends):
    instance = rwa.read_instance(SAMPLES / "workbook-cells" / file, network=SAMPLES / "workbook-cells/links.csv")
    assert {demand.end // 3600 for demand in instance.demands} == ends


@pytest.mark.parametrize(("file", "ends"), [("traffic.n2p", ["Ash", "Elm"]), ("traffic-shifted.n2p", ["Cedar", "Elm"])])
def test_net2plan_traffic_names_nodes_by_position(file, ends):
    folder = SAMPLES / "n2p-traffic-file"
    instance = rwa.read_instance(folder / file, network=folder / "net.n2p", capacity=10)
    assert [list(map(instance.network.shown_node, demand[1:3])) for demand in instance.demands] == [ends] * 3
    with pytest.raises(rwa.InputError, match="its traffic is for 4 nodes, but there are 3"):
        rwa.read_instance(folder / file, network=NETWORK, capacity=10)


@pytest.mark.parametrize("plan", ["good.csv", "capitals.csv", "empty-row.csv"])
def test_an_edited_plan(plan):
    folder = SAMPLES / "plan-table-forms"
    assert rwa.verify(rwa.read_instance(folder / "demands.csv", network=folder / "links.csv"), folder / plan) == 2


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("# lengths in miles\na b 10\nb c 20\n", "48.28032"),
        ("from,to,span (m),cost\na,b,500,7\nb,c,1500,9\n", "2"),
        ("from,to,length,unit\na,b,500,m\nb,c,2,km\n", "2.5"),
        ("Distances (m)\n,a,b,c\na,0,500,0\nb,500,0,700\nc,0,700,0\n", "1.2"),
        ('graph [ length_unit "m" node [ id "a" ] node [ id "c" ] edge [ source "a" target "c" length 900 ] ]', "0.9"),
        ('{"graph": {"unit": "Gbps"}, "links": [{"source": "a", "target": "c", "length": 9}]}', "9"),
        ("from,to,delay\na,b,5\nb,c,7\n", None),
        ("a b 5 80\nb c 7 90\n", None),
        ("a b 1\nb c 1\n", None),
        ("from,to,length,unit\na,b,500,feet\nb,c,2,feet\n", None),
    ],
)
def test_lengths_have_the_unit_that_the_file_states_anywhere(write, text, km):
    demands, links = write("demands.csv", "source,target\na,c\n"), write("links.txt", text)
    if km is None:
        with pytest.raises(rwa.InputError, match="length"):
            rwa.read_instance(demands, network=links, max_km=1000)
    else:
        assert sum(rwa.read_instance(demands, network=links, max_km=1000).network.lengths) == Decimal(km)


def test_a_column_gives_the_durations_their_units(write):
    demands = write("d.csv", "source,target,start,duration,unit\nAsh,7,08:00,90,min\nAsh,7,08:00,2,h\n")
    assert [d.end - d.start for d in rwa.read_instance(demands, network=NETWORK).demands] == [5400, 7200]


def test_ends_in_doubt_are_refused_with_the_rows_and_the_option(write):
    links = write("links.txt", "1 1 2 1\n2 1 3 1\n3 2 1 2\n4 1 2 3\n2 3 4 2\n")
    with pytest.raises(rwa.InputError, match=r"(?s)--link-columns source,skip,target.*line 1: '1 1 2 1'"):
        rwa.read_network(links)
    assert len(rwa.read_network(links, link_columns="source,skip,target").links) == 4

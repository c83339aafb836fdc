import csv
import json
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

from rwa_bench import InputError, generate, read_instance, read_network, solve
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.reading import read


def links_of(network):
    return sorted("-".join(sorted(map(network.shown_node, link))) for link in network.links)


SQUARE = ["1-2", "1-4", "2-3", "3-4"]


SQUARES = [
    "1 2\n2 3\n3 4\n4 1\n",
    "1 2 100\n2 3 150\n3 4 120\n4 1 90\n",
    "1 2 10,5\n2 3 15,5\n3 4 12,25\n4 1 9,5\n",
    "# a comment, with commas\n4\n4\n1\t2\t7 \n2\t3 8\n3\t4\t9\n4\t1\t7",
    "4 4\n1 2 5\n2 3 5\n3 4 5\n4 1 5\n",
    "My network\n\nFrom;To;km\r\n1;2;1,5\r\n;;\r\n2;3;2\r\n3;4;2\r\n4;1;2\r\n",
    "km,Destination,SOURCE\n9,2,1\n9,3,2\n9,4,3\n9,1,4\n",
    "linkID nodeID nodeID length\n1 1 2 62\n2 2 3 70\n3 3 4 80\n4 4 1 55\n",
    "L1,1,2\nL2,2,3\nL3,3,4\nL4,4,1\n",
    "Kaynak,Hedef\n1,2\n2,3\n3,4\n4,1\n",
    "# id source target\n7 1 2\n5 2 3\n9 3 4\n8 4 1\n",
    "1 2\n2 1\n2 3\n3 2\n3 4\n4 3\n4 1\n1 4\n2 2\n",
    "nodes: 4\nlinks: 4\n1 2\n2 3\n3 4\n4 1\n",
    "p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n",
    "4\n1 0.5 2\n2 1.5 2\n3 2.5 7\n4 3.5 1\n4\n1 2 9\n2 3 9\n3 4 9\n4 1 9\n",
    "# nodes\n1 10 20\n2 30 40\n3 50 60\n4 70 80\n# links\n1 2\n2 3\n3 4\n4 1\n-1 -1\n",
    "Source Node Destination Node\n--- ---\n1 2 100 80\n2 3 100 80\n3 4 100 80\n4 1 100 80\n",
    "(1, 2, 100),\n(2, 3, 100),\n(3, 4, 100),\n(4, 1, 100)\n",
    "1 -> 2;\n2 -> 3;\n3 -> 4;\n4 -> 1;\n",
    ",0,1\n0,1,2.0\n1,2,3.0\n2,3,4.0\n3,4,1.0\n",
    "id,name,a,b\n1,w,1,2\n2,x,2,3\n3,y,3,4\n4,z,4,1\n",
    "source\t\ttarget\n1\t2\n2\t\t3\n3\t4\n4\t1\n",
    "sep=|\nsrc|dst\n1|2\n2|3\n3|4\n4|1\n",
    "1 2 {'weight': 3}\n2 3 {}\n3 4 {'a': 1, 'b': 2}\n4 1 {}\n",
    ",1,2,3,4\n1,0,1,0,1\n2,1,0,1,0\n3,0,1,0,1\n4,1,0,1,0\n",
    "node 1\nnode 2\nnode 3\nnode 4\nlink 1 2\nlink 2 3\nlink 3 4\nlink 4 1\nEND\n",
    "c DIMACS\np sp 4 4\na 1 2 7\nc a remark\na 2 3 7\na 3 4 7\na 4 1 7\n",
    "1 Bern\n2 Chur\n3 Sion\n4 Zug\n#\n1 2\n2 3\n3 4\n4 1\n",
    "1 1 2\n1 2 1\n2 2 3\n2 3 2\n3 3 4\n3 4 3\n4 4 1\n4 1 4\n",
    "".join(f"{u:.18e} {v:.18e}\n" for u, v in [(1, 2), (2, 3), (3, 4), (4, 1)]),
    ",1,2,3,4\n3,0,1,0,1\n1,0,1,0,1\n4,1,0,1,0\n2,1,0,1,0\n",
    "Node,1,2,3,4\n1,1,1,0,1\n2,1,1,1,0\n3,0,1,1,1\n4,1,0,1,1\n",
    '[{"u": 1, "v": 2}, {"u": 2, "v": 3}, {"a": 3, "b": 4}, {"a": 4, "b": 1}]',
    '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}], "edges": [[1, 2], [2, 3], [3, 4], [4, 1]]}',
    '{"links": [{"src": 1, "dst": 2}, {"src": 2, "dst": 1}, {"src": 2, "dst": 3}, [3, 4], {"from": 4, "to": 1}]}',
    '{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "3"}, {"name": "4"}], "links": [[0,1],[1,2],[2,3],[3,0]]}',
]


@pytest.mark.parametrize("text", SQUARES)
def test_the_same_square_in_many_forms(write, text):
    network = read_network(write("network.txt", text))
    assert (links_of(network), len(network.nodes)) == (SQUARE, 4)


MATRICES = [
    "My small network\n4 4\n[0, 1, NA, 1],\n[1, 0, 1, NA],\n[NA, 1, 0, 1],\n[1, NA, 1, 0]",
    "4\n0 5 0 2.5\n5 0 1 0\n0 1 0 1\n2.5 0 1 0",
    "0,1,0,1\n0,0,1,0\n0,0,0,1\n0,0,0,0\n",
    "0 1 999 1\n1 0 1 999\n999 1 0 1\n1 999 1 0\n",
    ",x,,x\nx,,x,\n,x,,x\nx,,x,\n",
    "-;1;;1\n1;-;1;0\n0;1;-;1\n1;0;1;-",
]


@pytest.mark.parametrize("text", MATRICES)
def test_matrices_without_names_count_from_zero(write, text):
    assert links_of(read_network(write("m.txt", text))) == ["0-1", "0-3", "1-2", "2-3"]


def test_nodes_may_have_names_that_look_like_headings(write):
    assert len(read_network(write("a.csv", "Node1,Node2\nNode2,Node3\n")).links) == 2
    assert len(read_network(write("b.csv", "node1,node2\nBern,Chur\n")).links) == 1
    assert len(read_network(write("c.csv", "from,to\nSite A,Site B\nSite B,Site C\n")).links) == 2
    assert links_of(read_network(write("d.txt", "a b {'km': 1, 'x': 2}\nb c {'km': 1, 'x': 2}\n"))) == ["a-b", "b-c"]


@pytest.mark.parametrize("header", ["u,v", "City 1,City 2", "head,tail"])
def test_short_headings_are_no_nodes(write, header):
    assert links_of(read_network(write("a.csv", f"{header}\nBern,Chur\nChur,Zug\n"))) == ["Bern-Chur", "Chur-Zug"]


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("1 2\n2 3\n", ["1-2", "2-3"]),
        ("3\n1 2\n1 3\n", ["1-2", "1-3"]),
        ("L0,hub,a\nL1,hub,b\nL2,hub,c\n", ["a-hub", "b-hub", "c-hub"]),
        ("1 2 5\n1 3 2\n1 4 3\n", ["1-2", "1-3", "1-4"]),
        ("3 6 1\n1 6 2\n1 2 6\n4 5 3\n", ["1-2", "1-6", "3-6", "4-5"]),
        ("a,b,fibre\nc,d,fibre\n", ["a-b", "c-d"]),
        ("Köln,a\nKo\u0308ln,b\n", ["Köln-a", "Köln-b"]),
        ("a,b\nb,R&amp;\nb,c {old}\n", ["R&amp;-b", "a-b", "b-c {old}"]),
        ("3 2\nKaynak Hedef\n0 1\n1 2\n", ["0-1", "1-2"]),
    ],
)
def test_odd_shapes_and_names_are_read_as_they_stand(write, text, links):
    assert links_of(read_network(write("a.txt", text))) == links


@pytest.mark.parametrize(
    "text",
    ["# nodes\n1 10 20\n2 30 40\n3 50 60\n# links\n7 1 2\n8 2 3\n", "node 1 10\nnode 2 30\nlink 1 2\nlink 2 3\n"],
)
def test_a_list_of_nodes_is_skipped_when_the_columns_are_named_too(write, text):
    assert links_of(read_network(write("a.txt", text), link_columns="id,source,target")) == ["1-2", "2-3"]


@pytest.mark.parametrize("text", ["1 1 2\n2 2 3\n", "7 1 2\n8 2 3\n"])
def test_the_first_of_two_links_is_not_taken_for_counts(write, text):
    assert links_of(read_network(write("a.txt", text), link_columns="id,source,target")) == ["1-2", "2-3"]


def test_a_keyword_is_a_column_when_the_user_counts_it(write):
    path = write("a.txt", "link a b\nlink b c\n")
    for columns in (None, "-,source,target", "source,target"):
        assert links_of(read_network(path, link_columns=columns)) == ["a-b", "b-c"]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0,1\n1,2\n2,3\n3,1\n", "if it is the header that pandas writes"),
        ("0,1\n0,1\n1,2\n2,0\n", "if it is the header that pandas writes"),
        ("Links: 2\nfrom to\na b\na c\nb c\n", "speaks of 2 links, but 3 rows"),
        ("".join(f"{u} {v}\n" for u, v in combinations(range(5), 2)), "every pair of nodes is linked"),
        ("no a\nno b\nno c\nlink a b\nlink b c\n", "only the rows that begin with 'link'"),
        ("0,1\n0,2\n1,2\n", None),
        ("# u,v,weight\n1,2,50\n1,3,70\n", "ignored the column(s) number 3"),
    ],
)
def test_a_doubtful_reading_is_never_silent(write, caplog, text, warning):
    read_network(write("links.txt", text))
    assert [str(warning) in record.getMessage() for record in caplog.records] == [True] * bool(warning)


def test_directions_pair_up_and_repeats_are_parallel(write):
    path = write("links.csv", "source,target\na,b\nb,a\na,b\nb,c\n")
    assert links_of(read_network(path)) == ["a-b", "a-b", "b-c"]
    assert read_network(path, directed=True).links == (("a", "b"), ("b", "a"), ("a", "b"), ("b", "c"))
    once = write("once.csv", "source,target\na,b\nb,c\n")
    assert read_network(once, directed=True).links == (("a", "b"), ("b", "a"), ("b", "c"), ("c", "b"))


GML = """Creator "x" graph [ # comment
  node [ id 0 label "Z&#252;rich" Longitude 8.5 Latitude 47.4 ] node [ id 1 label "None" ] node [ id 2 label "None" ]
  node [ id 3 label "Isle [1]" ]
  edge [ source 0 target 1 ] edge [ source 1 target 0 ] edge [ source 1 target 2 ] edge [ source 2 target 2 ] ]"""
GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" attr.name="label"/><key id="x" attr.name="Longitude"/><key id="y" attr.name="Latitude"/>
<graph edgedefault="undirected">
<node id="0"><data key="l">Zürich</data><data key="x">8.5</data><data key="y">47.4</data>
</node><node id="1"><data key="l">None</data></node><node id="2"><data key="l">None</data></node><node id="3"/>
<edge source="0" target="1"/><edge source="1" target="0"/><edge source="1" target="2"/><edge source="2" target="2"/>
</graph></graphml>"""


@pytest.mark.parametrize(
    "content", [GML.encode(), GRAPHML.encode("latin-1"), GRAPHML.encode(), GRAPHML.encode("utf-16")]
)
def test_the_topology_zoos_oddities(write, content):
    path = write("zoo", content)
    reading = read(path, ReadOptions())
    network = reading.instance.network
    assert links_of(network) == ["None (1)-None (2)", "None (1)-Zürich", "None (1)-Zürich"]
    assert (len(network.nodes), network.coordinates) == (4, {"0": (8.5, 47.4)})
    assert "dropped 1 self-loop" in reading.warnings[0][1]
    assert read_instance(write("d.csv", "source,target\nZürich,2"), network=path).demands[0][1:3] == ("0", "2")
    with pytest.raises(InputError, match="line 2: 'None' could be any of the nodes with ids '1', '2'"):
        read_instance(write("d.csv", "source,target\nZürich,None"), network=path)
    assert read_instance(write("d.csv", "source,target\nZürich,None (2)"), network=path).demands[0].target == "2"
    assert solve(generate(path, 20), "gr").status == "feasible"


def test_an_id_that_is_another_nodes_label_is_not_guessed(write, tmp_path):
    nx.write_gml(nx.path_graph([1, 2, 3]), tmp_path / "g.gml")
    demands = write("d.csv", "source,target\n1,2")
    with pytest.raises(InputError, match="--node-names"):
        read_instance(demands, network=tmp_path / "g.gml")
    assert read_instance(demands, network=tmp_path / "g.gml", node_names="label").demands[0][1:3] == ("0", "1")


SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (\n A ( 1.0 2.0 )\n B ( 3 4 )\n C\n)
LINKS (\n L1 ( A B ) 0 0 0 1 ( 155 1 )\n L2 ( B A ) 0 0 0 1 ( )\n L3 ( B C ) 0 0 0 1 ( )\n)
DEMANDS (\n D1 ( A C ) 1 0.30 UNLIMITED\n D2 ( B C ) 1 0.31 UNLIMITED\n D3 ( A B ) 1 0.00 UNLIMITED\n)
ADMISSIBLE_PATHS (\n D1 (\n P ( L1 L3 )\n )\n)"""
SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>
<node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"/><node id="C"/></nodes><links>
<link><source>A</source><target>B</target></link><link><source>B</source><target>C</target></link></links>
</networkStructure><demands><demand id="D1"><source>A</source><target>C</target><demandValue>0.3</demandValue></demand>
<demand id="D2"><source>B</source><target>C</target><demandValue>0.31</demandValue></demand></demands></network>"""


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML])
def test_sndlib_demands_become_lightpaths_through_a_capacity(write, text):
    with pytest.raises(InputError, match="--capacity"):
        read_instance(write("net.txt", text))
    instance = read_instance(write("net.txt", text), capacity=0.1)
    assert [d.id for d in instance.demands] == ["D1#1", "D1#2", "D1#3", "D2#1", "D2#2", "D2#3", "D2#4"]
    assert (links_of(instance.network), instance.network.coordinates["A"]) == (["A-B", "B-C"], (1, 2))


def gnpy_text():
    kinds = {"t": "Transceiver", "R": "Roadm", "f": "Fiber", "e": "Edfa"}
    chains = ["t1 RA t1", "RA e1 f1 e2 f2 RB f3 RA", "RB f4 RC"]
    steps = [{"from_node": u, "to_node": v} for chain in chains for u, v in nx.utils.pairwise(chain.split())]
    elements = [{"uid": uid, "type": kinds[uid[0]]} for uid in sorted({u for chain in chains for u in chain.split()})]
    return json.dumps({"elements": elements, "connections": steps})


def test_gnpy_chains_are_links(write):
    network = read_network(write("g.json", gnpy_text()))
    assert (network.nodes, links_of(network)) == (("RA", "RB", "RC"), ["RA-RB", "RB-RC"])


def test_topohub_graphs_and_frames():
    germany = read_network("topohub:sndlib/germany50")
    assert (len(germany.nodes), len(germany.links), len(germany.coordinates)) == (50, 88, 50)
    assert links_of(read_network(nx.MultiGraph([(1, 2), (2, 1), (2, 3)]))) == ["1-2", "1-2", "2-3"]
    demands = pd.DataFrame({"src": [1, 3], "dst": [3.0, 4.0], "start": [0.5, None], "end": [2, None]})
    instance = read_instance(demands, network=pd.DataFrame([(1, 2), (2, 3), (3, 4), (4, 1)]))
    assert [d[1:5] for d in instance.demands] == [("1", "3", 0.5, 2), ("3", "4", None, None)]


def test_a_frames_named_index_is_a_column():
    demands = pd.DataFrame({"source": ["a"], "target": ["b"], "start": [1], "end": [2]}).set_index(["start", "end"])
    assert read_instance(demands, network=nx.path_graph("ab")).demands[0][1:5] == ("a", "b", 1, 2)


def test_min_rwa_files(write):
    write("Y.3_seed=1.net", "3 3\r\n0\t1\r\n1 2\r\n2 0\r\n")
    instance = read_instance(write("Y.3.20_seed=1.trf", "2\r\n0 2\r\n2 1\r\n"))
    assert (instance.name, instance.network.directed) == ("Y.3.20_seed=1", True)
    assert [route for _, route in solve(instance, "gr").lightpaths] == [(0, 1), (2, 0)]
    with pytest.raises(InputError, match="line 1: announces 3 demands, but 1 follow"):
        read_instance(write("Y.3.40_seed=1.trf", "3\n0 2\n"))
    assert links_of(read_network(write("matrix.net", "3\n0 1 0\n1 0 1\n0 1 0\n"))) == ["0-1", "1-2"]
    with pytest.raises(InputError, match=r"matrix\.net, line 1: expected 2 whole number"):
        read_instance(write("matrix.trf", "1\n0 2\n"))
    with pytest.raises(InputError, match=r"no lone\.net beside it"):
        read_instance(write("lone.trf", "1\n0 2\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("just some prose", "not a network|two nodes"),
        ("5\n7\n1 2\n2 3\n", "counts 5 and 7 do not match"),
        ("Start,Ziel\na,b\nb,c\nc,a\n", "could be a header or a link"),
        ("a b 1\nNew York b 2\nb c 3\n", "line 2: .* put names with spaces in quotes"),
        ("5 9\n1 2\n2 3\n3 4\n4 5\n5 1\n", "looks like counts"),
        ("source,target\na,b\nsource,target\nb,c\n", "line 3: a second header"),
        ("1 2 3\n2 1 3\n3 1 2 4\n4 3\n", "line 1: .* list of neighbours"),
        ("1 Bern\n2 Chur\n3 Zug\n1 2\n2 3\n", "line 1: the first 3 rows look like a list of nodes"),
        ("from,to,km\na,b,1\nb,c,2\n\nnode,lat,lon\na,4,5\n", "line 5: a second header"),
        ("from,to\na,b\nb,c\nc,d\nd,e\na,46.9\n", "line 6: '46.9' is no node"),
        ("link a b\nlink b c\nspan c d\n", "line 3: 'span c d' does not begin with 'link'"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "list of neighbours"),
        ("source,target\nBern,Chur\nBERN,Sion\n", "line 3: 'BERN' and 'Bern' look like one node"),
        ("source,target\nKöln,Zürich\n".encode() + b"a,\xe9", "line 3: a byte that is not UTF-8"),
        ("source,target\na,b\nc\n", "line 3: a link needs two nodes"),
        ("0 1 0 1 0\n1 0 1 0 0\n0 1 0 1 0\n1 0 1 0 1\n", "looks like a matrix"),
        ("graph [ node [ id 0 ] edge [ source 0 target 9 ] ]", "line 1: unknown node '9'"),
        ("graph [ node [ id 0 ]", "ends inside"),
        ("graph [" + " a [" * 100, "limit of 64 levels"),
        ("<graphml>" + "<a>" * 100, "limit of 64 levels"),
        ('{"links": ' + "[" * 100_000, "limit of 64 levels"),
        (
            '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>',
            "entities, which are not expanded",
        ),
        ('{"links": [], "links": []}', "given twice"),
        ('{"format": "rwa-instance/9"}', "the format is 'rwa-instance/9'"),
        ("".join(f"n{k},n{k + 1}\n" for k in range(10_001)), "limit of 10,000 nodes"),
    ],
    ids=lambda value: str(value[:25]),
)
def test_refusals_name_the_file_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"bad.txt.*({message})"):
        read_network(write("bad.txt", text))


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300 * 2**20)
    with pytest.raises(InputError, match="larger than the limit of 256 MB"):
        read_network(tmp_path / "huge.csv")


def test_outside_networks_have_their_reference_sizes(cases):
    with (cases / "networks" / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["links"]]
    for row in rows:
        network = read_network(cases / "networks" / row["file"])
        assert (len(network.nodes), len(network.links)) == (int(row["nodes"]), int(row["links"])), row["file"]
        assert solve(generate(network, 50), "gr+").status == "feasible"

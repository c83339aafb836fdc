"""The hash by which a campaign knows a notebook's function again."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from campaign_tools import table

import rwa_bench as rwa
from rwa_bench.methods.users import sent_functions
from rwa_bench.methods.users.sent_functions import code_hash

NODES = """
import collections, functools, re, types, rwa_bench
class Node:
    def __init__(self, name=None): self.name, self.near = name, []
def dense(size, kind, named=True):
    nodes = [Node(f"n{k}" if named else None) for k in range(size)]
    for node in nodes: node.near = kind(other for other in nodes if other is not node)
    return kind(nodes)
def chain(size, last=0):
    node = Node(last)
    for _ in range(size):
        node, following = Node(), node
        node.near, following.back = [following], node
    return node
def ring(step):
    nodes = [Node() for _ in range(7)]
    for k, node in enumerate(nodes): node.near = {nodes[(k + step) % 7]}
    return nodes
def paired(*pairs):
    nodes = {name: Node(name) for name in "abcd"}
    for one, other in pairs: nodes[one].near, nodes[other].near = {nodes[other]}, {nodes[one]}
    return set(nodes.values())
class Names(set): pass
"""
# As it stood when version 1.2 wrote tests/stored/campaign-1.2-notebook.
STORED_NOTEBOOK = """
from rwa_bench import solve
METHOD = "gr"
def mine(instance, seed): return solve(instance, METHOD, seed=seed)
"""


def defined(cell):
    exec(cell, notebook := {"__name__": "__main__"})
    return notebook["mine"]


def referring_to(expression):
    return f"{NODES}\nDATA = {expression}\ndef mine(instance): return DATA"


@pytest.mark.parametrize("expression", ["dense(30, list)", "dense(30, set)", "dense(30, set, False)", "chain(3000)"])
def test_each_object_is_visited_once(monkeypatch, expression):
    visited, contents = {}, sent_functions._contents

    def once(value):
        assert id(value) not in visited or not isinstance(value, list | set | dict)
        visited[id(value)] = value
        return contents(value)

    monkeypatch.setattr(sent_functions, "_contents", once)
    code_hash(defined(referring_to(expression)))


def test_the_hash_is_the_same_after_a_restart():
    sets = "dense(9, set), dense(9, frozenset, False), paired('ab', 'cd'), Names('abc'), {('a', 1), 'b'}"
    cell = referring_to(f"{sets}, rwa_bench.read_instance('polska-50')")
    script = f"{cell}\nfrom {code_hash.__module__} import code_hash\nprint(code_hash(mine))"
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, "-P", "-c", script], env=environment, text=True, timeout=60)
        assert printed.strip() == code_hash(defined(cell))


def test_using_an_instance_or_a_graph_is_no_change():
    instance = rwa.read_instance("polska-50")
    graph = nx.Graph(list(instance.network.links))
    before = code_hash(function := lambda: (instance, graph))
    assert instance.fingerprint
    assert graph.degree["Gdansk"]
    assert code_hash(function) == before


def test_sharing_a_constant_is_no_change():
    shared, apart = "[('a' * 300, 1)] * 2", "[('a' * size, 1) for size in (300, 300)]"
    assert code_hash(defined(referring_to(shared))) == code_hash(defined(referring_to(apart)))


@pytest.mark.parametrize(
    ("expression", "one", "other"),
    [
        ("chain(1000, {})", 0, 1),
        ("chain({})", 1000, 1001),
        ("ring({})", 1, 2),
        ("paired({})", "'ab', 'cd'", "'ac', 'bd'"),
        ("{}", "[1, []]", "[[], 1]"),
        ("{}", 1, 1.0),
        ("10**5000 + {}", 1, 2),
        ("re.compile('{}')", "a", "b"),
        ("types.MappingProxyType(dict(a={}))", 1, 2),
        ("collections.defaultdict({})", "int", "list"),
        ("type('Config', (), dict(_limit={}))", 1, 2),
        ("property(len, lambda self, value: {})", 1, 2),
        ("functools.cache(lambda: {})", 1, 2),
        ("functools.update_wrapper(functools.partial(chain, {}), chain)", 1, 2),
        ("setattr(chain, 'limit', {}) or chain", 1, 2),
    ],
)
def test_the_hash_changes_with_what_the_function_refers_to(expression, one, other):
    first, again, second = (code_hash(defined(referring_to(expression.format(each)))) for each in (one, one, other))
    assert first == again != second


def test_a_folder_of_version_1_2_resumes_unless_its_function_behaves_differently(tmp_path, caplog):
    out = shutil.copytree(Path(__file__).parents[1] / "stored" / "campaign-1.2-notebook", tmp_path / "out")
    stored = table(out / "runs.csv")

    def resume(cell):
        caplog.clear()
        rwa.bench("polska-50", [defined(cell)], out=out, runs=2, reference_time=0, report=False)

    with pytest.raises(rwa.InputError, match="the code of 'mine' has changed: on polska-50"):
        resume(STORED_NOTEBOOK.replace('"gr"', '"ffd"'))
    resume(STORED_NOTEBOOK)
    assert "an older version's hash of 'mine'" in caplog.text
    assert [{key: row[key] for key in stored[0]} for row in table(out / "runs.csv")[:-1]] == stored
    assert json.loads((out / "campaign.json").read_text())["methods"]["mine"] == code_hash(defined(STORED_NOTEBOOK))
    with pytest.raises(rwa.InputError, match="the code of 'mine' has changed"):
        resume(STORED_NOTEBOOK.replace("seed=seed", "seed=seed + 0"))

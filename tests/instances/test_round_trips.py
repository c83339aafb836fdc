import contextlib
import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rwa_bench import (
    CheckError,
    Demand,
    InputError,
    Instance,
    Network,
    read_instance,
    read_network,
    save,
    solve,
    verify,
)
from rwa_bench.instances.checking.claims import read_solution
from rwa_bench.instances.formats.safe_text import csv_text, file_stem, from_csv_cell

NAMES = st.text(st.characters(codec="utf-8", exclude_characters="\0\r"), min_size=1, max_size=6)
TIMES = st.integers(-(10**20), 10**20) | st.decimals(-(10**9), 10**9, places=12)


@st.composite
def instances(draw, names=NAMES):
    nodes = draw(st.lists(names, min_size=3, max_size=5, unique=True))
    ring = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    demands = [
        Demand(
            name, *draw(st.permutations(nodes))[:2], *sorted(draw(st.just(()) | st.sets(TIMES, min_size=2, max_size=2)))
        )
        for name in draw(st.lists(names, min_size=1, max_size=5, unique=True))
    ]
    network = Network(nodes, ring + ring[: draw(st.integers(0, 2))], draw(st.booleans()), "any")
    return Instance(network, demands, draw(st.sampled_from(["closed", "half-open"])), "any")


@given(instance=instances())
def test_instances_solutions_and_certificates_come_back_whole(tmp_path, instance):
    save(tmp_path / "i.json", instance)
    assert read_instance(tmp_path / "i.json") == instance
    result = solve(instance, "search", iterations=10)
    for name in ("s.json", "s.csv"):
        save(tmp_path / name, instance, result)
        assert read_solution(instance, tmp_path / name) == result.lightpaths
    save(tmp_path / "b.json", instance, result.bound)
    assert verify(instance, tmp_path / "b.json") == result.lower_bound


@given(
    instance=instances(st.text("aZ0 ,;\"'#é=", min_size=1, max_size=5).filter(lambda name: name == name.strip())),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_demand_table_from_any_csv_writer_is_read_back(write, instance, delimiter, encoding):
    rows = [["id", "source", "target", "start", "end"], *(demand[:5] for demand in instance.demands)]
    csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    back = read_instance(write("d.csv", text.getvalue(), encoding), network=instance.network)
    assert [demand[:5] for demand in back.demands] == [demand[:5] for demand in instance.demands]


@given(instance=instances(st.text("aZ07,é=@", min_size=1, max_size=4)))
def test_a_workbook_of_a_solution_holds_names_as_text_and_exact_times(tmp_path, instance):
    result = solve(instance, "gr")
    save(tmp_path / "s.xlsx", instance, result)
    assert read_solution(instance, tmp_path / "s.xlsx") == result.lightpaths
    _, *rows = openpyxl.load_workbook(tmp_path / "s.xlsx").active
    for demand, row in zip(instance.demands, rows, strict=True):
        assert [(cell.value, cell.data_type) for cell in row[:3]] == [(name, "s") for name in demand[:3]]
        assert [None if cell.value is None else Decimal(str(cell.value)) for cell in row[3:5]] == list(demand[3:5])


@given(st.text("'=+-@ \ta,\"\n"))
def test_no_csv_cell_is_a_formula_and_all_come_back(name):
    (cell, _), *_ = csv.reader(io.StringIO(csv_text([[name, 1]])))
    assert not cell.lstrip().startswith(tuple("=+-@"))
    assert from_csv_cell(cell) == name


@given(st.sets(NAMES | st.sampled_from(["../x", "..", "CON", "a/b", "a_b", "-rf", "x" * 300]), max_size=6))
def test_file_names_are_safe_and_distinct(names):
    stems = {file_stem(name) for name in names}
    assert len(stems) == len(names)
    assert all(Path(stem).name == stem and stem[0] not in ".-" and len(stem) < 100 and stem != "CON" for stem in stems)


JUNK = st.sampled_from([None, True, -1, 1.5, 10**30, "", "x", [], [[]], [None, None], {}, {"a": 1}])


def damaged(document, data):
    """The document with one part replaced or removed."""
    if not isinstance(document, dict | list) or not document or data.draw(st.integers(0, 5)) == 0:
        return data.draw(JUNK)
    key = data.draw(st.sampled_from(list(document) if isinstance(document, dict) else range(len(document))))
    copy = document.copy()
    copy[key] = damaged(document[key], data)
    if data.draw(st.integers(0, 7)) == 0:
        del copy[key]
    return copy


@pytest.mark.parametrize("part", ["instance", "solution"])
@given(data=st.data())
def test_damaged_json_gives_a_message_or_is_still_right(tmp_path, part, data):
    instance, path = read_instance("above-bound-star-14"), tmp_path / "file.json"
    save(path, instance, solve(instance, "auto") if part == "solution" else None)
    path.write_text(json.dumps(damaged(json.loads(path.read_text()), data)))
    with contextlib.suppress(InputError, CheckError):
        if part == "solution":
            assert verify(instance, path) >= 7
        else:
            assert set(read_network(path).nodes) >= {demand.source for demand in read_instance(path).demands}

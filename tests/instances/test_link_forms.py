"""Random small networks, written as link tables in random forms."""

import contextlib
from string import ascii_uppercase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rwa_bench import InputError, read_network

NAMINGS = [str, lambda k: str(k + 1), ascii_uppercase.__getitem__, "N{}".format]
WEIGHTS = [None, st.just(1), st.integers(40, 2000), st.decimals(1, 300, places=1)]


@st.composite
def meshes(draw):
    """A tree with chords, so that most of them have more links than nodes."""
    nodes = draw(st.integers(4, 12))
    tree = {(draw(st.integers(0, node - 1)), node) for node in range(1, nodes)}
    pairs = st.sets(st.integers(0, nodes - 1), min_size=2, max_size=2).map(lambda pair: tuple(sorted(pair)))
    return nodes, sorted(tree | draw(st.sets(pairs, max_size=nodes)))


@settings(max_examples=200)
@given(
    mesh=meshes(),
    name=st.sampled_from(NAMINGS),
    weights=st.sampled_from(WEIGHTS),
    link_id=st.sampled_from([None, str, lambda k: str(k + 1), "L{}".format]),
    counts=st.sampled_from(["", "{0} {1}\n", "{0}\n{1}\n"]),
    has_header=st.booleans(),
    both_ways=st.booleans(),
    delimiter=st.sampled_from(" ,;\t"),
    data=st.data(),
)
def test_a_link_table_is_read_right_or_refused(
    write, mesh, name, weights, link_id, counts, has_header, both_ways, delimiter, data
):
    nodes, links = mesh
    records = links + [(v, u) for u, v in links] * both_ways
    rows = [["id"] * bool(link_id) + ["from", "to"] + ["km"] * (weights is not None)] * has_header
    for position, (u, v) in enumerate(records):
        weight = [] if weights is None else [str(data.draw(weights))]
        rows.append([*([link_id(position)] if link_id else []), name(u), name(v), *weight])
    text = counts.format(nodes, len(records)) + "".join(" ".join(row) + "\n" for row in rows)
    # Without a header, a column that counts up can leave it open whether it holds ids or nodes.
    may_be_open = not has_header and (len(links) <= nodes or link_id) and name(0).isdigit()
    with contextlib.suppress(InputError) if may_be_open else contextlib.nullcontext():
        network = read_network(write("links.txt", text.replace(" ", delimiter)))
        assert sorted(map(sorted, network.links)) == sorted(sorted(map(name, link)) for link in links)


def test_weights_are_not_taken_for_ports_where_one_would_have_two_links(write):
    rows = [
        "1 2 3 4 4",
        "1 8 5 5 3",
        "2 3 4 1 3",
        "2 6 3 3 3",
        "3 4 2 5 2",
        "4 5 3 2 2",
        "5 6 4 3 4",
        "6 7 3 2 5",
        "7 8 3 5 2",
    ]
    network = read_network(write("links.txt", "\n".join(rows)))
    assert list(network.links) == [tuple(row.split()[:2]) for row in rows]


@pytest.mark.parametrize(
    ("rows", "is_doubtful"),
    [
        ("0 7 7|0 1 3|1 2 4|2 3 5|3 4 2|4 5 6|5 6 3|6 0 9", False),
        ("0 4|0 3|3 1|1 2|0 1", False),
        ("1 4 892|3 2 815|0 3 851|1 3 163|2 1 13|1 0 236", False),
        ("Node 1,Node 2|Node 2,Node 3|Node 3,Node 1", False),
        ("Node 4,Node 3,591|Node 3,Node 2,22|Node 2,Node 0,604|Node 0,Node 1,271", False),
        ("3 7 5|6 4 1|2 6 8|3 6 6|0 6 5|5 6 5|5 2 3|4 2 7|0 3 8|0 2 6|0 1 2", True),
        ("6 10 645|2 6 644|5 6 212|5 0 113|3 0 690|2 0 599", True),
        ("40 50|30 40|40 10|20 30|20 10", True),
    ],
)
def test_a_first_link_is_not_taken_for_counts(write, caplog, rows, is_doubtful):
    network = read_network(write("links.txt", rows.replace("|", "\n")))
    ends = [row.split("," if "," in row else " ")[:2] for row in rows.split("|")]
    assert sorted(map(sorted, network.links)) == sorted(map(sorted, ends))
    assert ("took line 1 as a link" in caplog.text) == is_doubtful


@pytest.mark.parametrize("rows", ["8 12|1 2|1 8|2 3|3 5|5 8", "4 5|1 2|2 3|3 4|4 1|1 3|10 20|30 40|15 60|70 25"])
def test_counts_above_too_few_rows_or_above_coordinates_are_no_link(write, rows):
    with pytest.raises(InputError, match=r"looks like counts|do not match"):
        read_network(write("links.txt", rows.replace("|", "\n")))

"""Random small networks, written as link tables in random forms."""

import contextlib
from string import ascii_uppercase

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

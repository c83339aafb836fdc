"""The table of formats, and naming one."""

import pytest

from rwa_bench import InputError, read_instance, read_network
from rwa_bench.instances.formats.readers import FORMATS


def test_names_are_distinct_and_the_guess_comes_last():
    names = [each.name for each in FORMATS]
    assert (len(set(names)), names[-1]) == (len(names), "headerless-links")


def test_a_name_turns_recognition_off(write):
    square = write("square.txt", "0 1 2\n1 0 3\n2 3 0\n")
    assert len(read_network(square).links) == 3
    assert read_network(square, format="headerless-links").links == (("1", "2"), ("0", "3"))
    arcs = write("arcs.txt", "2 1\n0 1\n")
    demands = write("demands.txt", "1\n0 1\n")
    instance = read_instance(demands, format="min-rwa-trf", network=arcs, network_format="min-rwa-net")
    assert (instance.network.directed, len(instance.demands)) == (True, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "gmll"}, "--format: unknown format 'gmll' .did you mean 'gml'"),
        ({"format": "demand-table"}, "holds no network"),
        ({"network": "polska-50", "network_format": "xlsx"}, "--network-format: unknown format"),
    ],
)
def test_a_name_that_cannot_apply_is_refused(write, options, message):
    with pytest.raises(InputError, match=message):
        read_instance(write("f.csv", "source,target\na,b\n"), **options)


@pytest.mark.parametrize("name", [each.name for each in FORMATS])
@pytest.mark.parametrize(
    "content", ["just some words", '{"a": 1}', "<?xml version='1.0'?><a/>", b"PK\x03\x04", "1 2 3"]
)
def test_the_wrong_name_gives_a_message(write, name, content):
    for network in (None, "polska-50"):
        with pytest.raises(InputError):
            read_instance(write("f", content), format=name, network=network)

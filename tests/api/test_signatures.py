import dataclasses
import inspect
import typing

import pytest

import rwa_bench as rwa
from rwa_bench.instances.formats.options import ReadOptions

FUNCTIONS = [name for name in rwa.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_shows_a_real_type_for_everything(name):
    function = getattr(rwa, name)
    hints, parameters = typing.get_type_hints(function), inspect.signature(function).parameters
    assert hints.keys() == {*parameters, "return"}
    assert typing.Any not in hints.values()
    assert not [each for each in parameters.values() if each.kind == each.VAR_KEYWORD]
    assert name == "read_network" or all(f"    {parameter}: " in function.__doc__ for parameter in parameters)


@pytest.mark.parametrize("function", [rwa.read_instance, rwa.read_network])
def test_the_readers_take_every_option_of_the_command_line(function):
    options = {field.name for field in dataclasses.fields(ReadOptions) if field.init}
    assert inspect.signature(function).parameters.keys() == {"source", *options}

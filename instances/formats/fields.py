"""Typed access to the fields of parsed JSON, with messages that name the place."""

from decimal import Decimal
from typing import Any, TypeVar

from rwa_bench.instances.results import Cost
from rwa_bench.instances.values import exact_cost
from rwa_bench.runtime.errors import InputError, blamed_on, quoted, suggestion

Kind = TypeVar("Kind")

_KIND_NAMES: dict[type, str] = {
    bool: "true or false",
    dict: "an object",
    int: "a whole number",
    list: "a list",
    str: "text",
}


def expect(value: object, kind: type[Kind], place: object) -> Kind:
    if type(value) is not kind:
        raise InputError(f"{place}: expected {_KIND_NAMES[kind]}, not {quoted(value)}")
    return value


def required(record: dict[str, Any], key: str, kind: type[Kind], place: object) -> Kind:
    return expect(present(record, key, place), kind, f"{place}, {key}")


def optional(record: dict[str, Any], key: str, kind: type[Kind], place: object) -> Kind | None:
    return None if record.get(key) is None else required(record, key, kind, place)


def present(record: dict[str, Any], key: str, place: object) -> Any:
    if record.get(key) is None:
        near = suggestion(key, record.keys() - {key}).replace("did you mean", "is it misspelt as")
        raise InputError(f"{place}: {quoted(key)} is missing{near}")
    return record[key]


def as_name(value: object, place: object) -> str:
    """Names may be written as numbers, and then 12.0 is 12."""
    if type(value) is str:
        return value
    if type(value) not in (int, Decimal):
        raise InputError(f"{place}: expected a name, not {quoted(value)}")
    return str(int(value) if isinstance(value, Decimal) and value == int(value) else value)


def as_time(value: object, place: object) -> int | Decimal | None:
    if value is None or isinstance(value, Decimal) or type(value) is int:
        return value
    raise InputError(f"{place}: expected a number, not {quoted(value)}")


def as_cost(value: object, place: object) -> Cost | None:
    with blamed_on(place):
        return None if value is None else exact_cost(value)


def as_pair(value: object, place: object) -> tuple[Any, Any]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{place}: expected a pair, not {quoted(value)}")
    return value[0], value[1]


def check_format(document: object, expected: str, place: object, *others: str) -> dict[str, Any]:
    record = expect(document, dict, place)
    if record.get("format", expected) not in (expected, *others):
        raise InputError(f"{place}: the format is {quoted(record['format'])}, not {quoted(expected)}")
    return record

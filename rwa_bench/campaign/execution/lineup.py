"""The methods of a campaign, from what the user gave: names, sweeps, functions and programs."""

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from rwa_bench.methods.choice import Choice, choose, choose_each
from rwa_bench.methods.method import Program
from rwa_bench.methods.notation import split_methods
from rwa_bench.methods.table import METHODS
from rwa_bench.methods.users import sent_functions, user_functions
from rwa_bench.runs.rows import RESERVED_LABELS
from rwa_bench.runtime.errors import InputError, quoted

Given = str | Callable[..., Any]


def choose_all(methods: Given | Iterable[Given] | Mapping[str, Given], programs: list[Program]) -> dict[str, Choice]:
    """The methods by their labels. If `methods` is a mapping, its keys are the labels."""
    if isinstance(methods, str) or callable(methods):
        methods = split_methods(methods) if isinstance(methods, str) else [methods]
    labelled = methods.items() if isinstance(methods, Mapping) else [(None, method) for method in methods]
    chosen: dict[str, Choice] = {}
    for label, method in labelled:
        for choice in _choices_of(label, method, programs):
            _check_label(choice)
            other = chosen.setdefault(choice.label.casefold(), choice)
            if (other.label, other.text, _hash_of(other)) != (choice.label, choice.text, _hash_of(choice)):
                raise InputError(
                    f"two different methods are named {quoted(choice.label)}; name them, as in 'Ours=mine:f' "
                    "or, in Python, {'Ours': function}"
                )
    return {choice.label: choice for choice in chosen.values()}


def _choices_of(label: str | None, method: Given, programs: list[Program]) -> list[Choice]:
    if label is not None and (not isinstance(label, str) or not label.strip() or set(label) & set("[]=")):
        raise InputError(f"a method's name must be text without [, ] or =, not {quoted(label)}")
    if callable(method):
        if not (name := sent_functions.importable_name(method)):
            return [_sent(label, method)]
        method = name
    return choose_each(f"{label}={method}" if label else method, programs)


def _sent(label: str | None, function: Callable[..., Any]) -> Choice:
    choice = choose(function)
    inner = function.func if isinstance(function, functools.partial) else function
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
    label = label or (choice.label if name.lower() in (*METHODS, *RESERVED_LABELS) else name)
    try:
        user_functions.check_signature(function, {})
    except InputError as error:
        raise InputError(f"method {quoted(label)}: {error}") from None
    assert choice.method.user_code
    code = choice.method.user_code._replace(
        file=None, pickled=sent_functions.pickled(function, quoted(label)), code_hash=sent_functions.code_hash(function)
    )
    return replace(choice, label=label, text=label, method=replace(choice.method, user_code=code))


def _hash_of(choice: Choice) -> str | None:
    return choice.method.user_code.code_hash if choice.method.user_code else None


def _check_label(choice: Choice) -> None:
    label = choice.label
    if label.casefold() in RESERVED_LABELS or "\r" in label or "\n" in label or "\0" in label:
        raise InputError(f"a method cannot be named {quoted(label)}")
    if label.casefold() in METHODS and label.casefold() != choice.text:
        raise InputError(f"{quoted(label)} is the name of a built-in method, so {quoted(choice.text)} cannot have it")

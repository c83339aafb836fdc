"""Sets of generated instances: every combination of sizes, loads and seeds, each under a name of its own."""

import re
from collections.abc import Callable
from typing import TypeVar

from rwa_bench.instances.generator import Recipe
from rwa_bench.runtime.errors import InputError, quoted

MOST_INSTANCES = 10_000

Number = TypeVar("Number", int, float)


def parse_list(text: str, option: str, kind: Callable[[str], Number]) -> list[Number]:
    """The numbers in a list such as '100,200', or in a range of whole numbers such as '1-5'."""
    values: list[Number] = []
    for item in text.split(","):
        try:
            if (ends := re.fullmatch(r"\s*(\d{1,9})(?:-|\.\.)(\d{1,9})\s*", item)) and int(ends[1]) <= int(ends[2]):
                values += [kind(str(value)) for value in range(int(ends[1]), int(ends[2]) + 1)[: MOST_INSTANCES + 1]]
            elif re.fullmatch(r"\s*0\d+\s*", item) and "," in text:  # as in 1,000
                raise ValueError
            else:
                values.append(kind(item))
        except ValueError:
            raise InputError(
                f"{option} takes a number, a list such as 100,200 or a range such as 1-5, not {quoted(text)}"
            ) from None
    return list(dict.fromkeys(values))


def name_in_set(stem: str, recipe: Recipe) -> str:
    """All that was chosen is in the name, so that a later set in the same folder replaces none."""
    parts = [
        stem,
        str(recipe.demands),
        recipe.pattern != "uniform" and recipe.pattern,
        recipe.weights and recipe.weights.name,
        recipe.days != 1 and f"days{recipe.days}",
        recipe.repeats and "repeating",
        recipe.load is not None and f"load{recipe.load:.12g}",
        recipe.limit and str(recipe.limit).replace(" and ", "-").replace(" ", ""),
        f"seed{recipe.seed}",
    ]
    return "-".join(str(part) for part in parts if part)


def without_wavelengths(name: str) -> str:
    """What the names of one instance with several numbers of wavelengths have in common."""
    return re.sub(r"-w[0-9]+$", "", name)

"""Sets of generated instances: every combination of sizes, loads and seeds, each under a name of its own."""

import re
from collections.abc import Callable
from typing import TypeVar

from rwa_bench.instances.reach import ReachLimit
from rwa_bench.runtime.errors import InputError, quoted

MOST_INSTANCES = 10_000

Number = TypeVar("Number", int, float)


def parse_list(text: str, option: str, kind: Callable[[str], Number]) -> list[Number]:
    """From '100,200', or a range of whole numbers such as '1-5'."""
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


def name_in_set(
    stem: str, demands: int, load: float | None, seed: int, pattern: str, days: int, limit: ReachLimit, repeats: bool
) -> str:
    """All that was chosen is in the name, so that a later set in the same folder replaces none."""
    parts = [stem, str(demands)]
    if pattern != "uniform":
        parts.append(pattern)
    if days != 1:
        parts.append(f"days{days}")
    if repeats:
        parts.append("repeating")
    if load is not None:
        parts.append(f"load{load:.12g}")
    if limit:
        parts.append(str(limit).replace(" and ", "-").replace(" ", ""))
    return "-".join([*parts, f"seed{seed}"])

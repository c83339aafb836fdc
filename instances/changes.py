"""What a solution changes in the plan that was kept, or in the solution that the run started from."""

from typing import Literal

from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Lightpath, Result

Change = Literal["kept", "moved", "new", "lost", "rejected"]


def changes_of(instance: Instance, result: Result) -> list[Change] | None:
    """For each demand. None if there was nothing before."""
    if not (result.lightpaths and (instance.pinned or instance.displaced is not None or result.start)):
        return None
    in_service = {**(instance.displaced or {}), **instance.pinned}
    started = result.start or [None] * len(instance.demands)
    before = (own or in_service.get(demand.id) for demand, own in zip(instance.demands, started, strict=True))
    return list(map(_change, before, result.lightpaths))


def _change(before: Lightpath | None, after: Lightpath | None) -> Change:
    if after is None:
        return "lost" if before else "rejected"
    return "new" if before is None else "kept" if before == after else "moved"

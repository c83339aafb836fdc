"""Is a solution valid? Plain Python on the user's own nodes and times, sharing nothing with any solver."""

from itertools import zip_longest

from rwa_bench.instances.checking.lightpath_rules import fault_of
from rwa_bench.instances.problem import Demand, Instance
from rwa_bench.instances.results import Lightpath, Solution
from rwa_bench.runtime.collector import collector_paused
from rwa_bench.runtime.errors import CheckError, listed, quoted


@collector_paused()
def check_solution(
    instance: Instance, solution: Solution, any_wavelength: bool = False, is_partial: bool = False
) -> None:
    """Raise `CheckError`, saying what is wrong, unless the solution is valid.

    With `any_wavelength` it may use more than there are, since it is still to be cut.
    """
    if len(solution) != len(instance.demands):
        raise CheckError(f"{len(solution)} lightpaths for {len(instance.demands)} demands")
    faults = [
        f"demand {quoted(demand.id)}: {fault}"
        for demand, lightpath in zip(instance.demands, solution, strict=True)
        if (lightpath or not is_partial) and (fault := _fault(instance, demand, lightpath, any_wavelength))
    ]
    if faults := faults or [cause for _, cause in instance.clashes(solution)]:
        raise CheckError(listed(faults))


def check_partial(instance: Instance, solution: Solution) -> Solution:
    """Check a solution that may leave demands out. Returns it with the pinned lightpaths filled in."""
    if len(solution) > len(instance.demands):
        raise CheckError(f"{len(solution)} lightpaths for {len(instance.demands)} demands")
    filled = [each or instance.pinned.get(demand.id) for demand, each in zip_longest(instance.demands, solution)]
    check_solution(instance, filled, any_wavelength=True, is_partial=True)
    return filled


def _fault(instance: Instance, demand: Demand, lightpath: Lightpath | None, any_wavelength: bool) -> str | None:
    pinned = instance.pinned.get(demand.id)
    if pinned and not (lightpath and (lightpath.wavelength, tuple(lightpath.links)) == pinned):
        return f"it is pinned, and must keep wavelength {pinned.wavelength} and the links {list(pinned.links)}"
    if lightpath is None:
        fault = "it has no lightpath, and only an instance with --wavelengths allows that"
        return None if instance.objective.may_reject else fault
    return fault_of(instance, demand, lightpath, any_wavelength)

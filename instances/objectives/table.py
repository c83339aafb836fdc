"""The objectives by name, and the one that an input and the options choose together."""

from typing import NamedTuple

from rwa_bench.instances.objectives.loads import LeastMaxLoad, LeastNetworkLoad
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.rejected import LeastRejected
from rwa_bench.instances.objectives.wavelengths import LeastWavelengths
from rwa_bench.instances.results import Cost
from rwa_bench.runtime.errors import InputError, quoted, suggestion

OBJECTIVES: dict[str, type[Objective]] = {
    each.name: each for each in (LeastWavelengths, LeastRejected, LeastMaxLoad, LeastNetworkLoad)
}
_SERVES_ALL = "the objective {} serves every demand, so it goes with neither --reject nor --wavelengths"


def objective_type(name: object) -> type[Objective]:
    if not isinstance(name, str | Objective) or name not in OBJECTIVES:
        known = ", ".join(OBJECTIVES)
        raise InputError(f"--objective must be one of {known}, not {quoted(name)}{suggestion(str(name), OBJECTIVES)}")
    return OBJECTIVES[str(name)]


def chosen_type(name: object, available: int | None) -> type[Objective]:
    """Without a name, N decides. With a name, N must be given exactly if demands may be rejected."""
    if name is None:
        return LeastRejected if available else LeastWavelengths
    chosen = objective_type(name)
    if chosen.may_reject and not available:
        raise InputError(f"--objective {name} needs --wavelengths, the number on each fibre")
    if available and not chosen.may_reject:
        raise InputError(_SERVES_ALL.format(name))
    return chosen


def new_objective(name: object, available: int | None, offered: Cost | None, demands: int) -> Objective:
    return chosen_type(name, available)(available, offered if available else None, demands)


def name_to_store(objective: Objective) -> str | None:
    """None where N says it all."""
    return None if objective.is_implied else objective.name


class Aim(NamedTuple):
    """The objective's name and N, as an input states them or the options ask for them. Either may be open."""

    objective: str | None = None
    available: int | None = None


def combined(stated: Aim, asked: Aim, reject: bool = False) -> tuple[Aim, str | None]:
    """The options win. Returns what holds, and a warning if it replaces what the input states."""
    name = stated.objective if asked.objective is None else asked.objective
    if asked.objective is None and name and objective_type(name).is_implied:
        name = None  # so that --wavelengths still turns an instance of W into one with rejection
    rejects = name is None or objective_type(name).may_reject
    if reject and not rejects:
        raise InputError(_SERVES_ALL.format(name))
    if reject and not (asked.available or stated.available):
        raise InputError("--reject needs --wavelengths, the number on each fibre")
    available = asked.available or (stated.available if rejects else None)
    chosen, before = chosen_type(name, available), chosen_type(*stated)
    warning = None
    if chosen is not before and (stated.available or not before.is_implied):
        warning = f"its own objective {before.name} was replaced by {chosen.name}"
    elif stated.available not in (None, available):
        warning = f"its own {stated.available} wavelengths were replaced by {available}"
    return Aim(chosen.name, available), warning

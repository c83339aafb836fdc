"""Is a bound true? It is worked out again in unbounded integers, sharing nothing with any solver."""

from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Cost
from rwa_bench.runtime.errors import CheckError


def check_bound(instance: Instance, bound: Bound, cost: Cost | None = None) -> None:
    """Raise `CheckError` if the certificate is false or the bound exceeds a valid solution's cost."""
    proven = instance.objective.certified(instance, bound.certificate)
    if proven < bound.certificate.value:
        raise CheckError(
            f"the certificate claims {instance.objective.at_least(bound.certificate.value)} but proves only {proven}"
        )
    if bound.proof and bound.proof.fingerprint != instance.fingerprint:
        raise CheckError("the solver's proof was made for another instance")
    if bound.proof:
        instance.objective.check_proof(instance, bound.proof)
    if cost is not None:
        check_consistent(instance.name, instance.objective, bound.value, cost)


def check_consistent(name: str, objective: Objective, lower_bound: Cost, cost: Cost) -> None:
    if lower_bound > cost:
        claimed, found = objective.at_least(lower_bound), objective.stated(cost)
        raise CheckError(f"{name}: FALSE BOUND: {claimed} is claimed, but a checked solution has {found}")

"""Check a solution or a certificate, and every claim that comes with it, with no solver."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from rwa_bench.instances.checking.bound_checker import check_bound, check_consistent
from rwa_bench.instances.checking.solution_checker import check_partial, check_solution
from rwa_bench.instances.explanations import explain_rejections, within_limit
from rwa_bench.instances.formats.stored import bound_json, solution_files
from rwa_bench.instances.formats.stored.solution_files import Claims, parse_solution, read_document
from rwa_bench.instances.lengths import total_km
from rwa_bench.instances.objectives.table import objective_type
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Cost, Result, Solution, served, wavelength_count
from rwa_bench.runtime.errors import CheckError, InputError, quoted


class Verdict(NamedTuple):
    """What was shown to hold."""

    cost: Cost | None
    """The solution's cost. None for a certificate."""
    certified: Cost | None
    """The lower bound that was checked."""
    claimed: Cost | None
    """The lower bound that was stated. Above `certified`, that is somebody's word."""
    message: str


def verify_file(instance: Instance, path: Path) -> Verdict:
    try:
        document = read_document(instance, path)
        if isinstance(document, dict) and (
            document.get("format") in bound_json.FORMATS or document.keys() & {"weights", "prices"}
        ):
            return _verify_certificate(instance, document, path)
        return _verify_claims(instance, parse_solution(instance, document, path))
    except CheckError as error:
        raise CheckError(f"{path}: INVALID: {error}") from None


def verify_result(instance: Instance, result: Result) -> Verdict:
    if result.lightpaths is None:
        raise CheckError(f"the result has no solution: {result.reason}")
    made_for = objective_type(result.objective) if result.objective else None
    claims = Claims(result.lightpaths, None, result.lower_bound, result.status, result.bound, result.rejected)
    claims = claims._replace(objective=made_for)
    return _verify_claims(instance, claims)


def _verify_certificate(instance: Instance, document: dict[str, Any], path: Path) -> Verdict:
    """A file that holds a solution as well must be right in both."""
    if document.get("format") in solution_files.FORMATS:
        document = {key: value for key, value in document.items() if key != "format"}
    bound = bound_json.parse_bound(instance, document, path)
    check_bound(instance, bound)
    if "lightpaths" not in document:
        if claims := [
            key for key in ("wavelengths", "rejected", "cost", "status", "bound") if document.get(key) is not None
        ]:
            raise CheckError(f"it states {quoted(claims[0])}, but holds no lightpaths")
        unchecked = _other_conditions(instance, bound_json.stated_conditions(document, path), (), True)
        return Verdict(
            None,
            bound.certificate.value,
            bound.value,
            "; ".join([f"valid certificate{within_limit(instance)}: {_extent(instance, bound)}", *unchecked]),
        )
    solution = parse_solution(instance, document | {"format": solution_files.FORMATS[0]}, path)
    if solution.bound:
        check_bound(instance, solution.bound, instance.cost(solution.lightpaths))
    return _verify_claims(instance, solution._replace(bound=bound))


def _verify_claims(instance: Instance, claims: Claims) -> Verdict:
    check_solution(instance, claims.lightpaths)
    try:
        return _verify_figures(instance, claims)
    except CheckError as error:
        raise CheckError(f"{error}; {claims.advice}" if claims.advice else str(error)) from None


def _verify_figures(instance: Instance, claims: Claims) -> Verdict:
    """What is claimed of a valid solution."""
    objective, bound, claimed = instance.objective, claims.bound, claims.lower_bound
    wavelengths, cost = wavelength_count(claims.lightpaths), instance.cost(claims.lightpaths)
    if claims.wavelengths not in (None, wavelengths):
        raise CheckError(f"it states {claims.wavelengths} wavelengths, but its highest is {wavelengths}")
    if claims.rejected not in (None, rejected := objective.rejected(instance, claims.lightpaths) or 0):
        raise CheckError(f"it states that {claims.rejected} is rejected, but its rejected demands are worth {rejected}")
    scored = claims.objective() if claims.objective and claims.objective.name != objective else objective
    if claims.cost not in (None, found := cost if scored is objective else scored.cost(instance, claims.lightpaths)):
        raise CheckError(f"it states {scored.stated(claims.cost)}, but its lightpaths have {found}")
    try:
        _check_bounds(instance, claims, cost)
    except CheckError:
        if scored is objective:
            raise
        raise bound_json.wrong_objective(type(scored), objective) from None
    findings = [f"valid solution{within_limit(instance)}: {objective.stated(cost)}"]
    if bound:
        findings += [*(["optimal"] if bound.certificate.value == cost else []), _extent(instance, bound)]
    elif claimed is not None:
        findings += [
            f"its lower bound {claimed} comes with no certificate and was NOT checked (a .json solution has one)"
        ]
    findings += _other_conditions(instance, claims.conditions, claims.lightpaths, claimed is not None)
    certified = bound.certificate.value if bound else None
    message = "\n".join(filter(None, ["; ".join(findings), explain_rejections(instance, claims.lightpaths)]))
    return Verdict(cost, certified, bound.value if bound else claimed, message)


def _check_bounds(instance: Instance, claims: Claims, cost: Cost) -> None:
    objective, bound, claimed = instance.objective, claims.bound, claims.lower_bound
    check_consistent(instance.name, objective, claimed or 0, cost)
    if (claims.status or "").strip().casefold() == "optimal" and claimed != cost:
        its_bound = "it has no lower bound" if claimed is None else f"its lower bound is {claimed}"
        raise CheckError(f"it states 'optimal' with {objective.stated(cost)}, but {its_bound}")
    if bound:
        check_bound(instance, bound, cost)
        if (claimed or 0) > bound.value:
            raise CheckError(f"it states the lower bound {claimed}, but its certificate is for {bound.value}")


def _other_conditions(instance: Instance, stated: Mapping[str, Cost], solution: Solution, has_bound: bool) -> list[str]:
    """A sentence for each stated condition that the instance does not have. A false one raises `CheckError`."""
    own, lengths, routes = bound_json.limit_record(instance), instance.network.link_km, list(served(solution))
    # A plan for fewer wavelengths is still a plan, but its bound is not for these.
    more = stated["available"] - own["available"] if "available" in own.keys() & stated.keys() else 0
    if more > 0 or (more and has_bound):
        raise CheckError(f"it states {stated['available']} available wavelengths, but there are {own['available']}")
    needed: dict[str, Callable[[], Cost]] = {
        "available": lambda: wavelength_count(solution),
        "max_hops": lambda: max((len(each.links) for each in routes), default=0),
        "max_km": lambda: max((total_km(lengths, each.links) for each in routes), default=0) if lengths else 0,
    }
    # A workbook keeps 15 digits.
    others = {key: value for key, value in stated.items() if not math.isclose(value, own.get(key, 0), rel_tol=1e-14)}
    for key, value in others.items():
        if key in needed and (least := needed[key]()) > value:
            raise CheckError(f"it states {key} = {value}, but its lightpaths need {least}")
    return [f"it states {key} = {value}, but was checked with {own.get(key, 'none')}" for key, value in others.items()]


def _extent(instance: Instance, bound: Bound) -> str:
    checked, claimed = map(instance.objective.at_least, (bound.certificate.value, bound.value))
    if not bound.proof:
        return f"{checked} is proven ({bound.kind} bound)"
    return f"{checked} is proven; {claimed} rests on the word of {bound.proof.solver} and was NOT checked"


def read_solution(instance: Instance, path: Path) -> Solution:
    """A valid solution to work from, cut to the wavelengths that there are; anything else is bad input."""
    with _as_bad_input(instance, path):
        check_solution(instance, lightpaths := _lightpaths_in(instance, path, False), any_wavelength=True)
    return instance.fitted(lightpaths)


def read_start(instance: Instance, path: Path) -> tuple[Solution, Solution]:
    """A solution that may leave demands out: as it is written, and as `usable_start` gives it."""
    with _as_bad_input(instance, path):
        return (written := _lightpaths_in(instance, path, True)), usable_start(instance, written)


def usable_start(instance: Instance, start: Solution) -> Solution:
    """With the pins, and without the lightpaths that cross a link which is down. Raises `CheckError`."""
    working = [each if each and not any(link in each.links for link in instance.links_down) else None for each in start]
    return instance.fitted(check_partial(instance, working))


def _lightpaths_in(instance: Instance, path: Path, is_partial: bool) -> Solution:
    document = read_document(instance, path)
    # Its bound is not used, and may be for another objective.
    document = document | {"bound": None} if isinstance(document, dict) else document
    claims, own = parse_solution(instance, document, path, is_partial), bound_json.limit_record(instance)
    if is_partial and (absent := [key for key in claims.conditions if key not in (*own, "pinned")]):
        stated = ", ".join(f"{key} = {claims.conditions[key]}" for key in absent)
        logging.getLogger("rwa_bench").warning(
            "%s: it was made with %s, and this run is not; --start takes no options from it", path, stated
        )
    return claims.lightpaths


@contextmanager
def _as_bad_input(instance: Instance, path: Path) -> Iterator[None]:
    try:
        yield
    except CheckError as error:
        raise InputError(f"{path}: not a valid solution of {instance.name}: {error}") from None

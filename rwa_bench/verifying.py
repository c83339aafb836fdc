"""Check a stored solution or certificate, and every claim in it, with no solver."""

from pathlib import Path
from typing import NamedTuple

from rwa_bench.instances.bound_checker import check_bound, check_consistent
from rwa_bench.instances.checker import check_solution
from rwa_bench.instances.errors import CheckError, InputError
from rwa_bench.instances.formats.stored import bound_json
from rwa_bench.instances.formats.stored.solution_files import parse_solution, read_document
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Solution, width


class Verdict(NamedTuple):
    """What a file was shown to hold."""

    wavelengths: int | None
    """The W of its solution; None for a certificate."""
    certified: int | None
    """The lower bound that was checked."""
    claimed: int | None
    """The lower bound that it states. Above `certified`, that is somebody's word."""
    message: str


def verify_file(instance: Instance, path: Path) -> Verdict:
    try:
        document = read_document(instance, path)
        if isinstance(document, dict) and (document.get("format") == bound_json.FORMAT or "weights" in document):
            bound = bound_json.parse_bound(instance, document, path)
            check_bound(instance, bound)
            return Verdict(None, bound.certificate.value, bound.value, f"valid certificate: {_extent(bound)}")
        return _verify_solution(instance, document, path)
    except CheckError as error:
        raise CheckError(f"{path}: INVALID: {error}") from None


def _verify_solution(instance: Instance, document: object, path: Path) -> Verdict:
    claims = parse_solution(instance, document, path)
    check_solution(instance, claims.lightpaths)
    wavelengths, bound, claimed = width(claims.lightpaths), claims.bound, claims.lower_bound
    if claims.wavelengths not in (None, wavelengths):
        raise CheckError(f"it states {claims.wavelengths} wavelengths, but its highest is {wavelengths}")
    check_consistent(instance.name, claimed or 0, wavelengths)
    if claims.status == "optimal" and claimed != wavelengths:
        raise CheckError(f"it states 'optimal' with W = {wavelengths}, but its lower bound is {claimed}")
    message = f"valid solution: W = {wavelengths}"
    if bound:
        check_bound(instance, bound, wavelengths)
        if (claimed or 0) > bound.value:
            raise CheckError(f"it states the lower bound {claimed}, but its certificate is for {bound.value}")
        message += "; optimal" * (bound.certificate.value == wavelengths) + f"; {_extent(bound)}"
    elif claimed is not None:
        message += (
            f"; its lower bound {claimed} comes with no certificate and was NOT checked (a .json solution has one)"
        )
    return Verdict(wavelengths, bound.certificate.value if bound else None, claimed, message)


def _extent(bound: Bound) -> str:
    checked = f"W >= {bound.certificate.value} is proven"
    if not bound.proof:
        return f"{checked} ({bound.kind} bound)"
    return f"{checked}; W >= {bound.value} rests on the word of {bound.proof.solver} and was NOT checked"


def read_solution(instance: Instance, path: Path) -> Solution:
    """A valid solution to work from; anything else is bad input."""
    try:
        lightpaths = parse_solution(instance, read_document(instance, path), path).lightpaths
        check_solution(instance, lightpaths)
    except CheckError as error:
        raise InputError(f"{path}: not a valid solution of {instance.name}: {error}") from None
    return lightpaths

"""Hold every bound and every 'optimal' to brute force or to a planted solution, in all model variants."""

import argparse
import sys
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

from common import argument_of

import rwa_bench as rwa
from rwa_bench.instances.results import Cost
from rwa_bench.instances.values import common_unit
from rwa_bench.models.exact import routes

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from approaches import APPROACHES, alone, from_a_poor_start, without_rerouting
from oracles import (
    brute_force,
    fibre_instance,
    flow_lp_load,
    flow_lp_rejection,
    is_valid,
    least_load,
    least_rejected,
    limited_instance,
    load_instance,
    load_of,
    optimum_around_pins,
    optimum_of,
    planning_instance,
    planted_instance,
    random_instance,
    rejection_instance,
    tight_instance,
    turned,
    valued_instance,
    warm_up_instance,
)

METHODS = ["search[iterations=200]", "ilp", "ilp[solver=cbc]", "cpsat", "auto"]
WITHOUT_BOUNDS = ["gr", "rgr[iterations=3]", "gr+", "ksp-ff[k=2]", "ff-ksp", "ffd", "bfd+"]
ONLINE = ["sp-ff", "random-fit", "most-used", "least-loaded", "shortest-free", "shadow-price"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    modes = parser.add_mutually_exclusive_group()
    for name, hold, description in (
        ("limits", partial(hold_to_least_w, limits=True), "with limits on hops, km or both"),
        ("planted", hold_to_planted, "20 to 60 demands, in place of brute force"),
        ("rejection", hold_to_least_rejected, "with too few wavelengths, values and limits"),
        ("planning", hold_around_pins, "with pins and a period, for W and for rejection"),
        ("values", hold_from_poor_starts, "rejection with values of 1 to 13 digits, from poor starts"),
        ("warm-up", hold_after_warm_up, "rejection with a warm-up, for online methods too"),
        ("fibres", hold_on_real_fibres, "with links that lack channels or are down, for every objective"),
        ("loads", hold_to_least_load, "the two load objectives in turn"),
    ):
        modes.add_argument(f"--{name}", dest="hold", action="store_const", const=hold, help=description)
    arguments = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    tally: Counter[str] = Counter()
    for number in range(arguments.first, arguments.first + arguments.instances):
        (arguments.hold or hold_to_least_w)(number, tally)
    for what, count in sorted(tally.items()):
        print(f"{count:8}  {what}")
    sys.exit(bool(tally["faults"]))


def hold_to_least_w(number: int, tally: Counter[str], limits: bool = False) -> None:
    """Seeds go through the twelve variants in turn."""
    instance = limited_instance(number) if limits else (tight_instance if number % 2 else random_instance)(number // 2)
    optimum, bound = brute_force(instance), rwa.bound(instance)
    tally[f"bound of kind {argument_of(bound)}"] += 1
    tally["faults"] += bound.value > optimum
    for wavelengths in (optimum - 1, optimum):
        try_each_approach(instance, wavelengths, optimum, tally)
    if limits:
        unlimited = rwa.solve(replace(instance, max_hops=None, max_km=None))
        tally["optimum raised by the limit"] += optimum > unlimited.wavelengths
    hold_to(optimum, instance, number, tally)


def hold_to_least_rejected(number: int, tally: Counter[str]) -> None:
    """A quarter of the instances get flows even where all their routes could be listed."""
    optimum, unit = least_rejected(instance := rejection_instance(number)), common_unit(instance.demand_values)
    tally["optimum above the rounded LP"] += float(optimum - unit) > flow_lp_rejection(instance) - 1e-6
    per_arc = -1e-9 if number % 4 == 0 else routes._ROUTES_PER_ARC
    with patch.multiple(routes, _ROUTES_PER_ARC=per_arc, _ROUTES_PER_ARC_UNDER_LIMIT=4 * per_arc):
        tally[f"bound of kind {argument_of(bound := rwa.bound(instance))}"] += 1
        tally["faults"] += bound.value > optimum
        hold_to(optimum, instance, number, tally)


def hold_from_poor_starts(number: int, tally: Counter[str]) -> None:
    optimum = optimum_around_pins(instance := valued_instance(number))
    for method in ("ilp", "cpsat", "auto"):
        result = from_a_poor_start(instance, method, number)
        tally[f"{method}: {result.status}"] += 1
        if result.status == "feasible":
            print(f"{method} gave up on {instance.name}", flush=True)
        tally[f"{method}: on a solver's word"] += bool(result.bound and result.bound.proof)
        note_fault(optimum, instance, method, result, tally)


def hold_after_warm_up(number: int, tally: Counter[str]) -> None:
    optimum = optimum_around_pins(instance := warm_up_instance(number))
    tally["faults"] += rwa.bound(instance).value > optimum
    hold_to(optimum, instance, number, tally)
    for method in ONLINE:
        note_fault(optimum, instance, method, result := rwa.solve(instance, method, seed=number), tally)
        tally["faults"] += result.cost < optimum
    note_fault(optimum, instance, "cpsat", result := from_a_poor_start(instance, "cpsat", number), tally)
    tally["cpsat from a poor start: on a solver's word"] += bool(result.bound and result.bound.proof)


def hold_on_real_fibres(number: int, tally: Counter[str]) -> None:
    optimum = optimum_of(instance := fibre_instance(number))
    has = {"pins": instance.pinned, "a period": instance.period, "links down": instance.links_down}
    has |= {"missing channels": instance.missing_channels, "a demand without a route": instance.unroutable}
    tally.update([f"minimising {instance.objective}", *(f"with {what}" for what, own in has.items() if own)])
    per_arc = -1e-9 if number % 4 == 0 else routes._ROUTES_PER_ARC
    with patch.multiple(routes, _ROUTES_PER_ARC=per_arc, _ROUTES_PER_ARC_UNDER_LIMIT=4 * per_arc):
        tally["faults"] += rwa.bound(instance).value > optimum
        hold_to(optimum, instance, number, tally)
        for method in ONLINE if instance.wavelengths else ():
            note_fault(optimum, instance, method, rwa.solve(instance, method, seed=number), tally)
        for method in ("ilp", "cpsat") if instance.wavelengths else ():
            note_fault(optimum, instance, method, result := from_a_poor_start(instance, method, number), tally)
            tally[f"{method} from a poor start: {result.status}"] += 1
            tally[f"{method} from a poor start: on a solver's word"] += bool(result.bound and result.bound.proof)


def hold_to_least_load(number: int, tally: Counter[str]) -> None:
    """A third of the instances get flows even where all their routes could be listed."""
    optimum = least_load(instance := load_instance(number))
    tally[f"{instance.objective}: optimum above the rounded LP"] += optimum - 1 > flow_lp_load(instance) - 1e-6
    least_w = optimum_around_pins(instance.for_least_wavelengths)
    tally["max-load: W above the least load"] += instance.objective == "max-load" and least_w > optimum
    per_arc = -1e-9 if number % 3 == 0 else routes._ROUTES_PER_ARC
    with patch.multiple(routes, _ROUTES_PER_ARC=per_arc, _ROUTES_PER_ARC_UNDER_LIMIT=4 * per_arc):
        tally["faults"] += rwa.bound(instance).value > optimum
        hold_to(optimum, instance, number, tally)
        for method in ("ilp", "cpsat", "auto"):
            result = without_rerouting(instance, method, number)
            tally[f"{method} without rerouting: {result.status}"] += 1
            note_fault(optimum, instance, method, result, tally)
            tally["faults"] += result.cost != load_of(instance, [links for _, links in result.lightpaths])


def hold_around_pins(number: int, tally: Counter[str]) -> None:
    optimum = optimum_around_pins(instance := planning_instance(number))
    tally[f"period: {bool(instance.period)}, pins: {bool(instance.pinned)}, minimising {instance.objective.name}"] += 1
    per_arc = -1e-9 if number % 5 == 0 else routes._ROUTES_PER_ARC
    with patch.multiple(routes, _ROUTES_PER_ARC=per_arc, _ROUTES_PER_ARC_UNDER_LIMIT=4 * per_arc):
        tally[f"bound of kind {argument_of(bound := rwa.bound(instance))}"] += 1
        tally["faults"] += bound.value > optimum
        hold_to(optimum, instance, number, tally)
        if instance.period:
            result = rwa.solve(turned(instance, 1 + number % 7))
            tally["faults"] += (result.status, result.cost) != ("optimal", optimum)


def hold_to(optimum: Cost, instance: rwa.Instance, seed: int, tally: Counter[str]) -> None:
    for method in METHODS + WITHOUT_BOUNDS:
        result = rwa.solve(instance, method, seed=seed)
        tally[f"{method}: {result.status}"] += 1
        note_fault(optimum, instance, method, result, tally)


def note_fault(optimum: Cost, instance: rwa.Instance, method: str, result: rwa.Result, tally: Counter[str]) -> None:
    is_false = (result.status == "optimal" and result.cost != optimum) or (result.lower_bound or 0) > optimum
    if result.status == "error" or is_false or not is_valid(instance, result.lightpaths):
        print(f"FAULT: {method} on {instance.name}, whose optimum is {optimum}: {result}", flush=True)
        tally["faults"] += 1


def hold_to_planted(number: int, tally: Counter[str]) -> None:
    instance, planted = planted_instance(number)
    enough = rwa.verify(instance, planted)
    bounds = [rwa.bound(instance, time_limit=2)]
    for method in ("ilp", "cpsat", "auto"):
        result = rwa.solve(instance, method, seed=number, time_limit=1)
        enough, bounds = min(enough, result.wavelengths), [*bounds, result.bound]
    tally[f"the planted W is the best known: {enough == rwa.verify(instance, planted)}"] += 1
    tally[f"bound of kind {argument_of(bounds[0])}"] += 1
    tally["faults"] += sum(bound.value > enough for bound in bounds)
    try_each_approach(instance, enough, enough, tally, seconds=1)


def try_each_approach(
    instance: rwa.Instance, wavelengths: int, enough: int, tally: Counter[str], seconds: float | None = None
) -> None:
    """Half the instances get flows or clauses even where all their routes could be listed."""
    per_arc = -1e-9 if len(instance.demands) % 2 else routes._ROUTES_PER_ARC
    with patch.multiple(routes, _ROUTES_PER_ARC=per_arc, _ROUTES_PER_ARC_UNDER_LIMIT=4 * per_arc):
        for name in APPROACHES:
            solution, bound = alone(name, instance, wavelengths, seconds)
            tally[f"proofs by {name} alone"] += not bound.checkable
            if bound.value > min(enough, rwa.verify(instance, solution)):
                print(f"FAULT: {name} on {instance.name}, for which {enough} suffice: {bound}")
                tally["faults"] += 1


if __name__ == "__main__":
    main()

"""The three answers that a reader wants first: which method is best, how far from the bound, and how sure that is."""

from collections import defaultdict
from statistics import mean
from typing import NamedTuple

from rwa_bench.campaign.tables.all_tables import Tables
from rwa_bench.campaign.tables.caveats import touching
from rwa_bench.campaign.tables.comparisons import compared_with
from rwa_bench.campaign.tables.gaps import excesses_of
from rwa_bench.campaign.tables.statistics import LEVEL, shortage_of_samples
from rwa_bench.campaign.tables.table_model import shown_p_value
from rwa_bench.runtime.errors import first_few

_NAMES_SHOWN = 3
_ROUNDING = 1e-12


class Headline(NamedTuple):
    """Whole sentences."""

    best: str
    distance: str
    certainty: str


def headlines_of(tables: Tables) -> list[Headline]:
    """Online methods are ranked apart from those that saw the whole trace."""
    offline = [method for method in tables.methods if method not in tables.online]
    kinds = {"online ": tables.online, "offline " if tables.online else "": offline}
    return [headline for kind, methods in kinds.items() if (headline := _headline(tables, methods, kind))]


def _headline(tables: Tables, methods: list[str], kind: str) -> Headline | None:
    """None if no run has a solution. Only the methods that solved the most instances, and the same ones, are ranked."""
    excess: dict[str, dict[str, float]] = defaultdict(dict)
    for (instance, method), percent in excesses_of(tables.gaps)[0].items():
        if method in methods:
            excess[method][instance] = percent
    if not excess:
        return None
    instances = max((own.keys() for own in excess.values()), key=len)
    means = {method: mean(own.values()) for method, own in excess.items() if own.keys() == instances}
    leaders = [method for method in means if means[method] <= min(means.values()) + _ROUNDING]
    names = first_few(leaders, _NAMES_SHOWN)
    if len(methods) == 1:
        best = f"{names} is the only {kind}method."
    else:
        among = f" among the {kind}methods" if kind else ""
        best = f"{names} {'has' if len(leaders) == 1 else 'share'} the least mean gap{among}."
    if unranked := [method for method in methods if method not in means]:
        best += f" Not ranked, for lack of solutions on some of its instances: {first_few(unranked, _NAMES_SHOWN)}."
    return Headline(best, _distance(tables, leaders), _certainty(tables, leaders, list(means)))


def _distance(tables: Tables, leaders: list[str]) -> str:
    own = [gap for gap in tables.gaps if gap.method == leaders[0] and gap.cost_mean is not None]
    if not (bounded := [gap for gap in own if gap.gap_pct is not None]):
        return "No lower bound is known, so the distance from the optimum is open."
    percent, proven = mean(gap.gap_pct or 0 for gap in bounded), sum(gap.proven for gap in bounded)
    subject = "It is" if len(leaders) == 1 else "They are"
    distance = f"{percent:.1f}%" if percent >= 0.1 else f"{percent:.1g}%"
    which = "" if len(bounded) == len(own) else " with a bound"
    if proven < len(bounded):
        return (
            f"{subject} on average {distance} from the lower bound. The optimum is proven on {proven} of "
            f"{len(bounded)} instance(s){which}; on the others the true gap may be smaller."
        )
    where = f"on average {distance} from" if percent else "at"
    return f"{subject} {where} the optimum, which is proven on all {len(bounded)} instance(s){which}."


def _certainty(tables: Tables, leaders: list[str], ranked: list[str]) -> str:
    """A lead is called significant only if it is so against every other method, since the leader was picked for it."""
    objectives, others = tables.selection.manifest.objectives, [method for method in ranked if method not in leaders]
    tests = compared_with(leaders[0], ranked, tables.cells, objectives, tables.samples)
    if not (tests := {method: tests[method] for method in others if method in tests}):
        return "There is no lead to test."
    closest = max(tests, key=lambda method: (not tests[method].is_behind, tests[method].p_value))
    test, lead = tests[closest], "The lead" if len(leaders) == 1 else f"The lead of {leaders[0]}"
    p = shown_p_value(test.p_value)
    figures = f"p {p.replace('<', '< ') if '<' in p else f'= {p}'} on {test.samples} independent sample(s)"
    if test.is_behind and test.p_value < LEVEL:
        text = f"{lead} over each method behind it is significant; the weakest is over {closest}, with {figures}."
    elif test.p_value < LEVEL:
        text = f"{lead} rests on a few instances: by rank {closest} is ahead, with {figures}."
    else:
        text = f"{lead} over {closest} may be chance: {figures}."
        text = f"{text} {shortage_of_samples(test.samples, len(ranked) - 1)}".strip()
    cells = [cell for cell in tables.cells if cell[1] in ranked]
    if kinds := dict.fromkeys(each.kind for each in touching(tables.caveats, ["comparison"], cells)):
        text += f" Mind the caveats: {', '.join(kinds)}."
    return text

"""The table of methods. Each is a function `(instance, run, **parameters) -> Outcome`."""

from typing import NamedTuple


class Method(NamedTuple):
    function: str
    """Named, not imported, so that a solver loads only when it is used."""
    summary: str
    open_ended: bool = False
    """Whether it needs a limit to be sure to end."""
    exact: bool = False


METHODS = {
    "gr": Method("paper:gr", "the paper's greedy; [order=random|input]"),
    "rgr": Method("paper:rgr", "the best of repeated Gr runs, in the CPU time of gr+ unless limited"),
    "gr+": Method("paper:gr_plus", "Gr and the paper's post-optimization; [layers=I, patience=4, order=...]"),
    "search": Method("search:search", "ejection search, until the limit or the flow bound", True),
    "ilp": Method("exact:ilp", "exact, on PuLP; [solver=HiGHS]", True, True),
    "cpsat": Method("exact:cpsat", "exact, on CP-SAT", True, True),
    "auto": Method("auto:auto", "bounds, search and CP-SAT in turn, until they meet", True, True),
}

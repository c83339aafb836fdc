"""How `auto` divides its work where W is minimised."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AutoParameters:
    search_price: float
    """What a unit of the search's effort costs, beside the prices of the gap closer's approaches."""
    search_share: float
    """The most that one round's search may take of the time left."""
    odd_cut_instants: int
    """At how many instants the odd-cut bound is tried."""
    most_terms: int | None
    """The largest model that is built, in coefficients. None for the limit of the exact methods."""
    head_start_per_demand: int
    """The steps that the search has before any call, for each demand of the peak. On a high one, calls rarely pay."""
    least_steps: int = 20_000
    least_steps_per_demand: int = 40
    """A round has at least `least_steps`, plus `least_steps_per_demand` for each demand."""
    most_further_steps: int = 600_000
    """Where no call is due for long, that must not make a round long."""
    flow_bound_share: float = 0.3
    odd_cut_share: float = 0.15
    most_demands_to_find: int = 150
    """Above this size the search finds solutions far sooner than a solver, which is then asked for proofs only."""


PARAMETERS = {
    # Time spent on a larger model than this is nearly always better spent on the search.
    "solution": AutoParameters(1, search_share=1.0, odd_cut_instants=3, most_terms=500_000, head_start_per_demand=3000),
    "bound": AutoParameters(64, search_share=0.2, odd_cut_instants=12, most_terms=None, head_start_per_demand=0),
}

"""The constants of the search. They are the same for all instances."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DescentParameters:
    mean_weight: int = 256
    """The demands' mean weight whenever the weights start anew."""
    rescaling: float = 0.75
    """The factor on all weights when one of them reaches `MAX_WEIGHT`."""
    first_increment: float = 0.5
    """What an ejection first adds to the weight of a demand of mean size, as a share of the mean weight."""
    least_increment: float = 0.002
    """Rescaling lowers the increment too, but not below this share."""
    memory_between_targets: float = 0.75
    """For a new W, each weight becomes weight ** this × size: what was hard to assign is likely to be so again."""

    highest_detour_price: float = 1.0
    """The cost of one hop of detour at the start of a cycle, as a share of the overlapping demands' mean weight."""
    lowest_detour_price: float = 0.0625
    """The same at the end of a cycle."""
    first_detour_share: float = 0.25
    """The share of the highest price that holds until the first adjustment."""
    cycle_steps_per_demand: int = 50
    """The length of a cycle."""
    least_adjustments_per_cycle: int = 8
    """A cycle is made longer if it would have fewer."""

    link_price_steepness: float = 6.0
    """A link's price tends to exp(this × its fullness), the share of layers in which it is taken."""
    link_price_smoothing: float = 0.2
    """The share of the way there that each adjustment goes."""
    link_price_floor: float = 0.15
    """Added to each price, relative to the mean, so that an idle link is not free."""


@dataclass(frozen=True)
class PeakFirstParameters:
    near_miss: int = 2
    """The move is made only if so few demands have been left unassigned."""
    first_steps_per_demand: int = 1500
    """The steps at one W before the first move."""
    peak_steps_per_demand: int = 10_000
    """The most that the peak alone may take."""
    protection: float = 6.0
    protected_steps_per_demand: int = 1000
    """The solved peak's weights are so many times as high, for so long."""
    free_steps_per_demand: int = 100
    """The steps after that, until the next move."""


@dataclass(frozen=True)
class AnnealingParameters:
    mean_weight: int = 256
    highest_weight: float = 0.8
    """As a share of `MAX_WEIGHT`. The mean is lower if that is needed to keep this."""
    size_exponent: float = 0.9
    """A demand's size is (the price of its cheapest route × its instants) ** this."""
    size_smoothing: float = 0.1
    """The share of the way to their new values that each adjustment takes the sizes and the mean fullness."""
    increment: float = 0.003
    """What an ejection adds to a weight, as a share of the size."""
    waiting_increment: float = 0.1
    """The same for a step that leaves the demand waiting, times (1 - mean fullness) ** 2."""
    forgetting: float = 0.0005
    """The share of those additions that is lost in one step per demand."""

    highest_temperature: float = 0.33
    lowest_temperature: float = 0.08
    """At the two ends of a cycle, as a share of the overlapping demands' mean weight."""
    cycle_steps_per_demand: int = 200
    least_adjustments: int = 16
    """The length of a cycle, which must give both."""
    near_share: float = 0.0015
    """With no more than this share of the demands unassigned, a solution is near."""
    layer_noise: float = 0.14
    """In each step, every layer costs a random amount up to this share of the mean weight."""

    detour_price: float = 2.0
    detour_exponent: float = 4.0
    """A detour as long as a mean route costs `detour_price` × mean fullness ** this, in mean weights."""
    least_free_share: float = 0.04
    """A link's price tends to 1 / (this + 1 - its fullness)."""
    link_price_smoothing: float = 0.04
    link_price_floor: float = 0.4
    """As in the descent."""
    floor_times_spare_share: float = 0.04
    highest_link_price_floor: float = 1.2
    """The floor is higher where shortest routes would leave only a small share of all capacity spare."""

    peak_first: PeakFirstParameters = PeakFirstParameters()


@dataclass(frozen=True)
class SearchParameters:
    """What is read between steps, in Python."""

    descent: DescentParameters = DescentParameters()
    annealing: AnnealingParameters = AnnealingParameters()
    descent_steps_per_demand: float = 20
    least_descent_steps: int = 4000
    """Annealing takes over, for good, once a single W has cost the descent both."""
    least_weight: int = 2
    """No rescaling takes a weight below this."""

    least_samples: int = 16
    """The samples of the links' loads between two adjustments of the prices."""
    demands_per_sample: int = 128
    nodes_per_sample: int = 8
    """A larger instance takes a sample for so many demands or nodes, since an adjustment discards its distances."""

    easy_steps_per_demand: float = 0.125
    """If a lower W took fewer steps than this, twice as many layers are dropped the next time."""
    long_demand: int = 4
    """A demand that is active at this many times the median number of instants sees coarser penalties."""
    labels_per_arc: int = 8
    """Under a reach limit, the room for partial routes in one step."""
    steps_between_exchanges: int = 4096
    """Threads compare their results at set step counts, so that a run with several repeats too."""


PARAMETERS = SearchParameters()

# The rest is compiled into the kernels, which can read plain constants only.

HOP_PRICE = 256
"""The price of a link of average load."""
MAX_WEIGHT = 4095
"""Fifteen such weights fit in one 16-bit cell of the penalties."""
DETOUR_DISCOUNT = 0.4
"""A demand on a detour is cheaper to eject, by this share of the detour's cost."""
LEAST_DISCOUNTED_SHARE = 0.1
"""No discount takes a penalty below this share of the weight."""
QUEUE_LOOKAHEAD = 32
"""Of so many of the oldest demands in the queue, a step takes the one nearest in time to the last."""
OLDEST_FIRST_EVERY = 8
"""Every so many steps it takes the oldest instead, so that none waits for ever."""
SAMPLE_EVERY = 32
"""The steps between two samples of the links' loads."""
MOST_GROUPS = 8
"""A step looks at up to so many groups of 64 layers."""
NOISE_ROWS = 256
"""The rows of random numbers, one for each layer of a group, from which a step picks."""

"""A format's entry in the table of readers."""

from collections.abc import Callable
from typing import NamedTuple

from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.options import StoredOptions
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.network import Network


class Format(NamedTuple):
    name: str
    """For --format and --network-format."""
    summary: str
    recognises: Callable[[Source], bool]
    """A cheap test. It sees only what no earlier format of the table has taken."""
    read_network: Callable[[Source], Draft] | None = None
    """The network, and any demands that come with it. None if the file holds demands alone."""
    read_demands: Callable[[Source, Network], DemandList] | None = None
    """The file's demands on a network that may come from elsewhere."""
    has_traffic: bool = False
    """Whether the traffic that comes with its network may be put on another."""
    is_guess: bool = False
    """Whether its test passes nearly anything, and so shows nothing about the file."""
    stored_options: Callable[[Source], StoredOptions] | None = None
    """The options for reading that the file carries."""

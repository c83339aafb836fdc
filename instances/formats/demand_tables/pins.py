"""The lightpath that a row of a demand table is pinned to."""

from rwa_bench.instances.formats.node_names import NodeNames
from rwa_bench.instances.formats.stored.table_reader import Record, lightpath_entry
from rwa_bench.instances.network import Network
from rwa_bench.instances.paths import links_between, links_of_path
from rwa_bench.instances.problem import Demand
from rwa_bench.instances.results import Lightpath
from rwa_bench.runtime.errors import CheckError


class PinReader:
    def __init__(self, network: Network) -> None:
        self._network, self._names, self._between = network, NodeNames(network, None), links_between(network)

    def read(self, demand: Demand, record: Record) -> Lightpath | None:
        """None for a row that is still to be placed. Raises ValueError."""
        if bool(record["wavelength"]) != bool(record["path"] or record["links"]):
            raise ValueError("a lightpath in service needs a wavelength and a path; empty both to have it placed anew")
        try:
            entry = lightpath_entry(self._network, self._names, demand, record)
            if entry["wavelength"] is None:
                return None
            links = entry.get("links") or links_of_path(self._network, self._between, demand, entry["path"])
        except (CheckError, ValueError) as error:
            raise ValueError(str(error)) from None
        return Lightpath(entry["wavelength"], tuple(links))

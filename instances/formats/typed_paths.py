"""A path as people type it: 'Ash > Birch', 'Ash-Birch', 'Ash, Birch'.

A name may hold any of those marks itself. So the text is not split at them, but matched against the network's links.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from rwa_bench.instances.network import Network

STEP = " > "
"""Between two nodes, in what the suite writes."""
SEPARATOR = re.compile(r" ?(?:<?[-–—=]{0,3}>{1,2}|[→↔⇒,;/|]|[-–—]{1,3}) ?| ")
_LONGEST_TEXT = 100_000


class PathReader:
    def __init__(self, network: Network) -> None:
        self._neighbours: dict[str, dict[str, None]] = defaultdict(dict)
        for u, v in network.links:
            self._neighbours[u][v] = self._neighbours[v][u] = None
        self._spellings = {
            node: {_folded(name) for name in (node, network.labels.get(node, node), network.shown_node(node))} - {""}
            for node in network.nodes
        }

    def readings(self, text: str, sources: Iterable[str]) -> list[list[str]]:
        """Walks along links that the whole text could mean; at most two for each last node. Directions do not count."""
        text, found = _folded(text[:_LONGEST_TEXT]), list[list[str]]()
        # By position in the text, and then by the node that may be named there: the walks that lead to it.
        waiting: dict[int, dict[str, list[list[str]]]] = {
            0: {source: [[]] for source in sources if source in self._spellings}
        }
        while waiting:
            for node, walks in waiting.pop(position := min(waiting)).items():
                for name in sorted(name for name in self._spellings[node] if text.startswith(name, position)):
                    extended, stop = [[*walk, node] for walk in walks], position + len(name)
                    found += extended if stop == len(text) else []
                    if separator := SEPARATOR.match(text, stop):
                        for neighbour in self._neighbours[node]:
                            known = waiting.setdefault(separator.end(), {}).setdefault(neighbour, [])
                            known[:] = (known + [walk for walk in extended if walk not in known])[:2]
        return [list(walk) for walk in dict.fromkeys(map(tuple, found))]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())

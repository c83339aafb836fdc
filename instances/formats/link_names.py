"""Names for links that stay true when the link table is sorted or extended, and the links that a name means.

A link is named by its ends. Parallel links get a *mark* in brackets, as in 'Ash > Birch [20 km]': their id, else their
length, else their channels. *Twins* differ in none of these. Their mark is their number in one link table.
"""

import hashlib
import re
from collections.abc import Collection

from rwa_bench.instances.formats.node_names import loosely
from rwa_bench.instances.formats.typed_paths import STEP, PathReader
from rwa_bench.instances.lengths import shown_km
from rwa_bench.instances.network import Network
from rwa_bench.instances.paths import links_between
from rwa_bench.runtime.errors import InputError, first_few, quoted, suggestion

NO_LINK = "none"
NUMBER_MARK = r"link [0-9]+\]"
_ONE_WAY = "one way"


class LinkNames:
    def __init__(self, network: Network) -> None:
        self._network, self.between = network, links_between(network)

    def ends(self, u: str, v: str) -> str:
        return STEP.join(map(self._network.shown_node, (u, v)))

    def marks(self, link: int) -> list[str]:
        """All that it answers to, the best first."""
        network = self._network
        km = [f"{shown_km(network.lengths[link])} km"] if network.lengths else []
        channels = [f"channels {cell}"] if (cell := network.filed_channels(link)) else []
        return [*sorted(self._ids(link)), *km, *channels, _numbered(link)]

    def mark(self, link: int) -> str:
        """The best that no parallel link shares."""
        others = {mark for other in self.parallel(link) if other != link for mark in self.marks(other)}
        return next((mark for mark in self.marks(link) if mark not in others), _numbered(link))

    def parallel(self, link: int) -> list[int]:
        return self.between[self._network.links[link]]

    def is_twin(self, link: int) -> bool:
        return len(self.parallel(link)) > 1 and self.mark(link) == _numbered(link)

    def table_digest(self) -> str:
        """It changes with the order of the links."""
        network = self._network
        lengths = [shown_km(km) for km in network.lengths or ()]
        rows = [(self.ends(*ends), sorted(self._ids(link))) for link, ends in enumerate(network.links)], lengths
        return hashlib.sha256(ascii(rows).encode()).hexdigest()[:8]

    def names_of(self, links: Collection[int]) -> list[str]:
        """Names from which `find` gives exactly these links."""
        names: dict[tuple[int, ...], str] = {}
        for link in sorted(links):
            u, v = self._network.links[link]
            both_ways = sorted({link, *self.between.get((v, u), [])})
            if len(self.parallel(link)) > 1:
                names[link,] = f"{self.ends(u, v)} [{self.mark(link)}]"
            elif len(self.between.get((v, u), [])) > 1 or any(each not in links for each in both_ways):
                names[link,] = f"{self.ends(u, v)} [{_ONE_WAY}]"
            else:
                names.setdefault(tuple(both_ways), self.ends(u, v))
        return list(names.values())

    def find(self, given: object, trusts_numbers: bool = True) -> list[int]:
        """The links that `--down` names: by their ends, by an id, or by a number."""
        text, network = str(given).strip(), self._network
        every = range(len(network.links))
        forced, _, bare = text.partition(":")
        by_id = [link for link in every if (bare.strip() if forced == "id" else text) in self._ids(link)]
        number = re.fullmatch(r"(?:number: ?)?([0-9]{1,9})", text)
        by_number = [int(number[1])] if number and int(number[1]) in every else []
        if type(given) is int and by_number:
            return by_number
        if by_id and by_number and by_number[0] not in by_id:
            raise InputError(
                f"--down {quoted(text)}: that is one link's id and another's number; write id:{text} or number:{text}"
            )
        if found := by_id or by_number or self._by_mark(text, trusts_numbers) or self._by_ends(text):
            return found
        if text.casefold() in ("", NO_LINK):
            return []
        known = [*(self.ends(*ends) for ends in network.links[:2000]), *(i for k in every for i in self._ids(k))]
        raise InputError(
            f"--down {quoted(text)}: {network.name} has no such link{suggestion(text, known)}. Name it by its ends, as "
            f"in {quoted(known[0] if known else 'A > B')}, by its id, or by its number from 0 to {len(every) - 1}"
        )

    def _ids(self, link: int) -> Collection[str]:
        return self._network.link_ids[link] if self._network.link_ids else ()

    def _by_mark(self, text: str, trusts_numbers: bool) -> list[int]:
        """In a directed network, a name with a mark is of one direction."""
        if not trusts_numbers and re.search(NUMBER_MARK, text):
            raise InputError(f"--down {quoted(text)}: the link table has changed, so that number may be another link's")
        found = [
            link
            for ends, links in (self.between.items() if text.endswith("]") else ())
            for link in links
            for mark in (*self.marks(link), _ONE_WAY)
            if loosely(text) == loosely(f"{self.ends(*ends)} [{mark}]")
        ]
        if len(found := list(dict.fromkeys(found))) > 1:
            raise self._ambiguous(text, found)
        return found

    def _by_ends(self, text: str) -> list[int]:
        written = [ends for ends in self.between if self.ends(*ends) == text]
        walks = written or PathReader(self._network).readings(text, self._network.nodes)
        pairs = {frozenset(walk) for walk in walks if len(walk) == 2}
        directions = [self.between.get(ends, []) for u, v in pairs for ends in ((u, v), (v, u))]
        found = sorted({link for links in directions for link in links})
        if len(pairs) > 1 or any(len(links) > 1 for links in directions):
            raise self._ambiguous(text, found)
        return found

    def _ambiguous(self, text: str, links: list[int]) -> InputError:
        names = [quoted(f"{self.ends(*self._network.links[link])} [{self.mark(link)}]") for link in links]
        return InputError(f"--down {quoted(text)}: it could be several links; name one, as in {first_few(names, 6)}")


def _numbered(link: int) -> str:
    return f"link {link}"

"""What the options `--channels` and `--down` make of a network's links."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from rwa_bench.instances.channels import LinkChannels, highest_channel, with_down
from rwa_bench.instances.formats.demand_tables.channel_numbers import doubt_about_channels
from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.link_names import NO_LINK, LinkNames
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.network import Network
from rwa_bench.runtime.errors import InputError, first_few, quoted

_NANOMETRES = range(1260, 1676)


class Fibres(NamedTuple):
    channels: LinkChannels | None
    highest_named: int | None
    """Also on a link that is down, so that a cut does not change N."""


def link_channels(draft: Draft, network: Network, options: ReadOptions, is_instance: bool) -> Fibres:
    """An instance file's own channels need no option. Warnings and notes go to the draft."""
    stated, headings = draft.planning.channels, list(draft.channel_headings)
    if not options.take("channels", if_=not (is_instance and stated)) or (is_instance and stated):
        if headings:
            draft.warn(f"ignored the links' {quoted(headings[0])}; with --channels, that says what each link offers")
        elif stated and not is_instance:
            draft.warn("its links' channels and outages are used only with --channels, since it is only the network")
        channels = stated if is_instance else None
    elif not (headings or stated):
        plan = "; the plan was made with that option, so give its link table or --no-channels" * (
            "channels" in options.plan.applied
        )
        raise InputError(f"{draft.path}: --channels needs a column 'channels' or 'wavelengths' in the link table{plan}")
    else:
        channels = draft.channels()
        draft.warnings += filter(None, [_doubt(channels, "".join(headings), options.wavelengths)])
        if not (highest_channel(channels) or options.wavelengths):
            raise InputError(f"{draft.path}: no link names a channel, so --channels needs --wavelengths too")
    if options.down is not None and not links_named(network, options.down) and () in (channels or ()):
        draft.warn("--down has no effect on the links that this file itself gives no channels")
    return Fibres(
        with_down(channels, len(network.links), _links_down(draft, network, options)), highest_channel(channels)
    )


def links_named(network: Network, given: Any, trusts_numbers: bool = True) -> set[int]:
    names, several = LinkNames(network), isinstance(given, Iterable) and not isinstance(given, str)
    return {link for name in (given if several else [given]) for link in names.find(name, trusts_numbers)}


def _links_down(draft: Draft, network: Network, options: ReadOptions) -> set[int]:
    asked = None if options.take("down") is None else links_named(network, options.down)
    if asked:  # a number that is off by one would otherwise cut another link in silence
        draft.notes.append(f"--down takes out {first_few(list(map(network.shown_link, sorted(asked))), 6)}")
    if not options.plan.down:
        return asked or set()
    shown = first_few(list(map(quoted, options.plan.down)), 6)
    try:
        trusts_numbers = options.plan.table_digest == LinkNames(network).table_digest()
        stored = links_named(network, options.plan.down, trusts_numbers)
    except InputError as error:
        if asked is None:
            raise InputError(f"the plan was made with {error}. Give --down yourself, or --down {NO_LINK}") from None
        stored = None
    if asked is None:
        draft.notes.append(f"as in the plan, these links are down: {shown}; --down {NO_LINK} puts them back in service")
    elif not asked:
        draft.warn(f"the plan was made with {shown} down, but --down replaces that: every link is in service")
    elif stored is None or not stored <= asked:
        draft.warn(f"the plan was made with {shown} down, but --down replaces that; name those too if they still are")
    elif stored != asked:
        draft.warn(f"the plan was made with only {shown} down, and --down adds to that")
    return asked if asked is not None else stored or set()


def _doubt(channels: LinkChannels | None, heading: str, available: int | None) -> str | None:
    highest, firsts = highest_channel(channels) or 0, [ranges[0][0] for ranges in channels or () if ranges]
    is_lowest_stated = all(ranges is not None for ranges in channels or ())
    numbers = [highest] if highest in _NANOMETRES else [min(firsts)] if firsts and is_lowest_stated else [1]
    unused = f"its links offer channels up to {highest}, but only the first {available} are used; see --wavelengths"
    return doubt_about_channels(numbers, heading) or (unused if available and highest > available else None)

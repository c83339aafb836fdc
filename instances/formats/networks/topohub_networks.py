"""The networks that come with the package topohub."""

from pathlib import Path

from rwa_bench.instances.formats.draft import Draft
from rwa_bench.instances.formats.format import Format
from rwa_bench.instances.formats.networks.node_link import read_node_link
from rwa_bench.instances.formats.source import Source
from rwa_bench.runtime.errors import InputError, quoted, suggestion


def topohub_names() -> list[str]:
    import topohub

    data = Path(topohub.__file__).with_name("data")
    return sorted(f"topohub:{path.relative_to(data).with_suffix('').as_posix()}" for path in data.rglob("*.json"))


def _read(source: Source) -> Draft:
    import topohub

    if (name := str(source.given)) not in (names := topohub_names()):
        raise InputError(f"there is no network {quoted(name)}{suggestion(name, names)}")
    record = topohub.get(name.removeprefix("topohub:"))
    draft = read_node_link(record, Path(name))
    draft.kind, draft.name = "topohub", name.partition("/")[2].replace("/", "-")
    # SNDlib places some networks' nodes by pixel, and topohub takes those for degrees.
    if name.startswith("topohub:sndlib/") and all(
        x.is_integer() and y.is_integer() for x, y in draft.coordinates.values()
    ):
        draft.is_drawing, draft.records = True, [record._replace(km=None) for record in draft.records]
    for origin, volumes in record["graph"].get("demands", {}).items():
        for target, volume in volumes.items():
            draft.add_traffic(f"{origin}-{target}", str(origin), str(target), str(volume), name)
    return draft


FORMAT = Format("topohub", "a name such as topohub:sndlib/germany50", lambda source: source.is_topohub_name, _read)

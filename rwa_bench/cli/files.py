"""generate, info, export and list."""

import json
import logging
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from rwa_bench.cli.options import InstanceName, check_output, reads_input, warn_of_no_effect
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.runtime.errors import InputError, first_few, printable


@reads_input(
    "network_format",
    "directed",
    "intervals",
    "link_columns",
    "layer",
    "encoding",
    "link_sheet",
    "decimal",
    "max_hops",
    "max_km",
    "wavelengths",
    "reject",
    "period",
    "warm_up",
    "objective",
    "channels",
    "down",
)
def generate(
    reading: ReadOptions,
    network: Annotated[
        str, Option("--network", metavar="NETWORK", help="A file, topohub:GROUP/NAME, or random:NODES[:LINKS].")
    ],
    demands: Annotated[
        str, Option(metavar="N", help="The number of demands, without the warm-up. A list, as in 100,200, gives a set.")
    ],
    out: Annotated[
        Path, Option(metavar="FILE or DIR", help="The instance's JSON file, or the folder for a set of instances.")
    ],
    seed: Annotated[str, Option("--seed", "--seeds", metavar="N", help="The seed; or a list, or a range: 1-5.")] = "1",
    pattern: Annotated[
        str, Option(metavar="uniform|working-hours|permanent|poisson", help="How the demands are spread over time.")
    ] = "uniform",
    load: Annotated[
        str | None,
        Option(
            "--load",
            "--loads",
            metavar="N",
            help="The mean number of demands at a time, or a list. By default a fifth of a day's demands, up to 300. "
            "For poisson, the offered Erlangs.",
        ),
    ] = None,
    days: Annotated[int, Option(metavar="N", help="The days over which the demands are spread.")] = 1,
    traffic: Annotated[
        str | None, Option(metavar="FILE", help="A traffic matrix, or a network with traffic, that weights the pairs.")
    ] = None,
) -> None:
    """Make a seeded random instance, or one for each combination of sizes, loads and seeds."""
    from dataclasses import replace

    from rwa_bench.api import generating as api
    from rwa_bench.instances.channels import highest_channel
    from rwa_bench.instances.formats.safe_text import file_stem
    from rwa_bench.instances.formats.stored.instance_json import instance_text
    from rwa_bench.instances.formats.text import write_text
    from rwa_bench.instances.generated import RANDOM_NETWORK
    from rwa_bench.instances.generator import pattern_named
    from rwa_bench.instances.instance_sets import parse_list
    from rwa_bench.instances.objectives.table import Aim, combined
    from rwa_bench.instances.problem import Intervals
    from rwa_bench.instances.reading import read_fibres, read_network
    from rwa_bench.instances.reshaping import with_links_down
    from rwa_bench.instances.summary import summary

    sizes, seeds = parse_list(demands, "--demands", int), parse_list(seed, "--seed", int)
    loads = None if load is None else parse_list(load, "--load", float)
    is_set = max(len(sizes), len(seeds), len(loads or ())) > 1 or out.is_dir()
    if is_set and (out.is_file() or (out.suffix.lower() == ".json" and not out.is_dir())):
        raise InputError(f"--out {out}: a set of instances needs a folder")
    if not is_set:
        check_output(out, (), network, traffic)
    of_network = replace(
        reading,
        intervals=None,
        max_hops=None,
        max_km=None,
        wavelengths=None,
        reject=None,
        period=None,
        objective=None,
        warm_up=None,
        down=None,
    )
    ignored = replace(of_network, directed=None).untaken() if network.startswith(RANDOM_NETWORK) else []
    kind = pattern_named(pattern)
    idle = {
        "--load": load is not None and not kind.has_load,
        "--days": days != 1 and not kind.has_days,
        "--intervals": reading.intervals and not kind.has_load,
    }
    ignored += [option for option, is_idle in idle.items() if is_idle]
    warn_of_no_effect(ignored, "such instances")
    base, channels = (network, None) if network.startswith(RANDOM_NETWORK) else read_fibres(network, of_network)
    available = reading.wavelengths or highest_channel(channels)
    combined(Aim(), Aim(reading.objective, available), bool(reading.reject))  # it refuses what conflicts
    texts = {}
    for instance in api.generate(
        base,
        sizes,
        seed=seeds,
        pattern=pattern,
        load=loads,
        days=days,
        max_hops=reading.max_hops,
        max_km=reading.max_km,
        wavelengths=reading.wavelengths,
        period=reading.period,
        objective=reading.objective,
        warm_up=reading.warm_up,
        traffic=traffic,
        channels=channels,
    ):
        if isinstance(base, str) and reading.directed:
            instance = replace(instance, network=read_network(instance.network, ReadOptions(directed=True)))
        instance = with_links_down(instance, reading.down)
        if not is_set or reading.intervals:
            name, intervals = instance.name if is_set else out.stem, reading.intervals or instance.intervals
            instance = replace(instance, name=name, intervals=cast(Intervals, intervals))
        path, facts = out / f"{file_stem(instance.name)}.json" if is_set else out, summary(instance)
        texts[path] = (
            instance_text(instance),
            (
                f"{path}: {facts['demands']} demands on {facts['nodes']} nodes and {facts['links']} links; "
                f"{facts['mean_simultaneous']} at a time on average, {facts['peak_simultaneous']} at the peak"
            ),
        )
        if is_set and path.exists() and path.read_bytes() != texts[path][0].encode(errors="replace"):
            raise InputError(f"{path}: that is another instance, so nothing was written; give a new --out")
    for path, (text, line) in texts.items():
        write_text(path, text)
        print(printable(line))


@reads_input()
def info(
    reading: ReadOptions,
    source: Annotated[str, Argument(metavar="INSTANCE-or-NETWORK", help="What to read.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save what was read as instance JSON; or with .txt, as plain numbers.")
    ] = None,
) -> None:
    """Show what was read, and what was ignored, merged or dropped."""
    from rwa_bench.instances.formats.stored.instance_json import write_instance
    from rwa_bench.instances.formats.stored.plain import plain_instance_text
    from rwa_bench.instances.formats.text import write_text
    from rwa_bench.instances.reading import read
    from rwa_bench.instances.summary import summary

    check_output(out, (), source, reading.network)
    understood = read(source, reading)
    understood.tell(with_notes=False)
    notes = [note for _, note in (*understood.notes, *understood.warnings)]
    network = understood.instance.network
    if network.link_km and not network.lengths:
        notes.append("it states no lengths, so its km are great-circle distances between its coordinates")
    facts = {**summary(understood.instance), "read_as": understood.kind}
    if out and out.suffix.lower() == ".txt":
        if not understood.instance.objective.is_implied or understood.instance.warm_up:
            logging.getLogger("rwa_bench").warning(
                "%s: plain numbers have no place for the objective or a warm-up", out
            )
        write_text(out, plain_instance_text(understood.instance))
    elif out:
        write_instance(understood.instance, out)
    if as_json:
        print(json.dumps({**facts, "notes": notes}, indent=1))
        return
    facts["node_names"] = first_few([network.shown_node(node) for node in network.nodes], 30)
    for name, value in [*facts.items(), *(("note", note) for note in notes)]:
        print(f"{name:<24}{printable(str(value).lower() if isinstance(value, bool) else str(value))}")


@reads_input()
def export(
    reading: ReadOptions,
    source: InstanceName,
    out: Annotated[Path, Option(metavar="FILE", help="The model's file: .lp or .mps, or for CP-SAT .pb or .pbtxt.")],
) -> None:
    """Write the exact model, over all routes, for another solver."""
    from rwa_bench.instances.explanations import within_limit
    from rwa_bench.instances.reading import read_instance
    from rwa_bench.methods.built_in.export import export_model

    check_output(out, (), source, reading.network)
    instance = read_instance(source, reading)
    out.parent.mkdir(parents=True, exist_ok=True)
    export_model(instance, out)
    print(
        printable(
            f"{out}: its optimum is the least {instance.objective.noun} of {instance.name}{within_limit(instance)}"
        )
    )


def list_bundled(
    networks: Annotated[bool, Option("--networks", help="Name every network, one a line.")] = False,
) -> None:
    """Show the bundled suites, instances, networks, methods and formats."""
    import textwrap
    from collections import Counter

    from rwa_bench.instances import bundled
    from rwa_bench.instances.formats.networks.topohub_networks import topohub_names
    from rwa_bench.instances.formats.readers import FORMATS
    from rwa_bench.methods.table import METHODS
    from rwa_bench.methods.users import user_functions

    def indented(names: list[str]) -> str:
        return textwrap.fill(
            " ".join(names), 100, initial_indent=" " * 13, subsequent_indent=" " * 13, break_on_hyphens=False
        )

    names = topohub_names()
    if networks:
        print("\n".join(names))
        return
    print("Suites and their instances")
    for suite, description in bundled.SUITES.items():
        print(f"  {suite:<11}{description}\n{indented([path.stem for path in bundled.suite_files(suite)])}")
    print("\nNetworks, as in topohub:sndlib/germany50 ('list --networks' names all)")
    for group, count in Counter(name.removeprefix("topohub:").partition("/")[0] for name in names).items():
        print(f"  {group:<11}{count} networks")
        if group == "sndlib":
            print(indented([name.partition("/")[2] for name in names if name.startswith("topohub:sndlib/")]))
    print("  random:NODES[:LINKS], in generate\n\nMethods")
    for name, summary in (
        {name: method.summary for name, method in METHODS.items()} | user_functions.registered()
    ).items():
        print(f"  {name:<14} {summary}")
    print("  module:function, a heuristic of your own; NAME, given with --program NAME=COMMAND")
    print("  A + after any of them applies the paper's post-optimization")
    print("\nFormats, as in --format and --network-format")
    for each in FORMATS:
        print(f"  {each.name:<18} {each.summary}")

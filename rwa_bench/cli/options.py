"""Arguments and options that several commands share."""

import functools
import inspect
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.runtime.errors import InputError

InstanceName = Annotated[
    str,
    Argument(metavar="INSTANCE", help="Instance JSON, a bundled name, a min-RWA .trf file, or demands with --network."),
]
TimeLimit = Annotated[
    str | None,
    Option(
        metavar="T",
        help="The time for a run: seconds, or as in 90s, 10m or 2h. By default search and the solvers get 60s.",
    ),
]
Iterations = Annotated[int | None, Option(metavar="N", help="A limit on work, under which a run repeats exactly.")]
Threads = Annotated[int, Option(metavar="N", help="Threads for one run of search, ilp, cpsat or auto.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random choices.")]
Jobs = Annotated[int, Option(metavar="N", help="The number of runs at a time.")]
Programs = Annotated[
    list[str] | None,
    Option(
        "--program",
        metavar="NAME=COMMAND",
        help="An outside program as the method NAME, as in 'tabu=./tabu {plain} {seed}'. Repeatable.",
    ),
]
Against = Annotated[
    str | None,
    Option(
        metavar="METHOD",
        help="The method with which the summary compares the others. By default gr+, or else the first.",
    ),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
KillAfter = Annotated[
    str | None, Option(metavar="T", help="When a run counts as hung. By default well past its limit, or 1h.")
]


def _show_tracebacks(asked: bool) -> bool:
    if asked:
        logging.getLogger("rwa_bench").setLevel(logging.DEBUG)
    return asked


Debug = Annotated[
    bool,
    Option(
        "--debug",
        callback=_show_tracebacks,
        help="Show a failed function's traceback, or all that a failed program printed.",
    ),
]


def _text(metavar: str, description: str) -> Any:
    return Annotated[str | None, Option(metavar=metavar, help=description)]


READING_OPTIONS = {
    "network": _text("NETWORK", "A network file, or topohub:GROUP/NAME."),
    "format": _text("NAME", "The instance's format, in place of recognising it; see 'rwa-bench list'."),
    "network_format": _text("NAME", "The format of --network, in place of recognising it."),
    "directed": Annotated[
        bool | None, Option("--directed/--undirected", help="Whether each direction has its own fibre.")
    ],
    "intervals": _text("closed|half-open", "Demands that touch in time overlap if closed, which is the default."),
    "columns": _text("ROLES", "The demand table's columns, as in start,source,target,duration or source=HEADING."),
    "link_columns": _text("ROLES", "The link table's columns, as in id,source,target or length=HEADING."),
    "capacity": _text("NUMBER", "The traffic that one lightpath carries: in the file's unit, or as in 100Gb/s."),
    "two_way": Annotated[
        bool | None, Option("--two-way", help="A pair's two directions share their lightpaths; the larger counts.")
    ],
    "layer": _text("NAME", "The layer of a Net2Plan design that has the fibres."),
    "max_hops": Annotated[int | None, Option(metavar="N", help="The most links that a route may have.")],
    "max_km": _text("X", "The most kilometres that a route may have."),
    "encoding": _text("NAME", "The code page of files that are not Unicode, such as cp1250."),
    "sheet": _text("NAME", "The sheet of a workbook that has the demands."),
    "link_sheet": _text("NAME", "The sheet that has the links."),
    "decimal": _text(".|,", "The decimal mark, where the table leaves it open."),
    "date_order": _text("dmy|mdy|ymd", "How to read 01/02/2024."),
    "node_names": _text("id|label", "How demands name nodes, where an id is also a label."),
    "wavelengths": Annotated[
        int | None,
        Option(
            metavar="N",
            help="The wavelengths on each fibre. The rejected value is then minimised. Only solve needs --reject too.",
        ),
    ],
    "reject": Annotated[bool | None, Option("--reject", help="Reject demands to keep within --wavelengths.")],
    "keep": Annotated[
        bool | None, Option("--keep", help="Keep the wavelength and the path of each row that has them.")
    ],
    "period": _text("TIME", "The schedule repeats after this time: 24h, 7d, or a number in the unit of the times."),
    "warm_up": Annotated[
        int | None, Option(metavar="K", help="The first K demands are offered, but their rejection does not count.")
    ],
    "objective": _text("NAME", "What is minimised: wavelengths, rejected, max-load or network-load."),
    "channels": Annotated[
        bool | None, Option("--channels/--no-channels", help="The link table says which channels each link offers.")
    ],
    "down": Annotated[
        list[str] | None,
        Option(
            metavar="LINK", help="A link out of service: 'A > B', an id or a number. Repeatable. 'none' is no link."
        ),
    ],
}


def reads_input(*only: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options for reading (or `only` some), gathered in its parameter `reading`.

    One that it declares itself is left to it.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature, keyword = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
        names = [name for name in only or READING_OPTIONS if name not in signature.parameters]

        @functools.wraps(command)
        def with_reading(**arguments: Any) -> None:
            reading = ReadOptions(**{name: arguments.pop(name) for name in names})
            command(reading=reading, **arguments)

        own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
        added = [inspect.Parameter(name, keyword, default=None, annotation=READING_OPTIONS[name]) for name in names]
        with_reading.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        with_reading.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
        return with_reading

    return decorate


def check_output(out: Path | None, suffixes: tuple[str, ...], *inputs: object) -> None:
    """Refuse before the work what could not be written after it, or would overwrite an input."""
    if out is None:
        return
    if suffixes and out.suffix.lower() not in suffixes:
        raise InputError(f"--out {out}: the name must end in {' or '.join(suffixes)}")
    if any(os.path.exists(str(path)) and out.exists() and out.samefile(str(path)) for path in inputs):
        raise InputError(f"--out {out}: that would overwrite an input")
    existing = next(folder for folder in out.absolute().parents if folder.exists())
    if out.is_dir() or not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"--out {out}: cannot be written")


def warn_of_no_effect(options: list[str], on: str) -> None:
    for option in options:
        logging.getLogger("rwa_bench").warning("%s has no effect on %s", option, on)

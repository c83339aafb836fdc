"""The command line. Commands import what they need when they run, so that --help stays quick."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from rwa_bench.cli import campaigns, files, single_runs
from rwa_bench.cli.exits import BAD_INPUT, CHECK_FAILED, INTERRUPTED, fail
from rwa_bench.cli.options import Debug
from rwa_bench.runtime.errors import CheckError, InputError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(campaigns.bench)
app.command()(single_runs.solve)
app.command()(single_runs.bound)
app.command()(single_runs.verify)
app.command()(campaigns.check)
app.command()(campaigns.report)
app.command()(campaigns.drop)
app.command()(files.generate)
app.command()(files.info)
app.command()(files.export)
app.command("list")(files.list_bundled)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"rwa-bench {version('rwa-bench')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
    debug: Debug = False,
) -> None:
    """How far is a routing and wavelength assignment heuristic from the optimum?

    Start with 'rwa-bench bench', which runs the demo suite.
    """
    from rwa_bench.runtime.logs import log_to_standard_error

    log_to_standard_error()


def main() -> None:
    # Nothing here gains from BLAS threads, and idle ones would count as a method's CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Start-up makes many objects and no garbage, and at the end nothing needs collecting.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        app(prog_name="rwa-bench")
    except InputError as error:
        fail(str(error), BAD_INPUT)
    except OSError as error:
        fail(f"{error.filename or 'the system'}: {error.strerror or error}", BAD_INPUT)
    except MemoryError:
        fail("the input is too large for this machine's memory", BAD_INPUT)
    except CheckError as error:
        fail(str(error), CHECK_FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)

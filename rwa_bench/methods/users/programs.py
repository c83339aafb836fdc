"""Outside programs as methods: `--program NAME=COMMAND`. docs/programs.md describes them for users."""

import os
import re
import shlex
import shutil
import signal
import tempfile
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path

from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.constraints import EVERY_CONSTRAINT
from rwa_bench.instances.formats.limits import MOST_BYTES
from rwa_bench.instances.formats.stored.instance_json import instance_text
from rwa_bench.instances.formats.stored.plain import plain_instance_text
from rwa_bench.instances.formats.stored.solution_files import parse_document, parse_solution
from rwa_bench.instances.objectives.table import OBJECTIVES
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Cost, Solution
from rwa_bench.methods.method import Method, Program, UserCode
from rwa_bench.methods.run import Outcome, Run
from rwa_bench.methods.table import METHODS
from rwa_bench.methods.users.solution_watch import SolutionWatch
from rwa_bench.runtime.errors import CheckError, InputError, quoted
from rwa_bench.runtime.outside import Finished, run_program
from rwa_bench.runtime.worker import scratch_folder

# Doubled braces stand for themselves, and ${NAME} belongs to the program.
_PLACEHOLDER = re.compile(r"\{\{|\}\}|(?<!\$)\{([A-Za-z_]\w*)\}")
_INSTANCE_FILES = {"instance": ("instance.json", instance_text), "plain": ("instance.txt", plain_instance_text)}
_PROVIDED = (*_INSTANCE_FILES, "solution", "seed", "time_limit", "iterations", "threads")
_PROVIDED_UNLESS_GIVEN = ("target", "wavelengths", "objective")
"""A method's parameter of the same name comes first, because older commands may have used these names for parameters.
"""
_TAIL_BYTES, _TAIL_LINES = 600, 5


def parse_programs(definitions: Iterable[str]) -> list[Program]:
    """The programs in texts of the form NAME=COMMAND."""
    found: dict[str, Program] = {}
    for definition in definitions:
        name, _, command = (part.strip() for part in definition.partition("="))
        if not (re.fullmatch(r"\w[\w.-]*", name) and command):
            raise InputError(f"--program {quoted(definition)}: expected NAME=COMMAND, as in 'tabu=./tabu {{plain}}'")
        if name.lower() in METHODS or name in found:
            raise InputError(f"--program {name}: there is a method of that name already")
        found[name] = Program(name, command)
    return list(found.values())


def entry_for(program: Program, parameters: Mapping[str, str]) -> Method:
    _words(program)
    wanted = placeholders(program.command)
    if missing := sorted(wanted - {*_PROVIDED, *_PROVIDED_UNLESS_GIVEN, *parameters}):
        raise InputError(
            f"its command has {{{missing[0]}}}, so give that, as in {program.name}[{missing[0]}=3]. "
            f"For the braces themselves, write {{{{{missing[0]}}}}}"
        )
    if unused := sorted(key for key in parameters if key not in wanted or key in _PROVIDED):
        raise InputError(f"its command has no place for a parameter {{{unused[0]}}}")
    if not wanted & _INSTANCE_FILES.keys():
        raise InputError("its command has neither {plain} nor {instance}, so it cannot know the instance")

    def as_method(instance: Instance, run: Run, /, **values: str) -> Outcome:
        return _run(program, wanted, instance, run, values)

    code = UserCode(program.name, None, Path(program.folder).absolute(), program=program)
    takes_target = "target" in wanted - parameters.keys()
    return Method(
        as_method,
        program.command,
        takes_target=takes_target,
        warm_up=None,
        starts_processes=True,
        user_code=code,
        objectives=OBJECTIVES,
        constraints=EVERY_CONSTRAINT,
    )


def placeholders(command: str) -> set[str]:
    return set(_PLACEHOLDER.findall(command)) - {""}


def check_executable(program: Program) -> None:
    """A program that is not there is bad usage, not a failed run."""
    if not _PLACEHOLDER.search(first := _words(program)[0]) and not executable_of(first, program.folder):
        hint = (
            f"; for the one in this folder, write ./{first}" if os.access(first, os.X_OK) and "/" not in first else ""
        )
        raise InputError(f"--program {program.name}: {quoted(first)} is not an executable file{hint}")


def executable_of(word: str, folder: str) -> str | None:
    return shutil.which(os.path.join(folder, word) if os.path.dirname(word) else word)


def _words(program: Program) -> list[str]:
    try:
        words = shlex.split(program.command.replace("\\", "\\\\") if os.name == "nt" else program.command)
    except ValueError as error:
        raise InputError(f"--program {program.name}: {error}") from None
    if not words:
        raise InputError(f"--program {program.name}: its command is empty")
    # Only words that were written without quotes can have been meant for a shell.
    bare = re.sub(r"'[^']*'|\"(?:\\.|[^\"\\])*\"|\\.", "_", program.command).split()
    if operators := [word for word in bare if re.fullmatch(r"[|;&]+|\d?[<>].*", word)]:
        raise InputError(
            f"--program {program.name}: no shell runs it, so {quoted(operators[0])} would be passed as an argument. "
            "Put the command in a script"
        )
    return words


def _run(program: Program, wanted: set[str], instance: Instance, run: Run, values: dict[str, str]) -> Outcome:
    """Every file has a fixed name in a new folder, so nothing of an earlier run, or of the instance's name, shows."""
    with tempfile.TemporaryDirectory(dir=scratch_folder(), ignore_cleanup_errors=True) as folder:
        solution = Path(folder, "solution")
        unless_given = {
            "target": f"{Decimal(run.target or 0):f}",
            "wavelengths": str(instance.objective.available or 0),
            "objective": instance.objective.name,
        }
        values = unless_given | values
        values |= {"solution": str(solution), "seed": str(run.seed), "threads": str(run.threads)}
        values |= {"time_limit": f"{run.time_limit or 0:.10g}", "iterations": str(run.iterations or 0)}
        for placeholder in wanted & _INSTANCE_FILES.keys():
            values[placeholder] = os.path.join(folder, _INSTANCE_FILES[placeholder][0])
            Path(values[placeholder]).write_bytes(_content(instance, placeholder))
        command = [_PLACEHOLDER.sub(lambda m: values[m[1]] if m[1] else m[0][0], word) for word in _words(program)]
        most_bytes = _most_bytes(instance)
        watch = SolutionWatch(solution, partial(_cost, instance), most_bytes) if "solution" in wanted else None
        try:
            finished = run_program(
                command, program.folder, run.budget, run.time_limit, watch.look if watch else None, most_bytes
            )
        except OSError as error:
            return Outcome(None, failure=f"{quoted(command[0])} cannot be started: {error.strerror}")
        if watch:
            watch.look_finally(finished.usage.seconds)
    outcome = _outcome(instance, finished, watch)
    if outcome.failure:
        outcome = _with_outputs(outcome, finished)
    return outcome._replace(usage=finished.usage)


def _content(instance: Instance, placeholder: str) -> bytes:
    """Made once, and kept with the instance for the runs of its other seeds."""
    kept: dict[str, bytes] = vars(instance).setdefault("_program_files", {})
    if placeholder not in kept:
        kept[placeholder] = _INSTANCE_FILES[placeholder][1](instance).encode(errors="replace")
    return kept[placeholder]


def _most_bytes(instance: Instance) -> int:
    """Far more than any solution needs."""
    return min(16 * 2**20 + 100 * len(instance.demands) * len(instance.network.nodes), MOST_BYTES)


def _outcome(instance: Instance, finished: Finished, watch: SolutionWatch | None) -> Outcome:
    channel, content = ("{solution}", watch.content) if watch else ("standard output", finished.output)
    if finished.ending == "flooded":
        return Outcome(None, failure=f"it was ended after writing over {_most_bytes(instance) >> 20} MB to {channel}")
    if finished.ending == "by itself" and finished.status:
        return Outcome(None, failure=f"it {_how_it_ended(finished.status)}")
    if finished.ending == "stopped" and watch:  # perhaps in the middle of writing
        content = watch.last_valid() or content
    how = "it was ended at its time limit" if finished.ending == "stopped" else "it exited with status 0"
    if not content.strip():
        return Outcome(None, failure=f"{how}, and wrote no solution to {channel}")
    try:
        return Outcome(_checked_solution(instance, content, channel), trace=watch.trace() if watch else ())
    except (InputError, CheckError) as error:
        return Outcome(None, failure=f"{how}, and left an invalid solution: {error}")


def _checked_solution(instance: Instance, content: bytes, channel: str) -> Solution:
    document = parse_document(instance, content, Path(channel))
    # Whatever else it claims, such as a bound, is not ours to pass on.
    lightpaths = {"lightpaths": document.get("lightpaths")} if isinstance(document, dict) else document
    solution = parse_solution(instance, lightpaths, Path(channel)).lightpaths
    check_solution(instance, solution, any_wavelength=True)
    return solution


def _cost(instance: Instance, content: bytes) -> Cost | None:
    try:
        return instance.cost(instance.fitted(_checked_solution(instance, content, "{solution}")))
    except (InputError, CheckError):
        return None


def _with_outputs(failed: Outcome, finished: Finished) -> Outcome:
    """Their ends go into the reason. A program may explain itself on either."""
    outputs = {"error output": finished.errors.strip(), "standard output": finished.output.strip()}
    reasons, details = [failed.failure or ""], []
    for name, data in outputs.items():
        if data:
            tail = data[-_TAIL_BYTES:].decode(errors="replace").splitlines()[-_TAIL_LINES:]
            reasons.append(f"its {name} ends: {' | '.join(tail)}")
            details.append(f"its {name}:\n{data.decode(errors='replace')}")
    return failed._replace(failure="; ".join(reasons), details="\n".join(details) or None)


def _how_it_ended(status: int) -> str:
    if status > 0:
        return f"exited with status {status}"
    name = signal.Signals(-status).name if -status in set(signal.Signals) else "a signal"
    return f"was killed by {name} (status {status})"

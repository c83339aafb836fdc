"""Is a method still the one whose runs are stored? Its definition and its files tell cheaply, its behaviour surely.

Where its runs do not repeat, `caveats.py` compares the batches of runs instead.
"""

import logging
import pickle
import time
from collections import deque
from collections.abc import Iterator

from rwa_bench.campaign.execution.pools import Dispatcher, dispatching
from rwa_bench.campaign.execution.runner import Execution
from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.campaign.storage.manifest import Manifest, definition_of
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.users.sent_functions import is_comparable
from rwa_bench.runs.jobs import Job, clock_decided, spec_of
from rwa_bench.runs.rows import Row
from rwa_bench.runs.user_files import changed_files, main_file_hash
from rwa_bench.runtime.errors import first_few, quoted

_MOST_REPEATED, _SECONDS_FOR_MORE = 3, 2.0
"""One stored run is always repeated, and more while they are quick."""
_SECONDS_WORTH_A_NOTICE = 5.0
_SECONDS_UNTIL_ANOTHER_CLOCK_SEED = 1.05
"""A program that seeds itself with the time of day repeats itself within one second."""


def change_in_definition(manifest: Manifest, choice: Choice) -> str | None:
    """How a method's name, command or files differ from those stored under its label."""
    label, code = choice.label, choice.method.user_code
    old, new = manifest.definitions.get(label, {}), definition_of(choice)
    if old.get("method") != new.get("method"):
        return f"{quoted(label)} was {quoted(manifest.text_of(label))} and is now {quoted(choice.text)}"
    if old.get("command") != new.get("command"):
        return f"the command of {quoted(label)} was {quoted(old.get('command'))}"
    if changed := changed_files(choice, manifest.files.get(label, {})):
        return f"the code of {quoted(label)} has changed in {first_few(changed, 3)}"
    if manifest.methods[label] != main_file_hash(choice) and not _has_older_hash(manifest, choice):
        return f"the code of {quoted(label)} has changed" + (f" in {code.file.name}" if code and code.file else "")
    return None


def _has_older_hash(manifest: Manifest, choice: Choice) -> bool:
    """Whether it was and is a function sent from memory, with a stored hash that says nothing about a change."""
    is_sent = "function" in manifest.definitions.get(choice.label, {}) and "function" in definition_of(choice)
    return is_sent and not is_comparable(manifest.methods[choice.label])


def change_in_behaviour(folder: Folder, choice: Choice, where: Execution) -> str | None:
    change = _change_in_repeated_runs(folder, choice, where)
    if not change and _has_older_hash(folder.manifest, choice):
        logging.getLogger("rwa_bench").warning(
            "%s has an older version's hash of %s, which cannot be compared. %s; if you have edited the function, "
            "--redo replaces its runs",
            folder.path,
            quoted(choice.label),
            "Repeating stored runs showed no change"
            if any(_runs_to_repeat(folder, choice))
            else "No stored run can be repeated, so the function is taken as unchanged",
        )
    return change


def _change_in_repeated_runs(folder: Folder, choice: Choice, where: Execution) -> str | None:
    """Another result shows a change only if it comes twice: else the method does not repeat."""
    with dispatching(1, where.scheduler, [choice], folder.manifest.objective) as dispatcher:
        for stored in _runs_to_repeat(folder, choice):
            if stored.seconds > _SECONDS_WORTH_A_NOTICE:
                logging.getLogger("rwa_bench").info("repeating a run of %s, to see that it is unchanged", choice.label)
            first = _repeated(dispatcher, folder, choice, stored, where)
            if first is None or _has_solution_of(first, stored):
                continue
            time.sleep(_SECONDS_UNTIL_ANOTHER_CLOCK_SEED)
            second = _repeated(dispatcher, folder, choice, stored, where)
            return (
                _change(folder.manifest.objective, stored, first)
                if second and _has_solution_of(second, first)
                else None
            )
    return None


def _runs_to_repeat(folder: Folder, choice: Choice) -> Iterator[Row]:
    """The quickest, on different instances as far as there are any."""
    repeatable = [
        row
        for row in folder.runs
        if row.method == choice.label
        and row.is_solved
        and not clock_decided(row, choice, folder.request_of(row, choice).time_limit)
    ]
    by_time = sorted(repeatable, key=lambda row: row.seconds)
    quickest = {row.instance: row for row in reversed(by_time)}
    seconds, count = 0.0, 0
    for row in sorted(by_time, key=lambda row: row is not quickest[row.instance]):
        has_room = count == 0 or (count < _MOST_REPEATED and seconds + row.seconds <= _SECONDS_FOR_MORE)
        if has_room and folder.has_instance(row.instance):
            seconds, count = seconds + row.seconds, count + 1
            yield row


def _repeated(dispatcher: Dispatcher, folder: Folder, choice: Choice, stored: Row, where: Execution) -> Row | None:
    """None if the clock had a part in it this time."""
    instance, request = folder.instance(stored.instance), folder.request_of(stored, choice)
    kill_after = where.hung_after(request.time_limit, len(instance.demands))
    job = Job(
        stored.key,
        pickle.dumps(instance),
        instance.objective,
        spec_of(choice, bool(where.scheduler)),
        request,
        kill_after,
    )
    row = next(dispatcher.results(deque([job]), lambda each: each)).row
    return None if clock_decided(row, choice, request.time_limit) else row


def _has_solution_of(row: Row, earlier: Row) -> bool:
    """Rows of older versions have no hash of the solution, and the oldest only its W."""
    facts = ("hops", "max_load", "solution_hash")
    return row.cost == earlier.cost and all(getattr(earlier, fact) in (None, getattr(row, fact)) for fact in facts)


def _change(objective: Objective, stored: Row, now: Row) -> str:
    if now.cost is None:
        found = f"no solution ({now.reason})"
    else:
        found = "another solution" if now.cost == stored.cost else objective.stated(now.cost)
    return (
        f"the code of {quoted(stored.method)} has changed: on {stored.instance} with seed {stored.seed} it gave "
        f"{objective.stated(stored.cost)}, and now gives {found}. "
        "If only its timing can have done that, give --unchanged"
    )

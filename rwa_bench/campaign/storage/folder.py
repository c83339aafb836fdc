"""A campaign's folder. Whenever a kill comes, what is on disk is consistent."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import filelock

from rwa_bench.campaign.storage.manifest import Manifest, read_manifest, write_manifest
from rwa_bench.campaign.storage.runs_csv import append_row, read_rows, write_rows
from rwa_bench.instances import bundled
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.safe_text import file_stem
from rwa_bench.instances.formats.stored.bound_json import write_bound
from rwa_bench.instances.formats.stored.instance_json import write_instance
from rwa_bench.instances.formats.stored.solution_files import write_solution
from rwa_bench.instances.formats.text import parse_json, read_text
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read
from rwa_bench.instances.results import Cost, Result
from rwa_bench.methods.choice import Choice
from rwa_bench.methods.notation import expand_sweep, parse, split_methods
from rwa_bench.methods.run import Request
from rwa_bench.runs.rows import BOUND, REFERENCE, Key, Row
from rwa_bench.runtime.errors import CheckError, InputError, quoted, suggestion

MANIFEST, RUNS, REFERENCES = "campaign.json", "runs.csv", "references.csv"
_PLOTS = (
    "gaps",
    "histograms",
    "progress",
    "profile",
    "quality-time",
    "time-to-target",
    "blocking",
    "blocking-*",
    "gap-by-*",
    "solution-*",
)
_SUMMARIES = ["carried.csv", "gaps.csv", "groups.csv", "summary.csv", "report.html"]
_SUMMARIES += [f"tables/{table}.tex" for table in ("gaps", "summary", "comparison", "instances", "carried")]
_SUMMARIES += [f"plots/{plot}.{kind}" for plot in _PLOTS for kind in ("svg", "pdf")]


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its process ends, so a kill leaves nothing to clean up."""
    lock = filelock.FileLock(path / ".lock", timeout=0)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{path}: another campaign is writing to this folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        with suppress(OSError):  # it must not end up in a committed folder
            Path(lock.lock_file).unlink()
        lock.release()


def remove_summaries(path: Path) -> None:
    for pattern in _SUMMARIES:
        for file in path.glob(pattern):
            file.unlink()


class Folder:
    def __init__(self, path: Path, manifest: Manifest, rows: list[Row]) -> None:
        self.path, self.manifest, self._may_have_summaries = path, manifest, True
        self.checked_solutions: dict[Path, Cost] = {}
        """The solutions that this process has checked and written."""
        self._given: dict[str, Instance] = {}
        self._stored_bounds: dict[str, Cost | None] = {}
        for row in rows:
            if row.instance not in manifest.instances or row.method not in (*manifest.methods, REFERENCE):
                raise InputError(f"{path}: {MANIFEST} has no {quoted(row.method)} on {quoted(row.instance)}")
            if row.is_solved and (row.rejected is None) == manifest.instances[row.instance].objective.may_reject:
                raise InputError(
                    f"{path}: the cell 'rejected' of {quoted(row.method)} does not go with {quoted(row.instance)}"
                )
        self._count(rows)
        self._batch = 1 + max((row.batch or 0 for row in rows), default=0)

    @classmethod
    def open(cls, path: Path) -> "Folder":
        if not (path / MANIFEST).is_file():
            raise InputError(f"{path}: not a campaign's folder, since it has no {MANIFEST}")
        manifest = read_manifest(path / MANIFEST)
        rows = [row for name in (REFERENCES, RUNS) for row in read_rows(path / name, manifest.objective)]
        return cls(path, manifest, rows)

    @property
    def runs(self) -> list[Row]:
        """The rows of the compared methods, in the order in which they were asked for."""
        return [row for row in self._sorted() if row.method != REFERENCE]

    def labels_in(self, text: str) -> list[str]:
        """The methods that a user names: one label, or a list of labels and sweeps."""
        known, labels = self.manifest.methods, list[str]()
        for part in [text] if text in known else split_methods(text):
            labels += [part] if part in known else [each.label or each.text for each in expand_sweep(parse(part))]
        if unknown := [label for label in labels if label not in known]:
            hint = suggestion(unknown[0], known)
            raise InputError(f"{self.path}: it has no method {quoted(unknown[0])}{hint}; it has {', '.join(known)}")
        return list(dict.fromkeys(labels))

    def highest_seeds(self) -> dict[str, dict[str, int]]:
        """The highest seed that has a run, by method and instance."""
        highest: dict[str, dict[str, int]] = {}
        for row in self.runs:
            highest.setdefault(row.method, {})[row.instance] = row.seed
        return highest

    def missing(self) -> list[Key]:
        """The runs that were asked for and have no row."""
        asked = self.highest_seeds() if self.manifest.asked is None else self.manifest.asked
        keys = (
            (name, method, seed)
            for method in self.manifest.methods
            for name, runs in asked.get(method, {}).items()
            for seed in range(1, (runs or 0) + 1)
        )
        return [key for key in keys if key not in self.rows]

    def describe_missing(self) -> str | None:
        if not (missing := self.missing()):
            return None
        name, method, seed = missing[0]
        total = len(missing) + len(self.runs)
        return f"{len(missing)} of the {total} runs are missing, such as {method} on {name} with seed {seed}"

    def needs(self, key: Key) -> bool:
        """Whether a run is missing or failed; or is a reference run that has lost its files or now has more time."""
        name, method, _ = key
        if key not in self.rows or self.rows[key].status == "error":
            return True
        if method != REFERENCE:
            return False
        had = (self.manifest.reference_times or {}).get(name, 0)
        if had < self.manifest.settings.reference_time and self.lower_bound.get(name) != self._least_overall.get(name):
            return True
        files = [BOUND, REFERENCE] if self.rows[key].is_solved else [BOUND]
        return not all(_looks_whole(self.solution_path(name, file)) for file in files)

    def request_of(self, row: Row, choice: Choice) -> Request:
        """What a stored run was asked for."""
        return replace(choice.limited(self.manifest.settings.request(row.seed)), target=row.target)

    def has_instance(self, name: str) -> bool:
        return self.manifest.instances[name].bundled or _looks_whole(self._instance_path(name))

    def store_instance(self, instance: Instance) -> None:
        self._given[instance.name] = instance
        if not self.manifest.instances[instance.name].bundled:
            write_instance(instance, self._instance_path(instance.name))

    def set_files(self, method: str, files: dict[str, str | None]) -> None:
        if self.manifest.files.get(method) != files:
            self.manifest.files[method] = files
            write_manifest(self.manifest, self.path / MANIFEST)

    def instance(self, name: str) -> Instance:
        if name in self._given:
            return self._given[name]
        entry = self.manifest.instances[name]
        path = (entry.bundled and bundled.instance_files().get(name)) or self._instance_path(name)
        instance = read(path, ReadOptions()).instance
        if instance.fingerprint != entry.fingerprint:
            raise InputError(f"{path}: the instance has changed since the campaign was run")
        return instance

    def solution_path(self, instance: str, method: str) -> Path:
        return self.path / "solutions" / f"{file_stem(instance)}.{file_stem(method)}.json"

    def least_cost(self, instance: str, method: str) -> Cost | None:
        best = self._best.get((instance, method))
        return best[0] if best else None

    def record(self, instance: Instance, row: Row, result: Result) -> None:
        """The files go first: a row on disk means that its solution is there too."""
        self.remove_summaries()
        row = row._replace(batch=self._batch)
        if (old := self.rows.get(row.key)) and old.status != "error":  # its claims go with it
            self._count([other for other in self.rows.values() if other.key != row.key])
        name, best = row.instance, self._best.get((row.instance, row.method))
        self._check(row)
        if result.cost is not None and (best is None or (result.cost, row.seed) < best):
            write_solution(instance, result, path := self.solution_path(name, row.method))
            self.checked_solutions[path] = result.cost
        if result.bound and ((stored := self._stored_bound(name)) is None or result.bound.value > stored):
            write_bound(instance, result.bound, self.solution_path(name, BOUND))
            self._stored_bounds[name] = result.bound.value
        append_row(self.path / (REFERENCES if row.method == REFERENCE else RUNS), row)
        self._admit(row)
        if row.method == REFERENCE and self.manifest.reference_times is not None:
            self.manifest.reference_times[name] = self.manifest.settings.reference_time

    def _stored_bound(self, name: str) -> Cost | None:
        """The bound in the instance's certificate file.

        It can exceed every row's bound, if the method that proved it was dropped.
        """
        if name not in self._stored_bounds:
            path, self._stored_bounds[name] = self.solution_path(name, BOUND), None
            with suppress(InputError):
                record = fields.expect(parse_json(read_text(path), path), dict, path)
                self._stored_bounds[name] = fields.as_cost(fields.present(record, "lower_bound", path), path) or 0
        return self._stored_bounds[name]

    def save(self) -> None:
        """Write the manifest, and the rows in order."""
        write_manifest(self.manifest, self.path / MANIFEST)
        write_rows(self.path / RUNS, self.runs)
        write_rows(self.path / REFERENCES, [row for row in self._sorted() if row.method == REFERENCE])

    def without_runs_of(self, methods: Collection[str]) -> "Folder":
        """The folder, on disk too, with these methods as if they had never run."""
        self.remove_summaries()
        kept = Folder(self.path, self.manifest, [row for row in self.rows.values() if row.method not in methods])
        write_rows(self.path / RUNS, kept.runs)  # before the manifest takes the hashes of new code
        for method in methods:
            self.manifest.files.pop(method, None)
            for name in self.manifest.instances:
                self.solution_path(name, method).unlink(missing_ok=True)
        return kept

    def remove_summaries(self) -> None:
        """Once the runs change, whatever was made from them would tell of another campaign."""
        if self._may_have_summaries:
            self._may_have_summaries = False
            remove_summaries(self.path)

    def _count(self, rows: list[Row]) -> None:
        self.rows: dict[Key, Row] = {}
        self.lower_bound: dict[str, Cost] = {}
        """By instance, as the rows have it. `evidence.py` says what the files prove."""
        self._least_overall: dict[str, Cost] = {}
        self._best: dict[tuple[str, str], tuple[Cost, int]] = {}
        for row in rows:
            self._admit(row)

    def _check(self, row: Row) -> None:
        """A bound above any cost of the same instance raises `CheckError`, and makes no row."""
        bound = max(self.lower_bound.get(row.instance, 0), row.lower_bound or 0)
        if bound > (
            least := min(self._least_overall.get(row.instance, bound), bound if row.cost is None else row.cost)
        ):
            claimed, found = self.manifest.objective.at_least(bound), self.manifest.objective.stated(least)
            raise CheckError(f"{row.instance}: FALSE BOUND: {claimed} is claimed, but a run has {found}")

    def _admit(self, row: Row) -> None:
        self._check(row)
        name = row.instance
        if row.lower_bound is not None:
            self.lower_bound[name] = max(self.lower_bound.get(name, 0), row.lower_bound)
        if row.cost is not None:
            self._least_overall[name] = min(self._least_overall.get(name, row.cost), row.cost)
            found = row.cost, row.seed
            self._best[name, row.method] = min(self._best.get((name, row.method), found), found)
        self.rows[row.key] = row

    def _sorted(self) -> list[Row]:
        instances = {name: place for place, name in enumerate(self.manifest.instances)}
        methods = {name: place for place, name in enumerate([REFERENCE, *self.manifest.methods])}
        return sorted(self.rows.values(), key=lambda row: (instances[row.instance], methods[row.method], row.seed))

    def _instance_path(self, name: str) -> Path:
        return self.path / "instances" / f"{file_stem(name)}.json"


def _looks_whole(path: Path) -> bool:
    """Whether a JSON file is there and has its end. A power cut may leave one empty, or with NUL bytes."""
    try:
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 64, 0))
            return file.read().rstrip().endswith(b"}")
    except OSError:
        return False

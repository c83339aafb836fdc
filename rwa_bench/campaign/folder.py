"""A campaign's folder. Whenever a kill comes, what is on disk is consistent."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from rwa_bench.campaign.plan import Plan, read_plan, write_plan
from rwa_bench.campaign.rows import REFERENCE, Key, Row, append_row, read_rows, write_rows
from rwa_bench.instances import bundled
from rwa_bench.instances.bound_checker import check_consistent
from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.safe_text import file_stem
from rwa_bench.instances.formats.stored.bound_json import write_bound
from rwa_bench.instances.formats.stored.instance_json import write_instance
from rwa_bench.instances.formats.stored.solution_files import write_solution
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read
from rwa_bench.instances.results import Result

_PLAN, _RUNS, _REFERENCES = "campaign.json", "runs.csv", "references.csv"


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


class Folder:
    def __init__(self, path: Path, plan: Plan, rows: list[Row]) -> None:
        self.path, self.plan = path, plan
        self.rows: dict[Key, Row] = {}
        self.lower_bound: dict[str, int] = {}
        self.best_known: dict[str, int] = {}
        self._best: dict[tuple[str, str], tuple[int, int]] = {}
        for row in rows:
            if row.instance not in plan.instances or row.method not in (*plan.methods, REFERENCE):
                raise InputError(f"{path}: {_PLAN} has no {quoted(row.method)} on {quoted(row.instance)}")
            self._admit(row)

    @classmethod
    def open(cls, path: Path) -> "Folder":
        if not (path / _PLAN).is_file():
            raise InputError(f"{path}: not a campaign's folder, since it has no {_PLAN}")
        return cls(path, read_plan(path / _PLAN), read_rows(path / _REFERENCES) + read_rows(path / _RUNS))

    @classmethod
    def open_for(cls, path: Path, asked: Plan, instances: list[Instance], redo: bool) -> "Folder":
        """Begin the campaign, or add what is asked to the one that is there."""
        if (path / _PLAN).exists():
            folder = cls.open(path)
            outdated = folder._outdated(asked, redo)
            folder.plan.methods |= {method: asked.methods[method] for method in outdated}
            known = set(folder.plan.instances)
            folder.plan.extend(asked, path)
            for instance in instances:
                if instance.name in known:
                    folder._refuse_other_ids(instance)
            if outdated:
                folder = folder._without(outdated)
        elif taken := [name for name in (_RUNS, _REFERENCES, "gaps.csv", "report.html") if (path / name).exists()]:
            raise InputError(f"{path}: holds a {taken[0]} but no {_PLAN}; give a new folder with --out")
        else:
            folder = cls(path, asked, [])
        for instance in instances:
            if not folder.plan.instances[instance.name].bundled:
                write_instance(instance, folder._instance_path(instance.name))
        folder.save()
        return folder

    @property
    def runs(self) -> list[Row]:
        """The rows of the compared methods, in the order in which they were asked for."""
        return [row for row in self._sorted() if row.method != REFERENCE]

    def instance(self, name: str) -> Instance:
        entry = self.plan.instances[name]
        path = (entry.bundled and bundled.instance_files().get(name)) or self._instance_path(name)
        instance = read(path, ReadOptions()).instance
        if instance.fingerprint != entry.fingerprint:
            raise InputError(f"{path}: the instance has changed since the campaign was run")
        return instance

    def solution_path(self, instance: str, method: str) -> Path:
        return self.path / "solutions" / f"{file_stem(instance)}.{file_stem(method)}.json"

    def best_width(self, instance: str, method: str) -> int | None:
        best = self._best.get((instance, method))
        return best[0] if best else None

    def record(self, instance: Instance, row: Row, result: Result | None) -> None:
        """The files go first: a row on disk means that its solution is there too."""
        name, best = row.instance, self._best.get((row.instance, row.method))
        self._check(row)
        if result and result.wavelengths and (best is None or (result.wavelengths, row.seed) < best):
            write_solution(instance, result, self.solution_path(name, row.method))
        if result and result.bound and result.bound.value > self.lower_bound.get(name, 0):
            write_bound(instance, result.bound, self.solution_path(name, "bound"))
        append_row(self.path / (_REFERENCES if row.method == REFERENCE else _RUNS), row)
        self._admit(row)

    def save(self) -> None:
        """Write the plan, and the rows in order."""
        write_plan(self.plan, self.path / _PLAN)
        write_rows(self.path / _RUNS, self.runs)
        write_rows(self.path / _REFERENCES, [row for row in self._sorted() if row.method == REFERENCE])

    def _outdated(self, asked: Plan, redo: bool) -> set[str]:
        """The users' methods whose code has changed and whose rows may go: on request, or if all are errors."""
        edited = set(self.plan.edited(asked))
        return edited if redo else edited - {row.method for row in self.runs if row.status != "error"}

    def _without(self, methods: set[str]) -> "Folder":
        kept = Folder(self.path, self.plan, [row for row in self.rows.values() if row.method not in methods])
        write_rows(self.path / _RUNS, kept.runs)  # before the plan takes the new hashes
        for name in self.plan.instances:
            for method in methods:
                self.solution_path(name, method).unlink(missing_ok=True)
        return kept

    def _refuse_other_ids(self, instance: Instance) -> None:
        """The fingerprint leaves ids out, but the stored solutions name them."""
        is_stored = self.plan.instances[instance.name].bundled or self._instance_path(instance.name).exists()
        if is_stored and [d.id for d in self.instance(instance.name).demands] != [d.id for d in instance.demands]:
            raise InputError(f"{self.path}: the demands of {quoted(instance.name)} had other ids; give a new --out")

    def _check(self, row: Row) -> None:
        """A bound above any solution of the same instance raises `CheckError`, and makes no row."""
        if widths := [width for width in (self.best_known.get(row.instance), row.wavelengths) if width is not None]:
            check_consistent(
                row.instance, max(self.lower_bound.get(row.instance, 0), row.lower_bound or 0), min(widths)
            )

    def _admit(self, row: Row) -> None:
        self._check(row)
        name = row.instance
        if row.lower_bound:
            self.lower_bound[name] = max(self.lower_bound.get(name, 0), row.lower_bound)
        if row.wavelengths is not None:
            self.best_known[name] = min(self.best_known.get(name, row.wavelengths), row.wavelengths)
            found = row.wavelengths, row.seed
            self._best[name, row.method] = min(self._best.get((name, row.method), found), found)
        self.rows[row.key] = row

    def _sorted(self) -> list[Row]:
        instances = {name: place for place, name in enumerate(self.plan.instances)}
        methods = {name: place for place, name in enumerate([REFERENCE, *self.plan.methods])}
        return sorted(self.rows.values(), key=lambda row: (instances[row.instance], methods[row.method], row.seed))

    def _instance_path(self, name: str) -> Path:
        return self.path / "instances" / f"{file_stem(name)}.json"

"""campaign.json: what was asked, and what must not change when a campaign is resumed."""

import contextlib
import os
import platform
import re
import subprocess
import sys
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.text import format_json, parse_json, read_text, write_text
from rwa_bench.instances.objectives.objective import Objective
from rwa_bench.instances.objectives.table import name_to_store, new_objective
from rwa_bench.methods.choice import Choice, own_limits, with_limits
from rwa_bench.methods.method import Method
from rwa_bench.methods.notation import Written, parse
from rwa_bench.methods.run import Request
from rwa_bench.methods.table import POST_OPTIMIZATION, built_in
from rwa_bench.runtime.errors import InputError, blamed_on, quoted, suggestion

FORMATS = ("rwa-campaign/1", "rwa-campaign/2", "rwa-campaign/3")
"""An objective says which version it writes. A release that lacks the objective would take the rows for W."""
_LIBRARIES = ("rwa-bench", "numba", "numpy", "highspy", "pulp", "ortools")


@dataclass(frozen=True)
class Settings:
    time_limit: float | None = None
    iterations: int | None = None
    reference_time: float = 0.0
    threads: int = 1

    def request(self, seed: int) -> Request:
        return Request(seed, self.time_limit, self.iterations, self.threads)


@dataclass(frozen=True)
class InstanceEntry:
    """An instance of the campaign."""

    name: str
    fingerprint: str
    demands: int
    """The number of demands, not counting a warm-up."""
    bundled: bool
    """If not, the folder holds a copy."""
    objective: Objective

    @property
    def record(self) -> dict[str, Any]:
        facts = {"name": self.name, "fingerprint": self.fingerprint, "demands": self.demands, "bundled": self.bundled}
        objective = self.objective
        aim = {"objective": name_to_store(objective), "available": objective.available, "offered": objective.offered}
        return facts | {key: fact for key, fact in aim.items() if fact is not None}


@dataclass
class Manifest:
    settings: Settings
    runs: int = 0
    instances: dict[str, InstanceEntry] = field(default_factory=dict)
    methods: dict[str, str | None] = field(default_factory=dict)
    """Each with the hash of its source file, if it is a user's."""
    definitions: dict[str, dict[str, str]] = field(default_factory=dict)
    """What a label stands for: its `method`, a program's `command`, or that it was a `function` sent from memory.
    A user's function may also be `online`."""
    files: dict[str, dict[str, str | None]] = field(default_factory=dict)
    """For each of the users' methods, all of the user's files that its runs loaded, with their hashes."""
    asked: dict[str, dict[str, int]] | None = None
    """By method and instance, how many runs there should be. Version 1.0 did not record that."""
    reference_times: dict[str, float] | None = None
    """By instance, the time that its reference run was given. In version 1.0, always that of the settings."""
    against: str | None = None
    rgr_matches_gr_plus: bool | None = None
    versions: dict[str, str] = field(default_factory=lambda: versions())
    machine: dict[str, Any] = field(default_factory=lambda: machine())
    figure_width: str | None = None
    """The `--figure-width` that `bench` was last given."""

    @property
    def objectives(self) -> dict[str, Objective]:
        """Each instance's objective. They are all of one kind."""
        return {name: entry.objective for name, entry in self.instances.items()}

    @property
    def objective(self) -> Objective:
        """The objective of any one instance, for its names and words."""
        return next((entry.objective for entry in self.instances.values()), new_objective(None, None, None, 0))

    def text_of(self, label: str) -> str:
        """The method as it would be written without a label."""
        return self.definitions.get(label, {}).get("method", label)

    def written(self, label: str) -> Written:
        """Its name and parameters. A function that was sent from memory has only a label."""
        return Written(label, {}) if "function" in self.definitions.get(label, {}) else parse(self.text_of(label))

    def limits_of(self, label: str) -> Request:
        """The limits that held for a method, found without loading it."""
        written = self.written(label)
        return with_limits(self.settings.request(1), *own_limits(written.parameters), self.built_in(label))

    def built_in(self, label: str) -> Method | None:
        """The method's entry in the table of methods. None for a user's method."""
        return None if "function" in self.definitions.get(label, {}) else built_in(self.written(label).name)

    def is_online(self, label: str) -> bool:
        if entry := self.built_in(label):
            return entry.is_online and not self.written(label).name.endswith("+")
        return "online" in self.definitions.get(label, {})

    def label_of(self, text: str) -> str | None:
        return next((label for label in self.methods if self.text_of(label) == text), None)


def label_to_compare_with(manifest: Manifest, asked: str | None, added: list[str] | None = None) -> str:
    """The one asked for; else the campaign's own choice; else Gr+; else the first."""
    labels = [*manifest.methods, *(added or [])]
    if asked is None:
        return manifest.against or manifest.label_of(POST_OPTIMIZATION) or next(iter(labels), "")
    if label := asked if asked in labels else manifest.label_of(asked):
        return label
    raise InputError(f"--against: the campaign has no method {quoted(asked)}{suggestion(asked, labels)}")


def definition_of(choice: Choice) -> dict[str, str]:
    definition, code = {} if choice.label == choice.text else {"method": choice.text}, choice.method.user_code
    if code and code.program:
        definition |= {"program": code.program.name, "command": code.program.command}
    if code and code.pickled:
        definition["function"] = choice.name
    if code and choice.is_online:
        definition["online"] = "true"
    return definition


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _LIBRARIES}}


def machine() -> dict[str, Any]:
    return {
        "system": platform.system(),
        "processor": _processor(),
        "cores": os.cpu_count(),
    }


def _processor() -> str:
    """Its model. Python itself knows only the architecture on Linux and macOS."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        if model := re.search(r"^(?:model name|Model)\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return " ".join(model[1].split())
    return platform.processor() or platform.machine()


def write_manifest(manifest: Manifest, path: Path) -> None:
    document = {
        "format": FORMATS[manifest.objective.format_version - 1],
        **asdict(manifest),
        "instances": [entry.record for entry in manifest.instances.values()],
    }
    write_text(path, format_json(document), durable=True)


def read_manifest(path: Path) -> Manifest:
    record = fields.check_format(parse_json(read_text(path), path), FORMATS[0], path, *FORMATS)
    stored, place = fields.required(record, "settings", dict, path), f"{path}, settings"
    limit, reference = (fields.as_time(stored.get(key), place) for key in ("time_limit", "reference_time"))
    settings = Settings(
        None if limit is None else float(limit),
        fields.optional(stored, "iterations", int, place),
        float(reference or 0),
        fields.required(stored, "threads", int, place),
    )
    entries = [_entry(value, f"{path}, instances") for value in fields.required(record, "instances", list, path)]
    times = fields.optional(record, "reference_times", dict, path)
    return Manifest(
        settings,
        fields.required(record, "runs", int, path),
        {entry.name: entry for entry in entries},
        fields.required(record, "methods", dict, path),
        _nested(record, "definitions", str, path) or {},
        _nested(record, "files", str, path) or {},
        _nested(record, "asked", int, path),
        None if times is None else {name: float(fields.as_time(times[name], path) or 0) for name in times},
        fields.optional(record, "against", str, path),
        fields.optional(record, "rgr_matches_gr_plus", bool, path),
        fields.required(record, "versions", dict, path),
        fields.required(record, "machine", dict, path),
        fields.optional(record, "figure_width", str, path),
    )


def _nested(record: dict[str, Any], key: str, kind: type, path: Path) -> dict[str, dict[str, Any]] | None:
    """An object of objects, whose values are of one kind or null."""
    outer = fields.optional(record, key, dict, path)
    for name in outer or ():
        inner = fields.required(record[key], name, dict, f"{path}, {key}")
        for each in inner:
            fields.optional(inner, each, kind, f"{path}, {key}, {name}")
    return outer


def _entry(value: object, place: str) -> InstanceEntry:
    record = fields.expect(value, dict, place)
    demands, available = (
        fields.required(record, "demands", int, place),
        fields.optional(record, "available", int, place),
    )
    offered = fields.as_cost(record.get("offered"), f"{place}, offered")
    with blamed_on(place):
        objective = new_objective(record.get("objective"), available, offered or 1, demands)
    return InstanceEntry(
        fields.required(record, "name", str, place),
        fields.required(record, "fingerprint", str, place),
        demands,
        fields.required(record, "bundled", bool, place),
        objective,
    )

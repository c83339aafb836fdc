"""campaign.json: what was asked, and what must not change when a campaign is resumed."""

import os
import platform
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from rwa_bench.instances.errors import InputError, quoted
from rwa_bench.instances.formats import fields
from rwa_bench.instances.formats.text import format_json, parse_json, read_text, write_text

FORMAT = "rwa-campaign/1"
_LIBRARIES = ("rwa-bench", "numba", "numpy", "highspy", "pulp", "ortools")


@dataclass(frozen=True)
class Settings:
    time_limit: float | None = None
    iterations: int | None = None
    reference_time: float = 0.0
    threads: int = 1


@dataclass(frozen=True)
class Entry:
    """An instance of the campaign."""

    name: str
    fingerprint: str
    demands: int
    bundled: bool
    """If not, the folder holds a copy."""


@dataclass
class Plan:
    settings: Settings
    runs: int = 0
    instances: dict[str, Entry] = field(default_factory=dict)
    methods: dict[str, str | None] = field(default_factory=dict)
    """Each with the hash of its source file, if it is a user's."""
    rgr_matches_gr_plus: bool | None = None
    versions: dict[str, str] = field(default_factory=lambda: versions())
    machine: dict[str, Any] = field(default_factory=lambda: machine())

    def edited(self, asked: "Plan") -> list[str]:
        """The users' methods whose code is no longer the one that was run."""
        return [method for method, source in asked.methods.items() if self.methods.get(method, source) != source]

    def extend(self, asked: "Plan", folder: Path) -> None:
        """Add instances, methods and seeds. Anything that would make old and new rows incomparable is refused."""
        changes = [
            f"--{name.replace('_', '-')} was {_shown(old)} and is now {_shown(new)}"
            for name, old in asdict(self.settings).items()
            if old != (new := getattr(asked.settings, name))
        ]
        folded = {name.casefold(): entry for name, entry in self.instances.items()}
        changes += [
            f"the instance {quoted(name)} has changed"
            for name, entry in asked.instances.items()
            if (old := folded.get(name.casefold())) and (old.name, old.fingerprint) != (name, entry.fingerprint)
        ]
        changes += [
            f"the code of {quoted(method)} has changed (--redo replaces its runs)" for method in self.edited(asked)
        ]
        if changes:
            raise InputError(f"{folder} holds another campaign: {'; '.join(changes)}. Give a new folder with --out")
        self.instances |= {name: entry for name, entry in asked.instances.items() if name not in self.instances}
        self.methods |= asked.methods
        self.runs = max(self.runs, asked.runs)
        if self.rgr_matches_gr_plus is None:
            self.rgr_matches_gr_plus = asked.rgr_matches_gr_plus


def _shown(value: object) -> str:
    return "not given" if value is None else str(value)


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _LIBRARIES}}


def machine() -> dict[str, Any]:
    return {
        "system": platform.system(),
        "processor": platform.processor() or platform.machine(),
        "cores": os.cpu_count(),
    }


def write_plan(plan: Plan, path: Path) -> None:
    document = {"format": FORMAT, **asdict(plan), "instances": [asdict(entry) for entry in plan.instances.values()]}
    write_text(path, format_json(document))


def read_plan(path: Path) -> Plan:
    record = fields.check_format(parse_json(read_text(path), path), FORMAT, path)
    stored, place = fields.required(record, "settings", dict, path), f"{path}, settings"
    limit, reference = (fields.as_time(stored.get(key), place) for key in ("time_limit", "reference_time"))
    settings = Settings(
        None if limit is None else float(limit),
        fields.optional(stored, "iterations", int, place),
        float(reference or 0),
        fields.required(stored, "threads", int, place),
    )
    entries = [_entry(value, f"{path}, instances") for value in fields.required(record, "instances", list, path)]
    return Plan(
        settings,
        fields.required(record, "runs", int, path),
        {entry.name: entry for entry in entries},
        fields.required(record, "methods", dict, path),
        fields.optional(record, "rgr_matches_gr_plus", bool, path),
        fields.required(record, "versions", dict, path),
        fields.required(record, "machine", dict, path),
    )


def _entry(value: object, place: str) -> Entry:
    record = fields.expect(value, dict, place)
    return Entry(
        fields.required(record, "name", str, place),
        fields.required(record, "fingerprint", str, place),
        fields.required(record, "demands", int, place),
        fields.required(record, "bundled", bool, place),
    )

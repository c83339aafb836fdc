"""The instances that a command names: files, folders, suites and bundled names."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa_bench.instances import bundled
from rwa_bench.instances.formats.demands import matrix_series
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.source import Source
from rwa_bench.instances.instance_sets import without_wavelengths
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.reading import read, read_instance
from rwa_bench.instances.reshaping import with_aim, with_links_down, with_warm_up
from rwa_bench.runtime.errors import InputError

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_OUR_OTHER_FORMATS = (b'"rwa-solution/', b'"rwa-bound/', b'"rwa-campaign/')


def read_targets(targets: Iterable[Any], options: ReadOptions, wavelengths: Sequence[int] = ()) -> list[Instance]:
    """The instances. If `wavelengths` has numbers, each target gives an instance for each number."""
    if not wavelengths:
        return _read_all(targets, options)
    return [
        replace(with_aim(instance, options.objective, count), name=f"{without_wavelengths(instance.name)}-w{count}")
        for instance in _read_all(targets, replace(options, wavelengths=wavelengths[0]))
        for count in dict.fromkeys(wavelengths)
    ]


def _read_all(targets: Iterable[Any], options: ReadOptions) -> list[Instance]:
    instances = []
    for target in targets:
        if isinstance(target, Instance):
            instance = with_warm_up(with_aim(target, options.objective, options.wavelengths), options.warm_up)
            instances.append(with_links_down(instance, options.down))
        elif not isinstance(target, str | os.PathLike):
            instances.append(read_instance(target, options))
        # A results folder named after its suite must not hide the suite.
        elif target in bundled.SUITES and (not os.path.exists(target) or Path(target, "campaign.json").exists()):
            instances += [read_instance(path, options) for path in bundled.suite_files(str(target))]
        elif os.path.isdir(target) and not matrix_series.FORMAT.recognises(Source(target, options)):
            instances += _read_folder(Path(target), options)
        else:
            instances.append(read_instance(target, options))
    return instances


def _read_folder(folder: Path, options: ReadOptions) -> list[Instance]:
    """Its instance JSON and .trf files; with a network, its demand tables."""
    suffixes: tuple[str, ...] = (*_TABLES, ".trf") if options.network is not None else (".json", ".trf")
    if options.capacity is not None:
        suffixes = (*suffixes, ".xml", ".n2p")
    network = Path(options.network).resolve() if isinstance(options.network, str | os.PathLike) else None
    instances = []
    for path in sorted(folder.iterdir()):
        hidden = path.name.startswith((".", "~$"))
        if path.suffix.lower() in suffixes and path.is_file() and not hidden and path.resolve() != network:
            reading = None if _is_result(path) else read(path, options)
            if reading and not reading.lacks:
                reading.tell()
                instances.append(reading.instance)
            else:
                logging.getLogger("rwa_bench").warning("%s: left out, since it is no instance with demands", path)
    if not instances:
        raise InputError(f"{folder}: it holds no instance ({', '.join(suffixes)})")
    return instances


def _is_result(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(100)
    except OSError:
        return False  # the reader will say why
    return any(mark in start for mark in _OUR_OTHER_FORMATS)

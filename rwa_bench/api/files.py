"""Read, verify and save."""

import logging
import os
from dataclasses import replace
from pathlib import Path
from typing import Literal

from rwa_bench.api.types import File, Frame, Graph, InstanceLike, Kilometres, Lightpaths, Links, NetworkLike, Period
from rwa_bench.instances import reading
from rwa_bench.instances.checking.bound_checker import check_bound
from rwa_bench.instances.checking.claims import verify_file, verify_result
from rwa_bench.instances.checking.solution_checker import check_solution
from rwa_bench.instances.formats.options import ReadOptions
from rwa_bench.instances.formats.stored.bound_json import write_bound
from rwa_bench.instances.formats.stored.instance_json import write_instance
from rwa_bench.instances.formats.stored.solution_files import write_solution
from rwa_bench.instances.network import Network
from rwa_bench.instances.problem import Instance
from rwa_bench.instances.results import Bound, Cost, Result
from rwa_bench.methods.users.user_functions import as_solution
from rwa_bench.runtime.errors import InputError, quoted


def read_instance(
    source: File | Frame | Graph,
    *,
    network: NetworkLike | None = None,
    directed: bool | None = None,
    intervals: Literal["closed", "half-open"] | None = None,
    format: str | None = None,
    network_format: str | None = None,
    columns: str | None = None,
    link_columns: str | None = None,
    capacity: float | str | None = None,
    two_way: bool | None = None,
    layer: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    link_sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    node_names: Literal["id", "label"] | None = None,
    wavelengths: int | None = None,
    reject: bool | None = None,
    keep: bool | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    channels: bool | None = None,
    down: Links | None = None,
) -> Instance:
    """Read a network with its demands. docs/own-data.md describes the formats.

    Args:
        source: A file, or the name of a bundled instance. With `network`, a file or pandas frame of demands, or a
            folder or archive of SNDlib matrices.
        network: A file, 'topohub:GROUP/NAME', a `Network`, a networkx graph or a frame of links.
        directed: Whether each direction has a fibre of its own. By default what the file states, else False.
        intervals: Whether demands that touch in time overlap ('closed', the default) or not ('half-open').
        format: The name of the source's format, in place of recognising it.
        network_format: The name of the network's format.
        columns: The roles of a demand table's columns, as 'start,source,target,duration' or 'source=HEADING'.
        link_columns: The roles of a link table's columns, as 'id,source,target' or 'length=HEADING'.
        capacity: The traffic that one lightpath carries, where demands are volumes. It is in the file's unit, or
            text such as '100Gb/s'.
        two_way: Whether a pair's two directions share their lightpaths, so that the larger counts.
        layer: The layer of a Net2Plan design that has the fibres.
        max_hops: The most links that a route may have.
        max_km: The most kilometres. Without lengths in the file, they come from geographic coordinates.
        encoding: The code page of files that are not Unicode, such as 'cp1250'.
        sheet: The sheet of a workbook that has the demands.
        link_sheet: The sheet that has the links.
        decimal: The decimal mark, where the table leaves it open.
        date_order: How to read 01/02/2024.
        node_names: How demands name nodes, where one node's id is another's label.
        wavelengths: N, the number on each fibre. The value of the rejected demands is then minimised, and not W.
        reject: It changes nothing here, and is accepted so that one set of options serves `solve` too.
        keep: Whether the rows of a demand table that have a wavelength and a path are pinned to them.
        period: The time after which the schedule repeats: '24h', '7d', or a number in the unit of the times.
        objective: What is minimised: 'wavelengths', 'rejected', 'max-load' or 'network-load'. By default what the
            file states; else W, or with `wavelengths` the rejected value.
        warm_up: How many demands, the first by start, are offered but count for nothing. It needs `wavelengths`.
        channels: Whether the link table's column 'channels' or 'wavelengths' says what each link offers. Demands may
            then be rejected, and `wavelengths` is by default the highest channel that is named.
        down: The links that carry nothing, each named by its ends as in 'Ash > Birch', by its id, or by its number.
            A pinned lightpath that crosses one is planned again.

    Raises:
        InputError: The input cannot be used. The message names the file, the place and the cause.
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    return reading.read_instance(source, ReadOptions(**options))


def read_network(
    source: NetworkLike,
    *,
    network: None = None,
    directed: bool | None = None,
    intervals: Literal["closed", "half-open"] | None = None,
    format: str | None = None,
    network_format: str | None = None,
    columns: str | None = None,
    link_columns: str | None = None,
    capacity: float | str | None = None,
    two_way: bool | None = None,
    layer: str | None = None,
    max_hops: int | None = None,
    max_km: Kilometres | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    link_sheet: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    node_names: Literal["id", "label"] | None = None,
    wavelengths: int | None = None,
    reject: bool | None = None,
    keep: bool | None = None,
    period: Period | None = None,
    objective: str | None = None,
    warm_up: int | None = None,
    channels: bool | None = None,
    down: Links | None = None,
) -> Network:
    """Read a network from a file, 'topohub:GROUP/NAME', a networkx graph or a pandas frame of links.

    It takes the options of `read_instance`, so that one set serves both. An option about demands gets a warning.
    """
    options = {name: value for name, value in locals().items() if name != "source"}
    return reading.read_network(source, ReadOptions(**options))


def verify(instance: InstanceLike, subject: Result | Lightpaths | Bound | File) -> Cost:
    """Check a solution or a bound, and all that is claimed with it, with no solver.

    Args:
        instance: An `Instance`, its file, or a bundled name.
        subject: A result, a (wavelength, route) or None for each demand, a bound, or a file of a solution or a bound.

    Returns:
        A solution's cost, or as much of a bound as its certificate proves.

    Raises:
        CheckError: The solution is invalid or a claim is false. The message says where.
    """
    instance = as_instance(instance)
    if isinstance(subject, str | os.PathLike):
        verdict = verify_file(instance, Path(subject))
        if verdict.claimed and verdict.certified is None:
            logging.getLogger("rwa_bench").warning("%s: %s", subject, verdict.message)
        return verdict.certified or 0 if verdict.cost is None else verdict.cost
    if isinstance(subject, Bound):
        check_bound(instance, subject)
        return subject.certificate.value
    if isinstance(subject, Result):
        return verify_result(instance, subject).cost or 0
    check_solution(instance, lightpaths := as_solution(instance, subject))
    return instance.cost(lightpaths)


def save(path: File, instance: InstanceLike, subject: Result | Bound | None = None) -> None:
    """Write the instance as JSON or, once checked, a result or a bound of it. docs/formats.md describes the files.

    Args:
        path: For a result, a name that ends in .csv or .xlsx gives a table with a row per lightpath.
        instance: An `Instance`, its file, or a bundled name.
        subject: What to write in place of the instance.

    Raises:
        CheckError: The subject is false. Nothing is written then.
    """
    instance = as_instance(instance)
    if subject is None:
        return write_instance(instance, Path(path))
    if isinstance(subject, Bound):
        check_bound(instance, subject)
        return write_bound(instance, subject, Path(path))
    if not isinstance(subject, Result):
        raise InputError(f"expected a Result or a Bound to save, not {quoted(type(subject).__name__)}")
    if subject.lightpaths is not None or subject.status in ("optimal", "feasible"):
        subject = replace(subject, cost=verify_result(instance, subject).cost)
    elif subject.bound:
        check_bound(instance, subject.bound)
    return write_solution(instance, subject, Path(path))


def as_instance(instance: object) -> Instance:
    if isinstance(instance, str | os.PathLike):
        return read_instance(instance)
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, a file or a bundled name, not {quoted(type(instance).__name__)}")
    return instance

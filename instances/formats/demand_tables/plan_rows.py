"""What the rows of a demand table say as rows of a plan: the lightpath that each keeps, and that it is only one."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import get_args

from rwa_bench.instances.changes import Change
from rwa_bench.instances.demand import Demand
from rwa_bench.instances.formats.demand_list import DemandList
from rwa_bench.instances.formats.demand_tables.channel_numbers import channel_number, doubt_about_channels
from rwa_bench.instances.formats.stored.plan_routes import PlanRoutes, Record
from rwa_bench.instances.formats.tables.columns import PIN_ROLES, is_plan_header, plan_columns
from rwa_bench.instances.formats.tables.delimited import Row
from rwa_bench.instances.formats.tables.header import Layout
from rwa_bench.instances.network import Network
from rwa_bench.instances.results import Lightpath
from rwa_bench.runtime.errors import CheckError, quoted

_COPY = re.compile(r"(.*)#([1-9]\d{0,8})", re.DOTALL)


class PlanRows:
    def __init__(self, layout: Layout, keeps: bool) -> None:
        self._layout, self._keeps, self.is_plan = layout, keeps, is_plan_header(layout.headings)
        self._own = plan_columns(layout.headings) if keeps or self.is_plan else {}
        if "change" in self._own and not {row.cell(self._own["change"]) for row in layout.rows} <= {
            "",
            *get_args(Change),
        }:
            del self._own["change"]  # it is the user's own column, such as the number of a change request
        ids = (row.cell(layout.roles.get("id")) for row in layout.rows if self.is_plan or keeps)
        self._copies = Counter(copy[1] for name in ids if (copy := _COPY.fullmatch(name)))
        self._too_few: dict[str, None] = {}
        self._unplaced: list[str] = []

    @property
    def worked_out(self) -> Collection[int]:
        """The columns that the next plan will have anew."""
        return self._own.values()

    def is_written(self, row: Row) -> bool:
        """Whether the suite wrote this row, as against one that was added to the plan."""
        return self.is_plan and any(row.cell(column) for heading, column in self._own.items() if heading != "km")

    def is_placed(self, row: Row) -> bool:
        return self._keeps and any(row.cell(self._layout.roles.get(role)) for role in ("wavelength", "path"))

    def lightpaths(self, row: Row, name: str, needed: int) -> int:
        """Of a row whose traffic needs so many. A plan repeats the whole traffic in each of its lightpaths' rows."""
        copy = _COPY.fullmatch(name) if self.is_plan or self.is_placed(row) else None
        is_copy = copy and (self.is_written(row) or int(copy[2]) <= needed or self._copies[copy[1]] > 1)
        if not (is_copy or (self.is_written(row) and not (self.is_placed(row) and needed > 1))):
            return needed
        if (self._copies[copy[1]] if copy else 1) < needed:
            self._too_few[name] = None
        elif self._keeps and needed > 1 and not self.is_placed(row):
            self._unplaced.append(name)
        return 1

    @property
    def warning(self) -> str | None:
        if not self._too_few:
            named = f"{len(self._unplaced)} row(s) such as {quoted(''.join(self._unplaced[:1]))}"
            return f"{named} are each one lightpath of their traffic" if self._unplaced else None
        return (
            f"each row of a plan is one lightpath, but at this --capacity {len(self._too_few)} row(s) such as "
            f"{quoted(next(iter(self._too_few)))} have too few for their traffic"
        )

    def record(self, row: Row) -> Record:
        cells = {role: row.cell(column) for role, column in self._layout.roles.items() if role in PIN_ROLES}
        return cells | {"length": row.cell(self._own.get("km"))}

    def add_pins(self, listed: DemandList, rows: list[Row], network: Network, table_digest: str | None) -> None:
        """`rows` has the row of each of the listed demands."""
        records, planning, typed = [self.record(row) for row in rows], listed.planning, set[int]()
        routes = PlanRoutes(network, list(zip(listed.demands, records, strict=True)), table_digest)
        for position, (demand, record, row) in enumerate(zip(listed.demands, records, rows, strict=True)):
            try:
                route, channel = routes.route(demand, record), record.get("wavelength")
                if channel and (not route or (record.get("path") == "" and self.is_written(row))):
                    raise ValueError(
                        "a lightpath in service needs a wavelength and a path; empty both to have it placed anew"
                    )
                if route and (count := listed.counts[position]) != 1:
                    raise ValueError(f"a pinned row is one lightpath, not {count}; give each its own row")
                if route and channel:
                    planning.pinned[demand.id] = Lightpath(number := channel_number(channel), route)
                    typed.update(() if self.is_written(row) else [number])
                elif route:
                    planning.routes[demand.id] = route
            except (CheckError, ValueError) as error:
                listed.faults.append((position, f"{listed.places[position]}: demand {quoted(demand.id)}: {error}"))
        channels = {each.wavelength for each in planning.pinned.values() if each.wavelength <= max(typed, default=0)}
        doubt = doubt_about_channels(channels, self._layout.heading(self._layout.roles.get("wavelength")))
        listed.warnings += filter(None, [*routes.warnings, doubt])
        planning.displaced = {}

    def warm_up_first(self, demands: list[Demand], rows: list[Row]) -> list[int]:
        """An order of the demands. Among equal starts the position decides the warm-up, and people sort plans."""
        order, with_start = list(range(len(rows))), defaultdict(list)
        for position, demand in enumerate(demands if "in_warm_up" in self._own else ()):
            with_start[demand.start].append(position)
        for positions in with_start.values():
            marked_first = sorted(positions, key=lambda position: not rows[position].cell(self._own["in_warm_up"]))
            for position, other in zip(positions, marked_first, strict=True):
                order[position] = other
        return order

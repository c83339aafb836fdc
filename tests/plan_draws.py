"""Seeded planning jobs as a planner's files, and the way of each plan back in after its tables were shuffled."""

import csv
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import openpyxl

import rwa_bench as rwa

NAMES = ["Ash", "Birch-on-Sea", "St. Cedar, North", "=Elm", "Fir tree", "007", "Gün", "#Hub"]
IDS = ["d{}", "#{}", "order {}", "=x{}", "a#{}", "{}"]
DAYS = ["Mon", "Tue", "Sun", "Mon-Wed", "Sat, Sun"]


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)
    return path


def link_rows(rng, options):
    """A ring, in which some links are parallel."""
    nodes = rng.sample(NAMES, rng.randint(3, 5))
    ends = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    ends += [rng.choice(ends) for _ in range(rng.choice([0, 0, 1, 2]))]
    ends += [(v, u) for u, v in ends if options.get("directed")]
    columns = {"source": [u for u, _ in ends], "target": [v for _, v in ends]}
    if rng.random() < 0.4:
        columns[rng.choice(["id", "link id", "name"])] = [f"F{k}" for k in range(len(ends))]
    if rng.random() < 0.6:
        columns["km"] = [rng.choice(["20", "80", "12.5", "40"]) for _ in ends]
    if options.get("channels"):
        columns["channels"] = [rng.choice(["", "2", "3", "2-4", "1, 3", "4-4"]) for _ in ends[1:]] + ["4"]
    return nodes, [list(columns), *map(list, zip(*columns.values(), strict=True))]


def time_columns(rng, count, options):
    kind = rng.choice(
        ["none", "numbers", "commas", "mixed", "clock", "weekday", "dated", "slashes", "zoned", "lasting"]
    )
    starts, lengths = [rng.randrange(0, 24, 3) for _ in range(count)], [rng.randint(1, 9) for _ in range(count)]
    spans, repeats = list(zip(starts, lengths, strict=True)), rng.random() < 0.5
    clocks = {
        "start": [f"{start:02}:00" for start in starts],
        "end": [f"{(start + length) % (24 if repeats or kind != 'clock' else 99):02}:00" for start, length in spans],
    }
    if repeats and kind != "none":
        options["period"] = 24 if kind in ("numbers", "commas") else rng.choice(["24h", "7d"])
    if kind == "slashes":
        options["date_order"] = rng.choice(["dmy", "mdy"])
    days = [rng.randint(1, 4) for _ in starts]
    return {
        "none": {},
        "numbers": {"start": starts, "end": [rng.choice(["", *[s + n] * 5]) for s, n in spans]},
        "commas": {"start": [f"{start},5" for start in starts], "duration": [f"{n},25" for n in lengths]},
        "mixed": {"start (h)": starts, "duration (min)": [45 * n for n in lengths]},
        "clock": clocks,
        "weekday": {"days": [rng.choice(DAYS) for _ in starts], **clocks},
        "dated": {"date": [f"2026-03-0{day}" for day in days], **clocks},
        "slashes": {"date": [f"0{day}/05/2026" for day in days], **clocks},
        "zoned": {
            "date": [f"2026-03-0{day}" for day in days],
            **{k: [f"{t} +01:00" for t in v] for k, v in clocks.items()},
        },
        "lasting": {"start": clocks["start"], "duration": [f"{n}.5h" for n in lengths]},
    }[kind]


def draw(seed, folder):
    """The instance, and its link table as rows."""
    rng, options = random.Random(seed), {}
    for name, chance, value in (("directed", 0.3, True), ("intervals", 0.3, "half-open"), ("max_hops", 0.3, 3)):
        options |= {name: value} if rng.random() < chance else {}
    if rejects := rng.random() < 0.55:
        options |= rng.choice(
            [{"wavelengths": rng.randint(1, 4)}, {"channels": True}, {"channels": True, "wavelengths": 3}]
        )
    elif rng.random() < 0.4:
        options["objective"] = rng.choice(["max-load", "network-load"])
    nodes, links = link_rows(rng, options)
    options |= (
        {"max_km": rng.choice([100, "160.5"]) if rejects else 400} if "km" in links[0] and rng.random() < 0.3 else {}
    )
    count, form = rng.randint(2, 6), rng.choice(IDS)
    pairs = [rng.sample(nodes, 2) for _ in range(count)]
    columns = {"id": [form.format(k) for k in range(count)], "from": [u for u, _ in pairs], "to": [v for _, v in pairs]}
    columns |= time_columns(rng, count, options)
    if rng.random() < 0.5:
        money = (
            ["0,5", "1.200", "7"]
            if any("," in str(cell) for cell in columns.get("start", ()))
            else ["$1,200.50", "$3", "1.125"]
        )
        columns["revenue"] = [money[k % 3] for k in range(count)]
    if rng.random() < 0.3:
        columns["traffic"], options["capacity"] = [rng.choice([40, 100, 250]) for _ in pairs], 100
    if rng.random() < 0.3:
        columns["quantity"], options["columns"] = [5] * count, "count="
    options |= {"warm_up": rng.randrange(1, count)} if rejects and rng.random() < 0.3 else {}
    options |= {"down": rng.sample(range(len(nodes)), rng.randint(1, 1 + rejects))} if rng.random() < 0.4 else {}
    options = options if rejects or "down" not in options else {k: v for k, v in options.items() if k != "max_hops"}
    demands = write_rows(folder / "demands.csv", [list(columns), *zip(*columns.values(), strict=True)])
    return rwa.read_instance(demands, network=write_rows(folder / "links.csv", links), **options), links, options


def shuffle_plan(path, rng):
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rng.sample(rows, len(rows))])
        return
    book = openpyxl.load_workbook(path)
    rows = list(book["lightpaths"].iter_rows(min_row=2))
    facts = [[(cell.value, cell.data_type, cell.number_format) for cell in row] for row in rows]
    for row, own in zip(rows, rng.sample(facts, len(facts)), strict=True):
        for cell, fact in zip(row, own, strict=True):
            cell.value, cell.data_type, cell.number_format = fact
    book.save(path)


def facts_of(instance, fibre):
    """All that decides the answer. `fibre` names a link by its position."""
    counted, channels = instance.counted_values, instance.channels or [None] * len(instance.network.links)
    demands = {
        d.id: (
            d.source,
            d.target,
            *(t if t is None else Fraction(t) for t in d[3:5]),
            instance.wavelengths and counted[k],
        )
        for k, d in enumerate(instance.demands)
    }
    options = instance.period, instance.limit, instance.intervals, instance.wavelengths, instance.objective.name
    return demands, options, instance.network.directed, {fibre(link): own for link, own in enumerate(channels)}


def go_round(seed, folder):
    """What became of the seed's plan in each format: 'the same', or 'twins refused'."""
    instance, (header, *links), options = draw(seed, folder)
    result, rng, outcomes = rwa.solve(instance, "gr", seed=seed), random.Random(-seed), Counter()
    lightpaths = {d.id: each for d, each in zip(instance.demands, result.lightpaths, strict=True) if each}
    described = [
        tuple(cell for heading, cell in zip(header, row, strict=True) if heading != "channels") for row in links
    ]
    for name in ("plan.csv", "plan.xlsx"):
        rwa.save(plan := folder / name, instance, result)
        assert rwa.verify(instance, plan) == result.cost
        unchanged = rwa.read_instance(plan, network=folder / "links.csv", keep=True)
        assert (facts_of(unchanged, int), unchanged.pinned) == (facts_of(instance, int), lightpaths)
        assert rwa.read_instance(plan, network=folder / "links.csv").fingerprint == instance.fingerprint
        shuffle_plan(plan, rng)
        order = rng.sample(range(len(links)), len(links))
        if [described[k] for k in order] == described:  # nothing could show that twins have changed places
            order = list(range(len(links)))
        table = write_rows(folder / "shuffled.csv", [header, *(links[k] for k in order)])
        try:
            back = rwa.read_instance(plan, network=table, keep=True, capacity=options.get("capacity"))
        except rwa.InputError as error:
            assert len(set(described)) < len(described) and "link table has changed" in str(error), error
            outcomes["twins refused"] += 1
            continue
        assert facts_of(back, order.__getitem__) == facts_of(instance, int)
        assert {name: (w, tuple(order[k] for k in route)) for name, (w, route) in back.pinned.items()} == lightpaths
        assert rwa.verify(back, [back.pinned.get(demand.id) for demand in back.demands]) == Decimal(result.cost)
        outcomes["the same"] += 1
    return outcomes
